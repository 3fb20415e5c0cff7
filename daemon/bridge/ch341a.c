/*
 * WCH CH341A. Each 32-byte packet is one command. Packets leave in batches, with one read waiting
 * for each packet that answers, because the chip stops until its answer has been taken.
 */
#include <string.h>

#include "bridge/exchange.h"
#include "bridge/wch_i2c.h"

#define PACKET_BYTES ((size_t)32)
#define BATCH_PACKETS 32

#define SPI_STREAM 0xA8
#define PIN_STREAM 0xAB
#define PIN_READ 0x00
#define PIN_END 0x20
#define PIN_DIRECTIONS 0x40
#define PIN_LEVELS 0x80
#define I2C_NOT_ACKNOWLEDGED 0x80

#define OUTPUT_PINS UINT32_C(0x3F)
#define BUS_PINS (PIN_BIT(3) | PIN_BIT(5))

/* The clock is fixed and not specified; this is the highest figure that users report. */
#define SPI_HZ 1700000
#define SPI_BYTE_NS 14400 /* 68 KiB/s, as flash programmers reach */
#define FULL_SPEED_FRAME_NS 1000000
#define PACKET_NS 30000

enum answer_kind {
	ANSWER_SPI,         /* into `data`, if set */
	ANSWER_BYTES,       /* into `data`, if set */
	ANSWER_ACKNOWLEDGE, /* of `address` */
};

struct answer {
	enum answer_kind kind;
	size_t bytes;
	uint8_t *data;
	uint8_t address;
	bool *acknowledged;
};

struct ch341a {
	struct bridge bridge;
	struct exchange exchange;
	uint32_t levels, outputs;
	uint32_t unsure_pins; /* the chip may differ from the two fields above on these */
	uint32_t i2c_hz;
	bool needs_confirming; /* the last packet has no answer */

	uint8_t batch[BATCH_PACKETS * PACKET_BYTES];
	size_t batch_bytes; /* only an SPI packet can leave it off a packet boundary */
	uint64_t batch_ns;
	size_t answer_count;
	struct answer answers[BATCH_PACKETS];
	struct usb_transfer reads[BATCH_PACKETS];
	uint8_t read_buffers[BATCH_PACKETS][PACKET_BYTES];
};

static struct ch341a *ch341a_of(struct bridge *bridge)
{
	return CONTAINER_OF(bridge, struct ch341a, bridge);
}

static uint32_t ch341a_rate_hz(enum bridge_bus bus, uint32_t asked_hz)
{
	if (bus == BRIDGE_BUS_I2C)
		return wch_i2c_rate_hz(asked_hz, NULL);
	return asked_hz >= SPI_HZ ? SPI_HZ : 0;
}

static struct bridge_costs ch341a_costs(enum bridge_bus bus, uint32_t rate_hz)
{
	bool is_spi = bus == BRIDGE_BUS_SPI;

	return (struct bridge_costs){
		.byte_ns = is_spi ? SPI_BYTE_NS : clocks_ns(9, rate_hz),
		.pin_write_ns = PACKET_NS,
		.shift_ns = is_spi ? FULL_SPEED_FRAME_NS : EXCHANGE_COST_NS + PACKET_NS,
	};
}

/* The chip shifts the lowest bit first. */
static uint8_t reversed(uint8_t byte)
{
	byte = (uint8_t)(byte >> 4 | byte << 4);
	byte = (uint8_t)((byte & 0xCC) >> 2 | (byte & 0x33) << 2);
	return (uint8_t)((byte & 0xAA) >> 1 | (byte & 0x55) << 1);
}

static void deliver(struct bridge *bridge, const struct answer *answer, const uint8_t *bytes)
{
	if (answer->kind == ANSWER_ACKNOWLEDGE && (bytes[0] & I2C_NOT_ACKNOWLEDGED))
		bridge_note_nack(bridge, bridge_next_fence(bridge), answer->address,
				 answer->acknowledged);
	for (size_t i = 0; answer->data && i < answer->bytes; i++)
		answer->data[i] = answer->kind == ANSWER_SPI ? reversed(bytes[i]) : bytes[i];
}

static void send_batch(struct ch341a *chip)
{
	struct bridge *bridge = &chip->bridge;
	uint64_t deadline_ns = bridge_deadline_ns(bridge, chip->batch_ns);

	if (chip->batch_bytes == 0)
		return;
	bridge_submit(bridge, &chip->exchange.out, chip->batch, chip->batch_bytes);
	for (size_t i = 0; i < chip->answer_count; i++) {
		chip->reads[i].is_in = true;
		bridge_submit(bridge, &chip->reads[i], chip->read_buffers[i], PACKET_BYTES);
	}
	exchange_finish(bridge, &chip->exchange.out, deadline_ns);
	for (size_t i = 0; i < chip->answer_count; i++) {
		exchange_finish(bridge, &chip->reads[i], deadline_ns);
		exchange_check_length(bridge, &chip->reads[i], chip->answers[i].bytes);
		if (!bridge_failed(bridge))
			deliver(bridge, &chip->answers[i], chip->read_buffers[i]);
	}
	chip->batch_bytes = chip->answer_count = 0;
	chip->batch_ns = 0;
}

/* Returns the rest of a new, zeroed packet. A short one ends a USB transfer, so also its batch. */
static uint8_t *add_packet(struct ch341a *chip, uint8_t stream, struct answer answer)
{
	uint8_t *packet;

	if (chip->batch_bytes % PACKET_BYTES != 0 || chip->batch_bytes == sizeof(chip->batch))
		send_batch(chip);
	packet = chip->batch + chip->batch_bytes;
	memset(packet, 0, PACKET_BYTES);
	packet[0] = stream;
	chip->batch_bytes += stream == SPI_STREAM ? 1 : PACKET_BYTES;
	if (stream == WCH_I2C_STREAM)
		chip->batch_ns += clocks_ns(9 * PACKET_BYTES, chip->i2c_hz);
	chip->needs_confirming = answer.bytes == 0 && stream != SPI_STREAM;
	if (!chip->needs_confirming)
		chip->answers[chip->answer_count++] = answer;
	return packet + 1;
}

static void set_pins(struct bridge *bridge, uint32_t mask, uint32_t levels)
{
	struct ch341a *chip = ch341a_of(bridge);
	uint32_t changed = (chip->levels ^ levels) | ~chip->outputs | chip->unsure_pins;
	uint8_t *step;

	if (!(changed & mask))
		return;
	chip->levels = with_levels(chip->levels, mask, levels) & OUTPUT_PINS;
	chip->outputs = (chip->outputs | mask) & OUTPUT_PINS;
	chip->unsure_pins = 0;
	step = add_packet(chip, PIN_STREAM, (struct answer){ 0 });
	*step++ = PIN_LEVELS | chip->levels;
	*step++ = PIN_DIRECTIONS | chip->outputs;
	*step = PIN_END;
}

static void read_pins(struct bridge *bridge, uint32_t *levels)
{
	struct ch341a *chip = ch341a_of(bridge);
	uint8_t byte = 0;
	uint8_t *step =
		add_packet(chip, PIN_STREAM,
			   (struct answer){ .kind = ANSWER_BYTES, .bytes = 1, .data = &byte });

	*step++ = PIN_READ;
	*step = PIN_END;
	send_batch(chip);
	*levels = byte;
}

static void park_bus(struct bridge *bridge, enum bridge_bus bus)
{
	if (bus == BRIDGE_BUS_SPI)
		set_pins(bridge, BUS_PINS, 0);
}

static void spi_select(struct bridge *bridge, uint32_t mask, uint32_t levels)
{
	const struct spi_target *target = &bridge->target;

	if (~ch341a_of(bridge)->outputs & BUS_PINS)
		set_pins(bridge, BUS_PINS, 0);
	set_pins(bridge, mask | PIN_BIT(target->cs_pin), levels | chip_select_level(target, true));
}

static void spi_deselect(struct bridge *bridge)
{
	set_pins(bridge, PIN_BIT(bridge->target.cs_pin), chip_select_level(&bridge->target, false));
}

static void spi_transfer(struct bridge *bridge, const uint8_t *write, uint8_t *read, size_t bytes)
{
	struct ch341a *chip = ch341a_of(bridge);

	for (size_t i = 0; i < bytes && !bridge_failed(bridge); i++) {
		bool has_room = chip->batch_bytes % PACKET_BYTES != 0;

		/* Only writes share a packet, since an answer goes to one place. */
		if (!has_room || (i == 0 && (read || chip->answers[chip->answer_count - 1].data)))
			add_packet(chip, SPI_STREAM,
				   (struct answer){ .kind = ANSWER_SPI,
						    .data = read ? read + i : NULL });
		chip->batch[chip->batch_bytes++] = write ? reversed(write[i]) : 0;
		chip->answers[chip->answer_count - 1].bytes++;
		chip->batch_ns += SPI_BYTE_NS;
	}
	chip->unsure_pins |= BUS_PINS;
}

static void set_i2c_rate(struct ch341a *chip, uint32_t asked_hz)
{
	uint8_t code = 0;
	uint32_t rate_hz = wch_i2c_rate_hz(asked_hz, &code);

	if (rate_hz == chip->i2c_hz)
		return;
	chip->i2c_hz = rate_hz;
	*add_packet(chip, WCH_I2C_STREAM, (struct answer){ 0 }) = WCH_I2C_SPEED | code;
}

/* Only a byte written by itself reports its acknowledge, so only the address is checked. */
static uint8_t *add_address(struct ch341a *chip, const struct i2c_transfer *transfer, bool is_read)
{
	uint8_t *step = add_packet(chip, WCH_I2C_STREAM,
				   (struct answer){ .kind = ANSWER_ACKNOWLEDGE,
						    .bytes = 1,
						    .address = transfer->address,
						    .acknowledged = transfer->acknowledged });

	*step++ = WCH_I2C_START;
	*step++ = WCH_I2C_WRITE;
	*step++ = transfer->address << 1 | is_read;
	return step;
}

/* These two return the place for one more step in their last packet. */
static uint8_t *add_i2c_write(struct ch341a *chip, const struct i2c_transfer *transfer)
{
	const size_t run_bytes = PACKET_BYTES - 7; /* stream, start, address, count, stop, end */
	size_t total = transfer->head_bytes + transfer->write_bytes;
	uint8_t *step = add_address(chip, transfer, false);

	for (size_t done = 0; done < total; done += run_bytes) {
		size_t run = MIN(total - done, run_bytes);

		if (done > 0)
			step = add_packet(chip, WCH_I2C_STREAM, (struct answer){ 0 });
		*step++ = WCH_I2C_WRITE | run;
		for (size_t i = 0; i < run; i++)
			*step++ = i2c_written_byte(transfer, done + i);
	}
	return step;
}

static uint8_t *add_i2c_read(struct ch341a *chip, const struct i2c_transfer *transfer)
{
	uint8_t *step = add_address(chip, transfer, true);

	for (size_t done = 0, run; done < transfer->read_bytes; done += run) {
		bool is_last;

		run = MIN(transfer->read_bytes - done, PACKET_BYTES);
		is_last = done + run == transfer->read_bytes;
		step = add_packet(chip, WCH_I2C_STREAM,
				  (struct answer){ .kind = ANSWER_BYTES,
						   .bytes = run,
						   .data = transfer->read + done });
		if (run - is_last > 0)
			*step++ = WCH_I2C_READ | (run - is_last);
		if (is_last)
			*step++ = WCH_I2C_READ;
	}
	return step;
}

/*
 * A read takes two packets. Cut between them, it leaves the part holding SDA low, which looks like
 * an acknowledge of everything. Nine clocks end that; on a free bus they are a reserved address.
 */
static void free_i2c_bus(struct ch341a *chip)
{
	uint8_t *step = add_packet(chip, WCH_I2C_STREAM,
				   (struct answer){ .kind = ANSWER_BYTES, .bytes = 1 });

	*step++ = WCH_I2C_START;
	*step++ = WCH_I2C_READ;
	*step = WCH_I2C_STOP;
}

static void i2c_transfer(struct bridge *bridge, const struct i2c_transfer *transfer)
{
	struct ch341a *chip = ch341a_of(bridge);
	bool is_first = chip->i2c_hz == 0;

	set_i2c_rate(chip, transfer->clock_hz);
	if (is_first)
		free_i2c_bus(chip);
	if (transfer->read_bytes == 0) {
		*add_i2c_write(chip, transfer) = WCH_I2C_STOP;
		return;
	}
	if (transfer->head_bytes + transfer->write_bytes > 0)
		add_i2c_write(chip, transfer);
	*add_i2c_read(chip, transfer) = WCH_I2C_STOP;
}

static void confirm(struct bridge *bridge, uint64_t fence)
{
	uint32_t levels;

	(void)fence;
	if (ch341a_of(bridge)->needs_confirming)
		read_pins(bridge, &levels);
	send_batch(ch341a_of(bridge));
}

static void start(struct bridge *bridge)
{
	struct ch341a *chip = ch341a_of(bridge);

	exchange_start(bridge, &chip->exchange);
	read_pins(bridge, &bridge->live_levels);
	/* A pin driven high reads like one that is pulled up, so no level proves a fresh chip. */
	bridge->was_live = true;
	chip->levels = bridge->live_levels & OUTPUT_PINS;
	chip->outputs = ~bridge->live_levels & BUS_PINS;
	chip->unsure_pins = OUTPUT_PINS;
}

static const struct bridge_ops ch341a_ops = {
	.state_bytes = sizeof(struct ch341a),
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

#define INPUT (BRIDGE_PIN_INPUT | BRIDGE_PIN_PULLED_UP)
#define FREE (INPUT | BRIDGE_PIN_OUTPUT | BRIDGE_PIN_CHIP_SELECT)

static const struct bridge_pin pins[] = {
	{ "D0", FREE, NULL, NULL, "cs" },    { "D1", FREE, NULL, NULL, "dc" },
	{ "D2", FREE, NULL, NULL, "reset" }, { "D3", FREE, "sck", NULL, NULL },
	{ "D4", FREE, NULL, NULL, NULL },    { "D5", FREE, "mosi", NULL, NULL },
	{ "D6", INPUT, NULL, NULL, "te" },   { "D7", INPUT, "miso", NULL, NULL },
	{ "SCL", 0, NULL, "scl", NULL },     { "SDA", 0, NULL, "sda", NULL },
};

const struct bridge_driver ch341a_driver = {
	.name = "ch341a",
	.ids = &(const struct usb_id){ 0x1A86, 0x5512, 0, 0 },
	.id_count = 1,
	.channel_count = 1,
	.abilities = BRIDGE_SPI | BRIDGE_I2C | BRIDGE_SPI_BESIDE_I2C,
	.logic_millivolts = 5000, /* on the common boards, whatever their jumper says */
	.pins = pins,
	.pin_count = ARRAY_LENGTH(pins),
	.rate_hz = ch341a_rate_hz,
	.costs = ch341a_costs,
	.ops = &ch341a_ops,
};
