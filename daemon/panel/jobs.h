/*
 * The one run of steps that a panel has under way: why it was started, and what its end means for
 * the panel's state and for the request.
 */
#ifndef PANEL_JOBS_H
#define PANEL_JOBS_H

#include "panel/panel.h"

/* NULL if out of memory; release it with free(). */
struct jobs *jobs_new(void);
bool jobs_is_running(const struct panel *panel);

/*
 * Each needs a connected panel with no job, after picture_flush(). A job answers its
 * `request`, which is NULL if the daemon started it.
 */
void jobs_start_sequence(struct panel *panel, const struct sequence *sequence,
			 struct request *request);
void jobs_start_power_down(struct panel *panel, struct request *request);
/* A power-down, then `on`. */
void jobs_start_restart(struct panel *panel, struct request *request);
void jobs_start_step(struct panel *panel, const struct step *step, struct request *request);
/* Sends the level that the panel is meant to have. */
void jobs_start_brightness(struct panel *panel, struct request *request);
/* A query gets the verdict. A request for `on` gets a restart if the panel has failed. */
void jobs_start_health_check(struct panel *panel, struct request *request);
/* Returns false if no check is due. None is inside an update. It does the flush itself. */
bool jobs_start_due_check(struct panel *panel);
void jobs_start_blanking(struct panel *panel);
/* The first steps of `on`, for the sake of a shared bus. */
void jobs_start_hold(struct panel *panel);

/* Takes the job further, and deals with its end. Returns when there is more to do. */
uint64_t jobs_advance(struct panel *panel);
/* Makes way for a power-down, unless the job is one. Returns whether it has ended. */
bool jobs_overtake(struct panel *panel);
/* Ends the job if it is a typed wait, for a client that has gone. Returns whether it was. */
bool jobs_cancel_wait(struct panel *panel);
/* Drops the job, if any, and returns its request for the caller to answer. */
struct request *jobs_stop(struct panel *panel);

#endif
