/* Steps that a client types: which are refused, and which leave the panel in the state `manual`. */
#ifndef PANEL_MANUAL_H
#define PANEL_MANUAL_H

#include "panel/panel.h"
#include "trace/sent_state.h"

/* All that decides whether the glass is lit, as far as the daemon can follow it. */
struct appearance {
	struct sent_state sent;
	uint32_t signals_on;
};

/* Fails if the step may not be sent now. Changes nothing. */
int manual_check_step(const struct panel *panel, const struct step *step, bool force,
		      struct error *error);
/* Just before a step that has passed that check is sent. */
void manual_before_step(struct panel *panel, const struct step *step);

struct appearance manual_appearance(const struct panel *panel);
/* After a typed step, or a client's sequence that should have kept the panel's state. */
void manual_after_steps(struct panel *panel, const struct appearance *before, bool were_typed);
/* A client has changed the panel in a way that the daemon cannot follow. */
void manual_enter(struct panel *panel);

#endif
