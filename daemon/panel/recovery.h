/* What follows a fault: the record of it, the next try, and when to give up. */
#ifndef PANEL_RECOVERY_H
#define PANEL_RECOVERY_H

#include "panel/state.h"

/*
 * After any error from a driver: whether the bridge itself has failed. If so, the channel
 * disconnects at the end of its turn.
 */
bool recovery_bridge_failed(struct channel *channel);

/*
 * After an error from a driver, unless it is the bridge's, the panel can no longer be trusted: it
 * is powered down, and up again if it is wanted on.
 */
void recovery_note_error(struct panel *panel, const struct error *error);
/* The same for a lost bridge, whose failure is no lasting reason for a panel that was off. */
void recovery_note_lost_bridge(struct panel *panel);
/* Fills `error` only if the bridge or the panel has a fault that has not been dealt with yet. */
int recovery_pending_fault(const struct panel *panel, struct error *error);
/* The panel is back, with its picture. */
void recovery_complete(struct panel *panel);
/* A client has decided whether it is to be on, which ends any recovery. */
void recovery_reset(struct panel *panel, bool wants_on);

#endif
