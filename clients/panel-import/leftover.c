/* Judges text that no reader took: a damaged write, a word about power, or mere prose. */
#include <ctype.h>
#include <string.h>

#include "clients/panel-import/parser.h"

#define MAX_POWER_ROW_WORDS 6
#define SHORTEST_TELLING_WORD 3

struct census {
	unsigned int words, hex_numbers, bare_bytes, numbers;
	bool declares, assigns, has_write_word, has_delay_word, has_pin_word, has_escape;
	bool has_short_word; /* with a digit: a byte or an Rxx, misread */
};

bool names_a_pin(const char *name)
{
	return text_has_any(name, "reset|_rst|rst_|lcdrst|ledrst|tftrst|gpio|regulator|backlight|"
				  "digitalwrite|pinmode|"
				  "power|lcdres|oledres|lcd_res|oled_res|vddi|vci|vbat") ||
	       text_is_any(name, "res|rst|resx|xres|vcc|vdd");
}

static void count_long_word(const struct token *token, struct census *census)
{
	census->declares |= is_word(token, "const|constexpr|enum") && !census->assigns;
	census->has_write_word |= text_has_any(token->text, "writ|wr_|send|cmd|regw|command");
	census->has_delay_word |= text_has_any(token->text, "delay|wait|msleep");
	census->has_pin_word |= names_a_pin(token->text);
}

static void count_token(const struct token *token, struct census *census)
{
	census->assigns |= is_mark(token, '=');
	census->declares &= !is_mark(token, '[');
	census->has_escape |= (is_mark(token, '\\') && token[1].text[0] == 'x') ||
			      (token->kind == TOKEN_STRING && strstr(token->text, "\\x"));
	if (token->looks_hex) {
		census->hex_numbers++;
	} else if (token->kind == TOKEN_FOREIGN) {
		census->words++;
	} else if (token->kind == TOKEN_WORD) {
		bool is_number = isdigit((unsigned char)token->text[0]);
		bool is_byte = hex_byte(token->text) >= 0;

		census->numbers += is_number;
		census->bare_bytes += is_byte;
		if (is_number || is_byte)
			return;
		census->words++;
		census->has_short_word |=
			strlen(token->text) <= 3 && strpbrk(token->text, "0123456789");
		census->has_write_word |= text_is_any(token->text, "w|wr|reg");
		if (strlen(token->text) >= SHORTEST_TELLING_WORD)
			count_long_word(token, census);
	}
}

static enum op_kind judge(const struct census *census)
{
	unsigned int hex = census->hex_numbers;

	if (census->has_escape)
		return OP_ERROR;
	if (hex && !census->assigns &&
	    (census->words <= hex || (census->has_write_word && census->words <= hex + 3)))
		return OP_ERROR;
	if (census->has_delay_word && census->numbers)
		return OP_SUSPECT;
	if (census->has_pin_word && !census->has_write_word && census->numbers < 2 &&
	    census->words <= MAX_POWER_ROW_WORDS)
		return OP_POWER;
	if (hex ||
	    (census->has_write_word && !census->assigns && census->numbers + census->bare_bytes) ||
	    (census->bare_bytes >= 2 && census->bare_bytes >= 2 * census->words &&
	     census->bare_bytes >= census->numbers) ||
	    (census->has_short_word && census->bare_bytes >= census->words))
		return OP_SUSPECT;
	return OP_TEXT;
}

void report_leftover(struct parser *parser, struct span span)
{
	struct census census = { 0 };
	char text[EXCERPT_BYTES];
	enum op_kind kind;

	for (const struct token *token = span.begin; token < span.end; token++)
		count_token(token, &census);
	if (!census.words && !census.hex_numbers && !census.numbers && !census.bare_bytes &&
	    !census.has_escape)
		return;
	while (span.begin->kind == TOKEN_MARK && strchr(";,|", span.begin->text[0]))
		span.begin++;
	/* A constant counts where it is used. */
	if (census.assigns && census.declares && !census.has_escape)
		return;
	kind = judge(&census);
	/* The rest of a function is error handling and the like, not worth a note each. */
	if (kind == OP_TEXT && parser->section != &parser->top &&
	    (census.assigns || span.end[-1].kind == TOKEN_MARK || !span.end->starts_line))
		return;
	emit_text(parser, span.begin, kind, kind == OP_ERROR ? NOT_UNDERSTOOD_FORMAT : "%s",
		  excerpt(span, text));
}
