/* A bridge channel and its worker, which gives its panels and touch chips their turns. */
#ifndef RACK_WORKER_H
#define RACK_WORKER_H

#include "panel/state.h"

/* For the loop. */
int channel_new(struct site *site, const struct site_bridge *config, struct clock *clock,
		struct mailbox *mailbox, struct channel **channel, struct error *error);
/* Once it has stopped, or if its worker never started. */
void channel_free(struct channel *channel);
int channel_start_worker(struct channel *channel, struct error *error);
/* Waits until the worker has had one try at opening the bridge. */
void channel_await_first_try(struct channel *channel);

/* The worker has these until it marks them `retired`, after the loop has marked them `retiring`. */
void channel_add_panel(struct channel *channel, struct panel *panel);
void channel_add_touch_reader(struct channel *channel, struct touch_reader *reader);
/* It stops once all that it has are retired. */
void channel_stop(struct channel *channel);
bool channel_has_stopped(struct channel *channel);

/* The worker's body: one piece of work for each. Returns when more is due. */
uint64_t channel_turn(struct channel *channel);

#endif
