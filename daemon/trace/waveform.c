#include "trace/waveform.h"

#include <string.h>

#include "base/vcd.h"
#include "config/pin_names.h"

/* The longest command, in 9-bit words. */
#define MAX_BURST_BYTES ((size_t)STEP_MAX_BYTES * 9 / 8)
#define MAX_VCD_BYTES (16 << 20)
/* A viewer keeps a sample for each unit of time, however little happens. */
#define LONGEST_PAUSE_NS (2 * NS_PER_S)
#define COARSEST_UNIT_NS 100
#define PIN_WRITE_NS 200

/* Not every bridge has its bus lines among its pins, so they get signals of their own. */
enum line {
	LINE_SCK = VCD_MAX_SIGNALS - 4,
	LINE_MOSI,
	LINE_SCL,
	LINE_SDA,
};

struct operation {
	uint64_t queued_ns;
	uint32_t mask, levels;
	uint32_t clock_hz;
	uint16_t bits, read_bytes; /* of `data`: what is written, then what I2C reads */
	uint8_t kind;              /* enum bridge_event_kind */
	uint8_t address;
	int16_t lane_pins[3];
	bool clock_rests_high, unacknowledged;
	uint8_t data[];
};

struct pen {
	struct vcd *vcd;
	const struct bridge_driver *driver;
	uint64_t now_ns, skipped_ns;
	uint32_t levels;
};

void waveform_erase(struct waveform *waveform)
{
	record_buffer_erase(&waveform->operations);
	*waveform = (struct waveform){ .operations = waveform->operations };
}

static void describe_select(struct operation *operation, const struct spi_target *target,
			    bool selected)
{
	operation->mask |= PIN_BIT(target->cs_pin);
	if (selected == target->cs_inverted)
		operation->levels |= PIN_BIT(target->cs_pin);
}

static void describe(struct waveform *waveform, const struct bridge_event *event,
		     struct operation *operation)
{
	*operation = (struct operation){ .kind = event->kind,
					 .mask = event->mask,
					 .levels = event->levels,
					 .clock_hz = event->target->clock_hz,
					 .clock_rests_high = event->target->mode == 3 };
	if (event->kind == BRIDGE_EVENT_SELECT || event->kind == BRIDGE_EVENT_DESELECT) {
		describe_select(operation, event->target, event->kind == BRIDGE_EVENT_SELECT);
		waveform->burst_bits = 0;
	} else if (event->kind == BRIDGE_EVENT_PARK && event->bus == BRIDGE_BUS_SPI) {
		operation->mask = PIN_BIT(LINE_SCK) | PIN_BIT(LINE_MOSI);
	} else if (event->kind == BRIDGE_EVENT_I2C) {
		operation->clock_hz = event->i2c->clock_hz;
		operation->address = event->i2c->address;
		operation->bits =
			8 * MIN(event->i2c->head_bytes + event->i2c->write_bytes, MAX_BURST_BYTES);
		operation->read_bytes = MIN(event->i2c->read_bytes, MAX_BURST_BYTES);
	} else if (event->bits) {
		operation->bits = MIN(event->bits, 8 * MAX_BURST_BYTES - waveform->burst_bits);
		waveform->burst_bits += operation->bits;
	}
	for (size_t i = 0; event->lane_pins && i < ARRAY_LENGTH(operation->lane_pins); i++)
		operation->lane_pins[i] = event->lane_pins[i];
}

static uint8_t written_byte(const struct bridge_event *event, size_t index)
{
	const struct i2c_transfer *i2c = event->i2c;

	if (!i2c)
		return event->data ? event->data[index] : 0;
	return index < i2c->head_bytes ? i2c->head[index] : i2c->write[index - i2c->head_bytes];
}

void waveform_add(struct waveform *waveform, uint64_t now_ns, const struct bridge_event *event)
{
	struct operation operation, *kept;
	size_t bytes;

	describe(waveform, event, &operation);
	bytes = DIVIDE_ROUND_UP(operation.bits, 8);
	if (waveform->is_full || (event->bits && !operation.bits))
		return;
	kept = record_buffer_append(&waveform->operations,
				    sizeof(*kept) + bytes + operation.read_bytes);
	waveform->is_full = !kept;
	if (!kept)
		return;
	*kept = operation;
	kept->queued_ns = now_ns;
	for (size_t i = 0; i < bytes; i++)
		kept->data[i] = written_byte(event, i);
	memset(kept->data + bytes, 0xFF, operation.read_bytes);
}

void waveform_settle(struct waveform *waveform, bool acknowledged, const uint8_t *reply,
		     size_t reply_bytes)
{
	struct operation *operation;

	while ((operation =
			record_buffer_next(&waveform->operations, &waveform->unsettled_offset))) {
		operation->unacknowledged = !acknowledged;
		if (reply_bytes && operation->read_bytes == reply_bytes)
			memcpy(operation->data + operation->bits / 8, reply, reply_bytes);
	}
}

static void put(struct pen *pen, int line, bool high)
{
	pen->levels = high ? pen->levels | PIN_BIT(line) : pen->levels & ~PIN_BIT(line);
}

static void hold(struct pen *pen, uint64_t duration_ns)
{
	vcd_set(pen->vcd, pen->now_ns, pen->levels);
	pen->now_ns += duration_ns;
}

static void put_and_hold(struct pen *pen, int line, bool high, uint64_t duration_ns)
{
	put(pen, line, high);
	hold(pen, duration_ns);
}

/* Half a clock on SPI and a quarter on I2C; 0 for an operation without a clock. */
static uint64_t beat_ns(const struct bridge_driver *driver, const struct operation *operation)
{
	if (operation->kind == BRIDGE_EVENT_I2C)
		return NS_PER_S / 4 / driver->rate_hz(BRIDGE_BUS_I2C, operation->clock_hz);
	if (!operation->bits)
		return 0;
	return DIVIDE_ROUND_UP(NS_PER_S / 2, driver->rate_hz(BRIDGE_BUS_SPI, operation->clock_hz));
}

static bool bit_at(const uint8_t *data, size_t index)
{
	return data[index / 8] << index % 8 & 0x80;
}

static void draw_spi(struct pen *pen, const struct operation *operation)
{
	size_t lanes = operation->kind == BRIDGE_EVENT_SPI_QUAD ? 4 : 1;
	uint64_t half_ns = beat_ns(pen->driver, operation);

	for (size_t bit = 0; bit + lanes <= operation->bits; bit += lanes) {
		for (size_t lane = 0; lane < lanes; lane++)
			put(pen, lane ? operation->lane_pins[lane - 1] : LINE_MOSI,
			    bit_at(operation->data, bit + lanes - 1 - lane));
		put_and_hold(pen, LINE_SCK, false, half_ns);
		put_and_hold(pen, LINE_SCK, true, half_ns);
	}
	put_and_hold(pen, LINE_SCK, operation->clock_rests_high, PIN_WRITE_NS);
}

/* One clock. SDA changing while SCL is high makes it a start or a stop. */
static void draw_i2c_clock(struct pen *pen, bool before, bool after, uint64_t quarter_ns)
{
	put_and_hold(pen, LINE_SDA, before, quarter_ns);
	put_and_hold(pen, LINE_SCL, true, quarter_ns);
	put_and_hold(pen, LINE_SDA, after, quarter_ns);
	put_and_hold(pen, LINE_SCL, after && !before, quarter_ns);
}

static void draw_i2c_byte(struct pen *pen, uint8_t byte, bool acknowledged, uint64_t quarter_ns)
{
	for (size_t bit = 0; bit < 8; bit++)
		draw_i2c_clock(pen, bit_at(&byte, bit), bit_at(&byte, bit), quarter_ns);
	draw_i2c_clock(pen, !acknowledged, !acknowledged, quarter_ns);
}

static void draw_i2c(struct pen *pen, const struct operation *operation)
{
	uint64_t quarter_ns = beat_ns(pen->driver, operation);
	size_t written = operation->bits / 8, total = written + operation->read_bytes;
	bool acknowledged = !operation->unacknowledged;

	for (size_t i = 0; i == 0 || i < total; i++) {
		bool reads = i >= written && operation->read_bytes;

		if (i == 0 || i == written) {
			draw_i2c_clock(pen, true, false, quarter_ns);
			draw_i2c_byte(pen, operation->address << 1 | reads, acknowledged,
				      quarter_ns);
		}
		if (i < total)
			draw_i2c_byte(pen, operation->data[i], reads ? i + 1 < total : acknowledged,
				      quarter_ns);
	}
	draw_i2c_clock(pen, false, true, quarter_ns);
}

/* An operation starts when it was queued, or when the one before it is over. */
static void draw(struct pen *pen, const struct operation *operation)
{
	uint64_t start_ns = operation->queued_ns - pen->skipped_ns;

	if (start_ns > pen->now_ns + LONGEST_PAUSE_NS)
		pen->skipped_ns += start_ns - pen->now_ns - LONGEST_PAUSE_NS;
	pen->now_ns = MAX(pen->now_ns, operation->queued_ns - pen->skipped_ns);
	if (operation->kind == BRIDGE_EVENT_SELECT)
		put_and_hold(pen, LINE_SCK, operation->clock_rests_high, PIN_WRITE_NS);
	pen->levels = (pen->levels & ~operation->mask) | operation->levels;
	if (operation->kind == BRIDGE_EVENT_I2C)
		draw_i2c(pen, operation);
	else if (operation->bits)
		draw_spi(pen, operation);
	else
		hold(pen, PIN_WRITE_NS);
}

struct legend {
	const char *names[VCD_MAX_SIGNALS];
	struct pin_name pins[VCD_MAX_SIGNALS];
	unsigned int unit_ns;
};

static void name_bus(struct legend *legend, bool is_i2c)
{
	legend->names[is_i2c ? LINE_SCL : LINE_SCK] = is_i2c ? "scl" : "sck";
	legend->names[is_i2c ? LINE_SDA : LINE_MOSI] = is_i2c ? "sda" : "mosi";
}

static void make_legend(struct legend *legend, const struct waveform *waveform,
			const struct panel_config *config)
{
	const struct bridge_config *bridge = &config->bridge->bridge;
	const struct operation *operation;

	*legend = (struct legend){ .unit_ns = COARSEST_UNIT_NS };
	name_bus(legend, config->link.driver->bus == BRIDGE_BUS_I2C);
	for (size_t offset = 0; (operation = record_buffer_next(&waveform->operations, &offset));) {
		uint64_t beat = beat_ns(bridge->driver, operation);

		if (beat)
			name_bus(legend, operation->kind == BRIDGE_EVENT_I2C);
		while (beat && legend->unit_ns > beat)
			legend->unit_ns /= 10;
		for (int pin = 0; pin < (int)bridge->driver->pin_count; pin++) {
			if (legend->names[pin] || !(operation->mask & PIN_BIT(pin)))
				continue;
			legend->pins[pin] = pin_name(bridge, pin);
			legend->names[pin] = legend->pins[pin].text;
		}
	}
	for (int role = 0; role < LINK_PIN_COUNT; role++)
		if (link_output_pins(&config->link) & PIN_BIT(config->link.pins[role]))
			legend->names[config->link.pins[role]] = link_pin_names[role];
	for (size_t i = 0; i < config->signal_count; i++)
		if (config->signals[i].pin != PIN_NONE && config->signals[i].kind != SIGNAL_INPUT)
			legend->names[config->signals[i].pin] = config->signals[i].name;
}

json_t *waveform_json(const struct waveform *waveform, const struct panel_config *config)
{
	struct pen pen = {
		.driver = config->bridge->bridge.driver,
		.levels = waveform->first_levels | PIN_BIT(LINE_SCL) | PIN_BIT(LINE_SDA),
	};
	size_t offset = 0;
	const struct operation *operation = record_buffer_next(&waveform->operations, &offset);
	struct legend legend;
	json_t *result;

	make_legend(&legend, waveform, config);
	pen.vcd = vcd_new_in_units(legend.names, VCD_MAX_SIGNALS, legend.unit_ns, MAX_VCD_BYTES);
	if (!pen.vcd)
		return NULL;
	pen.skipped_ns = operation ? operation->queued_ns : 0;
	hold(&pen, NS_PER_US);
	for (; operation && !vcd_is_truncated(pen.vcd);
	     operation = record_buffer_next(&waveform->operations, &offset))
		draw(&pen, operation);
	result = json_pack("{s:s, s:b}", "vcd", vcd_finish(pen.vcd), "truncated",
			   waveform->is_full || vcd_is_truncated(pen.vcd));
	vcd_free(pen.vcd);
	return result;
}
