#include "bridge/mpsse_pipe.h"

#include <string.h>

#define SHIFT_HEADER_BYTES 3
#define SHIFT_MAX_BYTES ((size_t)65536)
/* Shifts up to this size are register writes, which a crash must not cut in two. */
#define SHIFT_WHOLE_BYTES ((size_t)32)
#define COMMAND_ALLOWANCE_NS 500
#define LARGEST_FIFO_BYTES 4096
/* Enough for 256 bytes of payload, however they are framed. */
#define TOGETHER_BYTES ((size_t)16 * 1024)
#define TOGETHER_REPLIES 256

static struct reply *reply_at(struct pipe *pipe, uint64_t index)
{
	return &pipe->replies[index % PIPE_REPLY_COUNT];
}

static void deliver(struct pipe *pipe, struct reply *reply, uint8_t byte)
{
	switch (reply->kind) {
	case REPLY_DATA:
		if (reply->data)
			reply->data[reply->received_bytes] = byte;
		break;
	case REPLY_PINS:
		*reply->levels |= (uint32_t)byte << (8 * reply->received_bytes);
		break;
	case REPLY_ACKNOWLEDGES:
		if (byte & 1)
			bridge_note_nack(pipe->bridge, reply->fence, reply->address, reply->flag);
		break;
	case REPLY_SAMPLES:
		if (reply->received_bytes == 0 && !reply->continues)
			pipe->sample_was_away = false;
		if (((byte & reply->bit) != 0) != reply->level)
			pipe->sample_was_away = true;
		else if (pipe->sample_was_away && reply->flag)
			*reply->flag = true;
		break;
	}
}

static void receive(struct pipe *pipe, const uint8_t *data, size_t bytes)
{
	if (bytes > pipe->owed_bytes) {
		bridge_fail_out_of_step(pipe->bridge, bytes, pipe->owed_bytes);
		return;
	}
	pipe->owed_bytes -= bytes;
	for (size_t i = 0; i < bytes; i++) {
		struct reply *reply = reply_at(pipe, pipe->replies_done);

		deliver(pipe, reply, data[i]);
		if (++reply->received_bytes < reply->bytes)
			continue;
		pipe->replies_done++;
		pipe->fences_done = MAX(pipe->fences_done, reply->ends_fence);
		pipe->confirmed_ns = MAX(pipe->confirmed_ns, reply->wire_ns);
	}
}

/* Returns whether it brought more than status bytes. */
static bool reap_read(struct pipe *pipe)
{
	size_t packet_bytes = pipe->bridge->usb->packet_bytes;
	size_t owed_before = pipe->owed_bytes;

	if (!bridge_reap(pipe->bridge, &pipe->read))
		return false;
	for (size_t at = 0; at + FTDI_STATUS_BYTES < pipe->read.actual_bytes; at += packet_bytes)
		receive(pipe, pipe->read_buffer + at + FTDI_STATUS_BYTES,
			MIN(packet_bytes, pipe->read.actual_bytes - at) - FTDI_STATUS_BYTES);
	return pipe->owed_bytes != owed_before;
}

static bool reap_writes(struct pipe *pipe)
{
	uint64_t done_before = pipe->writes_done;

	while (pipe->writes_done < pipe->writes_sent) {
		struct pipe_write *write = &pipe->writes[pipe->writes_done % PIPE_WRITE_COUNT];

		if (!bridge_reap(pipe->bridge, &write->transfer))
			break;
		if (write->transfer.actual_bytes < write->transfer.length_bytes) {
			bridge_fail_short_write(pipe->bridge, &write->transfer);
			break;
		}
		/* It has pushed all earlier writes out of the chip's FIFO. */
		if (write->transfer.length_bytes > LARGEST_FIFO_BYTES)
			pipe->confirmed_ns = MAX(pipe->confirmed_ns, write->wire_before_ns);
		pipe->writes_done++;
	}
	return pipe->writes_done != done_before;
}

/*
 * Without a read the chip stops once its IN FIFO is full. The read asks for no more than is owed,
 * or a reply that ends with a full packet would wait for the latency timer.
 */
static void keep_reading(struct pipe *pipe)
{
	size_t packet_bytes = pipe->bridge->usb->packet_bytes;
	size_t packets = DIVIDE_ROUND_UP(pipe->owed_bytes, packet_bytes - FTDI_STATUS_BYTES);

	if (pipe->read.status == USB_TRANSFER_IDLE)
		bridge_submit(pipe->bridge, &pipe->read, pipe->read_buffer,
			      MIN(MAX(packets, 1) * packet_bytes, PIPE_READ_BYTES));
}

static uint64_t next_deadline_ns(struct pipe *pipe)
{
	return bridge_deadline_ns(pipe->bridge,
				  pipe->sent_ns - MIN(pipe->confirmed_ns, pipe->sent_ns));
}

/* Runs the transfers until *counter reaches `goal`. Status packets do not count as progress. */
static void pump_until(struct pipe *pipe, const uint64_t *counter, uint64_t goal)
{
	uint64_t deadline_ns = CLOCK_NEVER;

	while (*counter < goal && !bridge_failed(pipe->bridge)) {
		bool wrote = reap_writes(pipe);
		bool received = reap_read(pipe);

		if (wrote || received || deadline_ns == CLOCK_NEVER)
			deadline_ns = next_deadline_ns(pipe);
		if (pipe->owed_bytes > 0 || pipe->writes_done < pipe->writes_sent)
			keep_reading(pipe);
		if (*counter >= goal || pipe->read.status != USB_TRANSFER_PENDING)
			continue;
		if (!bridge_pause(pipe->bridge, deadline_ns))
			bridge_fail_timeout(pipe->bridge);
	}
}

static void send(struct pipe *pipe)
{
	struct pipe_write *write = &pipe->writes[pipe->writes_sent % PIPE_WRITE_COUNT];

	if (!pipe->filling)
		return;
	/* A write that is known to have fallen short must not be followed by another. */
	reap_writes(pipe);
	write->wire_before_ns = pipe->sent_ns;
	pipe->sent_ns = pipe->queued_ns;
	pipe->writes_sent++;
	bridge_submit(pipe->bridge, &write->transfer, pipe->filling, pipe->filled_bytes);
	keep_reading(pipe);
	pipe->filling = NULL;
	pipe->filled_bytes = 0;
	pipe->open_shift = NULL;
}

/*
 * Room for `bytes` inside one USB packet. A killed process is cut off between packets, and a pin
 * command cut in two would take whatever the next process sends as its levels.
 */
static uint8_t *reserve(struct pipe *pipe, size_t bytes)
{
	size_t packet_bytes = pipe->bridge->usb->packet_bytes;
	size_t left_in_packet;
	uint8_t *room;

	if (pipe->filled_bytes + bytes > PIPE_WRITE_BYTES)
		send(pipe);
	if (!pipe->filling) {
		if (pipe->writes_sent >= PIPE_WRITE_COUNT)
			pump_until(pipe, &pipe->writes_done,
				   pipe->writes_sent - PIPE_WRITE_COUNT + 1);
		pipe->filling = pipe->write_buffers[pipe->writes_sent % PIPE_WRITE_COUNT];
	}
	left_in_packet = packet_bytes - (pipe->filled_bytes & (packet_bytes - 1));
	if (bytes > left_in_packet) {
		memset(pipe->filling + pipe->filled_bytes, MPSSE_LOOPBACK_OFF, left_in_packet);
		pipe->filled_bytes += left_in_packet;
	}
	room = pipe->filling + pipe->filled_bytes;
	pipe->open_shift = NULL;
	pipe->queued_ns += COMMAND_ALLOWANCE_NS;
	return room;
}

void pipe_put(struct pipe *pipe, const uint8_t *command, size_t bytes)
{
	memcpy(reserve(pipe, bytes), command, bytes);
	pipe->filled_bytes += bytes;
	pipe->needs_confirming = command[0] != MPSSE_GET_LOW && command[0] != MPSSE_GET_HIGH;
}

static size_t shift_bytes(const struct pipe *pipe, const uint8_t *header)
{
	return (size_t)(pipe->filling + pipe->filled_bytes - header) - SHIFT_HEADER_BYTES;
}

static void write_shift_length(const struct pipe *pipe, uint8_t *header)
{
	size_t length = shift_bytes(pipe, header) - 1;

	header[1] = (uint8_t)length;
	header[2] = (uint8_t)(length >> 8);
}

static bool can_extend_shift(const struct pipe *pipe, size_t bytes, size_t longest_bytes)
{
	size_t packet_bytes = pipe->bridge->usb->packet_bytes;
	size_t so_far;

	if (!pipe->open_shift || pipe->filled_bytes == PIPE_WRITE_BYTES)
		return false;
	so_far = shift_bytes(pipe, pipe->open_shift);
	/* A register's address and its value may be given one after the other. */
	if (so_far + bytes <= SHIFT_WHOLE_BYTES &&
	    (pipe->filled_bytes - 1) % packet_bytes + bytes >= packet_bytes)
		return false;
	return so_far < longest_bytes;
}

void pipe_shift(struct pipe *pipe, enum mpsse_opcode opcode, const uint8_t *data, size_t bytes,
		uint64_t byte_ns)
{
	size_t longest_bytes = MIN(PIPE_LONGEST_SHIFT_NS / byte_ns, SHIFT_MAX_BYTES);

	while (bytes > 0 && !bridge_failed(pipe->bridge)) {
		uint8_t *header = pipe->open_shift;
		size_t taken;

		if (opcode != MPSSE_WRITE_BYTES || !can_extend_shift(pipe, bytes, longest_bytes)) {
			header = reserve(pipe, SHIFT_HEADER_BYTES + MIN(bytes, SHIFT_WHOLE_BYTES));
			header[0] = opcode;
			pipe->filled_bytes += SHIFT_HEADER_BYTES;
		}
		taken = MIN(bytes, PIPE_WRITE_BYTES - pipe->filled_bytes);
		taken = MIN(taken, longest_bytes - shift_bytes(pipe, header));
		if (data) {
			memcpy(pipe->filling + pipe->filled_bytes, data, taken);
			data += taken;
		} else {
			memset(pipe->filling + pipe->filled_bytes, 0, taken);
		}
		pipe->filled_bytes += taken;
		pipe->queued_ns += taken * byte_ns;
		bytes -= taken;
		write_shift_length(pipe, header);
		pipe->open_shift = opcode == MPSSE_WRITE_BYTES ? header : NULL;
		pipe->needs_confirming = true;
	}
}

bool pipe_take_back(struct pipe *pipe, uint8_t *byte)
{
	if (!pipe->open_shift)
		return false;
	*byte = pipe->filling[--pipe->filled_bytes];
	if (shift_bytes(pipe, pipe->open_shift) == 0)
		pipe->filled_bytes -= SHIFT_HEADER_BYTES;
	else
		write_shift_length(pipe, pipe->open_shift);
	pipe->open_shift = NULL;
	return true;
}

void pipe_allow(struct pipe *pipe, uint64_t wire_ns)
{
	pipe->queued_ns += wire_ns;
}

void pipe_send_now(struct pipe *pipe)
{
	*reserve(pipe, 1) = MPSSE_SEND_NOW;
	pipe->filled_bytes++;
	send(pipe);
}

void pipe_await_reply(struct pipe *pipe, uint64_t mark)
{
	pump_until(pipe, &pipe->replies_done, mark);
}

static void make_room_for_replies(struct pipe *pipe, size_t count)
{
	if (pipe->replies_queued - pipe->replies_done + count <= PIPE_REPLY_COUNT)
		return;
	pipe_send_now(pipe);
	pipe_await_reply(pipe, pipe->replies_queued);
}

uint64_t pipe_expect(struct pipe *pipe, struct reply reply)
{
	make_room_for_replies(pipe, 1);
	reply.fence = bridge_next_fence(pipe->bridge);
	reply.wire_ns = pipe->queued_ns;
	*reply_at(pipe, pipe->replies_queued) = reply;
	pipe->owed_bytes += reply.bytes;
	return ++pipe->replies_queued;
}

void pipe_keep_together(struct pipe *pipe)
{
	make_room_for_replies(pipe, TOGETHER_REPLIES);
	if (pipe->filled_bytes + TOGETHER_BYTES > PIPE_WRITE_BYTES)
		send(pipe);
}

/* A finished write has only reached the FIFO; a byte read after it proves the wire. */
void pipe_fence(struct pipe *pipe, uint64_t fence)
{
	if (pipe->needs_confirming) {
		pipe_expect(pipe, (struct reply){ .kind = REPLY_DATA, .bytes = 1 });
		PIPE_PUT(pipe, MPSSE_GET_LOW);
	}
	if (pipe->replies_done == pipe->replies_queued)
		pipe->fences_done = fence;
	else
		reply_at(pipe, pipe->replies_queued - 1)->ends_fence = fence;
	if (pipe->filling)
		pipe_send_now(pipe);
}

void pipe_await_fence(struct pipe *pipe, uint64_t fence)
{
	if (fence > pipe->bridge->fence_count)
		bridge_fail(pipe->bridge, PNL_ERROR_INVALID, "was asked for a fence it never gave");
	pump_until(pipe, &pipe->fences_done, fence);
}
