/*
 * Mono OLED controllers of the SH1106 and SSD1306 kind. A byte is 8 rows of one column, bit 0 on
 * top. Only page addressing is used, because it is the one mode that all of them have.
 */
#include "controller/drivers.h"

#define SET_COLUMN_LOW 0x00
#define SET_COLUMN_HIGH 0x10
#define SET_PAGE 0xB0
#define POSITION_BYTES 3
#define PAGE_ROWS 8
/* What the position commands can address. */
#define MAX_COLUMNS 256
#define MAX_ROWS 128

static const struct {
	uint8_t first, last;
	const char *name;
} command_names[] = {
	{ 0x00, 0x0F, "column, low nibble" }, { 0x10, 0x1F, "column, high nibble" },
	{ 0x20, 0x20, "addressing mode" },    { 0x2E, 0x2E, "scrolling off" },
	{ 0x30, 0x33, "pump voltage" },       { 0x40, 0x7F, "start line" },
	{ 0x81, 0x81, "contrast" },           { 0x8D, 0x8D, "charge pump" },
	{ 0xA0, 0xA1, "column direction" },   { 0xA4, 0xA4, "show memory" },
	{ 0xA5, 0xA5, "all pixels on" },      { 0xA6, 0xA6, "inversion off" },
	{ 0xA7, 0xA7, "inversion on" },       { 0xA8, 0xA8, "multiplex ratio" },
	{ 0xAD, 0xAD, "DC-DC converter" },    { 0xAE, 0xAE, "display off" },
	{ 0xAF, 0xAF, "display on" },         { 0xB0, 0xBF, "page" },
	{ 0xC0, 0xCF, "row direction" },      { 0xD3, 0xD3, "display offset" },
	{ 0xD5, 0xD5, "clock divider" },      { 0xD9, 0xD9, "pre-charge period" },
	{ 0xDA, 0xDA, "COM pins" },           { 0xDB, 0xDB, "VCOM level" },
	{ 0xE3, 0xE3, "no operation" },
};

static const char *page_oled_command_name(uint8_t code)
{
	for (size_t i = 0; i < ARRAY_LENGTH(command_names); i++)
		if (code >= command_names[i].first && code <= command_names[i].last)
			return command_names[i].name;
	return NULL;
}

static struct command begin_command(uint8_t code)
{
	static const uint8_t everywhere[256] = {
		[0x81] = 1, [0x8D] = 1, [0xA8] = 1, [0xAD] = 1, [0xD3] = 1,
		[0xD5] = 1, [0xD9] = 1, [0xDA] = 1, [0xDB] = 1,
	};
	/* Windows, scrolling, fading and zoom. Other chips use these codes with no arguments. */
	static const uint8_t ssd1306[256] = {
		[0x20] = 1, [0x21] = 2, [0x22] = 2, [0x23] = 1, [0x26] = 6,
		[0x27] = 6, [0x29] = 5, [0x2A] = 5, [0xA3] = 2, [0xD6] = 1,
	};

	return (struct command){ .code = code,
				 .missing_count = everywhere[code] + ssd1306[code],
				 .may_be_whole = ssd1306[code] > 0 };
}

/* Arguments travel as command bytes, so only their number tells where a command ends. */
static bool page_oled_next_command(const uint8_t *bytes, size_t count, size_t *offset,
				   struct command *command)
{
	size_t taken;

	if (!command->missing_count || command->may_be_whole)
		*command = begin_command(bytes[(*offset)++]);
	taken = MIN(command->missing_count, count - *offset);
	command->missing_count -= taken;
	command_take_parameters(command, bytes, offset, *offset + taken);
	command->hazard = command->missing_count
				  ? "it lacks an argument, so the chip would take the next command "
				    "for that; give all its bytes in one step"
				  : NULL;
	return true;
}

static int memory_columns(const struct controller_config *config)
{
	return MAX(config->memory_width, config->column_offset + config->width);
}

static int memory_rows(const struct controller_config *config)
{
	return MAX(config->memory_height, config->row_offset + config->height);
}

static int page_oled_check(const struct controller_config *config, const struct link_config *link,
			   struct error *error)
{
	if (!link->driver->command_bytes || link->driver->has_converter)
		return error_set(error, PNL_ERROR_INVALID,
				 "link \"%s\" cannot carry a page-oled controller; use i2c or spi4",
				 link->driver->name);
	if (memory_columns(config) > MAX_COLUMNS || memory_rows(config) > MAX_ROWS)
		return error_set(
			error, PNL_ERROR_INVALID,
			"a page-oled controller addresses at most %dx%d pixels, not %dx%d; "
			"check the size and the offsets",
			MAX_COLUMNS, MAX_ROWS, memory_columns(config), memory_rows(config));
	return controller_check_geometry(config, config->align_x, PAGE_ROWS, error);
}

static struct window_rules page_oled_window_rules(const struct controller_config *config,
						  const struct link_config *link)
{
	struct link_costs costs = link->driver->costs(link);
	/* The page never advances by itself, so the price is per page and not per window. */
	uint32_t page_ns = costs.command_ns + costs.lead_ns + POSITION_BYTES * costs.byte_ns;

	return (struct window_rules){
		.align_x = config->align_x,
		.align_y = PAGE_ROWS,
		.full_rows = config->full_rows,
		.row_ns = page_ns,
		.full_row_ns = page_ns,
		.pixel_ns = DIVIDE_ROUND_UP(costs.byte_ns, PAGE_ROWS),
	};
}

static int page_oled_command(struct controller *controller, const uint8_t *bytes, size_t count,
			     struct error *error)
{
	struct link *link = controller->link;

	(void)error;
	link->config->driver->command_bytes(link, bytes, count);
	return 0;
}

static int page_oled_read(struct controller *controller, uint8_t code, uint8_t *reply, size_t bytes,
			  struct error *error)
{
	struct link *link = controller->link;

	if (link->config->driver->bus != BRIDGE_BUS_I2C)
		return error_set(error, PNL_ERROR_UNSUPPORTED,
				 "a page OLED has no output on SPI; it can be read only over I2C");
	return link->config->driver->read(link, code, reply, bytes, error);
}

/* With `high_nibble_set`, the chip's column already has the right high nibble. */
static void write_page(struct link *link, int page, int column, bool high_nibble_set,
		       const uint8_t *data, size_t bytes)
{
	const struct link_driver *driver = link->config->driver;
	const uint8_t position[POSITION_BYTES] = {
		SET_PAGE | page,
		SET_COLUMN_LOW | (column & 0x0F),
		SET_COLUMN_HIGH | column >> 4,
	};

	driver->pixels_begin(link, position, sizeof(position) - high_nibble_set, bytes);
	driver->pixels(link, data, bytes);
	driver->pixels_end(link);
}

/* Columns beside the glass too, so that a wrong offset shows a black edge and not noise. */
static int page_oled_clear(struct controller *controller, struct error *error)
{
	static const uint8_t black[MAX_COLUMNS];
	const struct controller_config *config = controller->config;

	(void)error;
	for (int page = 0; page * PAGE_ROWS < memory_rows(config); page++)
		write_page(controller->link, page, 0, false, black, memory_columns(config));
	return 0;
}

static void page_oled_write_window(struct controller *controller, const struct image *frame,
				   struct rect window)
{
	int column = controller->config->column_offset + window.x;
	bool keeps_high_nibble = column >> 4 == (column + window.width) >> 4 &&
				 column + window.width < memory_columns(controller->config);

	for (int y = window.y; y < window.y + window.height; y += PAGE_ROWS) {
		uint8_t data[MAX_COLUMNS] = { 0 };

		for (int bit = 0; bit < PAGE_ROWS; bit++) {
			const uint8_t *row = image_at(frame, window.x, y + bit);

			for (int x = 0; x < window.width; x++)
				data[x] |= row[x] & 1 << bit;
		}
		write_page(controller->link, (controller->config->row_offset + y) / PAGE_ROWS,
			   column, y > window.y && keeps_high_nibble, data, window.width);
	}
}

/* Bit 6 of the status byte is set while the display is off. */
static const struct controller_check lit_check = { .code = 0x00, .value = 0x00, .mask = 0x40 };

const struct controller_driver page_oled_controller_driver = {
	.name = "page-oled",
	.formats = 1 << PIXEL_MONO,
	.state_bytes = sizeof(struct controller),
	.lit_check = &lit_check,
	.check = page_oled_check,
	.window_rules = page_oled_window_rules,
	.command_name = page_oled_command_name,
	.next_command = page_oled_next_command,
	.command = page_oled_command,
	.read = page_oled_read,
	.clear = page_oled_clear,
	.write_window = page_oled_write_window,
};
