#include "tests/support/wire_log.h"

#include <stdio.h>
#include <stdlib.h>

#include "tests/support/test.h"

static struct wire_log *log_of(struct bridge *bridge)
{
	return CONTAINER_OF(bridge, struct wire_log, bridge);
}

PRINTF_LIKE(2) static void note(struct bridge *bridge, const char *format, ...)
{
	struct wire_log *log = log_of(bridge);
	va_list arguments;

	va_start(arguments, format);
	log->text_bytes += vsnprintf(log->text + log->text_bytes,
				     sizeof(log->text) - log->text_bytes, format, arguments);
	va_end(arguments);
	assert_true(log->text_bytes < sizeof(log->text));
}

static void note_bytes(struct bridge *bridge, const uint8_t *data, size_t bytes)
{
	for (size_t i = 0; i < bytes; i++)
		note(bridge, " %02X", data[i]);
}

/* False for no acknowledge, where an idle bus reads as ones. */
static bool answer(struct bridge *bridge, uint8_t *read, size_t bytes)
{
	struct wire_log *log = log_of(bridge);

	note(bridge, " read%zu", bytes);
	log->replies += strspn(log->replies, " ");
	if (strncmp(log->replies, "--", 2) == 0) {
		log->replies += 2;
		memset(read, 0xFF, bytes);
		return false;
	}
	for (size_t i = 0; i < bytes; i++) {
		char *end;

		read[i] = strtoul(log->replies, &end, 16);
		if (end == log->replies)
			fail_msg("the script has no reply for:%s", log->text);
		log->replies = end;
	}
	return true;
}

static void set_pins(struct bridge *bridge, uint32_t mask, uint32_t levels)
{
	for (int pin = 0; pin < 32; pin++)
		if (mask & PIN_BIT(pin))
			note(bridge, " p%d=%d", pin, (levels & PIN_BIT(pin)) != 0);
}

static void spi_select(struct bridge *bridge, uint32_t mask, uint32_t levels)
{
	note(bridge, " [");
	set_pins(bridge, mask, levels);
}

static void spi_deselect(struct bridge *bridge)
{
	note(bridge, " ]");
}

static void spi_transfer(struct bridge *bridge, const uint8_t *write, uint8_t *read, size_t bytes)
{
	if (write)
		note_bytes(bridge, write, bytes);
	if (read)
		answer(bridge, read, bytes);
}

static void spi_write_bits(struct bridge *bridge, uint8_t value, unsigned int bits)
{
	note(bridge, " %02X/%u", value, bits);
}

static void spi_write_quad(struct bridge *bridge, const int lane_pins[3], const uint8_t *data,
			   size_t bytes)
{
	note(bridge, " quad(%d,%d,%d)", lane_pins[0], lane_pins[1], lane_pins[2]);
	note_bytes(bridge, data, bytes);
}

static void i2c_transfer(struct bridge *bridge, const struct i2c_transfer *transfer)
{
	note(bridge, " <%02X", transfer->address);
	note_bytes(bridge, transfer->head, transfer->head_bytes);
	note_bytes(bridge, transfer->write, transfer->write_bytes);
	if (transfer->read_bytes > 0 && !answer(bridge, transfer->read, transfer->read_bytes))
		bridge_note_nack(bridge, bridge_next_fence(bridge), transfer->address,
				 transfer->acknowledged);
	note(bridge, ">");
}

static const struct bridge_ops wire_log_ops = {
	.set_pins = set_pins,
	.spi_select = spi_select,
	.spi_deselect = spi_deselect,
	.spi_transfer = spi_transfer,
	.spi_write_bits = spi_write_bits,
	.spi_write_quad = spi_write_quad,
	.i2c_transfer = i2c_transfer,
};

void wire_log_init(struct wire_log *log, const char *link_name)
{
	static const int pins[LINK_PIN_COUNT] = { 3, WIRE_LOG_DC_PIN, 2, 5, 6, 7 };
	const struct link_driver *driver = link_driver_find(link_name);

	assert_non_null(driver);
	*log = (struct wire_log){ .driver = *bridge_driver_find("ft232h"), .replies = "" };
	log->driver.ops = &wire_log_ops;
	log->bridge.driver = &log->driver;
	log->bridge.clock = virtual_clock_init(&log->clock);
	log->link = (struct link_config){
		.driver = driver,
		.bridge_driver = &log->driver,
		.clock_hz = driver->bus == BRIDGE_BUS_I2C ? 400000 : 10000000,
		.read_clock_hz = 2000000,
		.address = 0x3C,
	};
	for (int pin = 0; pin < LINK_PIN_COUNT; pin++) {
		bool is_used = (driver->required_pins | driver->optional_pins) & 1U << pin;

		log->link.pins[pin] = is_used ? pins[pin] : PIN_NONE;
	}
}

struct link *wire_log_new_link(struct wire_log *log)
{
	struct link *link = link_new(&log->link, &log->bridge, log->bridge.clock);

	assert_non_null(link);
	return link;
}

const char *wire_log_take(struct wire_log *log)
{
	const char *text = log->text_bytes > 0 ? log->text + 1 : "";

	assert_ok(log->bridge.failure.code, &log->bridge.failure);
	log->text_bytes = 0;
	return text;
}
