#include "clients/panel-burnin/wording.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

struct phrase phrase_of(const char *format, ...)
{
	struct phrase phrase;
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(phrase.text, sizeof(phrase.text), format, arguments);
	va_end(arguments);
	return phrase;
}

void phrase_add(struct phrase *phrase, const char *format, ...)
{
	size_t used = strlen(phrase->text);
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(phrase->text + used, sizeof(phrase->text) - used, format, arguments);
	va_end(arguments);
}

static struct phrase two_units(uint64_t count, const char *large, const char *small)
{
	struct phrase phrase = phrase_of("%" PRIu64 " %s", count / 60, large);

	if (count % 60)
		phrase_add(&phrase, " %" PRIu64 " %s", count % 60, small);
	return phrase;
}

struct phrase span_text(uint64_t span_ms)
{
	uint64_t tenths = span_ms / 100;

	if (span_ms >= 3600000)
		return two_units(span_ms / 60000, "h", "min");
	if (span_ms >= 60000)
		return two_units(span_ms / 1000, "min", "s");
	if (span_ms >= 1000 || span_ms == 0)
		return phrase_of("%g s", (double)tenths / 10);
	return phrase_of("%" PRIu64 " ms", span_ms);
}

struct phrase printable(const char *text)
{
	struct phrase phrase = phrase_of("%s", text);

	for (unsigned char *letter = (unsigned char *)phrase.text; *letter; letter++) {
		if (letter[0] == 0xC2 && letter[1] >= 0x80 && letter[1] < 0xA0)
			letter[0] = letter[1] = ' ';
		else if (*letter < ' ' || *letter == 0x7F)
			*letter = ' ';
	}
	return phrase;
}
