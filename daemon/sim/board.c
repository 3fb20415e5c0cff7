/* A board's life, the parts on it and its counters. */
#include "sim/board.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "base/vcd.h"

/* The terms of bus time, beside the clock cycles. */
#define BUS_TIME_OPCODE_NS 200
#define BUS_TIME_USB_NS (125 * NS_PER_US)

static uint64_t thread_cpu_ns(void)
{
	struct timespec used;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
	return (uint64_t)used.tv_sec * NS_PER_S + (uint64_t)used.tv_nsec;
}

void sim_board_lock(struct sim_board *board)
{
	pthread_mutex_lock(&board->lock);
	board->locked_at_cpu_ns = board->measures_cpu ? thread_cpu_ns() : 0;
}

void sim_board_unlock(struct sim_board *board)
{
	if (board->locked_at_cpu_ns) {
		uint64_t used_ns = thread_cpu_ns() - board->locked_at_cpu_ns;

		board->counters.cpu_ns += used_ns;
		board->locked_cpu_ns += used_ns;
	}
	pthread_mutex_unlock(&board->lock);
}

/* The thread's CPU time, less what is counted under the lock. 0 unless it is being measured. */
static int64_t unlocked_cpu_ns(const struct sim_board *board)
{
	return board->measures_cpu ? (int64_t)(thread_cpu_ns() - board->locked_cpu_ns) : 0;
}

int64_t sim_board_begin_pacing(struct sim_board *board)
{
	int64_t mark_ns;

	pthread_mutex_lock(&board->lock);
	mark_ns = unlocked_cpu_ns(board);
	pthread_mutex_unlock(&board->lock);
	return mark_ns;
}

void sim_board_end_pacing(struct sim_board *board, int64_t mark_ns)
{
	int64_t used_ns;

	if (!mark_ns)
		return;
	pthread_mutex_lock(&board->lock);
	used_ns = unlocked_cpu_ns(board) - mark_ns;
	board->counters.pacing_cpu_ns += MAX(used_ns, 0);
	pthread_mutex_unlock(&board->lock);
}

int sim_board_new(const char *chip, int channel, const char *serial, const char *port,
		  struct clock *clock, struct sim_board **board, struct error *error)
{
	const struct sim_chip *model = sim_chip_find(chip);
	struct sim_board *made;

	if (!model)
		return error_set(error, PNL_ERROR_UNSUPPORTED,
				 "the simulator has no bridge called \"%s\"", chip);
	if (channel < 0 || channel >= model->channel_count)
		return error_set(error, PNL_ERROR_INVALID, "the %s has no usable channel %c",
				 model->name, 'A' + channel);
	made = calloc(1, sizeof(*made));
	if (made)
		made->chip_state = calloc(1, model->ops->state_bytes);
	if (!made || !made->chip_state) {
		free(made);
		return error_no_memory(error);
	}
	pthread_mutex_init(&made->lock, NULL);
	made->clock = clock;
	made->host.open = sim_host_open;
	made->chip = model;
	made->channel = channel;
	snprintf(made->serial, sizeof(made->serial), "%s", serial ? serial : "SIMULATED");
	snprintf(made->port, sizeof(made->port), "%s", port ? port : "0-1");
	made->wire_ns = clock_now_ns(clock);
	sim_port_plug(made);
	*board = made;
	return 0;
}

static void free_socket(struct sim_socket *socket)
{
	socket->part->ops->free(socket->part);
	free(socket);
}

void sim_board_free(struct sim_board *board)
{
	if (!board)
		return;
	while (board->sockets) {
		struct sim_socket *socket = board->sockets;

		board->sockets = socket->next;
		free_socket(socket);
	}
	vcd_free(board->recording);
	pthread_mutex_destroy(&board->lock);
	free(board->chip_state);
	free(board);
}

/* The link that points at the part, or the list's end. */
static struct sim_socket **find_link(struct sim_board *board, const char *name)
{
	struct sim_socket **link = &board->sockets;

	while (*link && name && strcmp((*link)->name, name) != 0)
		link = &(*link)->next;
	return link;
}

int sim_board_socket(struct sim_board *board, const char *name, struct sim_socket **socket,
		     struct error *error)
{
	*socket = *find_link(board, name);
	if (!*socket)
		return error_set(error, PNL_ERROR_NOT_FOUND, "the simulated %s has no part \"%s\"",
				 board->chip->name, name ? name : "");
	return 0;
}

static int lay_wires(struct sim_socket *socket, const struct sim_part_spec *spec,
		     struct error *error)
{
	for (size_t i = 0; i < spec->wire_count; i++) {
		const struct sim_wire *given = &spec->wires[i];
		struct sim_socket_wire *wire = &socket->wires[socket->wire_count++];

		wire->pin = sim_chip_pin(socket->board->chip, given->pin);
		if (wire->pin == SIM_NO_PIN)
			return error_set(error, PNL_ERROR_INVALID,
					 "\"%s\" is wired to %s, which the simulated %s lacks",
					 given->signal, given->pin, socket->board->chip->name);
		snprintf(wire->signal, sizeof(wire->signal), "%s", given->signal);
		wire->inverted = given->inverted;
		wire->is_rail = given->role == SIM_WIRE_RAIL || given->role == SIM_WIRE_LOGIC_RAIL;
		/* The worst case for each: a rail is off, a reset is held, the rest floats high. */
		if (wire->is_rail)
			wire->open_level = given->active_low;
		else
			wire->open_level = given->role != SIM_WIRE_RESET || !given->active_low;
		socket->all_pins |= sim_pin_bit(wire->pin);
	}
	return 0;
}

static int join_bus(struct sim_socket *socket, struct error *error)
{
	const struct sim_chip *chip = socket->board->chip;

	if (socket->part->ops->spi_shift && chip->bus.sck == SIM_NO_PIN)
		return error_set(error, PNL_ERROR_UNSUPPORTED, "the simulated %s has no SPI",
				 chip->name);
	if (socket->part->ops->spi_shift)
		socket->bus_pins = sim_pin_bit(chip->bus.sck) | sim_pin_bit(chip->bus.mosi);
	else
		socket->bus_pins = sim_pin_bit(chip->bus.scl) | sim_pin_bit(chip->bus.sda) |
				   sim_pin_bit(chip->bus.sda_in);
	socket->all_pins |= socket->bus_pins;
	socket->cs_wire = sim_part_wire(socket->part, "cs");
	socket->miso_wire = sim_part_wire(socket->part, "miso");
	return 0;
}

static int fill_socket(struct sim_socket *socket, const struct sim_part_spec *spec,
		       sim_part_builder *build, struct error *error)
{
	int ret;

	if (*find_link(socket->board, socket->name))
		return error_set(error, PNL_ERROR_INVALID, "it is on the board already");
	ret = lay_wires(socket, spec, error);
	if (ret == 0)
		ret = build(spec, socket, &socket->part, error);
	if (ret < 0)
		return ret;
	ret = join_bus(socket, error);
	if (ret < 0)
		socket->part->ops->free(socket->part);
	return ret;
}

int sim_board_fit(struct sim_board *board, const struct sim_part_spec *spec,
		  sim_part_builder *build, struct error *error)
{
	struct sim_socket *socket = calloc(1, sizeof(*socket));
	int ret;

	if (!socket)
		return error_no_memory(error);
	socket->board = board;
	snprintf(socket->name, sizeof(socket->name), "%s", spec->name);

	sim_board_lock(board);
	sim_port_catch_up(board);
	ret = fill_socket(socket, spec, build, error);
	if (ret == 0) {
		*find_link(board, socket->name) = socket;
		sim_pins_refresh(board);
	}
	sim_board_unlock(board);
	if (ret == 0)
		return 0;
	free(socket);
	return error_prefix(error, "simulated part \"%s\"", spec->name);
}

int sim_board_attach(struct sim_board *board, const struct sim_part_spec *spec, struct error *error)
{
	bool is_flash = strcmp(spec->model, "spi-flash") == 0;

	return sim_board_fit(board, spec, is_flash ? sim_flash_new : sim_part_new, error);
}

void sim_board_detach(struct sim_board *board, const char *part)
{
	struct sim_socket **link, *socket;

	sim_board_lock(board);
	sim_port_catch_up(board);
	link = find_link(board, part);
	socket = *link;
	if (socket) {
		*link = socket->next;
		free_socket(socket);
		sim_pins_refresh(board);
	}
	sim_board_unlock(board);
}

struct usb_host *sim_board_host(struct sim_board *board)
{
	return &board->host;
}

int sim_board_glass(struct sim_board *board, const char *part, uint8_t **rgb, int *width,
		    int *height, struct error *error)
{
	struct sim_socket *socket;
	int ret;

	sim_board_lock(board);
	sim_port_catch_up(board);
	ret = sim_board_socket(board, part, &socket, error);
	if (ret == 0 && !socket->part->ops->glass)
		ret = error_set(error, PNL_ERROR_UNSUPPORTED, "\"%s\" has no glass", socket->name);
	if (ret == 0)
		ret = socket->part->ops->glass(socket->part, board->wire_ns, rgb, width, height,
					       error);
	sim_board_unlock(board);
	return ret;
}

size_t sim_board_violations(struct sim_board *board, const char *part, struct error *first)
{
	size_t count;

	sim_board_lock(board);
	sim_port_catch_up(board);
	count = sim_violations_count(board, part, first);
	sim_board_unlock(board);
	return count;
}

void sim_board_count_clocks(struct sim_board *board, uint64_t cycles, uint64_t duration_ps)
{
	board->counters.clock_cycles += cycles;
	board->clocking_ps += duration_ps;
}

struct sim_counters sim_board_counters(const struct sim_board *board)
{
	struct sim_counters counters = board->counters;

	counters.bus_time_ns = (board->clocking_ps + PS_PER_NS / 2) / PS_PER_NS +
			       counters.opcodes * BUS_TIME_OPCODE_NS +
			       (counters.usb_writes + counters.replies) * BUS_TIME_USB_NS;
	return counters;
}

void sim_board_reset_counters(struct sim_board *board)
{
	board->counters = (struct sim_counters){ 0 };
	board->clocking_ps = 0;
}

struct sim_counters sim_board_take_counters(struct sim_board *board)
{
	struct sim_counters counters;

	sim_board_lock(board);
	sim_port_catch_up(board);
	counters = sim_board_counters(board);
	sim_board_reset_counters(board);
	sim_board_unlock(board);
	return counters;
}
