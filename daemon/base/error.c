#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void error_format(struct error *error, int code, const char *format, ...)
{
	/* Through a copy, because the arguments may point into the old message. */
	char message[ERROR_MESSAGE_BYTES];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(message, sizeof(message), format, arguments);
	va_end(arguments);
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
