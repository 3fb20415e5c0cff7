/* CircuitPython's byte strings: command, count, parameters, and perhaps a delay. */
#include <ctype.h>
#include <string.h>

#include "clients/panel-import/stream.h"

#define PYTHON_DELAY_FLAG 0x80
#define PYTHON_LONG_DELAY_MS 500

static bool stream_add_python(struct stream *stream, const struct token *token)
{
	static const char letters[] = "\\'\"abfnrtv", meanings[] = "\\'\"\a\b\f\n\r\t\v";

	for (const char *at = token->text; *at; at++) {
		int byte = (unsigned char)*at;

		if (byte == '\\' && tolower((unsigned char)at[1]) == 'x') {
			byte = two_digits(at + 2);
			at += byte < 0 ? 0 : 3;
		} else if (byte == '\\' && at[1] == '0' && !isdigit((unsigned char)at[2])) {
			byte = 0;
			at++;
		} else if (byte == '\\') {
			const char *letter = at[1] ? strchr(letters, *++at) : NULL;

			byte = letter ? meanings[letter - letters] : -1;
		} else if (byte >= 0x80) {
			byte = -1;
		}
		if (byte < 0)
			return false;
		stream_add(stream, token, byte);
	}
	return true;
}

static void emit_python_commands(struct parser *parser, struct stream *stream)
{
	for (size_t at = 0; at < stream->count;) {
		uint8_t *record = stream->bytes + at,
			header = at + 1 < stream->count ? record[1] : 0;
		size_t count = header & ~PYTHON_DELAY_FLAG, has_delay = header >> 7;
		const struct token *source = stream->sources[at];
		size_t end = at + 2 + count + has_delay;

		/* A command that starts a literal and ends inside another has a wrong count. */
		if (end > stream->count ||
		    (end < stream->count && (at == 0 || stream->sources[at - 1] != source) &&
		     stream->sources[end] == stream->sources[end - 1] &&
		     stream->sources[end] != source)) {
			parser->section->has_commands = true;
			emit_error(parser, source,
				   "the count of command %02X disagrees with the bytes after it; "
				   "compare with the original",
				   record[0]);
			return;
		}
		record[1] = record[0];
		emit_bytes(parser, source, OP_COMMAND, DIALECT_CIRCUITPYTHON, record + 1,
			   count + 1);
		if (has_delay)
			emit_wait_ms(parser, source,
				     record[2 + count] == UINT8_MAX ? PYTHON_LONG_DELAY_MS
								    : record[2 + count]);
		at = end;
	}
}

const struct token *read_python_bytes(struct parser *parser, const struct token *at)
{
	const struct token *equals = at - 1, *token = at;
	struct section *around = parser->section;
	struct span span = { at, at };
	struct stream stream;

	while (span.end->kind == TOKEN_BYTES ||
	       (is_mark(span.end, '+') && span.end[1].kind == TOKEN_BYTES))
		span.end++;
	while (at - equals < 3 && (is_mark(equals, '(') || is_word(equals, "bytearray|bytes")))
		equals--;
	if (is_mark(equals, '='))
		open_section(parser, equals, assigned_name(parser, equals));
	if (stream_open(parser, span, &stream)) {
		while (token < span.end &&
		       (is_mark(token, '+') || stream_add_python(&stream, token)))
			token++;
		if (token < span.end)
			emit_error(parser, token,
				   "this literal has a damaged escape; write bytes as \\xB5");
		else
			emit_python_commands(parser, &stream);
	}
	stream_close(&stream);
	parser->section = around;
	return span.end;
}
