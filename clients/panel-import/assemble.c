/* Operations into steps. What one line leaves open is settled here, by the whole sequence. */
#include <string.h>

#include "clients/panel-import/parser.h"

#define SSD2828_FIRST_REGISTER 0xB0
#define SSD2828_CONFIGURATION 0xB7
#define SSD2828_PACKET_SIZE 0xBC
#define SSD2828_PACKET_DATA 0xBF
#define MAKER_PAGE_COMMAND 0xFE

struct evidence {
	uint32_t notations;
	bool has_data_calls, has_byte_calls, has_wide_values;
	bool configures_bridge;
	bool has_no_selector, has_long_selector;
};

struct assembler {
	struct parser *parser;
	struct import *import;
	uint32_t wanted; /* the user's dialects */
	struct evidence evidence;
	/* The command being put together, if `start` is set. */
	const struct op *start;
	struct bytes bytes;
	bool discarding; /* data that has lost its command, which is already reported */
	bool has_commands, on_maker_page, awake;
	unsigned int bridge_packet_bytes;
	uint32_t explained; /* DIALECT_BITs of the readings that have had their note */
};

static bool is_selector(uint8_t byte)
{
	return (byte & ~0x11) == 0;
}

static bool wants(const struct assembler *assembler, enum dialect dialect)
{
	return assembler->wanted & DIALECT_BIT(dialect);
}

static bool found(const struct assembler *assembler, enum dialect dialect)
{
	return assembler->evidence.notations & DIALECT_BIT(dialect);
}

static bool first_time(struct assembler *assembler, enum dialect reading)
{
	bool first = !(assembler->explained & DIALECT_BIT(reading));

	assembler->explained |= DIALECT_BIT(reading);
	return first;
}

static struct evidence gather_evidence(const struct op_list *list)
{
	struct evidence evidence = { 0 };

	for (size_t i = 0; i < list->count; i++) {
		const struct op *op = list->ops[i];

		if (op->kind == OP_COMMAND || op->kind == OP_SSD_SEND || op->kind == OP_PACKET)
			evidence.notations |= DIALECT_BIT(op->dialect);
		evidence.configures_bridge |= op->kind == OP_COMMAND &&
					      op->dialect == DIALECT_CALLS &&
					      op->bytes[0] == SSD2828_CONFIGURATION;
		if (op->kind == OP_DATA) {
			evidence.has_data_calls |=
				op->dialect == DIALECT_CALLS || op->dialect == DIALECT_WRITE_I;
			evidence.has_byte_calls |= op->width == 1 && op->dialect == DIALECT_CALLS;
			evidence.has_wide_values |= !op->width && op->value > UINT8_MAX;
		}
		if (op->kind == OP_SSD_SEND) {
			evidence.has_no_selector |= op->count == 1 || !is_selector(op->bytes[0]);
			evidence.has_long_selector |= op->count > 2 && is_selector(op->bytes[0]);
		}
	}
	return evidence;
}

/* Beside calls that make DSI packets, plain register writes go to the SSD2828 that sends them. */
static bool is_bridge_write(const struct assembler *assembler)
{
	return assembler->start->dialect == DIALECT_CALLS &&
	       assembler->bytes.data[0] >= SSD2828_FIRST_REGISTER &&
	       (found(assembler, DIALECT_GP_COMMAD) ||
		(assembler->evidence.configures_bridge &&
		 (found(assembler, DIALECT_DCS_WRITE) || found(assembler, DIALECT_SSD_SEND))));
}

/* The bridge passes on what is written to BF. */
static void finish_bridge_write(struct assembler *assembler)
{
	const struct bytes *bytes = &assembler->bytes;
	unsigned int line = assembler->start->line;

	if (bytes->data[0] == SSD2828_PACKET_SIZE && bytes->count > 1)
		assembler->bridge_packet_bytes = bytes->data[1];
	if (bytes->data[0] != SSD2828_PACKET_DATA || bytes->count == 1 ||
	    !assembler->bridge_packet_bytes)
		import_note(assembler->import, line,
			    "register %02X is the SSD2828 bridge's, not the panel's: no step",
			    bytes->data[0]);
	else if (bytes->count - 1 == assembler->bridge_packet_bytes)
		import_add_command(assembler->import, line, bytes->data + 1, bytes->count - 1);
	else
		import_error(assembler->import, line, COUNT_FORMAT,
			     (long long)assembler->bridge_packet_bytes, bytes->count - 1);
}

/* On a maker's page, 11 and 29 are registers like any other, and no wait follows them. */
static bool has_dummy_parameter(const struct assembler *assembler, const struct op *next)
{
	const uint8_t *data = assembler->bytes.data;

	if (assembler->start->dialect != DIALECT_MEDIATEK || assembler->bytes.count != 2 ||
	    data[1] || assembler->on_maker_page || !takes_no_parameter(data[0]))
		return false;
	return !next || next->kind != OP_COMMAND || (data[0] == 0x11 && next->bytes[0] == 0x29) ||
	       (data[0] == 0x29 && assembler->awake);
}

static void finish_command(struct assembler *assembler, const struct op *next)
{
	const struct op *start = assembler->start;
	struct bytes *bytes = &assembler->bytes;

	assembler->discarding = false;
	if (!start)
		return;
	if (has_dummy_parameter(assembler, next)) {
		import_note(assembler->import, start->line,
			    "command %02X takes no parameter; its dummy 00 is left out",
			    bytes->data[0]);
		bytes->count = 1;
	}
	if (start->kind == OP_PACKET && (bytes->count != start->value || !bytes->count))
		import_error(assembler->import, start->line, COUNT_FORMAT, (long long)start->value,
			     bytes->count);
	else if (is_bridge_write(assembler))
		finish_bridge_write(assembler);
	else
		import_add_command(assembler->import, start->line, bytes->data, bytes->count);
	if (bytes->count == 2 && bytes->data[0] == MAKER_PAGE_COMMAND)
		assembler->on_maker_page = bytes->data[1];
	assembler->awake |= bytes->count == 1 && bytes->data[0] == 0x11;
	assembler->start = NULL;
}

/* How many bytes of an SSD_SEND come before the command; -1 if that is open. */
static int selector_bytes(struct assembler *assembler, const struct op *op)
{
	const struct evidence *evidence = &assembler->evidence;
	bool fits = op->count > 1 && is_selector(op->bytes[0]);
	bool plain = wants(assembler, DIALECT_SSD_SEND_PLAIN);

	if (wants(assembler, DIALECT_SSD_SEND) && !fits) {
		import_error(assembler->import, op->line,
			     "this SSD_SEND lacks a selector (00, 01, 10 or 11) and a command");
		return -1;
	}
	if (plain || wants(assembler, DIALECT_SSD_SEND))
		return !plain;
	plain = evidence->has_no_selector;
	if (plain ? fits && (op->count > 2 || op->bytes[1] == 0x11 || op->bytes[1] == 0x29)
		  : !evidence->has_long_selector) {
		import_error(assembler->import, op->line,
			     "the first argument, %02X, may be a selector or the command; pass "
			     "--dialect "
			     "ssd-send or --dialect ssd-send-plain",
			     op->bytes[0]);
		return -1;
	}
	if (first_time(assembler, DIALECT_SSD_SEND))
		import_note(
			assembler->import, op->line,
			plain ? "SSD_SEND is read without a selector, as some calls cannot have one"
			      : "SSD_SEND is read with a selector first, as every call has one");
	return !plain;
}

static bool notation_is_wanted(const struct assembler *assembler, const struct op *op)
{
	return !(assembler->wanted & DIALECT_NOTATIONS) || wants(assembler, op->dialect) ||
	       (op->kind == OP_SSD_SEND && wants(assembler, DIALECT_SSD_SEND_PLAIN)) ||
	       (op->dialect == DIALECT_CALLS && wants(assembler, DIALECT_GP_COMMAD));
}

static void start_command(struct assembler *assembler, const struct op *op)
{
	int skipped = 0;

	finish_command(assembler, op);
	assembler->discarding = true;
	if (!notation_is_wanted(assembler, op)) {
		/* "R12" may be a resistor; the other notations are unmistakable. */
		import_report(assembler->import, op->line, op->dialect != DIALECT_RXX,
			      "left out: this is %s, which --dialect does not list",
			      dialects[op->dialect].name);
		return;
	}
	if (op->dialect == DIALECT_RXX && !wants(assembler, DIALECT_RXX) &&
	    assembler->evidence.notations != DIALECT_BIT(DIALECT_RXX))
		import_error(assembler->import, op->line,
			     "R%02X stands among writes in another notation; list those that count "
			     "with --dialect",
			     op->bytes[0]);
	if (op->kind == OP_SSD_SEND)
		skipped = selector_bytes(assembler, op);
	if (skipped < 0)
		return;
	assembler->start = op;
	assembler->has_commands = true;
	assembler->bytes.count = op->count - (size_t)skipped;
	memcpy(assembler->bytes.data, op->bytes + skipped, assembler->bytes.count);
	assembler->import->dialects |= DIALECT_BIT(
		op->kind == OP_SSD_SEND && !skipped ? DIALECT_SSD_SEND_PLAIN : op->dialect);
}

/* 0 if that is open. */
static unsigned int data_width(struct assembler *assembler, const struct op *op)
{
	const struct evidence *evidence = &assembler->evidence;
	bool wide = op->value > UINT8_MAX;

	if (op->width)
		return op->width;
	if (!wide && assembler->start->kind == OP_PACKET)
		return 1;
	/* The bridge's other registers give no step, whatever their width. */
	if (is_bridge_write(assembler) &&
	    !(wide && assembler->bytes.data[0] == SSD2828_PACKET_DATA))
		return 1;
	if (wants(assembler, DIALECT_DATA16))
		return 2;
	if (!wide && (wants(assembler, DIALECT_DATA8) ||
		      (!evidence->has_byte_calls && !evidence->has_wide_values)))
		return 1;
	if (wants(assembler, DIALECT_DATA8) || op->dialect != DIALECT_CALLS ||
	    !(op->padded || (wide && evidence->has_byte_calls))) {
		import_error(assembler->import, op->line,
			     wide ? "0x%02X does not fit a byte; correct it, or pass --dialect "
				    "data16 if every "
				    "such value is two bytes"
				  : "0x%02X may be one byte or two, as other data here is 16 bits "
				    "wide or has a "
				    "call of its own; pass --dialect data8 or --dialect data16",
			     (unsigned int)op->value);
		return 0;
	}
	if (first_time(assembler, DIALECT_DATA16))
		import_note(assembler->import, op->line,
			    "16-bit data is read as two bytes, the high one first");
	return 2;
}

static void add_data(struct assembler *assembler, const struct op *op)
{
	struct bytes *bytes = &assembler->bytes;
	unsigned int width = assembler->start ? data_width(assembler, op) : 0;

	if (!assembler->start || bytes->count + width > STEP_MAX_BYTES) {
		if (assembler->start || !assembler->discarding)
			import_error(assembler->import, op->line,
				     assembler->start ? TOO_LONG_TEXT
						      : "this data follows no command; is the line "
							"before it lost?");
		assembler->start = NULL;
		assembler->discarding = true;
		return;
	}
	if (assembler->parser->options->family == FAMILY_PAGE_OLED &&
	    (op->dialect == DIALECT_CALLS || op->dialect == DIALECT_WRITE_I))
		import_error(
			assembler->import, op->line,
			"on a page OLED this data is pixels, which no step sends; comment it out");
	if (width == 2)
		bytes->data[bytes->count++] = (uint8_t)(op->value >> 8);
	if (width)
		bytes->data[bytes->count++] = (uint8_t)op->value;
}

static void add_unitless_delay(struct assembler *assembler, const struct op *op)
{
	bool is_call = op->dialect == DIALECT_CALLS;
	/*
	 * Code in the write_i style is for small processors, which time a reset pulse by counting.
	 */
	bool counts_loops =
		is_call && (assembler->parser->loop_delay_line ||
			    (found(assembler, DIALECT_WRITE_I) && !assembler->has_commands));

	if (wants(assembler, DIALECT_DELAY_MS) || wants(assembler, DIALECT_DELAY_US)) {
		import_add_wait(assembler->import, op->line,
				op->value * (wants(assembler, DIALECT_DELAY_MS) ? US_PER_MS : 1));
	} else if (counts_loops || wants(assembler, DIALECT_DELAY_LOOPS)) {
		import_note(
			assembler->import, op->line,
			"a delay of %llu is taken for a loop count, which states no time: no step "
			"(--dialect delay-ms makes it one)",
			(unsigned long long)op->value);
	} else if (!is_call && found(assembler, DIALECT_MIPI_DBI_TEXT) && op->value > UINT8_MAX) {
		import_error(assembler->import, op->line,
			     "a panel-mipi-dbi delay is at most 255; split it, or pass --dialect "
			     "delay-ms");
	} else {
		if (is_call && first_time(assembler, DIALECT_DELAY_MS))
			import_note(assembler->import, op->line,
				    "delays without a unit are read as milliseconds (else pass "
				    "--dialect "
				    "delay-us or delay-loops)");
		import_add_wait(assembler->import, op->line, op->value * US_PER_MS);
	}
}

static void add_op(struct assembler *assembler, const struct op *op)
{
	switch (op->kind) {
	case OP_COMMAND:
	case OP_SSD_SEND:
	case OP_PACKET:
		start_command(assembler, op);
		break;
	case OP_DATA:
		add_data(assembler, op);
		break;
	case OP_WAIT:
		finish_command(assembler, op);
		import_add_wait(assembler->import, op->line, op->value);
		break;
	case OP_DELAY:
		finish_command(assembler, op);
		add_unitless_delay(assembler, op);
		break;
	case OP_ERROR:
		/* It may have been a command, so the data after it belongs to none. */
		if (assembler->start && assembler->start->kind == OP_PACKET)
			assembler->start = NULL;
		finish_command(assembler, op);
		assembler->discarding = true;
		break;
	default:
		break;
	}
}

void assemble(struct parser *parser, const struct op_list *list)
{
	struct import *import = parser->import;
	struct assembler assembler = { .parser = parser,
				       .import = import,
				       .wanted = parser->options->dialects,
				       .evidence = gather_evidence(list) };

	for (size_t i = 0; i < list->count; i++)
		add_op(&assembler, list->ops[i]);
	finish_command(&assembler, NULL);
	import->family = parser->options->family;
	if (import->family == FAMILY_UNKNOWN)
		import->family =
			!assembler.evidence.has_data_calls && looks_like_page_oled(import->steps)
				? FAMILY_PAGE_OLED
				: FAMILY_DCS;
	if (import->family == FAMILY_PAGE_OLED)
		join_page_oled_arguments(import);
	if (found(&assembler, DIALECT_ESP_IDF) && import->family == FAMILY_DCS &&
	    !(import_sends(import, 0x36) && import_sends(import, 0x3A)))
		import_note(import, 0,
			    "the table lacks 36 (scan order) or 3A (pixel format), which an "
			    "ESP-IDF driver "
			    "sends by itself");
	if (!import->error_count && !(assembler.has_commands && import->steps))
		import_error(import, 0,
			     "no init code found; `panel-import --dialect list` shows what is "
			     "recognised");
}
