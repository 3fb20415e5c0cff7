/* DSI packets, and the properties of a device tree. */
#include <string.h>

#include "clients/panel-import/stream.h"

#define DSI_DCS_ALONE 0x05
#define ROCKCHIP_SPI_COMMAND 0x00
#define ROCKCHIP_SPI_DATA 0x01
#define FBTFT_COMMAND_FLAG (1u << 24)
#define FBTFT_DELAY_FLAG (1u << 25)

struct packet_format {
	enum dialect dialect;
	size_t header_bytes, wait_at, length_bytes; /* the type comes first, the length last */
};

static const struct packet_format rockchip = { DIALECT_ROCKCHIP, 3, 1, 1 };
static const struct packet_format qualcomm = { DIALECT_QUALCOMM, 7, 4, 2 };

static bool is_dsi_write(int type)
{
	return type == DSI_DCS_ALONE || type == 0x15 || type == 0x39 || type == 0x13 ||
	       type == 0x23 || type == 0x29;
}

/* Colour mode, shut-down, turn-on, null and return-size packets: for the link, not the chip. */
static bool is_dsi_control(int type)
{
	return type == 0x02 || type == 0x12 || type == 0x22 || type == 0x32 || type == 0x09 ||
	       type == 0x37;
}

void emit_dsi_packet(struct parser *parser, const struct token *at, enum dialect dialect, int type,
		     const uint8_t *bytes, size_t count)
{
	bool is_alone = type == DSI_DCS_ALONE || type == 0x13;

	if (is_dsi_control(type))
		emit_note(parser, at, "DSI packet type %02X carries no command: no step", type);
	else if (!is_dsi_write(type))
		emit_error(parser, at,
			   "%02X is no DSI write type (05, 15, 39, 13, 23 or 29); is a value lost?",
			   type);
	else if (is_alone && (count > 2 || (count == 2 && bytes[1])))
		emit_error(parser, at,
			   "DSI packet type %02X has no parameter, but here it has %zu; correct "
			   "the type",
			   type, count - 1);
	else
		emit_bytes(parser, at, OP_COMMAND, dialect, bytes,
			   is_alone ? MIN(count, 1) : count);
}

/* Returns the first token that is not bytes, or NULL. A device tree may run them together. */
static const struct token *stream_add_hex(struct stream *stream, struct span span)
{
	for (const struct token *token = span.begin; token < span.end; token++) {
		if (token->kind == TOKEN_MARK && strchr("[],", token->text[0]))
			continue;
		if (hex_byte(token->text) >= 0) {
			stream_add(stream, token, hex_byte(token->text));
			continue;
		}
		for (const char *at = token->text; *at; at += 2) {
			if (two_digits(at) < 0)
				return token;
			stream_add(stream, token, two_digits(at));
		}
	}
	return NULL;
}

static size_t payload_bytes(const struct packet_format *format, const uint8_t *header)
{
	const uint8_t *end = header + format->header_bytes;

	return format->length_bytes == 2 ? (size_t)end[-2] << 8 | end[-1] : end[-1];
}

static bool is_spi_packet(const struct packet_format *format, const struct stream *stream, int type)
{
	return format == &rockchip && stream->bytes[0] <= ROCKCHIP_SPI_DATA &&
	       type <= ROCKCHIP_SPI_DATA;
}

static bool starts_packet(const struct packet_format *format, const struct stream *stream,
			  size_t at)
{
	int type = stream->bytes[at];

	return is_dsi_write(type) || is_dsi_control(type) || is_spi_packet(format, stream, type);
}

/* The offset of the first packet whose length is wrong, or the stream's size. */
static size_t first_bad_packet(const struct packet_format *format, const struct stream *stream)
{
	size_t at = 0;

	while (at < stream->count) {
		size_t end = at + format->header_bytes;

		if (end > stream->count || !starts_packet(format, stream, at))
			break;
		end += payload_bytes(format, stream->bytes + at);
		if (end > stream->count ||
		    (end < stream->count && !starts_packet(format, stream, end)))
			break;
		at = end;
	}
	return at;
}

static void emit_packet(struct parser *parser, const struct packet_format *format,
			const struct stream *stream, size_t offset)
{
	const uint8_t *header = stream->bytes + offset, *payload = header + format->header_bytes;
	const struct token *at = stream->sources[offset];
	size_t count = payload_bytes(format, header);

	if (!is_spi_packet(format, stream, header[0]))
		emit_dsi_packet(parser, at, format->dialect, header[0], payload, count);
	else if (header[0] == ROCKCHIP_SPI_COMMAND)
		emit_bytes(parser, at, OP_COMMAND, format->dialect, payload, count);
	else
		for (size_t i = 0; i < count; i++)
			emit_data(parser, at, format->dialect, payload[i], 1);
	emit_wait_ms(parser, at, header[format->wait_at]);
}

static void emit_packets(struct parser *parser, const struct packet_format *format,
			 const struct stream *stream)
{
	size_t end = first_bad_packet(format, stream);

	for (size_t at = 0; at < end;
	     at += format->header_bytes + payload_bytes(format, stream->bytes + at))
		emit_packet(parser, format, stream, at);
	if (end == stream->count)
		return;
	parser->section->has_commands = true;
	if (end + format->header_bytes > stream->count || !starts_packet(format, stream, end))
		emit_error(
			parser, stream->sources[end],
			"no whole %s write packet starts at this %02X; compare with the original",
			dialects[format->dialect].name, stream->bytes[end]);
	else
		emit_error(
			parser, stream->sources[end],
			"this packet's length is %zu, but no write packet or end follows that many "
			"bytes; compare with the original",
			payload_bytes(format, stream->bytes + end));
}

/* For bytes without a telling name. False if they are in neither format. */
static bool emit_by_shape(struct parser *parser, const struct stream *stream)
{
	uint32_t wanted = parser->options->dialects;
	bool is_rockchip = first_bad_packet(&rockchip, stream) == stream->count;
	bool is_qualcomm = first_bad_packet(&qualcomm, stream) == stream->count;

	if (stream->count <= rockchip.header_bytes)
		return false;
	if (wanted & (DIALECT_BIT(DIALECT_ROCKCHIP) | DIALECT_BIT(DIALECT_QUALCOMM)))
		emit_packets(parser, wanted & DIALECT_BIT(DIALECT_ROCKCHIP) ? &rockchip : &qualcomm,
			     stream);
	else if (!is_dsi_write(stream->bytes[0]) || (!is_rockchip && !is_qualcomm))
		return false;
	else if (is_rockchip && is_qualcomm)
		emit_error(parser, stream->sources[0],
			   "these bytes fit two formats; pass --dialect rockchip or --dialect "
			   "qualcomm");
	else
		emit_packets(parser, is_rockchip ? &rockchip : &qualcomm, stream);
	return true;
}

static void read_byte_property(struct parser *parser, const char *name, struct span value)
{
	const struct token *bad;
	struct stream stream;
	char text[EXCERPT_BYTES];

	if (!stream_open(parser, value, &stream)) {
		stream_close(&stream);
		return;
	}
	bad = stream_add_hex(&stream, value);
	if (bad)
		emit_error(parser, bad, "\"%s\" is not a byte in hex; compare with the original",
			   excerpt((struct span){ bad, bad + 1 }, text));
	else if (text_has_any(name, "qcom|mdss") && text_has_any(name, "command"))
		emit_packets(parser, &qualcomm, &stream);
	else if (text_has_any(name, "sequence"))
		emit_packets(parser, &rockchip, &stream);
	else if (!emit_by_shape(parser, &stream))
		emit_error(parser, value.begin, NOT_UNDERSTOOD_FORMAT, name);
	stream_close(&stream);
}

static void read_fbtft_cells(struct parser *parser, struct span cells)
{
	for (const struct token *at = cells.begin; at < cells.end; at = group_end(at) + 1) {
		int64_t cell, value;

		if ((at->kind == TOKEN_MARK && strchr("<>,", at->text[0])) ||
		    !read_value(parser, (struct span){ at, group_end(at) + 1 }, INT32_MAX, &cell))
			continue;
		value = cell & UINT16_MAX;
		if (cell - value == FBTFT_DELAY_FLAG)
			emit_wait_ms(parser, at, (uint64_t)value);
		else if (cell - value == FBTFT_COMMAND_FLAG && value <= UINT8_MAX)
			emit_bytes(parser, at, OP_COMMAND, DIALECT_FBTFT_DT,
				   &(uint8_t){ (uint8_t)value }, 1);
		else if (cell == value)
			emit_data(parser, at, DIALECT_FBTFT_DT, (uint64_t)value, 0);
		else
			emit_error(parser, at, "0x%llX is no 8-bit command, no delay and no value",
				   (long long)cell);
	}
}

const struct token *read_property(struct parser *parser, const struct token *equals)
{
	struct span value = { equals + 1, equals + 1 };
	bool is_cells = is_mark(value.begin, '<');
	struct section *around;
	const char *name;

	if (is_cells ? !is_word(equals - 1, "init") &&
			       !(equals[2].has_value &&
				 equals[2].value >> 8 == FBTFT_COMMAND_FLAG >> 8)
		     : !is_mark(value.begin, '[') || equals[2].kind != TOKEN_WORD)
		return NULL;
	while (value.end->kind != TOKEN_END && !is_mark(value.end, ';') &&
	       !is_mark(value.end, '=') &&
	       !((is_mark(value.end - 1, ']') || is_mark(value.end - 1, '>')) &&
		 value.end->starts_line && value.end->kind == TOKEN_WORD))
		value.end++;
	name = assigned_name(parser, equals);
	around = open_section(parser, equals, name);
	if (is_cells)
		read_fbtft_cells(parser, value);
	else
		read_byte_property(parser, name, value);
	parser->section = around;
	return value.end;
}

/* The inside of a device tree's property, pasted without its name. */
const struct token *read_hex_lines(struct parser *parser, const struct token *at)
{
	struct span span = { at, at };
	struct stream stream;
	bool read = false;

	if (parser->hex_lines_end && at < parser->hex_lines_end)
		return NULL;
	while (span.end->kind == TOKEN_WORD && hex_byte(span.end->text) >= 0)
		span.end++;
	parser->hex_lines_end = span.end;
	if (span.end - at <= (ptrdiff_t)rockchip.header_bytes ||
	    !(ends_line(span.end) || is_mark(span.end, ']')))
		return NULL;
	if (stream_open(parser, span, &stream) && !stream_add_hex(&stream, span))
		read = emit_by_shape(parser, &stream);
	stream_close(&stream);
	return read ? span.end : NULL;
}
