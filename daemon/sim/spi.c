/* The SPI bus of a board: runs of clocks, and single clocks made by pin writes. */
#include <string.h>

#include "sim/board.h"

/* Two pin writes of 150 ns make a period. */
#define PIN_WRITTEN_HZ 3333333

static bool listens(const struct sim_socket *socket)
{
	return socket->part->ops->spi_shift && !socket->bus_cut;
}

static bool is_selected(const struct sim_socket *socket)
{
	return !sim_part_level(socket->part, socket->cs_wire);
}

static bool answers(const struct sim_socket *socket)
{
	const struct sim_socket_wire *wire;

	if (socket->miso_wire == SIM_NO_WIRE)
		return false;
	wire = &socket->wires[socket->miso_wire];
	return !wire->cut && wire->pin == socket->board->chip->bus.miso;
}

static void fill_with_level(const struct sim_board *board, int pin, uint8_t *bytes, size_t count)
{
	memset(bytes, board->pins.levels & sim_pin_bit(pin) ? 0xFF : 0x00, count);
}

static void shift_part(struct sim_socket *socket, const struct sim_spi_run *run,
		       const uint8_t *mosi, bool miso_is_free)
{
	struct sim_board *board = socket->board;
	size_t bytes = DIVIDE_ROUND_UP(run->bits, 8);
	bool is_heard = run->miso && answers(socket);
	uint8_t answer[SIM_MAX_PACKET_BYTES];
	struct sim_shift shift = { board->wire_ns, run->clock_hz, socket->spi_mode,
				   run->bits,      mosi,          NULL };

	if (run->flaw && is_selected(socket))
		sim_board_violation(board, "spi-mode", "%s, with \"%s\" selected", run->flaw,
				    socket->name);
	/* Without a chip select, only the level at which the clock rests tells the mode. */
	if (socket->cs_wire == SIM_NO_WIRE &&
	    (board->pins.levels & sim_pin_bit(board->chip->bus.sck)))
		shift.mode = socket->spi_mode = 3;
	if (is_heard)
		shift.miso = memset(answer, 0xFF, bytes);
	socket->part->ops->spi_shift(socket->part, &shift);
	for (size_t i = 0; is_heard && miso_is_free && i < bytes; i++)
		run->miso[i] &= answer[i];
}

void sim_spi_shift(struct sim_board *board, const struct sim_spi_run *run)
{
	const struct sim_bus_pins *bus = &board->chip->bus;
	uint32_t movable = board->pins.driven & ~board->pins.stuck;
	bool miso_is_free = !((board->pins.driven | board->pins.stuck) & sim_pin_bit(bus->miso));
	size_t bytes = DIVIDE_ROUND_UP(run->bits, 8);
	uint8_t steady[SIM_MAX_PACKET_BYTES];
	const uint8_t *mosi = run->mosi;

	if (!mosi || !(movable & sim_pin_bit(bus->mosi))) {
		fill_with_level(board, bus->mosi, steady, bytes);
		mosi = steady;
	}
	if (run->miso)
		fill_with_level(board, bus->miso, run->miso, bytes);
	if (!(movable & sim_pin_bit(bus->sck)))
		return;
	for (struct sim_socket *socket = board->sockets; socket; socket = socket->next) {
		if (listens(socket))
			shift_part(socket, run, mosi, miso_is_free);
	}
	if (board->recording)
		sim_record_spi(board, run, mosi);
}

void sim_spi_transfer(struct sim_board *board, const struct sim_spi_run *run)
{
	sim_spi_shift(board, run);
	sim_board_count_clocks(board, run->bits, run->duration_ps);
	board->wire_ns += DIVIDE_ROUND_UP(run->duration_ps, PS_PER_NS);
}

void sim_spi_pins_changing(struct sim_board *board, uint32_t next, bool by_host)
{
	uint32_t levels = board->pins.levels;
	uint32_t sck = sim_pin_bit(board->chip->bus.sck);
	/* Data that changes with the edge comes too late for it. */
	uint8_t mosi = levels & sim_pin_bit(board->chip->bus.mosi) ? 0x80 : 0x00;

	for (struct sim_socket *socket = board->sockets; socket; socket = socket->next) {
		bool has_cs = socket->cs_wire != SIM_NO_WIRE;
		struct sim_shift shift = {
			board->wire_ns, PIN_WRITTEN_HZ, socket->spi_mode, 1, &mosi, NULL
		};

		if (has_cs && ((levels ^ next) & sim_pin_bit(socket->wires[socket->cs_wire].pin)))
			socket->spi_mode = levels & sck ? 3 : 0;
		else if (by_host && (next & ~levels & sck) && listens(socket))
			socket->part->ops->spi_shift(socket->part, &shift);
	}
}

void sim_spi_reverse_bits(uint8_t *to, const uint8_t *from, size_t bytes)
{
	for (size_t i = 0; i < bytes; i++) {
		unsigned int byte = from[i];

		byte = (byte & 0xF0) >> 4 | (byte & 0x0F) << 4;
		byte = (byte & 0xCC) >> 2 | (byte & 0x33) << 2;
		to[i] = (byte & 0xAA) >> 1 | (byte & 0x55) << 1;
	}
}
