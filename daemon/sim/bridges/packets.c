#include "sim/bridges/packets.h"

#include <string.h>

bool sim_packets_admit(struct sim_board *board, size_t max_unread, uint64_t *time_ns)
{
	struct sim_packets *packets = board->chip_state;

	packets->held_back = packets->count >= max_unread;
	if (packets->held_back)
		return false;
	*time_ns = MAX(*time_ns, packets->room_ns);
	/* The endpoint's buffer is free again once the firmware turns to this command. */
	packets->room_ns = board->wire_ns = MAX(board->wire_ns, *time_ns);
	return true;
}

void sim_packets_reply(struct sim_board *board, const uint8_t *data, size_t bytes,
		       uint64_t ready_ns)
{
	struct sim_packets *packets = board->chip_state;
	struct sim_packet *packet =
		&packets->unread[(packets->first + packets->count++) % SIM_MAX_UNREAD_PACKETS];

	packet->ready_ns = ready_ns;
	packet->bytes = bytes;
	memcpy(packet->data, data, bytes);
	board->counters.replies += !board->write_was_answered;
	board->write_was_answered = true;
}

uint64_t sim_packets_due_ns(struct sim_board *board, uint64_t asked_ns)
{
	const struct sim_packets *packets = board->chip_state;

	if (packets->count == 0)
		return CLOCK_NEVER;
	return MAX(asked_ns, packets->unread[packets->first].ready_ns + SIM_USB_DELAY_NS);
}

size_t sim_packets_give(struct sim_board *board, uint8_t *packet, uint64_t time_ns)
{
	struct sim_packets *packets = board->chip_state;
	const struct sim_packet *oldest = &packets->unread[packets->first];

	memcpy(packet, oldest->data, oldest->bytes);
	packets->first = (packets->first + 1) % SIM_MAX_UNREAD_PACKETS;
	packets->count--;
	if (packets->held_back)
		packets->room_ns = MAX(packets->room_ns, time_ns);
	return oldest->bytes;
}
