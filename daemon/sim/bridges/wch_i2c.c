#include "sim/bridges/wch_i2c.h"

#include "sim/bridges/i2c_master.h"
#include "sim/bridges/packets.h"

enum step {
	STEP_END = 0x00,
	STEP_SPEED = 0x60,
	STEP_START = 0x74,
	STEP_STOP = 0x75,
	STEP_WRITE = 0x80,
	STEP_READ = 0xC0,
};

#define COUNT_MASK 0x3F
#define CH341A_SPEED_COUNT 4

struct stream {
	struct sim_board *board;
	enum wch_dialect dialect;
	const uint8_t *next, *end;
	uint8_t reply[SIM_MAX_PACKET_BYTES];
	size_t reply_bytes;
};

static bool has_reply_room(const struct stream *stream, size_t bytes)
{
	return stream->reply_bytes + bytes <= stream->board->chip->usb.packet_bytes;
}

static bool write_bytes(struct stream *stream, size_t count)
{
	bool is_bare = count == 0 && stream->dialect == WCH_CH341A;
	bool is_answered = is_bare || stream->dialect == WCH_CH347;

	count += is_bare;
	if (count == 0 || count > (size_t)(stream->end - stream->next) ||
	    (is_answered && !has_reply_room(stream, count)))
		return false;
	while (count-- > 0) {
		bool acknowledged = sim_i2c_master_write(stream->board, *stream->next++);

		if (is_bare)
			stream->reply[stream->reply_bytes++] = acknowledged ? 0x7F : 0xFF;
		else if (is_answered)
			stream->reply[stream->reply_bytes++] = acknowledged;
	}
	return true;
}

/* A count of 0 reads the last byte, which is not acknowledged. */
static bool read_bytes(struct stream *stream, size_t count)
{
	if (!has_reply_room(stream, MAX(count, 1)))
		return false;
	for (size_t i = 0; i < MAX(count, 1); i++)
		stream->reply[stream->reply_bytes++] =
			sim_i2c_master_read(stream->board, count > 0);
	return true;
}

static bool run_step(struct stream *stream, uint8_t step)
{
	static const uint32_t speeds_khz[] = { 20, 100, 400, 750, 50, 200, 1000 };
	size_t speed_count =
		stream->dialect == WCH_CH341A ? CH341A_SPEED_COUNT : ARRAY_LENGTH(speeds_khz);

	if (step >= STEP_READ)
		return read_bytes(stream, step & COUNT_MASK);
	if (step >= STEP_WRITE)
		return write_bytes(stream, step & COUNT_MASK);
	if (step == STEP_START)
		sim_i2c_master_start(stream->board);
	else if (step == STEP_STOP)
		sim_i2c_master_stop(stream->board);
	else if (step >= STEP_SPEED && step < STEP_SPEED + speed_count)
		stream->board->i2c.clock_hz = speeds_khz[step - STEP_SPEED] * 1000;
	else
		return false;
	return true;
}

void sim_wch_i2c_run(struct sim_board *board, enum wch_dialect dialect, const uint8_t *packet,
		     size_t bytes)
{
	struct stream stream = { board, dialect, packet + 1, packet + bytes, { 0 }, 0 };

	while (stream.next < stream.end && *stream.next != STEP_END) {
		uint8_t step = *stream.next++;

		if (!run_step(&stream, step)) {
			sim_board_violation(board, "bad-command",
					    "I2C step %02X is unknown, or it or its reply does not "
					    "fit into the packet",
					    step);
			break;
		}
	}
	if (stream.reply_bytes > 0)
		sim_packets_reply(board, stream.reply, stream.reply_bytes, board->wire_ns);
}
