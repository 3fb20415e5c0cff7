#include "panel/pins.h"

static bool is_driven(const struct signal *signal)
{
	return signal->pin != PIN_NONE && signal->kind != SIGNAL_INPUT;
}

static uint32_t pin_level(const struct signal *signal, bool on)
{
	return (on != signal->active_low) != signal->inverted ? PIN_BIT(signal->pin) : 0;
}

static enum bridge_bus bus_of(const struct panel *panel)
{
	return panel->config->link.driver->bus;
}

bool pins_logic_is_powered(const struct panel *panel)
{
	for (size_t i = 0; i < panel->config->signal_count; i++) {
		if (panel->config->signals[i].feeds_logic && !panel->guard.signal_on[i])
			return false;
	}
	return true;
}

static bool any_switched_on(const struct panel *panel, enum signal_kind kind)
{
	for (size_t i = 0; i < panel->config->signal_count; i++) {
		const struct signal *signal = &panel->config->signals[i];

		if (signal->kind == kind && is_driven(signal) && panel->guard.signal_on[i])
			return true;
	}
	return false;
}

bool pins_in_reset(const struct panel *panel)
{
	return any_switched_on(panel, SIGNAL_RESET);
}

bool pins_any_rail_switched_on(const struct panel *panel)
{
	return any_switched_on(panel, SIGNAL_RAIL);
}

uint32_t pins_driven_levels(const struct panel *panel, uint32_t *mask)
{
	const struct panel_config *config = panel->config;
	uint32_t levels = link_rest_levels(&config->link, panel->link_is_raised);

	*mask = link_output_pins(&config->link);
	for (size_t i = 0; i < config->signal_count; i++) {
		if (is_driven(&config->signals[i])) {
			*mask |= PIN_BIT(config->signals[i].pin);
			levels |= pin_level(&config->signals[i], panel->guard.signal_on[i]);
		}
	}
	return levels;
}

/* Whether driving the bus can feed the panel through its inputs. */
static bool is_exposed(const struct panel *panel)
{
	const struct panel_config *config = panel->config;

	if (config->isolated || config->link.driver->has_converter)
		return false;
	for (size_t i = 0; i < config->signal_count; i++) {
		if (config->signals[i].feeds_logic && is_driven(&config->signals[i]))
			return true;
	}
	return false;
}

static bool far_end_is_powered(const struct panel *panel)
{
	return panel->config->link.driver->has_converter || pins_logic_is_powered(panel);
}

static bool found_on(const struct panel *panel, const struct signal *signal,
		     const uint32_t *found_levels)
{
	if (!is_driven(signal))
		return signal->kind == SIGNAL_RAIL;
	if (found_levels)
		return (*found_levels & PIN_BIT(signal->pin)) == pin_level(signal, true);
	/* A panel with a supply of its own may have stayed lit while the bridge was away. */
	return signal->kind == SIGNAL_RESET && !panel->left_powered;
}

/* A pin that floated high must not be driven high into a panel without power. */
static void assume_at_rest(struct panel *panel)
{
	for (size_t i = 0; i < panel->config->signal_count; i++) {
		const struct signal *signal = &panel->config->signals[i];

		if (signal->kind != SIGNAL_RAIL && is_driven(signal))
			panel->guard.signal_on[i] =
				signal->kind == SIGNAL_RESET && signal->active_low;
	}
}

void pins_adopt(struct panel *panel, const uint32_t *found_levels, uint32_t *mask, uint32_t *levels)
{
	const struct panel_config *config = panel->config;
	uint32_t converter_reset = PIN_BIT(config->link.pins[LINK_PIN_CONVERTER_RESET]);
	bool signal_on[PANEL_MAX_SIGNALS] = { false };
	uint32_t link_levels;

	for (size_t i = 0; i < config->signal_count; i++)
		panel->guard.signal_on[i] = found_on(panel, &config->signals[i], found_levels);
	if (!pins_logic_is_powered(panel))
		assume_at_rest(panel);
	for (size_t i = 0; i < config->signal_count; i++) {
		signal_on[i] = panel->guard.signal_on[i];
		if (is_driven(&config->signals[i])) {
			*mask |= PIN_BIT(config->signals[i].pin);
			*levels |= pin_level(&config->signals[i], signal_on[i]);
		}
	}

	panel->is_listening = (found_levels || panel->left_powered) &&
			      pins_logic_is_powered(panel) && !pins_in_reset(panel);
	panel->page_is_unsure = panel->is_listening;
	panel->needs_power_down = panel->is_listening || pins_any_rail_switched_on(panel);
	guard_init(&panel->guard, config, signal_on, panel->is_listening, panel_now_ns(panel));

	panel->link_is_raised = far_end_is_powered(panel);
	link_levels = link_rest_levels(&config->link, panel->link_is_raised);
	/* Resetting a running converter would cut the panel's video before its power-down. */
	if (found_levels)
		link_levels = (link_levels & ~converter_reset) | (*found_levels & converter_reset);
	*mask |= link_output_pins(&config->link);
	*levels |= link_levels;
}

static void set_link_pins(struct panel *panel, bool raised)
{
	const struct link_config *link = &panel->config->link;

	if (panel->link_is_raised != raised && link_output_pins(link))
		bridge_set_pins(panel->channel->bridge, link_output_pins(link),
				link_rest_levels(link, raised));
	panel->link_is_raised = raised;
}

void pins_raise_link(struct panel *panel)
{
	if (far_end_is_powered(panel))
		set_link_pins(panel, true);
}

static bool uses_bus(const struct panel *panel)
{
	if (panel->power != POWER_OFF || panel->is_listening || panel->is_hand_driven)
		return true;
	return panel->job.kind != JOB_NONE && !panel->is_held;
}

static bool others_use_bus(const struct panel *panel)
{
	if (bus_of(panel) == BRIDGE_BUS_I2C && panel->channel->touch_readers)
		return true;
	for (const struct panel *other = panel->channel->panels; other; other = other->next) {
		if (other != panel && bus_of(other) == bus_of(panel) && uses_bus(other))
			return true;
	}
	return false;
}

void pins_park_bus_if_unused(struct panel *panel)
{
	if (!others_use_bus(panel))
		bridge_park_bus(panel->channel->bridge, bus_of(panel));
}

/* Without a chip select, the clock's first move to its idle level would count as a bit. */
static void settle_clock(struct panel *panel)
{
	const struct link_config *link = &panel->config->link;
	struct spi_target target = link_spi_target(link, link->clock_hz);

	if (bus_of(panel) != BRIDGE_BUS_SPI || target.cs_pin != PIN_NONE || target.mode == 0 ||
	    !panel->link_is_raised)
		return;
	bridge_spi_select(panel->channel->bridge, &target, 0, 0);
	bridge_spi_deselect(panel->channel->bridge);
}

void pins_set(struct panel *panel, size_t signal, bool on)
{
	const struct signal *wire = &panel->config->signals[signal];

	if (wire->feeds_logic && !on && !panel->config->link.driver->has_converter) {
		pins_park_bus_if_unused(panel);
		set_link_pins(panel, false);
	}
	/* Not with the rail itself, which takes time to rise. */
	if (wire->kind == SIGNAL_RESET && !on) {
		pins_raise_link(panel);
		settle_clock(panel);
	}
	bridge_set_pins(panel->channel->bridge, PIN_BIT(wire->pin), pin_level(wire, on));
}

bool pins_must_hold(const struct panel *panel)
{
	return is_exposed(panel) && others_use_bus(panel);
}

bool pins_must_deselect(const struct panel *panel)
{
	return !panel->link_is_raised && pins_logic_is_powered(panel) && others_use_bus(panel);
}

size_t pins_hold_step_count(const struct panel *panel)
{
	const struct sequence *on = panel_config_sequence(panel->config, "on");
	size_t count = 0;

	for (size_t i = 0; i < on->step_count; i++) {
		const struct step *step = &on->steps[i];

		if (step->kind == STEP_SET && step->on &&
		    panel->config->signals[step->signal].feeds_logic)
			count = i + 1;
		else if (step->kind == STEP_WAIT && count == i)
			count++;
	}
	return count;
}

bool pins_hold_needs_signal(const struct panel *panel, size_t signal)
{
	const struct step *steps = panel_config_sequence(panel->config, "on")->steps;
	size_t count = pins_hold_step_count(panel);

	for (size_t i = 0; i < count; i++) {
		if (steps[i].kind == STEP_SET && steps[i].signal == signal)
			return panel->config->signals[signal].kind == SIGNAL_RAIL;
	}
	return false;
}

bool pins_bus_is_safe(const struct channel *channel, enum bridge_bus bus,
		      const struct panel *except)
{
	for (const struct panel *other = channel->panels; other; other = other->next) {
		if (other != except && bus_of(other) == bus && !other->link_is_raised &&
		    (is_exposed(other) || pins_logic_is_powered(other)))
			return false;
	}
	return true;
}

bool pins_request_bus(struct panel *panel)
{
	if (pins_bus_is_safe(panel->channel, bus_of(panel), panel))
		return true;
	/* Or two panels that start together would wait for each other. */
	pins_raise_link(panel);
	return false;
}
