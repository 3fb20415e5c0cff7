/* The FT812's coprocessor. It takes no time, but starts only when the host's transfer ends. */
#include <string.h>

#include "sim/panels/eve_chip.h"

enum {
	DLSTART = 0x00,
	SWAP = 0x01,
	MEMCRC = 0x18,
	MEMWRITE = 0x1A,
	MEMSET = 0x1B,
	MEMZERO = 0x1C,
	MEMCPY = 0x1D,
};

#define COMMAND_PREFIX 0xFFFFFFU
#define RING_MASK (SIM_EVE_FIFO_BYTES - 1U)
#define FAULT_MARK 0xFFF
#define INT_FIFO_EMPTY 0x20
#define PIECE_BYTES 256U

static uint32_t queued_bytes(const struct sim_eve *eve)
{
	return (sim_eve_register(eve, SIM_EVE_CMD_WRITE) -
		sim_eve_register(eve, SIM_EVE_CMD_READ)) &
	       RING_MASK;
}

static bool has_faulted(const struct sim_eve *eve)
{
	return sim_eve_register(eve, SIM_EVE_CMD_READ) & 3;
}

uint32_t sim_eve_fifo_space(const struct sim_eve *eve)
{
	return (SIM_EVE_FIFO_BYTES - 4 - queued_bytes(eve)) & RING_MASK;
}

static void fault(struct sim_eve *eve)
{
	sim_eve_set_register(eve, SIM_EVE_CMD_READ, FAULT_MARK);
}

void sim_eve_fifo_append(struct sim_eve *eve, const uint8_t *bytes, size_t count, uint64_t now_ns)
{
	uint32_t position = sim_eve_register(eve, SIM_EVE_CMD_WRITE);

	if (has_faulted(eve))
		return;
	if (count > sim_eve_fifo_space(eve)) {
		sim_model_violation(&eve->model, now_ns, "buffer-overflow",
				    "more was written to CMDB_WRITE than CMDB_SPACE allows");
		fault(eve);
		return;
	}
	for (size_t i = 0; i < count; i++)
		eve->core.fifo[position++ & RING_MASK] = bytes[i];
	sim_eve_set_register(eve, SIM_EVE_CMD_WRITE, position & RING_MASK);
}

static uint8_t *queued_word(struct sim_eve *eve, uint32_t index)
{
	return eve->core.fifo + ((sim_eve_register(eve, SIM_EVE_CMD_READ) + 4 * index) & RING_MASK);
}

static void consume(struct sim_eve *eve, uint32_t words)
{
	sim_eve_set_register(eve, SIM_EVE_CMD_READ, queued_word(eve, words) - eve->core.fifo);
}

static void take_memwrite_word(struct sim_eve *eve, uint64_t now_ns)
{
	struct sim_eve_core *core = &eve->core;
	uint32_t count = MIN(core->memwrite_bytes, 4);
	uint8_t bytes[4];

	memcpy(bytes, queued_word(eve, 0), sizeof(bytes));
	consume(eve, 1);
	sim_eve_write(eve, core->memwrite_address, bytes, count, now_ns);
	core->memwrite_address += count;
	core->memwrite_bytes -= count;
}

static void fill(struct sim_eve *eve, uint32_t address, uint8_t value, uint32_t count,
		 uint64_t now_ns)
{
	uint8_t piece[PIECE_BYTES];

	memset(piece, value, sizeof(piece));
	for (uint32_t done = 0; done < count; done += PIECE_BYTES)
		sim_eve_write(eve, address + done, piece, MIN(count - done, PIECE_BYTES), now_ns);
}

static void copy(struct sim_eve *eve, uint32_t to, uint32_t from, uint32_t count, uint64_t now_ns)
{
	uint8_t piece[PIECE_BYTES];

	for (uint32_t done = 0; done < count; done += PIECE_BYTES) {
		uint32_t size = MIN(count - done, PIECE_BYTES);

		for (uint32_t i = 0; i < size; i++)
			piece[i] = sim_eve_read(eve, from + done + i, now_ns);
		sim_eve_write(eve, to + done, piece, size, now_ns);
	}
}

static void checksum(struct sim_eve *eve, uint32_t address, uint32_t count, uint8_t *result,
		     uint64_t now_ns)
{
	uint32_t crc = UINT32_MAX;

	for (uint32_t i = 0; i < count; i++) {
		crc ^= sim_eve_read(eve, address + i, now_ns);
		for (int bit = 0; bit < 8; bit++)
			crc = crc >> 1 ^ (crc & 1 ? 0xEDB88320 : 0);
	}
	for (int i = 0; i < 4; i++)
		result[i] = ~crc >> 8 * i;
}

static void append_to_list(struct sim_eve *eve, uint64_t now_ns)
{
	uint32_t offset = sim_eve_register(eve, SIM_EVE_CMD_DL);

	if (offset > SIM_EVE_LIST_BYTES - 4) {
		sim_model_violation(&eve->model, now_ns, "coprocessor-fault",
				    "the display list grew past the end of RAM_DL");
		fault(eve);
		return;
	}
	sim_eve_write(eve, SIM_EVE_RAM_DL + offset, queued_word(eve, 0), 4, now_ns);
	sim_eve_set_register(eve, SIM_EVE_CMD_DL, offset + 4);
	consume(eve, 1);
}

static const struct command {
	uint8_t code;
	uint8_t words;      /* itself included */
	uint8_t count_word; /* the one that holds a byte count, or 0 */
} commands[] = {
	{ DLSTART, 1, 0 }, { SWAP, 1, 0 },    { MEMCRC, 4, 2 }, { MEMWRITE, 3, 2 },
	{ MEMSET, 4, 3 },  { MEMZERO, 3, 2 }, { MEMCPY, 4, 3 },
};

static void execute(struct sim_eve *eve, const struct command *command, const uint32_t *words,
		    uint64_t now_ns)
{
	uint8_t *last_word = queued_word(eve, command->words - 1);

	consume(eve, command->words);
	switch (command->code) {
	case DLSTART:
		sim_eve_set_register(eve, SIM_EVE_CMD_DL, 0);
		break;
	case SWAP:
		sim_eve_set_register(eve, SIM_EVE_DLSWAP, 2);
		break;
	case MEMCRC:
		checksum(eve, words[1], words[2], last_word, now_ns);
		break;
	case MEMWRITE:
		eve->core.memwrite_address = words[1];
		eve->core.memwrite_bytes = words[2];
		break;
	case MEMSET:
		fill(eve, words[1], words[2], words[3], now_ns);
		break;
	case MEMZERO:
		fill(eve, words[1], 0, words[2], now_ns);
		break;
	case MEMCPY:
		copy(eve, words[1], words[2], words[3], now_ns);
		break;
	}
}

/* Returns false if it must wait, for its arguments or for the swap. */
static bool run_command(struct sim_eve *eve, uint64_t now_ns)
{
	const struct command *command = NULL;
	uint32_t words[4];

	for (uint32_t i = 0; i < ARRAY_LENGTH(words); i++)
		words[i] = sim_eve_word(queued_word(eve, i));
	for (size_t i = 0; i < ARRAY_LENGTH(commands); i++)
		if (commands[i].code == (words[0] & 0xFF))
			command = &commands[i];
	if (command && (queued_bytes(eve) < 4U * command->words ||
			(command->code == DLSTART && sim_eve_register(eve, SIM_EVE_DLSWAP))))
		return false;
	if (command && (!command->count_word || words[command->count_word] <= SIM_EVE_RAM_BYTES)) {
		execute(eve, command, words, now_ns);
		return true;
	}
	sim_model_violation(&eve->model, now_ns, "coprocessor-fault", "command %08X %s", words[0],
			    command ? "counts more bytes than RAM_G has"
				    : "is not one that the model runs");
	fault(eve);
	return false;
}

void sim_eve_fifo_run(struct sim_eve *eve, uint64_t now_ns)
{
	/* Commands can rewrite the ring's pointers, and so feed themselves for ever. */
	unsigned int steps_left = SIM_EVE_FIFO_BYTES;

	if (sim_eve_register(eve, SIM_EVE_CPURESET) & 1) {
		eve->core.memwrite_bytes = 0;
		return;
	}
	while (!has_faulted(eve) && queued_bytes(eve) >= 4 && steps_left-- > 0) {
		if (eve->core.memwrite_bytes > 0)
			take_memwrite_word(eve, now_ns);
		else if (sim_eve_word(queued_word(eve, 0)) >> 8 != COMMAND_PREFIX)
			append_to_list(eve, now_ns);
		else if (!run_command(eve, now_ns))
			break;
		if (eve->core.memwrite_bytes == 0)
			sim_eve_apply_registers(eve, now_ns);
		if (queued_bytes(eve) == 0)
			eve->core.registers[SIM_EVE_INT_FLAGS] |= INT_FIFO_EMPTY;
	}
}
