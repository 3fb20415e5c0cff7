/* A logic analyser on the bridge's pins. */
#include "base/vcd.h"
#include "sim/board.h"

#define MAX_RECORDING_BYTES (4 << 20)
/* Pixels would crowd out the commands. This is a whole number of 8-bit and of 9-bit words. */
#define MAX_BURST_BITS (8 * 9 * 32)
/* The I2C lines are signals of their own, since parts drive them too. */
#define SIGNAL_SCL SIM_MAX_PINS
#define SIGNAL_SDA (SIM_MAX_PINS + 1)

static uint32_t with_level(uint32_t levels, int signal, bool high)
{
	return high ? levels | sim_pin_bit(signal) : levels & ~sim_pin_bit(signal);
}

static uint32_t present_levels(const struct sim_board *board)
{
	return with_level(with_level(board->pins.levels, SIGNAL_SCL, board->i2c.scl), SIGNAL_SDA,
			  board->i2c.sda);
}

int sim_record_start(struct sim_board *board, const struct sim_socket *socket, struct error *error)
{
	const struct sim_bus_pins *bus = &board->chip->bus;
	const char *names[SIGNAL_SDA + 1] = { 0 };

	for (const struct sim_socket *other = board->sockets; other; other = other->next) {
		for (size_t i = 0; i < other->wire_count; i++)
			names[other->wires[i].pin] =
				sim_chip_pin_name(board->chip, other->wires[i].pin);
	}
	for (size_t i = 0; socket && i < socket->wire_count; i++)
		names[socket->wires[i].pin] = socket->wires[i].signal;
	if (bus->sck != SIM_NO_PIN && (board->has_spi_part || !board->has_i2c_part)) {
		names[bus->sck] = "sck";
		names[bus->mosi] = "mosi";
		names[bus->miso] = "miso";
	}
	if (board->has_i2c_part) {
		names[SIGNAL_SCL] = "scl";
		names[SIGNAL_SDA] = "sda";
	}
	vcd_free(board->recording);
	board->recording = vcd_new(names, ARRAY_LENGTH(names), MAX_RECORDING_BYTES);
	if (!board->recording)
		return error_no_memory(error);
	board->burst_bits = 0;
	sim_record_pins(board, board->wire_ns);
	return 0;
}

int sim_record_stop(struct sim_board *board, json_t *reply, struct error *error)
{
	struct vcd *vcd = board->recording;
	bool failed;

	if (!vcd)
		return error_set(error, PNL_ERROR_STATE,
				 "nothing is being recorded; begin with \"record start\"");
	failed = json_object_set_new(reply, "vcd", json_string(vcd_finish(vcd))) ||
		 json_object_set_new(reply, "truncated", json_boolean(vcd_is_truncated(vcd)));
	vcd_free(vcd);
	board->recording = NULL;
	return failed ? error_no_memory(error) : 0;
}

void sim_record_pins(struct sim_board *board, uint64_t time_ns)
{
	vcd_set(board->recording, time_ns, present_levels(board));
}

void sim_record_spi(struct sim_board *board, const struct sim_spi_run *run, const uint8_t *mosi)
{
	const struct sim_bus_pins *bus = &board->chip->bus;
	size_t bits = MIN(run->bits, MAX_BURST_BITS - board->burst_bits);
	uint64_t bit_ps = run->duration_ps / run->bits;
	uint32_t levels = present_levels(board);
	bool idles_high = levels & sim_pin_bit(bus->sck);

	if (board->has_i2c_part && !board->has_spi_part)
		return;
	for (size_t i = 0; i < bits; i++) {
		levels = with_level(levels, bus->mosi, mosi[i / 8] << i % 8 & 0x80);
		if (run->miso)
			levels = with_level(levels, bus->miso, run->miso[i / 8] << i % 8 & 0x80);
		vcd_set(board->recording, board->wire_ns + i * bit_ps / PS_PER_NS,
			with_level(levels, bus->sck, false));
		vcd_set(board->recording, board->wire_ns + (i * bit_ps + bit_ps / 2) / PS_PER_NS,
			with_level(levels, bus->sck, true));
	}
	if (bits > 0)
		vcd_set(board->recording, board->wire_ns + bits * bit_ps / PS_PER_NS,
			with_level(levels, bus->sck, idles_high));
	board->burst_bits += bits;
}
