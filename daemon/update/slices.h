/* Slices on their way through a channel's bridge. */
#ifndef UPDATE_SLICES_H
#define UPDATE_SLICES_H

#include "panel/state.h"

/* Waits for room, and returns the record for the slice that the panel queues next. */
struct flight *slices_reserve(struct panel *panel);
/* Sends that slice. */
void slices_send(struct channel *channel, struct flight *flight);

/* Waits for the oldest slice, and answers its request. */
void slices_confirm_one(struct channel *channel);
/* Before anything else uses the bridge, so that each error is laid at the right door. */
void slices_confirm_all(struct channel *channel);

#endif
