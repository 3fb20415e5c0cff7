/* Slices on their way through a channel's bridge. */
#ifndef PANEL_FLIGHTS_H
#define PANEL_FLIGHTS_H

#include "panel/state.h"

/* Waits for room, and returns the record for the slice that the panel queues next. */
struct flight *flights_board(struct panel *panel);
/* Sends that slice. */
void flights_launch(struct channel *channel, struct flight *flight);

/* Waits for the oldest slice, and answers its request. */
void flights_land_one(struct channel *channel);
/* Before anything else uses the bridge, so that each error is laid at the right door. */
void flights_land_all(struct channel *channel);

#endif
