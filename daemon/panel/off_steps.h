/* The steps that a power-down needs, and that the profile's sequence has left out. */
#ifndef PANEL_OFF_STEPS_H
#define PANEL_OFF_STEPS_H

#include "panel/panel.h"

/* These are tried once, since they may fail or have no effect. */
struct added_steps {
	bool display_off, sleep_in, converter_stop;
};

struct off_position {
	const struct sequence *sequence;
	const struct step *next; /* NULL at the end */
	uint32_t outputs_on;     /* the rails and outputs that may go off */
	bool can_reach_chip;
	struct added_steps added;
};

/* Whether that step of a sequence may need others before it. The end always may. */
bool off_steps_may_precede(const struct panel_config *config, const struct step *next);
/* Returns false if nothing is missing at that position. */
bool off_steps_find(const struct panel *panel, const struct off_position *position,
		    struct step *step);
void off_steps_note(const struct panel_config *config, struct added_steps *added,
		    const struct step *step);

#endif
