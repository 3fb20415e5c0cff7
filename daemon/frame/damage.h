/* Which visible pixels have changed: one bit for each column of each `line_height` rows. */
#ifndef FRAME_DAMAGE_H
#define FRAME_DAMAGE_H

#include "base/image.h"

struct damage {
	int width, line_height, line_count;
	size_t line_words; /* one more than the width needs, so that a mark may spill over */
	uint64_t *bits;
	int *hidden; /* for each line, the columns at either end that lie outside round glass */
};

/* Starts clean. False if out of memory; damage_release() is needed either way. */
bool damage_init(struct damage *damage, int width, int height, int line_height, bool round);
void damage_release(struct damage *damage);

static inline uint64_t *damage_line(const struct damage *damage, int line)
{
	return damage->bits + (size_t)line * damage->line_words;
}

/* Bit n of `changed` stands for column x + n. */
static inline void damage_mark(uint64_t *line_bits, unsigned int x, uint64_t changed)
{
	line_bits[x / 64] |= changed << x % 64;
	line_bits[x / 64 + 1] |= changed >> 1 >> (63 - x % 64);
}

void damage_mark_all(struct damage *damage);
void damage_clear(struct damage *damage);

/* How many lines from this one on are alike; at least 1. */
int damage_alike_lines(const struct damage *damage, int line);
/* The first run of changed columns at or after `from`, as [*start, *end). False if none. */
bool damage_next_run(const struct damage *damage, int line, int from, int *start, int *end);

#endif
