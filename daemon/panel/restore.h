/* Bringing a panel back to what its clients have set: lit, modes, brightness, picture, sleep. */
#ifndef PANEL_RESTORE_H
#define PANEL_RESTORE_H

#include "panel/panel.h"

/* NULL if out of memory; release it with free(). */
struct restore *restore_new(void);

/* The panel has just been lit. `request`, if any, is answered once it shows its picture. */
void restore_begin(struct panel *panel, struct request *request, bool was_wanted_on);
/* Fails that request, if it is still waiting. An `on` that loses its bridge is not tried again. */
void restore_abandon(struct panel *panel, const struct error *error);

/* When a panel that is off is to be powered up, or CLOCK_NEVER. */
uint64_t restore_power_up_due_ns(const struct panel *panel);
/* Does the next thing for a panel that is up, and has no job. Returns false if nothing is left. */
bool restore_continue(struct panel *panel);

#endif
