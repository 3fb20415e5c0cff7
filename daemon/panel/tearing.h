/* Starting updates on the TE pulse, and doing without it when the line is dead. */
#ifndef PANEL_TEARING_H
#define PANEL_TEARING_H

#include "panel/state.h"

/* Queues the wait for TE ahead of an update's first slice, where that makes sense. */
void tearing_await(struct panel *panel, struct flight *flight);
/* Takes note of how the wait went, once the slice has landed. */
void tearing_note(struct panel *panel, const struct flight *flight);
const char *tearing_state_name(const struct panel *panel);

#endif
