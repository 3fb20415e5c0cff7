#include "panel/pins.h"

#include <stdlib.h>

#include "panel/power.h"
#include "panel/shadow.h"
#include "panel/shared_bus.h"

struct pins {
	bool link_is_raised;
	/* A pin that floats reads high, so only these can be taken to be driven as they read. */
	uint32_t may_be_driven;
};

struct pins *pins_new(void)
{
	struct pins *pins = calloc(1, sizeof(*pins));

	if (pins)
		pins->may_be_driven = UINT32_MAX;
	return pins;
}

static bool is_driven(const struct signal *signal)
{
	return signal->pin != PIN_NONE && signal->kind != SIGNAL_INPUT;
}

static uint32_t pin_level(const struct signal *signal, bool on)
{
	return (on != signal->active_low) != signal->inverted ? PIN_BIT(signal->pin) : 0;
}

static bool far_end_is_powered(const struct panel *panel)
{
	return panel->config->link.driver->has_converter || shadow_logic_is_powered(panel);
}

bool pins_link_is_raised(const struct panel *panel)
{
	return panel->pins->link_is_raised;
}

struct pin_levels pins_driven(const struct panel *panel)
{
	const struct panel_config *config = panel->config;
	struct pin_levels pins = { link_output_pins(&config->link),
				   link_rest_levels(&config->link, panel->pins->link_is_raised) };

	for (size_t i = 0; i < config->signal_count; i++) {
		if (is_driven(&config->signals[i])) {
			pins.mask |= PIN_BIT(config->signals[i].pin);
			pins.levels |=
				pin_level(&config->signals[i], shadow_signal_is_on(panel, i));
		}
	}
	return pins;
}

struct pin_levels pins_off(const struct panel *panel, uint32_t signals)
{
	struct pin_levels pins = { 0 };

	for (; signals; signals &= signals - 1) {
		const struct signal *signal = &panel->config->signals[__builtin_ctz(signals)];

		pins.mask |= PIN_BIT(signal->pin);
		pins.levels |= pin_level(signal, false);
	}
	return pins;
}

uint32_t pins_find_stuck(const struct panel *panel, uint32_t levels)
{
	const struct panel_config *config = panel->config;
	uint32_t wrong_pins = pins_driven(panel).levels ^ levels, stuck = 0;

	for (size_t i = 0; i < config->signal_count; i++) {
		const struct signal *signal = &config->signals[i];

		if (is_driven(signal) && wrong_pins & PIN_BIT(signal->pin) &&
		    config->link.bridge_driver->pins[signal->pin].flags & BRIDGE_PIN_INPUT)
			stuck |= SIGNAL_BIT(i);
	}
	return stuck;
}

void pins_note_driven(struct panel *panel, uint32_t mask)
{
	panel->pins->may_be_driven = mask;
}

static bool reads_on(const struct signal *signal, struct pin_levels found)
{
	return (found.mask & PIN_BIT(signal->pin)) &&
	       (found.levels & PIN_BIT(signal->pin)) == pin_level(signal, true);
}

/* The board pulls a rail's enable to off, so one that reads on is on. */
static bool has_rail_on(const struct panel_config *config, struct pin_levels found)
{
	for (size_t i = 0; i < config->signal_count; i++) {
		if (config->signals[i].kind == SIGNAL_RAIL && reads_on(&config->signals[i], found))
			return true;
	}
	return false;
}

static bool logic_reads_on(const struct panel_config *config, struct pin_levels found)
{
	for (size_t i = 0; i < config->signal_count; i++) {
		const struct signal *signal = &config->signals[i];

		if (signal->feeds_logic && is_driven(signal) && !reads_on(signal, found))
			return false;
	}
	return true;
}

/* Whether a daemon has left the reset and the outputs as they read. Else they may be floating. */
static bool was_left_running(const struct panel *panel, struct pin_levels found)
{
	if (has_rail_on(panel->config, found))
		return true;
	return power_state(panel) != POWER_OFF && !channel_was_unplugged(panel->channel) &&
	       (power_was_switched_on(panel) || !power_has_record(panel));
}

static bool starts_on(const struct panel *panel, size_t index, struct pin_levels found)
{
	const struct signal *signal = &panel->config->signals[index];

	if (!is_driven(signal))
		return signal->kind == SIGNAL_RAIL;
	if (signal->kind == SIGNAL_RAIL)
		return reads_on(signal, found);
	if (signal->is_extra)
		return shadow_signal_is_on(panel, index) ||
		       (power_extra_was_on(panel, index) && reads_on(signal, found));
	/* No input may be high without the logic supply. */
	if (!logic_reads_on(panel->config, found))
		return signal->kind == SIGNAL_RESET && signal->active_low;
	if (found.mask & PIN_BIT(signal->pin) && was_left_running(panel, found))
		return reads_on(signal, found);
	/* A panel with a supply of its own may have stayed lit, and must hear its power-down. */
	return signal->kind == SIGNAL_RESET && !power_was_switched_on(panel);
}

struct pin_levels pins_adopt(struct panel *panel, struct pin_levels found)
{
	const struct panel_config *config = panel->config;
	uint32_t converter_reset = PIN_BIT(config->link.pins[LINK_PIN_CONVERTER_RESET]);
	struct pin_levels driven;
	uint32_t signals_on = 0;

	found.mask &= panel->pins->may_be_driven;
	panel->pins->may_be_driven = UINT32_MAX;
	for (size_t i = 0; i < config->signal_count; i++)
		signals_on |= starts_on(panel, i, found) ? SIGNAL_BIT(i) : 0;
	shadow_adopt(panel, signals_on, false);
	if (shadow_chip_is_running(panel) &&
	    (power_state(panel) != POWER_OFF || has_rail_on(config, found)))
		shadow_adopt(panel, signals_on, true);
	panel->pins->link_is_raised = far_end_is_powered(panel);

	/* Resetting a running converter would cut the panel's video before its power-down. */
	driven = pins_driven(panel);
	converter_reset &= found.mask;
	driven.levels = (driven.levels & ~converter_reset) | (found.levels & converter_reset);
	return driven;
}

static void set_link_pins(struct panel *panel, bool raised)
{
	const struct link_config *link = &panel->config->link;

	if (panel->pins->link_is_raised != raised)
		bridge_set_pins(channel_bridge(panel->channel), link_output_pins(link),
				link_rest_levels(link, raised));
	panel->pins->link_is_raised = raised;
}

void pins_raise_link(struct panel *panel)
{
	if (far_end_is_powered(panel))
		set_link_pins(panel, true);
}

void pins_park_bus_if_unused(struct panel *panel)
{
	if (!shared_bus_is_used_by_others(panel))
		bridge_park_bus(channel_bridge(panel->channel), panel->config->link.driver->bus);
}

/* Without a chip select, the clock's first move to its idle level would count as a bit. */
static void settle_clock(struct panel *panel)
{
	const struct link_config *link = &panel->config->link;
	struct spi_target target = link_spi_target(link, link->clock_hz);
	struct bridge *bridge = channel_bridge(panel->channel);

	if (link->driver->bus != BRIDGE_BUS_SPI || target.cs_pin != PIN_NONE || target.mode == 0 ||
	    !panel->pins->link_is_raised)
		return;
	bridge_spi_select(bridge, &target, 0, 0);
	bridge_spi_deselect(bridge);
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
	bridge_set_pins(channel_bridge(panel->channel), PIN_BIT(wire->pin), pin_level(wire, on));
}
