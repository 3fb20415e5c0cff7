/*
 * Gives macros and constants their values, and drops dead #if branches and the page headers that
 * interrupt a list. A name that the file does not define may be defined in a header that we do not
 * see, so both branches of a condition on it are kept, and marked as doubtful.
 */
#include <ctype.h>
#include <string.h>

#include "clients/panel-import/parser.h"

#define MAX_CONDITIONS 32

struct condition {
	bool live, settled; /* this branch counts; no later one can */
	unsigned int doubt_line;
};

struct preprocessor {
	struct parser *parser;
	struct token *out;
	struct condition conditions[MAX_CONDITIONS + 1]; /* [0] is the file */
	size_t depth;
	bool in_enum, in_byte_list;
};

static bool is_name(const struct token *token)
{
	return token->kind == TOKEN_WORD && !isdigit((unsigned char)token->text[0]);
}

bool import_define_is_valid(const char *text)
{
	const char *equals = strchr(text, '=');
	uint32_t value;

	return (isalpha((unsigned char)text[0]) || text[0] == '_') &&
	       (!equals || parse_number(equals + 1, &value));
}

static void define_from_options(struct parser *parser, const char *const *list,
				enum macro_state state)
{
	for (; list && *list; list++) {
		size_t length = strcspn(*list, "=");
		char *name = import_alloc(parser->import, length + 1);
		struct symbol *symbol =
			name ? symbol_add(parser, memcpy(name, *list, length)) : NULL;

		if (!symbol)
			return;
		symbol->macro = state;
		symbol->from_options = true;
		if (!(*list)[length] || !parse_number(*list + length + 1, &symbol->value))
			symbol->value = 1;
	}
}

static void substitute(const struct parser *parser, struct token *token, const struct token *end)
{
	for (; token < end; token++) {
		const struct symbol *symbol =
			is_name(token) ? symbol_find(parser, token->text) : NULL;

		if (symbol && symbol->macro == MACRO_VALUE) {
			token->has_value = true;
			token->value = symbol->value;
		}
		token->looks_hex |= symbol && symbol->macro == MACRO_BYTES;
	}
}

static enum macro_state state_of_text(struct span body)
{
	bool has_hex = false, has_list = false;

	for (const struct token *token = body.begin; token < body.end; token++) {
		has_hex |= token->looks_hex;
		has_list |= is_mark(token, ',') || is_mark(token, ';');
	}
	return has_hex && has_list ? MACRO_BYTES : MACRO_TEXT;
}

/* A NULL body undefines the name. */
static void define(struct preprocessor *state, const struct token *name, struct span body)
{
	struct symbol *symbol = is_name(name) ? symbol_add(state->parser, name->text) : NULL;
	int64_t value;

	if (!symbol || symbol->from_options)
		return;
	if (state->conditions[state->depth].doubt_line) {
		symbol->macro = MACRO_UNKNOWN;
	} else if (!body.begin) {
		symbol->macro = MACRO_UNDEFINED;
	} else if (evaluate(body, &value) && value >= 0) {
		symbol->macro = MACRO_VALUE;
		symbol->value = (uint32_t)value;
	} else {
		symbol->macro = state_of_text(body);
	}
}

/* `const uint8_t NAME = 0x11;`, Python's `NAME = const(0x11)` and the members of an enum. */
static void define_constants(struct preprocessor *state, const struct token *token,
			     const struct token *end)
{
	bool constant = false;

	for (; token < end; token++) {
		const struct token *stop = token + 1;

		state->in_enum = (state->in_enum || is_word(token, "enum")) &&
				 !is_mark(token, '}') && !is_mark(token, ';');
		constant = (constant || is_word(token, "const|constexpr")) && !is_mark(token, ';');
		if (!is_mark(token, '=') || !is_name(token - 1) ||
		    !(constant || state->in_enum || is_word(stop, "const")))
			continue;
		while (stop < end && !(stop->kind == TOKEN_MARK && strchr(",;{}=", stop->text[0])))
			stop++;
		define(state, token - 1, (struct span){ token + 1, stop });
	}
}

/* 1, 0, or -1 if the file does not say. */
static int is_defined(const struct parser *parser, const struct token *name)
{
	const struct symbol *symbol = symbol_find(parser, name->text);

	if (!symbol || symbol->macro == MACRO_UNKNOWN)
		return strcmp(name->text, "__cplusplus") == 0 ? 0 : -1;
	return symbol->macro != MACRO_UNDEFINED;
}

static int test_expression(const struct parser *parser, struct token *begin,
			   const struct token *end)
{
	struct token *out = begin;
	int64_t value;

	for (const struct token *token = begin; token < end; token++) {
		bool asks = is_word(token, "defined");
		size_t brackets = asks && is_mark(token + 1, '(');
		const struct token *name = token + asks + brackets;
		int defined = name < end && is_name(name) ? is_defined(parser, name) : -1;

		if (asks && defined < 0)
			return -1;
		*out = *token;
		if (asks || defined == 0) {
			out->has_value = true;
			out->value = (uint32_t)defined;
		}
		out++;
		token = name + brackets;
	}
	return evaluate((struct span){ begin, out }, &value) ? value != 0 : -1;
}

static int test(const struct parser *parser, struct token *directive, const struct token *end)
{
	int defined;

	if (text_is_any(directive->text, "else"))
		return 1;
	if (text_is_any(directive->text, "if|elif"))
		return test_expression(parser, directive + 1, end);
	defined = is_defined(parser, directive + 1);
	if (text_is_any(directive->text, "ifdef"))
		return defined;
	/* An include guard, or a default. */
	if (defined < 0 && end->kind == TOKEN_DIRECTIVE && text_is_any(end->text, "define") &&
	    strcmp(end[1].text, directive[1].text) == 0)
		return 1;
	return defined < 0 ? -1 : !defined;
}

static void read_conditional(struct preprocessor *state, struct token *directive,
			     const struct token *end)
{
	struct condition *condition = &state->conditions[state->depth];
	bool opens = text_is_any(directive->text, "if|ifdef|ifndef");
	int result;

	if (opens ? state->depth == MAX_CONDITIONS : state->depth == 0) {
		import_error(state->parser->import, directive->line, "this #%s %s", directive->text,
			     opens ? "is nested too deeply" : "has no #if; paste that line too");
		return;
	}
	if (text_is_any(directive->text, "endif")) {
		state->depth--;
		return;
	}
	if (opens) {
		condition[1] = (struct condition){ .settled = !condition->live,
						   .doubt_line = condition->doubt_line };
		condition = &state->conditions[++state->depth];
	}
	result = condition->settled ? 0 : test(state->parser, directive, end);
	condition->live = result != 0;
	condition->settled |= result > 0;
	if (result < 0 && !condition->doubt_line)
		condition->doubt_line = directive->line;
}

static void read_directive(struct preprocessor *state, struct token *directive,
			   const struct token *end)
{
	const struct token *name = directive + 1;

	if (!text_is_any(directive->text, "define|undef"))
		read_conditional(state, directive, end);
	else if (name < end && state->conditions[state->depth].live)
		define(state, name,
		       (struct span){ text_is_any(directive->text, "undef") ? NULL : name + 1,
				      end });
}

/* Words side by side, or a ruler: nothing that a list of values could hold. */
static bool is_prose(struct span line)
{
	bool has_sentence = false, is_ruler = line.end - line.begin >= 3;

	for (const struct token *token = line.begin; token < line.end; token++) {
		bool is_mark = token->kind == TOKEN_MARK;

		if (token->looks_hex || token->kind == TOKEN_BYTES ||
		    (is_mark && strchr("{}[];", token->text[0])) ||
		    text_has_any(token->text, "delay|wait|sleep|mipi|write|command|cmd"))
			return false;
		if (token + 1 < line.end && hex_byte(token->text) >= 0 &&
		    hex_byte(token[1].text) >= 0)
			return false;
		is_ruler &= is_mark && strchr("-=|*", token->text[0]);
		has_sentence |= token->kind == TOKEN_FOREIGN ||
				(token + 1 < line.end && is_name(token) && !token->has_value &&
				 strlen(token->text) > 3 && token[1].kind == TOKEN_WORD);
	}
	return is_ruler ||
	       (has_sentence && !is_mark(line.end - 1, ',') && !is_mark(line.end - 1, ')'));
}

static void keep_line(struct preprocessor *state, struct span line)
{
	const struct token *previous = state->out - 1;
	char text[EXCERPT_BYTES];

	if ((state->in_byte_list || previous->kind == TOKEN_BYTES || is_mark(previous, ',')) &&
	    !is_mark(line.begin + 1, '=') && is_prose(line)) {
		emit_text(state->parser, line.begin, OP_TEXT, "%s", excerpt(line, text));
		return;
	}
	for (const struct token *token = line.begin; token < line.end; token++) {
		if (is_mark(token, '[') || is_mark(token, '<'))
			state->in_byte_list = is_mark(state->out - 1, '=');
		else if (token->kind == TOKEN_MARK)
			state->in_byte_list = false;
		*state->out = *token;
		state->out++->doubt_line = state->conditions[state->depth].doubt_line;
	}
}

void preprocess(struct parser *parser)
{
	struct preprocessor state = { .parser = parser,
				      .out = parser->tokens + 1,
				      .conditions[0].live = true };
	struct token *line = parser->tokens + 1;

	define_from_options(parser, parser->options->defines, MACRO_VALUE);
	define_from_options(parser, parser->options->undefines, MACRO_UNDEFINED);
	while (line->kind != TOKEN_END) {
		const struct token *end = line_end(line);

		substitute(parser, line, end);
		if (line->kind == TOKEN_DIRECTIVE) {
			read_directive(&state, line, end);
		} else if (state.conditions[state.depth].live) {
			define_constants(&state, line, end);
			if (line_is_wanted(parser, line->line))
				keep_line(&state, (struct span){ line, end });
		}
		line += end - line;
	}
	if (state.depth && !state.conditions[state.depth].live)
		import_error(parser->import, line[-1].line,
			     "the text ends inside a dead #if branch; add the missing #endif");
	*state.out = *line;
}
