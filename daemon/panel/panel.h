/* One panel's life: from its creation, through bridges that come and go, to its retirement. */
#ifndef PANEL_PANEL_H
#define PANEL_PANEL_H

#include "panel/state.h"

/* For the loop, while no worker has the panel. */
int panel_new(struct site *site, const struct panel_config *config, struct channel *channel,
	      const char *state_dir, struct panel **panel, struct error *error);
void panel_free(struct panel *panel);
/* Has a panel that a reload has changed go on where the old one stopped. */
void panel_inherit(struct panel *panel, struct panel *predecessor);

/* For the worker. */
int panel_gain_bridge(struct panel *panel, struct error *error);
/* With the reason in the channel's `failure`. */
void panel_lose_bridge(struct panel *panel);

#endif
