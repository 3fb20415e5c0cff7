/* Who has which pin of one bridge, while a site is being loaded. */
#ifndef CONFIG_PIN_PLAN_H
#define CONFIG_PIN_PLAN_H

#include "config/load.h"

#define PLAN_MAX_PINS 32

struct pin_plan {
	struct reader *reader;
	struct site *site;
	const struct site_bridge *bridge;
	const struct bridge_driver *driver;
	size_t spi_panel_count;
	bool runs_i2c;
	struct pin_use {
		const struct panel_config *panel; /* NULL if free */
		const char *role;
		bool inverted;
	} uses[PLAN_MAX_PINS];
};

/* "sck", "sda" and so on if one of the buses in use has the pin; else NULL. */
const char *pin_plan_bus_role(const struct pin_plan *plan, int pin);
/* Whether the pin has any of the flags. */
static inline bool pin_plan_has(const struct pin_plan *plan, int pin, unsigned int flags)
{
	return plan->driver->pins[pin].flags & flags;
}

/* The flags of which a pin needs one for that job. */
unsigned int pin_flags_for_link(enum link_pin role);
unsigned int pin_flags_for_signal(const struct signal *signal);
bool link_pin_is_shareable(const char *role);
bool signal_is_required(const struct panel_config *panel, const struct signal *signal);

/* default_pins.c: wires the bridge's panels that have no `pins`, with what is left. */
void pin_plan_add_defaults(struct pin_plan *plan);

#endif
