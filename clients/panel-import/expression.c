/* Constant expressions of C, with the names of the Linux kernel's MIPI headers. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "clients/panel-import/parser.h"

#define MAX_DEPTH 24
/* Keeps every product and shift within 64 bits. */
#define MAX_MAGNITUDE INT32_MAX

static const struct {
	const char *name;
	uint8_t value;
} mipi_names[] = {
	{ "nop", 0x00 },
	{ "softreset", 0x01 },
	{ "entersleepmode", 0x10 },
	{ "exitsleepmode", 0x11 },
	{ "enterpartialmode", 0x12 },
	{ "enternormalmode", 0x13 },
	{ "exitinvertmode", 0x20 },
	{ "enterinvertmode", 0x21 },
	{ "setgammacurve", 0x26 },
	{ "setdisplayoff", 0x28 },
	{ "setdisplayon", 0x29 },
	{ "setcolumnaddress", 0x2A },
	{ "setpageaddress", 0x2B },
	{ "writememorystart", 0x2C },
	{ "writelut", 0x2D },
	{ "setpartialrows|setpartialarea", 0x30 },
	{ "setpartialcolumns", 0x31 },
	{ "setscrollarea", 0x33 },
	{ "settearoff", 0x34 },
	{ "settearon", 0x35 },
	{ "setaddressmode", 0x36 },
	{ "setscrollstart", 0x37 },
	{ "exitidlemode", 0x38 },
	{ "enteridlemode", 0x39 },
	{ "setpixelformat", 0x3A },
	{ "writememorycontinue", 0x3C },
	{ "set3dcontrol", 0x3D },
	{ "setvsynctiming", 0x40 },
	{ "settearscanline", 0x44 },
	{ "setdisplaybrightness", 0x51 },
	{ "writecontroldisplay", 0x53 },
	{ "writepowersave", 0x55 },
	{ "setcabcminbrightness", 0x5E },
	{ "pixelfmt24bit", 7 },
	{ "pixelfmt18bit", 6 },
	{ "pixelfmt16bit", 5 },
	{ "pixelfmt12bit", 3 },
	{ "pixelfmt8bit", 2 },
	{ "pixelfmt3bit", 1 },
	{ "tearmodevblank", 0 },
	{ "tearmodevhblank", 1 },
};

int mipi_name_value(const char *name)
{
	for (size_t i = 0; i < ARRAY_LENGTH(mipi_names); i++)
		if (text_is_any(name, mipi_names[i].name))
			return mipi_names[i].value;
	return -1;
}

/* A leading zero may mean octal or a lost 0x, so it is accepted only where all agree. */
bool parse_number(const char *text, uint32_t *value)
{
	int prefix = text[0] == '0' ? tolower((unsigned char)text[1]) : 0;
	int base = prefix == 'x' ? 16 : prefix == 'b' ? 2 : 10;
	const char *digits = base == 10 ? text : text + 2;
	unsigned long long number;
	char *end;

	if (hex_byte(text) >= 0 && tolower((unsigned char)text[2]) == 'h') {
		*value = (uint32_t)hex_byte(text);
		return true;
	}
	if (!isdigit((unsigned char)text[0]) || (base == 16 && strpbrk(digits, "xX")))
		return false;
	number = strtoull(digits, &end, base);
	if (end == digits || number > UINT32_MAX || (base == 10 && text[0] == '0' && number > 7))
		return false;
	*value = (uint32_t)number;
	/* A lone "l" after hex digits is more often a misread 1 than a suffix. */
	return !*end || text_is_any(end, base == 16 ? "u|ul" : "u|l|ul");
}

struct evaluation {
	struct span rest;
	unsigned int depth;
};

static bool read_binary(struct evaluation *evaluation, int least_rank, int64_t *value);

static bool take(struct evaluation *evaluation, char mark)
{
	struct span *rest = &evaluation->rest;
	bool found = rest->begin < rest->end && is_mark(rest->begin, mark);

	rest->begin += found;
	return found;
}

static bool read_mipi_name(struct span *rest, int64_t *value)
{
	struct span words = { rest->begin, rest->begin };
	char name[NAME_BYTES];

	while (words.end < rest->end && words.end->kind == TOKEN_WORD)
		words.end++;
	plain_name(words, name);
	rest->begin = words.end;
	if (strncmp(name, "mipidcs", 7) == 0)
		*value = mipi_name_value(name + 7);
	else
		*value = strncmp(name, "mipidsidcs", 10) == 0 ? mipi_name_value(name + 10) : -1;
	return *value >= 0;
}

static bool read_operand(struct evaluation *evaluation, int64_t *value);

static bool read_parenthesis(struct evaluation *evaluation, int64_t *value)
{
	struct span *rest = &evaluation->rest;
	const struct token *closer = rest->begin;
	char type[NAME_BYTES];

	while (closer < rest->end && closer->kind == TOKEN_WORD && !closer->has_value)
		closer++;
	if (!text_is_any(plain_name((struct span){ rest->begin, closer }, type),
			 "u8|uint8t|unsignedchar|uchar|char|byte|u16|uint16t|int|unsignedint"))
		return read_binary(evaluation, 1, value) && take(evaluation, ')');
	rest->begin = closer;
	if (!take(evaluation, ')') || !read_operand(evaluation, value))
		return false;
	if (text_has_any(type, "8|char|byte"))
		*value &= UINT8_MAX;
	return true;
}

static bool read_operand(struct evaluation *evaluation, int64_t *value)
{
	const struct token *token = evaluation->rest.begin;
	bool read = false;

	if (token >= evaluation->rest.end || evaluation->depth == MAX_DEPTH)
		return false;
	if (token->has_value) {
		*value = token->value;
		evaluation->rest.begin++;
		return *value <= MAX_MAGNITUDE;
	}
	evaluation->depth++;
	if (take(evaluation, '(')) {
		read = read_parenthesis(evaluation, value);
	} else if (take(evaluation, '-') || take(evaluation, '~') || take(evaluation, '!')) {
		read = read_operand(evaluation, value);
		if (read)
			*value = is_mark(token, '-')   ? -*value
				 : is_mark(token, '~') ? ~*value
						       : !*value;
	} else if (is_word(token, "bit|const|pdms_to_ticks") && is_mark(token + 1, '(')) {
		evaluation->rest.begin++;
		read = read_operand(evaluation, value);
		if (read && is_word(token, "bit")) {
			read = *value >= 0 && *value < 31;
			*value = read ? INT64_C(1) << *value : 0;
		}
	} else {
		read = read_mipi_name(&evaluation->rest, value);
	}
	evaluation->depth--;
	return read;
}

/* `code` stands for the operator in apply(). Those of two marks come first. */
static const struct operator_info {
	char marks[3], code;
	int rank;
} operators[] = {
	{ "||", 'o', 1 }, { "&&", 'a', 2 }, { "==", '=', 6 }, { "!=", '!', 6 }, { "<=", 'l', 7 },
	{ ">=", 'g', 7 }, { "<<", 'L', 8 }, { ">>", 'R', 8 }, { "|", '|', 3 },  { "^", '^', 4 },
	{ "&", '&', 5 },  { "<", '<', 7 },  { ">", '>', 7 },  { "+", '+', 9 },  { "-", '-', 9 },
	{ "*", '*', 10 }, { "/", '/', 10 }, { "%", '%', 10 },
};

static const struct operator_info *operator_at(struct span rest)
{
	for (size_t i = 0; rest.begin + 1 < rest.end && i < ARRAY_LENGTH(operators); i++)
		if (is_mark(rest.begin, operators[i].marks[0]) &&
		    (!operators[i].marks[1] || is_mark(rest.begin + 1, operators[i].marks[1])))
			return &operators[i];
	return NULL;
}

/* INT64_MAX where there is no result. */
static int64_t apply(char code, int64_t left, int64_t right)
{
	bool can_shift = left >= 0 && right >= 0 && right < 32;

	switch (code) {
	case 'o':
		return left || right;
	case 'a':
		return left && right;
	case '=':
		return left == right;
	case '!':
		return left != right;
	case 'l':
		return left <= right;
	case 'g':
		return left >= right;
	case '<':
		return left < right;
	case '>':
		return left > right;
	case 'L':
		return can_shift ? left << right : INT64_MAX;
	case 'R':
		return can_shift ? left >> right : INT64_MAX;
	case '|':
		return left | right;
	case '^':
		return left ^ right;
	case '&':
		return left & right;
	case '+':
		return left + right;
	case '-':
		return left - right;
	case '*':
		return left * right;
	case '/':
		return right ? left / right : INT64_MAX;
	default:
		return right ? left % right : INT64_MAX;
	}
}

static bool read_binary(struct evaluation *evaluation, int least_rank, int64_t *value)
{
	const struct operator_info *info;
	int64_t right;

	if (!read_operand(evaluation, value))
		return false;
	while ((info = operator_at(evaluation->rest)) && info->rank >= least_rank) {
		evaluation->rest.begin += strlen(info->marks);
		if (!read_binary(evaluation, info->rank + 1, &right))
			return false;
		*value = apply(info->code, *value, right);
		if (*value > MAX_MAGNITUDE || *value < -MAX_MAGNITUDE)
			return false;
	}
	return true;
}

bool evaluate(struct span span, int64_t *value)
{
	struct evaluation evaluation = { .rest = span };

	return read_binary(&evaluation, 1, value) && evaluation.rest.begin == span.end;
}

bool read_value(struct parser *parser, struct span span, int64_t max, int64_t *value)
{
	char text[EXCERPT_BYTES];

	if (span.begin == span.end)
		emit_error(parser, span.begin, "a value is missing; compare with the original");
	else if (!evaluate(span, value))
		emit_error(parser, span.begin,
			   "\"%s\" has no known value; correct it, or give a macro's with "
			   "--define NAME=VALUE",
			   excerpt(span, text));
	else if (*value < 0 || *value > max)
		emit_error(parser, span.begin, "\"%s\" is not from 0 to %lld%s",
			   excerpt(span, text), (long long)max,
			   max == UINT8_MAX ? "; a step's command and parameters are bytes" : "");
	else
		return is_decided(parser, span.begin) && is_decided(parser, span.end - 1);
	return false;
}

bool append_byte(struct parser *parser, struct span span, struct bytes *bytes)
{
	int64_t value;

	if (bytes->count == STEP_MAX_BYTES) {
		emit_error(parser, span.begin, TOO_LONG_TEXT);
		return false;
	}
	if (!read_value(parser, span, UINT8_MAX, &value))
		return false;
	bytes->data[bytes->count++] = (uint8_t)value;
	return true;
}

bool append_bytes(struct parser *parser, struct span list, struct bytes *bytes)
{
	struct span item;

	while (next_item(&list, &item))
		if (!append_byte(parser, item, bytes))
			return false;
	return true;
}
