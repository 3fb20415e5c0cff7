#include "frame/canvas.h"

#include <stdlib.h>
#include <string.h>

#include "base/util.h"
#include "frame/convert.h"
#include "frame/plan.h"

#define STRIP_PIXELS 2048
#define CACHE_LINE_BYTES 64

struct canvas {
	struct image image;
	uint8_t *pixels;
	struct orientation orientation;
	struct axes axes;
	const struct converter *converter;
	struct damage damage;
	struct planner *planner;
};

struct canvas *canvas_new(const struct canvas_config *config)
{
	struct canvas *canvas = calloc(1, sizeof(*canvas));
	struct window_rules rules = config->rules;
	int width = config->width, height = config->height;
	size_t stride_bytes = width * pixel_bytes(config->format);

	if (!canvas)
		return NULL;
	rules.align_x = MAX(rules.align_x, 1);
	rules.align_y = MAX(rules.align_y, 1);

	canvas->pixels = calloc(height, stride_bytes);
	canvas->planner = planner_new(width, height, &rules);
	if (!canvas->pixels || !canvas->planner ||
	    !damage_init(&canvas->damage, width, height, rules.align_y, config->round)) {
		canvas_free(canvas);
		return NULL;
	}
	canvas->image =
		(struct image){ canvas->pixels, stride_bytes, width, height, config->format };
	canvas->orientation = config->orientation;
	canvas->axes = orientation_axes(&config->orientation);
	canvas->converter = converter_fastest();
	return canvas;
}

void canvas_free(struct canvas *canvas)
{
	if (!canvas)
		return;
	damage_release(&canvas->damage);
	planner_free(canvas->planner);
	free(canvas->pixels);
	free(canvas);
}

/* The place of the n-th of `count` things, counted from the other end if flipped. */
static int nth(int n, int count, bool flipped)
{
	return flipped ? count - 1 - n : n;
}

/*
 * Fetches the run that comes `ahead_bytes` on, which is harmless if there is none. The processor
 * does not foresee tiles or rows that go upwards, and without this they take three times as long.
 */
static void prefetch_run(const uint8_t *run, ptrdiff_t ahead_bytes)
{
	uintptr_t start = (uintptr_t)run + ahead_bytes;

	for (size_t line = 0; line < CONVERT_RUN * sizeof(uint32_t) / CACHE_LINE_BYTES; line++)
		__builtin_prefetch((const void *)(start + line * CACHE_LINE_BYTES), 0, 2);
}

static void store_row(struct canvas *canvas, const uint32_t *words, int count, int x, int y)
{
	const struct image *image = &canvas->image;
	size_t bytes = pixel_bytes(image->format);
	uint8_t *row = canvas->pixels + y * image->stride_bytes;
	uint64_t *changes = damage_line(&canvas->damage, y / canvas->damage.line_height);
	ptrdiff_t ahead_rows =
		(canvas->axes.swap ? CONVERT_RUN : 1) * (canvas->axes.flip_y ? -1 : 1);

	for (int done = 0; done < count; done += CONVERT_RUN) {
		uint8_t *glass = row + (x + done) * bytes;
		int run = MIN(count - done, CONVERT_RUN);

		prefetch_run(glass, ahead_rows * (ptrdiff_t)image->stride_bytes);
		damage_mark(changes, x + done,
			    canvas->converter->store(glass, words + done, run, image->format));
	}
}

/* The piece's rows are rows on the glass; it is no wider than STRIP_PIXELS. */
static void draw_strip(struct canvas *canvas, const struct image *piece, struct rect place)
{
	uint32_t words[STRIP_PIXELS], reversed[STRIP_PIXELS];

	for (int row = 0; row < piece->height; row++) {
		canvas->converter->unpack(words, image_at(piece, 0, row), piece->width,
					  piece->format);
		if (canvas->axes.flip_x)
			canvas->converter->reverse(reversed, words, piece->width);
		store_row(canvas, canvas->axes.flip_x ? reversed : words, place.width, place.x,
			  place.y + nth(row, place.height, canvas->axes.flip_y));
	}
}

/* The piece's rows are columns on the glass; it fits a tile, and so the processor's cache. */
static void draw_tile(struct canvas *canvas, const struct image *piece, struct rect place)
{
	struct tile upright, turned;

	for (int row = 0; row < piece->height; row++) {
		const uint8_t *source = image_at(piece, 0, row);
		uint32_t *words = upright.rows[nth(row, piece->height, canvas->axes.flip_x)];

		prefetch_run(source, CONVERT_RUN * pixel_bytes(piece->format));
		canvas->converter->unpack(words, source, piece->width, piece->format);
	}
	canvas->converter->transpose(&turned, &upright, piece->width, piece->height);
	for (int row = 0; row < place.height; row++)
		store_row(canvas, turned.rows[row], place.width, place.x,
			  place.y + nth(row, place.height, canvas->axes.flip_y));
}

static void draw_piece(struct canvas *canvas, const struct image *piece, int x, int y)
{
	struct rect place = orientation_to_glass(
		&canvas->orientation, canvas->image.width, canvas->image.height,
		(struct rect){ x, y, piece->width, piece->height });

	if (canvas->axes.swap)
		draw_tile(canvas, piece, place);
	else
		draw_strip(canvas, piece, place);
}

/* A hint comes from a client, so its corners may lie anywhere. */
static void draw_part(struct canvas *canvas, const struct image *source, int x, int y,
		      struct rect hint)
{
	int right = MAX(MIN((int64_t)hint.x + hint.width, source->width), 0);
	int bottom = MAX(MIN((int64_t)hint.y + hint.height, source->height), 0);
	int piece_width = canvas->axes.swap ? CONVERT_RUN : STRIP_PIXELS;
	struct image piece = *source;

	for (int top = MAX(hint.y, 0); top < bottom; top += CONVERT_RUN) {
		for (int left = MAX(hint.x, 0); left < right; left += piece_width) {
			piece.pixels = image_at(source, left, top);
			piece.width = MIN(right - left, piece_width);
			piece.height = MIN(bottom - top, CONVERT_RUN);
			draw_piece(canvas, &piece, x + left, y + top);
		}
	}
}

void canvas_draw(struct canvas *canvas, const struct image *source, int x, int y,
		 const struct rect *hints, size_t hint_count)
{
	if (!hint_count)
		draw_part(canvas, source, x, y,
			  (struct rect){ 0, 0, source->width, source->height });
	for (size_t i = 0; i < hint_count; i++)
		draw_part(canvas, source, x, y, hints[i]);
}

void canvas_reset(struct canvas *canvas)
{
	memset(canvas->pixels, 0, canvas->image.height * canvas->image.stride_bytes);
	damage_clear(&canvas->damage);
}

void canvas_invalidate(struct canvas *canvas)
{
	damage_mark_all(&canvas->damage);
}

size_t canvas_plan(struct canvas *canvas, const struct rect **windows)
{
	size_t count = planner_plan(canvas->planner, &canvas->damage, windows);

	damage_clear(&canvas->damage);
	return count;
}

const struct image *canvas_image(const struct canvas *canvas)
{
	return &canvas->image;
}

void canvas_read_rgb(const struct canvas *canvas, uint8_t *rgb)
{
	const struct image *image = &canvas->image;
	size_t total = (size_t)image->width * image->height, bytes = pixel_bytes(image->format);
	uint32_t words[CONVERT_RUN];

	for (size_t done = 0; done < total; done += CONVERT_RUN) {
		int count = MIN(total - done, CONVERT_RUN);

		canvas->converter->unpack(words, image->pixels + done * bytes, count,
					  image->format);
		canvas->converter->store(rgb + done * 3, words, count, PIXEL_RGB888);
	}
}
