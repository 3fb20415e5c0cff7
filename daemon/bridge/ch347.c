/* WCH CH347T (mode 1) and CH347F. One command a USB transfer, each answered before the next. */
#include <string.h>

#include "bridge/exchange.h"
#include "bridge/wch_i2c.h"

#define PRODUCT_T 0x55DB
#define PRODUCT_F 0x55DE

#define SET_UP_SPI 0xC0
#define SET_SELECTS 0xC1
#define EXCHANGE_SPI 0xC2
#define WRITE_SPI 0xC4
#define GET_SET_UP 0xCA
#define SET_GPIO 0xCC
#define ENABLE_FUNCTIONS 0xE2

#define HEADER_BYTES 3
#define PACKET_BYTES 512
#define SHORT_DATA_BYTES ((size_t)507) /* of a command within one packet */
#define LONG_DATA_BYTES ((size_t)8 * PACKET_BYTES - HEADER_BYTES)
#define SET_UP_BYTES 26
#define I2C_RUN_BYTES ((size_t)63)

#define SPI_TOP_HZ 60000000
#define SPI_MAX_HALVINGS 7

#define GPIO_COUNT 8
#define GPIO_LOW 0xF0
#define GPIO_HIGH 0xF8
#define GPIO_IS_OUTPUT 0x80
#define GPIO_IS_HIGH 0x40
#define SELECT_LOW 0x80
#define SELECT_HIGH 0xC0
#define SELECT_BYTES 5

/* Both pin tables start alike. */
#define SELECT_COUNT 2
#define SELECT_PINS UINT32_C(3)
#define FIRST_GPIO_PIN 7
#define GPIOS_FREE_ON_T (1 << 4 | 1 << 6 | 1 << 7)

#define PROBE_PATIENCE_NS (250 * NS_PER_MS)

struct ch347 {
	struct bridge bridge;
	struct exchange exchange;
	uint32_t levels, outputs; /* as last set; a pin that is held from outside reads otherwise */
	uint32_t read_levels, read_outputs;
	uint32_t spi_hz, i2c_hz; /* 0 until set up */
	unsigned int spi_mode;
	bool needs_confirming; /* the last command had no reply */
	size_t held_bytes;
	uint8_t held[LONG_DATA_BYTES]; /* SPI data that has not left yet */
	uint8_t frame[HEADER_BYTES + LONG_DATA_BYTES];
};

static struct ch347 *ch347_of(struct bridge *bridge)
{
	return CONTAINER_OF(bridge, struct ch347, bridge);
}

static uint32_t ch347_rate_hz(enum bridge_bus bus, uint32_t asked_hz)
{
	if (bus == BRIDGE_BUS_I2C)
		return wch_i2c_rate_hz(asked_hz, NULL);
	for (int halvings = 0; halvings <= SPI_MAX_HALVINGS; halvings++) {
		if ((uint32_t)SPI_TOP_HZ >> halvings <= asked_hz)
			return SPI_TOP_HZ >> halvings;
	}
	return 0;
}

static struct bridge_costs ch347_costs(enum bridge_bus bus, uint32_t rate_hz)
{
	const uint32_t round_trip_ns = 2 * EXCHANGE_COST_NS;

	return (struct bridge_costs){
		.byte_ns = bus == BRIDGE_BUS_SPI
				   ? clocks_ns(8, rate_hz) + round_trip_ns / LONG_DATA_BYTES
				   : clocks_ns(9, rate_hz) + round_trip_ns / I2C_RUN_BYTES,
		.pin_write_ns = round_trip_ns,
		.shift_ns = round_trip_ns,
	};
}

/* Returns the reply's payload, or NULL after a failure. */
static const uint8_t *command(struct ch347 *chip, uint8_t code, const uint8_t *payload,
			      size_t bytes, size_t reply_bytes)
{
	struct bridge *bridge = &chip->bridge;
	const uint8_t *reply = chip->exchange.reply;

	chip->frame[0] = code;
	chip->frame[1] = (uint8_t)bytes;
	chip->frame[2] = (uint8_t)(bytes >> 8);
	memcpy(chip->frame + HEADER_BYTES, payload, bytes);
	chip->needs_confirming = reply_bytes == 0;
	if (!exchange_run(bridge, &chip->exchange, chip->frame, HEADER_BYTES + bytes,
			  reply_bytes ? HEADER_BYTES + reply_bytes : 0,
			  chip->spi_hz ? clocks_ns(8 * bytes, chip->spi_hz) : 0))
		return NULL;
	if (reply_bytes > 0 && reply[0] != code)
		bridge_fail(bridge, PNL_ERROR_USB,
			    "answered command %02X with %02X; plug it in again", code, reply[0]);
	return bridge_failed(bridge) ? NULL : reply + HEADER_BYTES;
}

static void command_with_status(struct ch347 *chip, uint8_t code, const uint8_t *payload,
				size_t bytes)
{
	const uint8_t *status = command(chip, code, payload, bytes, 1);

	if (status && *status != 0)
		bridge_fail(&chip->bridge, PNL_ERROR_USB,
			    "refused command %02X with status %02X; plug it in again", code,
			    *status);
}

/*
 * Nothing says that the reply to a write waits for the last clock. The reply to a full-duplex
 * command must, so the data ends with one before D/C or a select may move.
 */
static void finish_shifting(struct ch347 *chip)
{
	const uint8_t *data = chip->held;
	size_t left = chip->held_bytes;

	chip->held_bytes = 0;
	while (left > SHORT_DATA_BYTES) {
		/* A longer command fills its packets, which finish_cut_write() relies on. */
		size_t packets = (HEADER_BYTES + left - 1) / PACKET_BYTES;
		size_t bytes =
			packets > 1 ? packets * PACKET_BYTES - HEADER_BYTES : SHORT_DATA_BYTES;

		command_with_status(chip, WRITE_SPI, data, bytes);
		data += bytes;
		left -= bytes;
	}
	if (left > 0)
		command(chip, EXCHANGE_SPI, data, left, left);
}

static int gpio_of(const struct ch347 *chip, size_t pin)
{
	return chip->bridge.driver->pins[pin].name[strlen("GPIO")] - '0';
}

/* Sets the masked GPIOs, and learns the state of all. */
static void update_gpios(struct ch347 *chip, uint32_t mask, uint32_t levels)
{
	const struct bridge *bridge = &chip->bridge;
	uint8_t settings[GPIO_COUNT] = { 0 };
	const uint8_t *states;

	for (size_t pin = FIRST_GPIO_PIN; pin < bridge->driver->pin_count; pin++) {
		uint8_t output = levels >> pin & 1 ? GPIO_HIGH : GPIO_LOW;

		if ((mask & ~bridge->absent_pins) >> pin & 1)
			settings[gpio_of(chip, pin)] = output;
	}
	finish_shifting(chip);
	states = command(chip, SET_GPIO, settings, GPIO_COUNT, GPIO_COUNT);
	chip->levels = with_levels(chip->levels, mask, levels);
	chip->outputs |= mask;
	chip->read_levels = chip->read_outputs = 0;
	for (size_t pin = FIRST_GPIO_PIN; states && pin < bridge->driver->pin_count; pin++) {
		uint8_t state = states[gpio_of(chip, pin)];
		uint32_t bit = UINT32_C(1) << pin & ~bridge->absent_pins;

		chip->read_levels |= state & GPIO_IS_HIGH ? bit : 0;
		chip->read_outputs |= state & GPIO_IS_OUTPUT ? bit : 0;
	}
}

static void write_selects(struct ch347 *chip, uint32_t mask, uint32_t levels)
{
	uint8_t settings[SELECT_COUNT * SELECT_BYTES] = { 0 };

	for (size_t pin = 0; pin < SELECT_COUNT; pin++) {
		if (mask >> pin & 1)
			settings[pin * SELECT_BYTES] = levels >> pin & 1 ? SELECT_HIGH : SELECT_LOW;
	}
	finish_shifting(chip);
	command(chip, SET_SELECTS, settings, sizeof(settings), 0);
	chip->levels = with_levels(chip->levels, mask, levels);
	chip->outputs |= mask;
}

static void set_up_spi(struct ch347 *chip, uint32_t rate_hz, unsigned int mode)
{
	const uint8_t settings[SET_UP_BYTES] = {
		[2] = 0x04, /* master */
		[3] = 0x01,
		[6] = mode == 3 ? 0x02 : 0, /* clock polarity */
		[8] = mode == 3 ? 0x01 : 0, /* clock phase */
		[11] = 0x02,                /* selects by command */
		[12] = 8 * __builtin_ctz(SPI_TOP_HZ / rate_hz),
		[16] = 0x07,
	};
	uint32_t low_selects = chip->outputs & ~chip->levels & SELECT_PINS;

	if (rate_hz == chip->spi_hz && mode == chip->spi_mode)
		return;
	finish_shifting(chip);
	command_with_status(chip, SET_UP_SPI, settings, sizeof(settings));
	chip->spi_hz = rate_hz;
	chip->spi_mode = mode;
	/* The set-up may have released them. */
	if (low_selects)
		write_selects(chip, low_selects, 0);
}

static void set_pins(struct bridge *bridge, uint32_t mask, uint32_t levels)
{
	struct ch347 *chip = ch347_of(bridge);
	uint32_t changed = ((chip->levels ^ levels) | ~chip->outputs) & mask;

	if (changed & ~SELECT_PINS)
		update_gpios(chip, changed & ~SELECT_PINS, levels);
	if (!(changed & SELECT_PINS))
		return;
	if (chip->spi_hz == 0)
		set_up_spi(chip, SPI_TOP_HZ >> SPI_MAX_HALVINGS, 0);
	write_selects(chip, changed & SELECT_PINS, levels);
}

static void read_pins(struct bridge *bridge, uint32_t *levels)
{
	update_gpios(ch347_of(bridge), 0, 0);
	*levels = ch347_of(bridge)->read_levels | (ch347_of(bridge)->levels & SELECT_PINS);
}

/* Only SCK can be taken low, by going back to mode 0. */
static void park_bus(struct bridge *bridge, enum bridge_bus bus)
{
	struct ch347 *chip = ch347_of(bridge);

	if (bus == BRIDGE_BUS_SPI && chip->spi_hz != 0)
		set_up_spi(chip, chip->spi_hz, 0);
}

static void spi_select(struct bridge *bridge, uint32_t mask, uint32_t levels)
{
	const struct spi_target *target = &bridge->target;

	set_up_spi(ch347_of(bridge), ch347_rate_hz(BRIDGE_BUS_SPI, target->clock_hz), target->mode);
	set_pins(bridge, mask | PIN_BIT(target->cs_pin), levels | chip_select_level(target, true));
}

static void spi_deselect(struct bridge *bridge)
{
	set_pins(bridge, PIN_BIT(bridge->target.cs_pin), chip_select_level(&bridge->target, false));
}

static void hold(struct ch347 *chip, const uint8_t *data, size_t bytes)
{
	if (data)
		memcpy(chip->held + chip->held_bytes, data, bytes);
	else
		memset(chip->held + chip->held_bytes, 0, bytes);
	chip->held_bytes += bytes;
}

static void spi_write(struct ch347 *chip, const uint8_t *data, size_t bytes)
{
	for (size_t done = 0, run; done < bytes; done += run) {
		if (chip->held_bytes == LONG_DATA_BYTES) {
			command_with_status(chip, WRITE_SPI, chip->held, LONG_DATA_BYTES);
			chip->held_bytes = 0;
		}
		run = MIN(bytes - done, LONG_DATA_BYTES - chip->held_bytes);
		hold(chip, data ? data + done : NULL, run);
	}
}

static void spi_transfer(struct bridge *bridge, const uint8_t *write, uint8_t *read, size_t bytes)
{
	struct ch347 *chip = ch347_of(bridge);

	if (!read) {
		spi_write(chip, write, bytes);
		return;
	}
	finish_shifting(chip);
	for (size_t done = 0, run; done < bytes; done += run) {
		run = MIN(bytes - done, SHORT_DATA_BYTES);
		hold(chip, write ? write + done : NULL, run);
		finish_shifting(chip);
		if (!bridge_failed(bridge))
			memcpy(read + done, chip->exchange.reply + HEADER_BYTES, run);
	}
}

static void set_i2c_rate(struct ch347 *chip, uint32_t asked_hz)
{
	uint8_t code = 0;
	uint32_t rate_hz = wch_i2c_rate_hz(asked_hz, &code);
	uint8_t request[] = { WCH_I2C_STREAM, WCH_I2C_SPEED | code, WCH_I2C_END };

	if (rate_hz != chip->i2c_hz)
		exchange_run(&chip->bridge, &chip->exchange, request, sizeof(request), 0, 0);
	chip->i2c_hz = rate_hz;
}

/* Sends the steps from chip->frame[1] up to `end`. False unless each written byte was taken. */
static bool run_i2c_steps(struct ch347 *chip, uint8_t *end, size_t written_bytes, size_t read_bytes)
{
	size_t reply_bytes = written_bytes + read_bytes;

	chip->frame[0] = WCH_I2C_STREAM;
	*end++ = WCH_I2C_END;
	chip->needs_confirming = reply_bytes == 0;
	return exchange_run(&chip->bridge, &chip->exchange, chip->frame,
			    (size_t)(end - chip->frame), reply_bytes,
			    clocks_ns(9 * reply_bytes, chip->i2c_hz)) &&
	       !memchr(chip->exchange.reply, 0, written_bytes);
}

/* Carries on past a missing acknowledge, for parts that never give one. */
static bool i2c_write(struct ch347 *chip, const struct i2c_transfer *transfer)
{
	size_t total = 1 + transfer->head_bytes + transfer->write_bytes;
	bool acknowledged = true;

	for (size_t done = 0, run; done < total; done += run) {
		uint8_t *step = chip->frame + 1;

		run = MIN(total - done, I2C_RUN_BYTES);
		if (done == 0)
			*step++ = WCH_I2C_START;
		*step++ = WCH_I2C_WRITE | run;
		for (size_t i = done; i < done + run; i++)
			*step++ =
				i == 0 ? transfer->address << 1 : i2c_written_byte(transfer, i - 1);
		if (done + run == total && transfer->read_bytes == 0)
			*step++ = WCH_I2C_STOP;
		acknowledged &= run_i2c_steps(chip, step, run, 0);
	}
	return acknowledged;
}

static bool i2c_read(struct ch347 *chip, const struct i2c_transfer *transfer)
{
	bool acknowledged = true;

	for (size_t done = 0, run; done < transfer->read_bytes; done += run) {
		uint8_t *step = chip->frame + 1;
		size_t address_bytes = done == 0;
		bool is_last;

		run = MIN(transfer->read_bytes - done, I2C_RUN_BYTES);
		is_last = done + run == transfer->read_bytes;
		if (address_bytes) {
			*step++ = WCH_I2C_START;
			*step++ = WCH_I2C_WRITE | 1;
			*step++ = transfer->address << 1 | 1;
		}
		if (run - is_last > 0)
			*step++ = WCH_I2C_READ | (run - is_last);
		if (is_last) {
			*step++ = WCH_I2C_READ;
			*step++ = WCH_I2C_STOP;
		}
		acknowledged &= run_i2c_steps(chip, step, address_bytes, run);
		memcpy(transfer->read + done, chip->exchange.reply + address_bytes, run);
	}
	return acknowledged;
}

static void i2c_transfer(struct bridge *bridge, const struct i2c_transfer *transfer)
{
	struct ch347 *chip = ch347_of(bridge);
	bool acknowledged = true;

	finish_shifting(chip);
	set_i2c_rate(chip, transfer->clock_hz);
	if (transfer->head_bytes + transfer->write_bytes > 0 || transfer->read_bytes == 0)
		acknowledged = i2c_write(chip, transfer);
	acknowledged &= i2c_read(chip, transfer);
	if (!acknowledged)
		bridge_note_nack(bridge, bridge_next_fence(bridge), transfer->address,
				 transfer->acknowledged);
}

static void confirm(struct bridge *bridge, uint64_t fence)
{
	struct ch347 *chip = ch347_of(bridge);

	(void)fence;
	finish_shifting(chip);
	if (chip->needs_confirming)
		update_gpios(chip, 0, 0);
}

/*
 * A killed process may have left a long write short of some packets. The chip then takes the probe
 * for data, and is fed packet by packet until it answers that write.
 */
static void finish_cut_write(struct ch347 *chip)
{
	struct bridge *bridge = &chip->bridge;
	uint8_t probe[] = { GET_SET_UP, 1, 0, 1 };
	size_t sent = sizeof(probe);

	exchange_run(bridge, &chip->exchange, probe, sizeof(probe), 0, 0);
	if (!exchange_is_silent(bridge, &chip->exchange, PROBE_PATIENCE_NS))
		return;
	memset(chip->frame, 0xFF, PACKET_BYTES);
	while (sent < LONG_DATA_BYTES) {
		size_t bytes = PACKET_BYTES - sent % PACKET_BYTES;

		exchange_run(bridge, &chip->exchange, chip->frame, bytes, 0, 0);
		if (exchange_listen(bridge, &chip->exchange, PROBE_PATIENCE_NS / 4) > 0)
			return;
		sent += bytes;
	}
	bridge_fail_timeout(bridge);
}

static void start(struct bridge *bridge)
{
	static const uint8_t cs1_and_i2c[] = { 0x81, 0, 0x81, 0x81, 0, 0, 0, 0 };
	struct ch347 *chip = ch347_of(bridge);

	exchange_start(bridge, &chip->exchange);
	finish_cut_write(chip);
	if (bridge->usb->id.product == PRODUCT_F) {
		command_with_status(chip, ENABLE_FUNCTIONS, cs1_and_i2c, sizeof(cs1_and_i2c));
	} else {
		for (size_t pin = FIRST_GPIO_PIN; pin < bridge->driver->pin_count; pin++) {
			if (!(GPIOS_FREE_ON_T >> gpio_of(chip, pin) & 1))
				bridge->absent_pins |= UINT32_C(1) << pin;
		}
	}
	/* I2C has to be set up before SPI, in case both will be used. */
	set_i2c_rate(chip, 100000);
	update_gpios(chip, 0, 0);
	bridge->was_live = chip->read_outputs != 0;
	bridge->live_levels = chip->read_levels | SELECT_PINS; /* those cannot be read */
}

static const struct bridge_ops ch347_ops = {
	.state_bytes = sizeof(struct ch347),
	.start = start,
	.set_pins = set_pins,
	.read_pins = read_pins,
	.park_bus = park_bus,
	.spi_select = spi_select,
	.spi_deselect = spi_deselect,
	.spi_transfer = spi_transfer,
	.i2c_transfer = i2c_transfer,
	.fence = confirm,
};

#define SELECT (BRIDGE_PIN_CHIP_SELECT | BRIDGE_PIN_DRIVEN_AT_PLUG_IN)
#define GPIO (BRIDGE_PIN_OUTPUT | BRIDGE_PIN_INPUT | BRIDGE_PIN_CHIP_SELECT | BRIDGE_PIN_PULLED_UP)

/* clang-format off */
#define BUS_PINS \
	{ "CS0", SELECT, NULL, NULL, "cs" }, \
	{ "CS1", SELECT, NULL, NULL, NULL }, \
	{ "SCK", 0, "sck", NULL, NULL }, \
	{ "MOSI", 0, "mosi", NULL, NULL }, \
	{ "MISO", 0, "miso", NULL, NULL }, \
	{ "SCL", 0, NULL, "scl", NULL }, \
	{ "SDA", 0, NULL, "sda", NULL }
#define GPIO_PIN(number, default_for) { "GPIO" #number, GPIO, NULL, NULL, default_for }

static const struct bridge_pin ch347_pins[] = {
	BUS_PINS,
	GPIO_PIN(0, NULL), GPIO_PIN(1, NULL), GPIO_PIN(2, NULL), GPIO_PIN(3, NULL),
	GPIO_PIN(4, "te"), GPIO_PIN(5, NULL), GPIO_PIN(6, "dc"), GPIO_PIN(7, "reset"),
};

static const struct bridge_pin ch347t_pins[] = {
	BUS_PINS, GPIO_PIN(4, "te"), GPIO_PIN(6, "dc"), GPIO_PIN(7, "reset"),
};

static const struct usb_id ids[] = { { 0x1A86, PRODUCT_T, 0, 2 }, { 0x1A86, PRODUCT_F, 0, 4 } };

#define CH347_DRIVER(chip, variants) { \
	.name = #chip, \
	.ids = ids, \
	.id_count = (variants), \
	.channel_count = 1, \
	.abilities = BRIDGE_SPI | BRIDGE_I2C | BRIDGE_SPI_BESIDE_I2C | BRIDGE_SPI_MODE_3, \
	.logic_millivolts = 3300, \
	.pins = chip##_pins, \
	.pin_count = ARRAY_LENGTH(chip##_pins), \
	.rate_hz = ch347_rate_hz, \
	.costs = ch347_costs, \
	.ops = &ch347_ops, \
}
/* clang-format on */

const struct bridge_driver ch347_driver = CH347_DRIVER(ch347, 2);
const struct bridge_driver ch347t_driver = CH347_DRIVER(ch347t, 1);
