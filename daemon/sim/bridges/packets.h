/* For chips that take a command in one packet and answer in another. */
#ifndef SIM_BRIDGES_PACKETS_H
#define SIM_BRIDGES_PACKETS_H

#include "sim/board.h"

#define SIM_MAX_UNREAD_PACKETS 16

/* The first member of such a chip's state. */
struct sim_packets {
	uint64_t room_ns; /* since when the chip has been able to take a command */
	bool held_back;
	size_t first, count;
	struct sim_packet {
		uint64_t ready_ns;
		size_t bytes;
		uint8_t data[SIM_MAX_PACKET_BYTES];
	} unread[SIM_MAX_UNREAD_PACKETS];
};

/* The start of take_packet(): false while `max_unread` replies wait, else moves the wire time. */
bool sim_packets_admit(struct sim_board *board, size_t max_unread, uint64_t *time_ns);
void sim_packets_reply(struct sim_board *board, const uint8_t *data, size_t bytes,
		       uint64_t ready_ns);

/* For struct sim_chip_ops. */
uint64_t sim_packets_due_ns(struct sim_board *board, uint64_t asked_ns);
size_t sim_packets_give(struct sim_board *board, uint8_t *packet, uint64_t time_ns);

#endif
