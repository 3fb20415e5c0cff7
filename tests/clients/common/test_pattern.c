#include "tests/support/test.h"

#include "clients/common/pattern.h"

static const struct glass tft = { .name = "tft", .width = 480, .height = 272 };
static const struct glass strip = { .name = "strip", .width = 128, .height = 32, .mono = true };
static const struct glass disc = { .name = "disc", .width = 227, .height = 227, .round = true };

static struct picture draw(const char *name, const struct glass *glass)
{
	struct pattern pattern;
	struct picture picture;
	struct error error;

	assert_ok(pattern_parse(name, &pattern, &error), &error);
	assert_ok(picture_init(&picture, glass->width, glass->height, &error), &error);
	pattern_draw(&pattern, glass, &picture);
	return picture;
}

static int count(const struct picture *picture, uint32_t colour)
{
	int found = 0;

	for (int y = 0; y < picture->height; y++)
		for (int x = 0; x < picture->width; x++)
			found += picture_get(picture, x, y) == colour;
	return found;
}

static int count_in(const char *name, const struct glass *glass, uint32_t colour)
{
	struct picture picture = draw(name, glass);
	int found = count(&picture, colour);

	picture_release(&picture);
	return found;
}

static uint32_t colour_at(const char *name, const struct glass *glass, int x, int y)
{
	struct picture picture = draw(name, glass);
	uint32_t colour = picture_get(&picture, x, y);

	picture_release(&picture);
	return colour;
}

static size_t find_points(const char *name, const struct glass *glass, struct pattern_point *points)
{
	struct pattern pattern;
	struct error error;

	assert_ok(pattern_parse(name, &pattern, &error), &error);
	return pattern_points(&pattern, glass, points);
}

TEST(solids_have_their_level_however_they_are_spelt)
{
	static const char *const greys[] = { "grey:64", "Gray 64", "grey-64", "GREY64", "#404040" };

	for (size_t i = 0; i < ARRAY_LENGTH(greys); i++)
		assert_int_equal(count_in(greys[i], &tft, 0x404040), 480 * 272);
	assert_int_equal(count_in("red", &tft, 0xFF0000), 480 * 272);
	assert_int_equal(count_in("cyan:3", &tft, 0x000303), 480 * 272);
	assert_int_equal(count_in("color:f80", &tft, 0xFF8800), 480 * 272);
	assert_int_equal(count_in("bars", &tft, 0xFF00FF), 60 * 272);
}

TEST(mistakes_are_named)
{
	static const char *const cases[][2] = {
		{ "grey:256", "0 to 255" },
		{ "grey:", "0 to 255" },
		{ "grey:-1", "0 to 255" },
		{ "checkerboard:0", "from 1" },
		{ "lit:101%", "0 to 100" },
		{ "label:3", "no argument" },
		{ "colour:12", "hex digits" },
		{ "reddish", "--list" },
		{ "", "--list" },
	};
	struct pattern pattern;
	struct error error;

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		assert_true(pattern_parse(cases[i][0], &pattern, &error) < 0);
		assert_contains(error.message, cases[i][1]);
	}
}

TEST(every_pattern_is_black_and_white_on_mono_glass_of_any_size)
{
	static const int sizes[][2] = { { 1, 1 }, { 2, 97 }, { 97, 3 }, { 128, 32 } };

	for (size_t kind = 0; pattern_info_at(kind); kind++) {
		for (size_t i = 0; i < 2 * ARRAY_LENGTH(sizes); i++) {
			struct glass glass = { "a-name", sizes[i / 2][0], sizes[i / 2][1], true,
					       i % 2 };
			struct picture picture = draw(pattern_info_at(kind)->name, &glass);

			assert_int_equal(count(&picture, COLOUR_BLACK) +
						 count(&picture, COLOUR_WHITE),
					 glass.width * glass.height);
			picture_release(&picture);
		}
	}
}

TEST(a_ramp_runs_from_black_to_full_even_on_narrow_glass)
{
	assert_int_equal(colour_at("ramp", &disc, 0, 5), COLOUR_BLACK);
	assert_int_equal(colour_at("ramp", &disc, 226, 5), COLOUR_WHITE);
	assert_int_equal(colour_at("ramp-vertical", &tft, 0, 271), COLOUR_WHITE);
	assert_int_equal(count_in("ramp-green:16", &tft, 0x001100), 30 * 272);
}

TEST(the_inverse_checkerboard_differs_in_every_pixel)
{
	struct picture plain = draw("checkerboard:3", &disc);
	struct picture inverse = draw("checkerboard-inverse:3", &disc);

	for (int y = 0; y < disc.height; y++) {
		for (int x = 0; x < disc.width; x++) {
			uint32_t expected = (x / 3 + y / 3) % 2 ? COLOUR_BLACK : COLOUR_WHITE;

			assert_int_equal(picture_get(&plain, x, y), expected);
			assert_int_equal(picture_get(&inverse, x, y), expected ^ COLOUR_WHITE);
		}
	}
	picture_release(&plain);
	picture_release(&inverse);
}

TEST(the_lit_share_is_exact_and_counts_only_visible_pixels)
{
	int visible = count_in("lit:100", &disc, COLOUR_WHITE);

	assert_int_equal(count_in("lit:30%", &tft, COLOUR_WHITE), 39168);
	assert_int_equal(count_in("lit:10", &strip, COLOUR_WHITE), 410);
	assert_int_equal(count_in("lit:0", &strip, COLOUR_WHITE), 0);
	assert_in_range(visible, 40400, 40540); /* pi * 113.5 * 113.5 is 40471 */
	assert_int_equal(count_in("lit:10", &disc, COLOUR_WHITE), (visible + 5) / 10);
}

TEST(the_critical_area_has_the_corners_of_the_datasheet)
{
	assert_int_equal(colour_at("critical-area", &tft, 120, 68), COLOUR_WHITE);
	assert_int_equal(colour_at("critical-area", &tft, 360, 204), COLOUR_WHITE);
	assert_int_equal(count_in("critical-area", &tft, COLOUR_WHITE), 2 * 240 + 2 * 136);
}

TEST(crosstalk_blocks_are_ninths_and_only_odd_points_are_in_line_with_them)
{
	static const struct glass even = { .name = "", .width = 90, .height = 120 };
	struct pattern_point v[PATTERN_MAX_POINTS], h[PATTERN_MAX_POINTS];

	assert_int_equal(count_in("crosstalk-vertical", &even, COLOUR_BLACK), 2 * 30 * 40);
	assert_int_equal(count_in("crosstalk-white", &even, COLOUR_WHITE), 30 * 40);
	assert_int_equal(find_points("crosstalk-vertical", &even, v), 4);
	assert_int_equal(find_points("crosstalk-horizontal", &even, h), 4);
	for (int i = 0; i < 4; i++) {
		uint32_t in_line = i % 2 ? 0x808080 : COLOUR_BLACK;

		assert_int_equal(colour_at("crosstalk-vertical", &even, v[i].x, v[i].y), 0x808080);
		assert_int_equal(colour_at("crosstalk-vertical", &even, v[i].x, 0), in_line);
		assert_int_equal(colour_at("crosstalk-horizontal", &even, h[i].x, h[i].y),
				 0x808080);
		assert_int_equal(colour_at("crosstalk-horizontal", &even, 0, h[i].y), in_line);
	}
}

TEST(measuring_points_lie_on_the_colour_that_is_measured)
{
	struct pattern_point points[PATTERN_MAX_POINTS];

	assert_int_equal(find_points("sticking", &tft, points), 2);
	assert_int_equal(colour_at("sticking", &tft, points[0].x, points[0].y), COLOUR_WHITE);
	assert_int_equal(colour_at("sticking", &tft, points[1].x, points[1].y), COLOUR_BLACK);
	assert_int_equal(find_points("uniformity-9", &tft, points), 9);
	assert_int_equal(points[0].x, 80);
	assert_int_equal(points[8].y, 226);
	assert_int_equal(find_points("uniformity-9", &disc, points), 9);
	for (int i = 0; i < 9; i++) {
		int x = points[i].x, y = points[i].y;

		assert_int_equal(colour_at("uniformity-9", &disc, x, y), COLOUR_WHITE);
		assert_int_equal(colour_at("uniformity-9", &disc, x + 22, y), COLOUR_BLACK);
		assert_true(ellipse_contains(227, 227, x - 22, y) &&
			    ellipse_contains(227, 227, x + 22, y));
	}
}

TEST(the_test_card_has_a_border_of_one_pixel)
{
	struct picture card = draw("test-card", &strip);

	for (int y = 0; y < 32; y++) {
		for (int x = 0; x < 128; x++) {
			int depth = MIN(MIN(x, 127 - x), MIN(y, 31 - y));

			if (depth < 2)
				assert_int_equal(picture_get(&card, x, y),
						 depth ? 0 : COLOUR_WHITE);
		}
	}
	picture_release(&card);
}

TEST(nothing_of_the_card_or_label_is_lost_on_round_glass)
{
	static const char *const names[] = { "test-card", "label" };

	for (size_t i = 0; i < ARRAY_LENGTH(names); i++) {
		struct picture picture = draw(names[i], &disc);

		assert_true(count(&picture, COLOUR_WHITE) > 500);
		for (int y = 0; y < 227; y++)
			for (int x = 0; x < 227; x++)
				assert_true(ellipse_contains(227, 227, x, y) ||
					    !picture_get(&picture, x, y));
		picture_release(&picture);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(solids_have_their_level_however_they_are_spelt),
		cmocka_unit_test(mistakes_are_named),
		cmocka_unit_test(every_pattern_is_black_and_white_on_mono_glass_of_any_size),
		cmocka_unit_test(a_ramp_runs_from_black_to_full_even_on_narrow_glass),
		cmocka_unit_test(the_inverse_checkerboard_differs_in_every_pixel),
		cmocka_unit_test(the_lit_share_is_exact_and_counts_only_visible_pixels),
		cmocka_unit_test(the_critical_area_has_the_corners_of_the_datasheet),
		cmocka_unit_test(
			crosstalk_blocks_are_ninths_and_only_odd_points_are_in_line_with_them),
		cmocka_unit_test(measuring_points_lie_on_the_colour_that_is_measured),
		cmocka_unit_test(the_test_card_has_a_border_of_one_pixel),
		cmocka_unit_test(nothing_of_the_card_or_label_is_lost_on_round_glass),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
