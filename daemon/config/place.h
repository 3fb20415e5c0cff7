#ifndef CONFIG_PLACE_H
#define CONFIG_PLACE_H

#include "base/error.h"

struct place {
	const char *file; /* NULL for what was typed by hand */
	int line;
};

/* Puts "file:line: " in front of the message and returns the error's code. */
static inline int error_at(struct error *error, struct place place)
{
	return place.file ? error_prefix(error, "%s:%d", place.file, place.line) : error->code;
}

#endif
