/* Notations with one write or delay a line, and no brackets. */
#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "clients/panel-import/parser.h"

#define MAX_DURATION 1e9

static unsigned int unit_in_us(const char *unit)
{
	if (text_is_any(unit, "ms|msec|毫秒"))
		return US_PER_MS;
	if (text_is_any(unit, "us|usec|微秒"))
		return 1;
	return text_is_any(unit, "s|sec|秒") ? 1000 * US_PER_MS : 0;
}

/* `number` is the token's text, or the end of it. */
static const struct token *read_number_and_unit(const struct token *at, const char *number,
						unsigned int unit_us, uint64_t *wait_us)
{
	const char *unit = number + strspn(number, "0123456789.");
	double value;

	if (at->kind != TOKEN_WORD || unit == number)
		return NULL;
	value = strtod(number, NULL);
	if (*unit) {
		unit_us = unit_in_us(unit);
	} else if (!ends_line(at + 1) && unit_in_us(at[1].text)) {
		unit_us = unit_in_us((++at)->text);
	} else if (!ends_line(at + 1) && text_is_any(at[1].text, "µ|μ") && is_word(at + 2, "s")) {
		unit_us = 1;
		at += 2;
	}
	if (!unit_us || value > MAX_DURATION)
		return NULL;
	*wait_us = (uint64_t)llround(value * unit_us);
	return at + 1;
}

const struct token *read_duration(const struct token *at, unsigned int unit_us, uint64_t *wait_us)
{
	return read_number_and_unit(at, at->text, unit_us, wait_us);
}

static bool ends_statement(const struct token *token)
{
	return ends_line(token) || is_mark(token, ';') || token->kind == TOKEN_FOREIGN;
}

static const struct token *refuse_line(struct parser *parser, const struct token *at)
{
	struct span line = { at, line_end(at) };
	char text[EXCERPT_BYTES];

	emit_error(parser, at, NOT_UNDERSTOOD_FORMAT, excerpt(line, text));
	return line.end;
}

static const struct token *read_delay(struct parser *parser, const struct token *at)
{
	const struct token *value = at + 1, *next;
	unsigned int unit_us = is_word(at, "delayms|delay_ms|mdelay|msleep") ? US_PER_MS : 0;
	uint64_t wait_us;

	if (strncasecmp(at->text, "delay", 5) == 0 && !is_mark(value, '(') &&
	    (next = read_number_and_unit(at, at->text + 5, 0, &wait_us))) {
		emit(parser, at, OP_WAIT, DIALECT_STEPS, wait_us);
		return next;
	}
	if (!unit_us && !text_is_any(at->text, "delay|wait|sleep|延时|延迟|延時|等待"))
		return NULL;
	while (value - at < 4 && !ends_line(value) &&
	       text_is_any(value->text, ">|=|:|,|≥|for|at|least|min|more|than"))
		value++;
	/* `delay = 5;` is C. */
	if (ends_line(value) || (is_mark(at + 1, '=') && is_mark(value + 1, ';')))
		return NULL;
	next = read_duration(value, unit_us, &wait_us);
	if (next) {
		emit(parser, at, OP_WAIT, DIALECT_STEPS, wait_us);
		return next;
	}
	if (!value->has_value || !ends_statement(value + 1))
		return NULL;
	emit(parser, at, OP_DELAY, DIALECT_MIPI_DBI_TEXT, value->value);
	return value + 1;
}

/*
 * Takes bytes up to the first token that is none. Bare numbers are hex, or else read as in C.
 * Of more than a command holds, the count is one too high for it.
 */
static const struct token *take_bytes(const struct token *at, bool bare_is_hex,
				      uint8_t bytes[STEP_MAX_BYTES + 2], size_t *count)
{
	for (; !ends_line(at); at++) {
		int64_t value = bare_is_hex     ? hex_byte(at->text)
				: at->has_value ? (int64_t)at->value
						: -1;

		if (is_mark(at, ',') || is_mark(at, '|'))
			continue;
		if (at->kind != TOKEN_WORD || value < 0 || value > UINT8_MAX)
			break;
		if (*count < STEP_MAX_BYTES + 2)
			bytes[(*count)++] = (uint8_t)value;
	}
	return at;
}

/* `at` is the keyword, and `first` the first value. */
static const struct token *read_keyword_line(struct parser *parser, const struct token *at,
					     const struct token *first, enum dialect dialect)
{
	uint8_t bytes[STEP_MAX_BYTES + 2];
	size_t count = 0;
	const struct token *end = take_bytes(first, dialect == DIALECT_STEPS, bytes, &count);

	if (!count && !first->looks_hex && !first->has_value)
		return NULL;
	/* Only panel-mipi-dbi says that bare numbers are decimal; elsewhere the 0x may be lost. */
	for (const struct token *value = first; dialect == DIALECT_MIPI_WRITE && value < end;
	     value++)
		if (value->has_value && value->value > 9 && !value->looks_hex)
			count = 0;
	if (!count || !ends_statement(end))
		return refuse_line(parser, at);
	if (dialect == DIALECT_MIPI_WRITE)
		emit_dsi_packet(parser, at, dialect, bytes[0], bytes + 1, count - 1);
	else
		emit_bytes(parser, at, OP_COMMAND, dialect, bytes, count);
	return end;
}

/* "w 0x15 0xB5 0x12 description", or "w 0x34" to go on. */
static const struct token *read_table_row(struct parser *parser, const struct token *at)
{
	const struct token *end = at + 1;
	struct bytes bytes = { .count = 0 };
	uint64_t wait_us;

	for (; !ends_line(end) &&
	       (end->looks_hex || text_is_any(end->text, ",|;|-") || is_mark(end, '|'));
	     end++)
		if (end->looks_hex && !append_byte(parser, (struct span){ end, end + 1 }, &bytes))
			return line_end(end);
	if (!bytes.count)
		return NULL;
	/* A lone byte is a parameter that lost its 0x, not a description. */
	if (!ends_line(end) && hex_byte(end->text) >= 0 &&
	    (ends_line(end + 1) || hex_byte(end[1].text) >= 0))
		return refuse_line(parser, at);
	if (bytes.count == 1)
		emit_data(parser, at, DIALECT_TABLE, bytes.data[0], 1);
	else
		emit_dsi_packet(parser, at, DIALECT_TABLE, bytes.data[0], bytes.data + 1,
				bytes.count - 1);
	/* The description ends at a delay, or at the next row if the line breaks were lost. */
	for (; !ends_line(end); end++)
		if ((is_word(end, "w") && end[1].looks_hex) ||
		    (is_word(end, "delay|wait") && !ends_line(end + 1) &&
		     read_duration(end + 1 + is_mark(end + 1, '>'), 0, &wait_us)))
			break;
	return end;
}

static int rxx_command(const struct token *at)
{
	return at->kind == TOKEN_WORD && toupper((unsigned char)at->text[0]) == 'R'
		       ? hex_byte(at->text + 1)
		       : -1;
}

/* "Red" and "Ref" have the shape too, so at least one line must hold a digit or a parameter. */
bool has_rxx_lines(const struct token *at)
{
	for (; at->kind != TOKEN_END; at = line_end(at)) {
		uint8_t bytes[STEP_MAX_BYTES + 2];
		size_t count = 0;

		if (rxx_command(at) >= 0 &&
		    ends_statement(take_bytes(at + 1, true, bytes, &count)) &&
		    (count || strpbrk(at->text, "0123456789")))
			return true;
	}
	return false;
}

/* After a semicolon comes a remark, or the next statement. */
static const struct token *skip_remark(const struct token *end)
{
	if (ends_line(end) ||
	    (is_mark(end, ';') && (rxx_command(end + 1) >= 0 || is_word(end + 1, "delay"))))
		return end;
	for (const struct token *at = end; !ends_line(at); at++)
		if (at->kind == TOKEN_WORD && hex_byte(at->text) >= 0 && !is_mark(end, ';'))
			return at;
	return line_end(end);
}

static const struct token *read_rxx(struct parser *parser, const struct token *at)
{
	uint8_t bytes[STEP_MAX_BYTES + 2] = { (uint8_t)rxx_command(at) };
	size_t count = 1;
	const struct token *end = take_bytes(at + 1, true, bytes, &count);

	if (!ends_statement(end))
		return refuse_line(parser, at);
	emit_bytes(parser, at, OP_COMMAND, DIALECT_RXX, bytes, count);
	parser->rxx_line = at->line;
	return skip_remark(end);
}

static const struct token *read_rxx_continuation(struct parser *parser, const struct token *at)
{
	uint8_t bytes[STEP_MAX_BYTES + 2] = { (uint8_t)hex_byte(at->text) };
	size_t count = 1;
	const struct token *end = take_bytes(at + 1, true, bytes, &count);

	if (!ends_statement(end))
		return count > 1 || strpbrk(at->text, "ABCDEFabcdef") ? refuse_line(parser, at)
								      : NULL;
	if (count == 1 && at->line > parser->rxx_line + 1 &&
	    !at->text[strspn(at->text, "0123456789")])
		emit_error(parser, at,
			   "%s may be a parameter or a page number; join it to its command or "
			   "delete it",
			   at->text);
	for (size_t i = 0; i < count; i++)
		emit_data(parser, at, DIALECT_RXX, bytes[i], 1);
	parser->rxx_line = at->line;
	return skip_remark(end);
}

const struct token *read_line(struct parser *parser, const struct token *at, bool starts_statement)
{
	bool starts_line = at->starts_line || is_mark(at - 1, ';');

	if (at->kind != TOKEN_WORD && at->kind != TOKEN_FOREIGN)
		return NULL;
	if (is_word(at, "w|wr|write") && (starts_statement || is_word(at, "w")) &&
	    (at->starts_line || !is_mark(at + 1, ',')))
		return read_table_row(parser, at);
	if (!starts_statement)
		return NULL;
	if (is_word(at, "mipi") &&
	    (is_word(at + 1, "write") || (is_mark(at + 1, '.') && is_word(at + 2, "write"))))
		return read_keyword_line(parser, at, at + 2 + is_mark(at + 1, '.'),
					 DIALECT_MIPI_WRITE);
	if (is_word(at, "mipi_write|mipiwrite"))
		return read_keyword_line(parser, at, at + 1, DIALECT_MIPI_WRITE);
	if (starts_line && is_word(at, "command|cmd") && !ends_line(at + 1))
		return read_keyword_line(parser, at, at + 1,
					 is_word(at, "cmd") ? DIALECT_STEPS
							    : DIALECT_MIPI_DBI_TEXT);
	if (starts_line && parser->has_rxx && rxx_command(at) >= 0)
		return read_rxx(parser, at);
	if (at->starts_line && parser->rxx_line && hex_byte(at->text) >= 0)
		return read_rxx_continuation(parser, at);
	return read_delay(parser, at);
}
