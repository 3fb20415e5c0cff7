/* What bridge/bridge.h promises, proven for every driver on its simulated chip. */
#include "base/log.h"
#include "tests/bridge/jig.h"

static const struct jig_wiring spi_wirings[] = {
	{ "ft232h", "spi4", "AD3", "AD4", "AD2", "AD5", "AC0", NULL, NULL },
	{ "ft2232h", "spi4", "AC1", "AC2", "AD2", "AC5", "AC6", NULL, NULL },
	{ "ft4232h", "spi4", "AD3", "AD4", "AD2", "AD6", "AD7", NULL, NULL },
	{ "ch347", "spi4", "CS1", "GPIO0", "MISO", "GPIO1", "GPIO2", NULL, NULL },
	{ "ch347t", "spi4", "CS0", "GPIO6", "MISO", "GPIO4", "GPIO7", NULL, NULL },
	{ "ch341a", "spi4", "D0", "D1", "D7", "D6", "D4", NULL, NULL },
};

static const struct jig_wiring i2c_wirings[] = {
	{ .chip = "ft232h", .link = "i2c", .te = "AD5", .rail = "AC0" },
	{ .chip = "ft2232h", .link = "i2c", .te = "AC5", .rail = "AD7" },
	{ .chip = "ft4232h", .link = "i2c", .te = "AD6", .rail = "AD7" },
	{ .chip = "ch347", .link = "i2c", .te = "GPIO5", .rail = "GPIO3" },
	{ .chip = "ch347t", .link = "i2c", .te = "GPIO4", .rail = "GPIO7" },
	{ .chip = "ch341a", .link = "i2c", .te = "D6", .rail = "D4" },
	{ .chip = "mcp2221a", .link = "i2c", .te = "GP3", .rail = "GP1" },
};

#define FOR_EACH(wiring, table)                           \
	for (const struct jig_wiring *(wiring) = (table); \
	     (wiring) < (table) + ARRAY_LENGTH(table); (wiring)++)

/* A command byte with D/C low, then data with D/C high. */
static void queue_command(struct jig *jig, const struct jig_wiring *wiring, size_t data_bytes)
{
	uint32_t dc = jig_bit(jig, wiring->dc);

	bridge_spi_select(jig->bridge, &jig->target, dc, 0);
	bridge_spi_write(jig->bridge, jig_noise(), 1);
	bridge_set_pins(jig->bridge, dc, dc);
	bridge_spi_write(jig->bridge, jig_noise() + 1, data_bytes / 3);
	bridge_spi_write(jig->bridge, jig_noise() + 1 + data_bytes / 3,
			 data_bytes - data_bytes / 3);
	bridge_spi_deselect(jig->bridge);
}

static struct i2c_transfer i2c_write_of(size_t bytes)
{
	return (struct i2c_transfer){ .address = JIG_ADDRESS,
				      .clock_hz = 400000,
				      .head = jig_noise(),
				      .head_bytes = MIN(bytes, 2),
				      .write = jig_noise() + 2,
				      .write_bytes = bytes - MIN(bytes, 2) };
}

static void assert_received(const struct jig *jig, size_t bytes)
{
	assert_int_equal(jig->probe->bit_count, 8 * bytes);
	assert_memory_equal(jig->probe->bytes, jig_noise(), bytes);
}

static void assert_replies(const uint8_t *read, size_t first, size_t bytes)
{
	for (size_t i = 0; i < bytes; i++)
		assert_int_equal(read[i], probe_reply(first + i));
}

TEST(test_every_driver_is_among_these_tests)
{
	for (size_t i = 0; bridge_drivers[i]; i++) {
		assert_true(i < ARRAY_LENGTH(i2c_wirings));
		assert_string_equal(bridge_drivers[i]->name, i2c_wirings[i].chip);
	}
}

TEST(test_spi_data_of_any_length_arrives_with_its_dc_level)
{
	static const size_t lengths[] = { 0,   1,    30,   31,   32,   507,  508,   509,  510,
					  993, 1021, 1022, 4093, 4094, 4601, 65536, 70000 };
	struct jig jig;

	FOR_EACH(wiring, spi_wirings)
	{
		jig_start(&jig, wiring);
		for (size_t i = 0; i < ARRAY_LENGTH(lengths); i++) {
			probe_forget(jig.probe);
			queue_command(&jig, wiring, lengths[i]);
			jig_sync(&jig);
			assert_received(&jig, 1 + lengths[i]);
			assert_int_equal(jig.probe->dc_levels[0], 0);
			assert_null(memchr(jig.probe->dc_levels + 1, 0, lengths[i]));
			assert_int_equal(jig_pin_fact(&jig, wiring->cs, "level"), 1);
		}
		jig_finish(&jig);
	}
}

TEST(test_spi_reads_more_than_the_chip_can_buffer_with_mosi_low)
{
	static uint8_t exchanged[5000], read[5000];
	static const uint8_t zeros[sizeof(read)], ends_high = 0xFF;
	struct jig jig;

	FOR_EACH(wiring, spi_wirings)
	{
		jig_start(&jig, wiring);
		jig.target.clock_hz = 10000000;
		bridge_spi_select(jig.bridge, &jig.target, 0, 0);
		bridge_spi_transfer(jig.bridge, jig_noise(), exchanged, sizeof(exchanged));
		bridge_spi_write(jig.bridge, &ends_high, 1);
		bridge_spi_transfer(jig.bridge, NULL, read, sizeof(read));
		bridge_spi_deselect(jig.bridge);
		jig_sync(&jig);
		assert_memory_equal(jig.probe->bytes, jig_noise(), sizeof(exchanged));
		assert_memory_equal(jig.probe->bytes + sizeof(exchanged) + 1, zeros, sizeof(zeros));
		assert_replies(exchanged, 0, sizeof(exchanged));
		assert_replies(read, sizeof(exchanged) + 1, sizeof(read));
		jig_finish(&jig);
	}
}

TEST(test_the_clock_is_the_one_reported_and_never_faster_than_asked)
{
	static const uint32_t asked_hz[] = { 2000000, 7000000, 29999999, 30000000, 99000000 };
	struct jig jig;

	FOR_EACH(wiring, spi_wirings)
	{
		jig_start(&jig, wiring);
		for (size_t i = 0; i < ARRAY_LENGTH(asked_hz); i++) {
			uint32_t rate_hz = jig.driver->rate_hz(BRIDGE_BUS_SPI, asked_hz[i]);

			probe_forget(jig.probe);
			jig.target.clock_hz = asked_hz[i];
			queue_command(&jig, wiring, 4);
			jig_sync(&jig);
			assert_in_range(rate_hz, 1, asked_hz[i]);
			assert_in_range(jig.probe->fastest_hz, rate_hz / 5 * 4, rate_hz);
		}
		jig_finish(&jig);
	}
}

TEST(test_mode_3_works_or_is_refused)
{
	struct jig jig;

	FOR_EACH(wiring, spi_wirings)
	{
		jig_start(&jig, wiring);
		jig.target.mode = 3;
		queue_command(&jig, wiring, 40);
		if (jig.driver->abilities & BRIDGE_SPI_MODE_3) {
			jig_sync(&jig);
			assert_received(&jig, 41);
			assert_int_equal(jig.probe->mode, 3);
		} else {
			assert_int_equal(bridge_sync(jig.bridge, &jig.error),
					 PNL_ERROR_UNSUPPORTED);
			assert_contains(jig.error.message, "mode 3");
			assert_int_equal(jig.probe->bit_count, 0);
		}
		jig_finish(&jig);
	}
}

TEST(test_i2c_writes_and_reads_of_any_length)
{
	static const size_t lengths[] = {
		1, 2, 25, 26, 32, 33, 60, 61, 62, 63, 64, 126, 127, 1100
	};
	static uint8_t read[1100];
	struct jig jig;

	FOR_EACH(wiring, i2c_wirings)
	{
		jig_start(&jig, wiring);
		for (size_t i = 0; i < ARRAY_LENGTH(lengths); i++) {
			struct i2c_transfer transfer = i2c_write_of(lengths[i]);

			probe_forget(jig.probe);
			bridge_i2c_transfer(jig.bridge, &transfer);
			jig_sync(&jig);
			assert_received(&jig, lengths[i]);

			transfer.read = read;
			transfer.read_bytes = lengths[i];
			bridge_i2c_transfer(jig.bridge, &transfer);
			jig_sync(&jig);
			assert_replies(read, 0, lengths[i]);

			transfer.head_bytes = transfer.write_bytes = 0;
			bridge_i2c_transfer(jig.bridge, &transfer);
			jig_sync(&jig);
			assert_replies(read, lengths[i], lengths[i]);
			/* A driver may end what an earlier one left on the bus. */
			assert_string_equal(jig.probe->conditions +
						    (i == 0 && jig.probe->conditions[0] == 'P'),
					    "WPWRPRP");
			assert_in_range(jig.probe->fastest_hz, 380000, 400000);
		}
		jig_finish(&jig);
	}
}

TEST(test_a_missing_acknowledge_is_reported_once_by_the_fence_that_covers_it)
{
	struct i2c_transfer present = i2c_write_of(100), absent = present;
	uint64_t before, covering;
	struct jig jig;

	absent.address = 0x3D;
	FOR_EACH(wiring, i2c_wirings)
	{
		jig_start(&jig, wiring);
		bridge_i2c_transfer(jig.bridge, &present);
		before = bridge_fence(jig.bridge);
		bridge_i2c_transfer(jig.bridge, &absent);
		bridge_i2c_transfer(jig.bridge, &absent);
		covering = bridge_fence(jig.bridge);
		clock_sleep_ns(&jig.time.clock, NS_PER_S);

		assert_ok(bridge_wait(jig.bridge, before, &jig.error), &jig.error);
		assert_int_equal(bridge_wait(jig.bridge, covering, &jig.error),
				 PNL_ERROR_NO_ANSWER);
		assert_contains(jig.error.message, "0x3D");
		probe_forget(jig.probe);
		bridge_i2c_transfer(jig.bridge, &present);
		jig_sync(&jig);
		assert_received(&jig, 100);
		jig_finish(&jig);
	}
}

TEST(test_a_bus_scan_finds_exactly_the_part)
{
	bool answered[0x78];
	struct jig jig;

	FOR_EACH(wiring, i2c_wirings)
	{
		jig_start(&jig, wiring);
		for (uint8_t address = 8; address < 0x78; address++)
			bridge_i2c_transfer(
				jig.bridge,
				&(struct i2c_transfer){ .address = address,
							.clock_hz = 100000,
							.acknowledged = &answered[address] });
		jig_sync(&jig);
		for (uint8_t address = 8; address < 0x78; address++)
			assert_int_equal(answered[address], address == JIG_ADDRESS);
		jig_finish(&jig);
	}
}

TEST(test_each_free_pin_is_driven_and_read_alone)
{
	struct jig jig;
	uint32_t levels;

	FOR_EACH(wiring, i2c_wirings)
	{
		jig_start(&jig, wiring);
		for (size_t i = 0; i < jig.driver->pin_count; i++) {
			const struct bridge_pin *pin = &jig.driver->pins[i];
			uint32_t bit = jig_bit(&jig, pin->name);

			if (!(pin->flags & BRIDGE_PIN_OUTPUT) || pin->i2c_role)
				continue;
			for (int level = 1; level >= 0; level--) {
				bridge_set_pins(jig.bridge, bit, level ? UINT32_MAX : 0);
				bridge_read_pins(jig.bridge, &levels);
				jig_sync(&jig);
				assert_int_equal(jig_pin_fact(&jig, pin->name, "level"), level);
				assert_true(jig_pin_fact(&jig, pin->name, "driven"));
				assert_int_equal(levels & bit, level ? bit : 0);
			}
		}
		jig_finish(&jig);
	}
}

TEST(test_pin_that_was_held_low_while_driven_high_can_still_be_set_low)
{
	struct jig jig;
	uint32_t levels;

	FOR_EACH(wiring, i2c_wirings)
	{
		jig_start(&jig, wiring);
		bridge_set_pins(jig.bridge, jig_bit(&jig, wiring->rail), UINT32_MAX);
		jig_sync(&jig);
		jig_command(&jig, "stuck %s 0", wiring->rail);
		bridge_read_pins(jig.bridge, &levels);
		bridge_set_pins(jig.bridge, jig_bit(&jig, wiring->rail), 0);
		jig_sync(&jig);
		jig_command(&jig, "clear-faults");
		assert_int_equal(jig_pin_fact(&jig, wiring->rail, "level"), 0);
		jig_finish(&jig);
	}
}

TEST(test_i2c_read_that_was_cut_at_any_transfer_does_not_swallow_the_next_write)
{
	uint8_t answer[2];
	struct i2c_transfer read = { .address = JIG_ADDRESS,
				     .clock_hz = 400000,
				     .read = answer,
				     .read_bytes = sizeof(answer) };
	struct i2c_transfer write = i2c_write_of(3);
	struct jig jig;

	FOR_EACH(wiring, i2c_wirings)
	{
		for (unsigned int after = 1; after < 9; after++) {
			jig_start(&jig, wiring);
			bridge_i2c_transfer(jig.bridge, &write);
			jig_sync(&jig);
			jig_command(&jig, "timeout after %u", after);
			bridge_i2c_transfer(jig.bridge, &read);
			bridge_i2c_transfer(jig.bridge, &read);
			bridge_sync(jig.bridge, &jig.error);
			jig_command(&jig, "clear-faults");
			assert_ok(jig_open(&jig), &jig.error);
			probe_forget(jig.probe);
			bridge_i2c_transfer(jig.bridge, &write);
			jig_sync(&jig);
			assert_received(&jig, 3);
			jig_free(&jig);
		}
	}
}

TEST(test_reopening_finds_a_rail_on_and_keeps_it_on)
{
	struct i2c_transfer transfer = i2c_write_of(9);
	struct jig jig;

	FOR_EACH(wiring, i2c_wirings)
	{
		uint32_t rail, levels = 0;
		long edges;

		jig_start(&jig, wiring);
		rail = jig_bit(&jig, wiring->rail);
		bridge_set_pins(jig.bridge, rail, rail);
		jig_sync(&jig);
		edges = jig_pin_fact(&jig, wiring->rail, "edges");
		bridge_i2c_transfer(jig.bridge, &transfer);
		bridge_fence(jig.bridge);
		clock_sleep_ns(&jig.time.clock, NS_PER_S);

		assert_ok(jig_open(&jig), &jig.error);
		assert_true(bridge_was_live(jig.bridge, &levels));
		assert_true(levels & rail);
		bridge_set_pins(jig.bridge, rail, levels);
		probe_forget(jig.probe);
		bridge_i2c_transfer(jig.bridge, &transfer);
		jig_sync(&jig);
		assert_received(&jig, 9);
		assert_int_equal(jig_pin_fact(&jig, wiring->rail, "edges"), edges);
		jig_finish(&jig);
	}
}

TEST(test_opening_a_fresh_chip_leaves_a_rail_off)
{
	struct jig jig;

	FOR_EACH(wiring, spi_wirings)
	{
		uint32_t levels = 0;
		long edges;

		jig_build(&jig, wiring);
		edges = jig_pin_fact(&jig, wiring->rail, "edges");
		assert_ok(jig_open(&jig), &jig.error);
		bridge_was_live(jig.bridge, &levels);
		assert_false(levels & jig_bit(&jig, wiring->rail));
		assert_int_equal(jig_pin_fact(&jig, wiring->rail, "edges"), edges);
		jig_finish(&jig);
	}
}

TEST(test_waiting_for_an_edge_sees_either_kind_but_no_stuck_level)
{
	const uint64_t timeout_ns = 40 * NS_PER_MS;
	struct jig jig;
	bool seen;

	FOR_EACH(wiring, i2c_wirings)
	{
		jig_start(&jig, wiring);
		jig.probe->te_period_ns = 16 * NS_PER_MS;
		jig.probe->te_pulse_ns = 5 * NS_PER_MS;
		bridge_await_edge(jig.bridge, jig_pin(&jig, wiring->te), true, timeout_ns, &seen);
		jig_sync(&jig);
		assert_true(seen);
		assert_true(jig.time.now_ns % jig.probe->te_period_ns < jig.probe->te_pulse_ns);
		bridge_await_edge(jig.bridge, jig_pin(&jig, wiring->te), false, timeout_ns, &seen);
		jig_sync(&jig);
		assert_true(seen);
		assert_true(jig.time.now_ns % jig.probe->te_period_ns >= jig.probe->te_pulse_ns);
		for (int level = 0; level <= 1; level++) {
			uint64_t start_ns = jig.time.now_ns;

			jig_command(&jig, "stuck te %d", level);
			bridge_await_edge(jig.bridge, jig_pin(&jig, wiring->te), true, timeout_ns,
					  &seen);
			jig_sync(&jig);
			assert_false(seen);
			assert_in_range(jig.time.now_ns - start_ns, timeout_ns, timeout_ns * 5 / 4);
		}
		jig_finish(&jig);
	}
}

static int open_and_work(struct jig *jig, const struct jig_wiring *wiring)
{
	struct i2c_transfer transfer = i2c_write_of(70);
	int result = jig_open(jig);

	if (result < 0)
		return result;
	bridge_set_pins(jig->bridge, jig_bit(jig, wiring->rail) | jig_bit(jig, wiring->cs),
			UINT32_MAX);
	result = bridge_sync(jig->bridge, &jig->error);
	probe_forget(jig->probe);
	if (wiring->cs)
		queue_command(jig, wiring, 69);
	else
		bridge_i2c_transfer(jig->bridge, &transfer);
	return result < 0 ? result : bridge_sync(jig->bridge, &jig->error);
}

static uint64_t count_transfers(const struct jig_wiring *wiring)
{
	struct jig jig;
	uint64_t count;

	jig_build(&jig, wiring);
	assert_ok(open_and_work(&jig, wiring), &jig.error);
	count = sim_board_take_counters(jig.board).usb_transfers;
	jig_finish(&jig);
	return count;
}

static void suffer_everywhere(const struct jig_wiring *wiring, const char *fault, int code)
{
	unsigned int count = (unsigned int)count_transfers(wiring), noticed = 0;
	struct jig jig;

	for (unsigned int after = 1; after <= count; after++) {
		uint64_t start_ns;
		int result;

		jig_build(&jig, wiring);
		jig_command(&jig, "%s after %u", fault, after);
		start_ns = jig.time.now_ns;
		result = open_and_work(&jig, wiring);
		assert_in_range(jig.time.now_ns - start_ns, 0, 1400 * NS_PER_MS);
		noticed += result == code;
		if (result == 0)
			assert_received(&jig, 70);
		else if (jig.bridge)
			assert_int_equal(bridge_sync(jig.bridge, &jig.error), result);

		jig_command(&jig, "clear-faults");
		jig_command(&jig, "plug");
		if (open_and_work(&jig, wiring) < 0)
			fail_msg("%s after %u: %s", fault, after, jig.error.message);
		assert_received(&jig, 70);
		jig_free(&jig);
	}
	assert_true(noticed > 0);
}

static void suffer_each_fault(const struct jig_wiring *wiring)
{
	suffer_everywhere(wiring, "unplug", PNL_ERROR_DISCONNECTED);
	suffer_everywhere(wiring, "stall", PNL_ERROR_USB);
	suffer_everywhere(wiring, "timeout", PNL_ERROR_TIMEOUT);
	suffer_everywhere(wiring, "short", PNL_ERROR_USB);
}

TEST(test_a_fault_at_any_transfer_is_survived_or_reported_promptly_and_reopening_mends_it)
{
	FOR_EACH(wiring, spi_wirings)
	suffer_each_fault(wiring);
	FOR_EACH(wiring, i2c_wirings)
	suffer_each_fault(wiring);
}

TEST(test_what_a_chip_cannot_do_is_refused_by_name)
{
	struct jig jig;

	jig_start(&jig, &i2c_wirings[6]);
	bridge_spi_select(jig.bridge, &jig.target, 0, 0);
	assert_int_equal(bridge_sync(jig.bridge, &jig.error), PNL_ERROR_UNSUPPORTED);
	assert_contains(jig.error.message, "cannot do SPI");
	jig_finish(&jig);

	jig_start(&jig, &spi_wirings[5]);
	bridge_set_pins(jig.bridge, jig_bit(&jig, "D6"), 0);
	assert_int_equal(bridge_sync(jig.bridge, &jig.error), PNL_ERROR_UNSUPPORTED);
	assert_contains(jig.error.message, "D6 as an output");

	assert_ok(jig_open(&jig), &jig.error);
	jig.target.clock_hz = 1000000;
	bridge_spi_select(jig.bridge, &jig.target, 0, 0);
	assert_int_equal(bridge_sync(jig.bridge, &jig.error), PNL_ERROR_UNSUPPORTED);
	assert_contains(jig.error.message, "1000000 Hz");
	jig_finish(&jig);
}

TEST(test_the_ch347_driver_opens_a_t_unless_a_pin_that_it_lacks_is_wired)
{
	struct bridge_config config = { .driver = bridge_driver_find("ch347") };
	struct jig jig;

	jig_build(&jig, &spi_wirings[4]);
	jig.driver = config.driver;
	config.wired_pins = jig_bit(&jig, "GPIO6") | jig_bit(&jig, "GPIO3");
	assert_int_equal(bridge_open(&config, sim_board_host(jig.board), &jig.time.clock,
				     &jig.bridge, &jig.error),
			 PNL_ERROR_UNSUPPORTED);
	assert_contains(jig.error.message, "GPIO3");
	assert_ok(open_and_work(&jig, &spi_wirings[4]), &jig.error);
	assert_received(&jig, 70);
	jig_finish(&jig);
}

TEST(test_a_ch347_left_in_mid_write_is_taken_over)
{
	const struct jig_wiring *wiring = &spi_wirings[4];
	struct jig jig;

	jig_start(&jig, wiring);
	bridge_spi_select(jig.bridge, &jig.target, 0, 0);
	jig_command(&jig, "short");
	bridge_spi_write(jig.bridge, jig_noise(), 5000);
	assert_int_equal(bridge_sync(jig.bridge, &jig.error), PNL_ERROR_USB);
	assert_contains(jig.error.message, "took only 2048 of 4096 bytes");
	assert_ok(open_and_work(&jig, wiring), &jig.error);
	assert_received(&jig, 70);
	jig_finish(&jig);
}

struct seen_events {
	enum bridge_event_kind kinds[8];
	size_t count, bits;
};

static void remember(void *context, const struct bridge_event *event)
{
	struct seen_events *seen = context;

	seen->kinds[seen->count++] = event->kind;
	seen->bits += event->bits;
}

TEST(test_the_tap_sees_each_operation_until_it_is_removed)
{
	static const enum bridge_event_kind expected[] = {
		BRIDGE_EVENT_SELECT, BRIDGE_EVENT_SPI, BRIDGE_EVENT_SET_PINS,
		BRIDGE_EVENT_SPI,    BRIDGE_EVENT_SPI, BRIDGE_EVENT_DESELECT,
	};
	struct seen_events seen = { 0 };
	struct jig jig;

	jig_start(&jig, &spi_wirings[0]);
	bridge_set_tap(jig.bridge, remember, &seen);
	queue_command(&jig, &spi_wirings[0], 9);
	bridge_set_tap(jig.bridge, NULL, NULL);
	queue_command(&jig, &spi_wirings[0], 9);
	assert_int_equal(seen.count, ARRAY_LENGTH(expected));
	assert_memory_equal(seen.kinds, expected, sizeof(expected));
	assert_int_equal(seen.bits, 80);
	jig_finish(&jig);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_every_driver_is_among_these_tests),
		cmocka_unit_test(test_spi_data_of_any_length_arrives_with_its_dc_level),
		cmocka_unit_test(test_spi_reads_more_than_the_chip_can_buffer_with_mosi_low),
		cmocka_unit_test(test_the_clock_is_the_one_reported_and_never_faster_than_asked),
		cmocka_unit_test(test_mode_3_works_or_is_refused),
		cmocka_unit_test(test_i2c_writes_and_reads_of_any_length),
		cmocka_unit_test(
			test_a_missing_acknowledge_is_reported_once_by_the_fence_that_covers_it),
		cmocka_unit_test(test_a_bus_scan_finds_exactly_the_part),
		cmocka_unit_test(test_each_free_pin_is_driven_and_read_alone),
		cmocka_unit_test(test_pin_that_was_held_low_while_driven_high_can_still_be_set_low),
		cmocka_unit_test(
			test_i2c_read_that_was_cut_at_any_transfer_does_not_swallow_the_next_write),
		cmocka_unit_test(test_reopening_finds_a_rail_on_and_keeps_it_on),
		cmocka_unit_test(test_opening_a_fresh_chip_leaves_a_rail_off),
		cmocka_unit_test(test_waiting_for_an_edge_sees_either_kind_but_no_stuck_level),
		cmocka_unit_test(
			test_a_fault_at_any_transfer_is_survived_or_reported_promptly_and_reopening_mends_it),
		cmocka_unit_test(test_what_a_chip_cannot_do_is_refused_by_name),
		cmocka_unit_test(
			test_the_ch347_driver_opens_a_t_unless_a_pin_that_it_lacks_is_wired),
		cmocka_unit_test(test_a_ch347_left_in_mid_write_is_taken_over),
		cmocka_unit_test(test_the_tap_sees_each_operation_until_it_is_removed),
	};

	log_set_level(LOG_LEVEL_SILENT);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
