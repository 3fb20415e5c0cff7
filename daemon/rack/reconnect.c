#include "rack/reconnect.h"

#include <stdlib.h>

#include "panel/power.h"
#include "panel/power_down.h"
#include "panel/sequencer.h"
#include "panel/touch.h"

/* Together under a second, from a cable's return to the start of the power-up. */
#define PRESENCE_CHECK_NS (500 * NS_PER_MS)
#define FIRST_RETRY_NS (250 * NS_PER_MS)
#define LONGEST_RETRY_NS (4 * NS_PER_S)

struct reconnect {
	struct channel *channel;
	uint64_t checked_ns; /* 0 before the first try */
	uint64_t retry_delay_ns;
	struct pin_levels released;
};

struct reconnect *reconnect_new(struct channel *channel)
{
	struct reconnect *reconnect = calloc(1, sizeof(*reconnect));

	if (reconnect)
		reconnect->channel = channel;
	return reconnect;
}

/* Looking for an absent bridge is cheap. One that is there and fails is given a rest. */
static void plan_retry(struct reconnect *reconnect)
{
	struct channel *channel = reconnect->channel;

	if (channel_failure(channel)->code == PNL_ERROR_DISCONNECTED)
		reconnect->retry_delay_ns = 0;
	reconnect->retry_delay_ns =
		MIN(MAX(2 * reconnect->retry_delay_ns, FIRST_RETRY_NS), LONGEST_RETRY_NS);
	reconnect->checked_ns = clock_now_ns(channel_clock(channel));
}

static void add_pins(struct pin_levels *all, struct pin_levels pins)
{
	all->mask |= pins.mask;
	all->levels = (all->levels & ~pins.mask) | pins.levels;
}

void reconnect_release_pins(struct reconnect *reconnect, struct pin_levels pins)
{
	add_pins(&reconnect->released, pins);
}

/* All in one write, since a pin left out of the first would be let go. */
static int adopt_pins(struct reconnect *reconnect, struct pin_levels found, struct error *error)
{
	struct channel *channel = reconnect->channel;
	struct bridge *bridge = channel_bridge(channel);
	struct pin_levels pins = reconnect->released;
	struct panel *first_new = channel_panels(channel), *panel;
	uint32_t levels;

	/* Panels are added at the end of the list. */
	while (first_new && panel_is_connected(first_new))
		first_new = first_new->next;
	for (panel = first_new; panel; panel = panel->next) {
		if (sequencer_connect(panel, error) < 0)
			return error->code;
	}
	for (panel = first_new; panel; panel = panel->next)
		add_pins(&pins, pins_adopt(panel, found));
	for (panel = channel_touch_panels(channel); panel; panel = panel->next_touch)
		add_pins(&pins, touch_adopt(panel->touch));
	bridge_set_pins(bridge, pins.mask, pins.levels);
	for (panel = channel_panels(channel); panel; panel = panel->next) {
		if (!pins_link_is_raised(panel))
			pins_park_bus_if_unused(panel);
	}
	bridge_read_pins(bridge, &levels);
	if (bridge_sync(bridge, error) < 0)
		return error->code;
	reconnect->released = (struct pin_levels){ 0 };
	for (panel = first_new; panel; panel = panel->next) {
		power_down_inspect(panel, levels);
		power_record_extras(panel);
	}
	return 0;
}

static void open_bridge(struct reconnect *reconnect)
{
	struct channel *channel = reconnect->channel;
	struct pin_levels found = { 0 };
	struct error error;

	if (channel_open(channel) < 0) {
		plan_retry(reconnect);
		return;
	}
	reconnect->checked_ns = clock_now_ns(channel_clock(channel));
	if (bridge_was_live(channel_bridge(channel), &found.levels))
		found.mask = UINT32_MAX;
	if (adopt_pins(reconnect, found, &error) < 0)
		channel_fail(channel, &error);
}

void reconnect_admit(struct reconnect *reconnect)
{
	struct channel *channel = reconnect->channel;
	struct pin_levels found = { .mask = UINT32_MAX };
	struct error error;

	if (!channel_bridge(channel))
		return;
	slices_confirm_all(channel_slices(channel));
	bridge_read_pins(channel_bridge(channel), &found.levels);
	if (bridge_sync(channel_bridge(channel), &error) < 0 ||
	    adopt_pins(reconnect, found, &error) < 0)
		channel_fail(channel, &error);
}

static uint64_t due_ns(const struct reconnect *reconnect, bool is_urgent)
{
	if (!reconnect->checked_ns)
		return DUE_NOW;
	if (channel_bridge(reconnect->channel))
		return reconnect->checked_ns + PRESENCE_CHECK_NS;
	return reconnect->checked_ns + (is_urgent ? FIRST_RETRY_NS : reconnect->retry_delay_ns);
}

void reconnect_now(struct reconnect *reconnect)
{
	struct channel *channel = reconnect->channel;
	struct error error;

	if (!channel_bridge(channel)) {
		open_bridge(reconnect);
	} else if (bridge_is_present(channel_bridge(channel))) {
		reconnect->checked_ns = clock_now_ns(channel_clock(channel));
	} else {
		error_format(&error, PNL_ERROR_DISCONNECTED,
			     "it has been unplugged; check its USB cable");
		channel_fail(channel, &error);
	}
	if (channel_bridge(channel) && channel_failure(channel)->code)
		reconnect_drop(reconnect);
}

uint64_t reconnect_check(struct reconnect *reconnect, bool is_urgent)
{
	struct channel *channel = reconnect->channel;

	if (clock_now_ns(channel_clock(channel)) < due_ns(reconnect, is_urgent))
		return due_ns(reconnect, is_urgent);
	/* It has lasted from one check to the next. */
	if (channel_bridge(channel))
		reconnect->retry_delay_ns = 0;
	reconnect_now(reconnect);
	return due_ns(reconnect, is_urgent);
}

void reconnect_drop(struct reconnect *reconnect)
{
	struct channel *channel = reconnect->channel;
	struct panel *panel;

	slices_confirm_all(channel_slices(channel));
	channel_close(channel);
	for (panel = channel_panels(channel); panel; panel = panel->next)
		panel_lose_bridge(panel);
	for (panel = channel_touch_panels(channel); panel; panel = panel->next_touch)
		touch_lose_bridge(panel->touch);
	plan_retry(reconnect);
}
