/* The touch drivers, and what they share. */
#ifndef CONTROLLER_TOUCH_DRIVERS_H
#define CONTROLLER_TOUCH_DRIVERS_H

#include "controller/touch.h"

extern const struct touch_driver tma525b_touch_driver;
extern const struct touch_driver ft3168_touch_driver;
extern const struct touch_driver cst816_touch_driver;
extern const struct touch_driver cst92xx_touch_driver;

/*
 * Writes, then reads; either may be empty. Returns 1, or 0 if the chip gave no acknowledge (it may
 * be dozing), or a bridge error.
 */
int touch_exchange(const struct touch_bus *bus, const uint8_t *write, size_t write_bytes,
		   uint8_t *read, size_t read_bytes, struct error *error);

/* Fingers beyond TOUCH_MAX_FINGERS are left out. */
void touch_add_finger(struct touch_fingers *fingers, int id, int x, int y);

#endif
