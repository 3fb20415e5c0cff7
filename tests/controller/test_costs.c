/* The prices that the planner is given, against the bus time that the simulator counts. */
#include <stdlib.h>

#include "controller/controller.h"
#include "sim/sim.h"
#include "tests/support/test.h"

#define WINDOWS 16
/* What doc/simulator.md charges for a USB write or a reply: per update, not per window. */
#define ROUND_TRIP_NS (125 * NS_PER_US)

static uint64_t counted_ns(struct link_config *settings, const struct controller_config *config,
			   struct rect window)
{
	static const uint8_t row[3 * 128] = { 0x5A, 0xFF, 0x81 };
	const struct image frame = { row, 0, config->width, config->height, config->format };
	const struct bridge_config bridge_config = { .driver = settings->bridge_driver };
	struct virtual_clock time;
	struct clock *clock = virtual_clock_init(&time);
	struct controller *controller;
	struct sim_counters counters;
	struct sim_board *board;
	struct bridge *bridge;
	struct error error;

	assert_ok(sim_board_new("ft232h", 0, NULL, NULL, clock, &board, &error), &error);
	assert_ok(bridge_open(&bridge_config, sim_board_host(board), clock, &bridge, &error),
		  &error);
	controller = controller_new(config, link_new(settings, bridge, clock));
	assert_non_null(controller);
	assert_non_null(controller->link);

	/* The first pass also sets the bus up. */
	for (int pass = 0; pass < 2; pass++) {
		for (int i = 0; i < WINDOWS; i++)
			config->driver->write_window(controller, &frame, window);
		assert_ok(bridge_sync(bridge, &error), &error);
		counters = sim_board_take_counters(board);
	}

	free(controller->link);
	free(controller);
	bridge_close(bridge);
	sim_board_free(board);
	return (counters.bus_time_ns - (counters.usb_writes + counters.replies) * ROUND_TRIP_NS) /
	       WINDOWS;
}

static void assert_true_prices(const char *controller, const char *link, bool quad_pixels)
{
	static const struct rect windows[] = { { 14, 8, 2, 8 }, { 2, 0, 100, 32 } };
	bool is_i2c = strcmp(link, "i2c") == 0;
	struct link_config settings = {
		.driver = link_driver_find(link),
		.bridge_driver = bridge_driver_find("ft232h"),
		.clock_hz = is_i2c ? 400000 : 30000000,
		.address = 0x3C,
		.ignore_nack = true,
		.quad_pixels = quad_pixels,
		.pins = { 3, 4, PIN_NONE, 5, 6, PIN_NONE },
	};
	const struct controller_config config = {
		.driver = controller_driver_find(controller),
		.width = 128,
		.height = 64,
		.align_x = 2,
		.align_y = 2,
		.format = strcmp(controller, "dcs") == 0 ? PIXEL_RGB888 : PIXEL_MONO,
	};
	struct window_rules rules = config.driver->window_rules(&config, &settings);

	for (size_t i = 0; i < ARRAY_LENGTH(windows); i++) {
		struct rect window = windows[i];
		uint64_t true_ns = counted_ns(&settings, &config, window);
		uint64_t price_ns = rules.window_ns +
				    (uint64_t)rules.row_ns * window.height / rules.align_y +
				    (uint64_t)rules.pixel_ns * window.width * window.height;

		assert_in_range(price_ns, true_ns * 95 / 100, true_ns * 105 / 100);
	}
}

TEST(test_a_dcs_window_costs_what_the_planner_is_told)
{
	assert_true_prices("dcs", "spi4", false);
	assert_true_prices("dcs", "spi3", false);
	assert_true_prices("dcs", "qspi", false);
	assert_true_prices("dcs", "qspi", true);
}

TEST(test_an_oled_page_costs_what_the_planner_is_told)
{
	assert_true_prices("page-oled", "i2c", false);
	assert_true_prices("page-oled", "spi4", false);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_a_dcs_window_costs_what_the_planner_is_told),
		cmocka_unit_test(test_an_oled_page_costs_what_the_planner_is_told),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
