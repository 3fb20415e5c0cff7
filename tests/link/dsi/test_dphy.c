#include "tests/support/test.h"

#include "link/drivers.h"
#include "link/dsi/dphy.h"

#define MEGA 1000000

static const struct dsi_settings four_lanes = { 24 * MEGA, 600 * MEGA, 4, .min_hs_exit_ns = 300 };

static void assert_between(double value, double min, double max)
{
	if (value < min || value > max)
		fail_msg("%g is outside %g to %g", value, min, max);
}

static void assert_pll_legal(const struct dsi_settings *settings, const struct dphy *dphy)
{
	const double range_tops_bps[] = { 62.5e6, 125e6, 250e6, 500e6, 1000e6 };
	double input_hz = (double)settings->reference_hz / dphy->pll_divider;
	double lane_bps = input_hz * dphy->pll_multiplier;

	assert_in_range(dphy->pll_divider, 1, 31);
	assert_in_range(dphy->pll_multiplier, 1, 255);
	assert_in_range(dphy->pll_range, 0, 3);
	assert_between(input_hz, 5e6, 100e6);
	assert_between(dphy->lane_bps, lane_bps - 1, lane_bps + 1);
	assert_between(dphy->lane_bps, settings->lane_bps - 10e6, settings->lane_bps);
	assert_between(dphy->lane_bps, range_tops_bps[dphy->pll_range] + 1,
		       range_tops_bps[dphy->pll_range + 1]);
}

/* KD065FPOIN003 table 6.1, with D-PHY's TLPX and TEOT, and the widths of the chip's fields. */
static void assert_delays_legal(const struct dphy *dphy)
{
	double ui = 1e9 / dphy->lane_bps, nibble = 4 * ui;

	assert_between(dphy->lpx * nibble, 49.999, 64 * nibble);
	assert_between(dphy->hs_prepare * nibble, MAX(40 + 4 * ui, 4 * nibble), 85 + 6 * ui);
	assert_between((dphy->hs_prepare + dphy->hs_zero) * nibble, 145 + 10 * ui, 255 * nibble);
	assert_between(dphy->hs_trail * nibble, 60 + 4 * ui, 105 + 12 * ui);
	assert_between(dphy->hs_exit * nibble, 299.999, 63 * nibble);
	assert_between(dphy->clock_prepare * nibble, MAX(38, 3 * nibble), 95);
	assert_between((dphy->clock_prepare + dphy->clock_zero) * nibble, 300, 255 * nibble);
	assert_between(dphy->clock_pre * nibble, 8 * ui, 255 * nibble);
	assert_between(dphy->clock_post * nibble, 60 + 52 * ui, 255 * nibble);
	assert_between(dphy->clock_trail * nibble, 60, 105 + 12 * ui);
}

TEST(test_every_crystal_and_lane_rate_keeps_the_timing_table)
{
	struct dsi_settings settings = four_lanes;
	struct error error;
	struct dphy dphy;

	for (int crystal_mhz = 8; crystal_mhz <= 30; crystal_mhz++) {
		for (int mbps = 137; mbps <= 840; mbps++) {
			settings.reference_hz = crystal_mhz * MEGA;
			settings.lane_bps = mbps * MEGA;
			assert_ok(dphy_compute(&settings, &dphy, &error), &error);
			assert_pll_legal(&settings, &dphy);
			assert_delays_legal(&dphy);
		}
	}
}

TEST(test_600_mbit_from_24_mhz_is_exact)
{
	struct error error;
	struct dphy dphy;

	assert_ok(dphy_compute(&four_lanes, &dphy, &error), &error);
	assert_int_equal(dphy.pll_multiplier, 25);
	assert_int_equal(dphy.pll_divider, 1);
	assert_int_equal(dphy.pll_range, 3);
	assert_int_equal(dphy.lpx, 8);
}

static struct link_config link_with(struct dsi_settings settings)
{
	return (struct link_config){
		.driver = &dsi_link_driver,
		.bridge_driver = bridge_driver_find("ft232h"),
		.clock_hz = 30 * MEGA,
		.read_clock_hz = 10 * MEGA,
		.dsi = settings,
	};
}

static void assert_refused(struct link_config link, const char *reason)
{
	struct error error;

	assert_int_equal(dsi_link_driver.check(&link, &error), PNL_ERROR_INVALID);
	assert_contains(error.message, reason);
}

TEST(test_settings_that_cannot_work_are_refused_with_the_limit)
{
	const struct {
		struct dsi_settings settings;
		const char *reason;
	} cases[] = {
		{ { .reference_hz = 0 }, "reference_hz 0 is outside" },
		{ { 40 * MEGA, 600 * MEGA, .lanes = 4 }, "8000000 to 30000000" },
		{ { 24 * MEGA, 600 * MEGA, .lanes = 0 }, "lanes is 0" },
		{ { 24 * MEGA, 600 * MEGA, .lanes = 5 }, "drives 1 to 4" },
		{ { 24 * MEGA, 0, .lanes = 4 }, "choose 127000000 to 1000000000" },
		{ { 24 * MEGA, 120 * MEGA, .lanes = 4 }, "choose 127000000 to" },
		{ { 24 * MEGA, UINT32_MAX, .lanes = 4 }, "to 1000000000" },
		{ { 24 * MEGA, 600 * MEGA, 1, .max_lane_bps = 500 * MEGA }, "to 500000000" },
		{ { 24 * MEGA, 500 * MEGA, 1, .min_lane_bps = 500 * MEGA },
		  "would make 498000000" },
		{ { 24 * MEGA, 960 * MEGA, 4, .min_hs_exit_ns = 300 }, "840000000 or less" },
		{ { 24 * MEGA, 486 * MEGA, 1, .max_lpx_ns = 55 }, "TLPX is 58 ns" },
		{ { 24 * MEGA, 456 * MEGA, .lanes = 4 },
		  "clock_hz 30000000 is above the 28500000" },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++)
		assert_refused(link_with(cases[i].settings), cases[i].reason);
}

TEST(test_the_read_clock_is_held_to_its_limit_only_where_reads_are_wired)
{
	struct link_config link = link_with(four_lanes);
	struct error error;

	link.read_clock_hz = 30 * MEGA;
	assert_refused(link, "read_clock_hz 30000000 is above the 20000000");
	link.pins[LINK_PIN_MISO] = PIN_NONE;
	assert_ok(dsi_link_driver.check(&link, &error), &error);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_every_crystal_and_lane_rate_keeps_the_timing_table),
		cmocka_unit_test(test_600_mbit_from_24_mhz_is_exact),
		cmocka_unit_test(test_settings_that_cannot_work_are_refused_with_the_limit),
		cmocka_unit_test(
			test_the_read_clock_is_held_to_its_limit_only_where_reads_are_wired),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
