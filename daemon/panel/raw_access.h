/* The queries "pins", "i2c" and "spi": whatever else is on a panel's board. */
#ifndef PANEL_RAW_ACCESS_H
#define PANEL_RAW_ACCESS_H

#include "panel/state.h"

int raw_access_pins(struct panel *panel, json_t *arguments, json_t **reply, struct error *error);
int raw_access_i2c(struct panel *panel, json_t *arguments, json_t **reply, struct error *error);
int raw_access_spi(struct panel *panel, json_t *arguments, json_t **reply, struct error *error);

#endif
