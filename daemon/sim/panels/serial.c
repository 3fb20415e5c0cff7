#include "sim/panels/serial.h"

uint64_t sim_cursor_ns(const struct sim_cursor *cursor)
{
	const struct sim_shift *shift = cursor->shift;

	if (shift->bits == 1 || shift->clock_hz == 0)
		return shift->start_ns;
	return shift->start_ns + cursor->bit * NS_PER_S / shift->clock_hz;
}

void sim_serial_init(struct sim_serial *port, struct sim_model *model)
{
	*port = (struct sim_serial){
		.model = model,
		.cs_wire = sim_part_wire(&model->part, "cs"),
		.dc_wire = sim_part_wire(&model->part, "dc"),
	};
}

void sim_serial_clear(struct sim_serial *port)
{
	port->word = port->word_bits = port->answer_bits = 0;
	port->clock_flagged = false;
}

bool sim_serial_update(struct sim_serial *port)
{
	bool was_selected = port->selected;

	port->selected = !sim_model_level(port->model, port->cs_wire, false);
	if (port->selected || !was_selected)
		return false;
	sim_serial_clear(port);
	return true;
}

bool sim_serial_dc(const struct sim_serial *port)
{
	return sim_model_level(port->model, port->dc_wire, false);
}

void sim_serial_check_clock(struct sim_serial *port, const struct sim_shift *shift, uint32_t max_hz,
			    const char *use)
{
	/* A lone edge, as from a pin write, has no period. */
	if (shift->bits > 1 && !port->clock_flagged)
		port->clock_flagged = !sim_model_check_clock(port->model, shift->start_ns,
							     shift->clock_hz, max_hz, use);
}

bool sim_serial_take_word(struct sim_serial *port, struct sim_cursor *cursor, unsigned int bits,
			  uint32_t *word)
{
	while (port->word_bits < bits) {
		unsigned int in_byte = 8 - cursor->bit % 8;
		size_t count = MIN(MIN(in_byte, bits - port->word_bits),
				   cursor->shift->bits - cursor->bit);
		unsigned int piece;

		if (count == 0)
			return false;
		piece = cursor->shift->mosi[cursor->bit / 8] >> (in_byte - count);
		port->word = port->word << count | (piece & ((1U << count) - 1));
		port->word_bits += count;
		cursor->bit += count;
	}
	*word = port->word;
	port->word = port->word_bits = 0;
	return true;
}

size_t sim_serial_take_bytes(struct sim_serial *port, struct sim_cursor *cursor, size_t limit,
			     uint8_t *spare, const uint8_t **bytes)
{
	size_t count = MIN((cursor->shift->bits - cursor->bit) / 8, limit);
	uint32_t word;

	if (count > 0 && port->word_bits == 0 && cursor->bit % 8 == 0) {
		*bytes = cursor->shift->mosi + cursor->bit / 8;
		cursor->bit += count * 8;
		return count;
	}
	if (!sim_serial_take_word(port, cursor, 8, &word))
		return 0;
	*spare = word;
	*bytes = spare;
	return 1;
}

void sim_serial_answer(struct sim_serial *port, uint32_t value, unsigned int bits)
{
	port->answer = port->answer << bits | value;
	port->answer_bits += bits;
}

void sim_serial_send(struct sim_serial *port, struct sim_cursor *cursor)
{
	uint8_t *miso = cursor->shift->miso;

	for (; port->answer_bits > 0 && !sim_cursor_done(cursor); cursor->bit++) {
		port->answer_bits--;
		if (miso && !(port->answer >> port->answer_bits & 1))
			miso[cursor->bit / 8] &= ~(0x80U >> cursor->bit % 8);
	}
}
