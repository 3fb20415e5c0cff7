#include "update/slices.h"

#include "panel/publish.h"
#include "panel/recovery.h"
#include "update/tearing.h"

/* A bridge does not say whose acknowledge was missing, so I2C panels take turns. */
static bool must_wait_for_other_panel(const struct panel *panel)
{
	const struct channel *channel = panel->channel;

	for (size_t i = 0; i < channel->flight_count; i++) {
		const struct panel *other =
			channel->flights[(channel->first_flight + i) % CHANNEL_FLIGHTS].panel;

		if (other != panel && (panel->config->link.driver->bus == BRIDGE_BUS_I2C ||
				       other->config->link.driver->bus == BRIDGE_BUS_I2C))
			return true;
	}
	return false;
}

struct flight *slices_reserve(struct panel *panel)
{
	struct channel *channel = panel->channel;
	struct flight *flight;

	while (channel->flight_count == CHANNEL_FLIGHTS || must_wait_for_other_panel(panel))
		slices_confirm_one(channel);
	flight = &channel->flights[(channel->first_flight + channel->flight_count) %
				   CHANNEL_FLIGHTS];
	*flight = (struct flight){ .panel = panel };
	return flight;
}

void slices_send(struct channel *channel, struct flight *flight)
{
	flight->fence = bridge_fence(channel->bridge);
	channel->flight_count++;
}

void slices_confirm_one(struct channel *channel)
{
	struct flight *flight = &channel->flights[channel->first_flight];
	struct panel *panel = flight->panel;
	struct error error;
	int ret = bridge_wait(channel->bridge, flight->fence, &error);

	channel->first_flight = (channel->first_flight + 1) % CHANNEL_FLIGHTS;
	channel->flight_count--;

	if (ret < 0)
		recovery_note_error(panel, &error);
	else
		ret = recovery_pending_fault(panel, &error);

	if (ret == 0 && flight->awaited_te) {
		tearing_note(panel, flight);
		publish_status(panel);
	}
	if (ret == 0 && flight->ends_update && panel->power == POWER_ON)
		recovery_complete(panel);
	publish_answer(panel, flight->request, ret < 0 ? &error : NULL);
}

void slices_confirm_all(struct channel *channel)
{
	while (channel->flight_count)
		slices_confirm_one(channel);
}
