/* Notations that are C initialisers: rows in braces, arrays of bytes, and fbtft's list. */
#include <string.h>

#include "clients/panel-import/parser.h"

#define MAX_FIELDS 4
#define LCD_CMD_WAIT_FLAG 0x80
#define LCD_CMD_WAIT_MS 120
#define LCD_CMD_END 0xFF

struct row {
	struct parser *parser;
	const struct token *at;
	struct span fields[MAX_FIELDS];
	size_t field_count;
};

/* The brace of "{...}" or "(uint8_t[]){...}", or NULL. */
static const struct token *list_in(struct span field)
{
	const struct token *at =
		is_mark(field.begin, '(') ? group_end(field.begin) + 1 : field.begin;

	return is_mark(at, '{') && at->to_closer && group_end(at) + 1 == field.end ? at : NULL;
}

/* The flags' values differ from file to file, and may equal a command. */
static bool is_flag(struct span field, const char *parts)
{
	char name[NAME_BYTES];

	return field.begin < field.end && field.begin->kind == TOKEN_WORD &&
	       text_has_any(plain_name(field, name), parts);
}

static bool is_delay_flag(struct span field)
{
	char name[NAME_BYTES];

	return is_flag(field, "delay") &&
	       (is_flag(field, "flag") || text_ends_with(plain_name(field, name), "delay"));
}

/* With `length_wins`, an array may hold more than is sent. Any may hold a lone filler 00. */
static bool emit_row(const struct row *row, enum dialect dialect, struct span data, int64_t length,
		     bool length_wins)
{
	struct bytes bytes = { .count = 0 };
	const struct token *list = list_in(data);
	size_t found;

	if (!append_byte(row->parser, row->fields[0], &bytes) ||
	    (list && !append_bytes(row->parser, inside(list), &bytes)))
		return false;
	/* C fills an empty list with zeros, and drivers count on that for a dummy parameter. */
	if (dialect == DIALECT_MEDIATEK && length == 1 && bytes.count == 1 &&
	    takes_no_parameter(bytes.data[0]))
		bytes.data[bytes.count++] = 0;
	found = bytes.count - 1;
	if (found != (size_t)length && !(length == 0 && found == 1 && bytes.data[1] == 0)) {
		if (!length_wins || (size_t)length > found) {
			emit_count_error(row->parser, row->at, length, found);
			return false;
		}
		emit_note(row->parser, row->at,
			  "the length is %d, so the driver sends only that many of these %zu bytes",
			  (int)length, found);
	}
	return emit_bytes(row->parser, row->at, OP_COMMAND, dialect, bytes.data,
			  (size_t)length + 1);
}

static void read_mediatek(const struct row *row)
{
	int64_t count;

	if (!read_value(row->parser, row->fields[1], INT32_MAX, &count))
		return;
	if (is_delay_flag(row->fields[0]))
		emit(row->parser, row->at, OP_WAIT, DIALECT_MEDIATEK,
		     (uint64_t)count * (is_flag(row->fields[0], "udelay") ? 1 : US_PER_MS));
	else
		emit_row(row, DIALECT_MEDIATEK, row->fields[2], count, false);
}

static void read_esp_idf(const struct row *row)
{
	int64_t length, wait_ms;

	if (read_value(row->parser, row->fields[2], INT32_MAX, &length) &&
	    read_value(row->parser, row->fields[3], INT32_MAX, &wait_ms) &&
	    (is_delay_flag(row->fields[0]) ||
	     emit_row(row, DIALECT_ESP_IDF, row->fields[1], length, true)))
		emit_wait_ms(row->parser, row->at, (uint64_t)wait_ms);
}

static void read_lcd_cmd(const struct row *row)
{
	int64_t length;

	if (!read_value(row->parser, row->fields[2], UINT8_MAX, &length))
		return;
	if (length == LCD_CMD_END)
		row->parser->section->ended = true;
	else if (emit_row(row, DIALECT_LCD_CMD, row->fields[1], length & ~LCD_CMD_WAIT_FLAG,
			  false) &&
		 length & LCD_CMD_WAIT_FLAG)
		emit_wait_ms(row->parser, row->at, LCD_CMD_WAIT_MS);
}

const struct token *read_row(struct parser *parser, const struct token *at)
{
	struct row row = { .parser = parser, .at = at };
	struct span rest = inside(at), *fields = row.fields;

	while (row.field_count < MAX_FIELDS && next_item(&rest, &fields[row.field_count]))
		row.field_count++;
	/* The first field is short, unlike the statements of a block. */
	if (row.field_count < 2 || rest.begin < rest.end || fields[0].begin->kind != TOKEN_WORD ||
	    fields[0].end - fields[0].begin > 6)
		return NULL;
	if (is_flag(fields[0], "endoftable|regflagend"))
		parser->section->ended = true;
	else if (row.field_count == 4 &&
		 (list_in(fields[1]) || is_word(fields[1].begin, "null|nullptr")))
		read_esp_idf(&row);
	else if (row.field_count == 3 && list_in(fields[1]))
		read_lcd_cmd(&row);
	else if ((row.field_count == 3 && list_in(fields[2])) ||
		 (row.field_count <= 3 && is_delay_flag(fields[0])))
		read_mediatek(&row);
	else
		return NULL;
	parser->section->has_rows = true;
	return group_end(at) + 1;
}

static bool starts_fbtft(const struct token *at)
{
	return is_mark(at, '-') && at[1].has_value && (at[1].value == 1 || at[1].value == 2) &&
	       is_mark(at + 2, ',') && at[3].kind == TOKEN_WORD;
}

/* A flat array means nothing until a call sends it. */
const struct token *read_array(struct parser *parser, const struct token *equals)
{
	const struct token *brace = equals + 1;
	struct span rest = inside(brace), item;
	struct section *around;
	struct symbol *symbol;
	struct bytes bytes = { .count = 0 }, *kept;
	bool known = true;
	int64_t value;

	if (!brace->to_closer || brace[1].kind != TOKEN_WORD)
		return NULL;
	while (next_item(&rest, &item)) {
		if (is_mark(item.begin, '{') || is_mark(item.begin, '-'))
			return NULL;
		known = known && item.begin->doubt_line == brace->doubt_line &&
			bytes.count < STEP_MAX_BYTES && evaluate(item, &value) && value >= 0 &&
			value <= UINT8_MAX;
		if (known)
			bytes.data[bytes.count++] = (uint8_t)value;
	}
	around = open_section(parser, equals, assigned_name(parser, equals));
	emit_error(parser, equals,
		   "nothing here shows how the bytes of \"%s\" divide into commands; write them as "
		   "\"cmd\" lines",
		   parser->section->name);
	symbol = symbol_find(parser, parser->section->name);
	kept = import_alloc(parser->import, sizeof(*kept));
	if (symbol && symbol->section && kept) {
		*kept = bytes;
		kept->count = known ? bytes.count : 0;
		symbol->array = kept;
		symbol->section->is_array = true;
	}
	parser->section = around;
	return group_end(brace) + 1;
}

static const struct token *fbtft_end(const struct token *at)
{
	while (at->kind != TOKEN_END && !is_mark(at, '}') && !is_mark(at, ';')) {
		bool is_last = is_mark(at, '-') && at[1].has_value && at[1].value == 3 &&
			       is_mark(at - 1, ',');

		at = group_end(at) + 1;
		if (is_last)
			return at + 1;
	}
	return at;
}

const struct token *read_fbtft(struct parser *parser, const struct token *at)
{
	enum {
		COMMAND = -1,
		DELAY = -2,
		END = -3
	};
	struct span rest = { at, at }, item;
	int64_t value, marker = 0;

	if (!starts_fbtft(at) || !(at->starts_line || is_mark(at - 1, '{')))
		return NULL;
	rest.end = fbtft_end(at);
	while (marker != END && next_item(&rest, &item)) {
		struct bytes bytes = { .count = 0 };

		if (!marker && evaluate(item, &value) && value < 0 && value >= END) {
			marker = value;
			continue;
		}
		if (marker == COMMAND && append_byte(parser, item, &bytes))
			emit_bytes(parser, item.begin, OP_COMMAND, DIALECT_FBTFT, bytes.data, 1);
		else if (marker == DELAY && read_value(parser, item, INT32_MAX, &value))
			emit_wait_ms(parser, item.begin, (uint64_t)value);
		else if (!marker && read_value(parser, item, UINT16_MAX, &value))
			emit_data(parser, item.begin, DIALECT_FBTFT, (uint64_t)value, 0);
		marker = 0;
	}
	if (marker == 0)
		emit_note(parser, rest.end - 1, "the list does not end in -3; is it complete?");
	else if (marker != END)
		emit_error(parser, rest.end - 1, "the list ends after a marker; is its end lost?");
	return rest.end;
}
