/* What reading a lit panel back with its profile's `health` sequence has shown. */
#ifndef PANEL_HEALTH_H
#define PANEL_HEALTH_H

#include "panel/perform.h"

enum health_outcome {
	HEALTH_NO_ACTION, /* it has passed, or the read itself may be what is wrong */
	HEALTH_FAULT,
	HEALTH_CHANGED_BY_HAND,
};

/* NULL if out of memory; release it with free(). */
struct health *health_new(void);

/* "ok", "unverified" or "failed"; and why, unless it is ok. */
const char *health_word(const struct panel *panel);
const char *health_reason(const struct panel *panel);
bool health_has_failed(const struct panel *panel);
/* A check has passed with an answer that no stuck or floating line would give. */
bool health_has_real_answer(const struct panel *panel);

bool health_can_check(const struct panel *panel);
/* When the next periodic check is due, or CLOCK_NEVER. */
uint64_t health_due_ns(const struct panel *panel);

/* In a reload that keeps the wiring, what is known of its reads still holds. */
void health_inherit(struct panel *panel, const struct panel *predecessor);
/* The panel has just been lit, so a check is due. */
void health_note_lit(struct panel *panel);
/* A client has sent it steps, so a check is due. If they were typed, a wrong answer is their doing.
 */
void health_note_client_steps(struct panel *panel, bool were_typed);
/* What was known no longer holds. */
void health_forget(struct panel *panel);
/*
 * A chip that resets itself while it sleeps wakes up and passes the health sequence, without its
 * set-up. One more read finds that. This fills in its step, if it is due.
 */
bool health_set_up_read_is_due(const struct panel *panel, struct step *step);
/* Since it was last lit or changed by a client. */
bool health_awaits_first_check(const struct panel *panel);
/* Fails if the chip has lost its set-up. An empty reply proves nothing. */
int health_note_set_up(struct panel *panel, const struct step_reply *reply, struct error *error);
/* `error` is NULL if the panel gave the expected answers. `reply` is the last one. */
enum health_outcome health_note_check(struct panel *panel, const struct step_reply *reply,
				      const struct error *error);

#endif
