#include "tests/support/probe.h"

#define WIRES "cs=CS0 miso=MISO dc=GPIO4"
/* Mode 0; `divider` is 8 times the power of two. */
#define SET_UP(divider) "C0 1A 00 00 00 04 01 00*7 02 " divider " 00 00 00 07 00*9"
#define SELECT "C1 0A 00 80 00*9"
#define RELEASE "C1 0A 00 C0 00*9"
#define DC_LOW "CC 08 00 00 00 00 00 F0 00 00 00"
#define FUNCTIONS_ON "E2 08 00 81 00 81 81 00 00 00 00"

static const char *ask(struct probe *probe, const char *hex)
{
	probe_write(probe, hex);
	return probe_read(probe);
}

static struct probe *start_spi(void **state, const char *chip, const char *set_up)
{
	struct probe *probe = probe_start(state, chip, false, WIRES);

	assert_string_equal(ask(probe, set_up), "C0 01 00 00");
	assert_string_equal(ask(probe, SELECT), "nothing");
	return probe;
}

TEST(test_spi_commands_are_answered_in_their_frames)
{
	struct probe *probe = start_spi(state, "ch347", SET_UP("10"));

	assert_string_equal(ask(probe, "C4 02 00 2A 0E"), "C4 01 00 00");
	assert_string_equal(ask(probe, "C2 01 00 0A"), "C2 01 00 C1");
	assert_string_equal(ask(probe, "C3 04 00 02 00 00 00"), "C3 02 00 C2 C3");
	assert_string_equal(ask(probe, "C4 00 00"), "nothing");
	probe_write(probe, RELEASE);
	assert_string_equal(probe->log, "[ 2A 0E 0A 00 00 ]");
	assert_int_equal(probe->last_shift.clock_hz, 15000000);
	assert_string_equal(ask(probe, "CA 01 00 01"), "CA 1A 00 00 00 04 01 00 00 00 00 00");
}

TEST(test_a_long_write_has_one_reply_and_a_long_read_many)
{
	struct probe *probe = start_spi(state, "ch347t", SET_UP("00"));
	size_t bytes = 0;

	assert_string_equal(ask(probe, "C4 FD 0F 55*4093"), "C4 01 00 00");
	assert_int_equal(probe->bits, 8 * 4093);
	probe_write(probe, "C3 04 00 20 4E 00 00");
	while (strcmp(probe_read(probe), "nothing") != 0) {
		assert_in_range(probe->in.actual_bytes, 4, 510);
		bytes += probe->in.actual_bytes - 3;
	}
	assert_int_equal(bytes, 20000);
}

TEST(test_only_newer_firmware_has_clock_families)
{
	struct probe *probe = start_spi(state, "ch347t", SET_UP("00"));

	assert_string_equal(ask(probe, "CA 01 00 00"), "CA 04 00 41 02 00 00");
	assert_string_equal(ask(probe, "E1 01 00 03"), "nothing");
	assert_violation(probe, "bad-command");
}

TEST(test_a_clock_family_changes_the_rate)
{
	struct probe *probe = start_spi(state, "ch347", SET_UP("08"));

	assert_string_equal(ask(probe, "E1 01 00 03"), "E1 01 00 00");
	ask(probe, "C2 01 00 00");
	assert_int_equal(probe->last_shift.clock_hz, 24000000);
}

TEST(test_a_writes_reply_does_not_make_a_gpio_change_safe)
{
	struct probe *probe = start_spi(state, "ch347", SET_UP("38"));

	ask(probe, "C4 64 00 00*100");
	assert_string_equal(ask(probe, DC_LOW), "CC 08 00 40 40 40 40 80 40 40 40");
	assert_violation(probe, "gpio-during-shift");
}

TEST(test_an_exchange_does_make_it_safe)
{
	struct probe *probe = start_spi(state, "ch347", SET_UP("38"));

	ask(probe, "C4 64 00 00*100");
	probe_write(probe, "C2 01 00 00");
	probe_write(probe, DC_LOW);
	assert_false(probe_level(probe, "dc"));
}

TEST(test_misuse_has_its_violations)
{
	struct probe *probe = probe_start(state, "ch347t", false, WIRES);

	ask(probe, "C4 01 00 00");
	assert_violation(probe, "not-set-up");
	ask(probe, SET_UP("00") " " SELECT);
	assert_violation(probe, "packed-commands");
	assert_false(probe->selected);
	ask(probe, "CC 08 00 F0 00*7");
	assert_violation(probe, "pin-taken");
	ask(probe, "AA 62 00");
	assert_violation(probe, "not-set-up");
	ask(probe, "C0 1A 00 00 00 04 01 00 00 02 00*19");
	ask(probe, SELECT);
	ask(probe, "C4 01 00 00");
	assert_violation(probe, "spi-mode");
}

TEST(test_i2c_answers_every_byte_once_it_is_turned_on)
{
	struct probe *probe = probe_start(state, "ch347", true, "");

	probe_write(probe, "AA 62 00");
	assert_violation(probe, "not-set-up");
	assert_string_equal(ask(probe, FUNCTIONS_ON), "E2 01 00 00");
	assert_string_equal(ask(probe, "AA 74 82 78 A5 74 81 79 C1 C0 75 00"), "01 01 01 C1 C2");
	assert_string_equal(ask(probe, "AA 74 81 7A 75 00"), "00");
	assert_string_equal(probe->log, "<78 A5 <79 ><7A >");
	assert_int_equal(probe->last_shift.clock_hz, 400000);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		PROBE_TEST(test_spi_commands_are_answered_in_their_frames),
		PROBE_TEST(test_a_long_write_has_one_reply_and_a_long_read_many),
		PROBE_TEST(test_only_newer_firmware_has_clock_families),
		PROBE_TEST(test_a_clock_family_changes_the_rate),
		PROBE_TEST(test_a_writes_reply_does_not_make_a_gpio_change_safe),
		PROBE_TEST(test_an_exchange_does_make_it_safe),
		PROBE_TEST(test_misuse_has_its_violations),
		PROBE_TEST(test_i2c_answers_every_byte_once_it_is_turned_on),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
