/* Starting updates on the TE pulse, and doing without it when the line is dead. */
#ifndef UPDATE_TEARING_H
#define UPDATE_TEARING_H

#include "panel/state.h"

/* NULL unless it is wired. */
const struct signal *tearing_signal(const struct panel *panel);
/* Holds back the bridge's queue until a pulse starts. TE must be wired. */
void tearing_await_pulse(struct panel *panel, uint64_t timeout_ns, bool *seen);

/* Queues the wait for TE ahead of an update's first slice, where that makes sense. */
void tearing_await(struct panel *panel, struct flight *flight);
/* Takes note of how the wait went, once the slice has landed. */
void tearing_note(struct panel *panel, const struct flight *flight);
const char *tearing_state_name(const struct panel *panel);

#endif
