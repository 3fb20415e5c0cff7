/* One channel of an FT232H, FT2232H or FT4232H: what the files of that model share. */
#ifndef SIM_BRIDGES_MPSSE_H
#define SIM_BRIDGES_MPSSE_H

#include "sim/board.h"

#define MPSSE_MAX_FIFO_BYTES 4096
/* No data sheet gives the time an opcode takes. This is the least that FTDI's notes count on. */
#define MPSSE_OPCODE_NS 150

#define MPSSE_PIN_SCK 0x01u
#define MPSSE_PIN_MOSI 0x02u

/* The bits of an opcode below 80. */
enum mpsse_shift_flag {
	MPSSE_OUT_ON_FALLING = 0x01,
	MPSSE_BIT_MODE = 0x02,
	MPSSE_LSB_FIRST = 0x08,
	MPSSE_WRITE = 0x10,
	MPSSE_READ = 0x20,
	MPSSE_TMS = 0x40,
};

struct mpsse_variant {
	size_t fifo_bytes; /* each way */
	uint32_t pins;
	uint32_t uart_outputs;
	bool has_open_drain;
};

/* All of it is lost when the engine is switched off. */
struct mpsse_engine {
	uint8_t command[3];
	size_t command_bytes;
	size_t bytes_left; /* of a shift or a run of clocks */
	bool blocked;      /* by a full IN FIFO or a pin, not by a lack of bytes */
	/* The host broke off in this command, and cannot know what its next bytes will mean. */
	bool orphaned;
	/* From then until a pin is written: the host is feeling its way back. */
	bool resyncing;

	uint32_t values, outputs, open_drain;
	unsigned int divisor;
	bool fast_base, three_phase, adaptive, loopback;
};

struct mpsse_reply {
	uint64_t ready_ns;
	uint8_t byte;
	bool flushed; /* the last before an 87 */
};

struct sim_mpsse {
	bool enabled;
	struct mpsse_engine engine;

	uint8_t out_fifo[MPSSE_MAX_FIFO_BYTES];
	size_t out_bytes;
	/* When the engine was through with each of the latest packets. */
	uint64_t drained_ns[MPSSE_MAX_FIFO_BYTES / SIM_MAX_PACKET_BYTES];
	size_t packet_count;

	unsigned int latency_ms;
	uint64_t last_in_packet_ns;
	bool awaits_flush;
	size_t in_first, in_bytes;
	struct mpsse_reply in_fifo[MPSSE_MAX_FIFO_BYTES];
};

static inline const struct mpsse_variant *mpsse_variant(const struct sim_board *board)
{
	return board->chip->variant;
}

static inline struct mpsse_engine *mpsse_engine(const struct sim_board *board)
{
	return &((struct sim_mpsse *)board->chip_state)->engine;
}

/* mpsse_replies.c: the IN FIFO. */
size_t sim_mpsse_reply_room(const struct sim_board *board);
void sim_mpsse_reply(struct sim_board *board, uint8_t byte, uint64_t ready_ns);
void sim_mpsse_flush_replies(struct sim_board *board);
uint64_t sim_mpsse_packet_due_ns(struct sim_board *board, uint64_t asked_ns);
size_t sim_mpsse_fill_packet(struct sim_board *board, uint8_t *packet, uint64_t time_ns);
void sim_mpsse_modem_status(const struct sim_board *board, uint64_t time_ns, uint8_t status[2]);

/* mpsse_engine.c. Returns the bytes used: fewer than given only if the engine is blocked. */
size_t sim_mpsse_run(struct sim_board *board, const uint8_t *stream, size_t bytes);

/* mpsse_shift.c */
uint64_t sim_mpsse_cycles_ps(const struct mpsse_engine *engine, uint64_t cycles);
uint32_t sim_mpsse_clock_hz(const struct mpsse_engine *engine);
void sim_mpsse_drive_pins(struct sim_board *board, bool by_host);
/* At most a packet's worth of bits. `data` is NULL unless the flags say to write. */
void sim_mpsse_shift(struct sim_board *board, unsigned int flags, const uint8_t *data, size_t bits);

#endif
