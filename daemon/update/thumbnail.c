#include "update/thumbnail.h"

#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "frame/convert.h"

/* Adds a row to `sums`, which has red, green and blue for each column of the glass. */
static void add_row(uint32_t *sums, const struct image *glass, int y)
{
	const struct converter *converter = converter_fastest();
	uint32_t words[CONVERT_RUN];

	for (int x = 0; x < glass->width; x += CONVERT_RUN) {
		int count = MIN(glass->width - x, CONVERT_RUN);

		converter->unpack(words, image_at(glass, x, y), count, glass->format);
		for (int i = 0; i < count; i++, sums += 3) {
			sums[0] += words[i] >> 16 & 0xFF;
			sums[1] += words[i] >> 8 & 0xFF;
			sums[2] += words[i] & 0xFF;
		}
	}
}

static void store_mean(uint8_t *rgb, const uint32_t *sums, int columns, int rows)
{
	for (int colour = 0; colour < 3; colour++) {
		uint64_t total = 0;

		for (int column = 0; column < columns; column++)
			total += sums[column * 3 + colour];
		rgb[colour] = (uint8_t)(total / ((uint64_t)columns * rows));
	}
}

/* Each pixel is the mean of a square: with samples, a fine pattern would look like a plain one. */
uint8_t *thumbnail_make(const struct image *glass, const struct orientation *orientation,
			int max_side, int *width, int *height)
{
	int step = DIVIDE_ROUND_UP(MAX(glass->width, glass->height), max_side);
	int across = DIVIDE_ROUND_UP(glass->width, step),
	    down = DIVIDE_ROUND_UP(glass->height, step);
	size_t sums_bytes = (size_t)glass->width * 3 * sizeof(uint32_t);
	uint32_t *sums = malloc(sums_bytes);
	uint8_t *rgb = sums ? malloc((size_t)across * down * 3) : NULL;

	*width = orientation_axes(orientation).swap ? down : across;
	*height = orientation_axes(orientation).swap ? across : down;
	for (int top = 0; rgb && top < glass->height; top += step) {
		int rows = MIN(step, glass->height - top);

		memset(sums, 0, sums_bytes);
		for (int row = 0; row < rows; row++)
			add_row(sums, glass, top + row);
		for (int left = 0; left < glass->width; left += step) {
			int x = left / step, y = top / step;

			orientation_to_picture(orientation, across, down, &x, &y);
			store_mean(rgb + ((size_t)y * *width + x) * 3, sums + left * 3,
				   MIN(step, glass->width - left), rows);
		}
	}
	free(sums);
	return rgb;
}
