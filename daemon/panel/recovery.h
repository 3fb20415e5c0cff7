/* What follows a fault: the record of it, the next power-up, and when to give up. */
#ifndef PANEL_RECOVERY_H
#define PANEL_RECOVERY_H

#include "panel/panel.h"

/* NULL if out of memory; release it with free(). */
struct recovery *recovery_new(void);

/* A fault has put out a panel that is meant to be on, and it is not fully back yet. */
bool recovery_is_under_way(const struct panel *panel);
bool recovery_has_given_up(const struct panel *panel);
/* Whether the latest fault came after the power-up had ended, and not in it. */
bool recovery_had_come_up(const struct panel *panel);
/* When the next power-up may begin. */
uint64_t recovery_due_ns(const struct panel *panel);
/* The fault that keeps the panel dark, or an empty text. */
const char *recovery_reason(const struct panel *panel);

/*
 * After an error from a driver, unless it is the bridge's, the panel can no longer be trusted: it
 * is powered down, and up again if it is meant to be on.
 */
void recovery_note_fault(struct panel *panel, const struct error *error);
/* The same for a lost bridge, whose failure is no lasting reason for a panel that was off. */
void recovery_note_lost_bridge(struct panel *panel);
/* It has never answered. That is a reason, but no fault yet. */
void recovery_note_absent(struct panel *panel, const struct error *error);
/* Only logs and counts it, and tells the clients. */
void recovery_count_fault(struct panel *panel, const struct error *error);

void recovery_note_power_up(struct panel *panel);
/* The panel has all its settings back. */
void recovery_complete(struct panel *panel);
/* A client has decided whether it is to be on, which ends any recovery. */
void recovery_cancel(struct panel *panel);

#endif
