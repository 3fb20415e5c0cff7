/* The MPSSE's command processor, after FTDI's AN108. A command may be split at any byte. */
#include "sim/bridges/mpsse.h"

#define PIN_GPIOL1 0x20u
#define BAD_OPCODE_REPLY 0xFA

enum opcode {
	SET_LOW_PINS = 0x80,
	GET_LOW_PINS = 0x81,
	SET_HIGH_PINS = 0x82,
	GET_HIGH_PINS = 0x83,
	LOOPBACK_ON = 0x84,
	LOOPBACK_OFF = 0x85,
	SET_DIVISOR = 0x86,
	SEND_NOW = 0x87,
	WAIT_FOR_HIGH = 0x88,
	WAIT_FOR_LOW = 0x89,
	BASE_60_MHZ = 0x8A,
	BASE_12_MHZ = 0x8B,
	THREE_PHASE_ON = 0x8C,
	THREE_PHASE_OFF = 0x8D,
	CLOCK_BITS = 0x8E,
	CLOCK_BYTES = 0x8F,
	CLOCK_UNTIL_HIGH = 0x94,
	CLOCK_UNTIL_LOW = 0x95,
	ADAPTIVE_ON = 0x96,
	ADAPTIVE_OFF = 0x97,
	CLOCK_BYTES_OR_HIGH = 0x9C,
	CLOCK_BYTES_OR_LOW = 0x9D,
	SET_OPEN_DRAIN = 0x9E,
	/* Not opcodes: by custom, hosts send these to check or regain their step. */
	PROBE_FIRST = 0xAA,
	PROBE_SECOND = 0xAB,
	FILLER = 0xFF,
};

struct stream {
	const uint8_t *bytes;
	size_t left;
};

static bool is_shift(uint8_t opcode)
{
	return opcode < 0x80 && (opcode & (MPSSE_WRITE | MPSSE_READ | MPSSE_TMS));
}

static size_t command_length(const struct sim_board *board, uint8_t opcode)
{
	if (is_shift(opcode))
		return (opcode & (MPSSE_BIT_MODE | MPSSE_WRITE | MPSSE_TMS)) == MPSSE_BIT_MODE ? 2
											       : 3;
	switch (opcode) {
	case SET_LOW_PINS:
	case SET_HIGH_PINS:
	case SET_DIVISOR:
	case CLOCK_BYTES:
	case CLOCK_BYTES_OR_HIGH:
	case CLOCK_BYTES_OR_LOW:
		return 3;
	case SET_OPEN_DRAIN:
		return mpsse_variant(board)->has_open_drain ? 3 : 1;
	case CLOCK_BITS:
		return 2;
	default:
		return 1;
	}
}

static unsigned int argument_word(const struct mpsse_engine *engine)
{
	return engine->command[1] | engine->command[2] << 8;
}

static size_t argument_bits(const struct mpsse_engine *engine)
{
	return (engine->command[1] & 7) + 1;
}

static bool block(struct sim_board *board)
{
	mpsse_engine(board)->blocked = true;
	return false;
}

static bool shift_bytes(struct sim_board *board, uint8_t flags, struct stream *stream)
{
	struct mpsse_engine *engine = mpsse_engine(board);

	while (engine->bytes_left > 0) {
		size_t count = MIN(engine->bytes_left, SIM_MAX_PACKET_BYTES);

		if (flags & MPSSE_READ)
			count = MIN(count, sim_mpsse_reply_room(board));
		if (count == 0)
			return block(board);
		if (flags & MPSSE_WRITE)
			count = MIN(count, stream->left);
		if (count == 0)
			return false;
		sim_mpsse_shift(board, flags, flags & MPSSE_WRITE ? stream->bytes : NULL,
				count * 8);
		engine->bytes_left -= count;
		if (flags & MPSSE_WRITE) {
			stream->bytes += count;
			stream->left -= count;
		}
	}
	return true;
}

static bool shift(struct sim_board *board, uint8_t flags, struct stream *stream)
{
	struct mpsse_engine *engine = mpsse_engine(board);

	/* No board echoes the clock on ADBUS7. */
	if (engine->adaptive)
		return block(board);
	if (flags & MPSSE_TMS) {
		sim_board_violation(board, "bad-opcode", "%02X is a JTAG opcode", flags);
		return true;
	}
	if (!(flags & MPSSE_BIT_MODE))
		return shift_bytes(board, flags, stream);
	if ((flags & MPSSE_READ) && sim_mpsse_reply_room(board) == 0)
		return block(board);
	sim_mpsse_shift(board, flags, flags & MPSSE_WRITE ? &engine->command[2] : NULL,
			argument_bits(engine));
	return true;
}

/* Waits for GPIOL1, for at most `cycles` clocks if those are not 0. */
static bool wait_for_pin(struct sim_board *board, bool high, bool clocking, uint64_t cycles)
{
	uint64_t cycle_ps = sim_mpsse_cycles_ps(mpsse_engine(board), 1);
	uint64_t change_ns;

	while (!!sim_pins_read(board, PIN_GPIOL1, &change_ns) != high) {
		uint64_t count = SIM_MAX_PACKET_BYTES * 8;

		if (change_ns == CLOCK_NEVER && cycles == 0)
			return block(board);
		change_ns = MAX(change_ns, board->wire_ns + 1);
		if (!clocking) {
			board->wire_ns = change_ns;
			continue;
		}
		if (change_ns - board->wire_ns < count * cycle_ps / PS_PER_NS)
			count = DIVIDE_ROUND_UP((change_ns - board->wire_ns) * PS_PER_NS, cycle_ps);
		if (cycles > 0 && cycles <= count) {
			sim_mpsse_shift(board, 0, NULL, cycles);
			break;
		}
		sim_mpsse_shift(board, 0, NULL, count);
		cycles -= cycles > 0 ? count : 0;
	}
	return true;
}

static void set_pins(struct sim_board *board, unsigned int first_pin)
{
	struct mpsse_engine *engine = mpsse_engine(board);
	uint32_t kept = ~(0xFFu << first_pin);

	engine->values = (engine->values & kept) | (uint32_t)engine->command[1] << first_pin;
	engine->outputs = (engine->outputs & kept) | (uint32_t)engine->command[2] << first_pin;
	engine->resyncing &= engine->orphaned;
	sim_mpsse_drive_pins(board, true);
}

static bool get_pins(struct sim_board *board, unsigned int first_pin)
{
	if (sim_mpsse_reply_room(board) == 0)
		return block(board);
	sim_mpsse_reply(board, sim_pins_read(board, 0xFFu << first_pin, NULL) >> first_pin,
			board->wire_ns);
	return true;
}

static bool refuse(struct sim_board *board, uint8_t opcode)
{
	bool is_customary = opcode == PROBE_FIRST || opcode == PROBE_SECOND || opcode == FILLER;

	if (sim_mpsse_reply_room(board) < 2)
		return block(board);
	if (!is_customary && !mpsse_engine(board)->resyncing)
		sim_board_violation(board, "bad-opcode", "the %s has no opcode %02X",
				    board->chip->name, opcode);
	sim_mpsse_reply(board, BAD_OPCODE_REPLY, board->wire_ns);
	sim_mpsse_reply(board, opcode, board->wire_ns);
	return true;
}

static bool configure(struct sim_board *board, uint8_t opcode)
{
	struct mpsse_engine *engine = mpsse_engine(board);

	if (opcode == LOOPBACK_ON || opcode == LOOPBACK_OFF) {
		engine->loopback = opcode == LOOPBACK_ON;
	} else if (opcode == BASE_60_MHZ || opcode == BASE_12_MHZ) {
		engine->fast_base = opcode == BASE_60_MHZ;
	} else if (opcode == THREE_PHASE_ON || opcode == THREE_PHASE_OFF) {
		engine->three_phase = opcode == THREE_PHASE_ON;
	} else if (opcode == ADAPTIVE_ON || opcode == ADAPTIVE_OFF) {
		engine->adaptive = opcode == ADAPTIVE_ON;
	} else if (opcode == SET_DIVISOR) {
		engine->divisor = argument_word(engine);
	} else if (opcode == SET_OPEN_DRAIN && mpsse_variant(board)->has_open_drain) {
		engine->open_drain = argument_word(engine);
		sim_mpsse_drive_pins(board, true);
	} else {
		return refuse(board, opcode);
	}
	board->i2c.clock_hz = sim_mpsse_clock_hz(engine);
	return true;
}

/* Returns false if the command is to be taken up again later. */
static bool execute(struct sim_board *board, struct stream *stream)
{
	struct mpsse_engine *engine = mpsse_engine(board);
	uint8_t opcode = engine->command[0];
	bool for_high = !(opcode & 1);

	switch (opcode) {
	case SET_LOW_PINS:
	case SET_HIGH_PINS:
		set_pins(board, opcode == SET_HIGH_PINS ? 8 : 0);
		return true;
	case GET_LOW_PINS:
	case GET_HIGH_PINS:
		return get_pins(board, opcode == GET_HIGH_PINS ? 8 : 0);
	case SEND_NOW:
		sim_mpsse_flush_replies(board);
		return true;
	case WAIT_FOR_HIGH:
	case WAIT_FOR_LOW:
		return wait_for_pin(board, for_high, false, 0);
	case CLOCK_UNTIL_HIGH:
	case CLOCK_UNTIL_LOW:
		return wait_for_pin(board, for_high, true, 0);
	case CLOCK_BYTES_OR_HIGH:
	case CLOCK_BYTES_OR_LOW:
		return wait_for_pin(board, for_high, true, engine->bytes_left * 8);
	case CLOCK_BITS:
		return shift(board, MPSSE_BIT_MODE, stream);
	case CLOCK_BYTES:
		return shift(board, 0, stream);
	default:
		return is_shift(opcode) ? shift(board, opcode, stream) : configure(board, opcode);
	}
}

static bool is_pin_write(uint8_t opcode)
{
	return opcode == SET_LOW_PINS || opcode == SET_HIGH_PINS;
}

/* Returns whether the opcode and its arguments are all there. */
static bool fetch(struct sim_board *board, struct stream *stream)
{
	struct mpsse_engine *engine = mpsse_engine(board);
	size_t length;

	if (engine->command_bytes == 0 && stream->left == 0)
		return false;
	length = command_length(board, engine->command_bytes ? engine->command[0] : *stream->bytes);
	if (engine->command_bytes == length)
		return true;
	for (; engine->command_bytes < length && stream->left > 0; stream->left--)
		engine->command[engine->command_bytes++] = *stream->bytes++;
	if (engine->command_bytes < length)
		return false;

	engine->bytes_left = argument_word(engine) + 1;
	if (is_pin_write(engine->command[0]) || is_shift(engine->command[0]) ||
	    engine->command[0] == CLOCK_BITS || engine->command[0] == CLOCK_BYTES) {
		board->counters.opcodes++;
		board->wire_ns += MPSSE_OPCODE_NS;
	}
	return true;
}

size_t sim_mpsse_run(struct sim_board *board, const uint8_t *stream, size_t bytes)
{
	struct mpsse_engine *engine = mpsse_engine(board);
	struct stream rest = { stream, bytes };

	engine->blocked = false;
	while (fetch(board, &rest)) {
		bool done;

		/* A host can keep a pin write from being cut in two, but not a long shift. */
		board->violations.excused = engine->orphaned && !is_pin_write(engine->command[0]);
		done = execute(board, &rest);
		board->violations.excused = false;
		if (!done)
			break;
		engine->command_bytes = 0;
		engine->orphaned = false;
	}
	return bytes - rest.left;
}
