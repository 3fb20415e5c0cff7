/*
 * The one error convention: a function that can fail returns 0 or a negative enum pnl_error,
 * and on failure fills its last argument with the place, the cause and the next step.
 */
#ifndef BASE_ERROR_H
#define BASE_ERROR_H

#include <libpanel/panel.h>

#include "base/util.h"

#define ERROR_MESSAGE_BYTES 768

struct error {
	int code; /* enum pnl_error */
	char message[ERROR_MESSAGE_BYTES];
};

void error_format(struct error *error, int code, const char *format, ...) PRINTF_LIKE(3);

/* Fills `error` and yields `code`. A macro, so that analysers see that the result is not 0. */
#define error_set(error, code, ...) (error_format(error, code, __VA_ARGS__), (int)(code))
#define error_no_memory(error) error_set(error, PNL_ERROR_NO_MEMORY, "out of memory")

/* Puts "<text>: " in front of the message and returns the error's code. */
int error_prefix(struct error *error, const char *format, ...) PRINTF_LIKE(2);

#endif
