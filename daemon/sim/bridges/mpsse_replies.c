/* The IN FIFO of an FTDI channel, with its latency timer and status bytes. */
#include "sim/bridges/mpsse.h"

#define STATUS_BYTES 2
#define PAYLOAD_BYTES (SIM_MAX_PACKET_BYTES - STATUS_BYTES)

static struct mpsse_reply *reply_at(const struct sim_board *board, size_t index)
{
	struct sim_mpsse *chip = board->chip_state;

	return &chip->in_fifo[(chip->in_first + index) % mpsse_variant(board)->fifo_bytes];
}

size_t sim_mpsse_reply_room(const struct sim_board *board)
{
	const struct sim_mpsse *chip = board->chip_state;

	return mpsse_variant(board)->fifo_bytes - chip->in_bytes;
}

void sim_mpsse_reply(struct sim_board *board, uint8_t byte, uint64_t ready_ns)
{
	struct sim_mpsse *chip = board->chip_state;

	*reply_at(board, chip->in_bytes++) = (struct mpsse_reply){ ready_ns, byte, false };
	chip->awaits_flush = true;
}

static void count_reply(struct sim_board *board)
{
	struct sim_mpsse *chip = board->chip_state;

	board->counters.replies += chip->awaits_flush;
	chip->awaits_flush = false;
}

void sim_mpsse_flush_replies(struct sim_board *board)
{
	struct sim_mpsse *chip = board->chip_state;
	struct mpsse_reply *last;

	count_reply(board);
	if (chip->in_bytes == 0)
		return;
	last = reply_at(board, chip->in_bytes - 1);
	if (!last->flushed)
		*last = (struct mpsse_reply){ board->wire_ns, last->byte, true };
}

uint64_t sim_mpsse_packet_due_ns(struct sim_board *board, uint64_t asked_ns)
{
	const struct sim_mpsse *chip = board->chip_state;
	uint64_t due_ns = chip->last_in_packet_ns + chip->latency_ms * NS_PER_MS;

	for (size_t i = 0; i < chip->in_bytes; i++) {
		const struct mpsse_reply *reply = reply_at(board, i);

		if (reply->flushed || i + 1 == PAYLOAD_BYTES) {
			due_ns = MIN(due_ns, reply->ready_ns + SIM_USB_DELAY_NS);
			break;
		}
	}
	return MAX(due_ns, asked_ns);
}

static bool is_busy(const struct sim_board *board, uint64_t time_ns)
{
	const struct sim_mpsse *chip = board->chip_state;

	return chip->engine.blocked || board->wire_ns > time_ns;
}

void sim_mpsse_modem_status(const struct sim_board *board, uint64_t time_ns, uint8_t status[2])
{
	const struct sim_mpsse *chip = board->chip_state;

	status[0] = chip->enabled ? 0x32 : 0x02;
	status[1] = is_busy(board, time_ns) ? 0x00 : 0x60;
}

size_t sim_mpsse_fill_packet(struct sim_board *board, uint8_t *packet, uint64_t time_ns)
{
	struct sim_mpsse *chip = board->chip_state;
	size_t count = 0;

	sim_mpsse_modem_status(board, time_ns, packet);
	while (count < MIN(chip->in_bytes, PAYLOAD_BYTES) &&
	       reply_at(board, count)->ready_ns <= time_ns) {
		packet[STATUS_BYTES + count] = reply_at(board, count)->byte;
		count++;
	}
	chip->in_first = (chip->in_first + count) % mpsse_variant(board)->fifo_bytes;
	chip->in_bytes -= count;
	chip->last_in_packet_ns = time_ns;
	/* A host that sends no 87 waits for the timer instead. */
	if (count > 0 && chip->in_bytes == 0 && !is_busy(board, time_ns))
		count_reply(board);
	return STATUS_BYTES + count;
}
