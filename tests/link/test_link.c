/* The framing of spi4, spi3, qspi and i2c, byte for byte. */
#include <stdlib.h>

#include "tests/support/test.h"
#include "tests/support/wire_log.h"

static struct wire_log wire;
static const struct link_driver *driver;
static struct link *tested;
static struct error error;

static void use_link(const char *name)
{
	free(tested);
	wire_log_init(&wire, name);
	driver = wire.link.driver;
	tested = wire_log_new_link(&wire);
}

static void write_memory(const char *lead, const char *first, const char *second)
{
	driver->pixels_begin(tested, (const uint8_t *)lead, strlen(lead),
			     strlen(first) + strlen(second));
	driver->pixels(tested, (const uint8_t *)first, strlen(first));
	if (*second)
		driver->pixels(tested, (const uint8_t *)second, strlen(second));
	driver->pixels_end(tested);
}

TEST(test_spi4_raises_dc_only_for_data)
{
	use_link("spi4");
	driver->command(tested, 0x11, NULL, 0);
	driver->command(tested, 0x51, (const uint8_t[]){ 0x80 }, 1);
	assert_string_equal(wire_log_take(&wire), "[ p4=0 11 ] [ p4=0 51 p4=1 80 ]");
	driver->command_bytes(tested, (const uint8_t[]){ 0x81, 0x65 }, 2);
	assert_string_equal(wire_log_take(&wire), "[ p4=0 81 65 ]");
	write_memory("\x2C", "\x01\x02", "\x03");
	assert_string_equal(wire_log_take(&wire), "[ p4=0 2C p4=1 01 02 03 ]");
}

TEST(test_inverted_pins_get_the_opposite_levels)
{
	use_link("spi4");
	assert_int_equal(link_output_pins(&wire.link), 0x18);
	assert_int_equal(link_rest_levels(&wire.link, true), 0x08);
	assert_int_equal(link_rest_levels(&wire.link, false), 0x00);

	wire.link.inverted_pins = 0x118;
	assert_int_equal(link_rest_levels(&wire.link, true), 0x10);
	assert_int_equal(link_rest_levels(&wire.link, false), 0x18);
	driver->command(tested, 0x51, (const uint8_t[]){ 0x80 }, 1);
	assert_string_equal(wire_log_take(&wire), "[ p4=1 51 p4=0 80 ]");
	assert_true(wire.bridge.target.cs_inverted);
}

TEST(test_reads_use_the_read_clock)
{
	static const char *const expected[][2] = {
		{ "spi4", "[ p4=0 0A p4=1 read1 ]" },
		{ "spi3", "[ 05 00/1 read1 ]" },
		{ "qspi", "[ 03 00 0A 00 read1 ]" },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(expected); i++) {
		uint8_t mode;

		use_link(expected[i][0]);
		wire.replies = "9C";
		assert_ok(driver->read(tested, 0x0A, &mode, 1, &error), &error);
		assert_int_equal(mode, 0x9C);
		assert_string_equal(wire_log_take(&wire), expected[i][1]);
		assert_int_equal(wire.bridge.target.clock_hz, wire.link.read_clock_hz);
	}
}

TEST(test_the_id_is_read_past_its_dummy_clock)
{
	uint8_t id[3];

	use_link("spi4");
	/* A one, then 33 11 01, then ones. */
	wire.replies = "99 88 80 FF";
	assert_ok(driver->read(tested, 0x04, id, sizeof(id), &error), &error);
	assert_memory_equal(id, "\x33\x11\x01", sizeof(id));
}

TEST(test_a_read_that_the_wiring_cannot_carry_moves_no_pin)
{
	static const char *const cases[][2] = {
		{ "spi4", "miso" }, { "spi3", "miso" }, { "qspi", "miso" }, { "i2c", "ignore_nack" }
	};

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		uint8_t mode;

		use_link(cases[i][0]);
		wire.link.pins[LINK_PIN_MISO] = PIN_NONE;
		wire.link.ignore_nack = true;
		assert_int_equal(driver->read(tested, 0x0A, &mode, 1, &error),
				 PNL_ERROR_UNSUPPORTED);
		assert_contains(error.message, cases[i][1]);
		assert_string_equal(wire_log_take(&wire), "");
	}
}

TEST(test_spi3_ends_on_the_last_bit_of_the_last_word)
{
	use_link("spi3");
	driver->command(tested, 0x51, (const uint8_t[]){ 0x83 }, 1);
	assert_string_equal(wire_log_take(&wire), "[ 28 E0 C0/2 ]");
}

TEST(test_spi3_leads_with_nops_where_only_whole_bytes_can_be_shifted)
{
	use_link("spi3");
	wire.driver.abilities &= ~BRIDGE_SPI_BITS;
	driver->command(tested, 0x51, (const uint8_t[]){ 0x83 }, 1);
	assert_string_equal(wire_log_take(&wire), "[ 00 00 00 00 00 00 00 A3 83 ]");
}

/* Takes the next nine bits from logged bytes. */
static unsigned int next_word(const char *text, size_t *bit)
{
	unsigned int word = 0;

	for (int i = 0; i < 9; i++, ++*bit)
		word = word << 1 | (strtoul(text + *bit / 8 * 3, NULL, 16) >> (7 - *bit % 8) & 1);
	return word;
}

TEST(test_spi3_packs_pieces_of_any_length_without_a_gap)
{
	static uint8_t data[9001];
	uint32_t seed = 1;
	const char *text;
	size_t bit = 0;

	for (size_t i = 0; i < sizeof(data); i++)
		data[i] = test_random(&seed);
	use_link("spi3");
	driver->pixels_begin(tested, (const uint8_t[]){ 0x2C }, 1, sizeof(data));
	for (size_t at = 0, bytes; at < sizeof(data); at += bytes) {
		bytes = 1 + test_random(&seed) % 700;
		bytes = MIN(bytes, sizeof(data) - at);
		driver->pixels(tested, data + at, bytes);
	}
	driver->pixels_end(tested);

	text = wire_log_take(&wire) + strlen("[ ");
	assert_int_equal(next_word(text, &bit), 0x02C);
	for (size_t i = 0; i < sizeof(data); i++)
		assert_int_equal(next_word(text, &bit), 0x100 | data[i]);
	assert_string_equal(text + bit / 8 * 3 + 2, "/2 ]");
}

TEST(test_qspi_takes_four_lines_only_for_pixels_and_only_if_asked)
{
	use_link("qspi");
	write_memory("\x2C", "\x01\x02", "");
	assert_string_equal(wire_log_take(&wire), "[ 02 00 2C 00 01 02 ]");

	wire.link.quad_pixels = true;
	driver->command(tested, 0x51, (const uint8_t[]){ 0x80 }, 1);
	write_memory("\x2C", "\x01\x02", "");
	assert_string_equal(wire_log_take(&wire),
			    "[ 02 00 51 00 80 ] [ 32 00 2C 00 quad(4,5,6) 01 02 ]");
}

TEST(test_quad_pixels_need_three_more_lanes_and_an_able_bridge)
{
	use_link("qspi");
	wire.link.quad_pixels = true;
	assert_ok(driver->check(&wire.link, &error), &error);

	wire.link.pins[LINK_PIN_D3] = PIN_NONE;
	assert_int_equal(driver->check(&wire.link, &error), PNL_ERROR_INVALID);
	assert_contains(error.message, "d3");

	wire.driver.abilities &= ~BRIDGE_SPI_QUAD;
	assert_int_equal(driver->check(&wire.link, &error), PNL_ERROR_UNSUPPORTED);
}

static struct bridge_costs dear_transfers(enum bridge_bus bus, uint32_t rate_hz)
{
	(void)bus;
	return (struct bridge_costs){ .byte_ns = 9 * NS_PER_S / rate_hz, .shift_ns = NS_PER_MS };
}

TEST(test_i2c_joins_position_and_data_only_where_that_is_cheaper)
{
	use_link("i2c");
	write_memory("\xB1\x02\x13", "\xAA", "");
	assert_string_equal(wire_log_take(&wire), "<3C 00 B1 02 13> <3C 40 AA>");
	write_memory("\xB1\x02", "\xAA", "\xBB");
	assert_string_equal(wire_log_take(&wire), "<3C 80 B1 80 02 40 AA> <3C 40 BB>");

	wire.driver.costs = dear_transfers;
	write_memory("\xB1\x02\x13", "\xAA", "");
	assert_string_equal(wire_log_take(&wire), "<3C 80 B1 80 02 80 13 40 AA>");
}

TEST(test_i2c_reads_the_status_or_names_the_silent_address)
{
	uint8_t status;

	use_link("i2c");
	wire.replies = "48 --";
	assert_ok(driver->read(tested, 0x00, &status, 1, &error), &error);
	assert_int_equal(status, 0x48);
	assert_string_equal(wire_log_take(&wire), "<3C 00 read1>");
	assert_int_equal(driver->read(tested, 0x00, &status, 1, &error), PNL_ERROR_NO_ANSWER);
	assert_contains(error.message, "0x3C");
}

static int free_link(void **state)
{
	(void)state;
	free(tested);
	return 0;
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_spi4_raises_dc_only_for_data),
		cmocka_unit_test(test_inverted_pins_get_the_opposite_levels),
		cmocka_unit_test(test_reads_use_the_read_clock),
		cmocka_unit_test(test_the_id_is_read_past_its_dummy_clock),
		cmocka_unit_test(test_a_read_that_the_wiring_cannot_carry_moves_no_pin),
		cmocka_unit_test(test_spi3_ends_on_the_last_bit_of_the_last_word),
		cmocka_unit_test(test_spi3_leads_with_nops_where_only_whole_bytes_can_be_shifted),
		cmocka_unit_test(test_spi3_packs_pieces_of_any_length_without_a_gap),
		cmocka_unit_test(test_qspi_takes_four_lines_only_for_pixels_and_only_if_asked),
		cmocka_unit_test(test_quad_pixels_need_three_more_lanes_and_an_able_bridge),
		cmocka_unit_test(test_i2c_joins_position_and_data_only_where_that_is_cheaper),
		cmocka_unit_test(test_i2c_reads_the_status_or_names_the_silent_address),
	};

	return cmocka_run_group_tests(tests, NULL, free_link);
}
