/* Careful use of a panel's buses outside its sequences, for raw access and the doctor. */
#ifndef DIAGNOSE_PROBING_H
#define DIAGNOSE_PROBING_H

#include "panel/panel.h"

/* The pins that any panel or touch chip of the channel is wired to, but for the buses' own. */
uint32_t probing_wired_pins(const struct channel *channel);
/* The bridge's pins that the bus takes. */
uint32_t probing_bus_pins(const struct channel *channel, enum bridge_bus bus);
/* A panel whose chip select is tied low, so that it hears every SPI clock; or NULL. */
const struct panel *probing_always_selected(const struct channel *channel);

/* Fails unless the bus can be driven now without harm to any panel. */
int probing_check_bus(const struct channel *channel, enum bridge_bus bus, struct error *error);
/* The same, after making the panel's own link ready if it has its supply. */
int probing_take_bus(struct panel *panel, enum bridge_bus bus, struct error *error);
/* Waits until the rules let `step` go. Fails if they refuse it, or hold it back for long. */
int probing_await_rules(struct panel *panel, const struct step *step, struct error *error);

/* These return 1 or 0, or the bridge's error. */
int probing_is_acknowledged(struct bridge *bridge, uint8_t address, uint32_t clock_hz,
			    struct error *error);
int probing_sda_is_held_low(struct bridge *bridge, uint32_t clock_hz, struct error *error);
/* Returns how many addresses it has put in `found`. */
int probing_scan(struct bridge *bridge, uint32_t clock_hz, uint8_t found[I2C_LAST_ADDRESS],
		 struct error *error);

#endif
