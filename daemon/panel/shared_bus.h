/*
 * Clock and data lines reach every panel on a bus, and would feed one that has no supply. So while
 * one panel uses the bus, the others are held: they keep their logic rail, and those before it.
 */
#ifndef PANEL_SHARED_BUS_H
#define PANEL_SHARED_BUS_H

#include "panel/panel.h"

/* How soon to look again whether the other panels on a bus have their logic supply. */
#define SHARED_BUS_RETRY_NS NS_PER_MS

bool shared_bus_is_used_by_others(const struct panel *panel);
bool shared_bus_must_hold(const struct panel *panel);
/* How many steps of `on` it takes to hold the panel; and whether they switch that rail on. */
size_t shared_bus_hold_step_count(const struct panel_config *config);
bool shared_bus_holds_signal(const struct panel_config *config, size_t signal);

/* Whether `bus` can be driven without feeding or addressing a panel other than `except`. */
bool shared_bus_is_safe(const struct channel *channel, enum bridge_bus bus,
			const struct panel *except);
/* Whether the panel may drive its bus now. If not, it should ask again. */
bool shared_bus_request(struct panel *panel);
/* Starts to hold, deselect or release an idle panel. Returns false if it is as it should be. */
bool shared_bus_follow(struct panel *panel);

#endif
