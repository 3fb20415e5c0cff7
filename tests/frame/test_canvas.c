#include "tests/support/test.h"

#include <limits.h>
#include <stdlib.h>

#include "frame/canvas.h"
#include "frame/convert.h"

#define MAX_SIDE 150

/* A canvas, what its glass should show, and a panel that is sent only the planned windows. */
struct trial {
	struct canvas_config config;
	struct canvas *canvas;
	int picture_width, picture_height;
	uint32_t seed;
	uint8_t expected[MAX_SIDE][MAX_SIDE][3], panel[MAX_SIDE][MAX_SIDE][3];
};

static int pick(struct trial *trial, int count)
{
	return test_random(&trial->seed) % count;
}

static void start_trial(struct trial *trial, uint32_t seed)
{
	const enum pixel_format formats[] = { PIXEL_RGB888, PIXEL_RGB565_BE, PIXEL_MONO };
	struct canvas_config *config = &trial->config;
	bool turned;

	memset(trial, 0, sizeof(*trial));
	trial->seed = seed * 2654435761U;
	config->width = 1 + pick(trial, MAX_SIDE);
	config->height = 1 + pick(trial, MAX_SIDE);
	config->format = formats[pick(trial, 3)];
	config->orientation.rotate_degrees = 90 * pick(trial, 4);
	config->orientation.mirror_x = pick(trial, 2);
	config->orientation.mirror_y = pick(trial, 2);
	config->round = !pick(trial, 3);
	config->rules.align_x = 1 + pick(trial, 4);
	config->rules.align_y = 1 + pick(trial, 8);
	config->rules.full_rows = !pick(trial, 6);
	config->rules.window_ns = (1 << pick(trial, 22)) - 1;
	config->rules.row_ns = (1 << pick(trial, 16)) - 1;
	config->rules.full_row_ns = pick(trial, 2) ? config->rules.row_ns : 0;
	config->rules.pixel_ns = pick(trial, 1000);

	turned = config->orientation.rotate_degrees % 180;
	trial->picture_width = turned ? config->height : config->width;
	trial->picture_height = turned ? config->width : config->height;
	trial->canvas = canvas_new(config);
	assert_non_null(trial->canvas);
}

/* Mirrors, then makes one quarter turn after another: not the way the canvas does it. */
static uint8_t *expected_at(struct trial *trial, int x, int y)
{
	const struct orientation *orientation = &trial->config.orientation;
	int width = trial->picture_width, height = trial->picture_height;

	x = orientation->mirror_x ? width - 1 - x : x;
	y = orientation->mirror_y ? height - 1 - y : y;
	for (int degrees = 0; degrees < orientation->rotate_degrees; degrees += 90) {
		int old_x = x, old_width = width;

		x = height - 1 - y;
		y = old_x;
		width = height;
		height = old_width;
	}
	return trial->expected[y][x];
}

static struct rect random_rect(struct trial *trial, int width, int height)
{
	struct rect rect;

	rect.x = pick(trial, width);
	rect.y = pick(trial, height);
	rect.width = 1 + pick(trial, width - rect.x);
	rect.height = 1 + pick(trial, height - rect.y);
	return rect;
}

static bool holds(const struct rect *rects, size_t count, int x, int y)
{
	for (const struct rect *rect = rects; rect < rects + count; rect++) {
		if (x >= rect->x && x < rect->x + rect->width && y >= rect->y &&
		    y < rect->y + rect->height)
			return true;
	}
	return false;
}

static void expect_drawn(struct trial *trial, const struct image *source, struct rect place,
			 const struct rect *hints, size_t hint_count)
{
	for (int i = 0; i < place.width * place.height; i++) {
		int x = i % place.width, y = i / place.width;
		uint32_t word;

		if (hint_count && !holds(hints, hint_count, x, y))
			continue;
		converter_portable.unpack(&word, image_at(source, x, y), 1, source->format);
		converter_portable.store(expected_at(trial, place.x + x, place.y + y), &word, 1,
					 trial->config.format);
	}
}

static void draw_something(struct trial *trial)
{
	struct rect place = { 0, 0, trial->picture_width, trial->picture_height }, hints[3];
	size_t hint_count = pick(trial, 2) ? 0 : pick(trial, 4), offset = pick(trial, 4), bytes;
	struct image source = { .format = pick(trial, PIXEL_GREY8 + 1) };
	int sparseness = 1 << pick(trial, 10);
	uint8_t *memory;

	if (pick(trial, 2))
		place = random_rect(trial, place.width, place.height);
	for (size_t i = 0; i < hint_count; i++) {
		hints[i] = random_rect(trial, place.width + 20, place.height + 20);
		hints[i].x -= 10;
		hints[i].y -= 10;
	}
	source.width = place.width;
	source.height = place.height;
	bytes = place.width * pixel_bytes(source.format);
	source.stride_bytes = bytes + pick(trial, 7);
	bytes += offset + source.stride_bytes * (place.height - 1);
	memory = calloc(1, bytes);
	assert_non_null(memory);
	for (size_t i = pick(trial, sparseness); i < bytes; i += 1 + pick(trial, sparseness))
		memory[i] = pick(trial, 256);
	source.pixels = memory + offset;

	canvas_draw(trial->canvas, &source, place.x, place.y, hints, hint_count);
	expect_drawn(trial, &source, place, hints, hint_count);
	free(memory);
}

static void assert_span_legal(int start, int size, int align, int limit)
{
	assert_true(start >= 0 && size > 0 && start + size <= limit);
	assert_true(start % align == 0 && (size % align == 0 || start + size == limit));
}

static void send_plan(struct trial *trial)
{
	const struct image *image = canvas_image(trial->canvas);
	const struct window_rules *rules = &trial->config.rules;
	const struct rect *windows;
	size_t count = canvas_plan(trial->canvas, &windows);

	for (const struct rect *window = windows; window < windows + count; window++) {
		assert_span_legal(window->x, window->width, rules->align_x, image->width);
		assert_span_legal(window->y, window->height, rules->align_y, image->height);
		assert_true(!rules->full_rows || window->width == image->width);
		assert_true(window == windows || window[-1].y <= window->y);
		for (int y = window->y; y < window->y + window->height; y++) {
			for (int x = window->x; x < window->x + window->width; x++)
				memcpy(trial->panel[y][x], image_at(image, x, y),
				       pixel_bytes(image->format));
		}
	}
}

static bool is_visible(const struct canvas_config *config, int x, int y)
{
	double middle_x = config->width / 2.0, middle_y = config->height / 2.0;
	double across = MAX(x, MIN(middle_x, x + 1)) - middle_x;
	double down = MAX(y, MIN(middle_y, y + 1)) - middle_y;
	double radius = MIN(middle_x, middle_y);

	return !config->round || across * across + down * down <= radius * radius;
}

static void assert_glass_exact(const struct trial *trial, uint32_t seed)
{
	for (int y = 0; y < trial->config.height; y++) {
		for (int x = 0; x < trial->config.width; x++) {
			if (memcmp(trial->panel[y][x], trial->expected[y][x], 3) != 0 &&
			    is_visible(&trial->config, x, y))
				fail_msg("seed %u: the glass is wrong at %d,%d", seed, x, y);
		}
	}
}

static void do_something(struct trial *trial)
{
	switch (pick(trial, 12)) {
	case 0:
		memset(trial->panel, 0xA5, sizeof(trial->panel));
		for (int i = 0; i < MAX_SIDE * MAX_SIDE; i++) {
			for (size_t byte = pixel_bytes(trial->config.format); byte < 3; byte++)
				trial->panel[i / MAX_SIDE][i % MAX_SIDE][byte] = 0;
		}
		canvas_invalidate(trial->canvas);
		break;
	case 1:
		memset(trial->panel, 0, sizeof(trial->panel));
		memset(trial->expected, 0, sizeof(trial->expected));
		canvas_reset(trial->canvas);
		break;
	default:
		draw_something(trial);
	}
}

TEST(test_any_sequence_of_frames_leaves_the_visible_glass_exact)
{
	struct trial trial;

	for (uint32_t seed = 1; seed <= 400; seed++) {
		start_trial(&trial, seed);
		for (int frame = 0; frame < 6; frame++) {
			for (int left = 1 + pick(&trial, 2); left > 0; left--)
				do_something(&trial);
			send_plan(&trial);
			assert_glass_exact(&trial, seed);
		}
		canvas_free(trial.canvas);
	}
}

TEST(test_a_point_on_the_glass_maps_back_to_where_it_was_drawn)
{
	struct trial trial;

	for (uint32_t seed = 1; seed <= 100; seed++) {
		int glass_x, glass_y, x, y;

		start_trial(&trial, seed);
		x = glass_x = pick(&trial, trial.config.width);
		y = glass_y = pick(&trial, trial.config.height);
		orientation_to_picture(&trial.config.orientation, trial.config.width,
				       trial.config.height, &x, &y);
		assert_ptr_equal(expected_at(&trial, x, y), trial.expected[glass_y][glass_x]);
		canvas_free(trial.canvas);
	}
}

static const struct image four_greys = { (const uint8_t *)"\x20\x40\x80\xFF", 2, 2, 2,
					 PIXEL_GREY8 };

static struct canvas *new_canvas(int width, int height, enum pixel_format format, int degrees)
{
	struct canvas *canvas = canvas_new(&(struct canvas_config){
		width, height, format, .orientation.rotate_degrees = degrees });

	assert_non_null(canvas);
	return canvas;
}

TEST(test_a_quarter_turn_is_clockwise_and_reads_back_as_rgb)
{
	struct canvas *canvas = new_canvas(2, 2, PIXEL_RGB565_BE, 90);
	uint8_t rgb[12] = { 0 };

	canvas_draw(canvas, &four_greys, 0, 0, NULL, 0);
	canvas_read_rgb(canvas, rgb);
	assert_memory_equal(rgb, "\x84\x82\x84\x21\x20\x21\xFF\xFF\xFF\x42\x41\x42", 12);
	canvas_free(canvas);
}

TEST(test_an_unchanged_frame_sends_nothing)
{
	struct canvas *canvas = new_canvas(2, 2, PIXEL_RGB888, 0);
	const struct rect *windows;

	assert_int_equal(canvas_plan(canvas, &windows), 0);
	canvas_draw(canvas, &four_greys, 0, 0, NULL, 0);
	assert_int_equal(canvas_plan(canvas, &windows), 1);
	canvas_draw(canvas, &four_greys, 0, 0, NULL, 0);
	assert_int_equal(canvas_plan(canvas, &windows), 0);
	canvas_free(canvas);
}

TEST(test_hints_far_outside_the_source_are_ignored)
{
	struct canvas *canvas = new_canvas(2, 2, PIXEL_RGB888, 0);
	const struct rect *windows, hints[] = {
		{ INT_MAX, INT_MAX, INT_MAX, INT_MAX },
		{ INT_MIN, INT_MIN, -5, -5 },
		{ 1, 1, -1, -1 },
		{ 1, 1, INT_MAX, INT_MAX },
	};

	canvas_draw(canvas, &four_greys, 0, 0, hints, ARRAY_LENGTH(hints));
	assert_int_equal(canvas_plan(canvas, &windows), 1);
	assert_memory_equal(windows, (&(struct rect){ 1, 1, 1, 1 }), sizeof(*windows));
	canvas_free(canvas);
}

TEST(test_very_wide_glass_is_mirrored_as_a_whole)
{
	enum {
		WIDTH = 5000
	};
	struct canvas *canvas = new_canvas(WIDTH, 1, PIXEL_RGB888, 180);
	uint8_t ramp[WIDTH];

	for (int x = 0; x < WIDTH; x++)
		ramp[x] = x % 251;
	canvas_draw(canvas, &(struct image){ ramp, WIDTH, WIDTH, 1, PIXEL_GREY8 }, 0, 0, NULL, 0);
	for (int x = 0; x < WIDTH; x++)
		assert_int_equal(*image_at(canvas_image(canvas), x, 0), ramp[WIDTH - 1 - x]);
	canvas_free(canvas);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_any_sequence_of_frames_leaves_the_visible_glass_exact),
		cmocka_unit_test(test_a_point_on_the_glass_maps_back_to_where_it_was_drawn),
		cmocka_unit_test(test_a_quarter_turn_is_clockwise_and_reads_back_as_rgb),
		cmocka_unit_test(test_an_unchanged_frame_sends_nothing),
		cmocka_unit_test(test_hints_far_outside_the_source_are_ignored),
		cmocka_unit_test(test_very_wide_glass_is_mirrored_as_a_whole),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
