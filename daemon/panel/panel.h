/*
 * One panel, as the set of its parts. Each part's state is private to the file of its name. Only
 * the worker of the panel's channel may call a part, unless its header says otherwise.
 */
#ifndef PANEL_PANEL_H
#define PANEL_PANEL_H

#include "panel/channel.h"

#define SIGNAL_BIT(index) (UINT32_C(1) << (index))

/* Nothing here changes after panel_new(), except the last three. */
struct panel {
	struct site *site;
	const struct panel_config *config;
	struct channel *channel;
	struct channel *touch_channel; /* NULL without touch */

	struct power *power;       /* its state */
	struct settings *settings; /* what clients have asked for */
	struct shadow *shadow;     /* what it has been sent */
	struct pins *pins;
	struct jobs *jobs; /* what it is doing */
	struct sequencer *sequencer;
	struct power_down *power_down;
	struct restore *restore;
	struct recovery *recovery;
	struct health *health;
	struct publisher *publisher;
	struct update *update;
	struct recorder *recorder;
	struct touch *touch; /* NULL without touch */

	struct inbox *inbox;             /* the rack sets it, once */
	struct panel *next, *next_touch; /* in the lists of its channels */
};

/* These are for the loop, while the panel's workers are paused or do not have it. */
int panel_new(struct site *site, const struct panel_config *config, struct channel *channel,
	      struct channel *touch_channel, const char *state_dir, struct panel **panel,
	      struct error *error);
void panel_free(struct panel *panel);
/* Has a panel that a reload has changed go on with the old one's picture and settings. */
void panel_inherit(struct panel *panel, struct panel *predecessor);

/* False while it has no bridge. */
bool panel_is_connected(const struct panel *panel);
/* Its power-down is confirmed; or it cannot be reached, and nothing suggests that it is on. */
bool panel_is_off(const struct panel *panel);
/* The bridge is closed, and the channel's failure says why. */
void panel_lose_bridge(struct panel *panel);
/* Fails with the state that the panel is in, and the way out of it. */
int panel_wrong_state(const struct panel *panel, struct error *error);

static inline uint64_t panel_now_ns(const struct panel *panel)
{
	return clock_now_ns(channel_clock(panel->channel));
}

#endif
