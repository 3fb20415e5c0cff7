/* Moving a panel between its states: which job to start, and what its end means. */
#ifndef PANEL_POWER_H
#define PANEL_POWER_H

#include "panel/state.h"

/* Whether anything is left for `off` to undo. */
bool power_is_applied(const struct panel *panel);

/* `request` may be NULL in these. */
void power_start_sequence(struct panel *panel, const struct sequence *sequence,
			  struct request *request);
void power_start_down(struct panel *panel, struct request *request);
void power_start_step(struct panel *panel, const struct step *step, struct request *request);
/* Sends the level that the panel is meant to have. */
void power_start_brightness(struct panel *panel, struct request *request);
/* Something is about to reach the panel that leaves its state unknown. */
void power_note_hand_driven(struct panel *panel);
/* Switches the rails that a shared bus needs. Returns false if they are as they should be. */
bool power_follow_shared_bus(struct panel *panel);

/* Takes the job further, and deals with its end. */
void power_advance_job(struct panel *panel);
/* Breaks the job off for a power-down, which then answers its request with `error`. */
void power_interrupt_job(struct panel *panel, const struct error *error);

#endif
