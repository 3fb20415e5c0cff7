/*
 * Frames in an EVE's graphics memory. It has no bitmap format above 16 bits, so a row of RGB888 is
 * stored as a run of red, one of green and one of blue, which are drawn over each other. Frames are
 * numbered from 0 and lie back to back.
 */
#ifndef CONTROLLER_EVE_BITMAP_H
#define CONTROLLER_EVE_BITMAP_H

#include "controller/controller.h"
#include "controller/eve/chip.h"

int eve_bitmap_check(const struct controller_config *config, struct error *error);
bool eve_bitmap_fits_twice(const struct controller_config *config);
/* How many separate runs of memory a row has. */
int eve_bitmap_planes(const struct controller_config *config);

/* Only queues. */
void eve_bitmap_write(struct eve_chip *chip, const struct controller_config *config, int number,
		      const struct image *frame, struct rect window);
/* Has the chip copy the window's whole rows from the other of two frames, and waits for it. */
int eve_bitmap_copy_rows(struct eve_chip *chip, const struct controller_config *config, int number,
			 struct rect window, struct error *error);
/* Queues a display list for the frame, which takes over when the present scan ends. */
void eve_bitmap_show(struct eve_chip *chip, const struct controller_config *config, int number);

#endif
