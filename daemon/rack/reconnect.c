#include "rack/reconnect.h"

#include "panel/panel.h"
#include "panel/pins.h"
#include "panel/publish.h"
#include "panel/touch_reader.h"
#include "rack/inbox.h"
#include "sim/sim.h"
#include "update/slices.h"

/* Together under a second, from a cable's return to the start of the power-up. */
#define PRESENCE_CHECK_NS (500 * NS_PER_MS)
#define FIRST_RETRY_NS (250 * NS_PER_MS)
#define LONGEST_RETRY_NS (4 * NS_PER_S)

static void publish_all(struct channel *channel)
{
	for (struct panel *panel = channel->panels; panel; panel = panel->next)
		publish_status(panel);
}

static void name_bridge(struct channel *channel)
{
	error_prefix(&channel->failure, "bridge \"%s\"", channel->config->name);
}

/* Looking for an absent bridge is cheap. One that is there and fails is given a rest. */
static void plan_retry(struct channel *channel)
{
	if (channel->failure.code == PNL_ERROR_DISCONNECTED)
		channel->retry_delay_ns = 0;
	channel->retry_delay_ns =
		MIN(MAX(2 * channel->retry_delay_ns, FIRST_RETRY_NS), LONGEST_RETRY_NS);
	channel->next_check_ns = clock_now_ns(channel->clock) + channel->retry_delay_ns;
}

/* All in one write, since a pin left out of the first would be let go. */
static int adopt_pins(struct channel *channel, const uint32_t *found_levels, struct error *error)
{
	uint32_t mask = 0, levels = 0;

	for (struct panel *panel = channel->panels; panel; panel = panel->next) {
		if (panel->link)
			continue;
		if (panel_gain_bridge(panel, error) < 0)
			return error->code;
		pins_adopt(panel, found_levels, &mask, &levels);
	}
	for (struct touch_reader *reader = channel->touch_readers; reader; reader = reader->next) {
		if (reader->phase == TOUCH_RESTING)
			touch_reader_adopt(reader, &mask, &levels);
	}
	if (mask)
		bridge_set_pins(channel->bridge, mask, levels);
	for (struct panel *panel = channel->panels; panel; panel = panel->next) {
		if (!panel->link_is_raised)
			pins_park_bus_if_unused(panel);
	}
	return bridge_sync(channel->bridge, error);
}

static void open_bridge(struct channel *channel)
{
	struct usb_host *host = channel->board ? sim_board_host(channel->board) : usb_system_host();
	uint32_t levels = 0;

	if (bridge_open(&channel->config->bridge, host, channel->clock, &channel->bridge,
			&channel->failure) < 0) {
		channel->bridge = NULL;
		name_bridge(channel);
		plan_retry(channel);
		publish_all(channel);
		return;
	}
	channel->failure.code = 0;
	channel->next_check_ns = clock_now_ns(channel->clock) + PRESENCE_CHECK_NS;
	if (adopt_pins(channel, bridge_was_live(channel->bridge, &levels) ? &levels : NULL,
		       &channel->failure) == 0)
		publish_all(channel);
}

void reconnect_admit(struct channel *channel)
{
	uint32_t levels = 0;

	slices_confirm_all(channel);
	if (channel->bridge && !channel->failure.code) {
		bridge_read_pins(channel->bridge, &levels);
		if (bridge_sync(channel->bridge, &channel->failure) == 0)
			adopt_pins(channel, &levels, &channel->failure);
	}
	if (!channel->bridge || !channel->failure.code)
		publish_all(channel);
}

/* Whoever has just plugged the bridge in should not have to wait for the next retry. */
static bool is_asked_for(struct channel *channel)
{
	for (struct panel *panel = channel->panels; panel; panel = panel->next) {
		if (inbox_has_sequence(panel, "on"))
			return true;
	}
	return false;
}

void reconnect_check(struct channel *channel)
{
	uint64_t now_ns = clock_now_ns(channel->clock);

	if (now_ns < channel->next_check_ns && (channel->bridge || !is_asked_for(channel)))
		return;
	if (!channel->bridge) {
		open_bridge(channel);
	} else if (bridge_is_present(channel->bridge)) {
		channel->retry_delay_ns = 0;
		channel->next_check_ns = now_ns + PRESENCE_CHECK_NS;
	} else if (!channel->failure.code) {
		error_format(&channel->failure, PNL_ERROR_DISCONNECTED,
			     "it has been unplugged; check its USB cable");
	}
}

void reconnect_drop(struct channel *channel)
{
	slices_confirm_all(channel);
	bridge_close(channel->bridge);
	channel->bridge = NULL;
	name_bridge(channel);
	for (struct panel *panel = channel->panels; panel; panel = panel->next)
		panel_lose_bridge(panel);
	for (struct touch_reader *reader = channel->touch_readers; reader; reader = reader->next)
		touch_reader_lose_bridge(reader);
	plan_retry(channel);
}
