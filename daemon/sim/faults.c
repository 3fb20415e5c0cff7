/* USB faults that wait for their transfer. */
#include "sim/board.h"

static bool needs_transfer(enum sim_fault fault)
{
	return fault == SIM_FAULT_STALL || fault == SIM_FAULT_TIMEOUT || fault == SIM_FAULT_SHORT;
}

static void strike(struct sim_board *board, enum sim_fault fault)
{
	struct sim_faults *faults = &board->faults;

	faults->nack |= fault == SIM_FAULT_NACK;
	faults->nack_once |= fault == SIM_FAULT_NACK_ONCE;
	faults->no_permission |= fault == SIM_FAULT_NO_PERMISSION;
	faults->busy |= fault == SIM_FAULT_BUSY;
	faults->dead |= fault == SIM_FAULT_DEAD;
	if (fault == SIM_FAULT_UNPLUG)
		sim_port_unplug(board);
	if (fault == SIM_FAULT_DESYNC)
		board->chip->ops->desync(board);
}

int sim_faults_arm(struct sim_board *board, enum sim_fault fault, uint64_t after,
		   struct error *error)
{
	struct sim_faults *faults = &board->faults;

	if (fault == SIM_FAULT_DESYNC && !board->chip->ops->desync)
		return error_set(
			error, PNL_ERROR_UNSUPPORTED,
			"the %s takes one command a packet and cannot lose step; try \"dead\"",
			board->chip->name);
	if (after == 0 && !needs_transfer(fault)) {
		strike(board, fault);
		return 0;
	}
	if (faults->armed_count == ARRAY_LENGTH(faults->armed))
		return error_set(error, PNL_ERROR_LIMIT,
				 "%zu faults are waiting already; \"clear-faults\" drops them",
				 faults->armed_count);
	faults->armed[faults->armed_count].fault = fault;
	faults->armed[faults->armed_count++].transfers_left = MAX(after, 1);
	return 0;
}

enum sim_fault sim_faults_count_transfer(struct sim_board *board)
{
	struct sim_faults *faults = &board->faults;
	enum sim_fault suffered = SIM_FAULT_NONE;
	size_t kept = 0;

	board->counters.usb_transfers++;
	for (size_t i = 0; i < faults->armed_count; i++) {
		if (--faults->armed[i].transfers_left > 0)
			faults->armed[kept++] = faults->armed[i];
		else if (needs_transfer(faults->armed[i].fault))
			suffered = faults->armed[i].fault;
		else
			strike(board, faults->armed[i].fault);
	}
	faults->armed_count = kept;
	return suffered;
}

void sim_faults_clear(struct sim_board *board)
{
	bool mends_wiring = board->pins.stuck;

	board->faults = (struct sim_faults){ 0 };
	board->pins.stuck = board->pins.stuck_high = 0;
	for (struct sim_socket *socket = board->sockets; socket; socket = socket->next) {
		mends_wiring |= socket->bus_cut;
		socket->bus_cut = false;
		for (size_t i = 0; i < socket->wire_count; i++) {
			mends_wiring |= socket->wires[i].cut;
			socket->wires[i].cut = false;
		}
	}
	/* To a part, a refresh is a disturbance that may cut a packet short. */
	if (mends_wiring)
		sim_pins_refresh(board);
}
