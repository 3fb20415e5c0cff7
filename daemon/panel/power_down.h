/*
 * The profile's `off`, run from any point, and the proof that it has worked. It leaves out what
 * does not apply, keeps every wait, and switches off whatever the sequence forgets.
 */
#ifndef PANEL_POWER_DOWN_H
#define PANEL_POWER_DOWN_H

#include "panel/panel.h"

/* NULL if out of memory; release it with free(). */
struct power_down *power_down_new(void);

/* Starts the sequencer on `off`, or on another sequence that leads there. */
void power_down_start(struct panel *panel, const struct sequence *sequence);
/* The chip has not acknowledged, so nothing more is sent to it in this try. */
bool power_down_has_lost_chip(const struct panel *panel);
/* Once the steps have run: the panel is off or held; or it fails, and the panel is unknown. */
int power_down_finish(struct panel *panel, struct error *error);
/* With the bridge just opened and its pins read back: the panel is off, or needs a power-down. */
void power_down_inspect(struct panel *panel, uint32_t levels);

/* Why the latest try could not be confirmed; NULL if the panel is not in doubt. */
const char *power_down_doubt(const struct panel *panel);
/* When the next try is due; DUE_NOW for the first. */
uint64_t power_down_due_ns(const struct panel *panel);
/* The rails and outputs that are on, or whose pins read so: one bit for each signal. */
uint32_t power_down_still_on(const struct panel *panel);

#endif
