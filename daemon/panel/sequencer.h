/* Running a list of steps, each held back until the rules allow it. */
#ifndef PANEL_SEQUENCER_H
#define PANEL_SEQUENCER_H

#include "panel/state.h"

enum job_progress {
	JOB_WAITING, /* until its resume_ns */
	JOB_FINISHED,
	JOB_REFUSED, /* the step was not sent */
	JOB_FAILED,
};

void job_start(struct panel *panel, enum job_kind kind, const struct sequence *sequence,
	       struct request *request);
void job_start_step(struct panel *panel, const struct step *step, struct request *request);

/* Runs steps until it has to wait. An error names the step. */
enum job_progress job_advance(struct panel *panel, struct error *error);

#endif
