/* Adds operations to the present section. */
#include <stdarg.h>
#include <string.h>

#include "clients/panel-import/parser.h"

static struct op *add_op(struct parser *parser, const struct token *at, enum op_kind kind,
			 size_t extra_bytes)
{
	struct section *section = parser->section;
	struct op *op = import_alloc(parser->import, sizeof(*op) + extra_bytes);

	if (!op)
		return NULL;
	op->kind = kind;
	op->line = at->line;
	*(section->last_op ? &section->last_op->next : &section->ops) = op;
	section->last_op = op;
	section->has_errors |= kind == OP_ERROR;
	parser->complaint_count += kind == OP_ERROR;
	section->has_waits |= kind == OP_WAIT || kind == OP_DELAY;
	return op;
}

struct op *emit_text(struct parser *parser, const struct token *at, enum op_kind kind,
		     const char *format, ...)
{
	char text[ERROR_MESSAGE_BYTES];
	va_list arguments;
	struct op *op;

	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	op = add_op(parser, at, kind, strlen(text) + 1);
	if (op)
		op->text = memcpy(op->bytes, text, strlen(text) + 1);
	return op;
}

bool is_decided(struct parser *parser, const struct token *at)
{
	struct token directive = { .line = at->doubt_line };

	if (!at->doubt_line)
		return true;
	if (parser->section->doubt_line != at->doubt_line)
		emit_error(parser, &directive,
			   "the file does not say whether this condition holds, and line %u "
			   "depends on it; pass --define NAME[=VALUE] or --undefine NAME",
			   at->line);
	parser->section->doubt_line = at->doubt_line;
	return false;
}

/* Whether a step here is certain to run, and to run once. */
static bool is_certain(struct parser *parser, const struct token *at)
{
	if (!is_decided(parser, at))
		return false;
	if (is_conditional(parser, at)) {
		emit_error(parser, at, CONDITIONAL_TEXT);
	} else if (parser->section->ended && parser->section == &parser->top) {
		emit_error(parser, at,
			   "this follows the table's end marker; choose one table with --lines");
	} else if (parser->section->ended) {
		emit_note(parser, at, "left out: it follows the table's end marker");
	} else {
		return true;
	}
	return false;
}

struct op *emit_bytes(struct parser *parser, const struct token *at, enum op_kind kind,
		      enum dialect dialect, const uint8_t *bytes, size_t count)
{
	bool starts_command = kind == OP_COMMAND || kind == OP_SSD_SEND;
	struct op *op;

	parser->section->has_commands |= starts_command || kind == OP_PACKET;
	if (starts_command && (count == 0 || count > STEP_MAX_BYTES)) {
		emit_error(parser, at, count ? TOO_LONG_TEXT : "this write has no command byte");
		return NULL;
	}
	op = is_certain(parser, at) ? add_op(parser, at, kind, count) : NULL;
	if (!op)
		return NULL;
	op->dialect = dialect;
	op->count = count;
	if (count)
		memcpy(op->bytes, bytes, count);
	if (starts_command || kind == OP_WAIT || kind == OP_DELAY)
		parser->rxx_line = 0;
	return op;
}

struct op *emit(struct parser *parser, const struct token *at, enum op_kind kind,
		enum dialect dialect, uint64_t value)
{
	struct op *op = emit_bytes(parser, at, kind, dialect, NULL, 0);

	if (op)
		op->value = value;
	return op;
}

void emit_data(struct parser *parser, const struct token *at, enum dialect dialect, uint64_t value,
	       unsigned int width)
{
	struct op *op = emit(parser, at, OP_DATA, dialect, value);

	if (!op)
		return;
	op->width = width;
	op->padded = at->looks_hex && strlen(at->text) == strlen("0x0000");
}

void emit_wait_ms(struct parser *parser, const struct token *at, uint64_t wait_ms)
{
	if (wait_ms)
		emit(parser, at, OP_WAIT, DIALECT_STEPS, wait_ms * US_PER_MS);
}

void emit_count_error(struct parser *parser, const struct token *at, int64_t stated, size_t found)
{
	parser->section->has_commands = true;
	emit_error(parser, at, COUNT_FORMAT, (long long)stated, found);
}

struct section *open_section(struct parser *parser, const struct token *at, const char *name)
{
	struct section *previous = parser->section;
	struct section *section = import_alloc(parser->import, sizeof(*section));
	struct symbol *symbol = symbol_add(parser, name);

	if (!section || !symbol)
		return previous;
	section->name = name;
	section->line = at->line;
	section->has_twin = symbol->section;
	symbol->section = section;
	parser->last_section->next = section;
	parser->last_section = parser->section = section;
	return previous;
}
