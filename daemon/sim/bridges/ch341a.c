/* The WCH CH341A: full speed, one command in each 32-byte packet. */
#include "sim/bridges/packets.h"
#include "sim/bridges/wch_i2c.h"

#define PACKET_BYTES 32
#define MAX_UNREAD_PACKETS 2
/* A packet with its token and handshake, at 12 Mbit/s. */
#define PACKET_NS (35 * NS_PER_US)
#define PIN_STEP_NS 750
/* It is fixed, but not specified; this is the highest that users have reported. */
#define SPI_HZ 1700000
/* D6 and D7 are inputs only. */
#define OUTPUT_PINS 0x3F

enum command {
	SPI_STREAM = 0xA8,
	PIN_STREAM = 0xAB,
};

enum pin_step {
	STEP_READ = 0x00,
	STEP_END = 0x20,
	STEP_DIRECTIONS = 0x40,
	STEP_LEVELS = 0x80,
};

struct ch341a {
	struct sim_packets packets;
	uint8_t levels, outputs;
};

static void power_on(struct sim_board *board)
{
	board->i2c.clock_hz = WCH_I2C_DEFAULT_HZ;
}

static void run_spi(struct sim_board *board, const uint8_t *data, size_t bytes)
{
	const struct ch341a *chip = board->chip_state;
	uint8_t mosi[PACKET_BYTES], miso[PACKET_BYTES];
	struct sim_spi_run run = { bytes * 8, SPI_HZ, bytes * 8 * PS_PER_S / SPI_HZ,
				   mosi,      miso,   NULL };

	if (chip->levels & sim_pin_bit(board->chip->bus.sck))
		run.flaw = "the CH341A shifts in mode 0 only: D3 must rest low";
	board->counters.opcodes++;
	/* The chip shifts the lowest bit first. */
	sim_spi_reverse_bits(mosi, data, bytes);
	sim_spi_transfer(board, &run);
	sim_spi_reverse_bits(miso, miso, bytes);
	sim_packets_reply(board, miso, bytes, board->wire_ns);
}

static void run_pin_steps(struct sim_board *board, const uint8_t *steps, size_t count)
{
	struct ch341a *chip = board->chip_state;
	uint8_t reply[PACKET_BYTES];
	size_t reply_bytes = 0;

	for (size_t i = 0; i < count && steps[i] != STEP_END; i++) {
		uint8_t kind = steps[i] & ~OUTPUT_PINS;

		board->wire_ns += PIN_STEP_NS;
		if (steps[i] == STEP_READ) {
			reply[reply_bytes++] = sim_pins_read(board, 0xFF, NULL);
		} else if (kind == STEP_LEVELS || kind == STEP_DIRECTIONS) {
			*(kind == STEP_LEVELS ? &chip->levels : &chip->outputs) =
				steps[i] & OUTPUT_PINS;
			board->counters.opcodes++;
			sim_pins_change(board, OUTPUT_PINS, chip->outputs, chip->levels, true);
		} else {
			sim_board_violation(board, "bad-command", "%02X is not a pin step",
					    steps[i]);
		}
	}
	if (reply_bytes > 0)
		sim_packets_reply(board, reply, reply_bytes, board->wire_ns);
}

static bool take_packet(struct sim_board *board, const uint8_t *packet, size_t bytes,
			uint64_t *time_ns)
{
	if (!sim_packets_admit(board, MAX_UNREAD_PACKETS, time_ns))
		return false;
	board->wire_ns += PACKET_NS;
	if (packet[0] == SPI_STREAM && bytes > 1)
		run_spi(board, packet + 1, bytes - 1);
	else if (packet[0] == PIN_STREAM)
		run_pin_steps(board, packet + 1, bytes - 1);
	else if (packet[0] == WCH_I2C_STREAM)
		sim_wch_i2c_run(board, WCH_CH341A, packet, bytes);
	else
		sim_board_violation(board, "bad-command",
				    "a packet of %zu bytes that starts with %02X is no command",
				    bytes, packet[0]);
	return true;
}

static const struct sim_chip_ops ops = {
	.state_bytes = sizeof(struct ch341a),
	.power_on = power_on,
	.take_packet = take_packet,
	.packet_due_ns = sim_packets_due_ns,
	.give_packet = sim_packets_give,
};

static const struct sim_pin_name pins[] = {
	{ "D0", 0 }, { "D1", 1 }, { "D2", 2 },  { "D3", 3 },  { "D4", 4 }, { "D5", 5 },
	{ "D6", 6 }, { "D7", 7 }, { "SCL", 8 }, { "SDA", 9 }, { NULL, 0 },
};

const struct sim_chip sim_ch341a = {
	.name = "ch341a",
	.usb = { { 0x1A86, 0x5512, 0x0304, 0 },
		 "WCH",
		 "CH341A",
		 1,
		 0x02,
		 0x82,
		 PACKET_BYTES,
		 false },
	.channel_count = 1,
	.pins = pins,
	.bus = { .sck = 3, .mosi = 5, .miso = 7, .scl = 8, .sda = 9, .sda_in = SIM_NO_PIN },
	.ops = &ops,
};
