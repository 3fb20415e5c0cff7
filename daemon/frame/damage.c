#include "frame/damage.h"

#include <stdlib.h>
#include <string.h>

#include "base/util.h"

/* In half pixels, from the middle of an axis to the nearest edge of the pixels [start, end). */
static int64_t distance_from_middle(int start, int end, int size)
{
	return MAX(0, MAX(2 * start - size, size - 2 * end));
}

static int hidden_columns(int width, int height, int top, int bottom)
{
	int64_t radius = MIN(width, height), down = distance_from_middle(top, bottom, height);
	int x = 0;

	for (; 2 * x < width; x++) {
		int64_t across = distance_from_middle(x, x + 1, width);

		if (across * across + down * down <= radius * radius)
			break;
	}
	return x;
}

bool damage_init(struct damage *damage, int width, int height, int line_height, bool round)
{
	*damage = (struct damage){
		.width = width,
		.line_height = line_height,
		.line_count = DIVIDE_ROUND_UP(height, line_height),
		.line_words = DIVIDE_ROUND_UP(width, 64) + 1,
	};
	damage->bits = calloc(damage->line_count * damage->line_words, sizeof(*damage->bits));
	damage->hidden = calloc(damage->line_count, sizeof(*damage->hidden));
	if (!damage->bits || !damage->hidden)
		return false;

	for (int line = 0; round && line < damage->line_count; line++)
		damage->hidden[line] =
			hidden_columns(width, height, line * line_height, (line + 1) * line_height);
	return true;
}

void damage_release(struct damage *damage)
{
	free(damage->bits);
	free(damage->hidden);
}

static size_t line_bytes(const struct damage *damage)
{
	return damage->line_words * sizeof(*damage->bits);
}

void damage_mark_all(struct damage *damage)
{
	memset(damage->bits, 0xFF, damage->line_count * line_bytes(damage));
}

void damage_clear(struct damage *damage)
{
	memset(damage->bits, 0, damage->line_count * line_bytes(damage));
}

int damage_alike_lines(const struct damage *damage, int line)
{
	int end = line + 1;

	while (end < damage->line_count && damage->hidden[end] == damage->hidden[line] &&
	       !memcmp(damage_line(damage, end), damage_line(damage, line), line_bytes(damage)))
		end++;
	return end - line;
}

/* The first column in [x, limit) whose bit is `wanted`, or `limit`. */
static int find_bit(const uint64_t *bits, int x, int limit, bool wanted)
{
	uint64_t flip = wanted ? 0 : UINT64_MAX;

	for (; x < limit; x = (x | 63) + 1) {
		uint64_t word = (bits[x >> 6] ^ flip) >> (x & 63);

		if (word)
			return MIN(x + __builtin_ctzll(word), limit);
	}
	return limit;
}

bool damage_next_run(const struct damage *damage, int line, int from, int *start, int *end)
{
	const uint64_t *bits = damage_line(damage, line);
	int limit = damage->width - damage->hidden[line];

	*start = find_bit(bits, MAX(from, damage->hidden[line]), limit, true);
	*end = find_bit(bits, *start, limit, false);
	return *start < limit;
}
