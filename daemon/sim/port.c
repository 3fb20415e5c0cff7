/*
 * Moves packets between transfers and the chip. OUT packets run ahead of the clock, and IN packets
 * are handed over after the fact, each with the time at which it was due. So the times on the wire
 * follow from when transfers were submitted, not from when a thread came to look.
 */
#include "sim/port.h"

#include <string.h>

#include "sim/board.h"

/* A longer lead means fewer wake-ups; a shorter one lets a cancel cut a transfer sooner. */
#define MAX_LEAD_NS (20 * NS_PER_MS)

static struct sim_endpoint *endpoint_of(struct sim_claim *claim, bool is_in)
{
	return is_in ? &claim->in : &claim->out;
}

static void break_stream(struct sim_board *board)
{
	if (board->chip->ops->stream_broken)
		board->chip->ops->stream_broken(board);
}

/* The transfer whose packets are next, once stalls and time-outs have had their turn. */
static struct sim_urb *active_urb(struct sim_endpoint *endpoint)
{
	for (struct sim_urb *urb = endpoint->first; urb; urb = urb->next) {
		if (urb->status != USB_TRANSFER_PENDING)
			continue;
		urb->time_ns = MAX(urb->time_ns, endpoint->latest_ns);
		endpoint->halted |= urb->fault == SIM_FAULT_STALL;
		endpoint->hung |= urb->fault == SIM_FAULT_TIMEOUT;
		if (!endpoint->halted)
			return endpoint->hung ? NULL : urb;
		urb->status = USB_TRANSFER_STALLED;
	}
	return NULL;
}

static bool move_out_packet(struct sim_board *board, uint64_t now_ns)
{
	struct sim_endpoint *endpoint = &board->claim->out;
	struct sim_urb *urb = active_urb(endpoint);
	size_t packet_bytes = board->chip->usb.packet_bytes;
	size_t end, bytes;

	if (!urb || board->wire_ns > now_ns + MAX_LEAD_NS)
		return false;
	board->write_was_answered &= urb->actual_bytes > 0;
	end = urb->length_bytes;
	if (urb->fault == SIM_FAULT_SHORT)
		end = end / 2 / packet_bytes * packet_bytes;
	bytes = MIN(packet_bytes, end - urb->actual_bytes);
	if (bytes > 0 && !board->faults.dead &&
	    !board->chip->ops->take_packet(board, urb->buffer + urb->actual_bytes, bytes,
					   &urb->time_ns))
		return false;
	endpoint->latest_ns = urb->time_ns;
	urb->actual_bytes += bytes;
	if (urb->actual_bytes == end) {
		urb->status = USB_TRANSFER_DONE;
		/* What is queued behind a gap must not reach the chip. */
		endpoint->hung = urb->fault == SIM_FAULT_SHORT;
	}
	return true;
}

static bool move_in_packet(struct sim_board *board, uint64_t now_ns)
{
	struct sim_urb *urb = active_urb(&board->claim->in);
	uint8_t packet[SIM_MAX_PACKET_BYTES];
	uint64_t due_ns;
	size_t bytes;

	if (!urb)
		return false;
	due_ns = board->chip->ops->packet_due_ns(board, urb->time_ns);
	if (due_ns > now_ns)
		return false;
	bytes = board->chip->ops->give_packet(board, packet, due_ns);
	urb->time_ns = board->claim->in.latest_ns = due_ns;
	if (bytes > urb->length_bytes - urb->actual_bytes) {
		sim_board_violation(board, "usb-overflow",
				    "a packet of %zu bytes came for a read with room for %zu",
				    bytes, urb->length_bytes - urb->actual_bytes);
		urb->status = USB_TRANSFER_FAILED;
		return true;
	}
	if (urb->fault == SIM_FAULT_SHORT)
		bytes /= 2;
	memcpy(urb->buffer + urb->actual_bytes, packet, bytes);
	urb->actual_bytes += bytes;
	if (bytes < board->chip->usb.packet_bytes || urb->actual_bytes == urb->length_bytes)
		urb->status = USB_TRANSFER_DONE;
	return true;
}

static uint64_t advance(struct sim_board *board)
{
	uint64_t now_ns = clock_now_ns(board->clock);

	while (board->claim && (move_out_packet(board, now_ns) || move_in_packet(board, now_ns)))
		continue;
	return now_ns;
}

void sim_port_catch_up(struct sim_board *board)
{
	uint64_t now_ns = advance(board);

	board->wire_ns = MAX(board->wire_ns, now_ns);
}

void sim_port_plug(struct sim_board *board)
{
	if (board->plugged)
		return;
	board->plugged = true;
	board->plug_count++;
	board->faults.dead = false;
	memset(board->chip_state, 0, board->chip->ops->state_bytes);
	sim_pins_refresh(board);
	board->chip->ops->power_on(board);
}

static void lose_transfers(struct sim_endpoint *endpoint, uint64_t now_ns)
{
	for (struct sim_urb *urb = endpoint->first; urb; urb = urb->next) {
		if (urb->status == USB_TRANSFER_PENDING || urb->time_ns > now_ns) {
			urb->status = USB_TRANSFER_GONE;
			urb->time_ns = now_ns;
		}
	}
}

void sim_port_unplug(struct sim_board *board)
{
	uint64_t now_ns = clock_now_ns(board->clock);

	if (board->claim) {
		lose_transfers(&board->claim->out, now_ns);
		lose_transfers(&board->claim->in, now_ns);
		board->claim->gone = true;
		board->claim = NULL;
	}
	board->wire_ns = MAX(board->wire_ns, now_ns);
	board->plugged = false;
	board->pins.driven = board->pins.driven_high = 0;
	memset(board->chip_state, 0, board->chip->ops->state_bytes);
	sim_pins_refresh(board);
}

struct sim_port_state sim_port_state(struct sim_board *board)
{
	struct sim_port_state state;

	pthread_mutex_lock(&board->lock);
	state = (struct sim_port_state){ &board->chip->usb, board->plugged,
					 !board->faults.no_permission, board->plug_count };
	pthread_mutex_unlock(&board->lock);
	return state;
}

static int fail_unplugged(const struct sim_board *board, struct error *error)
{
	return error_set(error, PNL_ERROR_DISCONNECTED,
			 "the simulated %s is unplugged; \"panelctl sim NAME plug\" puts it back",
			 board->chip->name);
}

static int check_claimable(const struct sim_board *board, struct error *error)
{
	if (!board->plugged)
		return fail_unplugged(board, error);
	if (board->faults.no_permission)
		return error_set(error, PNL_ERROR_PERMISSION,
				 "no permission to open the simulated %s; "
				 "\"panelctl sim NAME clear-faults\" grants it",
				 board->chip->name);
	if (board->faults.busy || board->claim)
		return error_set(error, PNL_ERROR_BUSY,
				 "the simulated %s is busy: another program has it open",
				 board->chip->name);
	return 0;
}

int sim_port_claim(struct sim_board *board, struct sim_claim *claim, struct error *error)
{
	int ret;

	sim_board_lock(board);
	ret = check_claimable(board, error);
	if (ret == 0) {
		*claim = (struct sim_claim){ .board = board };
		board->claim = claim;
	}
	sim_board_unlock(board);
	return ret;
}

void sim_port_release(struct sim_claim *claim)
{
	sim_port_cancel(claim, NULL);
	sim_board_lock(claim->board);
	if (!claim->gone) {
		claim->board->claim = NULL;
		break_stream(claim->board);
	}
	claim->gone = true;
	sim_board_unlock(claim->board);
}

bool sim_port_is_gone(struct sim_claim *claim)
{
	bool gone;

	pthread_mutex_lock(&claim->board->lock);
	gone = claim->gone;
	pthread_mutex_unlock(&claim->board->lock);
	return gone;
}

static int control(struct sim_board *board, const struct sim_setup *setup, uint8_t *data,
		   struct error *error)
{
	enum sim_fault fault = board->plugged ? sim_faults_count_transfer(board) : SIM_FAULT_NONE;
	int bytes = -1;

	if (!board->plugged)
		return fail_unplugged(board, error);
	if (fault == SIM_FAULT_TIMEOUT)
		return error_set(error, PNL_ERROR_TIMEOUT,
				 "the simulated %s did not answer request %02X", board->chip->name,
				 setup->request);
	if (fault == SIM_FAULT_NONE && board->chip->ops->control)
		bytes = board->chip->ops->control(board, setup, data);
	if (bytes < 0)
		return error_set(error, PNL_ERROR_USB, "the simulated %s stalled request %02X",
				 board->chip->name, setup->request);
	return bytes;
}

int sim_port_control(struct sim_board *board, const struct sim_setup *setup, uint8_t *data,
		     struct error *error)
{
	int ret;

	sim_board_lock(board);
	sim_port_catch_up(board);
	ret = control(board, setup, data, error);
	sim_board_unlock(board);
	return ret;
}

static void enqueue(struct sim_claim *claim, struct sim_urb *urb, uint64_t now_ns)
{
	struct sim_counters *counters = &claim->board->counters;
	struct sim_urb **link = &endpoint_of(claim, urb->is_in)->first;

	while (*link)
		link = &(*link)->next;
	*link = urb;
	urb->next = NULL;
	urb->actual_bytes = 0;
	urb->status = USB_TRANSFER_PENDING;
	urb->time_ns = now_ns + SIM_USB_DELAY_NS;
	if (!urb->is_in && counters->usb_writes++ == 0)
		counters->first_write_ns = now_ns;
}

int sim_port_submit(struct sim_claim *claim, struct sim_urb *urb, struct error *error)
{
	struct sim_board *board = claim->board;
	uint64_t now_ns;
	int ret = 0;

	sim_board_lock(board);
	now_ns = advance(board);
	if (!claim->gone)
		urb->fault = sim_faults_count_transfer(board);
	if (claim->gone)
		ret = fail_unplugged(board, error);
	else
		enqueue(claim, urb, now_ns);
	advance(board);
	sim_board_unlock(board);
	return ret;
}

static bool has_ended(const struct sim_urb *urb, uint64_t now_ns)
{
	return urb->status != USB_TRANSFER_PENDING && urb->time_ns <= now_ns;
}

static uint64_t next_event_ns(struct sim_claim *claim, uint64_t now_ns)
{
	struct sim_board *board = claim->board;
	struct sim_urb *reading = active_urb(&claim->in);
	uint64_t next_ns = CLOCK_NEVER;

	if (reading)
		next_ns = board->chip->ops->packet_due_ns(board, reading->time_ns);
	if (active_urb(&claim->out) && board->wire_ns > now_ns + MAX_LEAD_NS)
		next_ns = MIN(next_ns, board->wire_ns - MAX_LEAD_NS / 2);
	for (int is_in = 0; is_in <= 1; is_in++) {
		const struct sim_urb *urb = endpoint_of(claim, is_in)->first;

		if (urb && urb->status != USB_TRANSFER_PENDING)
			next_ns = MIN(next_ns, urb->time_ns);
	}
	return next_ns;
}

struct sim_urb *sim_port_reap(struct sim_claim *claim, uint64_t *next_ns)
{
	struct sim_urb *urb = NULL;
	uint64_t now_ns;

	sim_board_lock(claim->board);
	now_ns = advance(claim->board);
	for (int is_in = 0; is_in <= 1 && !urb; is_in++) {
		struct sim_endpoint *endpoint = endpoint_of(claim, is_in);

		if (endpoint->first && has_ended(endpoint->first, now_ns)) {
			urb = endpoint->first;
			endpoint->first = urb->next;
		}
	}
	*next_ns = urb ? now_ns : next_event_ns(claim, now_ns);
	sim_board_unlock(claim->board);
	return urb;
}

/* Returns whether an unfinished transfer was among them. */
static bool take_back(struct sim_endpoint *endpoint, const struct sim_urb *only)
{
	bool cut_off = false;

	for (struct sim_urb **link = &endpoint->first; *link;) {
		struct sim_urb *urb = *link;

		if (only && urb != only) {
			link = &urb->next;
			continue;
		}
		*link = urb->next;
		if (urb->status == USB_TRANSFER_PENDING) {
			urb->status = USB_TRANSFER_IDLE;
			cut_off = true;
		}
	}
	endpoint->hung &= endpoint->first != NULL;
	return cut_off;
}

void sim_port_cancel(struct sim_claim *claim, struct sim_urb *urb)
{
	sim_board_lock(claim->board);
	advance(claim->board);
	if (!urb || urb->is_in)
		take_back(&claim->in, urb);
	if (!urb || !urb->is_in) {
		bool had_fault = claim->out.hung || claim->out.halted;

		if ((take_back(&claim->out, urb) || had_fault) && !claim->gone)
			break_stream(claim->board);
	}
	sim_board_unlock(claim->board);
}

void sim_port_clear_halt(struct sim_claim *claim, bool is_in)
{
	sim_board_lock(claim->board);
	endpoint_of(claim, is_in)->halted = false;
	sim_board_unlock(claim->board);
}
