/* The queries "pins", "i2c" and "spi": whatever else is on a panel's board. */
#ifndef DIAGNOSE_RAW_ACCESS_H
#define DIAGNOSE_RAW_ACCESS_H

#include "panel/panel.h"

int raw_access_pins(struct panel *panel, json_t *arguments, json_t **reply, struct error *error);
int raw_access_i2c(struct panel *panel, json_t *arguments, json_t **reply, struct error *error);
int raw_access_spi(struct panel *panel, json_t *arguments, json_t **reply, struct error *error);
/* "i2c" for a panel whose only I2C bus is that of its touch chip, on this other channel. */
int raw_access_touch_bus(struct channel *channel, bool panel_is_on, json_t *arguments,
			 json_t **reply, struct error *error);

#endif
