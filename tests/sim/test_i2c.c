/* The bus decoded from pin levels, as an MPSSE makes them. */
#include "tests/support/probe.h"

#define FOUR(pins) pins pins pins pins
#define AT_400_KHZ "8A 8C 86 31 00 "
#define HIGH "80 03 03 "
#define START FOUR(HIGH) FOUR(HIGH) HIGH FOUR("80 01 03 ") FOUR("80 00 03 ")
#define RESTART FOUR("80 02 03 ") START
#define STOP FOUR("80 00 03 ") FOUR("80 01 03 ") HIGH
#define WRITE(byte) "80 00 03 11 00 00 " byte " 80 00 01 22 00 "
#define READ(answer) "80 00 01 20 00 00 80 00 03 13 00 " answer " "

static struct probe *start_i2c(void **state, const char *chip)
{
	struct probe *probe = probe_start(state, chip, true, "");

	probe_write(probe, AT_400_KHZ HIGH);
	return probe;
}

TEST(test_a_write_and_a_read_reach_the_part_with_their_acknowledges)
{
	struct probe *probe = start_i2c(state, "ft2232h");

	probe_write(probe, START WRITE("78") WRITE("A5") RESTART WRITE("79") READ("00") READ("FF")
				   STOP "87");
	assert_string_equal(probe->log, "<78 A5 <79 >");
	assert_int_equal(probe->last_shift.clock_hz, 400000);
	assert_string_equal(probe_read(probe), "32 60 4A 4A 4A C1 C2");
}

TEST(test_another_address_is_not_acknowledged)
{
	struct probe *probe = start_i2c(state, "ft2232h");

	probe_write(probe, START WRITE("7A") WRITE("00") STOP "87");
	assert_string_equal(probe->log, "<7A >");
	assert_string_equal(probe_read(probe), "32 60 4B 4B");
}

TEST(test_a_nack_fault_lasts_for_one_address_or_until_it_is_cleared)
{
	struct probe *probe = start_i2c(state, "ft2232h");

	probe_command(probe, "nack once");
	probe_write(probe, START WRITE("78") STOP START WRITE("78") STOP "87");
	assert_string_equal(probe_read(probe), "32 60 4B 4A");
	probe_command(probe, "nack");
	probe_write(probe, START WRITE("78") STOP START WRITE("78") STOP "87");
	assert_string_equal(probe_read(probe), "32 60 4B 4B");
	probe_command(probe, "clear-faults");
	probe_write(probe, START WRITE("78") STOP "87");
	assert_string_equal(probe_read(probe), "32 60 4A");
}

TEST(test_driving_sda_high_against_an_acknowledge_is_contention)
{
	struct probe *probe = start_i2c(state, "ft232h");

	probe_write(probe, START "11 00 00 78 33 00 FF " STOP);
	assert_violation(probe, "i2c-contention");
}

TEST(test_open_drain_outputs_cannot_contend)
{
	struct probe *probe = start_i2c(state, "ft232h");

	probe_write(probe, "9E 07 00 " START "11 00 00 78 33 00 FF " STOP "87");
	assert_string_equal(probe_read(probe), "32 60 4A");
	assert_false(sim_part_bus_driven_high(&probe->part));
}

TEST(test_each_hurried_start_or_stop_is_a_violation)
{
	static const struct {
		const char *symbol, *stream;
	} cases[] = {
		{ "tHD;STA", "80 01 03 " FOUR("80 00 03 ") WRITE("78") STOP },
		{ "tSU;STO", START WRITE("78") FOUR("80 00 03 ") "80 01 03 " HIGH },
		{ "tLOW", START WRITE("78") "80 00 03 " FOUR("80 01 03 ") HIGH },
		{ "tBUF", START WRITE("78") STOP FOUR("80 01 03 ") FOUR("80 00 03 ") STOP },
		{ "tSU;STA", START WRITE("78") FOUR("80 02 03 ") HIGH FOUR("80 01 03 ")
				     FOUR("80 00 03 ") WRITE("78") STOP },
		{ "tHIGH", START FOUR("80 00 03 ") "80 00 03 80 01 03 " FOUR("80 00 03 ") STOP },
	};
	struct probe *probe = start_i2c(state, "ft232h");

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		probe_write(probe, cases[i].stream);
		assert_true(sim_board_violations(probe->board, NULL, &probe->error) > 0);
		assert_contains(probe->error.message, cases[i].symbol);
		assert_violation(probe, "i2c-timing");
	}
}

TEST(test_the_two_phase_clock_gives_data_no_hold_time)
{
	struct probe *probe = start_i2c(state, "ft232h");

	probe_write(probe, "8D 86 FF 00 " START WRITE("78") FOUR("80 00 03 ") "80 00 03 " STOP);
	assert_violation(probe, "i2c-data-hold");
}

TEST(test_a_stuck_sda_reads_low_and_passes_nothing)
{
	struct probe *probe = start_i2c(state, "ft232h");

	probe_command(probe, "stuck sda 0");
	probe_write(probe, "80 00 00 81 " START WRITE("78") STOP "87");
	assert_string_equal(probe_read(probe), "32 60 F9 4A");
	assert_string_equal(probe->log, "<00 ");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		PROBE_TEST(test_a_write_and_a_read_reach_the_part_with_their_acknowledges),
		PROBE_TEST(test_another_address_is_not_acknowledged),
		PROBE_TEST(test_a_nack_fault_lasts_for_one_address_or_until_it_is_cleared),
		PROBE_TEST(test_driving_sda_high_against_an_acknowledge_is_contention),
		PROBE_TEST(test_open_drain_outputs_cannot_contend),
		PROBE_TEST(test_each_hurried_start_or_stop_is_a_violation),
		PROBE_TEST(test_the_two_phase_clock_gives_data_no_hold_time),
		PROBE_TEST(test_a_stuck_sda_reads_low_and_passes_nothing),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
