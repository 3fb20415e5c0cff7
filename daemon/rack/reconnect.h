/* Opening a channel's bridge, noticing that it has gone, and opening it again. */
#ifndef RACK_RECONNECT_H
#define RACK_RECONNECT_H

#include "panel/state.h"

/* Opens the bridge or checks that it is still there, if that is due. */
void reconnect_check(struct channel *channel);
/* Gives the open bridge to the panels that have none, and drives their pins. */
void reconnect_admit(struct channel *channel);
/* Closes a bridge that has failed, and tells its panels. */
void reconnect_drop(struct channel *channel);

#endif
