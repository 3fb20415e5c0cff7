/* What only the FTDI driver does: its speed, its extra shifts, and taking over in mid-command. */
#include "base/log.h"
#include "bridge/mpsse_pipe.h"
#include "tests/bridge/jig.h"

static const struct jig_wiring spi = {
	.chip = "ft232h", .link = "spi4", .cs = "AD3", .dc = "AD4", .te = "AD5", .rail = "AC0"
};

static void queue_write(struct jig *jig, const uint8_t *data, size_t bytes)
{
	bridge_spi_select(jig->bridge, &jig->target, 0, 0);
	bridge_spi_write(jig->bridge, data, bytes);
	bridge_spi_deselect(jig->bridge);
}

static void queue_oled_frame(struct jig *jig)
{
	const struct i2c_transfer page = { .address = JIG_ADDRESS,
					   .clock_hz = 400000,
					   .write = jig_noise(),
					   .write_bytes = 7 + 128 };

	for (int i = 0; i < 8; i++)
		bridge_i2c_transfer(jig->bridge, &page);
}

TEST(test_a_frame_in_slices_keeps_the_wire_busy)
{
	const size_t frame_bytes = (size_t)410 * 502 * 3, slice_bytes = 65536;
	uint64_t open_fence = 0, start_ns;
	struct jig jig;

	jig_start(&jig, &spi);
	start_ns = jig.time.now_ns;
	bridge_spi_select(jig.bridge, &jig.target, 0, 0);
	for (size_t sent = 0; sent < frame_bytes; sent += slice_bytes) {
		uint64_t earlier = open_fence;

		bridge_spi_write(jig.bridge, jig_noise(), MIN(slice_bytes, frame_bytes - sent));
		open_fence = bridge_fence(jig.bridge);
		assert_ok(bridge_wait(jig.bridge, earlier, &jig.error), &jig.error);
	}
	bridge_spi_deselect(jig.bridge);
	jig_sync(&jig);
	assert_int_equal(jig.probe->bit_count, 8 * frame_bytes);
	assert_in_range(sim_board_take_counters(jig.board).bus_time_ns, 164656000, 167500000);
	assert_in_range(jig.time.now_ns - start_ns, 164656000, 165500000);
	jig_finish(&jig);
}

TEST(test_a_small_update_is_one_write_one_reply_and_no_spare_opcode)
{
	struct sim_counters counters;
	struct jig jig;

	jig_start(&jig, &spi);
	bridge_spi_select(jig.bridge, &jig.target, 0, 0);
	for (size_t row = 0; row < 50; row++)
		bridge_spi_write(jig.bridge, jig_noise() + 60 * row, 60);
	bridge_spi_deselect(jig.bridge);
	jig_sync(&jig);
	bridge_set_pins(jig.bridge, jig_bit(&jig, "AD3"), UINT32_MAX);
	jig_sync(&jig);
	counters = sim_board_take_counters(jig.board);
	assert_memory_equal(jig.probe->bytes, jig_noise(), 3000);
	assert_int_equal(counters.usb_writes, 1);
	assert_int_equal(counters.replies, 1);
	assert_int_equal(counters.opcodes, 3);
	jig_finish(&jig);
}

TEST(test_an_oled_frame_over_i2c_takes_under_27_ms)
{
	static const char *const chips[] = { "ft232h", "ft2232h", "ft4232h" };
	struct jig jig;

	for (size_t i = 0; i < ARRAY_LENGTH(chips); i++) {
		struct bridge_costs costs;
		uint64_t start_ns, planned_ns, bus_ns;

		jig_start(&jig, &(struct jig_wiring){ .chip = chips[i], .link = "i2c" });
		start_ns = jig.time.now_ns;
		queue_oled_frame(&jig);
		jig_sync(&jig);
		costs = jig.driver->costs(BRIDGE_BUS_I2C, 400000);
		planned_ns = 8 * (136 * costs.byte_ns + costs.shift_ns);
		bus_ns = sim_board_take_counters(jig.board).bus_time_ns;
		assert_in_range(bus_ns, planned_ns, planned_ns + 500 * NS_PER_US);
		assert_in_range(bus_ns, 0, 26 * NS_PER_MS);
		assert_in_range(jig.time.now_ns - start_ns, 0, 27 * NS_PER_MS);
		assert_false(jig_pin_fact(&jig, "AD0", "driven"));
		assert_false(jig_pin_fact(&jig, "AD1", "driven"));
		jig_finish(&jig);
	}
}

TEST(test_a_reply_that_fills_its_last_packet_does_not_wait_for_the_latency_timer)
{
	uint8_t read[1030];
	struct jig jig;

	jig_start(&jig, &spi);
	bridge_spi_select(jig.bridge, &jig.target, 0, 0);
	for (size_t bytes = 1015; bytes < sizeof(read); bytes++) {
		uint64_t start_ns = jig.time.now_ns;

		bridge_spi_transfer(jig.bridge, NULL, read, bytes);
		jig_sync(&jig);
		assert_in_range(jig.time.now_ns - start_ns, 0, NS_PER_MS);
	}
	jig_finish(&jig);
}

TEST(test_thousands_of_reads_may_be_queued_before_one_wait)
{
	static uint32_t levels[3000];
	struct jig jig;
	uint32_t pin;

	jig_start(&jig, &spi);
	pin = jig_bit(&jig, "AC7");
	for (size_t i = 0; i < ARRAY_LENGTH(levels); i++) {
		bridge_set_pins(jig.bridge, pin, i % 3 ? pin : 0);
		bridge_read_pins(jig.bridge, &levels[i]);
	}
	jig_sync(&jig);
	for (size_t i = 0; i < ARRAY_LENGTH(levels); i++)
		assert_int_equal(levels[i] & pin, i % 3 ? pin : 0);
	jig_finish(&jig);
}

TEST(test_a_slow_clock_is_not_taken_for_a_stall)
{
	struct jig jig;

	jig_start(&jig, &spi);
	jig.target.clock_hz = 50000;
	queue_write(&jig, jig_noise(), JIG_MAX_BYTES);
	jig_sync(&jig);
	assert_memory_equal(jig.probe->bytes, jig_noise(), JIG_MAX_BYTES);
	jig_finish(&jig);
}

TEST(test_a_short_write_is_reported_with_both_counts)
{
	struct jig jig;

	jig_start(&jig, &spi);
	jig_command(&jig, "short");
	queue_write(&jig, jig_noise(), 200000);
	assert_int_equal(bridge_sync(jig.bridge, &jig.error), PNL_ERROR_USB);
	assert_contains(jig.error.message, "took only 67584 of 135168 bytes");
	jig_free(&jig);
}

TEST(test_what_is_kept_together_leaves_in_one_write)
{
	struct jig jig;

	jig_start(&jig, &spi);
	queue_write(&jig, jig_noise(), PIPE_WRITE_BYTES - 184);
	bridge_keep_together(jig.bridge);
	clock_sleep_ns(&jig.time.clock, NS_PER_S);
	jig_command(&jig, "report");
	assert_int_equal(jig.probe->bit_count, 8 * (PIPE_WRITE_BYTES - 184));
	sim_board_take_counters(jig.board);
	queue_write(&jig, jig_noise(), 256);
	jig_sync(&jig);
	assert_int_equal(sim_board_take_counters(jig.board).usb_writes, 1);
	jig_finish(&jig);
}

TEST(test_bits_follow_bytes_without_a_gap)
{
	struct jig jig;

	jig_start(&jig, &spi);
	bridge_spi_select(jig.bridge, &jig.target, 0, 0);
	bridge_spi_write_bits(jig.bridge, 0xBF, 3);
	bridge_spi_write(jig.bridge, (const uint8_t[]){ 0x0F }, 1);
	bridge_spi_write_bits(jig.bridge, 0x28, 5);
	bridge_spi_deselect(jig.bridge);
	jig_sync(&jig);
	assert_int_equal(jig.probe->bit_count, 16);
	assert_memory_equal(jig.probe->bytes, "\xA1\xE5", 2);
	assert_int_equal(jig_pin_fact(&jig, "AD1", "level"), 0);
	jig_finish(&jig);
}

TEST(test_quad_data_arrives_on_lanes_in_either_pin_byte_no_faster_than_asked)
{
	struct jig jig;

	jig_start(&jig,
		  &(struct jig_wiring){ "ft232h", "qspi", "AD3", "AD4", .d2 = "AD7", .d3 = "AC2" });
	jig.probe->is_quad = true;
	for (uint32_t clock_hz = 30000000; clock_hz > 100000; clock_hz /= 50) {
		uint64_t start_ns = jig.time.now_ns;

		probe_forget(jig.probe);
		jig.target.clock_hz = clock_hz;
		bridge_spi_select(jig.bridge, &jig.target, 0, 0);
		bridge_spi_write_quad(jig.bridge, (const int[]){ 4, 7, 10 }, jig_noise(), 2000);
		bridge_spi_deselect(jig.bridge);
		jig_sync(&jig);
		assert_int_equal(jig.probe->bit_count, 8 * 2000);
		assert_memory_equal(jig.probe->bytes, jig_noise(), 2000);
		assert_true(jig.time.now_ns - start_ns >= 4000 * NS_PER_S / clock_hz);
	}
	jig_finish(&jig);
}

TEST(test_mode_3_without_a_select_rests_high_and_adds_no_bit)
{
	struct jig jig;

	jig_start(&jig, &(struct jig_wiring){ .chip = "ft232h", .link = "spi4" });
	jig.target.mode = 3;
	queue_write(&jig, jig_noise(), 1);
	queue_write(&jig, jig_noise() + 1, 99);
	jig_sync(&jig);
	assert_int_equal(jig.probe->bit_count, 800);
	assert_memory_equal(jig.probe->bytes, jig_noise(), 100);
	assert_int_equal(jig_pin_fact(&jig, "AD0", "level"), 1);
	jig_finish(&jig);
}

TEST(test_a_parked_i2c_bus_is_low_and_wakes_without_a_stray_condition)
{
	const struct i2c_transfer transfer = { .address = JIG_ADDRESS, .clock_hz = 400000 };
	struct jig jig;

	jig_start(&jig, &(struct jig_wiring){ .chip = "ft2232h", .link = "i2c" });
	bridge_park_bus(jig.bridge, BRIDGE_BUS_I2C);
	jig_sync(&jig);
	assert_int_equal(jig_pin_fact(&jig, "AD0", "level") + jig_pin_fact(&jig, "AD1", "level"),
			 0);
	bridge_i2c_transfer(jig.bridge, &transfer);
	jig_sync(&jig);
	assert_string_equal(jig.probe->conditions, "WP");
	jig_finish(&jig);
}

/* Returns how long after the rise the data began. */
static uint64_t write_after_rise(struct jig *jig, const char *te)
{
	bool seen;

	probe_forget(jig->probe);
	bridge_await_edge(jig->bridge, jig_pin(jig, te), true, 40 * NS_PER_MS, &seen);
	queue_write(jig, jig_noise(), 4);
	jig_sync(jig);
	assert_int_equal(jig->probe->bit_count, 32);
	assert_int_equal(jig->probe->fastest_hz, 30000000);
	return seen ? jig->probe->first_shift_ns % jig->probe->te_period_ns : CLOCK_NEVER;
}

TEST(test_an_update_starts_right_after_a_short_te_pulse)
{
	static const struct {
		const char *pin;
		uint64_t delay_ns;
	} cases[] = { { "AD5", 10 * NS_PER_US }, { "AC4", NS_PER_MS } };
	struct jig_wiring wiring = spi;
	struct jig jig;

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		wiring.te = cases[i].pin;
		jig_start(&jig, &wiring);
		jig.probe->te_period_ns = 16666667;
		jig.probe->te_pulse_ns = 100 * NS_PER_US;
		queue_write(&jig, jig_noise(), 1);
		jig_sync(&jig);
		for (int frame = 0; frame < 5; frame++)
			assert_in_range(write_after_rise(&jig, wiring.te), 0, cases[i].delay_ns);
		for (int level = 0; level <= 1; level++) {
			uint64_t start_ns = jig.time.now_ns;

			jig_command(&jig, "stuck te %d", level);
			assert_true(write_after_rise(&jig, wiring.te) == CLOCK_NEVER);
			assert_in_range(jig.time.now_ns - start_ns, 40 * NS_PER_MS, 42 * NS_PER_MS);
		}
		jig_finish(&jig);
	}
}

TEST(test_a_fresh_chip_is_not_live)
{
	struct jig jig;

	jig_build(&jig, &spi);
	assert_ok(jig_open(&jig), &jig.error);
	assert_false(bridge_was_live(jig.bridge, NULL));
	jig_finish(&jig);
}

/* Pin commands between shifts of every length, so that they fall on every place in a packet. */
static void queue_busy_stream(struct jig *jig, uint32_t *seed)
{
	uint32_t dc = jig_bit(jig, "AD4"), spare = jig_bit(jig, "AC7");
	size_t longest = test_random(seed) % 2 ? 4 : 60000;

	bridge_spi_select(jig->bridge, &jig->target, 0, 0);
	for (size_t queued = 0; queued < 20000;) {
		size_t bytes = 1 + test_random(seed) % longest;

		bridge_set_pins(jig->bridge, dc | spare, test_random(seed));
		bridge_spi_write(jig->bridge, jig_noise(), bytes);
		queued += bytes + 6;
	}
	bridge_fence(jig->bridge);
}

static void kill_and_reopen(struct jig *jig, uint64_t after_ns)
{
	clock_sleep_ns(&jig->time.clock, after_ns);
	jig_command(jig, "report");
	bridge_close(jig->bridge);
	jig->bridge = NULL;
	clock_sleep_ns(&jig->time.clock, 200 * NS_PER_MS);
	assert_ok(jig_open(jig), &jig->error);
}

static long count_rail_edges(struct jig *jig)
{
	return jig_pin_fact(jig, "AC0", "edges") + jig_pin_fact(jig, "AC1", "edges") +
	       jig_pin_fact(jig, "AD6", "edges") + jig_pin_fact(jig, "AD7", "edges");
}

TEST(test_a_process_killed_at_any_moment_is_taken_over_without_touching_a_rail)
{
	uint32_t seed = 7;
	struct jig jig;
	uint32_t on, held, levels;
	long edges;

	jig_start(&jig, &spi);
	on = jig_bit(&jig, "AC0") | jig_bit(&jig, "AD6");
	held = on | jig_bit(&jig, "AC1") | jig_bit(&jig, "AD7");
	bridge_set_pins(jig.bridge, held, on);
	jig_sync(&jig);
	edges = count_rail_edges(&jig);
	jig.target.clock_hz = 1000000;
	for (int kill = 0; kill < 60; kill++) {
		queue_busy_stream(&jig, &seed);
		kill_and_reopen(&jig, test_random(&seed) % (40 * NS_PER_MS));
		assert_true(bridge_was_live(jig.bridge, &levels));
		assert_int_equal(levels & held, on);
		bridge_set_pins(jig.bridge, held | jig_bit(&jig, "AD3"), on | jig_bit(&jig, "AD3"));
		jig_sync(&jig);
		probe_forget(jig.probe);
		queue_write(&jig, jig_noise(), 10);
		jig_sync(&jig);
		assert_int_equal(jig.probe->bit_count, 80);
		assert_memory_equal(jig.probe->bytes, jig_noise(), 10);
	}
	assert_int_equal(count_rail_edges(&jig), edges);
	jig_finish(&jig);
}

TEST(test_an_i2c_part_left_holding_sda_is_freed)
{
	static uint8_t read[2000];
	struct i2c_transfer cut = { .address = JIG_ADDRESS, .clock_hz = 100000 };
	uint32_t seed = 3;
	struct jig jig;

	jig_start(&jig, &(struct jig_wiring){ .chip = "ft2232h", .link = "i2c" });
	for (int kill = 0; kill < 40; kill++) {
		cut.write = jig_noise();
		cut.write_bytes = kill % 2 ? 2000 : 1 + kill;
		cut.read = read;
		cut.read_bytes = kill % 2 ? 0 : sizeof(read);
		bridge_i2c_transfer(jig.bridge, &cut);
		bridge_fence(jig.bridge);
		kill_and_reopen(&jig, test_random(&seed) % (100 * NS_PER_MS));

		probe_forget(jig.probe);
		cut.write_bytes = 5;
		cut.read_bytes = 0;
		bridge_i2c_transfer(jig.bridge, &cut);
		jig_sync(&jig);
		assert_int_equal(jig.probe->bit_count, 40);
		assert_memory_equal(jig.probe->bytes, jig_noise(), 5);
	}
	jig_finish(&jig);
}

TEST(test_a_chip_that_lost_step_is_reported_and_comes_back)
{
	struct jig jig;

	jig_start(&jig, &spi);
	jig_command(&jig, "desync");
	queue_write(&jig, jig_noise(), 10);
	assert_true(bridge_sync(jig.bridge, &jig.error) < 0);
	assert_ok(jig_open(&jig), &jig.error);
	bridge_set_pins(jig.bridge, jig_bit(&jig, "AD3"), UINT32_MAX);
	jig_sync(&jig);
	probe_forget(jig.probe);
	queue_write(&jig, jig_noise(), 10);
	jig_sync(&jig);
	assert_memory_equal(jig.probe->bytes, jig_noise(), 10);
	jig_free(&jig);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_a_frame_in_slices_keeps_the_wire_busy),
		cmocka_unit_test(test_a_small_update_is_one_write_one_reply_and_no_spare_opcode),
		cmocka_unit_test(test_an_oled_frame_over_i2c_takes_under_27_ms),
		cmocka_unit_test(
			test_a_reply_that_fills_its_last_packet_does_not_wait_for_the_latency_timer),
		cmocka_unit_test(test_thousands_of_reads_may_be_queued_before_one_wait),
		cmocka_unit_test(test_a_slow_clock_is_not_taken_for_a_stall),
		cmocka_unit_test(test_a_short_write_is_reported_with_both_counts),
		cmocka_unit_test(test_what_is_kept_together_leaves_in_one_write),
		cmocka_unit_test(test_bits_follow_bytes_without_a_gap),
		cmocka_unit_test(
			test_quad_data_arrives_on_lanes_in_either_pin_byte_no_faster_than_asked),
		cmocka_unit_test(test_mode_3_without_a_select_rests_high_and_adds_no_bit),
		cmocka_unit_test(test_a_parked_i2c_bus_is_low_and_wakes_without_a_stray_condition),
		cmocka_unit_test(test_an_update_starts_right_after_a_short_te_pulse),
		cmocka_unit_test(test_a_fresh_chip_is_not_live),
		cmocka_unit_test(
			test_a_process_killed_at_any_moment_is_taken_over_without_touching_a_rail),
		cmocka_unit_test(test_an_i2c_part_left_holding_sda_is_freed),
		cmocka_unit_test(test_a_chip_that_lost_step_is_reported_and_comes_back),
	};

	log_set_level(LOG_LEVEL_SILENT);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
