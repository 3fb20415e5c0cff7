/* What only the FTDI driver's USB bytes can show: where they may be cut, and who drives SDA. */
#include "base/log.h"
#include "tests/bridge/wiretap.h"

#define PACKET_BYTES 512
#define SDA 0x02

static const struct jig_wiring spi = { .chip = "ft232h", .link = "spi4", .cs = "AD3" };

/* The length of a command with its arguments and data, by FTDI's AN108. */
static size_t command_bytes(const uint8_t *command)
{
	switch (command[0]) {
	case 0x11:
		return 3 + (command[1] | command[2] << 8) + 1;
	case 0x13:
	case 0x20:
	case 0x33:
	case 0x80:
	case 0x82:
	case 0x86:
	case 0x9E:
		return 3;
	case 0x22:
		return 2;
	default:
		return 1;
	}
}

#define FOR_EACH_COMMAND(command, tap)                                                         \
	for (const uint8_t *(command) = (tap).sent; (command) < (tap).sent + (tap).sent_bytes; \
	     (command) += command_bytes(command))

static void start_tapped(struct jig *jig, struct wiretap *tap, const struct jig_wiring *wiring)
{
	jig_build(jig, wiring);
	assert_ok(wiretap_open(tap, jig), &jig->error);
	tap->sent_bytes = 0;
}

TEST(test_a_register_write_given_in_parts_has_no_shift_that_straddles_a_packet)
{
	static struct wiretap tap;
	struct jig jig;

	start_tapped(&jig, &tap, &spi);
	for (size_t i = 0; i < 1000; i++) {
		bridge_spi_select(jig.bridge, &jig.target, 0, 0);
		bridge_spi_write(jig.bridge, jig_noise(), 3);
		bridge_spi_write(jig.bridge, jig_noise(), 1 + i % 29);
		bridge_spi_deselect(jig.bridge);
	}
	jig_sync(&jig);
	FOR_EACH_COMMAND(command, tap)
	{
		size_t in_packet = (size_t)(command - tap.sent) % PACKET_BYTES;

		assert_in_range(in_packet + command_bytes(command), 1, PACKET_BYTES);
	}
	jig_finish(&jig);
}

TEST(test_a_push_pull_chip_never_drives_sda_high_into_an_acknowledge)
{
	static struct wiretap tap;
	const struct i2c_transfer transfer = {
		.address = JIG_ADDRESS, .clock_hz = 100000, .write = jig_noise(), .write_bytes = 200
	};
	bool last_bit_is_driven_high = false;
	size_t acknowledges = 0;
	struct jig jig;

	start_tapped(&jig, &tap, &(struct jig_wiring){ .chip = "ft2232h", .link = "i2c" });
	bridge_i2c_transfer(jig.bridge, &transfer);
	jig_sync(&jig);
	FOR_EACH_COMMAND(command, tap)
	{
		if (command[0] == 0x11)
			last_bit_is_driven_high = command[3] & 1;
		if (command[0] == 0x13)
			last_bit_is_driven_high = command[1] == 7 && command[2] & 1;
		if (command[0] != 0x22)
			continue;
		assert_false(last_bit_is_driven_high);
		acknowledges++;
	}
	assert_int_equal(acknowledges, 1 + 200);
	assert_memory_equal(jig.probe->bytes, jig_noise(), 200);
	jig_finish(&jig);
}

TEST(test_a_takeover_leaves_the_i2c_pins_open_drain)
{
	static struct wiretap tap;
	const struct i2c_transfer transfer = { .address = JIG_ADDRESS, .clock_hz = 400000 };
	size_t settings = 0;
	struct jig jig;

	start_tapped(&jig, &tap, &(struct jig_wiring){ .chip = "ft232h", .link = "i2c" });
	bridge_i2c_transfer(jig.bridge, &transfer);
	jig_sync(&jig);
	assert_ok(wiretap_open(&tap, &jig), &jig.error);
	bridge_i2c_transfer(jig.bridge, &transfer);
	jig_sync(&jig);
	FOR_EACH_COMMAND(command, tap)
	{
		if (command[0] != 0x9E)
			continue;
		assert_true(command[1] & SDA);
		settings++;
	}
	assert_int_equal(settings, 1);
	jig_finish(&jig);
}

/* As when a panel without power clamps the line. At 9600 baud, a shift's filler takes 68 s. */
TEST(test_a_fresh_chip_whose_clock_pin_reads_low_opens_within_seconds)
{
	static struct wiretap tap = { .pins_read_low = 0x01, .packet_ns = 533 * NS_PER_MS };
	struct jig jig;
	uint64_t start_ns;

	jig_build(&jig, &spi);
	start_ns = jig.time.now_ns;
	assert_ok(wiretap_open(&tap, &jig), &jig.error);
	assert_false(bridge_was_live(jig.bridge, NULL));
	assert_in_range(jig.time.now_ns - start_ns, 0, 4 * NS_PER_S);
	jig_finish(&jig);
}

TEST(test_a_write_cut_off_at_a_slow_clock_is_taken_over_within_a_second)
{
	static const uint32_t clocks_hz[] = { 10000, 50000, 500000 };
	uint64_t start_ns;
	struct jig jig;

	for (size_t i = 0; i < ARRAY_LENGTH(clocks_hz); i++) {
		jig_start(&jig, &spi);
		jig.target.clock_hz = clocks_hz[i];
		bridge_spi_select(jig.bridge, &jig.target, 0, 0);
		bridge_spi_write(jig.bridge, jig_noise(), 65536);
		bridge_fence(jig.bridge);
		clock_sleep_ns(&jig.time.clock, 20 * NS_PER_MS);
		jig_command(&jig, "report");
		start_ns = jig.time.now_ns;
		assert_ok(jig_open(&jig), &jig.error);
		assert_true(bridge_was_live(jig.bridge, NULL));
		assert_in_range(jig.time.now_ns - start_ns, 0, NS_PER_S);
		jig_free(&jig);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(
			test_a_register_write_given_in_parts_has_no_shift_that_straddles_a_packet),
		cmocka_unit_test(test_a_push_pull_chip_never_drives_sda_high_into_an_acknowledge),
		cmocka_unit_test(test_a_takeover_leaves_the_i2c_pins_open_drain),
		cmocka_unit_test(test_a_fresh_chip_whose_clock_pin_reads_low_opens_within_seconds),
		cmocka_unit_test(
			test_a_write_cut_off_at_a_slow_clock_is_taken_over_within_a_second),
	};

	log_set_level(LOG_LEVEL_SILENT);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
