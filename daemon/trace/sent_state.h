/* What a chip should be doing, going by the commands it was sent: for wiring that cannot read. */
#ifndef TRACE_SENT_STATE_H
#define TRACE_SENT_STATE_H

#include "config/events.h"

/* Zeroed, it is a chip after reset. */
struct sent_state {
	bool display_is_on, is_awake, all_pixels_are_off;
	bool brightness_is_zero, brightness_is_disabled;
	uint8_t pixel_format; /* 0 until it is set */
	unsigned int resets;  /* software resets and deep-standby commands so far */
	struct command latest;
};

/* The name of a step's command on that register page, or NULL. */
const char *sent_command_name(const struct panel_config *config, const struct step *step,
			      uint8_t page);
/* `page` is the one before the step. */
void sent_state_note(struct sent_state *state, const struct panel_config *config,
		     const struct step *step, uint8_t page);
/* The code of the controller's command of that name, or -1 if it has none. */
int sent_command_code(const struct panel_config *config, const char *name);

#endif
