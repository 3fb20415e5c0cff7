/* Carrying out a single step. */
#ifndef PANEL_PERFORM_H
#define PANEL_PERFORM_H

#include "panel/state.h"

/* Turns `brightness` into the `cmd` or `set` that it means, where it is one, for the guard. */
const struct step *perform_resolve(const struct panel *panel, const struct step *step,
				   struct step *scratch);
bool perform_uses_bus(const struct step *step);
/* False for a step that needs the panel's controller when that cannot be listening. */
bool perform_is_heard(const struct panel *panel, const struct step *step);

/* Queues a resolved step other than a wait. What it reads goes to the job's `reply`. */
int perform_step(struct panel *panel, const struct step *step, struct error *error);
/* Takes note of a step that the bridge has confirmed. */
void perform_note(struct panel *panel, const struct step *step, uint64_t sent_ns,
		  uint64_t confirmed_ns);

#endif
