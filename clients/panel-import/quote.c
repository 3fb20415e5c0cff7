#include "clients/panel-import/quote.h"

#include <string.h>

#include "base/text.h"

#define REPLACEMENT_CHARACTER 0xFFFD

/* Controls, line separators, marks that reorder text on the screen, and broken UTF-8. */
static bool is_unsafe(uint32_t character)
{
	return character < ' ' || (character >= 0x7F && character < 0xA0) || character == 0x2028 ||
	       character == 0x2029 || (character >= 0x2066 && character <= 0x2069) ||
	       character == TEXT_INVISIBLE || character == REPLACEMENT_CHARACTER;
}

void quote_in_comment(const char *text, FILE *out)
{
	uint32_t previous = 0;

	while (*text) {
		const char *start = text;
		uint32_t character = text_plain_character(text_next(&text));

		if (is_unsafe(character) || character == '\\' || character == '*' ||
		    (character == '?' && previous == '?'))
			fputc('_', out);
		else if (character < 0x80)
			fputc((int)character, out);
		else
			fwrite(start, 1, (size_t)(text - start), out);
		previous = character;
	}
}

void quote_as_string(const char *text, FILE *out)
{
	fputc('"', out);
	while (*text) {
		const char *start = text;
		uint32_t character = text_next(&text);

		/* Byte by byte, as the loader would take a curly quote for the string's end. */
		if (character == '"' || character == '\\')
			fprintf(out, "\\%c", (int)character);
		else if (is_unsafe(character) || text_plain_character(character) != character)
			for (; start < text; start++)
				fprintf(out, "\\x%02X", (unsigned char)*start);
		else
			fwrite(start, 1, (size_t)(text - start), out);
	}
	fputc('"', out);
}
