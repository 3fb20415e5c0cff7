/*
 * The one copy of a panel's picture: in the panel's format and orientation, with a record of what
 * changed since the last plan. Nothing but canvas_new() allocates.
 */
#ifndef FRAME_CANVAS_H
#define FRAME_CANVAS_H

#include "base/image.h"
#include "frame/orientation.h"

struct canvas_config {
	int width, height; /* of the glass */
	enum pixel_format format;
	struct orientation orientation;
	bool round; /* changes outside the inscribed circle need not be sent */
	struct window_rules rules;
};

struct canvas;

/* Black, with nothing to send. NULL if out of memory. */
struct canvas *canvas_new(const struct canvas_config *config);
void canvas_free(struct canvas *canvas);

/*
 * Draws `source` at x, y of the picture, where it must fit. With hints (in the source's
 * coordinates; clipped here) only those parts are looked at.
 */
void canvas_draw(struct canvas *canvas, const struct image *source, int x, int y,
		 const struct rect *hints, size_t hint_count);
/* Black, with nothing to send: the panel's memory has been cleared. */
void canvas_reset(struct canvas *canvas);
/* Everything is to be sent: the panel's memory is unknown. */
void canvas_invalidate(struct canvas *canvas);

/*
 * The cheapest windows, top first, that cover what changed; forgets the changes.
 * They may overlap, and are valid until the next plan.
 */
size_t canvas_plan(struct canvas *canvas, const struct rect **windows);
const struct image *canvas_image(const struct canvas *canvas);
/* The glass as packed RGB888. */
void canvas_read_rgb(const struct canvas *canvas, uint8_t *rgb);

#endif
