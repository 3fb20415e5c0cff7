/* Pin levels, and the wires that carry them to the parts. */
#include <string.h>

#include "sim/board.h"

static uint32_t resolve(const struct sim_board *board)
{
	const struct sim_pins *pins = &board->pins;
	/* The chip's weak pull-ups need the chip's supply. */
	uint32_t floating = board->plugged ? ~pins->pulled_low : pins->pulled_high;
	uint32_t levels = pins->driven_high | (floating & ~pins->driven);

	levels = (levels & ~pins->stuck) | pins->stuck_high;
	return levels & (sim_pin_bit(SIM_MAX_PINS) - 1);
}

static void settle(struct sim_board *board, uint32_t affected, bool by_host)
{
	struct sim_pins *pins = &board->pins;
	uint32_t levels = resolve(board);
	uint32_t changed = levels ^ pins->levels;

	if (board->has_spi_part)
		sim_spi_pins_changing(board, levels, by_host);
	pins->levels = levels;
	for (uint32_t rest = changed; rest; rest &= rest - 1)
		pins->edges[__builtin_ctz(rest)]++;
	if (board->has_i2c_part || board->chip->bus.scl != board->chip->bus.sck)
		sim_i2c_follow_pins(board, by_host);
	if (board->recording && changed) {
		board->burst_bits = 0;
		sim_record_pins(board, board->wire_ns);
	}
	for (struct sim_socket *socket = board->sockets; socket; socket = socket->next) {
		if (socket->all_pins & (affected | changed))
			socket->part->ops->wires_changed(socket->part, board->wire_ns, by_host);
	}
}

void sim_pins_drive(struct sim_board *board, uint32_t driven, uint32_t high, bool by_host)
{
	struct sim_pins *pins = &board->pins;
	uint32_t affected = (pins->driven ^ driven) | (pins->driven_high ^ (high & driven));

	pins->driven = driven;
	pins->driven_high = high & driven;
	if (affected)
		settle(board, affected, by_host);
}

void sim_pins_change(struct sim_board *board, uint32_t mask, uint32_t driven, uint32_t high,
		     bool by_host)
{
	sim_pins_drive(board, (board->pins.driven & ~mask) | (driven & mask),
		       (board->pins.driven_high & ~mask) | (high & mask), by_host);
}

void sim_pins_rest(struct sim_board *board, uint32_t driven, uint32_t high)
{
	board->pins.driven = driven;
	board->pins.driven_high = high & driven;
	board->pins.levels = resolve(board);
}

static bool has_wire_fault(const struct sim_socket *socket)
{
	bool is_faulty = socket->bus_cut ||
			 (socket->board->pins.stuck & (socket->all_pins | socket->bus_pins));

	for (size_t i = 0; i < socket->wire_count; i++)
		is_faulty |= socket->wires[i].cut;
	return is_faulty;
}

bool sim_part_was_cut_off(const struct sim_part *part)
{
	const struct sim_socket *socket = part->socket;

	return socket->had_wire_fault || socket->missed_address;
}

void sim_part_forget_faults(struct sim_part *part)
{
	part->socket->had_wire_fault = has_wire_fault(part->socket);
	part->socket->missed_address = false;
}

void sim_pins_refresh(struct sim_board *board)
{
	struct sim_pins *pins = &board->pins;

	pins->pulled_low = pins->pulled_high = 0;
	board->has_spi_part = board->has_i2c_part = false;
	for (struct sim_socket *socket = board->sockets; socket; socket = socket->next) {
		socket->had_wire_fault |= has_wire_fault(socket);
		board->has_spi_part |= socket->part->ops->spi_shift != NULL;
		board->has_i2c_part |= socket->part->ops->i2c_start != NULL;
		for (size_t i = 0; i < socket->wire_count; i++) {
			const struct sim_socket_wire *wire = &socket->wires[i];
			bool off_is_high = wire->open_level != wire->inverted;

			if (wire->is_rail)
				*(off_is_high ? &pins->pulled_high : &pins->pulled_low) |=
					sim_pin_bit(wire->pin);
		}
	}
	settle(board, UINT32_MAX, false);
}

/* Outputs of parts that share a pin are wired-AND. */
static uint32_t pulled_low_by(struct sim_socket *socket, uint32_t mask, uint64_t *next_change_ns)
{
	uint32_t low = 0;

	for (size_t i = 0; i < socket->wire_count; i++) {
		const struct sim_socket_wire *wire = &socket->wires[i];
		uint64_t change_ns = CLOCK_NEVER;
		int level;

		if (wire->cut || !(mask & sim_pin_bit(wire->pin)))
			continue;
		level = socket->part->ops->output(socket->part, wire->signal,
						  socket->board->wire_ns, &change_ns);
		if (level >= 0 && (bool)level == wire->inverted)
			low |= sim_pin_bit(wire->pin);
		*next_change_ns = MIN(*next_change_ns, change_ns);
	}
	return low;
}

uint32_t sim_pins_read(struct sim_board *board, uint32_t mask, uint64_t *next_change_ns)
{
	const struct sim_bus_pins *bus = &board->chip->bus;
	uint32_t inputs = mask & ~board->pins.driven & ~board->pins.stuck;
	uint32_t levels = board->pins.levels;
	uint64_t change_ns = CLOCK_NEVER;

	for (struct sim_socket *socket = board->sockets; socket; socket = socket->next) {
		if (socket->part->ops->output)
			levels &= ~pulled_low_by(socket, inputs, &change_ns);
	}
	if (board->has_i2c_part && !board->i2c.sda)
		levels &= ~(sim_pin_bit(bus->sda) | sim_pin_bit(bus->sda_in));
	if (next_change_ns)
		*next_change_ns = change_ns;
	return levels & mask;
}

int sim_part_wire(const struct sim_part *part, const char *signal)
{
	for (size_t i = 0; i < part->socket->wire_count; i++) {
		if (strcmp(part->socket->wires[i].signal, signal) == 0)
			return (int)i;
	}
	return SIM_NO_WIRE;
}

bool sim_part_level(const struct sim_part *part, int wire)
{
	const struct sim_socket_wire *entry;

	if (wire == SIM_NO_WIRE)
		return false;
	entry = &part->socket->wires[wire];
	if (entry->cut)
		return entry->open_level;
	return (part->socket->board->pins.levels >> entry->pin & 1) != entry->inverted;
}

bool sim_part_driven_high(const struct sim_part *part, int wire)
{
	const struct sim_socket *socket = part->socket;

	return sim_part_level(part, wire) && !socket->wires[wire].cut &&
	       (socket->board->pins.driven & sim_pin_bit(socket->wires[wire].pin));
}

bool sim_part_bus_driven_high(const struct sim_part *part)
{
	const struct sim_socket *socket = part->socket;
	const struct sim_pins *pins = &socket->board->pins;

	return !socket->bus_cut && (pins->driven_high & pins->levels & socket->bus_pins);
}
