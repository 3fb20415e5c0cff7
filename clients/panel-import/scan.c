/* Walks over the tokens, follows the structure of C, and offers each statement to the readers. */
#include <string.h>

#include "clients/panel-import/call_names.h"

#define MAX_NAME_TOKENS 12
#define MAX_COMPLAINTS 50000
#define TYPE_WORDS                                                                         \
	"void|unsigned|signed|char|int|short|long|const|struct|static|u8|u16|u32|uint8_t|" \
	"uint16_t|uint32_t|uint8|uint16|uchar|uint|byte|bool"

struct scanner {
	struct parser *parser;
	const struct token *leftover; /* where the text starts that no reader has taken */
	const struct token *function_end, *table_end;
	struct section *around_table;
};

const char *assigned_name(struct parser *parser, const struct token *equals)
{
	const struct token *end = equals, *begin;
	char *name = import_alloc(parser->import, NAME_BYTES);

	/* Back over "[8] PROGMEM". */
	for (const struct token *at = equals - 1;
	     at->kind != TOKEN_END && at->line == equals[-1].line && equals - at < MAX_NAME_TOKENS;
	     at--)
		if (is_mark(at, '[') && (group_end(at) + 1 == end || group_end(at) + 2 == end))
			end = at;
	if (!name || end[-1].kind != TOKEN_WORD)
		return "unnamed";
	/* A device tree's names hold commas and dashes. */
	for (begin = end - 1;
	     !begin->spaced && !begin[-1].spaced && end - begin < 2 * MAX_NAME_TOKENS &&
	     (is_mark(begin - 1, '-') || is_mark(begin - 1, ',')) && begin[-2].kind == TOKEN_WORD;)
		begin -= 2;
	for (; begin < end; begin++)
		strncat(name, begin->text, NAME_BYTES - 1 - strlen(name));
	return name;
}

/* The words before a parenthesis: several where a PDF has lost the underscores between them. */
static const struct token *name_end(const struct token *begin)
{
	const struct token *at = begin;

	if (is_word(begin, "return|else|do"))
		return NULL;
	while (at->kind == TOKEN_WORD && !at->looks_hex && at - begin < MAX_NAME_TOKENS) {
		at++;
		if (is_mark(at, '('))
			return at->starts_line && !at[1].has_value ? NULL : at;
		if (is_mark(at, '.') && !at->spaced && !at[1].spaced)
			at++;
		if (at->starts_line)
			break;
	}
	return NULL;
}

/* One loop that calls nothing takes a time that only the vendor's processor knows. */
static bool is_counting_loop(struct span body)
{
	unsigned int loops = 0;

	for (const struct token *token = body.begin; token < body.end; token++) {
		if (is_word(token, "for|while"))
			loops++;
		else if (token->kind == TOKEN_WORD && is_mark(token + 1, '(') &&
			 !text_has_any(token->text, "nop"))
			return false;
	}
	return loops == 1;
}

static const struct token *read_definition(struct scanner *scanner, struct span name,
					   const struct token *body)
{
	struct parser *parser = scanner->parser;
	enum call_role role = classify_call(parser, name).role;

	if (body->to_closer && role != CALL_UNKNOWN) {
		if (role == CALL_DELAY && is_counting_loop(inside(body)))
			parser->loop_delay_line = body->line;
		emit_note(parser, name.begin,
			  "the definition of %.40s() is not imported; its calls are",
			  name.end[-1].text);
		return group_end(body) + 1;
	}
	open_section(parser, name.begin, name.end[-1].text);
	scanner->function_end = body->to_closer ? group_end(body) : NULL;
	return body + 1;
}

/* What an `if`, `else` or loop governs: a block, or one statement. */
static void enter_conditional(struct parser *parser, const struct token *body)
{
	const struct token *end = body;

	if (parser->conditional_end && body < parser->conditional_end)
		return;
	while (end->kind != TOKEN_END && !is_mark(end, ';') && !is_mark(end, '{') &&
	       end->line <= body->line + 1)
		end = group_end(end) + 1;
	parser->conditional_begin = body;
	parser->conditional_end = group_end(end);
}

/* The last token of a block, or of a short statement that holds no `if`; else NULL. */
static const struct token *branch_end(const struct token *body)
{
	const struct token *at = body;

	if (is_mark(body, '{'))
		return body->to_closer ? group_end(body) : NULL;
	for (int i = 0; i < MAX_NAME_TOKENS && at->kind != TOKEN_END && !is_word(at, "if"); i++) {
		if (is_mark(at, ';'))
			return at;
		at = group_end(at) + 1;
	}
	return NULL;
}

static void decide_else(struct parser *parser, const struct token *at, bool taken)
{
	struct token *token = &parser->tokens[at - parser->tokens];

	if (!is_word(token, "else"))
		return;
	token->taken = taken;
	token->not_taken = !taken;
}

/* `if (ROTATION == 1)` on a macro is decided like an #if. */
static const struct token *read_control(struct parser *parser, const struct token *keyword)
{
	const struct token *body = group_end(keyword + 1) + 1, *end = branch_end(body);
	int64_t holds = 0;

	if (!end || !is_word(keyword, "if") || is_conditional(parser, keyword) ||
	    !(keyword[-1].not_taken || evaluate(inside(keyword + 1), &holds))) {
		enter_conditional(parser, body);
		return NULL;
	}
	decide_else(parser, end + 1, !holds && !keyword[-1].not_taken);
	return holds ? body : end + 1;
}

static const struct token *read_else(struct parser *parser, const struct token *at)
{
	if (at->taken || (is_word(at + 1, "if") && at->not_taken))
		return at + 1;
	if (at->not_taken && branch_end(at + 1))
		return branch_end(at + 1) + 1;
	if (is_mark(at - 1, ';') || is_mark(at - 1, '}'))
		enter_conditional(parser, at + 1);
	return NULL;
}

static bool is_declaration(struct span name)
{
	bool has_type = name.end - name.begin > 1 && (is_word(name.begin, TYPE_WORDS "|extern") ||
						      text_ends_with(name.begin->text, "_t"));

	return name.end->to_closer && !name.end[1].has_value &&
	       (has_type || is_word(name.end + 1, TYPE_WORDS));
}

static const struct token *read_named(struct scanner *scanner, const struct token *at)
{
	struct parser *parser = scanner->parser;
	struct span name = { at, name_end(at) };
	const struct token *after;

	if (!name.end)
		return NULL;
	after = group_end(name.end) + 1;
	if (is_word(name.end - 1, "if|for|while|switch"))
		return name.end->to_closer && name.end == at + 1 ? read_control(parser, at) : NULL;
	if (name.end->to_closer && is_mark(after, '{') && parser->section == &parser->top &&
	    !name.end[1].has_value)
		return read_definition(scanner, name, after);
	if (is_declaration(name))
		return after;
	return read_call(parser, name);
}

static const struct token *read_assignment(struct scanner *scanner, const struct token *equals)
{
	struct parser *parser = scanner->parser;
	const struct token *brace = equals + 1, *next = read_property(parser, equals);

	if (next || !is_mark(brace, '{'))
		return next;
	next = read_array(parser, equals);
	if (next || scanner->around_table || is_mark(brace + 1, '.'))
		return next;
	scanner->around_table = open_section(parser, equals, assigned_name(parser, equals));
	scanner->table_end = brace->to_closer ? group_end(brace) : NULL;
	return brace + 1;
}

static const struct token *read_statement(struct scanner *scanner, const struct token *at)
{
	struct parser *parser = scanner->parser;
	bool starts_statement = at == scanner->leftover || at[-1].kind != TOKEN_WORD;
	const struct token *next;

	if (at->kind == TOKEN_BYTES)
		return read_python_bytes(parser, at);
	if (is_mark(at, '{'))
		return read_row(parser, at);
	if (is_mark(at, '='))
		return read_assignment(scanner, at);
	if (is_mark(at, '-'))
		return read_fbtft(parser, at);
	if (is_word(at, "else"))
		return read_else(parser, at);
	next = read_line(parser, at, starts_statement);
	if (next || at->kind != TOKEN_WORD)
		return next;
	if (at->starts_line || is_mark(at - 1, '['))
		next = read_hex_lines(parser, at);
	return next ? next : read_named(scanner, at);
}

static void flush_leftover(struct scanner *scanner, const struct token *end)
{
	if (scanner->leftover < end)
		report_leftover(scanner->parser, (struct span){ scanner->leftover, end });
	scanner->leftover = end;
}

static void close_sections(struct scanner *scanner, const struct token *at)
{
	struct parser *parser = scanner->parser;

	if (scanner->table_end && at >= scanner->table_end) {
		flush_leftover(scanner, at);
		parser->section = scanner->around_table;
		scanner->table_end = NULL;
		scanner->around_table = NULL;
	}
	if (scanner->function_end && at >= scanner->function_end) {
		flush_leftover(scanner, at);
		parser->section = &parser->top;
		scanner->function_end = NULL;
	}
}

void scan(struct parser *parser)
{
	const struct token *at = parser->tokens + 1;
	struct scanner scanner = { .parser = parser, .leftover = at };

	parser->has_rxx = has_rxx_lines(at);
	while (at->kind != TOKEN_END && !parser->import->out_of_memory) {
		const struct token *next;

		if (parser->complaint_count > MAX_COMPLAINTS) {
			import_error(
				parser->import, at->line,
				"too much is not understood to read on; cut out the init code");
			return;
		}
		close_sections(&scanner, at);
		if (at->starts_line)
			flush_leftover(&scanner, at);
		next = read_statement(&scanner, at);
		if (next) {
			/* What stands before an `=` is the name of what was read. */
			if (!is_mark(at, '='))
				flush_leftover(&scanner, at);
			scanner.leftover = next;
		}
		at = next ? next : at + 1;
	}
	flush_leftover(&scanner, at);
}
