/* A whole profile around imported steps. */
#ifndef PANEL_IMPORT_STARTER_H
#define PANEL_IMPORT_STARTER_H

#include "clients/panel-import/import.h"

#define STARTER_UNKNOWN (-1)
/* A sequence may have 4096, and the profile adds some. */
#define STARTER_MAX_STEPS 4000

/* What the user states. starter_infer() fills in the rest. */
struct starter {
	const char *source; /* the input's name */
	const char *description, *link, *format;
	long width, height, column_offset, row_offset; /* or STARTER_UNKNOWN */
	bool has_pages;
	int brightness_command; /* or STARTER_UNKNOWN */
	unsigned int brightness_max, brightness_initial;
	long alignment;
};

/* Each assumption becomes a note of the import. */
void starter_infer(struct starter *starter, struct import *import);
/* So does each step that it adds. */
void starter_write(const struct starter *starter, struct import *import, FILE *out);

/* "rgb565" or "rgb888" for the parameter of command 3A; NULL if it is neither. */
const char *starter_format_of(uint8_t pixel_format);
/* Follows the register pages along the steps; true if this one is a standard command. */
bool starter_is_standard(const struct starter *starter, const struct import_step *step,
			 bool *on_maker_page);

#endif
