/* Touch chips on I2C. */
#ifndef CONTROLLER_TOUCH_H
#define CONTROLLER_TOUCH_H

#include "bridge/bridge.h"

#define TOUCH_MAX_FINGERS 5

/* Fingers that are on the glass now, in the chip's own coordinates. */
struct touch_fingers {
	size_t count;
	struct touch_finger {
		int id, x, y;
	} fingers[TOUCH_MAX_FINGERS];
};

struct touch_bus {
	struct bridge *bridge;
	struct clock *clock; /* for the waits inside a probe */
	uint32_t clock_hz;
	uint8_t address;
};

struct touch_driver {
	const char *name;     /* "tma525b", "ft3168", "cst816" or "cst92xx" */
	uint8_t addresses[2]; /* the second may be 0 */
	uint32_t reset_low_ms, boot_ms;
	/* Just after a reset. Returns 1 if this chip answers, 0 if not, or a bridge error. */
	int (*probe)(const struct touch_bus *bus, struct error *error);
	/* Returns 1 with `fingers` filled, 0 if there is no news or the chip dozes, or an error. */
	int (*read)(const struct touch_bus *bus, struct touch_fingers *fingers,
		    struct error *error);
};

/* NULL-terminated. */
extern const struct touch_driver *const touch_drivers[];
const struct touch_driver *touch_driver_find(const char *name);

#endif
