/* The Microchip MCP2221A: 64-byte HID reports, and an I2C engine that works on behind them. */
#include <string.h>

#include "sim/bridges/i2c_master.h"
#include "sim/bridges/packets.h"

#define REPORT_BYTES 64
#define CHUNK_BYTES 60
#define GPIO_COUNT 4
#define ALL_GPIOS 0x0F
/* The host polls an interrupt endpoint once in a frame. */
#define FRAME_NS NS_PER_MS
#define ENGINE_BASE_HZ 12000000
#define MAX_I2C_HZ 400000

enum command {
	STATUS = 0x10,
	FETCH = 0x40,
	SET_PINS = 0x50,
	GET_PINS = 0x51,
	SET_RAM = 0x60,
	GET_RAM = 0x61,
	RESET = 0x70,
	WRITE = 0x90,
	READ = 0x91,
	WRITE_AFTER_RESTART = 0x92,
	READ_AFTER_RESTART = 0x93,
	WRITE_WITHOUT_STOP = 0x94,
	WRITE_FLASH = 0xB1,
};

enum engine_state {
	IDLE = 0x00,
	START_TIMED_OUT = 0x12,
	ADDRESS_REFUSED = 0x25,
	WRITING = 0x41,
	AWAITS_RESTART = 0x45,
	READING = 0x50,
	MORE_TO_FETCH = 0x54,
	LAST_TO_FETCH = 0x55,
	JAMMED = 0x62,
};

enum pin_setting {
	PIN_FUNCTION = 0x07,
	PIN_IS_INPUT = 0x08,
	PIN_IS_HIGH = 0x10,
};

struct mcp2221a {
	struct sim_packets packets;
	/* SET_PINS changes the pins but not the settings, so SET_RAM may undo it. */
	uint8_t settings[GPIO_COUNT], pins[GPIO_COUNT];
	enum engine_state state, busy_state;
	uint64_t busy_until_ns;
	bool was_used, saw_nack;
	uint8_t header[4];
	size_t bytes_left;
	uint8_t fetched[CHUNK_BYTES];
	size_t fetched_bytes;
};

static void drive_pins(struct sim_board *board, bool by_host)
{
	const struct mcp2221a *chip = board->chip_state;
	uint32_t driven = 0, high = 0;

	for (int i = 0; i < GPIO_COUNT; i++) {
		/* The other functions are indicator outputs, which rest high. */
		bool is_gpio = !(chip->pins[i] & PIN_FUNCTION);

		driven |= (uint32_t)(!is_gpio || !(chip->pins[i] & PIN_IS_INPUT)) << i;
		high |= (uint32_t)(!is_gpio || (chip->pins[i] & PIN_IS_HIGH)) << i;
	}
	sim_pins_change(board, ALL_GPIOS, driven, high, by_host);
}

static void power_on(struct sim_board *board)
{
	static const uint8_t from_the_factory[GPIO_COUNT] = { 0x12, 0x13, 0x11, 0x11 };
	struct mcp2221a *chip = board->chip_state;

	memcpy(chip->settings, from_the_factory, GPIO_COUNT);
	memcpy(chip->pins, from_the_factory, GPIO_COUNT);
	board->i2c.clock_hz = 100000;
	drive_pins(board, false);
}

static enum engine_state state_at(const struct mcp2221a *chip, uint64_t time_ns)
{
	return time_ns < chip->busy_until_ns ? chip->busy_state : chip->state;
}

static void work_until_wire_time(struct sim_board *board, enum engine_state busy_state)
{
	struct mcp2221a *chip = board->chip_state;

	chip->busy_state = busy_state;
	chip->busy_until_ns = board->wire_ns;
}

static void cancel(struct sim_board *board)
{
	struct mcp2221a *chip = board->chip_state;

	if (!chip->was_used)
		chip->state = JAMMED;
	if (chip->state == JAMMED)
		return;
	/* A part that is sending lets go of SDA only after a byte that is not acknowledged. */
	if (chip->state == MORE_TO_FETCH)
		sim_i2c_master_read(board, false);
	if (board->pins.driven & sim_pin_bit(board->chip->bus.scl))
		sim_i2c_master_stop(board);
	chip->state = IDLE;
	chip->saw_nack = false;
	chip->busy_until_ns = 0;
}

static void status(struct sim_board *board, const uint8_t *report, uint8_t *reply, uint64_t time_ns)
{
	struct mcp2221a *chip = board->chip_state;

	if (report[2] == 0x10) {
		cancel(board);
		reply[2] = 0x10;
	}
	if (report[3] == 0x20)
		reply[3] = state_at(chip, time_ns) == IDLE ? 0x20 : 0x21;
	if (reply[3] == 0x20)
		board->i2c.clock_hz = ENGINE_BASE_HZ / (report[4] + 3);
	if (reply[3] == 0x20 && board->i2c.clock_hz > MAX_I2C_HZ)
		sim_board_violation(board, "bad-command", "divider %d is beyond the chip's 400 kHz",
				    report[4]);
	reply[8] = state_at(chip, time_ns);
	reply[20] = chip->saw_nack && time_ns >= chip->busy_until_ns ? 0x40 : 0;
	reply[22] = board->i2c.scl;
	reply[23] = board->i2c.sda;
}

static bool begin(struct sim_board *board, const uint8_t *report, bool is_read)
{
	struct mcp2221a *chip = board->chip_state;

	chip->was_used = true;
	memcpy(chip->header, report, sizeof(chip->header));
	chip->bytes_left = report[1] | report[2] << 8;
	if (chip->state == IDLE && !(board->i2c.scl && board->i2c.sda)) {
		chip->state = START_TIMED_OUT;
		return false;
	}
	sim_i2c_master_start(board);
	chip->saw_nack = !sim_i2c_master_write(board, (report[3] & 0xFE) | is_read);
	if (chip->saw_nack)
		chip->state = ADDRESS_REFUSED;
	return !chip->saw_nack;
}

static void write_chunk(struct sim_board *board, const uint8_t *report)
{
	struct mcp2221a *chip = board->chip_state;
	size_t count = MIN(chip->bytes_left, CHUNK_BYTES);

	if (memcmp(chip->header, report, sizeof(chip->header)) != 0)
		sim_board_violation(board, "bad-command",
				    "every chunk of a write must repeat the first one's header");
	for (size_t i = 0; i < count; i++)
		chip->saw_nack |= !sim_i2c_master_write(board, report[4 + i]);
	chip->bytes_left -= count;
	if (chip->bytes_left > 0)
		chip->state = WRITING;
	else
		chip->state = report[0] == WRITE_WITHOUT_STOP ? AWAITS_RESTART : IDLE;
	if (chip->state == IDLE)
		sim_i2c_master_stop(board);
}

static void read_chunk(struct sim_board *board)
{
	struct mcp2221a *chip = board->chip_state;

	chip->fetched_bytes = MIN(chip->bytes_left, CHUNK_BYTES);
	for (size_t i = 0; i < chip->fetched_bytes; i++)
		chip->fetched[i] = sim_i2c_master_read(board, --chip->bytes_left > 0);
	chip->state = chip->bytes_left > 0 ? MORE_TO_FETCH : LAST_TO_FETCH;
	if (chip->state == LAST_TO_FETCH)
		sim_i2c_master_stop(board);
}

static void transfer(struct sim_board *board, const uint8_t *report, uint8_t *reply,
		     uint64_t time_ns)
{
	struct mcp2221a *chip = board->chip_state;
	bool is_read = report[0] == READ || report[0] == READ_AFTER_RESTART;
	bool restarts = report[0] == WRITE_AFTER_RESTART || report[0] == READ_AFTER_RESTART;
	bool continues = chip->state == WRITING && !is_read;
	bool begins = chip->state == IDLE || (chip->state == AWAITS_RESTART && restarts);

	reply[2] = state_at(chip, time_ns);
	reply[1] = time_ns < chip->busy_until_ns || !(continues || begins);
	if (reply[1] || (report[1] == 0 && report[2] == 0))
		return;
	if (continues || begin(board, report, is_read)) {
		if (is_read)
			read_chunk(board);
		else
			write_chunk(board, report);
	}
	work_until_wire_time(board, is_read ? READING : WRITING);
}

static void fetch(struct sim_board *board, uint8_t *reply, uint64_t time_ns)
{
	struct mcp2221a *chip = board->chip_state;

	reply[2] = state_at(chip, time_ns);
	if (reply[2] != MORE_TO_FETCH && reply[2] != LAST_TO_FETCH) {
		reply[1] = 0x41;
		reply[3] = reply[2] == READING ? 0 : 0x7F;
		return;
	}
	reply[3] = chip->fetched_bytes;
	memcpy(reply + 4, chip->fetched, chip->fetched_bytes);
	if (chip->state == LAST_TO_FETCH) {
		chip->state = IDLE;
		return;
	}
	read_chunk(board);
	work_until_wire_time(board, READING);
}

static uint8_t with_flag(uint8_t setting, uint8_t flag, bool set)
{
	return set ? setting | flag : setting & ~flag;
}

static void set_pins(struct sim_board *board, const uint8_t *report, uint8_t *reply)
{
	struct mcp2221a *chip = board->chip_state;

	for (int i = 0; i < GPIO_COUNT; i++) {
		const uint8_t *change = report + 2 + 4 * i;

		if (chip->pins[i] & PIN_FUNCTION) {
			memset(reply + 2 + 4 * i, 0xEE, 4);
			continue;
		}
		memcpy(reply + 2 + 4 * i, change, 4);
		if (change[0])
			chip->pins[i] = with_flag(chip->pins[i], PIN_IS_HIGH, change[1]);
		if (change[2])
			chip->pins[i] = with_flag(chip->pins[i], PIN_IS_INPUT, change[3]);
	}
	board->counters.opcodes++;
	drive_pins(board, true);
}

static void get_pins(struct sim_board *board, uint8_t *reply)
{
	const struct mcp2221a *chip = board->chip_state;
	uint32_t levels = sim_pins_read(board, ALL_GPIOS, NULL);

	for (int i = 0; i < GPIO_COUNT; i++) {
		bool is_gpio = !(chip->pins[i] & PIN_FUNCTION);

		reply[2 + 2 * i] = is_gpio ? levels >> i & 1 : 0xEE;
		reply[3 + 2 * i] = is_gpio ? !!(chip->pins[i] & PIN_IS_INPUT) : 0xEF;
	}
}

static void set_ram(struct sim_board *board, const uint8_t *report)
{
	struct mcp2221a *chip = board->chip_state;

	if (!(report[7] & 0x80))
		return;
	memcpy(chip->settings, report + 8, GPIO_COUNT);
	memcpy(chip->pins, report + 8, GPIO_COUNT);
	board->counters.opcodes++;
	drive_pins(board, true);
}

static void run_report(struct sim_board *board, const uint8_t *report, uint64_t time_ns)
{
	const struct mcp2221a *chip = board->chip_state;
	uint8_t reply[REPORT_BYTES] = { report[0] };
	uint64_t done_ns = time_ns;

	if (report[0] == STATUS) {
		status(board, report, reply, time_ns);
	} else if (report[0] >= WRITE && report[0] <= WRITE_WITHOUT_STOP) {
		transfer(board, report, reply, time_ns);
	} else if (report[0] == FETCH) {
		fetch(board, reply, time_ns);
	} else if (report[0] == GET_PINS) {
		get_pins(board, reply);
	} else if (report[0] == SET_PINS) {
		set_pins(board, report, reply);
		done_ns = board->wire_ns;
	} else if (report[0] == SET_RAM) {
		set_ram(board, report);
		done_ns = board->wire_ns;
	} else if (report[0] == GET_RAM) {
		memcpy(reply + 22, chip->settings, GPIO_COUNT);
	} else if (report[0] == WRITE_FLASH) {
		sim_board_violation(board, "permanent-write", "command B1 alters the chip's flash");
	} else {
		sim_board_violation(board, "bad-command", "there is no command %02X", report[0]);
		reply[1] = 1;
	}
	sim_packets_reply(board, reply, sizeof(reply), done_ns + FRAME_NS);
}

static bool take_packet(struct sim_board *board, const uint8_t *packet, size_t bytes,
			uint64_t *time_ns)
{
	static const uint8_t reset[] = { RESET, 0xAB, 0xCD, 0xEF };
	struct mcp2221a *chip = board->chip_state;
	uint64_t arrival_ns = *time_ns + FRAME_NS;

	if (!sim_packets_admit(board, 1, &arrival_ns))
		return false;
	/* The firmware answers while the I2C engine is still at work. */
	chip->packets.room_ns = *time_ns = arrival_ns;
	if (bytes != REPORT_BYTES) {
		sim_board_violation(board, "bad-command", "a report has 64 bytes, not %zu", bytes);
	} else if (memcmp(packet, reset, sizeof(reset)) == 0) {
		sim_port_unplug(board);
		sim_port_plug(board);
	} else {
		run_report(board, packet, arrival_ns);
	}
	return true;
}

static const struct sim_chip_ops ops = {
	.state_bytes = sizeof(struct mcp2221a),
	.power_on = power_on,
	.take_packet = take_packet,
	.packet_due_ns = sim_packets_due_ns,
	.give_packet = sim_packets_give,
};

static const struct sim_pin_name pins[] = {
	{ "GP0", 0 }, { "GP1", 1 }, { "GP2", 2 }, { "GP3", 3 },
	{ "SCL", 4 }, { "SDA", 5 }, { NULL, 0 },
};

const struct sim_chip sim_mcp2221a = {
	.name = "mcp2221a",
	.usb = { { 0x04D8, 0x00DD, 0x0100, 2 },
		 "Microchip",
		 "MCP2221A",
		 3,
		 0x03,
		 0x83,
		 REPORT_BYTES,
		 true },
	.channel_count = 1,
	.pins = pins,
	.bus = { SIM_NO_PIN, SIM_NO_PIN, SIM_NO_PIN, .scl = 4, .sda = 5, .sda_in = SIM_NO_PIN },
	.ops = &ops,
};
