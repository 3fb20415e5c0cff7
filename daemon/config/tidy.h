/*
 * Rewrites libconfig text as people type it into text that every libconfig release reads alike.
 * libconfig 1.5 joins strings that lack a comma, wraps numbers at 32 bits, refuses a trailing
 * comma, and says no more than "syntax error".
 */
#ifndef CONFIG_TIDY_H
#define CONFIG_TIDY_H

#include "base/error.h"

#define TIDY_MAX_DEPTH 16
#define TIDY_MAX_KEYS 256 /* in one group */
#define TIDY_MAX_VALUES 100000

/* Every value stays on its line, and keys become lower case. Release *tidy with free(). */
int tidy_text(const char *file, const char *text, char **tidy, struct error *error);

#endif
