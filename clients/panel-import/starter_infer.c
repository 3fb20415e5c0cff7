/* What init code tells about its panel. */
#include <string.h>

#include "clients/panel-import/starter.h"

#define PAGE_COMMAND 0xFE
#define DCS_BRIGHTNESS 0x51
#define OLED_CONTRAST 0x81

const char *starter_format_of(uint8_t pixel_format)
{
	int bits = pixel_format & 7;

	return bits == 5 ? "rgb565" : bits > 5 ? "rgb888" : NULL;
}

bool starter_is_standard(const struct starter *starter, const struct import_step *step,
			 bool *on_maker_page)
{
	if (starter->has_pages && step->count > 1 && step->bytes[0] == PAGE_COMMAND)
		*on_maker_page = step->bytes[1];
	return step->count && !*on_maker_page;
}

/* The last standard command of this code and length, or NULL. */
static const struct import_step *find(const struct starter *starter, const struct import *import,
				      uint8_t code, size_t count)
{
	const struct import_step *found = NULL;
	bool on_maker_page = false;

	for (const struct import_step *step = import->steps; step; step = step->next)
		if (starter_is_standard(starter, step, &on_maker_page) && step->bytes[0] == code &&
		    step->count == count)
			found = step;
	return found;
}

struct axis {
	const char *size_name, *offset_name;
	uint8_t window_command;
	long usual_size;
};

static void infer_axis(const struct starter *starter, struct import *import, struct axis axis,
		       long *size, long *offset)
{
	const struct import_step *window = find(starter, import, axis.window_command, 5);
	long first = window ? window->bytes[1] << 8 | window->bytes[2] : 0;
	long last = window ? window->bytes[3] << 8 | window->bytes[4] : 0;

	if (last <= first) {
		if (*size == STARTER_UNKNOWN)
			import_note(
				import, 0,
				"assumed a %s of %ld, as no command %02X gives it; pass --size WxH",
				axis.size_name, *size = axis.usual_size, axis.window_command);
		*offset = MAX(*offset, 0);
		return;
	}
	if (*size == STARTER_UNKNOWN)
		import_note(import, window->line, "took the %s, %ld, from command %02X",
			    axis.size_name, *size = last - first + 1, axis.window_command);
	if (*offset == STARTER_UNKNOWN && first)
		import_note(import, window->line, "took the %s, %ld, from command %02X",
			    axis.offset_name, first, axis.window_command);
	if (*offset == STARTER_UNKNOWN)
		*offset = first;
}

static void infer_format(struct starter *starter, struct import *import)
{
	const struct import_step *step = find(starter, import, 0x3A, 2);

	if (starter->format)
		return;
	starter->format = step ? starter_format_of(step->bytes[1]) : NULL;
	if (starter->format) {
		import_note(import, step->line, "took the format, %s, from command 3A",
			    starter->format);
		return;
	}
	starter->format = strcmp(starter->link, "dsi") == 0 ? "rgb888" : "rgb565";
	import_note(import, 0,
		    "assumed the format %s, as no command 3A gives one; else pass --format",
		    starter->format);
}

static void infer_dcs_brightness(struct starter *starter, struct import *import)
{
	const struct import_step *wide = find(starter, import, DCS_BRIGHTNESS, 3);
	const struct import_step *step = wide ? wide : find(starter, import, DCS_BRIGHTNESS, 2);
	unsigned int level;

	if (!step) {
		import_note(import, 0,
			    "assumed a backlight pin, as no command 51 sets the brightness");
		return;
	}
	level = wide ? (unsigned int)wide->bytes[1] << 8 | wide->bytes[2] : step->bytes[1];
	starter->brightness_command = DCS_BRIGHTNESS;
	starter->brightness_max = !wide            ? 0xFF
				  : level <= 0x3FF ? 0x3FF
				  : level <= 0xFFF ? 0xFFF
						   : 0xFFFF;
	starter->brightness_initial = level ? level : starter->brightness_max / 2;
	if (wide)
		import_note(import, step->line, "assumed that the brightness goes up to %u",
			    starter->brightness_max);
	if (!level)
		import_note(import, step->line,
			    "brightness 0 is black, so the profile then sets %u",
			    starter->brightness_initial);
}

static void infer_dcs(struct starter *starter, struct import *import)
{
	for (const struct import_step *step = import->steps; step; step = step->next)
		starter->has_pages |= step->count == 2 && step->bytes[0] == PAGE_COMMAND;
	if (starter->has_pages)
		import_note(import, 0,
			    "assumed that command FE selects a register page, 00 being the "
			    "standard one");
	if (starter->has_pages && strcmp(starter->link, "dsi") != 0 &&
	    !find(starter, import, 0xC4, 2))
		import_note(import, 0,
			    "if this list is for DSI, the chip may ignore pixels on SPI: the "
			    "RM69330 and "
			    "CO5300 need \"cmd C4 80\" on page 00");
	infer_axis(starter, import, (struct axis){ "width", "column offset", 0x2A, 240 },
		   &starter->width, &starter->column_offset);
	infer_axis(starter, import, (struct axis){ "height", "row offset", 0x2B, 320 },
		   &starter->height, &starter->row_offset);
	infer_format(starter, import);
	infer_dcs_brightness(starter, import);
	if (starter->brightness_command != STARTER_UNKNOWN &&
	    (starter->width | starter->height | starter->column_offset | starter->row_offset) % 2 ==
		    0) {
		starter->alignment = 2;
		import_note(import, 0, "assumed that windows must be even, as on most AMOLEDs");
	}
}

static void infer_page_oled(struct starter *starter, struct import *import)
{
	const struct import_step *rows = find(starter, import, 0xA8, 2);
	const struct import_step *contrast = find(starter, import, OLED_CONTRAST, 2);
	long column = 0;

	for (const struct import_step *step = import->steps; step; step = step->next)
		if (step->count == 1 && step->bytes[0] < 0x20)
			column = step->bytes[0] < 0x10
					 ? (column & 0xF0) | step->bytes[0]
					 : (column & 0x0F) | (step->bytes[0] & 0x0F) << 4;
	if (starter->width == STARTER_UNKNOWN) {
		starter->width = 128;
		starter->height = rows ? (rows->bytes[1] | 7) + 1 : 64;
		import_note(import, rows ? rows->line : 0,
			    "assumed a size of 128x%ld%s; else pass --size WxH", starter->height,
			    rows ? ", the rows from command A8" : "");
	}
	if (starter->column_offset == STARTER_UNKNOWN)
		import_note(import, 0,
			    "assumed a column offset of %ld; if an edge is cut off, try "
			    "--column-offset 0, 2 or 4",
			    starter->column_offset = column);
	starter->row_offset = MAX(starter->row_offset, 0);
	starter->format = starter->format ? starter->format : "mono";
	starter->brightness_command = OLED_CONTRAST;
	starter->brightness_max = 0xFF;
	starter->brightness_initial = contrast && contrast->bytes[1] ? contrast->bytes[1] : 0x7F;
}

void starter_infer(struct starter *starter, struct import *import)
{
	bool is_oled = import->family == FAMILY_PAGE_OLED;

	starter->alignment = 1;
	starter->brightness_command = STARTER_UNKNOWN;
	if (!starter->link) {
		starter->link = is_oled ? "i2c" : "spi4";
		import_note(
			import, 0,
			"assumed a %s controller on the link %s; else pass --controller and --link",
			is_oled ? "page-oled" : "dcs", starter->link);
	}
	if (is_oled)
		infer_page_oled(starter, import);
	else
		infer_dcs(starter, import);
}
