/* Each expected figure is worked out beside it. */
#include <math.h>

#include "clients/panel-burnin/optics.h"
#include "tests/support/test.h"

#define LIGHT(cd_m2)                       \
	{                                  \
		.luminance_cd_m2 = (cd_m2) \
	}
#define LIGHTS(...) ((const struct reading[]){ __VA_ARGS__ })
/* Unlike assert_float_equal(), this fails for NAN. */
#define assert_near(value, expected) assert_true(fabs((value) - (expected)) < 1e-3)

TEST(luminance_is_the_mean_and_uniformity_the_least_over_the_most)
{
	const struct reading *five =
		LIGHTS(LIGHT(570), LIGHT(600), LIGHT(625), LIGHT(500), LIGHT(605));

	assert_near(optics_mean_cd_m2(five, 5), 580);        /* 2900 / 5 */
	assert_near(optics_uniformity_percent(five, 5), 80); /* 500 / 625 */
	assert_true(isnan(optics_uniformity_percent(LIGHTS(LIGHT(0), LIGHT(0)), 2)));
}

TEST(contrast_is_finite_also_for_perfect_black)
{
	assert_near(optics_contrast(750, 0.5), 1500);
	assert_near(optics_contrast(600, 0), 6e6);
	assert_near(optics_contrast(0, 0), 0);
}

TEST(what_is_kept_is_a_share_of_the_start)
{
	assert_near(optics_kept_percent(570, 600), 95);
	assert_true(isnan(optics_kept_percent(570, 0)));
}

TEST(ntsc_ratio_is_that_of_the_triangles)
{
	const struct reading srgb[] = { { 0, 0.64, 0.33 }, { 0, 0.30, 0.60 }, { 0, 0.15, 0.06 } };
	const struct reading tft[] = { { 0, 0.622, 0.348 },
				       { 0, 0.307, 0.613 },
				       { 0, 0.15, 0.09 } };

	assert_near(optics_ntsc_percent(srgb), 70.828); /* 0.11205 / 0.1582 */
	/* The TX11D201VM0BAA's typical primaries, for which its datasheet says 65 %. */
	assert_near(optics_ntsc_percent(tft), 65.218);
}

TEST(crosstalk_has_a_formula_for_each_datasheet)
{
	const struct reading *points = LIGHTS(LIGHT(102), LIGHT(100), LIGHT(76), LIGHT(80));

	assert_near(optics_crosstalk_percent(points), 5);   /* 2 / 100 and 4 / 80 */
	assert_near(optics_crosstalk_ratio(points), 1.342); /* 102 / 76 */
	assert_true(
		isnan(optics_crosstalk_percent(LIGHTS(LIGHT(1), LIGHT(1), LIGHT(1), LIGHT(0)))));
}

TEST(sticking_leaves_out_the_difference_that_was_there_before)
{
	const struct reading *before = LIGHTS(LIGHT(10.1), LIGHT(9.9));

	/* |-0.4 / 20 - 0.2 / 20| / 0.004 */
	assert_near(optics_sticking_jnd(before, LIGHTS(LIGHT(9.8), LIGHT(10.2))), 7.5);
	assert_near(optics_sticking_jnd(before, LIGHTS(LIGHT(20.2), LIGHT(19.8))), 0);
}

TEST(gamma_is_found_for_each_level_above_black)
{
	const unsigned int levels[] = { 0, 51, 102, 255 };
	/* Above a black of 2: 500 x 0.2^2 = 20, and 500 x 0.4^3 = 32. */
	struct gamma gamma = optics_gamma(levels, (double[]){ 2, 22, 34, 502 }, 4);

	assert_near(gamma.min, 2);
	assert_near(gamma.max, 3);
	assert_near(gamma.fit, 2.2448); /* (2 x 2.5903 + 3 x 0.8396) / 3.4299 */
	assert_true(optics_gamma(levels, (double[]){ 0, 0, 32, 500 }, 4).max > 9);
	assert_true(isnan(optics_gamma(levels, (double[]){ 0, 0, 0, 0 }, 4).fit));
}

TEST(a_meter_may_chat_before_its_reading)
{
	struct reading reading;
	struct error error;

	assert_ok(reading_parse("Port 3 open\r\n3.512e2, 0.313;\t0.329\r\n\n", &reading, &error),
		  &error);
	assert_near(reading.luminance_cd_m2, 351.2);
	assert_near(reading.x, 0.313);
	assert_near(reading.y, 0.329);
	assert_ok(reading_parse("-0.002", &reading, &error), &error);
	assert_true(reading.luminance_cd_m2 == 0 && isnan(reading.x));
}

TEST(a_reading_that_could_be_misread_is_refused)
{
	static const char *const outputs[] = {
		"",
		"ERROR 7",
		"351,2",
		"351,2 0,313 0,329",
		"351 cd/m2",
		"nan 0.3 0.3",
		"-5 0.3 0.3",
		"351 313 329",
		"0.3 0.3 351",
		"1e99",
		"1.2.3 0.3",
	};
	struct reading reading;
	struct error error;

	for (size_t i = 0; i < ARRAY_LENGTH(outputs); i++) {
		assert_int_equal(reading_parse(outputs[i], &reading, &error), PNL_ERROR_INVALID);
		assert_contains(error.message, outputs[i]);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(luminance_is_the_mean_and_uniformity_the_least_over_the_most),
		cmocka_unit_test(contrast_is_finite_also_for_perfect_black),
		cmocka_unit_test(what_is_kept_is_a_share_of_the_start),
		cmocka_unit_test(ntsc_ratio_is_that_of_the_triangles),
		cmocka_unit_test(crosstalk_has_a_formula_for_each_datasheet),
		cmocka_unit_test(sticking_leaves_out_the_difference_that_was_there_before),
		cmocka_unit_test(gamma_is_found_for_each_level_above_black),
		cmocka_unit_test(a_meter_may_chat_before_its_reading),
		cmocka_unit_test(a_reading_that_could_be_misread_is_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
