#include "panel/channel.h"

#include <stdlib.h>

#include "panel/panel.h"

struct channel {
	struct channel_options options;
	struct slices *slices;
	struct panel *panels, *touch_panels;
	struct bridge *bridge;
	struct error failure;
	bool was_unplugged;
};

struct channel *channel_new(const struct channel_options *options)
{
	struct channel *channel = calloc(1, sizeof(*channel));

	if (!channel)
		return NULL;
	channel->options = *options;
	channel->slices = slices_new();
	if (channel->slices)
		return channel;
	free(channel);
	return NULL;
}

void channel_free(struct channel *channel)
{
	if (!channel)
		return;
	bridge_close(channel->bridge);
	free(channel->slices);
	free(channel);
}

const struct site_bridge *channel_config(const struct channel *channel)
{
	return channel->options.config;
}

struct clock *channel_clock(const struct channel *channel)
{
	return channel->options.clock;
}

struct panel_listener *channel_listener(const struct channel *channel)
{
	return channel->options.listener;
}

struct slices *channel_slices(const struct channel *channel)
{
	return channel->slices;
}

struct panel *channel_panels(const struct channel *channel)
{
	return channel->panels;
}

struct panel *channel_touch_panels(const struct channel *channel)
{
	return channel->touch_panels;
}

void channel_add_panel(struct channel *channel, struct panel *panel)
{
	struct panel **link = &channel->panels;

	while (*link)
		link = &(*link)->next;
	*link = panel;
}

void channel_add_touch(struct channel *channel, struct panel *panel)
{
	panel->next_touch = channel->touch_panels;
	channel->touch_panels = panel;
}

void channel_remove_panel(struct channel *channel, struct panel *panel)
{
	struct panel **link = &channel->panels;

	while (*link && *link != panel)
		link = &(*link)->next;
	if (*link)
		*link = panel->next;
}

void channel_remove_touch(struct channel *channel, struct panel *panel)
{
	struct panel **link = &channel->touch_panels;

	while (*link && *link != panel)
		link = &(*link)->next_touch;
	if (*link)
		*link = panel->next_touch;
}

struct bridge *channel_bridge(const struct channel *channel)
{
	return channel->bridge;
}

const struct error *channel_failure(const struct channel *channel)
{
	return &channel->failure;
}

bool channel_was_unplugged(const struct channel *channel)
{
	return channel->was_unplugged;
}

void channel_fail(struct channel *channel, const struct error *error)
{
	if (channel->failure.code)
		return;
	channel->failure = *error;
	error_prefix(&channel->failure, "bridge \"%s\"", channel->options.config->name);
}

int channel_open(struct channel *channel)
{
	const struct channel_options *options = &channel->options;
	struct error error;

	channel->failure.code = 0;
	if (bridge_open(&options->config->bridge, options->host, options->clock, &channel->bridge,
			&error) == 0)
		return 0;
	channel->was_unplugged |= error.code == PNL_ERROR_DISCONNECTED;
	channel_fail(channel, &error);
	return error.code;
}

void channel_close(struct channel *channel)
{
	if (!channel->bridge)
		return;
	/* A pulled cable may show itself as any kind of failed transfer. */
	channel->was_unplugged = channel->failure.code == PNL_ERROR_DISCONNECTED ||
				 !bridge_is_present(channel->bridge);
	bridge_close(channel->bridge);
	channel->bridge = NULL;
}

bool channel_detect_failure(struct channel *channel)
{
	struct error error;
	int ret;

	if (!channel->bridge || channel->failure.code)
		return true;
	/* A bridge's failure sticks; a panel's does not. */
	ret = bridge_sync(channel->bridge, &error);
	if (ret == 0 || ret == PNL_ERROR_NO_ANSWER)
		return false;
	channel_fail(channel, &error);
	return true;
}
