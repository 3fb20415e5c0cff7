/* The frame memory of a DCS controller. Only the part behind the glass is kept. */
#ifndef SIM_PANELS_DCS_MEMORY_H
#define SIM_PANELS_DCS_MEMORY_H

#include "sim/panels/dcs_type.h"

struct sim_span {
	int first, last;
};

struct sim_dcs_memory {
	const struct sim_dcs_glass *glass;
	uint8_t *rgb;
	bool *row_in_use; /* the other rows hold noise, and cost no resident memory */

	struct sim_span columns, rows;
	uint8_t turn; /* the MADCTL bits that differ from upright */
	int column, row;
	uint8_t partial[3];
	size_t partial_count;
};

int sim_dcs_memory_init(struct sim_dcs_memory *memory, const struct sim_dcs_glass *glass,
			struct error *error);
void sim_dcs_memory_release(struct sim_dcs_memory *memory);
void sim_dcs_memory_lose(struct sim_dcs_memory *memory);
void sim_dcs_memory_rewind(struct sim_dcs_memory *memory);
/* The bytes may begin and end inside a pixel. */
void sim_dcs_memory_write(struct sim_dcs_memory *memory, enum sim_dcs_format format,
			  const uint8_t *bytes, size_t count);
/* The columns of glass row `y` that can light. */
struct sim_span sim_dcs_memory_visible(const struct sim_dcs_memory *memory, int y);
void sim_dcs_memory_read_row(const struct sim_dcs_memory *memory, int y, uint8_t *rgb);
bool sim_dcs_memory_shows_noise(const struct sim_dcs_memory *memory, int row_count);

#endif
