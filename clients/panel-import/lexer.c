/* Text into tokens. It serves C, Python, device trees and prose alike, and never refuses any. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "clients/panel-import/parser.h"

#define MULTIPLICATION_SIGN 0xD7

struct lexer {
	struct parser *parser;
	const char *at;
	char *pool; /* where the next token's text goes */
	struct token *next;
	unsigned int line;
	bool starts_line, spaced;
	bool has_endif;
	const char *no_string_before; /* the line has no closing quote up to here */
};

/* Undoes what word processors and Markdown converters do to code. */
static void make_plain(char *text)
{
	const char *in = text;
	char *out = text;

	while (*in) {
		const char *start = in;
		uint32_t plain = text_plain_character(text_next(&in));

		if (plain == MULTIPLICATION_SIGN && out > text && out[-1] == '0' &&
		    (out == text + 1 || !isalnum((unsigned char)out[-2])))
			plain = 'x';
		if (plain == TEXT_INVISIBLE || (plain == '\\' && *in == '_'))
			continue;
		if (plain < 0x80) {
			*out++ = (char)plain;
		} else {
			memmove(out, start, (size_t)(in - start));
			out += in - start;
		}
	}
	*out = '\0';
}

static bool is_word_character(char character)
{
	return isalnum((unsigned char)character) || character == '_';
}

static void add_token(struct lexer *lexer, enum token_kind kind, const char *begin, const char *end)
{
	struct token *token = lexer->next++;
	char *text = lexer->pool;

	lexer->pool = mempcpy(text, begin, (size_t)(end - begin));
	*lexer->pool++ = '\0';
	*token = (struct token){ .text = text,
				 .kind = kind,
				 .line = lexer->line,
				 .starts_line = lexer->starts_line,
				 .spaced = lexer->spaced || lexer->starts_line };
	if (kind == TOKEN_WORD) {
		token->has_value = parse_number(text, &token->value);
		token->looks_hex = strchr("0Oo", text[0]) &&
				   tolower((unsigned char)text[1]) == 'x' &&
				   (text[0] == '0' || strlen(text) == 4);
	}
	lexer->starts_line = lexer->spaced = false;
	lexer->at = end;
}

/* A comment whose end was lost swallows the code after it, up to the end of the next one. */
static void check_comment(struct lexer *lexer, const char *body, const char *end)
{
	const char *second_line = memchr(body, '\n', (size_t)(end - body));
	size_t length = second_line ? (size_t)(end - second_line) : 0;
	bool has_title = body + strspn(body, " \t*") != second_line;

	if (!line_is_wanted(lexer->parser, lexer->line))
		return;
	if (!*end) {
		second_line = body;
		length = (size_t)(end - body);
	} else if (!second_line || !has_title || !memmem(second_line, length, "/*", 2)) {
		return;
	}
	for (size_t i = 0; i + 2 < length; i++) {
		const char *at = second_line + i;

		if (isxdigit((unsigned char)at[2]) && isxdigit((unsigned char)at[1]) &&
		    (strchr("xXR(", at[0]) || (at[0] == ' ' && isdigit((unsigned char)at[1]) &&
					       isspace((unsigned char)at[3])))) {
			import_error(lexer->parser->import, lexer->line,
				     "this comment has lost its end and hides what may be writes; "
				     "close it with */");
			return;
		}
	}
}

static void skip_block_comment(struct lexer *lexer)
{
	const char *end = lexer->at + 2;

	while (*end && !(end[0] == '*' && end[1] == '/'))
		end++;
	check_comment(lexer, lexer->at + 2, end);
	for (; lexer->at < end; lexer->at++) {
		lexer->line += *lexer->at == '\n';
		lexer->starts_line |= *lexer->at == '\n';
	}
	lexer->at += *end ? 2 : 0;
	lexer->spaced = true;
}

/* "# if you need ..." is a comment, unless the file has conditionals. */
static void read_hash(struct lexer *lexer)
{
	const char *word = lexer->at + 1 + strspn(lexer->at + 1, " \t"), *end = word;
	char name[8] = "";

	while (is_word_character(*end))
		end++;
	if ((size_t)(end - word) < sizeof(name))
		memcpy(name, word, (size_t)(end - word));
	if (lexer->starts_line && (text_is_any(name, "define|undef") ||
				   (text_is_any(name, "if|ifdef|ifndef|elif|else|endif") &&
				    (lexer->has_endif || word == lexer->at + 1))))
		add_token(lexer, TOKEN_DIRECTIVE, word, end);
	else
		lexer->at = strchrnul(lexer->at, '\n');
}

/* A quote without a partner on its line is an inch sign or an apostrophe. */
static bool read_string(struct lexer *lexer, const char *quote, enum token_kind kind)
{
	const char *end = quote + 1;

	if (quote < lexer->no_string_before)
		return false;
	while (*end && *end != '\n' && *end != *quote)
		end += end[0] == '\\' && end[1] && end[1] != '\n' ? 2 : 1;
	if (*end != *quote) {
		lexer->no_string_before = end;
		return false;
	}
	add_token(lexer, kind, quote + 1, end);
	lexer->at++;
	return true;
}

static void read_word(struct lexer *lexer)
{
	const char *begin = lexer->at, *end = begin + strspn(begin, "0123456789");

	if (tolower((unsigned char)*begin) == 'b' && (begin[1] == '"' || begin[1] == '\'') &&
	    read_string(lexer, begin + 1, TOKEN_BYTES))
		return;
	if (end > begin && end[0] == '.' && isdigit((unsigned char)end[1]))
		end++;
	while (is_word_character(*end))
		end++;
	add_token(lexer, TOKEN_WORD, begin, end);
}

/* Skips white space, comments, Markdown fences and the quote marks of a mail. */
static bool skip_filler(struct lexer *lexer)
{
	const char *at = lexer->at;

	if (at[0] == '\n' || (at[0] == '\\' && at[1] == '\n')) {
		lexer->line++;
		lexer->starts_line |= at[0] == '\n';
		lexer->at += at[0] == '\n' ? 1 : 2;
	} else if (at[0] == '/' && at[1] == '*') {
		skip_block_comment(lexer);
	} else if (at[0] == '/' && at[1] == '/') {
		lexer->at = strchrnul(at, '\n');
	} else if (strncmp(at, "```", 3) == 0) {
		lexer->at += 3;
		if (at[3 + strspn(at + 3, "abcdefghijklmnopqrstuvwxyz")] == '\n')
			lexer->at = strchrnul(at, '\n');
	} else if ((unsigned char)at[0] <= ' ' || at[0] == '`' || at[0] == '\x7F' ||
		   (lexer->starts_line && at[0] == '>' && at[1] != ';' && at[1] != ',')) {
		lexer->at++;
	} else {
		return false;
	}
	lexer->spaced = true;
	return true;
}

/* Scripts comment with ; and --, but a wrapped line of C may start so too: hence the note. */
static bool skip_script_comment(struct lexer *lexer)
{
	const char *at = lexer->at;

	if (!lexer->starts_line || !(at[0] == ';' || (at[0] == '-' && at[1] == '-')) ||
	    !isalnum((unsigned char)at[strspn(at, ";- \t")]))
		return false;
	lexer->at = strchrnul(at, '\n');
	if (line_is_wanted(lexer->parser, lexer->line))
		import_note(lexer->parser->import, lexer->line,
			    "a line that starts with %s is taken for a comment",
			    at[0] == ';' ? ";" : "--");
	return true;
}

static void read_token(struct lexer *lexer)
{
	const char *at = lexer->at, *end = at;

	while ((unsigned char)*end >= 0x80)
		end++;
	if (end > at)
		add_token(lexer, TOKEN_FOREIGN, at, end);
	else if (is_word_character(*at))
		read_word(lexer);
	else if (*at == '#')
		read_hash(lexer);
	else if (*at != '"' || isdigit((unsigned char)lexer->next[-1].text[0]) ||
		 !read_string(lexer, at, TOKEN_STRING))
		add_token(lexer, TOKEN_MARK, at, at + 1);
}

int lex(struct parser *parser, const char *bytes, size_t length, struct error *error)
{
	struct lexer lexer = { .parser = parser, .line = 1, .starts_line = true };
	char *text;
	int ret = text_decode(bytes, length, "GB18030", &text, error);

	if (ret < 0)
		return ret;
	make_plain(text);
	length = strlen(text);
	parser->tokens = malloc((length + 2) * sizeof(*parser->tokens));
	lexer.pool = import_alloc(parser->import, 2 * length + 1);
	if (!parser->tokens || !lexer.pool) {
		free(text);
		return error_no_memory(error);
	}
	parser->tokens[0] = (struct token){ .text = "" };
	lexer.next = parser->tokens + 1;
	lexer.at = lexer.no_string_before = text;
	lexer.has_endif = strstr(text, "endif");
	while (*lexer.at)
		if (!skip_filler(&lexer) && !skip_script_comment(&lexer))
			read_token(&lexer);
	*lexer.next = (struct token){ .text = "", .line = lexer.line };
	free(text);
	return 0;
}
