/* Text as editors save it and as it comes out of a PDF. */
#ifndef BASE_TEXT_H
#define BASE_TEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

#include "base/error.h"

/*
 * A whole file or pipe, with a NUL after it; release it with free(). Errors name the path.
 * A pipe without a writer counts as empty, and one that stays silent fails after a few seconds.
 */
int text_read_file(const char *path, size_t max_bytes, char **bytes, size_t *length,
		   struct error *error);
/* From now on a pipe gets this long in all, however its writer trickles. Not for several threads.
 */
void text_limit_pipe_time(int limit_ms);

/*
 * UTF-8 with "\n" line ends, out of UTF-8, UTF-16 or UTF-32 with or without a byte-order mark;
 * release it with free(). A line that is not UTF-8 is taken to be in `legacy_encoding` (an iconv
 * name, such as "CP1252" or "GB18030"), with '?' for what is not valid there either.
 */
int text_decode(const char *bytes, size_t length, const char *legacy_encoding, char **text,
		struct error *error);
bool text_is_utf8(const char *bytes, size_t length);

/* The character at *cursor, which moves on except at the end. U+FFFD for a byte that is none. */
uint32_t text_next(const char **cursor);

#define TEXT_INVISIBLE UINT32_C(0xFEFF)

/*
 * The ASCII character that a curly quote, dash, special space or full-width character stands for;
 * TEXT_INVISIBLE for those without width; any other as it is.
 */
uint32_t text_plain_character(uint32_t character);
/* Applies that to a string, in place, and trims white space from both ends. */
void text_make_plain(char *text);

/* A paragraph of 80 columns whose lines start at `indent`, where the cursor must be. */
void text_print_wrapped(const char *text, int indent, FILE *out);

#endif
