/* The bridge pins of a panel's signals and link. Calls that return nothing only queue. */
#ifndef PANEL_PINS_H
#define PANEL_PINS_H

#include "panel/panel.h"

/* Some of a bridge's pins, and a level for each. */
struct pin_levels {
	uint32_t mask, levels;
};

/* NULL if out of memory; release it with free(). */
struct pins *pins_new(void);

/* False while the link's pins are kept low, because their far end has no supply. */
bool pins_link_is_raised(const struct panel *panel);
/* What the panel's signals and link pins are driven to between two steps. */
struct pin_levels pins_driven(const struct panel *panel);
/* What those signals are driven to when they are off. */
struct pin_levels pins_off(const struct panel *panel, uint32_t signals);
/* The driven signals whose pins read otherwise in `levels`. */
uint32_t pins_find_stuck(const struct panel *panel, uint32_t levels);

/* Before a reload adds the panel: the daemon has driven these pins of it, and no others. */
void pins_note_driven(struct panel *panel, uint32_t mask);
/*
 * Takes charge of the panel's pins, and returns what they must be driven to. `found` is what they
 * read; its mask is 0 if the bridge was driving nothing.
 */
struct pin_levels pins_adopt(struct panel *panel, struct pin_levels found);

/* It keeps the link's pins low while the panel's logic has no supply. */
void pins_set(struct panel *panel, size_t signal, bool on);
void pins_raise_link(struct panel *panel);
void pins_park_bus_if_unused(struct panel *panel);

#endif
