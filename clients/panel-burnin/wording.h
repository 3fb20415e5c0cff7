/* Short texts, passed by value. */
#ifndef BURNIN_WORDING_H
#define BURNIN_WORDING_H

#include <stdint.h>

#include "base/util.h"

/* What does not fit is cut off. */
struct phrase {
	char text[1024];
};

struct phrase phrase_of(const char *format, ...) PRINTF_LIKE(1);
void phrase_add(struct phrase *phrase, const char *format, ...) PRINTF_LIKE(2);
/* The same, after ", " if there is text already. */
#define phrase_list(phrase, ...) \
	(phrase_add(phrase, "%s", (phrase)->text[0] ? ", " : ""), phrase_add(phrase, __VA_ARGS__))

/* "96 h", "1 h 30 min", "2.5 s": the two largest units, never rounded up. */
struct phrase span_text(uint64_t span_ms);
/* With spaces for control characters, so that it cannot steer a terminal. */
struct phrase printable(const char *text);

#endif
