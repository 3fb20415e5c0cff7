/*
 * The inner loops of drawing. A source is unpacked into words of the form xxRRGGBB, which are easy
 * to turn and mirror, and the words are stored in the panel's format. Each source byte counts once,
 * so a source that changes meanwhile cannot make the glass and its record of changes disagree.
 */
#ifndef FRAME_CONVERT_H
#define FRAME_CONVERT_H

#include "base/image.h"

/* The most pixels of one store, and the side of a tile. */
#define CONVERT_RUN 64

struct tile {
	uint32_t rows[CONVERT_RUN][CONVERT_RUN];
};

struct converter {
	/* From any format. RGB565 is widened by repeating its top bits. */
	void (*unpack)(uint32_t *words, const uint8_t *source, int count, enum pixel_format format);
	/*
	 * To a panel's format: RGB565 by truncation, mono by luma from half scale up.
	 * Bit n of the result says that pixel n changed.
	 */
	uint64_t (*store)(uint8_t *glass, const uint32_t *words, int count,
			  enum pixel_format format);
	void (*reverse)(uint32_t *to, const uint32_t *from, int count);
	/* At least the top left `width` by `height` words of `from`. */
	void (*transpose)(struct tile *to, const struct tile *from, int width, int height);
};

extern const struct converter converter_portable;

/* The fastest one that this processor runs. All give the same results. */
const struct converter *converter_fastest(void);

#endif
