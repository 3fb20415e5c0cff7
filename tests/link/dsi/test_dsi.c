#include "tests/support/test.h"

#include <stdlib.h>

#include "link/drivers.h"
#include "tests/support/wire_log.h"

/* What the chip answers to a start: its id, then a status with the PLL locked. */
#define HEALTHY_START "28 28 86 CF"

struct bench {
	struct wire_log log;
	struct link *link;
	struct error error;
};

static int set_up(void **state)
{
	struct bench *bench = calloc(1, sizeof(*bench));

	assert_non_null(bench);
	wire_log_init(&bench->log, "dsi");
	bench->log.link.dsi =
		(struct dsi_settings){ 24000000, 600000000, 4, .min_hs_exit_ns = 300 };
	bench->link = wire_log_new_link(&bench->log);
	*state = bench;
	return 0;
}

static int tear_down(void **state)
{
	struct bench *bench = *state;

	free(bench->link);
	free(bench);
	return 0;
}

static int act(struct bench *bench, const char *name, const char *replies)
{
	const struct link_action *action = dsi_link_driver.actions;

	while (strcmp(action->name, name) != 0)
		action++;
	bench->log.replies = replies;
	return action->run(bench->link, &bench->error);
}

static struct bench *started(void **state)
{
	struct bench *bench = *state;

	assert_ok(act(bench, "link-start", HEALTHY_START), &bench->error);
	wire_log_take(&bench->log);
	return bench;
}

static void test_start_names_a_missing_chip_and_a_pll_that_does_not_lock(void **state)
{
	struct bench *bench = *state;

	assert_int_equal(act(bench, "link-start", "FF FF"), PNL_ERROR_NO_ANSWER);
	assert_contains(bench->error.message, "its id reads FFFF, not 2828");
	assert_int_equal(act(bench, "link-start", "28 28 06 CF"), PNL_ERROR_NO_ANSWER);
	assert_contains(bench->error.message, "PLL does not lock");
}

static void test_start_reads_nothing_without_miso(void **state)
{
	struct bench *bench = *state;
	const char *text;

	bench->log.link.pins[LINK_PIN_MISO] = PIN_NONE;
	assert_ok(act(bench, "link-start", ""), &bench->error);
	text = wire_log_take(&bench->log);
	assert_contains(text, "p4=0 BA p4=1 19 C1");
	assert_null(strstr(text, "read"));
}

static void test_start_gives_the_pll_520_us_to_lock_whatever_the_crystal(void **state)
{
	struct bench *bench = *state;

	assert_ok(act(bench, "link-start", HEALTHY_START), &bench->error);
	assert_contains(wire_log_take(&bench->log), "D5 p4=1 C0 30");
	bench->log.link.dsi.reference_hz = 10000000;
	assert_ok(act(bench, "link-start", HEALTHY_START), &bench->error);
	assert_contains(wire_log_take(&bench->log), "D5 p4=1 50 14");
}

static void test_pixels_go_in_hs_as_packets_of_720_bytes_and_leave_the_chip_in_lp(void **state)
{
	struct bench *bench = started(state);
	uint8_t pixels[500];
	const char *text;

	memset(pixels, 0x55, sizeof(pixels));
	dsi_link_driver.pixels_begin(bench->link, (uint8_t[]){ 0x2C }, 1, 723);
	dsi_link_driver.pixels(bench->link, pixels, 500);
	dsi_link_driver.pixels(bench->link, pixels, 223);
	dsi_link_driver.pixels_end(bench->link);

	text = wire_log_take(&bench->log);
	assert_contains(text, "B7 p4=1 41 03 p4=0 BC p4=1 D1 02 p4=0 BF p4=1 2C 55");
	assert_contains(text, "55 p4=0 BC p4=1 04 00 p4=0 BF p4=1 3C 55 55 55 p4=0");
	assert_contains(text, "B7 p4=1 40 03 ]");
}

static void test_a_read_waits_for_the_bus_and_pads_a_short_reply(void **state)
{
	struct bench *bench = started(state);
	uint8_t reply[5];

	/* Status twice, the count, and two words. */
	bench->log.replies = "80 00 85 00 03 00 11 22 33 99";
	assert_ok(dsi_link_driver.read(bench->link, 0x04, reply, 5, &bench->error), &bench->error);
	assert_memory_equal(reply, "\x11\x22\x33\x00\x00", 5);
}

static void test_a_read_without_a_reply_gives_the_error_report(void **state)
{
	struct bench *bench = started(state);
	uint8_t reply;

	bench->log.replies = "84 00 00 02";
	assert_int_equal(dsi_link_driver.read(bench->link, 0x0A, &reply, 1, &bench->error),
			 PNL_ERROR_NO_ANSWER);
	assert_contains(bench->error.message, "DSI read 0A (error report 0200)");
	assert_contains(wire_log_take(&bench->log), "B7 p4=1 40 03 ]");
}

static void test_a_frame_fails_after_an_overflow_or_a_reset_of_the_converter(void **state)
{
	struct bench *bench = started(state);

	bench->log.replies = "86 CF 00 00 86 CF 80 00 06 CF 00 00";
	assert_ok(dsi_link_driver.frame_end(bench->link, &bench->error), &bench->error);
	assert_int_equal(dsi_link_driver.frame_end(bench->link, &bench->error),
			 PNL_ERROR_NO_ANSWER);
	assert_contains(bench->error.message, "overflowed");
	assert_int_equal(dsi_link_driver.frame_end(bench->link, &bench->error),
			 PNL_ERROR_NO_ANSWER);
	assert_contains(bench->error.message, "no longer locked");
}

static void test_a_chip_left_by_another_process_first_drops_its_half_packet(void **state)
{
	struct bench *bench = *state;

	bench->log.replies = "86 CF"; /* its PLL is still locked */
	dsi_link_driver.command(bench->link, 0x28, NULL, 0);
	assert_contains(wire_log_take(&bench->log),
			"C0 p4=1 01 00 p4=0 B7 p4=1 40 03 p4=0 BC p4=1 01 00 p4=0 BF p4=1 28");
}

static void test_a_stopped_link_sends_nothing_and_says_why(void **state)
{
	struct bench *bench = started(state);

	assert_ok(act(bench, "link-stop", ""), &bench->error);
	wire_log_take(&bench->log);
	dsi_link_driver.command(bench->link, 0x28, NULL, 0);
	dsi_link_driver.pixels_begin(bench->link, (uint8_t[]){ 0x2C }, 1, 3);
	dsi_link_driver.pixels(bench->link, (uint8_t[]){ 1, 2, 3 }, 3);
	dsi_link_driver.pixels_end(bench->link);
	assert_string_equal(wire_log_take(&bench->log), "");
	assert_int_equal(dsi_link_driver.frame_end(bench->link, &bench->error), PNL_ERROR_STATE);
	assert_contains(bench->error.message, "do link-start");
}

#define BENCH_TEST(name) cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest all[] = {
		BENCH_TEST(test_start_names_a_missing_chip_and_a_pll_that_does_not_lock),
		BENCH_TEST(test_start_reads_nothing_without_miso),
		BENCH_TEST(test_start_gives_the_pll_520_us_to_lock_whatever_the_crystal),
		BENCH_TEST(test_pixels_go_in_hs_as_packets_of_720_bytes_and_leave_the_chip_in_lp),
		BENCH_TEST(test_a_read_waits_for_the_bus_and_pads_a_short_reply),
		BENCH_TEST(test_a_read_without_a_reply_gives_the_error_report),
		BENCH_TEST(test_a_frame_fails_after_an_overflow_or_a_reset_of_the_converter),
		BENCH_TEST(test_a_chip_left_by_another_process_first_drops_its_half_packet),
		BENCH_TEST(test_a_stopped_link_sends_nothing_and_says_why),
	};

	return cmocka_run_group_tests(all, NULL, NULL);
}
