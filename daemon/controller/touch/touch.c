#include "controller/touch.h"

#include <string.h>

#include "controller/touch/drivers.h"

const struct touch_driver *const touch_drivers[] = {
	&tma525b_touch_driver,
	&ft3168_touch_driver,
	&cst816_touch_driver,
	&cst92xx_touch_driver,
	NULL,
};

const struct touch_driver *touch_driver_find(const char *name)
{
	for (size_t i = 0; touch_drivers[i]; i++)
		if (strcasecmp(touch_drivers[i]->name, name) == 0)
			return touch_drivers[i];
	return NULL;
}

int touch_exchange(const struct touch_bus *bus, const uint8_t *write, size_t write_bytes,
		   uint8_t *read, size_t read_bytes, struct error *error)
{
	bool acknowledged = false;
	const struct i2c_transfer transfer = {
		.address = bus->address,
		.clock_hz = bus->clock_hz,
		.write = write,
		.write_bytes = write_bytes,
		.read = read,
		.read_bytes = read_bytes,
		.acknowledged = &acknowledged,
	};
	int ret;

	bridge_i2c_transfer(bus->bridge, &transfer);
	ret = bridge_sync(bus->bridge, error);
	return ret < 0 ? ret : acknowledged;
}

void touch_add_finger(struct touch_fingers *fingers, int id, int x, int y)
{
	if (fingers->count < TOUCH_MAX_FINGERS)
		fingers->fingers[fingers->count++] = (struct touch_finger){ id, x, y };
}
