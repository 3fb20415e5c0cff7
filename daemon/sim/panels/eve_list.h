/* Runs an FT81x display list: the words that clear the screen and draw bitmaps. */
#ifndef SIM_PANELS_EVE_LIST_H
#define SIM_PANELS_EVE_LIST_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define SIM_EVE_RAM_BYTES 0x100000
#define SIM_EVE_LIST_BYTES 0x2000
#define SIM_EVE_HANDLES 32
#define SIM_EVE_MAX_EXTENTS 16

struct sim_eve_bitmap {
	uint32_t source;
	unsigned int format, stride_bytes, rows, width, height;
};

/* What a list leaves behind. The bitmaps carry over into the next list. */
struct sim_eve_scene {
	struct sim_eve_bitmap bitmaps[SIM_EVE_HANDLES];
	struct sim_eve_extent {
		uint32_t start, end;
	} extents[SIM_EVE_MAX_EXTENTS]; /* the parts of RAM_G that it shows */
	size_t extent_count;
	const char *flaw; /* why the list stopped early at `flawed_word`, or NULL */
	uint32_t flawed_word;
};

struct sim_eve_target {
	const uint8_t *ram;
	uint8_t *rgba;
	int width, height;
};

static inline uint32_t sim_eve_word(const uint8_t *bytes)
{
	return bytes[0] | bytes[1] << 8 | bytes[2] << 16 | (uint32_t)bytes[3] << 24;
}

/* Updates `scene`, and draws unless `target` is NULL. */
void sim_eve_run_list(const uint8_t *list, struct sim_eve_scene *scene,
		      const struct sim_eve_target *target);

#endif
