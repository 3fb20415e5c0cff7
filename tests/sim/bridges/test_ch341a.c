#include "tests/support/probe.h"

#define WIRES "cs=D0 miso=D7"

TEST(test_spi_goes_lowest_bit_first_and_each_packet_is_echoed)
{
	struct probe *probe = probe_start(state, "ch341a", false, WIRES);

	probe_write(probe, "AB B7 7F B6 20 00*27 A8 80 03");
	assert_string_equal(probe->log, "[ 01 C0 ");
	assert_string_equal(probe_read(probe), "83 43");
	probe_write(probe, "AB 00 20");
	assert_string_equal(probe_read(probe), "F6");
}

TEST(test_unread_echoes_hold_up_the_writes)
{
	struct probe *probe = probe_start(state, "ch341a", false, WIRES);

	probe_write(probe, "AB B6 7F 20");
	probe_submit(probe, "A8*128");
	assert_int_equal(probe_wait(probe, &probe->out), USB_TRANSFER_PENDING);
	for (int i = 0; i < 4; i++) {
		probe_read(probe);
		assert_int_equal(probe->in.actual_bytes, 31);
	}
	assert_int_equal(probe->out.status, USB_TRANSFER_DONE);
}

TEST(test_a_short_packet_in_mid_transfer_garbles_the_rest)
{
	struct probe *probe = probe_start(state, "ch341a", false, WIRES);

	probe_write(probe, "AB B6 7F 20 A8 11*31");
	assert_violation(probe, "bad-command");
	assert_int_equal(probe->bits, 0);
}

TEST(test_only_a_bare_i2c_write_tells_of_the_acknowledge)
{
	struct probe *probe = probe_start(state, "ch341a", true, "");

	probe_write(probe, "AA 62 74 82 78 A5 75 00");
	assert_string_equal(probe_read(probe), "nothing");
	probe_write(probe, "AA 74 80 7A 75 74 80 79 C1 C0 75 00");
	assert_string_equal(probe_read(probe), "FF 7F C1 C2");
	assert_string_equal(probe->log, "<78 A5 ><7A ><79 >");
	probe_write(probe, "AA 66 00");
	assert_violation(probe, "bad-command");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		PROBE_TEST(test_spi_goes_lowest_bit_first_and_each_packet_is_echoed),
		PROBE_TEST(test_unread_echoes_hold_up_the_writes),
		PROBE_TEST(test_a_short_packet_in_mid_transfer_garbles_the_rest),
		PROBE_TEST(test_only_a_bare_i2c_write_tells_of_the_acknowledge),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
