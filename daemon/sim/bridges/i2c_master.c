#include "sim/bridges/i2c_master.h"

/* Of a period. With these, 400 kHz and 1 MHz keep the minima of their modes. */
#define DATA_PERCENT 10
#define LOW_PERCENT 55

static uint64_t period_ns(const struct sim_board *board)
{
	return DIVIDE_ROUND_UP(NS_PER_S, board->i2c.clock_hz);
}

static uint64_t low_ns(const struct sim_board *board)
{
	return period_ns(board) * LOW_PERCENT / 100;
}

static void set_line(struct sim_board *board, int pin, bool released, uint64_t hold_ns)
{
	sim_pins_change(board, sim_pin_bit(pin), released ? 0 : UINT32_MAX, 0, true);
	board->wire_ns += hold_ns;
}

void sim_i2c_master_start(struct sim_board *board)
{
	const struct sim_bus_pins *bus = &board->chip->bus;

	board->counters.opcodes++;
	set_line(board, bus->sda, true, low_ns(board));
	set_line(board, bus->scl, true, low_ns(board));
	set_line(board, bus->sda, false, low_ns(board));
	set_line(board, bus->scl, false, 0);
}

void sim_i2c_master_stop(struct sim_board *board)
{
	const struct sim_bus_pins *bus = &board->chip->bus;

	board->counters.opcodes++;
	set_line(board, bus->scl, false, 0);
	set_line(board, bus->sda, false, low_ns(board));
	set_line(board, bus->scl, true, low_ns(board));
	set_line(board, bus->sda, true, 0);
}

/* Sends nine bits, of which a 1 leaves SDA to the parts, and returns what the line carried. */
static unsigned int exchange(struct sim_board *board, unsigned int bits)
{
	uint32_t sda = sim_pin_bit(board->chip->bus.sda);
	uint64_t period = period_ns(board);
	unsigned int seen = 0;

	for (int i = 8; i >= 0; i--) {
		uint64_t start_ns = board->wire_ns;

		board->wire_ns += period;
		seen = seen << 1 |
		       sim_i2c_clock_bit(board, bits >> i & 1 ? SIM_RELEASED : SIM_DRIVEN_LOW,
					 start_ns + period * DATA_PERCENT / 100,
					 start_ns + low_ns(board), board->wire_ns);
	}
	sim_pins_rest(board, (board->pins.driven & ~sda) | (bits & 1 ? 0 : sda),
		      board->pins.driven_high);
	sim_board_count_clocks(board, 9, 9 * PS_PER_S / board->i2c.clock_hz);
	return seen;
}

bool sim_i2c_master_write(struct sim_board *board, uint8_t byte)
{
	return !(exchange(board, (unsigned int)byte << 1 | 1) & 1);
}

uint8_t sim_i2c_master_read(struct sim_board *board, bool acknowledge)
{
	return exchange(board, 0x1FE | !acknowledge) >> 1;
}
