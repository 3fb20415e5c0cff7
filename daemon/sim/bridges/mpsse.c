/* An FTDI channel as USB sees it: vendor requests, bit modes and the OUT FIFO. */
#include "sim/bridges/mpsse.h"

#include <string.h>

#define DEFAULT_LATENCY_MS 16
#define REQUEST_IS_READ 0x80

enum request {
	REQUEST_RESET = 0x00,
	REQUEST_MODEM_LINES = 0x01,
	REQUEST_FLOW_CONTROL = 0x02,
	REQUEST_BAUD_RATE = 0x03,
	REQUEST_LINE_FORMAT = 0x04,
	REQUEST_MODEM_STATUS = 0x05,
	REQUEST_EVENT_CHARACTER = 0x06,
	REQUEST_ERROR_CHARACTER = 0x07,
	REQUEST_SET_LATENCY = 0x09,
	REQUEST_GET_LATENCY = 0x0A,
	REQUEST_BIT_MODE = 0x0B,
	REQUEST_READ_PINS = 0x0C,
	REQUEST_READ_EEPROM = 0x90,
	REQUEST_WRITE_EEPROM = 0x91,
	REQUEST_ERASE_EEPROM = 0x92,
};

enum {
	RESET_PORT,
	DROP_OUT_FIFO,
	DROP_IN_FIFO
};
enum {
	MODE_UART = 0x00,
	MODE_MPSSE = 0x02
};

static void become_uart(struct sim_board *board, bool by_host)
{
	uint32_t outputs = mpsse_variant(board)->uart_outputs;

	sim_pins_drive(board, outputs, outputs, by_host);
}

static void power_on(struct sim_board *board)
{
	struct sim_mpsse *chip = board->chip_state;

	chip->latency_ms = DEFAULT_LATENCY_MS;
	chip->last_in_packet_ns = board->wire_ns;
	become_uart(board, false);
}

static uint64_t *next_packet_slot(struct sim_board *board)
{
	struct sim_mpsse *chip = board->chip_state;
	size_t slot_count = mpsse_variant(board)->fifo_bytes / SIM_MAX_PACKET_BYTES;

	return &chip->drained_ns[chip->packet_count % slot_count];
}

/* Lets a blocked engine try again. */
static void resume(struct sim_board *board, uint64_t time_ns)
{
	struct sim_mpsse *chip = board->chip_state;
	size_t used;

	if (!chip->engine.blocked)
		return;
	*next_packet_slot(board) = board->wire_ns = MAX(board->wire_ns, time_ns);
	used = sim_mpsse_run(board, chip->out_fifo, chip->out_bytes);
	chip->out_bytes -= used;
	memmove(chip->out_fifo, chip->out_fifo + used, chip->out_bytes);
}

static void inputs_changed(struct sim_board *board)
{
	resume(board, board->wire_ns);
}

static bool take_packet(struct sim_board *board, const uint8_t *packet, size_t bytes,
			uint64_t *time_ns)
{
	struct sim_mpsse *chip = board->chip_state;
	uint64_t *slot = next_packet_slot(board);
	size_t used = 0;

	/* A UART sends the bytes out on ADBUS0, where a part that is not selected ignores them. */
	if (!chip->enabled)
		return true;
	if (chip->out_bytes + bytes > mpsse_variant(board)->fifo_bytes)
		return false;
	*time_ns = MAX(*time_ns, *slot);
	if (!chip->engine.blocked) {
		board->wire_ns = MAX(board->wire_ns, *time_ns);
		used = sim_mpsse_run(board, packet, bytes);
	}
	memcpy(chip->out_fifo + chip->out_bytes, packet + used, bytes - used);
	chip->out_bytes += bytes - used;
	*slot = board->wire_ns;
	chip->packet_count++;
	return true;
}

static size_t give_packet(struct sim_board *board, uint8_t *packet, uint64_t time_ns)
{
	size_t bytes = sim_mpsse_fill_packet(board, packet, time_ns);

	resume(board, time_ns);
	return bytes;
}

static void stream_broken(struct sim_board *board)
{
	struct mpsse_engine *engine = mpsse_engine(board);

	if (engine->command_bytes > 0)
		engine->orphaned = engine->resyncing = true;
}

static void desync(struct sim_board *board)
{
	static const uint8_t longest_write[] = { MPSSE_WRITE | MPSSE_OUT_ON_FALLING, 0xFF, 0xFF };
	struct sim_mpsse *chip = board->chip_state;

	if (chip->enabled && chip->engine.command_bytes == 0)
		sim_mpsse_run(board, longest_write, sizeof(longest_write));
	stream_broken(board);
}

/* None of these clears a half-received command. */
static void reset(struct sim_board *board, unsigned int what)
{
	struct sim_mpsse *chip = board->chip_state;

	if (what != DROP_IN_FIFO) {
		chip->out_bytes = 0;
		stream_broken(board);
	}
	if (what != DROP_OUT_FIFO) {
		chip->in_bytes = 0;
		chip->awaits_flush = false;
		resume(board, board->wire_ns);
	}
}

static int set_bit_mode(struct sim_board *board, unsigned int mode)
{
	struct sim_mpsse *chip = board->chip_state;
	/* For an engine that is out of step or hangs, there is no other way back. */
	bool is_forced = chip->engine.resyncing || chip->engine.blocked || board->faults.dead;

	if (mode != MODE_UART && mode != MODE_MPSSE)
		return -1;
	if (chip->enabled == (mode == MODE_MPSSE))
		return 0;
	if (chip->out_bytes > 0)
		sim_board_violation(board, "uart-garbage",
				    "bit mode 00 sends %zu queued bytes out on ADBUS0; "
				    "drop the OUT FIFO first",
				    chip->out_bytes);
	chip->out_bytes = 0;
	chip->engine = (struct mpsse_engine){ 0 };
	chip->enabled = mode == MODE_MPSSE;
	board->i2c.clock_hz = sim_mpsse_clock_hz(&chip->engine);
	if (chip->enabled)
		sim_mpsse_drive_pins(board, false);
	else
		become_uart(board, !is_forced);
	return 0;
}

static int read_request(struct sim_board *board, const struct sim_setup *setup, uint8_t *data)
{
	const struct sim_mpsse *chip = board->chip_state;
	uint8_t answer[2] = { 0xFF, 0xFF }; /* a blank EEPROM */
	size_t bytes = 1;

	if (setup->request == REQUEST_GET_LATENCY)
		answer[0] = chip->latency_ms;
	else if (setup->request == REQUEST_READ_PINS)
		answer[0] = sim_pins_read(board, 0xFF, NULL);
	else if (setup->request == REQUEST_MODEM_STATUS || setup->request == REQUEST_READ_EEPROM)
		bytes = 2;
	else
		return -1;
	if (setup->request == REQUEST_MODEM_STATUS)
		sim_mpsse_modem_status(board, board->wire_ns, answer);
	bytes = MIN(bytes, setup->length);
	memcpy(data, answer, bytes);
	return (int)bytes;
}

static int control(struct sim_board *board, const struct sim_setup *setup, uint8_t *data)
{
	struct sim_mpsse *chip = board->chip_state;

	if (setup->request_type & REQUEST_IS_READ)
		return read_request(board, setup, data);
	switch (setup->request) {
	case REQUEST_RESET:
		reset(board, setup->value);
		return 0;
	case REQUEST_SET_LATENCY:
		chip->latency_ms = MAX(setup->value & 0xFF, 1);
		return 0;
	case REQUEST_BIT_MODE:
		return set_bit_mode(board, setup->value >> 8);
	case REQUEST_WRITE_EEPROM:
	case REQUEST_ERASE_EEPROM:
		sim_board_violation(board, "permanent-write", "request %02X alters the EEPROM",
				    setup->request);
		return 0;
	case REQUEST_MODEM_LINES:
	case REQUEST_FLOW_CONTROL:
	case REQUEST_BAUD_RATE:
	case REQUEST_LINE_FORMAT:
	case REQUEST_EVENT_CHARACTER:
	case REQUEST_ERROR_CHARACTER:
		return 0;
	default:
		return -1;
	}
}

static const struct sim_chip_ops ops = {
	.state_bytes = sizeof(struct sim_mpsse),
	.power_on = power_on,
	.take_packet = take_packet,
	.packet_due_ns = sim_mpsse_packet_due_ns,
	.give_packet = give_packet,
	.control = control,
	.inputs_changed = inputs_changed,
	.stream_broken = stream_broken,
	.desync = desync,
};

/* The FT4232H has only the last eight. */
static const struct sim_pin_name pins[] = {
	{ "AC0", 8 },  { "AC1", 9 },  { "AC2", 10 }, { "AC3", 11 }, { "AC4", 12 }, { "AC5", 13 },
	{ "AC6", 14 }, { "AC7", 15 }, { "AD0", 0 },  { "AD1", 1 },  { "AD2", 2 },  { "AD3", 3 },
	{ "AD4", 4 },  { "AD5", 5 },  { "AD6", 6 },  { "AD7", 7 },  { NULL, 0 },
};

#define FTDI_USB(product_id, release, name, interfaces)                                   \
	{                                                                                 \
		{ 0x0403, product_id, release, 0 }, "FTDI", name, interfaces, 0x02, 0x81, \
			SIM_MAX_PACKET_BYTES, false                                       \
	}
#define FTDI_BUS                                                                \
	{                                                                       \
		.sck = 0, .mosi = 1, .miso = 2, .scl = 0, .sda = 1, .sda_in = 2 \
	}

/* As a UART, each drives TXD, RTS# and DTR# (ADBUS0, 2, 4); the FT2232H also ACBUS0, 3, 4. */
const struct sim_chip sim_ft232h = {
	.name = "ft232h",
	.usb = FTDI_USB(0x6014, 0x0900, "Single RS232-HS", 1),
	.channel_count = 1,
	.pins = pins,
	.bus = FTDI_BUS,
	.ops = &ops,
	.variant = &(const struct mpsse_variant){ 1024, 0xFFFF, 0x0015, true },
};

const struct sim_chip sim_ft2232h = {
	.name = "ft2232h",
	.usb = FTDI_USB(0x6010, 0x0700, "Dual RS232-HS", 2),
	.channel_count = 2,
	.pins = pins,
	.bus = FTDI_BUS,
	.ops = &ops,
	.variant = &(const struct mpsse_variant){ 4096, 0xFFFF, 0x1915, false },
};

const struct sim_chip sim_ft4232h = {
	.name = "ft4232h",
	.usb = FTDI_USB(0x6011, 0x0800, "Quad RS232-HS", 4),
	.channel_count = 2,
	.pins = pins + 8,
	.bus = FTDI_BUS,
	.ops = &ops,
	.variant = &(const struct mpsse_variant){ 2048, 0x00FF, 0x0015, false },
};
