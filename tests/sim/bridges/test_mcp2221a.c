#include <stdio.h>

#include "tests/support/probe.h"

#define AT_400_KHZ "10 00 00 20 1B"
#define STATUS "10"
#define CANCEL "10 00 10"

/* Pads the report, and returns the reply. */
static const uint8_t *ask(struct probe *probe, const char *hex)
{
	char report[128];

	snprintf(report, sizeof(report), "%s 00*%zu", hex, 64 - (strlen(hex) + 1) / 3);
	probe_write(probe, report);
	probe_read(probe);
	return probe->in_bytes;
}

TEST(test_a_write_and_a_read_take_a_report_each_and_two_milliseconds)
{
	struct probe *probe = probe_start(state, "mcp2221a", true, "");
	uint64_t start_ns = clock_now_ns(probe->clock);

	assert_int_equal(ask(probe, AT_400_KHZ)[3], 0x20);
	assert_in_range(clock_now_ns(probe->clock) - start_ns, 2 * NS_PER_MS, 3 * NS_PER_MS);
	assert_int_equal(ask(probe, "94 01 00 78 A5")[1], 0);
	assert_int_equal(ask(probe, STATUS)[8], 0x45);
	assert_int_equal(ask(probe, "93 02 00 79")[1], 0);
	assert_memory_equal(ask(probe, "40"), "\x40\x00\x55\x02\xC1\xC2", 6);
	assert_string_equal(probe->log, "<78 A5 <79 >");
	assert_int_equal(probe->last_shift.clock_hz, 400000);
}

TEST(test_a_chunk_is_refused_while_the_one_before_is_on_the_wire)
{
	struct probe *probe = probe_start(state, "mcp2221a", true, "");

	assert_int_equal(ask(probe, "90 3D 00 78")[1], 0);
	assert_int_equal(ask(probe, "90 3D 00 78 EE")[1], 1);
	clock_sleep_ns(probe->clock, 6 * NS_PER_MS);
	assert_int_equal(ask(probe, "90 3D 00 78 EE")[1], 0);
	assert_contains(probe->log, "00 00 EE >");
}

TEST(test_a_refused_address_shows_only_in_the_status_and_needs_a_cancel)
{
	struct probe *probe = probe_start(state, "mcp2221a", true, "");

	assert_int_equal(ask(probe, "90 01 00 7A")[1], 0);
	assert_int_equal(ask(probe, STATUS)[8], 0x25);
	assert_int_equal(probe->in_bytes[20], 0x40);
	assert_int_equal(ask(probe, "90 01 00 78")[1], 1);
	assert_int_equal(ask(probe, CANCEL)[8], 0x00);
	assert_int_equal(ask(probe, "90 01 00 78")[1], 0);
}

TEST(test_a_cancel_before_any_transfer_jams_it_until_a_reset)
{
	struct probe *probe = probe_start(state, "mcp2221a", true, "");

	assert_int_equal(ask(probe, CANCEL)[8], 0x62);
	assert_int_equal(ask(probe, "90 01 00 78")[1], 1);
	probe_submit(probe, "70 AB CD EF 00*60");
	assert_false(probe->device->ops->is_present(probe->device));
	probe_close(probe);
	assert_int_equal(probe_open(probe), 0);
	assert_int_equal(ask(probe, STATUS)[8], 0x00);
}

TEST(test_pins_must_be_made_gpios_and_that_rewrites_all_four)
{
	struct probe *probe = probe_start(state, "mcp2221a", true, "vci=GP0");

	assert_memory_equal(ask(probe, "51") + 2, "\xEE\xEF", 2);
	ask(probe, "60 00 00 00 00 00 00 80 00 08 08 08");
	assert_false(probe_level(probe, "vci"));
	ask(probe, "50 00 01 01");
	assert_true(probe_level(probe, "vci"));
	assert_memory_equal(ask(probe, "51") + 2, "\x01\x00\x01\x01", 4);
	assert_memory_equal(ask(probe, "61") + 22, "\x00\x08\x08\x08", 4);
}

TEST(test_writing_the_flash_and_malformed_reports_are_violations)
{
	struct probe *probe = probe_start(state, "mcp2221a", true, "");

	ask(probe, "B1");
	assert_violation(probe, "permanent-write");
	ask(probe, "10 00 00 20 05");
	assert_violation(probe, "bad-command");
	probe_write(probe, STATUS);
	assert_violation(probe, "bad-command");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		PROBE_TEST(test_a_write_and_a_read_take_a_report_each_and_two_milliseconds),
		PROBE_TEST(test_a_chunk_is_refused_while_the_one_before_is_on_the_wire),
		PROBE_TEST(test_a_refused_address_shows_only_in_the_status_and_needs_a_cancel),
		PROBE_TEST(test_a_cancel_before_any_transfer_jams_it_until_a_reset),
		PROBE_TEST(test_pins_must_be_made_gpios_and_that_rewrites_all_four),
		PROBE_TEST(test_writing_the_flash_and_malformed_reports_are_violations),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
