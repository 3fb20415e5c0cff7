#include "panel/shared_bus.h"

#include "panel/jobs.h"
#include "panel/pins.h"
#include "panel/power.h"
#include "panel/power_down.h"
#include "panel/sequencer.h"
#include "panel/shadow.h"
#include "panel/touch.h"

static enum bridge_bus bus_of(const struct panel *panel)
{
	return panel->config->link.driver->bus;
}

/* Whether driving the bus can feed the panel through its inputs. */
static bool is_exposed(const struct panel *panel)
{
	const struct panel_config *config = panel->config;

	if (config->isolated || config->link.driver->has_converter)
		return false;
	for (size_t i = 0; i < config->signal_count; i++) {
		if (config->signals[i].feeds_logic && config->signals[i].pin != PIN_NONE)
			return true;
	}
	return false;
}

static bool uses_bus(const struct panel *panel)
{
	switch (power_state(panel)) {
	case POWER_OFF:
	case POWER_HELD:
	case POWER_UNKNOWN:
		return sequencer_step_uses_bus(panel) ||
		       (shadow_chip_is_listening(panel) && !power_down_doubt(panel));
	case POWER_STOPPING:
		/* Or two panels that do not answer would keep each other's supply on for ever. */
		return !power_down_has_lost_chip(panel);
	default:
		return true;
	}
}

bool shared_bus_is_used_by_others(const struct panel *panel)
{
	const struct panel *other;

	for (other = channel_touch_panels(panel->channel); other; other = other->next_touch) {
		if (bus_of(panel) == BRIDGE_BUS_I2C && touch_uses_bus(other->touch))
			return true;
	}
	for (other = channel_panels(panel->channel); other; other = other->next) {
		if (other != panel && bus_of(other) == bus_of(panel) && uses_bus(other))
			return true;
	}
	return false;
}

bool shared_bus_must_hold(const struct panel *panel)
{
	return is_exposed(panel) && shared_bus_is_used_by_others(panel);
}

size_t shared_bus_hold_step_count(const struct panel_config *config)
{
	const struct sequence *on = panel_config_sequence(config, "on");
	size_t count = 0;

	for (size_t i = 0; i < on->step_count; i++) {
		const struct step *step = &on->steps[i];

		if (step->kind == STEP_SET && step->on && config->signals[step->signal].feeds_logic)
			count = i + 1;
		else if (step->kind == STEP_WAIT && count == i)
			count++;
	}
	return count;
}

bool shared_bus_holds_signal(const struct panel_config *config, size_t signal)
{
	const struct step *steps = panel_config_sequence(config, "on")->steps;
	size_t count = shared_bus_hold_step_count(config);

	for (size_t i = 0; i < count; i++) {
		if (steps[i].kind == STEP_SET && steps[i].signal == signal)
			return config->signals[signal].kind == SIGNAL_RAIL;
	}
	return false;
}

bool shared_bus_is_safe(const struct channel *channel, enum bridge_bus bus,
			const struct panel *except)
{
	for (const struct panel *other = channel_panels(channel); other; other = other->next) {
		if (other != except && bus_of(other) == bus && !pins_link_is_raised(other) &&
		    (is_exposed(other) || shadow_logic_is_powered(other)))
			return false;
	}
	return true;
}

bool shared_bus_request(struct panel *panel)
{
	if (shared_bus_is_safe(panel->channel, bus_of(panel), panel))
		return true;
	/* Or two panels that start together would wait for each other. */
	pins_raise_link(panel);
	return false;
}

bool shared_bus_follow(struct panel *panel)
{
	if (!shared_bus_is_used_by_others(panel)) {
		if (power_state(panel) != POWER_HELD)
			return false;
		jobs_start_power_down(panel, NULL);
		return true;
	}
	if (pins_link_is_raised(panel))
		return false;
	/* Once it has its logic supply, even a panel behind a buffer hears the others. */
	if (shadow_logic_is_powered(panel))
		pins_raise_link(panel);
	else if (is_exposed(panel) && shared_bus_hold_step_count(panel->config))
		jobs_start_hold(panel);
	else
		return false;
	return true;
}
