/* Questions about tokens and names that every reader asks. */
#include <ctype.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>

#include "clients/panel-import/parser.h"

#define MAX_NESTING 64
/* A closing bracket looks past this many unclosed ones for its partner. */
#define MAX_UNCLOSED 4

static char lower(char character)
{
	return (char)(character >= 'A' && character <= 'Z' ? character - 'A' + 'a' : character);
}

/* What follows the list's first word in `text`, or NULL if `text` does not start with it. */
static const char *after_word(const char *text, const char *words)
{
	for (; *words && *words != '|'; words++, text++)
		if (lower(*text) != *words)
			return NULL;
	return text;
}

static const char *next_word(const char *words)
{
	words = strchr(words, '|');
	return words ? words + 1 : NULL;
}

bool text_is_any(const char *text, const char *words)
{
	for (; words; words = next_word(words)) {
		const char *rest = after_word(text, words);

		if (rest && !*rest)
			return true;
	}
	return false;
}

bool text_has_any(const char *text, const char *parts)
{
	for (; parts; parts = next_word(parts))
		for (const char *at = text; *at; at++)
			if (after_word(at, parts))
				return true;
	return false;
}

bool text_ends_with(const char *text, const char *end)
{
	size_t length = strlen(text), end_length = strlen(end);

	return length >= end_length && after_word(text + length - end_length, end);
}

bool is_word(const struct token *token, const char *words)
{
	return token->kind == TOKEN_WORD && text_is_any(token->text, words);
}

const struct token *line_end(const struct token *token)
{
	do
		token++;
	while (!ends_line(token));
	return token;
}

/* Pairs always nest, so that a walk over a group's own tokens never strays into another's. */
void match_brackets(struct parser *parser)
{
	static const char openers[] = "([{", closers[] = ")]}";
	struct token *open[MAX_NESTING];
	size_t depth = 0;

	for (struct token *token = parser->tokens + 1; token->kind != TOKEN_END; token++) {
		const char *closer = strchr(closers, token->text[0]);

		if (token->kind != TOKEN_MARK)
			continue;
		if (strchr(openers, token->text[0])) {
			/* Prose leaves brackets open for good; no code nests this deep. */
			depth %= MAX_NESTING;
			open[depth++] = token;
		}
		while (is_mark(token, ';') && depth && !is_mark(open[depth - 1], '{') &&
		       !is_word(open[depth - 1] - 1, "for"))
			depth--;
		for (size_t i = 1; closer && i <= MIN(depth, MAX_UNCLOSED); i++) {
			if (is_mark(open[depth - i], openers[closer - closers])) {
				depth -= i;
				open[depth]->to_closer = (unsigned int)(token - open[depth]);
				break;
			}
		}
	}
}

bool next_item(struct span *rest, struct span *item)
{
	const struct token *at = rest->begin;

	if (at >= rest->end)
		return false;
	while (at < rest->end && !is_mark(at, ','))
		at = group_end(at) + 1;
	*item = (struct span){ rest->begin, MIN(at, rest->end) };
	rest->begin = at < rest->end ? at + 1 : rest->end;
	return true;
}

const char *plain_name(struct span span, char name[NAME_BYTES])
{
	size_t length = 0;

	span.end = span.begin + MIN(span.end - span.begin, NAME_BYTES);
	for (const struct token *token = span.begin; token < span.end; token++)
		for (const char *at = token->text; *at && length < NAME_BYTES - 1; at++)
			if (isalnum((unsigned char)*at))
				name[length++] = lower(*at);
	name[length] = '\0';
	return name;
}

const char *excerpt(struct span span, char text[EXCERPT_BYTES])
{
	const char *limit = text + EXCERPT_BYTES - sizeof(" ...");
	char *out = text;

	for (const struct token *token = span.begin; token < span.end; token++) {
		size_t length = strnlen(token->text, EXCERPT_BYTES);

		if (token->spaced && out > text)
			*out++ = ' ';
		if (out + length > limit) {
			out = stpcpy(out, "...");
			break;
		}
		/* No control characters for the terminal, nor the lead byte of the C1 ones. */
		for (const unsigned char *at = (const unsigned char *)token->text; *at; at++) {
			bool is_c1 = at[0] == 0xC2 && at[1] >= 0x80 && at[1] < 0xA0;

			*out++ = (char)(is_c1 || iscntrl(*at) ? '?' : *at);
			at += is_c1;
		}
	}
	*out = '\0';
	return text;
}

int hex_byte(const char *text)
{
	bool prefixed = text[0] == '0' && lower(text[1]) == 'x';
	const char *digits = prefixed ? text + 2 : text;

	if (!isxdigit((unsigned char)digits[0]))
		return -1;
	if (!(prefixed && !digits[1]) &&
	    (!isxdigit((unsigned char)digits[1]) ||
	     (digits[2] && (prefixed || lower(digits[2]) != 'h' || digits[3]))))
		return -1;
	return (int)strtol(digits, NULL, 16);
}

static int compare_symbols(const void *left, const void *right)
{
	return strcmp(((const struct symbol *)left)->name, ((const struct symbol *)right)->name);
}

struct symbol *symbol_find(const struct parser *parser, const char *name)
{
	struct symbol key = { .name = name };
	struct symbol *const *found = tfind(&key, &parser->symbols, compare_symbols);

	return found ? *found : NULL;
}

struct symbol *symbol_add(struct parser *parser, const char *name)
{
	struct symbol *symbol = symbol_find(parser, name);

	if (symbol)
		return symbol;
	symbol = import_alloc(parser->import, sizeof(*symbol));
	if (!symbol)
		return NULL;
	symbol->name = name;
	if (tsearch(symbol, &parser->symbols, compare_symbols))
		return symbol;
	parser->import->out_of_memory = true;
	return NULL;
}

static void leave_to_arena(void *symbol)
{
	(void)symbol;
}

void symbols_free(struct parser *parser)
{
	tdestroy(parser->symbols, leave_to_arena);
}
