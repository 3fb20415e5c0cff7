/* Wires, violations and the words that a board takes. */
#include <stdio.h>

#include "tests/support/probe.h"

#define WIRES "cs=AD3 miso=AD2 reset=!AD6 vci=!AC0"

static json_int_t pin_field(struct probe *probe, const char *pin, const char *field)
{
	json_t *pins = json_object_get(probe_command(probe, "report"), "pins");

	return json_integer_value(json_object_get(json_object_get(pins, pin), field));
}

TEST(test_an_inverter_flips_a_signal_but_an_undriven_rail_stays_off)
{
	struct probe *probe = probe_start(state, "ft232h", false, WIRES);

	assert_false(probe_level(probe, "reset"));
	assert_false(probe_level(probe, "vci"));
	probe_write(probe, "80 00 40 82 00 01");
	assert_true(probe_level(probe, "reset"));
	assert_true(probe_level(probe, "vci"));
	assert_true(probe->by_host);
	probe_command(probe, "unplug");
	assert_false(probe_level(probe, "vci"));
}

TEST(test_the_report_counts_edges_so_that_a_glitch_shows)
{
	struct probe *probe = probe_start(state, "ft232h", false, WIRES);
	json_int_t before = pin_field(probe, "AC0", "edges");

	probe_write(probe, "82 00 01 82 01 01 82 00 01");
	assert_int_equal(pin_field(probe, "AC0", "edges") - before, 3);
	assert_int_equal(pin_field(probe, "AC0", "level"), 0);
}

TEST(test_a_stuck_pin_and_a_cut_wire_last_until_they_are_cleared)
{
	struct probe *probe = probe_start(state, "ft232h", false, WIRES);

	probe_command(probe, "stuck ad3 1");
	probe_write(probe, "80 00 0B 81 87");
	assert_string_equal(probe_read(probe), "32 60 FC");
	assert_false(probe->selected);
	probe_command(probe, "clear-faults");
	assert_true(probe->selected);

	probe_command(probe, "cut miso");
	probe_write(probe, "31 00 00 01 87");
	assert_string_equal(probe_read(probe), "32 60 FF");
	probe_command(probe, "cut sck");
	probe_write(probe, "11 00 00 02");
	probe_command(probe, "clear-faults");
	probe_write(probe, "31 00 00 03 87");
	assert_string_equal(probe_read(probe), "32 60 C1");
	assert_string_equal(probe->log, "[ 01 03 ");
}

TEST(test_violations_are_all_counted_in_bounded_memory)
{
	struct probe *probe = probe_build(state, "ft232h", false, WIRES);
	char kind[16];

	for (int i = 0; i < 1000; i++) {
		snprintf(kind, sizeof(kind), "kind-%d", i % 100);
		sim_part_violation(&probe->part, NS_PER_S, kind, "number %d", i);
	}
	assert_int_equal(sim_board_violations(probe->board, "probe", &probe->error), 1000);
	assert_string_equal(probe->error.message, "probe: kind-0: number 0");
	assert_int_equal(
		json_array_size(json_object_get(probe_command(probe, "report"), "violations")),
		SIM_MAX_VIOLATION_KINDS);
	probe_take_violation(probe);
}

TEST(test_one_parts_violation_is_not_anothers)
{
	struct probe *probe = probe_build(state, "ft232h", false, WIRES);

	sim_part_violation(&probe->part, NS_PER_S, "odd-window", "too odd");
	assert_int_equal(sim_board_violations(probe->board, "neighbour", NULL), 0);
	assert_int_equal(sim_board_violations(probe->board, NULL, NULL), 1);
	assert_violation(probe, "odd-window");
}

TEST(test_wrong_words_say_what_would_be_right)
{
	static const struct {
		const char *line;
		int code;
		const char *hint;
	} cases[] = {
		{ "explode", PNL_ERROR_NOT_FOUND, "report, record, plug" },
		{ "stall after", PNL_ERROR_INVALID, "usage: stall [after N]" },
		{ "stall after 0", PNL_ERROR_INVALID, "from 1" },
		{ "unplug after -1", PNL_ERROR_INVALID, "usage" },
		{ "stuck AD3 2", PNL_ERROR_INVALID, "PIN 0|1" },
		{ "stuck AD9 1", PNL_ERROR_NOT_FOUND, "AD9" },
		{ "cut te", PNL_ERROR_NOT_FOUND, "no wire carries \"te\"" },
		{ "record stop", PNL_ERROR_STATE, "record start" },
	};
	struct probe *probe = probe_build(state, "ft232h", false, WIRES);

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		assert_int_equal(probe_try(probe, cases[i].line, NULL), cases[i].code);
		assert_contains(probe->error.message, cases[i].hint);
	}
	for (int i = 0; i < SIM_MAX_ARMED_FAULTS; i++)
		probe_command(probe, "stall after 9");
	assert_int_equal(probe_try(probe, "stall", NULL), PNL_ERROR_LIMIT);
}

TEST(test_impossible_boards_and_wiring_are_refused)
{
	struct probe *probe = probe_build(state, "mcp2221a", true, "");
	struct sim_part_spec flash = { .name = "flash", .model = "spi-flash" };
	struct sim_board *board;

	assert_int_equal(sim_board_new("ft9", 0, NULL, NULL, probe->clock, &board, &probe->error),
			 PNL_ERROR_UNSUPPORTED);
	assert_int_equal(
		sim_board_new("ft4232h", 2, NULL, NULL, probe->clock, &board, &probe->error),
		PNL_ERROR_INVALID);
	assert_int_equal(sim_board_attach(probe->board, &flash, &probe->error),
			 PNL_ERROR_UNSUPPORTED);
	flash.wires[flash.wire_count++] = (struct sim_wire){ .signal = "cs", .pin = "AD3" };
	assert_int_equal(sim_board_attach(probe->board, &flash, &probe->error), PNL_ERROR_INVALID);
	assert_contains(probe->error.message, "\"cs\" is wired to AD3");
}

TEST(test_a_detached_part_sees_no_more)
{
	struct probe *probe = probe_start(state, "ft232h", false, WIRES);

	sim_board_detach(probe->board, "probe");
	probe_write(probe, "80 00 0B 11 00 00 01");
	assert_string_equal(probe->log, "");
	assert_int_equal(probe_try(probe, "report", NULL), PNL_ERROR_NOT_FOUND);
}

TEST(test_a_recording_keeps_commands_and_cuts_pixels_short)
{
	struct probe *probe = probe_start(state, "ft232h", false, WIRES);
	size_t rising_edges = 0;
	const char *vcd;
	json_t *reply;

	probe_write(probe, "8A 80 08 0B");
	probe_command(probe, "record start");
	probe_write(probe, "80 00 0B 11 FF FF 55*65536 80 08 0B 80 00 0B 11 00 00 29 80 08 0B");
	reply = probe_command(probe, "record stop");
	vcd = json_string_value(json_object_get(reply, "vcd"));
	assert_non_null(vcd);
	assert_contains(vcd, "$var wire 1 A sck $end");
	assert_contains(vcd, "$var wire 1 D cs $end");
	while ((vcd = strstr(vcd + 1, "\n1A\n")))
		rising_edges++;
	assert_int_equal(rising_edges, 8 * (288 + 1));
	assert_true(json_is_false(json_object_get(reply, "truncated")));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		PROBE_TEST(test_an_inverter_flips_a_signal_but_an_undriven_rail_stays_off),
		PROBE_TEST(test_the_report_counts_edges_so_that_a_glitch_shows),
		PROBE_TEST(test_a_stuck_pin_and_a_cut_wire_last_until_they_are_cleared),
		PROBE_TEST(test_violations_are_all_counted_in_bounded_memory),
		PROBE_TEST(test_one_parts_violation_is_not_anothers),
		PROBE_TEST(test_wrong_words_say_what_would_be_right),
		PROBE_TEST(test_impossible_boards_and_wiring_are_refused),
		PROBE_TEST(test_a_detached_part_sees_no_more),
		PROBE_TEST(test_a_recording_keeps_commands_and_cuts_pixels_short),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
