#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"

/* Messages go into JSON and onto the socket, but quote any bytes, and may cut a character. */
static void keep_to_utf8(char *text)
{
	for (const char *next = text; *next;) {
		char *start = text + (next - text);

		text_next(&next);
		if (!text_is_utf8(start, (size_t)(next - start)))
			*start = '?';
	}
}

void error_format(struct error *error, int code, const char *format, ...)
{
	/* Through a copy, because the arguments may point into the old message. */
	char message[ERROR_MESSAGE_BYTES];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(message, sizeof(message), format, arguments);
	va_end(arguments);
	keep_to_utf8(message);
	memcpy(error->message, message, strlen(message) + 1);
	error->code = code;
}

int error_prefix(struct error *error, const char *format, ...)
{
	char prefix[ERROR_MESSAGE_BYTES];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(prefix, sizeof(prefix), format, arguments);
	va_end(arguments);
	return error_set(error, error->code, "%s: %s", prefix, error->message);
}
