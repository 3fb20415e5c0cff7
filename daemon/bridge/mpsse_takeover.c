/*
 * Getting in step with a chip in an unknown state. Leaving MPSSE mode always works, but lets go of
 * every pin, rails included. So that is the last resort, for a chip that does not answer.
 */
#include <string.h>

#include "bridge/mpsse.h"

#define BIT_MODE_BASE 0x00
#define BIT_MODE_MPSSE 0x02
#define STATUS_OUT_FIFO_EMPTY 0x40
#define BAD_OPCODE_REPLY 0xFA

#define PROBE_LATENCY_MS 2
#define STREAM_LATENCY_MS 255 /* every reply is asked for, so the timer only makes idle packets */
/* Silence is counted in the chip's own packets, so a busy host cannot mistake it. */
#define SILENT_PACKETS 8
#define PROBES_AFTER_RESET 4

/* As data it is harmless on every link, 9-bit ones too; as an opcode it only draws a reply. */
#define FILLER 0xFF
#define FILLER_CHUNK_BYTES 512
#define LONGEST_COMMAND_BYTES (3 + 65536)
/* Well over what the longest shift lasts. Whatever takes filler for longer is a UART. */
#define FILLER_PATIENCE_PACKETS (4 * PIPE_LONGEST_SHIFT_NS / (PROBE_LATENCY_MS * NS_PER_MS))

struct conversation {
	struct pipe *pipe;
	bool is_writing;
	unsigned int packets, silent_packets;
	uint64_t last_packet_ns;
	uint8_t last_bytes[2];
};

static void say(struct conversation *talk, size_t bytes)
{
	struct pipe *pipe = talk->pipe;

	bridge_submit(pipe->bridge, &pipe->writes[0].transfer, pipe->write_buffers[0], bytes);
	talk->is_writing = true;
	talk->silent_packets = 0;
}

static void hear_packet(struct conversation *talk, const uint8_t *packet, size_t bytes)
{
	talk->last_packet_ns = clock_now_ns(talk->pipe->bridge->clock);
	talk->packets++;
	if (bytes == FTDI_STATUS_BYTES && !talk->is_writing && (packet[1] & STATUS_OUT_FIFO_EMPTY))
		talk->silent_packets++;
	for (size_t i = FTDI_STATUS_BYTES; i < bytes; i++) {
		talk->last_bytes[0] = talk->last_bytes[1];
		talk->last_bytes[1] = packet[i];
	}
}

/* Takes in whatever has happened. False when the time is up or the bridge has failed. */
static bool hear(struct conversation *talk, uint64_t deadline_ns)
{
	struct pipe *pipe = talk->pipe;
	struct bridge *bridge = pipe->bridge;
	struct usb_transfer *write = &pipe->writes[0].transfer;

	if (pipe->read.status == USB_TRANSFER_IDLE)
		bridge_submit(bridge, &pipe->read, pipe->read_buffer, bridge->usb->packet_bytes);
	if (pipe->read.status == USB_TRANSFER_PENDING && !bridge_pause(bridge, deadline_ns)) {
		/* A stuck engine still sends status packets; without them the fault is in USB. */
		if (talk->last_packet_ns + BRIDGE_PATIENCE_NS / 2 < deadline_ns)
			bridge_fail_timeout(bridge);
		return false;
	}
	if (bridge_reap(bridge, &pipe->read))
		hear_packet(talk, pipe->read_buffer, pipe->read.actual_bytes);
	if (bridge_reap(bridge, write)) {
		talk->is_writing = false;
		if (write->actual_bytes < write->length_bytes)
			bridge_fail_short_write(bridge, write);
	}
	return !bridge_failed(bridge);
}

static bool has_heard(const struct conversation *talk, uint8_t opcode)
{
	return talk->last_bytes[0] == BAD_OPCODE_REPLY && talk->last_bytes[1] == opcode;
}

/* An engine that waits for an opcode echoes one that it does not know. */
static bool answers(struct pipe *pipe, uint8_t bad_opcode)
{
	struct conversation talk = { .pipe = pipe };
	uint64_t deadline_ns = bridge_deadline_ns(pipe->bridge, 0);

	pipe->write_buffers[0][0] = bad_opcode;
	say(&talk, 1);
	while (talk.silent_packets < SILENT_PACKETS && hear(&talk, deadline_ns)) {
		if (!talk.is_writing && has_heard(&talk, bad_opcode))
			return true;
	}
	/* Even a stuck engine has room for one byte. */
	if (talk.is_writing)
		bridge_fail_timeout(pipe->bridge);
	return false;
}

/* Gives a shift that a killed process left unfinished its data. False if the engine is stuck. */
static bool finish_command(struct pipe *pipe)
{
	struct conversation talk = { .pipe = pipe };

	for (size_t sent = 0; sent < LONGEST_COMMAND_BYTES && !has_heard(&talk, FILLER);
	     sent += FILLER_CHUNK_BYTES) {
		uint64_t deadline_ns = bridge_deadline_ns(pipe->bridge, 0);

		if (talk.packets > FILLER_PATIENCE_PACKETS)
			return false;
		memset(pipe->write_buffers[0], FILLER, FILLER_CHUNK_BYTES);
		say(&talk, FILLER_CHUNK_BYTES);
		while (talk.is_writing) {
			if (!hear(&talk, deadline_ns))
				return false;
		}
	}
	return true;
}

static bool resume_engine(struct pipe *pipe)
{
	/* A UART's TXD rests high; the clock of an unfinished shift, on the same pin, rests low. */
	bool may_be_in_shift =
		!(bridge_ftdi_request(pipe->bridge, USB_FTDI_READ_PINS, 0) & MPSSE_CLOCK_PIN);

	if (answers(pipe, may_be_in_shift ? FILLER : 0xAA))
		return true;
	return may_be_in_shift && finish_command(pipe) && answers(pipe, 0xAB);
}

static void restart_engine(struct pipe *pipe)
{
	struct bridge *bridge = pipe->bridge;

	bridge->usb->ops->cancel_all(bridge->usb);
	pipe->read.status = pipe->writes[0].transfer.status = USB_TRANSFER_IDLE;
	/* Bytes left in the FIFO would come out of the UART. */
	bridge_ftdi_request(bridge, USB_FTDI_FLUSH_OUT, 0);
	bridge_ftdi_request(bridge, USB_FTDI_BIT_MODE, BIT_MODE_BASE);
	bridge_ftdi_request(bridge, USB_FTDI_BIT_MODE, BIT_MODE_MPSSE);
	bridge_ftdi_request(bridge, USB_FTDI_FLUSH_IN, 0);
	/* The engine may take some time to start. Each probe differs, as an echo may come late. */
	for (int probe = 0; probe < PROBES_AFTER_RESET; probe++) {
		if (answers(pipe, probe % 2 ? 0xAB : 0xAA))
			return;
	}
	bridge_fail(bridge, PNL_ERROR_USB,
		    "does not enter MPSSE mode; plug it in again, and check that it is a genuine "
		    "FTDI chip");
}

bool mpsse_take_over(struct pipe *pipe)
{
	struct bridge *bridge = pipe->bridge;
	bool was_running;

	bridge_ftdi_request(bridge, USB_FTDI_RESET, 0);
	bridge_ftdi_request(bridge, USB_FTDI_LATENCY_MS, PROBE_LATENCY_MS);
	was_running = resume_engine(pipe);
	if (!was_running)
		restart_engine(pipe);
	bridge_ftdi_request(bridge, USB_FTDI_LATENCY_MS, STREAM_LATENCY_MS);
	return was_running;
}
