/* Times as people write them: "120ms", "120 ms", "1.5 s", "2 frames", "1 h 30 min". */
#ifndef BASE_DURATION_H
#define BASE_DURATION_H

#include <stdint.h>

#include "base/error.h"

struct duration_text {
	char text[32];
};

/* A unit is required. `frame_hz` is 0 where frames mean nothing. At most ten years. */
int duration_parse(const char *text, unsigned int frame_hz, uint64_t *duration_ns,
		   struct error *error);
/* "120 ms", "1.5 s": exact, in the largest unit up to seconds that gives at least 1. */
struct duration_text duration_format(uint64_t duration_ns);

#endif
