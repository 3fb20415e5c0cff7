#include "tests/support/test.h"

#include "clients/common/fit.h"

struct fitted {
	struct picture source, target;
};

static int set_up(void **state)
{
	*state = test_calloc(1, sizeof(struct fitted));
	return *state ? 0 : -1;
}

static int tear_down(void **state)
{
	struct fitted *fitted = *state;

	picture_release(&fitted->source);
	picture_release(&fitted->target);
	test_free(fitted);
	return 0;
}

static struct picture *new_source(void **state, int width, int height, uint32_t colour)
{
	struct picture *source = &((struct fitted *)*state)->source;
	struct error error;

	picture_release(source);
	assert_ok(picture_init(source, width, height, &error), &error);
	picture_fill(source, colour);
	return source;
}

/* Onto 40x40. */
static const struct picture *fit_source(void **state, struct fit fit, bool mono)
{
	const struct glass glass = { .width = 40, .height = 40, .mono = mono };
	struct fitted *fitted = *state;
	struct error error;

	picture_release(&fitted->target);
	assert_ok(picture_init(&fitted->target, 40, 40, &error), &error);
	assert_ok(fit_picture(&fitted->source, &fit, &glass, &fitted->target, &error), &error);
	return &fitted->target;
}

TEST(each_mode_places_a_wide_picture_its_own_way)
{
	static const struct {
		enum fit_mode mode;
		uint32_t top_middle, left_middle;
	} cases[] = {
		{ FIT_CONTAIN, COLOUR_BLUE, COLOUR_RED },
		{ FIT_COVER, COLOUR_GREEN, COLOUR_GREEN },
		{ FIT_STRETCH, COLOUR_GREEN, COLOUR_RED },
		{ FIT_NONE, COLOUR_BLUE, COLOUR_GREEN },
	};

	picture_fill_rect(new_source(state, 120, 30, COLOUR_GREEN), (struct rect){ 0, 0, 30, 30 },
			  COLOUR_RED);
	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		struct fit fit = { .mode = cases[i].mode, .background = COLOUR_BLUE };
		const struct picture *target = fit_source(state, fit, false);

		assert_int_equal(picture_get(target, 20, 0), cases[i].top_middle);
		assert_int_equal(picture_get(target, 0, 20), cases[i].left_middle);
	}
}

TEST(extreme_shapes_keep_their_colour)
{
	static const int sizes[][2] = { { 1, 1 },
					{ PICTURE_MAX_SIDE, 1 },
					{ 2, PICTURE_MAX_SIDE } };

	for (size_t i = 0; i < ARRAY_LENGTH(sizes); i++) {
		new_source(state, sizes[i][0], sizes[i][1], 0x336699);
		for (enum fit_mode mode = FIT_CONTAIN; mode <= FIT_NONE; mode++)
			assert_int_equal(
				picture_get(fit_source(state, (struct fit){ .mode = mode }, false),
					    19, 19),
				0x336699);
	}
}

TEST(shrinking_averages_fine_detail)
{
	struct picture *source = new_source(state, 400, 400, COLOUR_BLACK);

	for (int x = 0; x < 400; x += 2)
		picture_fill_rect(source, (struct rect){ x, 0, 1, 400 }, COLOUR_WHITE);
	assert_in_range(*picture_at(fit_source(state, (struct fit){ 0 }, false), 20, 20), 120, 135);
}

TEST(black_and_white_survives_every_dither)
{
	struct picture *source = new_source(state, 40, 40, COLOUR_BLACK);
	uint32_t seed = 1;

	for (int i = 0; i < 40 * 40; i++)
		picture_set(source, i % 40, i / 40, test_random(&seed) % 2 * COLOUR_WHITE);
	for (enum dither dither = DITHER_DIFFUSION; dither <= DITHER_NONE; dither++)
		assert_memory_equal(fit_source(state, (struct fit){ .dither = dither }, true)->rgb,
				    source->rgb, 40 * 40 * 3);
}

TEST(dithering_keeps_the_brightness_of_a_grey)
{
	new_source(state, 40, 40, COLOUR_GREY(64));
	for (enum dither dither = DITHER_DIFFUSION; dither <= DITHER_ORDERED; dither++) {
		const struct picture *target =
			fit_source(state, (struct fit){ .dither = dither }, true);
		int lit = 0;

		for (int i = 0; i < 40 * 40; i++)
			lit += picture_get(target, i % 40, i / 40) == COLOUR_WHITE;
		assert_in_range(lit, 380, 420);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(each_mode_places_a_wide_picture_its_own_way),
		cmocka_unit_test(extreme_shapes_keep_their_colour),
		cmocka_unit_test(shrinking_averages_fine_detail),
		cmocka_unit_test(black_and_white_survives_every_dither),
		cmocka_unit_test(dithering_keeps_the_brightness_of_a_grey),
	};

	return cmocka_run_group_tests(tests, set_up, tear_down);
}
