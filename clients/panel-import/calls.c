/* Notations made of function calls. */
#include <string.h>

#include "clients/panel-import/call_names.h"

struct call {
	struct parser *parser;
	struct span name, arguments;
	const struct token *at;
	struct call_kind kind;
};

static void refuse_arguments(const struct call *call)
{
	char text[EXCERPT_BYTES];

	emit_error(
		call->parser, call->at,
		"the arguments of %s() are not those that its name suggests; correct them, or say "
		"what it does with --call NAME=ROLE",
		excerpt(call->name, text));
}

static void emit_command(const struct call *call, const struct bytes *bytes)
{
	emit_bytes(call->parser, call->at, OP_COMMAND, call->kind.dialect, bytes->data,
		   bytes->count);
}

/* A first argument that names the device. Any other unknown name may be the command. */
static void skip_handle(struct call *call)
{
	struct span rest = call->arguments, first;
	int64_t value;

	if (!next_item(&rest, &first) || first.begin == first.end || evaluate(first, &value))
		return;
	if ((call->kind.dialect == DIALECT_LINUX && call->kind.role != CALL_WAIT) ||
	    (rest.begin < rest.end &&
	     (is_mark(first.begin, '&') ||
	      is_word(first.end - 1,
		      "dsi|ctx|dbi|par|dev|spi|io|io_handle|panel|lcd|self|handle"))))
		call->arguments = rest;
}

static void read_data(struct call *call)
{
	struct span item;
	int64_t value;

	if (call->arguments.begin == call->arguments.end)
		refuse_arguments(call);
	while (next_item(&call->arguments, &item) &&
	       read_value(call->parser, item, call->kind.detail == 1 ? UINT8_MAX : UINT16_MAX,
			  &value))
		emit_data(call->parser, item.begin, call->kind.dialect, (uint64_t)value,
			  call->kind.detail);
}

static void read_flagged(struct call *call)
{
	struct bytes bytes = { .count = 0 };
	char flag[NAME_BYTES];
	struct span item;

	if (!next_item(&call->arguments, &item) || !append_byte(call->parser, item, &bytes))
		return;
	plain_name(call->arguments, flag);
	if (text_has_any(flag, "cmd|command") || strcmp(flag, "0") == 0)
		emit_command(call, &bytes);
	else if (text_has_any(flag, "dat") || strcmp(flag, "1") == 0)
		emit_data(call->parser, call->at, call->kind.dialect, bytes.data[0], 1);
	else
		refuse_arguments(call);
}

/* An array's name, a compound literal, or NULL. */
static bool append_array(const struct call *call, struct span item, struct bytes *bytes)
{
	const struct token *at = item.begin;
	const struct symbol *symbol;
	char text[EXCERPT_BYTES];

	if (is_mark(at, '(') || is_mark(at, '&'))
		at = group_end(at) + 1;
	if (is_mark(at, '{') && at->to_closer)
		return append_bytes(call->parser, inside(at), bytes);
	if (at + 1 == item.end && is_word(at, "null|0"))
		return true;
	symbol = at + 1 == item.end ? symbol_find(call->parser, at->text) : NULL;
	if (!symbol || !symbol->array || !symbol->array->count ||
	    symbol->array->count + bytes->count > STEP_MAX_BYTES) {
		emit_error(
			call->parser, call->at,
			"\"%s\" is no array of at most 256 known bytes above this line; paste its "
			"definition too",
			excerpt(item, text));
		return false;
	}
	memcpy(bytes->data + bytes->count, symbol->array->data, symbol->array->count);
	bytes->count += symbol->array->count;
	symbol->section->included = true;
	return true;
}

static void read_buffer(struct call *call)
{
	struct bytes bytes = { .count = 0 };
	bool count_first = call->kind.role == CALL_FIFO;
	struct span command = call->arguments, array, length;
	int64_t count;

	if ((call->kind.detail && !next_item(&call->arguments, &command)) ||
	    !next_item(&call->arguments, count_first ? &length : &array) ||
	    !next_item(&call->arguments, count_first ? &array : &length) ||
	    call->arguments.begin < call->arguments.end) {
		refuse_arguments(call);
		return;
	}
	if ((call->kind.detail && !append_byte(call->parser, command, &bytes)) ||
	    !append_array(call, array, &bytes))
		return;
	count = (int64_t)(bytes.count - call->kind.detail);
	if (!(is_word(length.begin, "sizeof|array_size") &&
	      group_end(length.begin + 1) + 1 == length.end) &&
	    !read_value(call->parser, length, INT32_MAX, &count))
		return;
	if ((size_t)count == bytes.count - call->kind.detail)
		emit_command(call, &bytes);
	else
		emit_count_error(call->parser, call->at, count, bytes.count - call->kind.detail);
}

/* The kernel's helpers take 16-bit values for windows, the scan line and the brightness. */
static void read_named(struct call *call)
{
	uint8_t code = (uint8_t)call->kind.detail;
	bool is_window = code == 0x2A || code == 0x2B;
	bool wide = is_window || code == 0x44 || code == 0x51;
	size_t expected = is_window ? 2 : wide || code == 0x35 || code == 0x3A;
	struct bytes bytes = { .data = { code }, .count = 1 };
	char name[NAME_BYTES];
	bool low_first = code == 0x51 && !strstr(plain_name(call->name, name), "large");
	struct span item;
	int64_t value;

	for (; expected && next_item(&call->arguments, &item); expected--) {
		if (!read_value(call->parser, item, wide ? UINT16_MAX : UINT8_MAX, &value))
			return;
		if (wide)
			bytes.data[bytes.count++] = (uint8_t)(low_first ? value : value >> 8);
		bytes.data[bytes.count++] = (uint8_t)(low_first ? value >> 8 : value);
	}
	if (expected || call->arguments.begin < call->arguments.end)
		refuse_arguments(call);
	else
		emit_command(call, &bytes);
}

/* How long a FreeRTOS tick is depends on a build setting that the code does not show. */
static void note_bare_ticks(const struct call *call)
{
	for (const struct token *at = call->arguments.begin; at < call->arguments.end; at++)
		if (is_word(at, "pdms_to_ticks|porttick_period_ms|porttick_rate_ms"))
			return;
	emit_note(call->parser, call->at,
		  "vTaskDelay() counts ticks, which are read as 1 ms each; at ESP-IDF's default "
		  "of 100 a second, the wait must be ten times as long");
}

static void read_wait(struct call *call)
{
	char name[NAME_BYTES];
	struct span item = call->arguments, upper;
	bool is_range = strstr(plain_name(call->name, name), "range");
	uint64_t wait_us;
	int64_t value;

	if (text_ends_with(name, "vtaskdelay"))
		note_bare_ticks(call);
	next_item(&call->arguments, &item);
	if (is_range)
		next_item(&call->arguments, &upper);
	/* FreeRTOS: 120 / portTICK_PERIOD_MS. */
	if (item.end - item.begin > 2 &&
	    is_word(item.end - 1, "porttick_period_ms|porttick_rate_ms"))
		item.end -= 2;
	if (call->arguments.begin < call->arguments.end)
		refuse_arguments(call);
	else if (item.begin < item.end &&
		 read_duration(item.begin, call->kind.detail, &wait_us) == item.end)
		emit(call->parser, call->at, OP_WAIT, call->kind.dialect, wait_us);
	else if (!read_value(call->parser, item, INT32_MAX, &value))
		return;
	else if (call->kind.role == CALL_WAIT)
		emit(call->parser, call->at, OP_WAIT, call->kind.dialect,
		     (uint64_t)value * call->kind.detail);
	else
		emit(call->parser, call->at, OP_DELAY, DIALECT_CALLS, (uint64_t)value);
}

static void read_byte_list(const struct call *call)
{
	struct bytes bytes = { .count = 0 };
	enum call_role role = call->kind.role;

	if (!append_bytes(call->parser, call->arguments, &bytes))
		return;
	if (!bytes.count || (role == CALL_PACKET && bytes.count > 1))
		refuse_arguments(call);
	else if (role == CALL_TYPED)
		emit_dsi_packet(call->parser, call->at, call->kind.dialect, bytes.data[0],
				bytes.data + 1, bytes.count - 1);
	else if (role == CALL_PACKET)
		emit(call->parser, call->at, OP_PACKET, call->kind.dialect, bytes.data[0]);
	else if (role == CALL_COUNTED && bytes.count != call->kind.detail + 1)
		emit_count_error(call->parser, call->at, call->kind.detail, bytes.count - 1);
	else
		emit_bytes(call->parser, call->at, role == CALL_SSD_SEND ? OP_SSD_SEND : OP_COMMAND,
			   call->kind.dialect, bytes.data, bytes.count);
}

static void read_known(struct call *call)
{
	char text[EXCERPT_BYTES];

	skip_handle(call);
	switch (call->kind.role) {
	case CALL_DATA:
		read_data(call);
		break;
	case CALL_FLAGGED:
		read_flagged(call);
		break;
	case CALL_FIFO:
	case CALL_BUFFER:
		read_buffer(call);
		break;
	case CALL_NAMED:
		read_named(call);
		break;
	case CALL_WAIT:
	case CALL_DELAY:
		read_wait(call);
		break;
	case CALL_BRIDGE:
		emit_note(call->parser, call->at, "%s() sets up the bridge, not the panel: no step",
			  excerpt(call->name, text));
		break;
	case CALL_IGNORED:
		break;
	default:
		read_byte_list(call);
	}
}

static void emit_use(const struct call *call, const char *name, enum op_kind otherwise)
{
	struct span whole = { call->name.begin, call->arguments.end + 1 };
	char text[EXCERPT_BYTES];
	struct op *op = emit_text(call->parser, call->at, OP_USE, "%s", excerpt(whole, text));

	if (!op)
		return;
	op->name = name;
	op->otherwise = otherwise;
	op->conditional = call->at->doubt_line || is_conditional(call->parser, call->at);
	call->parser->section->has_errors |= otherwise == OP_ERROR;
}

/* It may be a function of this file, a call that sends one of its tables, or a write. */
static const struct token *read_unknown(const struct call *call)
{
	const struct token *after = call->arguments.end + 1;
	const char *target = call->name.end[-1].text;
	bool has_hex = false, only_values = call->arguments.begin < call->arguments.end;
	bool has_value = false, sends_array = false;
	enum op_kind otherwise = OP_TEXT;
	char name[NAME_BYTES];

	for (const struct token *at = call->arguments.begin; at < call->arguments.end;
	     at = group_end(at) + 1) {
		const struct symbol *symbol =
			at->kind == TOKEN_WORD ? symbol_find(call->parser, at->text) : NULL;

		/* A call within the arguments has to be looked at by itself. */
		if (is_mark(at, '(') && at[-1].kind == TOKEN_WORD &&
		    classify_call(call->parser, (struct span){ at - 1, at }).role != CALL_UNKNOWN)
			return NULL;
		has_hex |= at->looks_hex || (is_mark(at, '{') && at[1].looks_hex);
		has_value |= at->has_value;
		only_values &= at->has_value || is_mark(at, ',');
		sends_array |= symbol && symbol->array;
		if (symbol && symbol->section && symbol->section->has_rows && !is_mark(at + 1, '['))
			target = at->text;
	}
	if (!has_hex && !is_mark(after, ';') && call->parser->section == &call->parser->top)
		return NULL;
	plain_name(call->name, name);
	if (names_a_pin(name) && (!has_hex || text_has_any(name, "gpio|pin|digital")))
		otherwise = OP_POWER;
	else if (text_has_any(name, "print|debug|dbg|deverr|devinfo|log|memset|clear|fill"))
		otherwise = OP_TEXT;
	else if (has_hex || sends_array || strstr(name, "mipidsidcs") ||
		 (has_value && text_has_any(name, "writ|send|cmd|delay|sleep|wait")))
		otherwise = OP_ERROR;
	else if (only_values || (call->arguments.begin < call->arguments.end &&
				 text_has_any(name, "writ|send|cmd")))
		otherwise = OP_SUSPECT;
	emit_use(call, target, otherwise);
	return after;
}

/* "Delay (No Limit)" and "Write data (note 1)" are prose. */
static bool looks_like_code(const struct call *call)
{
	const struct token *opener = call->name.end;

	return is_mark(group_end(opener) + 1, ';') || opener[1].looks_hex || !opener->spaced ||
	       (opener[1].kind == TOKEN_WORD && strchr("0123456789", opener[1].text[0]) &&
		call->name.end - call->name.begin <= 2);
}

const struct token *read_call(struct parser *parser, struct span name)
{
	struct call call = { .parser = parser, .name = name, .at = name.begin };
	char text[EXCERPT_BYTES];

	if (!looks_like_code(&call))
		return NULL;
	call.kind = classify_call(parser, name);
	call.arguments = inside(name.end);
	if (call.kind.role == CALL_UNKNOWN)
		return name.end->to_closer ? read_unknown(&call) : NULL;
	if (!name.end->to_closer) {
		emit_error(parser, call.at, "%s( is not closed; is the end of the line lost?",
			   excerpt(name, text));
		return line_end(name.end);
	}
	read_known(&call);
	return call.arguments.end + 1;
}
