/*
 * Turns complaints into messages. A whole datasheet is mostly prose, so text that was not
 * understood counts by where it stands: among the steps, near them, or elsewhere.
 */
#include <limits.h>
#include <string.h>

#include "clients/panel-import/parser.h"

#define ADJACENT_LINES 3
#define NEAR_LINES 12

struct extent {
	unsigned int first_line, last_line;
};

static bool is_within(struct extent extent, unsigned int line, unsigned int margin)
{
	return line + margin >= extent.first_line && line <= extent.last_line + margin;
}

static void report(struct import *import, const struct op *op, struct extent steps)
{
	enum op_kind kind = op->kind == OP_USE ? op->otherwise : op->kind;
	bool is_call = op->kind == OP_USE;

	/* A damaged first or last line lies just outside the steps that were understood. */
	if (kind == OP_SUSPECT && is_within(steps, op->line, ADJACENT_LINES))
		kind = OP_ERROR;
	if (kind == OP_ERROR && is_call)
		import_error(
			import, op->line,
			"\"%s\" looks like a write or a delay but is not known; say what it does "
			"with --call NAME=command, data, wait-ms or ignore",
			op->text);
	else if (kind == OP_ERROR && op->kind == OP_SUSPECT)
		import_error(import, op->line, NOT_UNDERSTOOD_FORMAT, op->text);
	else if (kind == OP_ERROR || kind == OP_NOTE)
		import_report(import, op->line, kind == OP_ERROR, "%s", op->text);
	else if (kind == OP_POWER && is_within(steps, op->line, NEAR_LINES))
		import_note(import, op->line,
			    "\"%s\" is no step: power and reset belong to the profile's signals",
			    op->text);
	else if (kind == OP_SUSPECT &&
		 (is_within(steps, op->line, NEAR_LINES) || strstr(op->text, " 0x")))
		import_note(import, op->line, "\"%s\" is outside the sequence and is skipped",
			    op->text);
	else if (kind == OP_TEXT && is_within(steps, op->line, is_call ? NEAR_LINES : 0))
		import_note(import, op->line, "\"%s\" is no step and is skipped", op->text);
}

void report_remarks(struct parser *parser, const struct op_list *list)
{
	struct extent steps = { UINT_MAX, 0 };

	for (size_t i = 0; i < list->count; i++) {
		if (list->ops[i]->kind < OP_USE) {
			steps.first_line = MIN(steps.first_line, list->ops[i]->line);
			steps.last_line = MAX(steps.last_line, list->ops[i]->line);
		}
	}
	for (size_t i = 0; i < list->count; i++)
		if (list->ops[i]->kind >= OP_USE)
			report(parser->import, list->ops[i], steps);
}
