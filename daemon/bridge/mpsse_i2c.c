/*
 * I2C on the MPSSE. The engine cannot branch, so a whole transfer is queued and its acknowledges
 * are judged when they come back. Outside the shifts a high line is a released one, which keeps
 * chips without open-drain pins from driving into a part that has no power.
 */
#include "bridge/mpsse.h"

#define SCL MPSSE_CLOCK_PIN
#define SDA MPSSE_DATA_OUT_PIN
#define STANDARD_MODE_MAX_HZ 100000
#define HOLDS_PER_TRANSFER 5

/* The longest set-up, hold and bus-free time of the mode, plus the rise of a released line. */
static uint64_t hold_ns(uint32_t rate_hz)
{
	return rate_hz > STANDARD_MODE_MAX_HZ ? 1300 + 300 : 4700 + 1000;
}

struct bridge_costs mpsse_i2c_costs(uint32_t rate_hz, bool has_open_drain)
{
	uint64_t writes_per_hold = DIVIDE_ROUND_UP(hold_ns(rate_hz), MPSSE_PIN_WRITE_MIN_NS);

	return (struct bridge_costs){
		.byte_ns = clocks_ns(9, rate_hz) + (has_open_drain ? 2 : 4) * MPSSE_OPCODE_COST_NS,
		.pin_write_ns = MPSSE_OPCODE_COST_NS,
		.shift_ns = HOLDS_PER_TRANSFER * writes_per_hold * MPSSE_OPCODE_COST_NS,
	};
}

static void pull_low(struct mpsse *mpsse, uint32_t lines)
{
	mpsse_write_pins(mpsse, SCL | SDA | MPSSE_DATA_IN_PIN, 0, lines);
}

static void hold_low(struct mpsse *mpsse, uint32_t lines)
{
	pull_low(mpsse, lines);
	mpsse_hold(mpsse, hold_ns(mpsse->rate_hz));
}

static void put_start(struct mpsse *mpsse)
{
	/* Parked, or in mid-transfer: SDA rises first, or this would be a stop. */
	if (mpsse->outputs & (SCL | SDA)) {
		hold_low(mpsse, SCL);
		hold_low(mpsse, 0);
	}
	hold_low(mpsse, SDA);
	hold_low(mpsse, SCL | SDA);
}

/*
 * Within nine clocks a part lets go of SDA. Trying a start at each one ends its transfer at once,
 * where plain clocks would write it a byte.
 */
static void free_sda(struct mpsse *mpsse)
{
	for (int clock = 0; clock < 9; clock++)
		put_start(mpsse);
	mpsse->sda_may_be_held = false;
}

static void put_stop(struct mpsse *mpsse)
{
	hold_low(mpsse, SCL | SDA);
	hold_low(mpsse, SDA);
	hold_low(mpsse, 0);
}

/*
 * The part pulls SDA low as soon as the eighth clock falls, while the engine still holds that bit.
 * So a last bit of one is left to the pull-up, and is clocked as a read along with the acknowledge.
 */
static void write_push_pull(struct mpsse *mpsse, uint8_t byte)
{
	bool ends_high = byte & 1;

	pull_low(mpsse, SCL | SDA);
	if (ends_high)
		PIPE_PUT(&mpsse->pipe, MPSSE_WRITE_BITS, 7 - 1, byte);
	else
		PIPE_PUT(&mpsse->pipe, MPSSE_WRITE_BYTES, 0, 0, byte);
	pull_low(mpsse, SCL);
	PIPE_PUT(&mpsse->pipe, MPSSE_READ_BITS, ends_high ? 2 - 1 : 0);
}

static void write_bytes(struct mpsse *mpsse, const uint8_t *data, size_t bytes)
{
	struct pipe *pipe = &mpsse->pipe;
	uint64_t byte_ns = clocks_ns(9, mpsse->rate_hz);

	for (size_t i = 0; i < bytes; i++) {
		pipe_allow(pipe, byte_ns);
		if (mpsse_has_open_drain(mpsse)) {
			/* A one lets go of SDA while the acknowledge is read. */
			PIPE_PUT(pipe, MPSSE_WRITE_BYTES, 0, 0, data[i], MPSSE_EXCHANGE_BITS, 0,
				 0xFF);
		} else {
			write_push_pull(mpsse, data[i]);
		}
	}
	mpsse->unsure_pins |= SDA;
}

static void read_bytes(struct mpsse *mpsse, uint8_t *data, size_t bytes)
{
	struct pipe *pipe = &mpsse->pipe;

	pipe_expect(pipe, (struct reply){ .kind = REPLY_DATA, .bytes = bytes, .data = data });
	for (size_t i = 0; i < bytes; i++) {
		pipe_allow(pipe, clocks_ns(9, mpsse->rate_hz));
		pull_low(mpsse, SCL);
		PIPE_PUT(pipe, MPSSE_READ_BYTES, 0, 0);
		/* SDA stays released after the last byte, which says that it is the last. */
		if (i + 1 < bytes)
			pull_low(mpsse, SCL | SDA);
		PIPE_PUT(pipe, MPSSE_WRITE_BITS, 0, i + 1 < bytes ? 0x00 : 0xFF);
	}
	mpsse->unsure_pins |= SDA;
}

/* A start and the address, to be followed by `data_bytes` written bytes. */
static void put_address(struct mpsse *mpsse, const struct i2c_transfer *transfer, bool is_read,
			size_t data_bytes)
{
	uint8_t address = (uint8_t)(transfer->address << 1 | is_read);

	pipe_expect(&mpsse->pipe, (struct reply){ .kind = REPLY_ACKNOWLEDGES,
						  .bytes = 1 + data_bytes,
						  .address = transfer->address,
						  .flag = transfer->acknowledged });
	put_start(mpsse);
	write_bytes(mpsse, &address, 1);
}

void mpsse_i2c_transfer(struct bridge *bridge, const struct i2c_transfer *transfer)
{
	struct mpsse *mpsse = mpsse_of(bridge);
	size_t written_bytes = transfer->head_bytes + transfer->write_bytes;

	mpsse_use_bus(mpsse, BRIDGE_BUS_I2C, transfer->clock_hz);
	if (mpsse->sda_may_be_held)
		free_sda(mpsse);
	if (written_bytes > 0 || transfer->read_bytes == 0) {
		put_address(mpsse, transfer, false, written_bytes);
		write_bytes(mpsse, transfer->head, transfer->head_bytes);
		write_bytes(mpsse, transfer->write, transfer->write_bytes);
	}
	if (transfer->read_bytes > 0) {
		put_address(mpsse, transfer, true, 0);
		read_bytes(mpsse, transfer->read, transfer->read_bytes);
	}
	put_stop(mpsse);
}
