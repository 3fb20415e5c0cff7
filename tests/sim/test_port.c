/* Transfers, their times and their faults, through sim_board_host(). */
#include "tests/support/probe.h"

#define WIRES "cs=AD3 vci=AC0"
#define FULL_SHIFT "11 FF FF 00*65536 "

static struct probe *start(void **state)
{
	struct probe *probe = probe_start(state, "ft232h", false, WIRES);

	probe_write(probe, "8A 86 00 00 82 01 01 80 00 0B");
	sim_board_take_counters(probe->board);
	return probe;
}

TEST(test_bus_time_is_clocks_and_opcodes_and_round_trips)
{
	struct probe *probe = start(state);
	uint64_t start_ns = clock_now_ns(probe->clock);
	struct sim_counters counters;

	probe_write(probe, "80 00 0B 11 2F 75 00*30000 80 08 0B 81 87");
	probe_read(probe);
	counters = sim_board_take_counters(probe->board);
	assert_int_equal(counters.clock_cycles, 240000);
	assert_int_equal(counters.opcodes, 3);
	assert_int_equal(counters.usb_writes, 1);
	assert_int_equal(counters.replies, 1);
	assert_int_equal(counters.usb_transfers, 2);
	assert_int_equal(counters.bus_time_ns, 8000000 + 3 * 200 + 2 * 125000);
	assert_int_equal(counters.first_write_ns, start_ns);
	assert_in_range(clock_now_ns(probe->clock) - start_ns, 8250000, 8251000);
	assert_int_equal(sim_board_take_counters(probe->board).bus_time_ns, 0);
}

static json_int_t take_counter(struct probe *probe, const char *name)
{
	json_t *counters = json_object_get(probe_command(probe, "counters"), "counters");

	return json_integer_value(json_object_get(counters, name));
}

TEST(test_counters_start_again_and_cpu_time_is_taken_only_on_request)
{
	struct probe *probe = start(state);

	probe_write(probe, FULL_SHIFT);
	assert_int_equal(take_counter(probe, "cpu_ns"), 0);
	assert_int_equal(take_counter(probe, "usb_writes"), 0);
	probe_command(probe, "measure-cpu");
	probe_write(probe, FULL_SHIFT);
	assert_true(take_counter(probe, "cpu_ns") > 0);
}

static uint64_t time_a_write(struct probe *probe, uint64_t absence_ns)
{
	uint64_t start_ns;

	clock_sleep_ns(probe->clock, NS_PER_S);
	start_ns = clock_now_ns(probe->clock);
	probe_submit(probe, "86 09 00 80 00 0B " FULL_SHIFT "80 08 0B");
	clock_sleep_ns(probe->clock, absence_ns);
	assert_int_equal(probe_wait(probe, &probe->out), USB_TRANSFER_DONE);
	return probe->changed_ns - start_ns;
}

TEST(test_wire_times_do_not_depend_on_when_the_host_looks)
{
	struct probe *probe = start(state);
	uint64_t prompt_ns = time_a_write(probe, 0);

	assert_in_range(prompt_ns, 174 * NS_PER_MS, 175 * NS_PER_MS);
	assert_int_equal(time_a_write(probe, 77 * NS_PER_MS), prompt_ns);
	assert_int_equal(time_a_write(probe, 5 * NS_PER_S), prompt_ns);
}

TEST(test_closing_cuts_a_long_write_and_leaves_the_pins)
{
	struct probe *probe = start(state);

	probe_submit(probe, "86 1D 00 " FULL_SHIFT "82 00 01");
	probe_close(probe);
	clock_sleep_ns(probe->clock, NS_PER_S);
	probe_command(probe, "report");
	assert_in_range(probe->bits, 8, 8 * 65535);
	assert_true(probe_level(probe, "vci"));
}

TEST(test_opening_fails_when_busy_forbidden_or_absent)
{
	struct probe *probe = start(state);

	assert_int_equal(probe_open(probe), PNL_ERROR_BUSY);
	probe_close(probe);
	probe_command(probe, "busy");
	assert_int_equal(probe_open(probe), PNL_ERROR_BUSY);
	probe_command(probe, "no-permission");
	assert_int_equal(probe_open(probe), PNL_ERROR_PERMISSION);
	probe_command(probe, "unplug");
	assert_int_equal(probe_open(probe), PNL_ERROR_DISCONNECTED);
	probe_command(probe, "clear-faults");
	probe_command(probe, "plug");
	assert_int_equal(probe_open(probe), 0);
}

TEST(test_only_a_match_for_this_chip_and_channel_opens_it)
{
	struct probe *probe = probe_build(state, "ft2232h", false, WIRES);
	struct usb_host *host = sim_board_host(probe->board);
	const struct usb_id own = { 0x0403, 0x6010, 0x0700, 0 }, other = { 0x0403, 0x6014, 0, 0 };
	const struct usb_match misses[] = {
		{ "bridge", &other, 1, true, 0, NULL, NULL },
		{ "bridge", &own, 1, true, 1, NULL, NULL },
		{ "bridge", &own, 1, true, 0, "OTHER", NULL },
		{ "bridge", &own, 1, true, 0, NULL, "3-3" },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(misses); i++)
		assert_int_equal(host->open(host, &misses[i], &probe->device, &probe->error),
				 PNL_ERROR_DISCONNECTED);
}

TEST(test_unplugging_drops_the_rails_and_the_old_device_stays_gone)
{
	struct probe *probe = start(state);
	struct usb_device *old = probe->device;

	probe_submit_read(probe, 512);
	probe_command(probe, "unplug");
	assert_false(probe_level(probe, "vci"));
	assert_false(probe->by_host);
	assert_int_equal(probe_wait(probe, &probe->in), USB_TRANSFER_GONE);

	probe_command(probe, "plug");
	assert_false(old->ops->is_present(old));
	assert_int_equal(old->ops->submit(old, &probe->in, &probe->error), PNL_ERROR_DISCONNECTED);
	assert_int_equal(probe_request(probe, USB_FTDI_RESET, 0), PNL_ERROR_DISCONNECTED);
	assert_int_equal(probe_open(probe), 0);
	old->ops->close(old);
	assert_true(probe->device->ops->is_present(probe->device));
	assert_int_equal(probe_request(probe, USB_FTDI_READ_PINS, 0), 0xFF);
}

TEST(test_after_counts_requests_and_transfers_alike)
{
	struct probe *probe = start(state);

	probe_command(probe, "unplug after 3");
	probe_write(probe, "85");
	assert_int_equal(probe_request(probe, USB_FTDI_FLUSH_IN, 0), 0);
	assert_int_equal(probe_request(probe, USB_FTDI_FLUSH_IN, 0), PNL_ERROR_DISCONNECTED);
}

TEST(test_a_stall_halts_the_endpoint_until_it_is_opened_again)
{
	struct probe *probe = start(state);

	probe_command(probe, "stall");
	for (int i = 0; i < 2; i++) {
		probe_submit(probe, "82 00 01");
		assert_int_equal(probe_wait(probe, &probe->out), USB_TRANSFER_STALLED);
	}
	assert_true(probe_level(probe, "vci"));
	probe_close(probe);
	assert_int_equal(probe_open(probe), 0);
	probe_write(probe, "82 00 01");
	assert_false(probe_level(probe, "vci"));
}

TEST(test_a_timed_out_transfer_hangs_until_it_is_cancelled)
{
	struct probe *probe = start(state);

	probe_command(probe, "timeout");
	assert_string_equal(probe_read(probe), "nothing");
	assert_int_equal(probe->in.status, USB_TRANSFER_IDLE);
	assert_string_equal(probe_read(probe), "32 60");
}

TEST(test_requests_stall_and_time_out_too)
{
	struct probe *probe = start(state);

	probe_command(probe, "stall");
	probe_command(probe, "timeout after 2");
	assert_int_equal(probe_request(probe, USB_FTDI_RESET, 0), PNL_ERROR_USB);
	assert_int_equal(probe_request(probe, USB_FTDI_RESET, 0), PNL_ERROR_TIMEOUT);
	assert_int_equal(probe_request(probe, USB_FTDI_RESET, 0), 0);
}

TEST(test_a_short_transfer_delivers_half)
{
	struct probe *probe = start(state);

	probe_write(probe, "AA 87");
	probe_command(probe, "short");
	assert_string_equal(probe_read(probe), "32 60");
	probe_command(probe, "short");
	probe_write(probe, "11 FC 07 00*2045");
	assert_int_equal(probe->out.actual_bytes, 1024);
	assert_int_equal(probe->bits, 8 * 1021);
}

TEST(test_an_engine_out_of_step_or_dead_does_not_answer)
{
	struct probe *probe = start(state);

	probe_command(probe, "desync");
	probe_write(probe, "AA 87");
	assert_string_equal(probe_read(probe), "32 60");
	probe_write(probe, "00*65534 AA 87");
	clock_sleep_ns(probe->clock, NS_PER_MS * 2);
	assert_string_equal(probe_read(probe), "32 60 FA AA");
	probe_command(probe, "dead");
	probe_write(probe, "AA 87");
	assert_string_equal(probe_read(probe), "32 60");
}

TEST(test_a_read_smaller_than_the_packet_overflows)
{
	struct probe *probe = start(state);

	probe_write(probe, "81 87");
	probe_submit_read(probe, 2);
	assert_int_equal(probe_wait(probe, &probe->in), USB_TRANSFER_FAILED);
	assert_violation(probe, "usb-overflow");
}

TEST(test_any_bytes_leave_any_bridge_model_standing)
{
	static const char *const chips[] = { "ft232h", "ft2232h", "ch347", "ch341a", "mcp2221a" };
	static const uint8_t openers[] = { 0xAA, 0xA8, 0xAB, 0xC2, 0xC4, 0x90, 0x91, 0x40, 0x10 };
	uint32_t seed = 1;

	for (size_t i = 0; i < ARRAY_LENGTH(chips); i++) {
		void *inner;
		struct probe *probe;

		assert_int_equal(probe_setup(&inner), 0);
		probe = probe_start(&inner, chips[i], i != 0, "");
		probe_write(probe, "85");
		for (int round = 0; round < 100; round++) {
			for (size_t j = 0; j < 64; j++)
				probe->out_bytes[j] = test_random(&seed) & (j % 3 == 2 ? 0 : 0xFF);
			probe->out_bytes[0] = openers[round % ARRAY_LENGTH(openers)];
			probe->out.length_bytes = 64;
			assert_int_equal(probe->device->ops->submit(probe->device, &probe->out,
								    &probe->error),
					 0);
			probe_read(probe);
			probe->device->ops->cancel_all(probe->device);
		}
		assert_string_not_equal(probe_take_violation(probe), "none");
		assert_int_equal(probe_teardown(&inner), 0);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		PROBE_TEST(test_bus_time_is_clocks_and_opcodes_and_round_trips),
		PROBE_TEST(test_counters_start_again_and_cpu_time_is_taken_only_on_request),
		PROBE_TEST(test_wire_times_do_not_depend_on_when_the_host_looks),
		PROBE_TEST(test_closing_cuts_a_long_write_and_leaves_the_pins),
		PROBE_TEST(test_opening_fails_when_busy_forbidden_or_absent),
		PROBE_TEST(test_only_a_match_for_this_chip_and_channel_opens_it),
		PROBE_TEST(test_unplugging_drops_the_rails_and_the_old_device_stays_gone),
		PROBE_TEST(test_after_counts_requests_and_transfers_alike),
		PROBE_TEST(test_a_stall_halts_the_endpoint_until_it_is_opened_again),
		PROBE_TEST(test_a_timed_out_transfer_hangs_until_it_is_cancelled),
		PROBE_TEST(test_requests_stall_and_time_out_too),
		PROBE_TEST(test_a_short_transfer_delivers_half),
		PROBE_TEST(test_an_engine_out_of_step_or_dead_does_not_answer),
		PROBE_TEST(test_a_read_smaller_than_the_packet_overflows),
		PROBE_TEST(test_any_bytes_leave_any_bridge_model_standing),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
