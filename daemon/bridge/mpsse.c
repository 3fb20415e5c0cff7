/* FT232H, FT2232H and FT4232H: pins, clock and SPI. */
#include "bridge/mpsse.h"

#define SPI_TOP_HZ 30000000
#define I2C_TOP_HZ 20000000 /* a three-phase bit takes one and a half periods */
#define I2C_MAX_HZ 1000000
#define MAX_DIVISOR 65536
#define MAX_COUNT ((size_t)65536) /* of a 16-bit length */

#define WAIT_PIN 5 /* the only one that the engine itself can wait for */
#define WAIT_CLOCK_HZ 1000000
#define SAMPLES_PER_BURST 1020 /* two full packets, and within every chip's IN FIFO */

/* Rounded up, so that asking for the result gives the same divisor again. */
static uint32_t divided_hz(enum bridge_bus bus, uint32_t divisor)
{
	return DIVIDE_ROUND_UP(bus == BRIDGE_BUS_SPI ? SPI_TOP_HZ : I2C_TOP_HZ, divisor);
}

static uint32_t divisor_for(enum bridge_bus bus, uint32_t asked_hz)
{
	return divided_hz(bus, MIN(asked_hz, bus == BRIDGE_BUS_SPI ? SPI_TOP_HZ : I2C_MAX_HZ));
}

static uint32_t mpsse_rate_hz(enum bridge_bus bus, uint32_t asked_hz)
{
	if (asked_hz == 0 || divisor_for(bus, asked_hz) > MAX_DIVISOR)
		return 0;
	return divided_hz(bus, divisor_for(bus, asked_hz));
}

static struct bridge_costs spi_costs(uint32_t rate_hz)
{
	return (struct bridge_costs){ .byte_ns = clocks_ns(8, rate_hz),
				      .pin_write_ns = MPSSE_OPCODE_COST_NS,
				      .shift_ns = MPSSE_OPCODE_COST_NS };
}

static struct bridge_costs open_drain_costs(enum bridge_bus bus, uint32_t rate_hz)
{
	return bus == BRIDGE_BUS_SPI ? spi_costs(rate_hz) : mpsse_i2c_costs(rate_hz, true);
}

static struct bridge_costs push_pull_costs(enum bridge_bus bus, uint32_t rate_hz)
{
	return bus == BRIDGE_BUS_SPI ? spi_costs(rate_hz) : mpsse_i2c_costs(rate_hz, false);
}

static bool has_high_pins(const struct mpsse *mpsse)
{
	return mpsse->bridge.driver->pin_count > 8;
}

static void put_low_pins(struct mpsse *mpsse)
{
	PIPE_PUT(&mpsse->pipe, MPSSE_SET_LOW, (uint8_t)mpsse->levels, (uint8_t)mpsse->outputs);
	mpsse->unsure_pins &= ~MPSSE_LOW_PINS;
}

void mpsse_write_pins(struct mpsse *mpsse, uint32_t mask, uint32_t levels, uint32_t outputs)
{
	uint32_t changed =
		((mpsse->levels ^ levels) | (mpsse->outputs ^ outputs) | mpsse->unsure_pins) & mask;

	mpsse->levels = with_levels(mpsse->levels, mask, levels);
	mpsse->outputs = with_levels(mpsse->outputs, mask, outputs);
	if (changed & MPSSE_LOW_PINS)
		put_low_pins(mpsse);
	if ((changed & MPSSE_HIGH_PINS) && has_high_pins(mpsse)) {
		PIPE_PUT(&mpsse->pipe, MPSSE_SET_HIGH, (uint8_t)(mpsse->levels >> 8),
			 (uint8_t)(mpsse->outputs >> 8));
		mpsse->unsure_pins &= ~MPSSE_HIGH_PINS;
	}
}

void mpsse_hold(struct mpsse *mpsse, uint64_t hold_ns)
{
	for (uint64_t ns = MPSSE_PIN_WRITE_MIN_NS; ns < hold_ns; ns += MPSSE_PIN_WRITE_MIN_NS)
		put_low_pins(mpsse);
}

static void put_bus_mode(struct mpsse *mpsse)
{
	bool is_i2c = mpsse->bus == BRIDGE_BUS_I2C;

	PIPE_PUT(&mpsse->pipe, is_i2c ? MPSSE_THREE_PHASE_ON : MPSSE_THREE_PHASE_OFF);
	if (mpsse_has_open_drain(mpsse))
		PIPE_PUT(&mpsse->pipe, MPSSE_OPEN_DRAIN,
			 is_i2c ? MPSSE_BUS_PINS | MPSSE_DATA_IN_PIN : 0, 0);
}

void mpsse_use_bus(struct mpsse *mpsse, enum bridge_bus bus, uint32_t asked_hz)
{
	uint32_t divisor = divisor_for(bus, asked_hz);

	if (bus != mpsse->bus || mpsse->divisor == 0) {
		mpsse->bus = bus;
		put_bus_mode(mpsse);
	}
	if (divisor != mpsse->divisor)
		PIPE_PUT(&mpsse->pipe, MPSSE_DIVISOR, (uint8_t)(divisor - 1),
			 (uint8_t)((divisor - 1) >> 8));
	mpsse->divisor = divisor;
	mpsse->rate_hz = divided_hz(bus, divisor);
	mpsse->may_idle_clock = false;
}

static void set_pins(struct bridge *bridge, uint32_t mask, uint32_t levels)
{
	mpsse_write_pins(mpsse_of(bridge), mask, levels, mask);
}

static uint64_t queue_pin_read(struct mpsse *mpsse, uint32_t *levels)
{
	const struct reply reply = { .kind = REPLY_PINS,
				     .bytes = has_high_pins(mpsse) ? 2 : 1,
				     .levels = levels };
	uint64_t mark = pipe_expect(&mpsse->pipe, reply);

	PIPE_PUT(&mpsse->pipe, MPSSE_GET_LOW);
	if (has_high_pins(mpsse))
		PIPE_PUT(&mpsse->pipe, MPSSE_GET_HIGH);
	return mark;
}

static void read_pins(struct bridge *bridge, uint32_t *levels)
{
	queue_pin_read(mpsse_of(bridge), levels);
}

static void start(struct bridge *bridge)
{
	struct mpsse *mpsse = mpsse_of(bridge);
	struct pipe *pipe = &mpsse->pipe;
	size_t packet_bytes = bridge->usb->packet_bytes;
	uint64_t mark;

	if (packet_bytes != 64 && packet_bytes != 512) {
		bridge_fail(bridge, PNL_ERROR_USB,
			    "has USB packets of %zu bytes, so it is no FTDI chip; use another",
			    packet_bytes);
		return;
	}
	pipe->bridge = bridge;
	pipe->read.is_in = true;
	mpsse->unsure_pins = MPSSE_LOW_PINS | MPSSE_HIGH_PINS;
	bridge->was_live = mpsse_take_over(pipe);

	/* The bus mode waits for the bus: ending open drain could drive SDA against a part. */
	PIPE_PUT(pipe, MPSSE_BASE_60_MHZ, MPSSE_ADAPTIVE_OFF, MPSSE_LOOPBACK_OFF);
	mark = queue_pin_read(mpsse, &bridge->live_levels);
	pipe_send_now(pipe);
	pipe_await_reply(pipe, mark);
	/* Letting go of a low clock would make an edge, perhaps into a chip that is selected. */
	if (bridge->was_live)
		mpsse->outputs = ~bridge->live_levels & MPSSE_BUS_PINS;
	mpsse->sda_may_be_held = bridge->was_live && !(bridge->live_levels & MPSSE_DATA_IN_PIN);
}

/* The engine waits by itself, so what follows starts within a few microseconds of the edge. */
static void await_edge_in_engine(struct mpsse *mpsse, bool level, uint64_t timeout_ns, bool *seen)
{
	const uint8_t waits[] = { level ? MPSSE_CLOCK_UNTIL_LOW : MPSSE_CLOCK_UNTIL_HIGH,
				  level ? MPSSE_CLOCK_UNTIL_HIGH : MPSSE_CLOCK_UNTIL_LOW };
	size_t count = timeout_ns / clocks_ns(8, WAIT_CLOCK_HZ);

	mpsse_use_bus(mpsse, BRIDGE_BUS_SPI, WAIT_CLOCK_HZ);
	mpsse->may_idle_clock = true;
	pipe_expect(&mpsse->pipe, (struct reply){ .kind = REPLY_SAMPLES,
						  .bytes = ARRAY_LENGTH(waits),
						  .bit = PIN_BIT(WAIT_PIN),
						  .level = level,
						  .flag = seen });
	for (size_t i = 0; i < ARRAY_LENGTH(waits); i++) {
		pipe_allow(&mpsse->pipe, timeout_ns);
		PIPE_PUT(&mpsse->pipe, waits[i], (uint8_t)count, (uint8_t)(count >> 8));
		PIPE_PUT(&mpsse->pipe, MPSSE_GET_LOW);
	}
}

static uint64_t send_sample_burst(struct pipe *pipe, int pin, bool level, bool continues,
				  bool *seen)
{
	uint64_t mark = pipe_expect(pipe, (struct reply){ .kind = REPLY_SAMPLES,
							  .bytes = SAMPLES_PER_BURST,
							  .bit = 1 << (pin % 8),
							  .level = level,
							  .continues = continues,
							  .flag = seen });

	for (int i = 0; i < SAMPLES_PER_BURST; i++)
		PIPE_PUT(pipe, pin < 8 ? MPSSE_GET_LOW : MPSSE_GET_HIGH);
	pipe_send_now(pipe);
	return mark;
}

/* One burst is always queued behind the one being read, so a short pulse is not missed. */
static bool await_edge_by_sampling(struct mpsse *mpsse, int pin, bool level, uint64_t timeout_ns)
{
	struct pipe *pipe = &mpsse->pipe;
	struct clock *clock = mpsse->bridge.clock;
	bool seen = false;
	uint64_t mark = send_sample_burst(pipe, pin, level, false, &seen);
	uint64_t deadline_ns = CLOCK_NEVER;

	do {
		uint64_t next_mark = send_sample_burst(pipe, pin, level, true, &seen);

		pipe_await_reply(pipe, mark);
		mark = next_mark;
		/* The time runs from when the work queued earlier is over. */
		deadline_ns = MIN(deadline_ns, clock_now_ns(clock) + timeout_ns);
	} while (!seen && clock_now_ns(clock) < deadline_ns && !bridge_failed(&mpsse->bridge));
	pipe_await_reply(pipe, mark);
	return seen;
}

static void await_edge(struct bridge *bridge, int pin, bool level, uint64_t timeout_ns, bool *seen)
{
	struct mpsse *mpsse = mpsse_of(bridge);

	if (pin == WAIT_PIN && mpsse->may_idle_clock &&
	    timeout_ns < clocks_ns(8 * MAX_COUNT, WAIT_CLOCK_HZ))
		await_edge_in_engine(mpsse, level, timeout_ns, seen);
	else if (await_edge_by_sampling(mpsse, pin, level, timeout_ns) && seen)
		*seen = true;
}

/* The clock goes first, because SDA falling under a high SCL would be a start. */
static void park_bus(struct bridge *bridge, enum bridge_bus bus)
{
	if (bus == BRIDGE_BUS_I2C)
		set_pins(bridge, MPSSE_CLOCK_PIN, 0);
	set_pins(bridge, MPSSE_BUS_PINS, 0);
	mpsse_of(bridge)->may_idle_clock = false;
}

/*
 * The engine has no mode 3. Both modes sample on the rising edge, so the clock rests high while the
 * chip is selected and released, and the shifts in between run as mode 0.
 */
static void spi_select(struct bridge *bridge, uint32_t mask, uint32_t levels)
{
	struct mpsse *mpsse = mpsse_of(bridge);
	const struct spi_target *target = &bridge->target;

	mpsse_use_bus(mpsse, BRIDGE_BUS_SPI, target->clock_hz);
	if (!bridge->is_selected && target->cs_pin != PIN_NONE)
		set_pins(bridge, MPSSE_BUS_PINS, target->mode == 3 ? MPSSE_CLOCK_PIN : 0);
	set_pins(bridge, mask | PIN_BIT(target->cs_pin), levels | chip_select_level(target, true));
	if ((mpsse->levels & MPSSE_CLOCK_PIN) || (~mpsse->outputs & MPSSE_BUS_PINS))
		set_pins(bridge, MPSSE_BUS_PINS, 0);
}

static void spi_write_bits(struct bridge *bridge, uint8_t value, unsigned int bits)
{
	struct mpsse *mpsse = mpsse_of(bridge);

	pipe_allow(&mpsse->pipe, clocks_ns(bits, mpsse->rate_hz));
	PIPE_PUT(&mpsse->pipe, MPSSE_WRITE_BITS, bits - 1, value);
	mpsse->unsure_pins |= MPSSE_DATA_OUT_PIN;
}

/* One bit for each masked pin, clocked by pin writes. The clock stays high. */
static void clock_by_pins(struct mpsse *mpsse, uint32_t mask, uint32_t levels, uint64_t half_ns)
{
	set_pins(&mpsse->bridge, mask | MPSSE_CLOCK_PIN, levels);
	mpsse_hold(mpsse, half_ns);
	set_pins(&mpsse->bridge, MPSSE_CLOCK_PIN, MPSSE_CLOCK_PIN);
	mpsse_hold(mpsse, half_ns);
}

/*
 * A chip whose select is tied low would take the clock's return to high for one more bit, so that
 * edge has to be the last bit's own.
 */
static void end_with_clock_high(struct mpsse *mpsse)
{
	uint8_t last;

	if (!pipe_take_back(&mpsse->pipe, &last))
		return;
	spi_write_bits(&mpsse->bridge, last, 7);
	clock_by_pins(mpsse, MPSSE_DATA_OUT_PIN, last & 1 ? MPSSE_DATA_OUT_PIN : 0,
		      clocks_ns(1, 2 * mpsse->rate_hz));
}

static void spi_deselect(struct bridge *bridge)
{
	struct mpsse *mpsse = mpsse_of(bridge);
	const struct spi_target *target = &bridge->target;
	bool has_select = target->cs_pin != PIN_NONE;

	if (target->mode == 3 && !has_select)
		end_with_clock_high(mpsse);
	set_pins(bridge, PIN_BIT(target->cs_pin) | MPSSE_DATA_OUT_PIN,
		 chip_select_level(target, false));
	if (target->mode == 3 && has_select)
		set_pins(bridge, MPSSE_CLOCK_PIN, MPSSE_CLOCK_PIN);
	mpsse->may_idle_clock = has_select;
}

static void spi_read(struct mpsse *mpsse, size_t bytes, uint64_t byte_ns)
{
	set_pins(&mpsse->bridge, MPSSE_DATA_OUT_PIN, 0);
	while (bytes > 0) {
		size_t count = MIN(bytes, MAX_COUNT);

		pipe_allow(&mpsse->pipe, count * byte_ns);
		PIPE_PUT(&mpsse->pipe, MPSSE_READ_BYTES, (uint8_t)(count - 1),
			 (uint8_t)((count - 1) >> 8));
		bytes -= count;
	}
}

static void spi_transfer(struct bridge *bridge, const uint8_t *write, uint8_t *read, size_t bytes)
{
	struct mpsse *mpsse = mpsse_of(bridge);
	uint64_t byte_ns = clocks_ns(8, mpsse->rate_hz);

	if (read)
		pipe_expect(&mpsse->pipe,
			    (struct reply){ .kind = REPLY_DATA, .bytes = bytes, .data = read });
	if (read && !write) {
		spi_read(mpsse, bytes, byte_ns);
		return;
	}
	pipe_shift(&mpsse->pipe, read ? MPSSE_EXCHANGE_BYTES : MPSSE_WRITE_BYTES, write, bytes,
		   byte_ns);
	mpsse->unsure_pins |= MPSSE_DATA_OUT_PIN;
}

static void spi_write_quad(struct bridge *bridge, const int lane_pins[3], const uint8_t *data,
			   size_t bytes)
{
	struct mpsse *mpsse = mpsse_of(bridge);
	uint64_t half_ns = clocks_ns(1, 2 * mpsse->rate_hz);
	uint32_t levels_before = mpsse->levels;
	uint32_t nibbles[16];

	for (unsigned int nibble = 0; nibble < ARRAY_LENGTH(nibbles); nibble++) {
		nibbles[nibble] = nibble & 1 ? MPSSE_DATA_OUT_PIN : 0;
		for (int lane = 0; lane < 3; lane++)
			nibbles[nibble] |= nibble & (2U << lane) ? PIN_BIT(lane_pins[lane]) : 0;
	}
	for (size_t i = 0; i < bytes && !bridge_failed(bridge); i++) {
		clock_by_pins(mpsse, nibbles[15], nibbles[data[i] >> 4], half_ns);
		clock_by_pins(mpsse, nibbles[15], nibbles[data[i] & 15], half_ns);
	}
	set_pins(bridge, nibbles[15] | MPSSE_CLOCK_PIN, levels_before);
}

static void keep_together(struct bridge *bridge)
{
	pipe_keep_together(&mpsse_of(bridge)->pipe);
}

static void send_fence(struct bridge *bridge, uint64_t fence)
{
	pipe_fence(&mpsse_of(bridge)->pipe, fence);
}

static void await_fence(struct bridge *bridge, uint64_t fence)
{
	pipe_await_fence(&mpsse_of(bridge)->pipe, fence);
}

static const struct bridge_ops mpsse_ops = {
	.state_bytes = sizeof(struct mpsse),
	.start = start,
	.set_pins = set_pins,
	.read_pins = read_pins,
	.await_edge = await_edge,
	.park_bus = park_bus,
	.spi_select = spi_select,
	.spi_deselect = spi_deselect,
	.spi_transfer = spi_transfer,
	.spi_write_bits = spi_write_bits,
	.spi_write_quad = spi_write_quad,
	.i2c_transfer = mpsse_i2c_transfer,
	.keep_together = keep_together,
	.fence = send_fence,
	.wait = await_fence,
};

#define FREE (BRIDGE_PIN_OUTPUT | BRIDGE_PIN_INPUT | BRIDGE_PIN_CHIP_SELECT | BRIDGE_PIN_PULLED_UP)
/* Until it is opened the chip is a UART, and these are the UART's outputs. */
#define UART (FREE | BRIDGE_PIN_DRIVEN_AT_PLUG_IN)

/* clang-format off */
#define LOW_PINS \
	{ "AD0", UART, "sck", "scl", NULL }, \
	{ "AD1", FREE, "mosi", "sda", NULL }, \
	{ "AD2", UART, "miso", "sda", NULL }, \
	{ "AD3", FREE, NULL, NULL, "cs" }, \
	{ "AD4", UART, NULL, NULL, "dc" }, \
	{ "AD5", FREE, NULL, NULL, "te" }, \
	{ "AD6", FREE, NULL, NULL, "reset" }, \
	{ "AD7", FREE, NULL, NULL, NULL }
#define HIGH_PIN(name, flags) { name, flags, NULL, NULL, NULL }

static const struct bridge_pin ft232h_pins[] = {
	LOW_PINS,
	HIGH_PIN("AC0", FREE), HIGH_PIN("AC1", FREE), HIGH_PIN("AC2", FREE), HIGH_PIN("AC3", FREE),
	HIGH_PIN("AC4", FREE), HIGH_PIN("AC5", FREE), HIGH_PIN("AC6", FREE), HIGH_PIN("AC7", FREE),
};

static const struct bridge_pin ft2232h_pins[] = {
	LOW_PINS,
	HIGH_PIN("AC0", UART), HIGH_PIN("AC1", FREE), HIGH_PIN("AC2", FREE), HIGH_PIN("AC3", UART),
	HIGH_PIN("AC4", UART), HIGH_PIN("AC5", FREE), HIGH_PIN("AC6", FREE), HIGH_PIN("AC7", FREE),
};

static const struct bridge_pin ft4232h_pins[] = { LOW_PINS };

#define MPSSE_DRIVER(chip, product, release, channels, chip_costs) { \
	.name = #chip, \
	.ids = &(const struct usb_id){ 0x0403, product, release, 0 }, \
	.id_count = 1, \
	.is_ftdi = true, \
	.channel_count = (channels), \
	.abilities = BRIDGE_SPI | BRIDGE_I2C | BRIDGE_SPI_MODE_3 | BRIDGE_SPI_BITS | \
		     BRIDGE_SPI_QUAD | BRIDGE_TOGETHER, \
	.logic_millivolts = 3300, \
	.pins = chip##_pins, \
	.pin_count = ARRAY_LENGTH(chip##_pins), \
	.rate_hz = mpsse_rate_hz, \
	.costs = (chip_costs), \
	.ops = &mpsse_ops, \
}
/* clang-format on */

const struct bridge_driver ft232h_driver =
	MPSSE_DRIVER(ft232h, 0x6014, 0x0900, 1, open_drain_costs);
const struct bridge_driver ft2232h_driver =
	MPSSE_DRIVER(ft2232h, 0x6010, 0x0700, 2, push_pull_costs);
const struct bridge_driver ft4232h_driver =
	MPSSE_DRIVER(ft4232h, 0x6011, 0x0800, 2, push_pull_costs);
