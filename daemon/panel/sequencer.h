/* Runs a list of steps, each held back until the rules allow it. It yields while it waits. */
#ifndef PANEL_SEQUENCER_H
#define PANEL_SEQUENCER_H

#include "panel/perform.h"

enum run_progress {
	RUN_WAITING,
	RUN_FINISHED,
	RUN_FAILED,
};

enum run_rules {
	RULES_REFUSE, /* a step that no wait makes legal ends the run */
	RULES_DELAY,  /* it is sent all the same, but every minimum time is kept */
	RULES_IGNORE,
};

/* How a run departs from its list. Each member may be NULL. */
struct run_hooks {
	bool (*skips)(struct panel *panel, const struct step *step);
	/* Fills `extra` with a step that must come before `next`, which is NULL at the end. */
	bool (*inserts)(struct panel *panel, const struct step *next, struct step *extra);
	/* With this hook, only the bridge's failure ends the run. `error` is NULL on success. */
	void (*sent)(struct panel *panel, const struct step *step, const struct error *error);
};

struct run {
	const struct sequence *sequence; /* NULL: the one step below */
	size_t step_count;               /* of the sequence, from its start; 0 for all */
	struct step step;
	enum run_rules rules;
	struct run_hooks hooks;
	/* How much of a wait the next run still sits out, if this one is stopped in it. */
	uint64_t kept_wait_ns;
	bool is_routine;
	bool is_by_client; /* its brightness is a setting, and its `clear` ends the picture */
};

/* NULL if out of memory. */
struct sequencer *sequencer_new(void);
void sequencer_free(struct sequencer *sequencer);

/* Makes the panel's link and controller on the open bridge. */
int sequencer_connect(struct panel *panel, struct error *error);
void sequencer_disconnect(struct panel *panel);
/* NULL while it is not connected. */
struct controller *sequencer_controller(const struct panel *panel);

/* Fails if the rules would refuse one of the steps, if they were run now. Changes nothing. */
int sequencer_check(const struct panel *panel, const struct run *run, struct error *error);

void sequencer_start(struct panel *panel, const struct run *run);
/* Runs steps until it has to wait. An error names the step. */
enum run_progress sequencer_advance(struct panel *panel, struct error *error);
void sequencer_stop(struct panel *panel);
/* When sequencer_advance() can go on. */
uint64_t sequencer_due_ns(const struct panel *panel);
/* What the latest step has read. */
const struct step_reply *sequencer_reply(const struct panel *panel);
/* Whether a run of one step is under way, and needs the bus. */
bool sequencer_step_uses_bus(const struct panel *panel);

/* Returns false unless a `clear` step is sending the slices, which then fails with the error. */
bool sequencer_note_slice_error(struct panel *panel, const struct error *error);

#endif
