/* Microchip MCP2221A: I2C and four pins, in 64-byte reports that are each answered in turn. */
#include <string.h>

#include "bridge/exchange.h"

#define REPORT_BYTES 64
#define REPORT_NS (2 * NS_PER_MS) /* one full-speed frame each way */
#define CHUNK_BYTES ((size_t)60)
#define MAX_TRANSFER_BYTES 65535
/* Shorter than any power cycle of a part on the bus. */
#define ENGINE_TRUST_NS (20 * NS_PER_MS)

#define GET_STATUS 0x10
#define FETCH_DATA 0x40
#define SET_PINS 0x50
#define GET_PINS 0x51
#define SET_UP_RAM 0x60
#define WRITE 0x90
#define READ 0x91
#define READ_AFTER_RESTART 0x93
#define WRITE_WITHOUT_STOP 0x94

/* Places in a reply. */
#define REPLY_REFUSED 1
#define REPLY_STATE 2
#define STATUS_STATE 8
#define STATUS_BUS_ACTIVITY 18 /* this and STATUS_WAS_USED are undocumented */
#define STATUS_ACKNOWLEDGE 20
#define STATUS_WAS_USED 21

#define STATUS_CANCEL 0x10
#define STATUS_SET_DIVIDER 0x20
#define STATUS_NOT_ACKNOWLEDGED 0x40
#define ACTIVITY_OPEN 0x08 /* a start without its stop */
#define STATE_IDLE 0x00
#define STATE_AWAITING_RESTART 0x45
#define STATE_DATA_READY 0x54
#define STATE_LAST_DATA_READY 0x55

#define PIN_COUNT 4
#define PIN_IS_NO_GPIO 0xEE
#define SET_UP_INPUT 0x08
#define SET_UP_HIGH 0x10

/* Sources give the rate as 12 MHz over the divider plus 2 or plus 3. Plus 2 is never too fast. */
#define BASE_HZ 12000000
#define DIVIDER_OFFSET 2
#define MAX_DIVIDER 255
#define MAX_HZ 400000

struct mcp2221a {
	struct bridge bridge;
	struct exchange exchange;
	uint32_t levels, outputs;
	uint32_t sure_pins; /* set since they were read: a pin that is held reads otherwise */
	bool all_are_gpios; /* from the factory they are status lights */
	uint32_t rate_hz;
	uint64_t engine_trusted_until_ns;
	uint8_t request[REPORT_BYTES];
};

static struct mcp2221a *mcp2221a_of(struct bridge *bridge)
{
	return CONTAINER_OF(bridge, struct mcp2221a, bridge);
}

static uint32_t mcp2221a_rate_hz(enum bridge_bus bus, uint32_t asked_hz)
{
	uint32_t ticks;

	if (bus != BRIDGE_BUS_I2C || asked_hz == 0)
		return 0;
	ticks = DIVIDE_ROUND_UP(BASE_HZ, MIN(asked_hz, MAX_HZ));
	return ticks > MAX_DIVIDER + DIVIDER_OFFSET ? 0 : DIVIDE_ROUND_UP(BASE_HZ, ticks);
}

static struct bridge_costs mcp2221a_costs(enum bridge_bus bus, uint32_t rate_hz)
{
	if (bus != BRIDGE_BUS_I2C)
		return (struct bridge_costs){ .pin_write_ns = REPORT_NS };
	return (struct bridge_costs){ .byte_ns = clocks_ns(9, rate_hz) + REPORT_NS / CHUNK_BYTES,
				      .pin_write_ns = REPORT_NS,
				      .shift_ns = 2 * REPORT_NS };
}

static uint8_t *new_request(struct mcp2221a *chip, uint8_t code)
{
	memset(chip->request, 0, REPORT_BYTES);
	chip->request[0] = code;
	return chip->request;
}

/* Returns the reply, which is all zeros after a failure. */
static const uint8_t *ask(struct mcp2221a *chip)
{
	struct bridge *bridge = &chip->bridge;
	uint8_t *reply = chip->exchange.reply;

	if (exchange_run(bridge, &chip->exchange, chip->request, REPORT_BYTES, REPORT_BYTES, 0) &&
	    reply[0] != chip->request[0])
		bridge_fail(bridge, PNL_ERROR_USB,
			    "answered command %02X with %02X; plug it in again", chip->request[0],
			    reply[0]);
	if (bridge_failed(bridge))
		memset(reply, 0, REPORT_BYTES);
	return reply;
}

static void learn_pins(struct mcp2221a *chip)
{
	const uint8_t *reply;

	new_request(chip, GET_PINS);
	reply = ask(chip);
	chip->levels = chip->outputs = chip->sure_pins = 0;
	chip->all_are_gpios = true;
	for (int pin = 0; pin < PIN_COUNT; pin++) {
		uint8_t level = reply[2 + 2 * pin], is_input = reply[3 + 2 * pin];

		if (level == PIN_IS_NO_GPIO) {
			chip->all_are_gpios = false;
			continue;
		}
		chip->levels |= level ? PIN_BIT(pin) : 0;
		chip->outputs |= is_input ? 0 : PIN_BIT(pin);
	}
}

/* This rewrites all four, so those that were GPIOs already are given their present state. */
static void make_gpios(struct mcp2221a *chip)
{
	uint8_t *request = new_request(chip, SET_UP_RAM);

	request[7] = 0x80;
	for (int pin = 0; pin < PIN_COUNT; pin++)
		request[8 + pin] = (chip->outputs & PIN_BIT(pin) ? 0 : SET_UP_INPUT) |
				   (chip->levels & PIN_BIT(pin) ? SET_UP_HIGH : 0);
	ask(chip);
	chip->all_are_gpios = true;
}

static void set_pins(struct bridge *bridge, uint32_t mask, uint32_t levels)
{
	struct mcp2221a *chip = mcp2221a_of(bridge);
	uint32_t changed = ((chip->levels ^ levels) | ~chip->sure_pins) & mask;
	uint8_t *request;

	chip->levels = with_levels(chip->levels, mask, levels);
	chip->outputs |= mask;
	chip->sure_pins |= mask;
	chip->engine_trusted_until_ns = 0;
	if (!chip->all_are_gpios) {
		make_gpios(chip);
		return;
	}
	if (!changed)
		return;
	request = new_request(chip, SET_PINS);
	for (int pin = 0; pin < PIN_COUNT; pin++) {
		uint8_t *setting = request + 2 + 4 * pin;

		if (!(changed & PIN_BIT(pin)))
			continue;
		setting[0] = setting[2] = 1;
		setting[1] = levels >> pin & 1;
		setting[3] = 0; /* an output */
	}
	ask(chip);
}

static void read_pins(struct bridge *bridge, uint32_t *levels)
{
	struct mcp2221a *chip = mcp2221a_of(bridge);

	if (!chip->all_are_gpios)
		make_gpios(chip);
	learn_pins(chip);
	*levels = chip->levels;
}

static const uint8_t *get_status(struct mcp2221a *chip)
{
	new_request(chip, GET_STATUS);
	return ask(chip);
}

/* A missing acknowledge, then the time-outs of a line that something holds low. */
static bool is_fault(uint8_t state)
{
	static const uint8_t faults[] = { 0x25, 0x12, 0x17, 0x23, 0x44, 0x52, 0x62 };

	return memchr(faults, state, sizeof(faults)) != NULL;
}

static uint64_t chunk_deadline_ns(struct mcp2221a *chip)
{
	return bridge_deadline_ns(&chip->bridge, clocks_ns(9 * CHUNK_BYTES, BASE_HZ / MAX_DIVIDER));
}

/* Call between the tries of a loop. */
static bool may_retry(struct mcp2221a *chip, uint64_t deadline_ns)
{
	if (clock_now_ns(chip->bridge.clock) >= deadline_ns)
		bridge_fail(&chip->bridge, PNL_ERROR_TIMEOUT,
			    "has a jammed I2C engine; check that SCL and SDA are pulled up, then "
			    "plug it in again");
	return !bridge_failed(&chip->bridge);
}

/*
 * A dip on SDA, as when a part's rail is switched, spoils the next transfer unless the engine is
 * cancelled. But cancelling one that was never used jams it.
 */
static bool needs_cancelling(const uint8_t *status)
{
	return status[STATUS_STATE] != STATE_IDLE ||
	       (status[STATUS_BUS_ACTIVITY] == ACTIVITY_OPEN && status[STATUS_WAS_USED]);
}

static void free_engine(struct mcp2221a *chip)
{
	uint64_t deadline_ns = chunk_deadline_ns(chip);

	if (!needs_cancelling(get_status(chip)))
		return;
	chip->request[2] = STATUS_CANCEL;
	ask(chip);
	while (get_status(chip)[STATUS_STATE] != STATE_IDLE && may_retry(chip, deadline_ns))
		continue;
}

static void set_rate(struct mcp2221a *chip, uint32_t asked_hz)
{
	uint32_t rate_hz = mcp2221a_rate_hz(BRIDGE_BUS_I2C, asked_hz);
	uint8_t *request = new_request(chip, GET_STATUS);

	if (rate_hz == chip->rate_hz || rate_hz == 0)
		return;
	request[3] = STATUS_SET_DIVIDER;
	request[4] = DIVIDE_ROUND_UP(BASE_HZ, rate_hz) - DIVIDER_OFFSET;
	if (ask(chip)[3] != STATUS_SET_DIVIDER)
		bridge_fail(&chip->bridge, PNL_ERROR_USB, "refused the I2C rate; plug it in again");
	chip->rate_hz = rate_hz;
}

static uint8_t *new_i2c_request(struct mcp2221a *chip, uint8_t code, size_t bytes, uint8_t address)
{
	uint8_t *request = new_request(chip, code);

	request[1] = (uint8_t)bytes;
	request[2] = (uint8_t)(bytes >> 8);
	request[3] = address;
	return request + 4;
}

/* Repeats the request while the engine is busy with the one before. */
static bool offer(struct mcp2221a *chip)
{
	uint64_t deadline_ns = chunk_deadline_ns(chip);
	const uint8_t *reply;

	do
		reply = ask(chip);
	while (reply[REPLY_REFUSED] && !is_fault(reply[REPLY_STATE]) &&
	       may_retry(chip, deadline_ns));
	return !reply[REPLY_REFUSED];
}

/* An accepted write has not been acknowledged yet. */
static bool await_state(struct mcp2221a *chip, uint8_t state)
{
	uint64_t deadline_ns = chunk_deadline_ns(chip);

	do {
		const uint8_t *status = get_status(chip);

		if (is_fault(status[STATUS_STATE]) ||
		    (status[STATUS_ACKNOWLEDGE] & STATUS_NOT_ACKNOWLEDGED))
			return false;
		if (status[STATUS_STATE] == state)
			return true;
	} while (may_retry(chip, deadline_ns));
	return false;
}

static bool i2c_write(struct mcp2221a *chip, const struct i2c_transfer *transfer, size_t total)
{
	bool stops = transfer->read_bytes == 0;

	for (size_t done = 0; done < total; done += CHUNK_BYTES) {
		uint8_t *data = new_i2c_request(chip, stops ? WRITE : WRITE_WITHOUT_STOP, total,
						transfer->address << 1);

		for (size_t i = 0; i < MIN(total - done, CHUNK_BYTES); i++)
			data[i] = i2c_written_byte(transfer, done + i);
		if (!offer(chip))
			return false;
	}
	return await_state(chip, stops ? STATE_IDLE : STATE_AWAITING_RESTART);
}

static bool i2c_read(struct mcp2221a *chip, uint8_t code, uint8_t address, uint8_t *data,
		     size_t bytes)
{
	uint64_t deadline_ns;

	new_i2c_request(chip, code, bytes, address << 1 | 1);
	if (!offer(chip))
		return false;
	new_request(chip, FETCH_DATA);
	deadline_ns = chunk_deadline_ns(chip);
	while (bytes > 0 && may_retry(chip, deadline_ns)) {
		const uint8_t *reply = ask(chip);
		uint8_t state = reply[REPLY_STATE];
		size_t count = reply[3];

		if (is_fault(state))
			return false;
		if ((state != STATE_DATA_READY && state != STATE_LAST_DATA_READY) || count == 0 ||
		    count > MIN(bytes, CHUNK_BYTES))
			continue;
		memcpy(data, reply + 4, count);
		data += count;
		bytes -= count;
		deadline_ns = chunk_deadline_ns(chip);
	}
	return bytes == 0;
}

static bool run_i2c(struct mcp2221a *chip, const struct i2c_transfer *transfer, size_t written)
{
	uint8_t unused;

	/* The chip ignores a write of no bytes, so a bare address is tried with a read. */
	if (written == 0 && transfer->read_bytes == 0)
		return i2c_read(chip, READ, transfer->address, &unused, 1);
	if (written > 0 && !i2c_write(chip, transfer, written))
		return false;
	return transfer->read_bytes == 0 ||
	       i2c_read(chip, written > 0 ? READ_AFTER_RESTART : READ, transfer->address,
			transfer->read, transfer->read_bytes);
}

static void i2c_transfer(struct bridge *bridge, const struct i2c_transfer *transfer)
{
	struct mcp2221a *chip = mcp2221a_of(bridge);
	size_t written = transfer->head_bytes + transfer->write_bytes;

	if (MAX(written, transfer->read_bytes) > MAX_TRANSFER_BYTES) {
		bridge_fail(bridge, PNL_ERROR_LIMIT, "takes at most %d bytes in one I2C transfer",
			    MAX_TRANSFER_BYTES);
		return;
	}
	if (clock_now_ns(bridge->clock) >= chip->engine_trusted_until_ns)
		free_engine(chip);
	set_rate(chip, transfer->clock_hz);
	if (!run_i2c(chip, transfer, written)) {
		free_engine(chip);
		bridge_note_nack(bridge, bridge_next_fence(bridge), transfer->address,
				 transfer->acknowledged);
	}
	chip->engine_trusted_until_ns = clock_now_ns(bridge->clock) + ENGINE_TRUST_NS;
}

static void start(struct bridge *bridge)
{
	struct mcp2221a *chip = mcp2221a_of(bridge);

	exchange_start(bridge, &chip->exchange);
	free_engine(chip);
	learn_pins(chip);
	bridge->was_live = chip->outputs != 0;
	bridge->live_levels = chip->levels;
}

static const struct bridge_ops mcp2221a_ops = {
	.state_bytes = sizeof(struct mcp2221a),
	.start = start,
	.set_pins = set_pins,
	.read_pins = read_pins,
	.i2c_transfer = i2c_transfer,
};

#define GPIO (BRIDGE_PIN_OUTPUT | BRIDGE_PIN_INPUT | BRIDGE_PIN_DRIVEN_AT_PLUG_IN)

static const struct bridge_pin pins[] = {
	{ "GP0", GPIO, NULL, NULL, "reset" }, { "GP1", GPIO, NULL, NULL, NULL },
	{ "GP2", GPIO, NULL, NULL, NULL },    { "GP3", GPIO, NULL, NULL, NULL },
	{ "SCL", 0, NULL, "scl", NULL },      { "SDA", 0, NULL, "sda", NULL },
};

const struct bridge_driver mcp2221a_driver = {
	.name = "mcp2221a",
	.ids = &(const struct usb_id){ 0x04D8, 0x00DD, 0, 2 },
	.id_count = 1,
	.channel_count = 1,
	.abilities = BRIDGE_I2C,
	.logic_millivolts = 3300,
	.pins = pins,
	.pin_count = ARRAY_LENGTH(pins),
	.rate_hz = mcp2221a_rate_hz,
	.costs = mcp2221a_costs,
	.ops = &mcp2221a_ops,
};
