/* The serial port of a chip: shifts of any length into words, and answers onto the line back. */
#ifndef SIM_PANELS_SERIAL_H
#define SIM_PANELS_SERIAL_H

#include "sim/panels/model.h"

struct sim_serial {
	struct sim_model *model;
	int cs_wire, dc_wire; /* without a wire, chip select is tied low */
	bool selected;
	bool clock_flagged; /* one violation for each time it is selected is enough */
	uint32_t word;
	unsigned int word_bits;
	uint64_t answer; /* leaves from the top of its `answer_bits` */
	unsigned int answer_bits;
};

/* How far a shift has been taken in. */
struct sim_cursor {
	const struct sim_shift *shift;
	size_t bit;
};

static inline bool sim_cursor_done(const struct sim_cursor *cursor)
{
	return cursor->bit == cursor->shift->bits;
}

uint64_t sim_cursor_ns(const struct sim_cursor *cursor);

void sim_serial_init(struct sim_serial *port, struct sim_model *model);
/* Forgets a half-received word and a half-sent answer. */
void sim_serial_clear(struct sim_serial *port);
/* Follows chip select. Returns true when it has just risen. */
bool sim_serial_update(struct sim_serial *port);
bool sim_serial_dc(const struct sim_serial *port);
void sim_serial_check_clock(struct sim_serial *port, const struct sim_shift *shift, uint32_t max_hz,
			    const char *use);

/* Returns false if the shift ended first; the bits so far are kept for the next one. */
bool sim_serial_take_word(struct sim_serial *port, struct sim_cursor *cursor, unsigned int bits,
			  uint32_t *word);
/* Up to `limit` whole bytes, in place where they are aligned and otherwise one in `spare`. */
size_t sim_serial_take_bytes(struct sim_serial *port, struct sim_cursor *cursor, size_t limit,
			     uint8_t *spare, const uint8_t **bytes);
/* Appends up to 32 bits to the answer. */
void sim_serial_answer(struct sim_serial *port, uint32_t value, unsigned int bits);
/* Clocks the answer out until it or the shift ends. */
void sim_serial_send(struct sim_serial *port, struct sim_cursor *cursor);

#endif
