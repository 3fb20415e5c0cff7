#include "config.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "libpanel/private.h"

static _Thread_local char last_message[PNL_MESSAGE_BYTES];

void pnl_set_message(const char *format, ...)
{
	/* Through a copy, because an argument may be the old message. */
	char message[PNL_MESSAGE_BYTES];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(message, sizeof(message), format, arguments);
	va_end(arguments);
	memcpy(last_message, message, strlen(message) + 1);
}

int pnl_code_of(struct proto_span fields)
{
	int64_t code = proto_number(fields, PROTO_TAG_CODE, 0);

	return code < 0 && code >= INT32_MIN ? (int)code : PNL_ERROR_FAILED;
}

const char *pnl_error_message(void)
{
	return last_message;
}

const char *pnl_error_name(int code)
{
	static const char *const names[] = {
		[-PNL_OK] = "ok",
		[-PNL_ERROR_FAILED] = "failed",
		[-PNL_ERROR_INVALID] = "invalid",
		[-PNL_ERROR_NO_MEMORY] = "no_memory",
		[-PNL_ERROR_TIMEOUT] = "timeout",
		[-PNL_ERROR_NO_DAEMON] = "no_daemon",
		[-PNL_ERROR_PROTOCOL] = "protocol",
		[-PNL_ERROR_NOT_FOUND] = "not_found",
		[-PNL_ERROR_BUSY] = "busy",
		[-PNL_ERROR_PERMISSION] = "permission",
		[-PNL_ERROR_DISCONNECTED] = "disconnected",
		[-PNL_ERROR_STATE] = "state",
		[-PNL_ERROR_RULE] = "rule",
		[-PNL_ERROR_UNSUPPORTED] = "unsupported",
		[-PNL_ERROR_USB] = "usb",
		[-PNL_ERROR_NO_ANSWER] = "no_answer",
		[-PNL_ERROR_LIMIT] = "limit",
		[-PNL_ERROR_CANCELLED] = "cancelled",
	};
	const int count = sizeof(names) / sizeof(names[0]);

	return code <= 0 && code > -count ? names[-code] : "unknown";
}

const char *pnl_version(void)
{
	return PACKAGE_VERSION;
}

void pnl_free(void *memory)
{
	free(memory);
}
