/* What the MPSSE's clock and data opcodes do to the pins. */
#include <string.h>

#include "sim/bridges/mpsse.h"

#define FAST_BASE_HZ 60000000
#define SLOW_BASE_FACTOR 5

/* Half a period, or a third with the three-phase clock, in ticks of the 60 MHz base. */
static uint64_t phase_ticks(const struct mpsse_engine *engine)
{
	return (uint64_t)(engine->divisor + 1) * (engine->fast_base ? 1 : SLOW_BASE_FACTOR);
}

static uint64_t cycle_ticks(const struct mpsse_engine *engine)
{
	return phase_ticks(engine) * (engine->three_phase ? 3 : 2);
}

static uint64_t ticks_to_ps(uint64_t ticks)
{
	return ticks * 50000 / 3;
}

uint64_t sim_mpsse_cycles_ps(const struct mpsse_engine *engine, uint64_t cycles)
{
	return ticks_to_ps(cycles * cycle_ticks(engine));
}

uint32_t sim_mpsse_clock_hz(const struct mpsse_engine *engine)
{
	return FAST_BASE_HZ / cycle_ticks(engine);
}

static uint32_t driven_pins(const struct sim_board *board, uint32_t values)
{
	const struct mpsse_engine *engine = mpsse_engine(board);

	return engine->outputs & ~(engine->open_drain & values) & mpsse_variant(board)->pins;
}

void sim_mpsse_drive_pins(struct sim_board *board, bool by_host)
{
	uint32_t values = mpsse_engine(board)->values;

	sim_pins_drive(board, driven_pins(board, values), values, by_host);
}

static bool bit_at(const uint8_t *bytes, size_t index)
{
	return bytes[index / 8] << index % 8 & 0x80;
}

static enum sim_drive sda_drive(const struct sim_board *board, bool high)
{
	if (!(driven_pins(board, high ? MPSSE_PIN_MOSI : 0) & MPSSE_PIN_MOSI))
		return SIM_RELEASED;
	return high ? SIM_DRIVEN_HIGH : SIM_DRIVEN_LOW;
}

static void shift_i2c(struct sim_board *board, const struct sim_spi_run *run)
{
	const struct mpsse_engine *engine = mpsse_engine(board);
	const enum sim_drive drives[] = { sda_drive(board, false), sda_drive(board, true) };
	uint64_t phase_ps = ticks_to_ps(phase_ticks(engine));
	uint64_t cycle_ps = sim_mpsse_cycles_ps(engine, 1);
	bool high = engine->values & MPSSE_PIN_MOSI;

	if (run->mosi && !engine->three_phase && board->i2c.phase != SIM_I2C_IDLE)
		sim_board_violation(
			board, "i2c-data-hold",
			"SDA changes together with SCL; I2C needs the three-phase clock");
	for (size_t i = 0; i < run->bits; i++) {
		uint64_t offset_ps = i * cycle_ps;

		if (run->mosi)
			high = bit_at(run->mosi, i);
		if (!sim_i2c_clock_bit(board, drives[high], board->wire_ns + offset_ps / PS_PER_NS,
				       board->wire_ns + (offset_ps + phase_ps) / PS_PER_NS,
				       board->wire_ns + (offset_ps + 2 * phase_ps) / PS_PER_NS) &&
		    run->miso)
			run->miso[i / 8] &= ~(0x80 >> i % 8);
	}
}

static const char *find_flaw(const struct mpsse_engine *engine, unsigned int flags)
{
	/* The three-phase clock holds data across both edges. */
	if (!(flags & MPSSE_WRITE) || engine->three_phase)
		return NULL;
	if (!(flags & MPSSE_OUT_ON_FALLING))
		return "data changes on the rising edge, where it is sampled";
	if (engine->values & MPSSE_PIN_SCK)
		return "the MPSSE has no true mode 3: take SCK low before shifting";
	return NULL;
}

static void send_replies(struct sim_board *board, unsigned int flags, const struct sim_spi_run *run)
{
	size_t bytes = DIVIDE_ROUND_UP(run->bits, 8);

	/* The bits of a short read enter at the far end of a byte whose other bits are stale. */
	if (run->bits < 8 && !(flags & MPSSE_LSB_FIRST))
		run->miso[0] = run->miso[0] >> (8 - run->bits) | 0xA5 << run->bits;
	if (flags & MPSSE_LSB_FIRST)
		sim_spi_reverse_bits(run->miso, run->miso, bytes);
	if (run->bits < 8 && (flags & MPSSE_LSB_FIRST))
		run->miso[0] <<= 8 - run->bits;
	for (size_t i = 0; i < bytes; i++)
		sim_mpsse_reply(board, run->miso[i],
				board->wire_ns + run->duration_ps * (i + 1) / bytes / PS_PER_NS);
}

void sim_mpsse_shift(struct sim_board *board, unsigned int flags, const uint8_t *data, size_t bits)
{
	struct mpsse_engine *engine = mpsse_engine(board);
	uint8_t reversed[SIM_MAX_PACKET_BYTES], miso[SIM_MAX_PACKET_BYTES];
	size_t bytes = DIVIDE_ROUND_UP(bits, 8);
	struct sim_spi_run run = { .bits = bits,
				   .clock_hz = sim_mpsse_clock_hz(engine),
				   .duration_ps = sim_mpsse_cycles_ps(engine, bits),
				   .mosi = data,
				   .miso = flags & MPSSE_READ ? miso : NULL,
				   .flaw = find_flaw(engine, flags) };

	if (data && (flags & MPSSE_LSB_FIRST)) {
		sim_spi_reverse_bits(reversed, data, bytes);
		run.mosi = reversed;
	}
	sim_spi_shift(board, &run);
	if (board->has_i2c_part && (engine->outputs & MPSSE_PIN_SCK))
		shift_i2c(board, &run);
	if (run.miso && run.mosi && engine->loopback)
		memcpy(miso, run.mosi, bytes);
	if (run.miso)
		send_replies(board, flags, &run);
	sim_board_count_clocks(board, bits, run.duration_ps);
	board->wire_ns += DIVIDE_ROUND_UP(run.duration_ps, PS_PER_NS);

	/* The data line keeps the last bit. */
	if (run.mosi && bit_at(run.mosi, bits - 1) != !!(engine->values & MPSSE_PIN_MOSI)) {
		engine->values ^= MPSSE_PIN_MOSI;
		sim_pins_rest(board, driven_pins(board, engine->values), engine->values);
	}
}
