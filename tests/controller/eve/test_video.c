#include "tests/support/test.h"

#include "controller/drivers.h"
#include "link/drivers.h"

/* The TX11D201VM0BAA's mode and its table 9.3. */
static const struct controller_config panel = {
	.width = 480,
	.height = 272,
	.video = {
		.clock_hz = 10000000,
		.horizontal = { 622, 5, 116 },
		.vertical = { 312, 2, 31 },
		.pwm_hz = 250,
		.limits = {
			.clock_hz = { 9340000, 11190000 },
			.frame_hz = { 50, 60 },
			.line_ns = { 54700, 69200 },
			.pwm_hz = { 150, 250 },
			.horizontal = { { 612, 646 }, { 5, 607 }, { 116, 116 }, { 16, 0 }, { 480, 480 } },
			.vertical = { { 305, 344 }, { 2, 303 }, { 31, 31 }, { 2, 0 }, { 272, 272 } },
		},
	},
};

static const struct link_config spi = { .driver = &spi_link_driver, .clock_hz = 30000000 };

static void assert_refused(const struct controller_config *config, const struct link_config *link,
			   const char *reason)
{
	struct error error;

	assert_int_equal(eve_controller_driver.check(config, link, &error), PNL_ERROR_INVALID);
	assert_contains(error.message, reason);
}

#define assert_change_refused(base, field, value, reason)  \
	do {                                               \
		struct controller_config changed = (base); \
		changed.field = (value);                   \
		assert_refused(&changed, &spi, reason);    \
	} while (0)

TEST(test_a_mode_inside_the_table_is_accepted)
{
	struct error error;

	assert_ok(eve_controller_driver.check(&panel, &spi, &error), &error);
}

TEST(test_a_mode_outside_the_table_is_refused_with_the_figure_and_the_limit)
{
	assert_change_refused(panel, video.clock_hz, 12000000,
			      "12000000, but the panel's maximum is 11190000");
	assert_change_refused(panel, video.horizontal.total, 611, "horizontal total comes to 611");
	assert_change_refused(panel, video.horizontal.sync, 4, "horizontal sync comes to 4");
	assert_change_refused(panel, video.horizontal.back_porch, 43, "the panel's minimum is 116");
	assert_change_refused(panel, video.vertical.back_porch, 33, "the panel's maximum is 31");
	assert_change_refused(panel, height, 270, "vertical active comes to 270");
	assert_change_refused(panel, video.pwm_hz, 1000, "pwm_hz comes to 1000");
}

TEST(test_the_rates_judged_are_those_the_chip_really_makes)
{
	/* The datasheet's typical clock lies between two of the chip's. */
	assert_change_refused(panel, video.clock_hz, 9700000, "comes to 8571428.6");
	/* Legal by itself, but it takes the frame rate just under 50 Hz. */
	assert_change_refused(panel, video.vertical.total, 322, "frame_hz comes to 49.9");
}

TEST(test_the_limits_of_the_chip_hold_without_a_table)
{
	struct controller_config bare = panel;

	bare.video.limits = (struct video_limits){ 0 };
	assert_change_refused(bare, video.clock_hz, 0, "needs a video mode");
	assert_change_refused(bare, video.clock_hz, 65000000, "an EVE's maximum is 30000000");
	assert_change_refused(bare, video.horizontal.total, 596, "front_porch comes to 0");
	assert_change_refused(bare, video.vertical.sync, 312, "an EVE's maximum is 311");
	assert_change_refused(bare, video.pwm_hz, 200, "an EVE's minimum is 250");
	assert_change_refused(bare, column_offset, 2, "back porches");
}

TEST(test_a_frame_must_fit_the_memory)
{
	struct controller_config large = {
		.width = 800,
		.height = 480,
		.video = { 30000000, { 928, 48, 88 }, { 525, 3, 32 }, .pwm_hz = 250 },
	};
	struct error error;

	assert_refused(&large, &spi, "use rgb565");
	large.format = PIXEL_RGB565_BE;
	assert_ok(eve_controller_driver.check(&large, &spi, &error), &error);
}

TEST(test_only_plain_spi_in_mode_0_up_to_30_mhz_is_accepted)
{
	assert_refused(&panel, &(struct link_config){ .driver = &spi4_link_driver },
		       "not \"spi4\"");
	assert_refused(&panel, &(struct link_config){ .driver = &spi_link_driver, .spi_mode = 3 },
		       "in mode 3");
	assert_refused(&panel,
		       &(struct link_config){ .driver = &spi_link_driver, .clock_hz = 60000000 },
		       "at most 30000000");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_a_mode_inside_the_table_is_accepted),
		cmocka_unit_test(
			test_a_mode_outside_the_table_is_refused_with_the_figure_and_the_limit),
		cmocka_unit_test(test_the_rates_judged_are_those_the_chip_really_makes),
		cmocka_unit_test(test_the_limits_of_the_chip_hold_without_a_table),
		cmocka_unit_test(test_a_frame_must_fit_the_memory),
		cmocka_unit_test(test_only_plain_spi_in_mode_0_up_to_30_mhz_is_accepted),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
