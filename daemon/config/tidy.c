#include "config/tidy.h"

#include <ctype.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "config/place.h"

#define WORD_BYTES 64
#define STRING_MAX_BYTES 8192
#define LEFT_QUOTE 0x201C
#define DIGITS "0123456789"

struct tidy {
	const char *in;
	FILE *out;
	struct place place;
	int written_line;
	int depth;
	size_t value_count;
	struct error *error;
};

PRINTF_LIKE(2) static int refuse(struct tidy *tidy, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(tidy->error->message, sizeof(tidy->error->message), format, arguments);
	va_end(arguments);
	tidy->error->code = PNL_ERROR_INVALID;
	return error_at(tidy->error, tidy->place);
}

static int refuse_beyond(struct tidy *tidy, int limit, const char *what)
{
	refuse(tidy, "more than %d %s, which is the limit; simplify the file", limit, what);
	return tidy->error->code = PNL_ERROR_LIMIT;
}

static uint32_t plain_at(const char *text)
{
	return text_plain_character(text_next(&text));
}

static bool is_one_of(uint32_t character, const char *set)
{
	return character && character < 0x80 && strchr(set, (int)character);
}

static void advance(struct tidy *tidy)
{
	tidy->place.line += text_next(&tidy->in) == '\n';
}

/* The next character that is neither space nor comment. An open comment shows as its '/'. */
static uint32_t peek(struct tidy *tidy)
{
	for (;;) {
		uint32_t next = plain_at(tidy->in);
		const char *end;

		if (is_one_of(next, " \t\n\f\v") || next == TEXT_INVISIBLE)
			end = tidy->in + 1;
		else if (next == '#' || strncmp(tidy->in, "//", 2) == 0)
			end = strchrnul(tidy->in, '\n');
		else if (strncmp(tidy->in, "/*", 2) == 0 && (end = strstr(tidy->in + 2, "*/")))
			end += 2;
		else
			return next;
		while (tidy->in < end)
			advance(tidy);
	}
}

/*
 * Line ends are written only in front of a key or value. libconfig gives a string the line of the
 * token after it, so the comma or bracket has to follow at once.
 */
static void catch_up_lines(struct tidy *tidy)
{
	for (; tidy->written_line < tidy->place.line; tidy->written_line++)
		fputc('\n', tidy->out);
}

static int refuse_unexpected(struct tidy *tidy, const char *wanted)
{
	const char *end = tidy->in;

	if (!*tidy->in)
		return refuse(tidy, "the file ends where %s should be; is it cut short?", wanted);
	if (strncmp(tidy->in, "/*", 2) == 0)
		return refuse(tidy, "this comment never ends; close it with */");
	if (strncmp(tidy->in, "@include", 8) == 0)
		return refuse(tidy, "@include is not supported; paste the text in, or in a profile "
				    "use extends = \"name\";");
	while (end - tidy->in < 20 && (unsigned char)*end >= ' ')
		text_next(&end);
	return refuse(tidy, "expected %s, but found '%.*s'", wanted, (int)(end - tidy->in),
		      tidy->in);
}

static int take_word(struct tidy *tidy, char word[WORD_BYTES])
{
	size_t length = 0;

	for (uint32_t next = plain_at(tidy->in);
	     (next < 0x80 && isalnum((int)next)) || is_one_of(next, "_-+.");
	     next = plain_at(tidy->in)) {
		if (length == WORD_BYTES - 1)
			return refuse_beyond(tidy, WORD_BYTES - 1, "characters in a key or number");
		word[length++] = (char)next;
		advance(tidy);
	}
	word[length] = '\0';
	return 0;
}

static bool is_boolean(const char *word)
{
	return strcasecmp(word, "true") == 0 || strcasecmp(word, "false") == 0;
}

static bool copy_float(struct tidy *tidy, const char *word)
{
	const char *start = word + is_one_of((uint8_t)word[0], "+-");
	const char *end = start + strspn(start, DIGITS);

	if (*end == '.')
		end += 1 + strspn(end + 1, DIGITS);
	if (strcspn(start, DIGITS) >= (size_t)(end - start))
		return false;
	if (is_one_of((uint8_t)*end, "eE")) {
		end += 1 + is_one_of((uint8_t)end[1], "+-");
		if (!isdigit((unsigned char)*end))
			return false;
		end += strspn(end, DIGITS);
	}
	return !*end && fputs(word, tidy->out) >= 0;
}

static int copy_word(struct tidy *tidy)
{
	char word[WORD_BYTES] = "", *end;
	long long number;
	int ret = take_word(tidy, word);

	if (ret < 0)
		return ret;
	if (!word[0])
		return refuse_unexpected(tidy, "a value");
	if (is_boolean(word)) {
		fputs(word, tidy->out);
		return 0;
	}
	errno = 0;
	number = strtoll(word, &end, strcasestr(word, "0x") ? 16 : 10);
	if (end > word && (!*end || strcmp(end, "L") == 0 || strcmp(end, "LL") == 0)) {
		if (errno == ERANGE)
			return refuse(tidy, "the number %s is too large; check its digits", word);
		fprintf(tidy->out, "%lldL", number);
		return 0;
	}
	if (copy_float(tidy, word))
		return 0;
	if (is_one_of((uint8_t)tidy->in[strspn(tidy->in, " \t")], "="))
		return refuse(tidy, "a value or a bracket is missing before the key \"%s\"; add it",
			      word);
	return refuse(tidy,
		      "%s is no number, true or false; write numbers like 30000000 or 0x3C, and "
		      "put text and times in quotes: \"%s\"",
		      word, word);
}

/* In a string opened by a straight quote, a curly one is text unless the value ends after it. */
static bool closes_string(const char *at, uint32_t opener, bool *inside_curly)
{
	uint32_t character = text_next(&at);

	if (text_plain_character(character) != text_plain_character(opener))
		return false;
	if (character < 0x80 || opener >= 0x80)
		return true;
	if (character == LEFT_QUOTE || *inside_curly) {
		*inside_curly = character == LEFT_QUOTE;
		return false;
	}
	return is_one_of((uint8_t)at[strspn(at, " ")], ",;)]}\n") &&
	       strcspn(at, "\"") >= strcspn(at, "=\n");
}

/* *last gets the string's last character. */
static int copy_string(struct tidy *tidy, uint32_t *last)
{
	const char *opened_at = tidy->in;
	uint32_t opener = text_next(&tidy->in);
	bool inside_curly = false;

	fputc('"', tidy->out);
	for (*last = 0; !closes_string(tidy->in, opener, &inside_curly);) {
		const char *start = tidy->in;
		uint32_t character = text_next(&tidy->in);

		if (character == '\\' && *tidy->in && *tidy->in != '\n')
			text_next(&tidy->in);
		else if (!character || character == '\n')
			return refuse(tidy, "this text has no closing quote on its line; add one");
		if (tidy->in - opened_at > STRING_MAX_BYTES)
			return refuse_beyond(tidy, STRING_MAX_BYTES, "bytes between two quotes");
		*last = text_plain_character(character);
		if (*last == ' ' || character == '"')
			fputs(*last == ' ' ? " " : "\\\"", tidy->out);
		else if (*last != TEXT_INVISIBLE)
			fwrite(start, 1, (size_t)(tidy->in - start), tidy->out);
	}
	advance(tidy);
	fputc('"', tidy->out);
	return 0;
}

/* In a list, neighbours are one string only if a space at the seam shows that this is meant. */
static int copy_strings(struct tidy *tidy, bool in_list)
{
	for (;;) {
		uint32_t last;
		const char *next;
		int ret = copy_string(tidy, &last);

		if (ret < 0 || !is_one_of(peek(tidy), "\"'"))
			return ret;
		next = tidy->in;
		text_next(&next);
		if (in_list && last != ' ' && plain_at(next) != ' ')
			return 0;
	}
}

static int copy_value(struct tidy *tidy, bool in_list);

static int refuse_unclosed(struct tidy *tidy, int opened_line, char closer)
{
	char wanted[80];

	snprintf(wanted, sizeof(wanted), "'%c' for the bracket opened on line %d", closer,
		 opened_line);
	return refuse_unexpected(tidy, wanted);
}

/* Arrays become lists, which may mix whole numbers, fractions and groups. */
static int copy_list(struct tidy *tidy, int opened_line, char closer)
{
	int ret = 0;

	for (bool first = true; ret == 0 && peek(tidy) != (uint32_t)closer; first = false) {
		if (!peek(tidy) || is_one_of(peek(tidy), ")]}"))
			return refuse_unclosed(tidy, opened_line, closer);
		if (!first)
			fputc(',', tidy->out);
		ret = copy_value(tidy, true);
		if (ret == 0 && is_one_of(peek(tidy), ",;"))
			advance(tidy);
	}
	return ret;
}

static int copy_setting(struct tidy *tidy)
{
	char key[WORD_BYTES] = "";
	int ret, line = tidy->place.line;

	if (is_one_of(peek(tidy), DIGITS))
		return refuse(tidy, "a number stands where a key should; write numbers without "
				    "spaces or commas, like 30000000 or 1.8");
	if (peek(tidy) >= 0x80 || !isalpha((int)peek(tidy)))
		return refuse_unexpected(tidy, "a key, as in key = value;");
	catch_up_lines(tidy);
	ret = take_word(tidy, key);
	if (ret < 0)
		return ret;
	if (!is_one_of(peek(tidy), "=:") || strpbrk(key, "+.") || is_boolean(key)) {
		tidy->place.line = line;
		return refuse(tidy,
			      "\"%s\" is not a setting of the form key = value; numbers take no "
			      "unit, text and times go in quotes, and comments start with #",
			      key);
	}
	advance(tidy);
	for (const char *letter = key; *letter; letter++)
		fputc(tolower((unsigned char)*letter), tidy->out);
	fputc('=', tidy->out);
	ret = copy_value(tidy, false);
	fputc(';', tidy->out);
	while (ret == 0 && is_one_of(peek(tidy), ",;"))
		advance(tidy);
	return ret;
}

/* `closer` is 0 for the file itself. */
static int copy_group(struct tidy *tidy, int opened_line, char closer)
{
	int ret = 0;

	for (int keys = 0; ret == 0 && peek(tidy) != (uint32_t)closer; keys++) {
		if (closer && (!peek(tidy) || is_one_of(peek(tidy), ")]{")))
			return refuse_unclosed(tidy, opened_line, closer);
		if (keys == TIDY_MAX_KEYS)
			return refuse_beyond(tidy, TIDY_MAX_KEYS, "keys in one group");
		ret = copy_setting(tidy);
	}
	return ret;
}

static int copy_brackets(struct tidy *tidy, uint32_t opener)
{
	int ret, line = tidy->place.line;

	if (++tidy->depth > TIDY_MAX_DEPTH)
		return refuse_beyond(tidy, TIDY_MAX_DEPTH, "brackets inside each other");
	advance(tidy);
	fputc(opener == '{' ? '{' : '(', tidy->out);
	if (opener == '{')
		ret = copy_group(tidy, line, '}');
	else
		ret = copy_list(tidy, line, opener == '(' ? ')' : ']');
	fputc(opener == '{' ? '}' : ')', tidy->out);
	advance(tidy);
	tidy->depth--;
	return ret;
}

static int copy_value(struct tidy *tidy, bool in_list)
{
	uint32_t next = peek(tidy);

	if (++tidy->value_count > TIDY_MAX_VALUES)
		return refuse_beyond(tidy, TIDY_MAX_VALUES, "values");
	catch_up_lines(tidy);
	if (is_one_of(next, "{(["))
		return copy_brackets(tidy, next);
	if (is_one_of(next, "\"'"))
		return copy_strings(tidy, in_list);
	return copy_word(tidy);
}

int tidy_text(const char *file, const char *text, char **tidy_result, struct error *error)
{
	struct tidy tidy = { .in = text, .place = { file, 1 }, .written_line = 1, .error = error };
	char *result = NULL;
	size_t length;
	bool incomplete;
	int ret;

	tidy.out = open_memstream(&result, &length);
	if (!tidy.out)
		return error_no_memory(error);
	ret = copy_group(&tidy, 1, '\0');
	incomplete = ferror(tidy.out);
	if ((fclose(tidy.out) != 0 || incomplete || !result) && ret == 0)
		ret = error_no_memory(error);
	if (ret < 0) {
		free(result);
		return ret;
	}
	*tidy_result = result;
	return 0;
}
