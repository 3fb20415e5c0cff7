#include "sim/i2c.h"

#include <inttypes.h>

#include "sim/board.h"

#define FAST_MODE_HZ 400000

/* The minima of the I2C specification, in Fast-mode and in Fast-mode Plus. */
struct minimum {
	const char *what;
	uint64_t fast_ns, plus_ns;
};

static const struct minimum start_hold = { "the hold after a start (tHD;STA)", 600, 260 };
static const struct minimum start_setup = { "the set-up of a repeated start (tSU;STA)", 600, 260 };
static const struct minimum stop_setup = { "the set-up of a stop (tSU;STO)", 600, 260 };
static const struct minimum bus_free = { "the pause between stop and start (tBUF)", 1300, 500 };
static const struct minimum clock_low = { "SCL low (tLOW)", 1300, 500 };
static const struct minimum clock_high = { "SCL high (tHIGH)", 600, 260 };

static void check(struct sim_board *board, const struct minimum *minimum, uint64_t actual_ns)
{
	uint64_t needed_ns =
		board->i2c.clock_hz > FAST_MODE_HZ ? minimum->plus_ns : minimum->fast_ns;

	if (actual_ns < needed_ns && board->has_i2c_part)
		sim_board_violation(board, "i2c-timing",
				    "%s lasted %" PRIu64 " ns; the minimum is %" PRIu64 " ns",
				    minimum->what, actual_ns, needed_ns);
}

static bool listens(const struct sim_socket *socket)
{
	return socket->part->ops->i2c_start && !socket->bus_cut;
}

static bool send_address(struct sim_board *board, uint8_t byte, uint64_t now_ns)
{
	bool deaf = board->faults.nack || board->faults.nack_once;
	bool acknowledged = false;

	board->faults.nack_once = false;
	for (struct sim_socket *socket = board->sockets; socket; socket = socket->next) {
		socket->addressed = !deaf && listens(socket) &&
				    socket->part->ops->i2c_start(socket->part, byte >> 1, byte & 1,
								 board->i2c.clock_hz, now_ns);
		acknowledged |= socket->addressed;
		if (board->faults.nack || socket->addressed)
			socket->missed_address = board->faults.nack;
	}
	return acknowledged;
}

static bool send_byte(struct sim_board *board, uint8_t byte, uint64_t now_ns)
{
	bool acknowledged = false;

	for (struct sim_socket *socket = board->sockets; socket; socket = socket->next) {
		if (socket->addressed)
			acknowledged |= socket->part->ops->i2c_write(socket->part, byte, now_ns);
	}
	return acknowledged;
}

static uint8_t fetch_byte(struct sim_board *board, uint64_t now_ns)
{
	uint8_t byte = 0xFF;

	for (struct sim_socket *socket = board->sockets; socket; socket = socket->next) {
		if (socket->addressed)
			byte &= socket->part->ops->i2c_read(socket->part, now_ns);
	}
	return byte;
}

static void end_transaction(struct sim_board *board, uint64_t now_ns)
{
	board->i2c.phase = SIM_I2C_IDLE;
	board->i2c.part_pulls_sda = false;
	for (struct sim_socket *socket = board->sockets; socket; socket = socket->next) {
		socket->addressed = false;
		if (listens(socket))
			socket->part->ops->i2c_stop(socket->part, now_ns);
	}
}

static void on_start(struct sim_board *board, uint64_t now_ns)
{
	struct sim_i2c *bus = &board->i2c;

	if (bus->phase == SIM_I2C_IDLE)
		check(board, &bus_free, now_ns - bus->stop_ns);
	else
		check(board, &start_setup, now_ns - bus->scl_rose_ns);
	bus->phase = SIM_I2C_ADDRESS;
	bus->clocks = 0;
	bus->start_ns = now_ns;
}

static void on_stop(struct sim_board *board, uint64_t now_ns)
{
	if (board->i2c.phase == SIM_I2C_IDLE)
		return;
	check(board, &stop_setup, now_ns - board->i2c.scl_rose_ns);
	board->i2c.stop_ns = now_ns;
	end_transaction(board, now_ns);
}

static bool line_level(const struct sim_board *board, int pin, bool unless_stuck)
{
	uint32_t bit = sim_pin_bit(pin);

	return board->pins.stuck & bit ? board->pins.stuck_high & bit : unless_stuck;
}

static void settle_sda(struct sim_board *board, uint64_t now_ns)
{
	struct sim_i2c *bus = &board->i2c;
	bool level = bus->host_sda != SIM_DRIVEN_LOW && !bus->part_pulls_sda;

	level = line_level(board, board->chip->bus.sda, level);
	level = line_level(board, board->chip->bus.sda_in, level);
	if (level != bus->sda && bus->scl)
		(level ? on_stop : on_start)(board, now_ns);
	bus->sda = level;
	if (board->recording)
		sim_record_pins(board, now_ns);
}

static void on_rising_clock(struct sim_board *board, uint64_t now_ns)
{
	struct sim_i2c *bus = &board->i2c;

	check(board, &clock_low, now_ns - bus->scl_fell_ns);
	/* Only now: a push-pull master cannot let go in the instant in which a part takes over. */
	if (bus->part_pulls_sda && bus->host_sda == SIM_DRIVEN_HIGH)
		sim_board_violation(board, "i2c-contention",
				    "the bridge drives SDA high while a part pulls it low");
	bus->clocks++;
	if (bus->clocks <= 8 && bus->phase != SIM_I2C_READING)
		bus->byte = bus->byte << 1 | bus->sda;
	else if (bus->clocks == 9 && bus->phase == SIM_I2C_READING)
		bus->acknowledged = !bus->sda;
}

static void after_eighth_clock(struct sim_board *board, uint64_t now_ns)
{
	struct sim_i2c *bus = &board->i2c;

	if (bus->phase == SIM_I2C_ADDRESS)
		bus->acknowledged = send_address(board, bus->byte, now_ns);
	else
		bus->acknowledged =
			bus->phase == SIM_I2C_WRITING && send_byte(board, bus->byte, now_ns);
	bus->part_pulls_sda = bus->acknowledged;
}

static void after_ninth_clock(struct sim_board *board, uint64_t now_ns)
{
	struct sim_i2c *bus = &board->i2c;

	bus->clocks = 0;
	bus->part_pulls_sda = false;
	if (!bus->acknowledged)
		bus->phase = SIM_I2C_UNANSWERED;
	else if (bus->phase == SIM_I2C_ADDRESS)
		bus->phase = bus->byte & 1 ? SIM_I2C_READING : SIM_I2C_WRITING;
	if (bus->phase == SIM_I2C_READING)
		bus->byte = fetch_byte(board, now_ns);
}

static void on_falling_clock(struct sim_board *board, uint64_t now_ns)
{
	struct sim_i2c *bus = &board->i2c;

	if (bus->clocks == 0)
		check(board, &start_hold, now_ns - bus->start_ns);
	else
		check(board, &clock_high, now_ns - bus->scl_rose_ns);
	if (bus->clocks == 8)
		after_eighth_clock(board, now_ns);
	else if (bus->clocks == 9)
		after_ninth_clock(board, now_ns);
	if (bus->phase == SIM_I2C_READING && bus->clocks < 8)
		bus->part_pulls_sda = !(bus->byte << bus->clocks & 0x80);
}

static void set_scl(struct sim_board *board, bool level, uint64_t now_ns)
{
	struct sim_i2c *bus = &board->i2c;

	level = line_level(board, board->chip->bus.scl, level);
	if (level == bus->scl)
		return;
	bus->scl = level;
	if (bus->phase != SIM_I2C_IDLE)
		(level ? on_rising_clock : on_falling_clock)(board, now_ns);
	*(level ? &bus->scl_rose_ns : &bus->scl_fell_ns) = now_ns;
	settle_sda(board, now_ns);
}

static void set_sda(struct sim_board *board, enum sim_drive drive, uint64_t now_ns)
{
	board->i2c.host_sda = drive;
	settle_sda(board, now_ns);
}

void sim_i2c_follow_pins(struct sim_board *board, bool by_host)
{
	const struct sim_pins *pins = &board->pins;
	uint32_t data_pins =
		sim_pin_bit(board->chip->bus.sda) | sim_pin_bit(board->chip->bus.sda_in);
	bool scl = pins->levels & sim_pin_bit(board->chip->bus.scl);
	bool was_excused = board->violations.excused;
	enum sim_drive sda = SIM_RELEASED;

	if (~pins->levels & data_pins)
		sda = SIM_DRIVEN_LOW;
	else if (pins->driven & data_pins)
		sda = SIM_DRIVEN_HIGH;

	board->violations.excused |= !by_host;
	/* When both move at once, SDA does so while SCL is low: neither a start nor a stop. */
	if (!scl)
		set_scl(board, false, board->wire_ns);
	set_sda(board, sda, board->wire_ns);
	set_scl(board, scl, board->wire_ns);
	if (!board->plugged && board->i2c.phase != SIM_I2C_IDLE)
		end_transaction(board, board->wire_ns);
	board->violations.excused = was_excused;
}

bool sim_i2c_clock_bit(struct sim_board *board, enum sim_drive sda, uint64_t data_ns,
		       uint64_t rise_ns, uint64_t fall_ns)
{
	bool idle_level = board->i2c.scl;
	bool sampled;

	set_sda(board, sda, data_ns);
	set_scl(board, !idle_level, rise_ns);
	sampled = board->i2c.sda;
	set_scl(board, idle_level, fall_ns);
	return sampled;
}
