#include "clients/common/dither.h"

#include <stdlib.h>
#include <string.h>

/* BT.601 weights, which sum to 256 so that greys keep their level. */
static int luma(const uint8_t *pixel)
{
	return (77 * pixel[0] + 150 * pixel[1] + 29 * pixel[2] + 128) >> 8;
}

int dither_rank(int x, int y)
{
	int rank = 0;

	for (int bit = 0; bit < 4; bit++)
		rank = rank << 2 | ((x ^ y) >> bit & 1) << 1 | (y >> bit & 1);
	return rank;
}

static void apply_thresholds(struct picture *picture, bool ordered)
{
	for (int y = 0; y < picture->height; y++) {
		for (int x = 0; x < picture->width; x++) {
			uint8_t *pixel = picture_at(picture, x, y);
			int threshold = ordered ? dither_rank(x, y) * 255 / DITHER_RANKS : 127;

			memset(pixel, luma(pixel) > threshold ? 255 : 0, 3);
		}
	}
}

void dither_ordered(struct picture *picture)
{
	apply_thresholds(picture, true);
}

/* Errors are in sixteenths, and both rows have a spare entry at each end. */
static void diffuse_row(struct picture *picture, int y, int *errors, int *errors_below)
{
	/* Rows alternate in direction, or the errors would drift into diagonal streaks. */
	int step = y % 2 ? -1 : 1;

	for (int x = step > 0 ? 0 : picture->width - 1; x >= 0 && x < picture->width; x += step) {
		uint8_t *pixel = picture_at(picture, x, y);
		int level = luma(pixel);
		/* Black and white take no error, so text beside a photo stays clean. */
		int wanted = level == 0 || level == 255 ? level : level + errors[x] / 16;
		int shown = wanted > 127 ? 255 : 0;

		memset(pixel, shown, 3);
		errors[x + step] += 7 * (wanted - shown);
		errors_below[x - step] += 3 * (wanted - shown);
		errors_below[x] += 5 * (wanted - shown);
		errors_below[x + step] += wanted - shown;
	}
}

static int diffuse(struct picture *picture, struct error *error)
{
	size_t row_length = (size_t)picture->width + 2;
	int *rows = calloc(2 * row_length, sizeof(*rows));

	if (!rows)
		return error_no_memory(error);
	for (int y = 0; y < picture->height; y++) {
		int *errors = rows + y % 2 * row_length, *below = rows + (y + 1) % 2 * row_length;

		memset(below, 0, row_length * sizeof(*below));
		diffuse_row(picture, y, errors + 1, below + 1);
	}
	free(rows);
	return 0;
}

int dither_picture(struct picture *picture, enum dither dither, struct error *error)
{
	if (dither == DITHER_DIFFUSION)
		return diffuse(picture, error);
	apply_thresholds(picture, dither == DITHER_ORDERED);
	return 0;
}
