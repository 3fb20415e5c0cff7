#include "base/log.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>

#include "base/log_queue.h"

static enum log_level most_detailed = LOG_LEVEL_INFO;

void log_set_level(enum log_level level)
{
	most_detailed = level;
}

void log_line(enum log_level level, const char *format, ...)
{
	const char *label = level == LOG_LEVEL_ERROR     ? "error: "
			    : level == LOG_LEVEL_WARNING ? "warning: "
							 : "";
	char text[1024], line[sizeof(text) + 64];
	va_list arguments;

	if (level > most_detailed)
		return;
	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);

	/* Names chosen by clients must not forge log lines or steer a terminal. */
	for (char *letter = text; *letter; letter++) {
		if ((unsigned char)*letter < ' ')
			*letter = ' ';
	}
	snprintf(line, sizeof(line), "%.32s: %s%s\n", program_invocation_short_name, label, text);
	if (!log_queue_add(line, level == LOG_LEVEL_ERROR))
		fputs(line, stderr);
}
