/* Chooses the init code among a file's functions and tables, and follows its calls. */
#include <stdlib.h>
#include <string.h>

#include "clients/panel-import/parser.h"

#define MAX_CALL_DEPTH 16
#define FORWARD_CALL_LEVELS 3
/* More than a file can hold without calls that multiply its steps. */
#define MAX_OPS (IMPORT_MAX_BYTES + 1)

/* The higher, the likelier that a section is the init code. */
enum rank {
	RANK_NONE,
	RANK_NOT_UNDERSTOOD,
	RANK_COMMANDS,
	RANK_INIT_NOT_UNDERSTOOD,
	RANK_INIT,
	RANK_INIT_TABLE,
};

struct chooser {
	struct parser *parser;
	struct op_list *list;
	size_t visited;
};

static bool is_named_init(const struct section *section)
{
	const char *name = section->name;

	if (text_has_any(name, "deinit|uninit|unprepare|exit|off|post-|pre-"))
		return false;
	return text_has_any(name, "init|prepare|dsi-on-command") || text_ends_with(name, "_on") ||
	       text_ends_with(name, "_enable") || text_is_any(name, "begin|setup");
}

/* Init code also calls functions that draw or switch pins, which are no part of the sequence. */
static struct section *section_used(const struct parser *parser, const struct op *op)
{
	const struct symbol *symbol = op->kind == OP_USE ? symbol_find(parser, op->name) : NULL;
	struct section *section = symbol ? symbol->section : NULL;

	if (!section || text_has_any(op->name, "clear|fill|cls"))
		return NULL;
	if (section->has_commands ||
	    (op->otherwise != OP_POWER && (section->has_errors || section->has_waits)))
		return section;
	return NULL;
}

/* A pass carries the flags up through all calls to earlier functions, and one to a later. */
static void mark_uses(struct parser *parser)
{
	for (struct section *section = &parser->top; section; section = section->next) {
		for (const struct op *op = section->ops; op; op = op->next) {
			struct section *used = section_used(parser, op);

			if (!used || used == section || op->conditional)
				continue;
			section->has_commands |= used->has_commands;
			used->used_by_init |= section->is_init;
		}
	}
}

static void append(struct chooser *chooser, const struct op *op)
{
	struct op_list *list = chooser->list;

	if (list->count == list->capacity) {
		size_t capacity = MAX(2 * list->capacity, 256);
		const struct op **ops = realloc(list->ops, capacity * sizeof(const struct op *));

		if (!ops) {
			chooser->parser->import->out_of_memory = true;
			return;
		}
		list->ops = ops;
		list->capacity = capacity;
	}
	list->ops[list->count++] = op;
}

static void include(struct chooser *chooser, struct section *section, unsigned int depth)
{
	struct import *import = chooser->parser->import;

	section->included = section->being_included = true;
	for (const struct op *op = section->ops; op && chooser->visited <= MAX_OPS; op = op->next) {
		struct section *used = section_used(chooser->parser, op);

		/* A byte takes two characters or more to write out, unless a call repeats it. */
		chooser->visited += depth ? 4 + op->count : 1 + op->count / 2;
		if (chooser->visited > MAX_OPS)
			import_error(import, op->line, "the calls multiply into too many steps");
		else if (!used)
			append(chooser, op);
		else if (op->conditional)
			import_error(import, op->line, CONDITIONAL_TEXT);
		else if (used->has_twin)
			import_error(import, op->line,
				     "\"%.60s\" is defined more than once; choose one with --lines",
				     used->name);
		else if (used->being_included || depth == MAX_CALL_DEPTH)
			import_error(import, op->line, "\"%.60s\" calls itself or nests too deeply",
				     used->name);
		else
			include(chooser, used, depth + 1);
	}
	section->being_included = false;
}

static enum rank rank(const struct parser *parser, const struct section *section)
{
	bool is_init = section->is_init;

	if (section->used_by_init || (section->is_array && section->included))
		return RANK_NONE;
	/* A driver's own init function wraps a table like this in a loop that we cannot follow. */
	if (section->has_commands && is_init && (section->has_rows || section == &parser->top))
		return RANK_INIT_TABLE;
	if (section->has_commands)
		return is_init ? RANK_INIT : RANK_COMMANDS;
	if (section->has_errors)
		return is_init && section != &parser->top ? RANK_INIT_NOT_UNDERSTOOD
							  : RANK_NOT_UNDERSTOOD;
	return RANK_NONE;
}

static void report_candidates(struct parser *parser, enum rank least_rank)
{
	for (struct section *section = &parser->top; section; section = section->next)
		if (rank(parser, section) >= least_rank)
			import_error(parser->import,
				     section->ops ? section->ops->line : section->line,
				     "\"%.60s\" is one of several sequences; choose with --section "
				     "NAME[,NAME] or --lines FIRST-LAST",
				     section->name);
}

static bool include_likeliest(struct chooser *chooser)
{
	struct parser *parser = chooser->parser;
	struct section *best = &parser->top;
	enum rank best_rank = RANK_NONE;
	size_t ties = 0;

	for (struct section *section = &parser->top; section; section = section->next) {
		enum rank section_rank = rank(parser, section);

		if (section_rank > best_rank) {
			best = section;
			best_rank = section_rank;
			ties = 0;
		} else if (section_rank == best_rank && section_rank) {
			ties++;
		}
	}
	/* Loose writes beside an init function may belong to it or not. */
	for (const struct section *section = best->next; section && best == &parser->top;
	     section = section->next)
		ties += rank(parser, section) == RANK_INIT;
	if (ties && best->has_commands) {
		report_candidates(parser, MIN(best_rank, RANK_INIT));
		return false;
	}
	/* Where nothing is understood, every complaint helps. */
	for (struct section *section = &parser->top; section; section = section->next)
		if (section == best || (ties && rank(parser, section) == best_rank))
			include(chooser, section, 0);
	return true;
}

static bool include_named(struct chooser *chooser, const char *name)
{
	struct parser *parser = chooser->parser;
	const struct symbol *symbol = symbol_find(parser, name);
	struct section *section = symbol && symbol->section ? symbol->section : NULL;

	if (!section && strcmp(name, parser->top.name) == 0)
		section = &parser->top;
	if (section && !section->has_twin) {
		include(chooser, section, 0);
		return true;
	}
	import_error(parser->import, 0,
		     section ? "\"%.60s\" is defined more than once; choose one with --lines"
			     : "no function, table or property is named \"%.60s\"",
		     name);
	report_candidates(parser, RANK_COMMANDS);
	return false;
}

void choose_ops(struct parser *parser, struct op_list *list)
{
	const char *const *names = parser->options->sections;
	struct chooser chooser = { .parser = parser, .list = list };
	bool by_name = names && *names, chosen = true;

	for (struct section *section = &parser->top; section; section = section->next)
		section->is_init = section == &parser->top || is_named_init(section);
	for (int pass = 0; pass < FORWARD_CALL_LEVELS; pass++)
		mark_uses(parser);
	for (; by_name && *names; names++)
		chosen &= include_named(&chooser, *names);
	if (!(by_name ? chosen : include_likeliest(&chooser)))
		return;
	/* Stray text counts against any choice that the user did not make. */
	for (const struct op *op = parser->top.ops; op && !parser->top.included; op = op->next)
		if (op->kind == OP_TEXT ||
		    (!by_name && (op->kind == OP_ERROR || op->otherwise == OP_ERROR)))
			append(&chooser, op);
		else if (op->kind == OP_WAIT || op->kind == OP_DELAY || op->kind == OP_DATA)
			import_report(parser->import, op->line, !by_name,
				      "this step is outside the imported function or table; move "
				      "it in or "
				      "comment it out");
	for (const struct section *section = parser->top.next; section; section = section->next)
		if (!section->included && (section->has_commands || section->has_errors))
			import_note(parser->import, section->line, "\"%.60s\" is left out%s",
				    section->name,
				    section->has_commands ? "; --section imports it" : "");
}
