/* The WCH CH347F, and the CH347T in mode 1: high speed, one framed command in each transfer. */
#include <string.h>

#include "sim/bridges/packets.h"
#include "sim/bridges/wch_i2c.h"

#define HEADER_BYTES 3
#define MAX_FRAME_PAYLOAD 507
#define MAX_WRITE_PAYLOAD 4096
#define SETUP_BYTES 26
#define GPIO_COUNT 8
#define SELECT_BYTES 5 /* for each chip select */

enum command {
	SET_SPI = 0xC0,
	SELECT = 0xC1,
	EXCHANGE = 0xC2,
	READ = 0xC3,
	WRITE = 0xC4,
	GET_INFO = 0xCA,
	GPIO = 0xCC,
	SET_CLOCK_FAMILY = 0xE1,
	SET_FUNCTIONS = 0xE2,
};

/* Offsets in the payload of SET_SPI. */
enum setup_field {
	SETUP_CPOL = 6,
	SETUP_CPHA = 8,
	SETUP_DIVIDER = 12,
	SETUP_BIT_ORDER = 14,
	SETUP_FILLER = 20,
	SETUP_CS_POLARITY = 21,
};

struct variant {
	bool is_f;
	int cs_pins[2];
	uint8_t free_gpios;
};

struct ch347 {
	struct sim_packets packets;
	uint8_t setup[SETUP_BYTES];
	uint32_t base_hz;
	bool spi_ready, i2c_used, cs1_on, i2c_on;
	size_t write_left, read_left;
	/* No source says that a write's reply, or a GPIO command, waits for the write's end. */
	uint64_t write_started_ns, write_ends_ns;
};

static const struct variant *variant_of(const struct sim_board *board)
{
	return board->chip->variant;
}

static void power_on(struct sim_board *board)
{
	struct ch347 *chip = board->chip_state;

	chip->base_hz = 60000000;
	chip->cs1_on = chip->i2c_on = !variant_of(board)->is_f;
	board->i2c.clock_hz = WCH_I2C_DEFAULT_HZ;
}

static void reply(struct sim_board *board, uint8_t command, const uint8_t *payload, size_t bytes,
		  uint64_t ready_ns)
{
	uint8_t frame[SIM_MAX_PACKET_BYTES] = { command, bytes & 0xFF, bytes >> 8 };

	memcpy(frame + HEADER_BYTES, payload, bytes);
	sim_packets_reply(board, frame, HEADER_BYTES + bytes, ready_ns);
}

static void reply_good(struct sim_board *board, uint8_t command, uint64_t ready_ns)
{
	reply(board, command, &(const uint8_t){ 0 }, 1, ready_ns);
}

static void shift(struct sim_board *board, const uint8_t *mosi, uint8_t *miso, size_t bytes)
{
	const struct ch347 *chip = board->chip_state;
	uint32_t clock_hz = chip->base_hz >> (chip->setup[SETUP_DIVIDER] / 8 % 8);
	bool lsb_first = chip->setup[SETUP_BIT_ORDER] & 0x80;
	uint8_t reversed[SIM_MAX_PACKET_BYTES];
	struct sim_spi_run run = { bytes * 8, clock_hz, bytes * 8 * PS_PER_S / clock_hz,
				   mosi,      miso,     NULL };

	if (!chip->spi_ready)
		sim_board_violation(board, "not-set-up", "SPI is used before its set-up (C0)");
	if (!chip->setup[SETUP_CPOL] != !chip->setup[SETUP_CPHA])
		run.flaw = "modes 1 and 2 change data on the rising edge, where it is sampled";
	if (lsb_first) {
		sim_spi_reverse_bits(reversed, mosi, bytes);
		run.mosi = reversed;
	}
	sim_spi_transfer(board, &run);
	if (lsb_first && miso)
		sim_spi_reverse_bits(miso, miso, bytes);
}

static void continue_write(struct sim_board *board, const uint8_t *data, size_t bytes)
{
	struct ch347 *chip = board->chip_state;

	chip->write_started_ns = board->wire_ns;
	if (bytes > 0)
		shift(board, data, NULL, bytes);
	chip->write_ends_ns = board->wire_ns;
	chip->write_left -= bytes;
	if (bytes > 0 && chip->write_left == 0)
		reply_good(board, WRITE, chip->write_started_ns);
}

static void continue_read(struct sim_board *board)
{
	struct ch347 *chip = board->chip_state;
	uint8_t filler[MAX_FRAME_PAYLOAD], miso[MAX_FRAME_PAYLOAD];

	memset(filler, chip->setup[SETUP_FILLER], sizeof(filler));
	while (chip->read_left > 0 && chip->packets.count < SIM_MAX_UNREAD_PACKETS) {
		size_t bytes = MIN(chip->read_left, MAX_FRAME_PAYLOAD);

		shift(board, filler, miso, bytes);
		reply(board, READ, miso, bytes, board->wire_ns);
		chip->read_left -= bytes;
	}
}

static void drive_select(struct sim_board *board, int index, bool asserted, bool by_host)
{
	const struct ch347 *chip = board->chip_state;
	bool active_high = chip->setup[SETUP_CS_POLARITY] & 0x80 >> index;

	if (index == 0 || chip->cs1_on)
		sim_pins_change(board, sim_pin_bit(variant_of(board)->cs_pins[index]), UINT32_MAX,
				asserted == active_high ? UINT32_MAX : 0, by_host);
}

static void set_spi(struct sim_board *board, const uint8_t *payload)
{
	struct ch347 *chip = board->chip_state;
	uint32_t sck = sim_pin_bit(board->chip->bus.sck);

	memcpy(chip->setup, payload, SETUP_BYTES);
	sim_pins_change(board, sck | sim_pin_bit(board->chip->bus.mosi), UINT32_MAX,
			chip->setup[SETUP_CPOL] ? sck : 0, chip->spi_ready);
	/* The chip selects come up released, and no host can prevent it. */
	for (int i = 0; i < 2 && !chip->spi_ready; i++)
		drive_select(board, i, false, false);
	chip->spi_ready = true;
	reply_good(board, SET_SPI, board->wire_ns);
}

static void select_chips(struct sim_board *board, const uint8_t *payload)
{
	const struct ch347 *chip = board->chip_state;

	for (int i = 0; i < 2; i++, payload += SELECT_BYTES) {
		bool asserted = !(payload[0] & 0x40);
		const uint8_t *delay_us = payload + (asserted ? 1 : 3);

		if (!(payload[0] & 0x80))
			continue;
		if (i == 1 && !chip->cs1_on)
			sim_board_violation(board, "not-set-up",
					    "CS1 is used before E2 turns it on");
		drive_select(board, i, asserted, true);
		board->wire_ns += (delay_us[0] | delay_us[1] << 8) * NS_PER_US;
	}
}

static void set_gpios(struct sim_board *board, const uint8_t *payload, uint64_t arrival_ns)
{
	const struct ch347 *chip = board->chip_state;
	uint32_t named = 0, outputs = 0, high = 0, levels, before = board->pins.levels;
	uint8_t states[GPIO_COUNT];

	for (int i = 0; i < GPIO_COUNT; i++) {
		named |= (uint32_t)((payload[i] & 0xC0) == 0xC0) << i;
		outputs |= (uint32_t)((payload[i] & 0x30) == 0x30) << i;
		high |= (uint32_t)(payload[i] >> 3 & 1) << i;
	}
	if (named & ~variant_of(board)->free_gpios)
		sim_board_violation(board, "pin-taken",
				    "only GPIO4, GPIO6 and GPIO7 of a CH347T are free");
	sim_pins_change(board, named & variant_of(board)->free_gpios, outputs, high, true);
	if (board->pins.levels != before &&
	    MAX(arrival_ns, chip->write_started_ns) < chip->write_ends_ns)
		sim_board_violation(board, "gpio-during-shift",
				    "a GPIO changes while the SPI write before it may still be "
				    "under way");
	levels = sim_pins_read(board, 0xFF, NULL);
	for (int i = 0; i < GPIO_COUNT; i++)
		states[i] = (board->pins.driven >> i & 1) << 7 | (levels >> i & 1) << 6;
	reply(board, GPIO, states, sizeof(states), board->wire_ns);
}

static bool set_clock_family(struct sim_board *board, uint8_t family)
{
	static const uint32_t bases_mhz[] = { 0, 28, 0, 48, 60, 72 };
	struct ch347 *chip = board->chip_state;

	if (family >= ARRAY_LENGTH(bases_mhz) || bases_mhz[family] == 0)
		return false;
	chip->base_hz = bases_mhz[family] * 1000000;
	reply_good(board, SET_CLOCK_FAMILY, board->wire_ns);
	return true;
}

/* Returns false for a command that the chip lacks, or one of the wrong length. */
static bool run_frame(struct sim_board *board, uint8_t command, const uint8_t *payload,
		      size_t bytes, uint64_t arrival_ns)
{
	struct ch347 *chip = board->chip_state;
	uint16_t release = board->chip->usb.id.release;
	bool is_f = variant_of(board)->is_f;
	uint8_t miso[MAX_FRAME_PAYLOAD];

	if (command == GPIO && bytes == GPIO_COUNT) {
		set_gpios(board, payload, arrival_ns);
	} else if (command == SELECT && bytes == 2 * SELECT_BYTES) {
		select_chips(board, payload);
	} else if (command == EXCHANGE && bytes >= 1 && bytes <= MAX_FRAME_PAYLOAD) {
		shift(board, payload, miso, bytes);
		reply(board, EXCHANGE, miso, bytes, board->wire_ns);
	} else if (command == READ && bytes == 4) {
		for (size_t i = bytes; i-- > 0;)
			chip->read_left = chip->read_left << 8 | payload[i];
		continue_read(board);
	} else if (command == SET_SPI && bytes == SETUP_BYTES) {
		set_spi(board, payload);
	} else if (command == GET_INFO && bytes == 1 && payload[0] == 1) {
		reply(board, GET_INFO, chip->setup, SETUP_BYTES, board->wire_ns);
	} else if (command == GET_INFO && bytes == 1 && payload[0] == 0) {
		reply(board, GET_INFO, (const uint8_t[]){ release & 0xFF, release >> 8, 0, 0 }, 4,
		      board->wire_ns);
	} else if (command == SET_FUNCTIONS && bytes == 8 && is_f) {
		chip->cs1_on |= payload[0] == 0x81;
		chip->i2c_on |= payload[2] == 0x81 && payload[3] == 0x81;
		reply_good(board, SET_FUNCTIONS, board->wire_ns);
	} else {
		/* The T model has firmware older than 0341, which brought the clock families. */
		return command == SET_CLOCK_FAMILY && bytes == 1 && is_f &&
		       set_clock_family(board, payload[0]);
	}
	/* Programs that write flash chips rely on these coming after the write. */
	if (command == SELECT || command == EXCHANGE || command == READ)
		chip->write_ends_ns = 0;
	return true;
}

static void run_i2c(struct sim_board *board, const uint8_t *packet, size_t bytes)
{
	struct ch347 *chip = board->chip_state;

	if (!chip->i2c_on)
		sim_board_violation(board, "not-set-up", "I2C is used before E2 turns it on");
	else if (chip->spi_ready && !chip->i2c_used)
		sim_board_violation(board, "not-set-up", "I2C must be set up before SPI");
	chip->i2c_used = true;
	sim_wch_i2c_run(board, WCH_CH347, packet, bytes);
}

static void run_packet(struct sim_board *board, const uint8_t *packet, size_t bytes,
		       uint64_t arrival_ns)
{
	struct ch347 *chip = board->chip_state;
	size_t stated = bytes < HEADER_BYTES ? SIZE_MAX : (size_t)(packet[1] | packet[2] << 8);
	size_t present = bytes - MIN(bytes, HEADER_BYTES);

	board->counters.opcodes++;
	if (present > stated) {
		sim_board_violation(board, "packed-commands",
				    "%zu bytes follow command %02X; the chip takes one command in "
				    "a transfer",
				    present - stated, packet[0]);
		present = stated;
	}
	if (packet[0] == WRITE && stated <= MAX_WRITE_PAYLOAD) {
		chip->write_left = stated;
		continue_write(board, packet + HEADER_BYTES, present);
	} else if (present < stated ||
		   !run_frame(board, packet[0], packet + HEADER_BYTES, stated, arrival_ns)) {
		sim_board_violation(board, "bad-command", "the %s has no command %02X of %zu bytes",
				    board->chip->name, packet[0], bytes);
	}
}

static bool take_packet(struct sim_board *board, const uint8_t *packet, size_t bytes,
			uint64_t *time_ns)
{
	struct ch347 *chip = board->chip_state;

	/* An unfinished read keeps the replies full, so it holds this back too. */
	if (!sim_packets_admit(board, SIM_MAX_UNREAD_PACKETS, time_ns))
		return false;
	if (chip->write_left > 0)
		continue_write(board, packet, MIN(bytes, chip->write_left));
	else if (packet[0] == WCH_I2C_STREAM)
		run_i2c(board, packet, bytes);
	else
		run_packet(board, packet, bytes, *time_ns);
	return true;
}

static size_t give_packet(struct sim_board *board, uint8_t *packet, uint64_t time_ns)
{
	const struct ch347 *chip = board->chip_state;
	size_t bytes = sim_packets_give(board, packet, time_ns);

	if (chip->read_left > 0) {
		board->wire_ns = MAX(board->wire_ns, time_ns);
		continue_read(board);
	}
	return bytes;
}

static const struct sim_chip_ops ops = {
	.state_bytes = sizeof(struct ch347),
	.power_on = power_on,
	.take_packet = take_packet,
	.packet_due_ns = sim_packets_due_ns,
	.give_packet = give_packet,
};

static const struct sim_pin_name f_pins[] = {
	{ "GPIO0", 0 }, { "GPIO1", 1 }, { "GPIO2", 2 }, { "GPIO3", 3 },
	{ "GPIO4", 4 }, { "GPIO5", 5 }, { "GPIO6", 6 }, { "GPIO7", 7 },
	{ "SCK", 8 },   { "MOSI", 9 },  { "MISO", 10 }, { "CS0", 11 },
	{ "CS1", 12 },  { "SCL", 13 },  { "SDA", 14 },  { NULL, 0 },
};

/* Five of the T's GPIOs are its bus pins. */
static const struct sim_pin_name t_pins[] = {
	{ "SCK", 0 },   { "MISO", 1 },  { "CS0", 2 },   { "SCL", 3 },
	{ "GPIO4", 4 }, { "CS1", 5 },   { "GPIO6", 6 }, { "GPIO7", 7 },
	{ "MOSI", 8 },  { "SDA", 9 },   { "GPIO0", 0 }, { "GPIO1", 1 },
	{ "GPIO2", 2 }, { "GPIO3", 3 }, { "GPIO5", 5 }, { NULL, 0 },
};

const struct sim_chip sim_ch347f = {
	.name = "ch347",
	.usb = { { 0x1A86, 0x55DE, 0x0101, 4 },
		 "WCH",
		 "CH347F",
		 5,
		 0x06,
		 0x86,
		 SIM_MAX_PACKET_BYTES,
		 false },
	.channel_count = 1,
	.pins = f_pins,
	.bus = { .sck = 8, .mosi = 9, .miso = 10, .scl = 13, .sda = 14, .sda_in = SIM_NO_PIN },
	.ops = &ops,
	.variant = &(const struct variant){ true, { 11, 12 }, 0xFF },
};

const struct sim_chip sim_ch347t = {
	.name = "ch347t",
	.usb = { { 0x1A86, 0x55DB, 0x0241, 2 },
		 "WCH",
		 "CH347T",
		 3,
		 0x06,
		 0x86,
		 SIM_MAX_PACKET_BYTES,
		 false },
	.channel_count = 1,
	.pins = t_pins,
	.bus = { .sck = 0, .mosi = 8, .miso = 1, .scl = 3, .sda = 9, .sda_in = SIM_NO_PIN },
	.ops = &ops,
	.variant = &(const struct variant){ false, { 2, 5 }, 0xD0 },
};
