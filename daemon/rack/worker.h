/* The thread of a bridge channel, which gives its panels and touch chips their turns. */
#ifndef RACK_WORKER_H
#define RACK_WORKER_H

#include "panel/pins.h"
#include "rack/mailbox.h"
#include "rack/rack.h"

/* The loop gives one command at a time. Each says when it counts as done. */
enum worker_command {
	WORKER_PAUSE, /* as WORKER_DRAIN; then it stands still, and the loop may change its panels
		       */
	WORKER_START, /* as WORKER_RUN, and brief power-downs have ended */
	WORKER_RUN,   /* it has tried its bridge, and taken charge of new panels */
	WORKER_CLOSE, /* as WORKER_RUN; it also ends once it has no panel left */
	WORKER_DRAIN, /* its panels that are out of service have settled */
	WORKER_END,   /* the same, and it has ended */
};

struct worker;

/* It starts paused. */
int worker_new(struct site *site, const struct site_bridge *config,
	       const struct rack_options *options, struct mailbox *mailbox, struct worker **worker,
	       struct error *error);
/* It must be paused, or have ended, or have no thread. */
void worker_free(struct worker *worker);

struct channel *worker_channel(const struct worker *worker);
/* NULL on real USB. */
struct sim_board *worker_board(const struct worker *worker);

void worker_command(struct worker *worker, enum worker_command command);
enum worker_command worker_latest_command(struct worker *worker);
bool worker_is_done(struct worker *worker);
void worker_await_done(struct worker *worker);
bool worker_has_ended(struct worker *worker);
/* Has it take another turn. */
void worker_wake(struct worker *worker);
/* How long it has been inside one piece of work. */
uint64_t worker_busy_ns(const struct worker *worker);

/* While it is paused: pins that no panel has any more, and their off levels. */
void worker_release_pins(struct worker *worker, struct pin_levels pins);

/* The thread's body: one piece of work for each panel. Returns when more is due. */
uint64_t worker_turn(struct worker *worker);

#endif
