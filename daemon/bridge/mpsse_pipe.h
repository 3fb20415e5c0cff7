/*
 * The MPSSE byte stream: commands leave in overlapping USB writes, and the bytes that come back are
 * handed, in order, to the replies that were expected.
 */
#ifndef BRIDGE_MPSSE_PIPE_H
#define BRIDGE_MPSSE_PIPE_H

#include "bridge/driver.h"

/* One is filled while the other is on the wire. */
#define PIPE_WRITE_COUNT 2
/* 128 KiB of pixels fit in one write together with the commands round them. */
#define PIPE_WRITE_BYTES ((size_t)132 * 1024)
#define PIPE_READ_BYTES ((size_t)16 * 1024)
#define PIPE_REPLY_COUNT 512
/* No shift takes longer, so the next process knows how long one that was cut off can last. */
#define PIPE_LONGEST_SHIFT_NS (NS_PER_S / 2)
#define FTDI_STATUS_BYTES 2 /* at the start of every IN packet */

enum mpsse_opcode {
	MPSSE_WRITE_BYTES = 0x11, /* all shifts: out on the falling edge, in on the rising one */
	MPSSE_WRITE_BITS = 0x13,
	MPSSE_READ_BYTES = 0x20,
	MPSSE_READ_BITS = 0x22,
	MPSSE_EXCHANGE_BYTES = 0x31,
	MPSSE_EXCHANGE_BITS = 0x33,
	MPSSE_SET_LOW = 0x80,
	MPSSE_GET_LOW = 0x81,
	MPSSE_SET_HIGH = 0x82,
	MPSSE_GET_HIGH = 0x83,
	MPSSE_LOOPBACK_OFF = 0x85,
	MPSSE_DIVISOR = 0x86,
	MPSSE_SEND_NOW = 0x87,
	MPSSE_BASE_60_MHZ = 0x8A,
	MPSSE_THREE_PHASE_ON = 0x8C,
	MPSSE_THREE_PHASE_OFF = 0x8D,
	MPSSE_ADAPTIVE_OFF = 0x97,
	MPSSE_CLOCK_UNTIL_HIGH = 0x9C,
	MPSSE_CLOCK_UNTIL_LOW = 0x9D,
	MPSSE_OPEN_DRAIN = 0x9E,
};

enum reply_kind {
	REPLY_DATA,         /* into `data`, or nowhere if that is NULL */
	REPLY_PINS,         /* the low byte, then maybe the high byte, into `levels` */
	REPLY_ACKNOWLEDGES, /* of `address`; the outcome into `flag`, if set */
	REPLY_SAMPLES,      /* pin levels, searched for an edge of `bit`; the outcome into `flag` */
};

struct reply {
	enum reply_kind kind;
	size_t bytes;
	union {
		uint8_t *data;
		uint32_t *levels;
		bool *flag;
	};
	uint8_t address, bit;
	bool level;     /* REPLY_SAMPLES: where the edge ends */
	bool continues; /* REPLY_SAMPLES: the same search as the reply before */

	/* The pipe's own. */
	size_t received_bytes;
	uint64_t fence, ends_fence;
	uint64_t wire_ns;
};

struct pipe_write {
	struct usb_transfer transfer;
	uint64_t wire_before_ns;
};

struct pipe {
	struct bridge *bridge;
	struct pipe_write writes[PIPE_WRITE_COUNT];
	struct usb_transfer read;
	struct reply replies[PIPE_REPLY_COUNT];
	/* Running counts; the rings are indexed by their remainders. */
	uint64_t writes_sent, writes_done, replies_queued, replies_done, fences_done;
	size_t owed_bytes;
	/* Wire time of all that was queued, sent, and known to be over. */
	uint64_t queued_ns, sent_ns, confirmed_ns;
	bool sample_was_away;

	uint8_t *filling; /* NULL until something is queued for the next write */
	size_t filled_bytes;
	uint8_t *open_shift;   /* the header of a write-only shift that ends the buffer, or NULL */
	bool needs_confirming; /* something was queued after the last command with a reply */

	uint8_t read_buffer[PIPE_READ_BYTES];
	uint8_t write_buffers[PIPE_WRITE_COUNT][PIPE_WRITE_BYTES];
};

/* A command with its arguments, which are never split between USB packets. */
void pipe_put(struct pipe *pipe, const uint8_t *command, size_t bytes);
#define PIPE_PUT(pipe, ...) \
	pipe_put(pipe, (const uint8_t[]){ __VA_ARGS__ }, sizeof((const uint8_t[]){ __VA_ARGS__ }))
/* Any number of bytes as MPSSE_WRITE_BYTES or _EXCHANGE_BYTES. With `data` NULL, zeros. */
void pipe_shift(struct pipe *pipe, enum mpsse_opcode opcode, const uint8_t *data, size_t bytes,
		uint64_t byte_ns);
/* Removes the last byte that was shifted out, if nothing followed it and it has not left yet. */
bool pipe_take_back(struct pipe *pipe, uint8_t *byte);
/* Adds to the time that the chip is allowed for what follows. */
void pipe_allow(struct pipe *pipe, uint64_t wire_ns);

/* Call before queuing the commands that cause the reply. Returns a mark for pipe_await_reply(). */
uint64_t pipe_expect(struct pipe *pipe, struct reply reply);
/* Sends what is queued, and has the chip return its replies at once. */
void pipe_send_now(struct pipe *pipe);
void pipe_await_reply(struct pipe *pipe, uint64_t mark);

void pipe_keep_together(struct pipe *pipe);
void pipe_fence(struct pipe *pipe, uint64_t fence);
void pipe_await_fence(struct pipe *pipe, uint64_t fence);

#endif
