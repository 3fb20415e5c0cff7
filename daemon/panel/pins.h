/* A panel's signals and link pins, and what panels on one bus owe each other. */
#ifndef PANEL_PINS_H
#define PANEL_PINS_H

#include "panel/state.h"

bool pins_logic_is_powered(const struct panel *panel);
bool pins_in_reset(const struct panel *panel);
bool pins_any_rail_switched_on(const struct panel *panel);
/* The levels that the panel's signals and link pins are driven to at rest; *mask gets the pins. */
uint32_t pins_driven_levels(const struct panel *panel, uint32_t *mask);

/*
 * Takes charge of the panel's pins and adds what they must be driven to. `found_levels` is NULL
 * if the bridge was driving nothing. A panel that may be powered is marked for power-down.
 */
void pins_adopt(struct panel *panel, const uint32_t *found_levels, uint32_t *mask,
		uint32_t *levels);

/* These queue. pins_set() keeps the link's pins low while the panel's logic has no supply. */
void pins_set(struct panel *panel, size_t signal, bool on);
void pins_raise_link(struct panel *panel);
void pins_park_bus_if_unused(struct panel *panel);

/*
 * Clock and data lines reach every panel on a bus. So while one panel uses it, the others keep
 * their logic supply, and the rails that go on before it: they are held.
 */
bool pins_must_hold(const struct panel *panel);
/* Once it has its logic supply, even a panel behind a buffer hears the others on its bus. */
bool pins_must_deselect(const struct panel *panel);
/* How many steps of `on` it takes to hold the panel. */
size_t pins_hold_step_count(const struct panel *panel);
bool pins_hold_needs_signal(const struct panel *panel, size_t signal);
/* Whether `bus` can be driven without feeding or addressing a panel other than `except`. */
bool pins_bus_is_safe(const struct channel *channel, enum bridge_bus bus,
		      const struct panel *except);
/* Whether the panel may drive its bus now. If not, it should ask again after BUS_RETRY_NS. */
bool pins_request_bus(struct panel *panel);

#endif
