/*
 * Writes the starter profile: the vendor's steps in their order, and what they lack for a picture.
 */
#include <string.h>

#include "clients/panel-import/quote.h"
#include "clients/panel-import/starter.h"

#define BUSY_MS 5
#define SETTLE_MS 120
#define COMMENT_COLUMN 36

/* The chip's state along the sequence. Times count the waits alone. */
struct writer {
	const struct starter *starter;
	struct import *import;
	FILE *out;
	uint64_t now_ms, ready_ms, settled_ms;
	bool awake, lit, has_format, on_maker_page;
	bool by_rows;             /* a page OLED is not in page addressing */
	bool has_other_registers; /* 01, 10, 11 or 29 is written with a value: pages that we cannot
				     follow */
};

static bool is_dsi(const struct starter *starter)
{
	return strcmp(starter->link, "dsi") == 0;
}

static void add(struct writer *writer, const char *step, const char *reason)
{
	char quoted[COMMENT_COLUMN];

	snprintf(quoted, sizeof(quoted), "\"%s\",", step);
	fprintf(writer->out, "    %-*s # added: %s\n", COMMENT_COLUMN, quoted, reason);
	if (strcmp(step, "clear") != 0)
		import_note(writer->import, 0, "added \"%s\": %s", step, reason);
}

static void wait_until(struct writer *writer, uint64_t time_ms)
{
	char step[32];

	if (time_ms <= writer->now_ms)
		return;
	snprintf(step, sizeof(step), "wait %ums", (unsigned int)(time_ms - writer->now_ms));
	add(writer, step, "most chips need this time after a reset, sleep-in or sleep-out");
	writer->now_ms = time_ms;
}

/* Where the vendor states no wait at all, the longest is the safe one. */
static void wait_until_ready(struct writer *writer)
{
	if (writer->now_ms < writer->ready_ms)
		wait_until(writer, writer->settled_ms);
}

static void change_state(struct writer *writer, uint8_t code)
{
	writer->awake = code == 0x11;
	writer->lit &= writer->awake;
	writer->has_format &= code != 0x01;
	writer->ready_ms = writer->now_ms + BUSY_MS;
	writer->settled_ms = writer->now_ms + SETTLE_MS;
}

static void add_format(struct writer *writer)
{
	if (!writer->has_format)
		add(writer,
		    strcmp(writer->starter->format, "rgb565") == 0 ? "cmd 3A 55" : "cmd 3A 77",
		    "the pixel format of this profile");
	writer->has_format = true;
}

static void prepare_display_on(struct writer *writer)
{
	if (writer->import->family == FAMILY_DCS) {
		add_format(writer);
		if (!writer->awake) {
			wait_until(writer, writer->settled_ms);
			add(writer, "cmd 11", "sleep-out");
			change_state(writer, 0x11);
		}
		wait_until(writer, writer->settled_ms);
	} else if (writer->by_rows) {
		add(writer, "cmd 20 02", "paneld writes in page addressing");
		writer->by_rows = false;
	}
	add(writer, "clear", "the memory starts as noise");
	writer->lit = true;
}

static void before_dcs_command(struct writer *writer, const struct import_step *step)
{
	uint8_t code = step->bytes[0];
	bool changes_state = code == 0x01 || code == 0x10 || code == 0x11;

	if (step->count > 2 || (step->count == 2 && step->bytes[1]) ||
	    (step->count == 2 && code == 0x01)) {
		writer->has_other_registers |= changes_state || code == 0x29;
	} else if (changes_state) {
		wait_until(writer, writer->settled_ms);
		change_state(writer, code);
	} else if (code == 0x29) {
		prepare_display_on(writer);
	} else if (code == 0x28) {
		writer->lit = false;
	}
	if (code == 0x3A && step->count == 2) {
		const char *format = starter_format_of(step->bytes[1]);

		writer->has_format = format && strcmp(format, writer->starter->format) == 0;
	}
}

static void before_oled_command(struct writer *writer, const struct import_step *step)
{
	if (step->bytes[0] == 0xAF)
		prepare_display_on(writer);
	else if (step->bytes[0] == 0xAE)
		writer->lit = false;
	else if (step->bytes[0] == 0x20 && step->count == 2)
		writer->by_rows = step->bytes[1] < 2;
}

static void write_step(struct writer *writer, const struct import_step *step)
{
	long start;

	if (step->count)
		wait_until_ready(writer);
	if (writer->import->family == FAMILY_PAGE_OLED && step->count)
		before_oled_command(writer, step);
	else if (starter_is_standard(writer->starter, step, &writer->on_maker_page))
		before_dcs_command(writer, step);
	writer->now_ms += step->wait_ms;
	fputs("    ", writer->out);
	start = ftell(writer->out);
	fputc('"', writer->out);
	import_print_step(step, writer->out);
	fputs("\",", writer->out);
	if (step->line)
		fprintf(writer->out, "%*s # line %u",
			(int)MAX(COMMENT_COLUMN - (ftell(writer->out) - start), 0), "", step->line);
	fputc('\n', writer->out);
}

static void write_init(struct writer *writer)
{
	bool is_dcs = writer->import->family == FAMILY_DCS;

	fputs("  # The vendor's steps, in their order.\n  init = { from = [ ]; steps = [\n",
	      writer->out);
	for (const struct import_step *step = writer->import->steps; step; step = step->next)
		write_step(writer, step);
	wait_until_ready(writer);
	if (writer->on_maker_page)
		add(writer, "cmd FE 00", "back to the standard register page");
	if (is_dcs)
		add_format(writer);
	if (!writer->lit || writer->by_rows) {
		prepare_display_on(writer);
		add(writer, is_dcs ? "cmd 29" : "cmd AF", "display on");
	}
	wait_until(writer, writer->settled_ms);
	fputs("    \"brightness\"\n  ]; };\n", writer->out);
}

static void write_sequences(struct writer *writer)
{
	const struct starter *starter = writer->starter;
	FILE *out = writer->out;

	fprintf(out,
		"\nsequences = {\n"
		"  on = [ \"set reset on\", \"set vcc on\", \"wait 10ms\",%s\n"
		"         \"set reset off\", \"wait 120ms\", \"run init\" ];\n",
		is_dsi(starter) ? " \"do link-start\"," : "");
	write_init(writer);
	fprintf(out, "  off = [ \"run sleep\",%s \"set reset on\", \"set vcc off\" ];\n",
		is_dsi(starter) ? " \"do link-stop\"," : "");
	if (writer->import->family == FAMILY_PAGE_OLED)
		fputs("  sleep = [ \"cmd AE\", \"wait 100ms\" ];\n  wake = [ \"cmd AF\", \"wait "
		      "100ms\" ];\n",
		      out);
	else
		fprintf(out,
			"  sleep = [%s \"cmd 28\", \"cmd 10\", \"wait 120ms\" ];\n"
			"  wake = [ \"cmd 11\", \"wait 120ms\", \"cmd 29\", \"brightness\" ];\n",
			starter->brightness_command == STARTER_UNKNOWN ? " \"set backlight off\","
								       : "");
	fputs("};\n", out);
}

static void write_rules(const struct writer *writer)
{
	fputs("\n# Limits that most chips have. Replace them with the datasheet's, under its "
	      "symbols.\n"
	      "rules = (\n"
	      "  { symbol = \"tRW\"; text = \"reset pulse width\";\n"
	      "    from = \"set reset on\"; to = \"set reset off\"; min = \"10us\"; },\n"
	      "  { symbol = \"tRT\"; text = \"reset released to the first command\";\n"
	      "    from = \"set reset off\"; to = \"cmd\"; min = \"10ms\"; order = true; }",
	      writer->out);
	if (writer->import->family == FAMILY_DCS && !writer->has_other_registers)
		fputs(",\n"
		      "  { symbol = \"tRESET\"; text = \"reset released to sleep-out\";\n"
		      "    from = \"set reset off\"; to = \"cmd 11\"; min = \"120ms\"; },\n"
		      "  { symbol = \"tSLPOUT\"; text = \"sleep-out to display on\";\n"
		      "    from = \"cmd 11\"; to = \"cmd 29\"; min = \"120ms\"; }",
		      writer->out);
	fputs("\n);\n", writer->out);
}

static void write_geometry(const struct starter *starter, enum family family, FILE *out)
{
	fprintf(out,
		"\ncontroller = \"%s\";\nwidth = %ld;\nheight = %ld;\ncolumn_offset = "
		"%ld;\nrow_offset = %ld;\n",
		family == FAMILY_PAGE_OLED ? "page-oled" : "dcs", starter->width, starter->height,
		starter->column_offset, starter->row_offset);
	if (starter->alignment > 1)
		fprintf(out, "align_x = %ld;\nalign_y = %ld;\n", starter->alignment,
			starter->alignment);
	fprintf(out, "formats = [ \"%s\" ];\n", starter->format);
	if (starter->has_pages)
		fputs("page_command = 0xFE;\n", out);
	if (starter->brightness_command == STARTER_UNKNOWN)
		fputs("brightness = { signal = \"backlight\"; };\n", out);
	else
		fprintf(out, "brightness = { command = 0x%02X; max = %u; initial = %u; };\n",
			(unsigned int)starter->brightness_command, starter->brightness_max,
			starter->brightness_initial);
}

static void write_wiring(const struct starter *starter, FILE *out)
{
	fputs("\n# Init code does not tell the logic level. Look it up before wiring: 1.8 V parts "
	      "need a level\n"
	      "# shifter, and `panelctl wiring` warns once it is stated, as in logic_volts = [ "
	      "1.65, 1.95 ];\n"
	      "\n# A cautious clock; raise it to the datasheet's limit.\n",
	      out);
	if (strcmp(starter->link, "i2c") == 0)
		fputs("links = { i2c = { address = 0x3C; max_clock_hz = 400000; }; };\n", out);
	else if (is_dsi(starter))
		fputs("links = { dsi = { max_clock_hz = 10000000; reference_hz = 24000000; lanes = "
		      "1;\n"
		      "                  lane_bps = 480000000; }; };\n",
		      out);
	else
		fprintf(out, "links = { %s = { max_clock_hz = %d; read_clock_hz = 2000000; }; };\n",
			starter->link, strcmp(starter->format, "mono") == 0 ? 4000000 : 10000000);
	fprintf(out,
		"\n# Add the panel's other rails here, and their order to `on` and `off`.\n"
		"signals = {\n"
		"  vcc = { kind = \"rail\"; feeds_logic = true; default_wired = false; };\n"
		"  reset = { kind = \"reset\"; };\n"
		"%s};\n",
		starter->brightness_command == STARTER_UNKNOWN
			? "  backlight = { kind = \"output\"; };\n"
			: "");
}

void starter_write(const struct starter *starter, struct import *import, FILE *out)
{
	struct writer writer = { .starter = starter, .import = import, .out = out };

	fputs("# A starter profile, made by panel-import from ", out);
	quote_in_comment(starter->source, out);
	fputs(".\n", out);
	for (const struct import_message *message = import->messages; message;
	     message = message->next) {
		fputs("# - ", out);
		if (message->line)
			fprintf(out, "line %u: ", message->line);
		quote_in_comment(message->text, out);
		fputc('\n', out);
	}
	fputs("version = 1;\ndescription = ", out);
	quote_as_string(starter->description, out);
	fputs(";\n", out);
	write_geometry(starter, import->family, out);
	write_wiring(starter, out);
	write_sequences(&writer);
	write_rules(&writer);
}
