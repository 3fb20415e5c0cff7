/* Opening a channel's bridge, noticing that it has gone, and opening it again. */
#ifndef PANEL_CONNECTION_H
#define PANEL_CONNECTION_H

#include "panel/state.h"

/* Opens the bridge or checks that it is still there, if that is due. */
void connection_tend(struct channel *channel);
/* Gives the open bridge to the panels that have none, and drives their pins. */
void connection_admit(struct channel *channel);
/* Closes a bridge that has failed, and tells its panels. */
void connection_drop(struct channel *channel);

#endif
