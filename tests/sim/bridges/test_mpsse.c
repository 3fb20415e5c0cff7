#include "tests/support/probe.h"

#define SPI_WIRES "cs=AD3 miso=AD2 te=AD5 vci=AC0"
#define AT_30_MHZ "8A 86 00 00 80 08 0B "
#define SELECT "80 00 0B "
#define RELEASE "80 08 0B "

static struct probe *start_spi(void **state, const char *chip)
{
	struct probe *probe = probe_start(state, chip, false, SPI_WIRES);

	probe_write(probe, AT_30_MHZ);
	return probe;
}

TEST(test_a_chip_comes_up_as_a_uart_with_some_pins_high)
{
	struct probe *probe =
		probe_build(state, "ft2232h", false, "cs=AD3 dc=AD4 vci=AC0 vbat=AC1");

	assert_true(sim_part_driven_high(&probe->part, sim_part_wire(&probe->part, "dc")));
	assert_false(sim_part_driven_high(&probe->part, sim_part_wire(&probe->part, "cs")));
	assert_true(probe_level(probe, "cs"));
	assert_true(sim_part_bus_driven_high(&probe->part));
	assert_true(probe_level(probe, "vci"));
	assert_false(probe_level(probe, "vbat"));
	assert_false(probe->by_host);
}

TEST(test_a_uart_runs_no_opcodes)
{
	struct probe *probe = probe_build(state, "ft232h", false, SPI_WIRES);

	assert_int_equal(probe_open(probe), 0);
	probe_write(probe, "82 01 01 AA 87");
	assert_string_equal(probe_read(probe), "02 60");
	assert_false(probe_level(probe, "vci"));
}

TEST(test_bytes_and_bits_go_out_and_come_back)
{
	struct probe *probe = start_spi(state, "ft232h");

	probe_write(probe,
		    SELECT "11 01 00 2A 0E 13 03 90 1B 03 08 31 00 00 55 22 03 " RELEASE "87");
	assert_string_equal(probe->log, "[ 2A 0E 91 55 ]");
	assert_int_equal(probe->last_shift.clock_hz, 30000000);
	assert_string_equal(probe_read(probe), "32 60 C1 5C");
}

TEST(test_the_base_clock_starts_at_12_mhz)
{
	struct probe *probe = probe_start(state, "ft232h", false, SPI_WIRES);

	probe_write(probe, "86 02 00 " SELECT "11 00 00 01");
	assert_int_equal(probe->last_shift.clock_hz, 2000000);
}

TEST(test_mode_3_is_a_clock_that_rests_high_around_the_chip_select)
{
	struct probe *probe = start_spi(state, "ft232h");

	probe_write(probe, "80 09 0B 80 01 0B 80 00 0B 11 00 00 A5 80 08 0B 80 09 0B");
	assert_string_equal(probe->log, "[ A5 ]");
	assert_int_equal(probe->last_shift.mode, 3);
}

TEST(test_data_that_changes_on_the_sampling_edge_is_a_violation)
{
	struct probe *probe = start_spi(state, "ft232h");

	probe_write(probe, SELECT "10 00 00 A5");
	assert_violation(probe, "spi-mode");
	probe_write(probe, RELEASE "80 09 0B 80 01 0B 11 00 00 A5");
	assert_violation(probe, "spi-mode");
}

TEST(test_a_pin_write_that_raises_sck_is_a_clock)
{
	struct probe *probe = start_spi(state, "ft232h");

	probe_write(probe, SELECT "80 02 0B 80 03 0B 80 00 0B 80 01 0B 80 00 0B 13 05 FC");
	assert_string_equal(probe->log, "[ BF ");
}

TEST(test_clocks_without_data_reach_a_selected_part)
{
	struct probe *probe = start_spi(state, "ft232h");

	probe_write(probe, SELECT "11 00 00 01 8F 00 00 8E 07");
	assert_string_equal(probe->log, "[ 01 FF FF ");
}

TEST(test_an_unknown_opcode_is_echoed_after_fa)
{
	struct probe *probe = start_spi(state, "ft2232h");

	probe_write(probe, "AA 87");
	assert_string_equal(probe_read(probe), "32 60 FA AA");
	assert_string_equal(probe_take_violation(probe), "none");
	/* It has no open drain, so the arguments run as opcodes. */
	probe_write(probe, "9E 07 00 87");
	assert_string_equal(probe_read(probe), "32 60 FA 9E FA 07 FA 00");
	assert_violation(probe, "bad-opcode");
}

TEST(test_the_ft4232h_has_no_high_byte)
{
	struct probe *probe = probe_start(state, "ft4232h", false, "cs=AD3");

	probe_write(probe, "82 00 FF 83 87");
	assert_string_equal(probe_read(probe), "32 60 FF");
	assert_int_equal(sim_chip_pin(probe->board->chip, "AC0"), SIM_NO_PIN);
}

TEST(test_without_87_a_reply_waits_for_the_latency_timer)
{
	struct probe *probe = start_spi(state, "ft232h");
	uint64_t start_ns;

	assert_int_equal(probe_request(probe, USB_FTDI_LATENCY_MS, 40), 0);
	assert_string_equal(probe_read(probe), "32 60");
	start_ns = clock_now_ns(probe->clock);
	probe_write(probe, "81");
	assert_string_equal(probe_read(probe), "32 60 DC");
	assert_int_equal(clock_now_ns(probe->clock) - start_ns, 40 * NS_PER_MS);
}

TEST(test_every_packet_of_a_long_reply_starts_with_status)
{
	struct probe *probe = start_spi(state, "ft232h");

	probe_submit_read(probe, 4096);
	probe_write(probe, SELECT "20 CF 07 87");
	assert_int_equal(probe_wait(probe, &probe->in), USB_TRANSFER_DONE);
	assert_int_equal(probe->in.actual_bytes, 2000 + 4 * 2);
	assert_int_equal(probe->in_bytes[512], 0x32);
	assert_int_equal(probe->in_bytes[514], (uint8_t)(probe->in_bytes[511] + 1));
}

TEST(test_unread_replies_jam_both_fifos_and_nothing_is_lost)
{
	struct probe *probe = start_spi(state, "ft2232h");
	size_t replies = 0;

	probe_submit(probe, "81*10000");
	assert_int_equal(probe_wait(probe, &probe->out), USB_TRANSFER_PENDING);
	probe->device->ops->cancel_all(probe->device);
	assert_int_equal(probe->out.actual_bytes, 4096 + 4096);
	while (strcmp(probe_read(probe), "32 60") != 0)
		replies += probe->in.actual_bytes - 2;
	assert_int_equal(replies, 4096 + 4096);
}

TEST(test_a_finished_write_is_in_the_fifo_and_not_yet_on_the_wire)
{
	struct probe *probe = start_spi(state, "ft232h");
	uint64_t start_ns = clock_now_ns(probe->clock);

	/* 500 bytes at 1 MHz */
	probe_write(probe, "86 1D 00 11 F3 01 00*500 81 87");
	assert_true(clock_now_ns(probe->clock) - start_ns < NS_PER_MS);
	assert_string_equal(probe_read(probe), "32 60 DC");
	assert_in_range(clock_now_ns(probe->clock) - start_ns, 4 * NS_PER_MS, 5 * NS_PER_MS);
}

TEST(test_half_a_command_survives_everything_but_bit_mode_00)
{
	struct probe *probe = start_spi(state, "ft232h");

	probe_write(probe, "82 01 01 " SELECT "11 FF 00 2C");
	probe_close(probe);
	assert_int_equal(probe_open(probe), 0);
	assert_int_equal(probe_request(probe, USB_FTDI_BIT_MODE, 2), 0);
	probe_write(probe, "AA 87");
	assert_string_equal(probe_read(probe), "32 60");
	assert_string_equal(probe->log, "[ 2C AA 87 ");
	assert_true(probe_level(probe, "vci"));

	assert_int_equal(probe_request(probe, USB_FTDI_BIT_MODE, 0), 0);
	assert_false(probe_level(probe, "vci"));
	assert_false(probe->by_host);
	assert_int_equal(probe_request(probe, USB_FTDI_BIT_MODE, 2), 0);
	probe_write(probe, "AA 87");
	assert_string_equal(probe_read(probe), "32 60 FA AA");
}

TEST(test_a_needless_bit_mode_00_is_the_hosts_doing)
{
	struct probe *probe = start_spi(state, "ft232h");

	probe_write(probe, "82 01 01");
	assert_int_equal(probe_request(probe, USB_FTDI_BIT_MODE, 0), 0);
	assert_false(probe_level(probe, "vci"));
	assert_true(probe->by_host);
}

TEST(test_88_waits_for_a_parts_output)
{
	struct probe *probe = start_spi(state, "ft232h");

	probe->te_rises_ns = clock_now_ns(probe->clock) + 7 * NS_PER_MS;
	probe_write(probe, "89 88 " SELECT);
	assert_int_equal(probe->changed_ns, probe->te_rises_ns + 150);
}

TEST(test_88_hangs_on_a_dead_line_and_bit_mode_00_then_spills_the_fifo)
{
	struct probe *probe = start_spi(state, "ft232h");

	probe_write(probe, "88 81 87");
	assert_string_equal(probe_read(probe), "32 00");
	assert_int_equal(probe_request(probe, USB_FTDI_BIT_MODE, 0), 0);
	assert_violation(probe, "uart-garbage");
}

TEST(test_a_hanging_88_goes_on_when_the_line_comes_back)
{
	struct probe *probe = start_spi(state, "ft232h");

	probe_command(probe, "cut te");
	probe_write(probe, "89 " SELECT);
	assert_false(probe->selected);
	probe_command(probe, "clear-faults");
	assert_true(probe->selected);
}

TEST(test_9c_ends_at_the_level_or_at_its_bound)
{
	struct probe *probe = start_spi(state, "ft232h");

	sim_board_take_counters(probe->board);
	probe_write(probe, "9C FF FF");
	assert_int_equal(sim_board_take_counters(probe->board).clock_cycles, 8 * 65536);
	probe->te_rises_ns = probe->board->wire_ns + 5 * NS_PER_MS;
	probe_write(probe, "9C FF FF " SELECT);
	assert_in_range(probe->changed_ns - probe->te_rises_ns, 150, 250);
}

TEST(test_writing_the_eeprom_is_a_violation)
{
	struct probe *probe = start_spi(state, "ft232h");

	assert_int_equal(sim_port_control(probe->board, &(struct sim_setup){ 0x40, 0x91, 0, 0, 0 },
					  NULL, &probe->error),
			 0);
	assert_violation(probe, "permanent-write");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		PROBE_TEST(test_a_chip_comes_up_as_a_uart_with_some_pins_high),
		PROBE_TEST(test_a_uart_runs_no_opcodes),
		PROBE_TEST(test_bytes_and_bits_go_out_and_come_back),
		PROBE_TEST(test_the_base_clock_starts_at_12_mhz),
		PROBE_TEST(test_mode_3_is_a_clock_that_rests_high_around_the_chip_select),
		PROBE_TEST(test_data_that_changes_on_the_sampling_edge_is_a_violation),
		PROBE_TEST(test_a_pin_write_that_raises_sck_is_a_clock),
		PROBE_TEST(test_clocks_without_data_reach_a_selected_part),
		PROBE_TEST(test_an_unknown_opcode_is_echoed_after_fa),
		PROBE_TEST(test_the_ft4232h_has_no_high_byte),
		PROBE_TEST(test_without_87_a_reply_waits_for_the_latency_timer),
		PROBE_TEST(test_every_packet_of_a_long_reply_starts_with_status),
		PROBE_TEST(test_unread_replies_jam_both_fifos_and_nothing_is_lost),
		PROBE_TEST(test_a_finished_write_is_in_the_fifo_and_not_yet_on_the_wire),
		PROBE_TEST(test_half_a_command_survives_everything_but_bit_mode_00),
		PROBE_TEST(test_a_needless_bit_mode_00_is_the_hosts_doing),
		PROBE_TEST(test_88_waits_for_a_parts_output),
		PROBE_TEST(test_88_hangs_on_a_dead_line_and_bit_mode_00_then_spills_the_fifo),
		PROBE_TEST(test_a_hanging_88_goes_on_when_the_line_comes_back),
		PROBE_TEST(test_9c_ends_at_the_level_or_at_its_bound),
		PROBE_TEST(test_writing_the_eeprom_is_a_violation),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
