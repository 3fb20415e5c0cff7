/* A bridge channel, as its panels share it: the open bridge, or the reason why there is none. */
#ifndef PANEL_CHANNEL_H
#define PANEL_CHANNEL_H

#include "panel/request.h"
#include "update/slices.h"

/* As a due time: there is more to do at once. */
#define DUE_NOW UINT64_C(0)

struct channel;
struct panel;

struct channel_options {
	const struct site_bridge *config;
	struct clock *clock;
	struct usb_host *host;
	struct panel_listener *listener;
};

/* NULL if out of memory. Freeing it leaves the pins as they are. */
struct channel *channel_new(const struct channel_options *options);
void channel_free(struct channel *channel);

/* Safe from any thread. */
const struct site_bridge *channel_config(const struct channel *channel);
struct clock *channel_clock(const struct channel *channel);
struct panel_listener *channel_listener(const struct channel *channel);
struct slices *channel_slices(const struct channel *channel);

/* The first of its panels, linked by `next`; and of those with touch on it, by `next_touch`. */
struct panel *channel_panels(const struct channel *channel);
struct panel *channel_touch_panels(const struct channel *channel);
void channel_add_panel(struct channel *channel, struct panel *panel);
void channel_add_touch(struct channel *channel, struct panel *panel);
/* Harmless if it is not there. */
void channel_remove_panel(struct channel *channel, struct panel *panel);
void channel_remove_touch(struct channel *channel, struct panel *panel);

/* NULL while it is closed. */
struct bridge *channel_bridge(const struct channel *channel);
/* Why it is closed, or will be at the end of the worker's turn. The code is 0 while all is well. */
const struct error *channel_failure(const struct channel *channel);
/* Whether the bridge is absent, or was before it was last opened. */
bool channel_was_unplugged(const struct channel *channel);

int channel_open(struct channel *channel);
void channel_close(struct channel *channel);
/* Only the first failure is kept. */
void channel_fail(struct channel *channel, const struct error *error);
/* After any error from a driver: whether the bridge itself has failed, and not just a panel. */
bool channel_detect_failure(struct channel *channel);

#endif
