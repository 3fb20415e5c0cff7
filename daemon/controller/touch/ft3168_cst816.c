/* FocalTech FT3168, and Hynitron's CST816 family, which reports points in the same registers. */
#include "controller/touch/drivers.h"

#include <string.h>

#define REGISTER_COUNT 0x02
#define COUNT_MASK 0x0F
#define POINT_BYTES 4 /* XH, XL, YH, YL */
#define POINT_STRIDE 6
#define STATE_UP 1

#define FT3168_REGISTER_ID 0xA0
#define FT3168_ID 0x03
#define FT3168_POINTS 2

#define CST816_REGISTER_ID 0xA7
#define CST816_REGISTER_STAY_AWAKE 0xFE

static int read_registers(const struct touch_bus *bus, uint8_t first, uint8_t *values, size_t count,
			  struct error *error)
{
	return touch_exchange(bus, &first, 1, values, count, error);
}

static int coordinate(const uint8_t *bytes)
{
	return (bytes[0] & 0x0F) << 8 | bytes[1];
}

static int ft3168_probe(const struct touch_bus *bus, struct error *error)
{
	uint8_t id;
	int ret = read_registers(bus, FT3168_REGISTER_ID, &id, 1, error);

	return ret <= 0 ? ret : id == FT3168_ID;
}

static int ft3168_read(const struct touch_bus *bus, struct touch_fingers *fingers,
		       struct error *error)
{
	uint8_t report[1 + POINT_STRIDE + POINT_BYTES];
	int ret = read_registers(bus, REGISTER_COUNT, report, sizeof(report), error);
	int count;

	if (ret <= 0)
		return ret;

	/* Until its first touch the chip's registers may read FF. */
	count = report[0] & COUNT_MASK;
	if (count > FT3168_POINTS)
		return 0;

	fingers->count = 0;
	for (int i = 0; i < count; i++) {
		const uint8_t *point = report + 1 + i * POINT_STRIDE;

		if (point[0] >> 6 != STATE_UP)
			touch_add_finger(fingers, point[2] >> 4, coordinate(point),
					 coordinate(point + 2));
	}
	return 1;
}

static int cst816_probe(const struct touch_bus *bus, struct error *error)
{
	/* CST816S, CST816T, CST816D, CST820, CST716. */
	static const uint8_t ids[] = { 0xB4, 0xB5, 0xB6, 0xB7, 0x20 };
	static const uint8_t stay_awake[] = { CST816_REGISTER_STAY_AWAKE, 0x01 };
	uint8_t id;
	int ret = read_registers(bus, CST816_REGISTER_ID, &id, 1, error);

	if (ret <= 0)
		return ret;
	if (!memchr(ids, id, sizeof(ids)))
		return 0;

	/* A dozing chip is slow to report a first touch. One that refuses this still works. */
	ret = touch_exchange(bus, stay_awake, sizeof(stay_awake), NULL, 0, error);
	return ret < 0 ? ret : 1;
}

static int cst816_read(const struct touch_bus *bus, struct touch_fingers *fingers,
		       struct error *error)
{
	uint8_t report[1 + POINT_BYTES];
	int ret = read_registers(bus, REGISTER_COUNT, report, sizeof(report), error);

	if (ret <= 0)
		return ret;

	/* Both 00 and FF mean that there is no finger. */
	fingers->count = 0;
	if ((report[0] & COUNT_MASK) == 1)
		touch_add_finger(fingers, 0, coordinate(report + 1), coordinate(report + 3));
	return 1;
}

const struct touch_driver ft3168_touch_driver = {
	.name = "ft3168",
	.addresses = { 0x38 },
	.reset_low_ms = 20,
	/* Trsi of other FocalTech chips, which may acknowledge sooner but read as zeros. */
	.boot_ms = 300,
	.probe = ft3168_probe,
	.read = ft3168_read,
};

const struct touch_driver cst816_touch_driver = {
	.name = "cst816",
	.addresses = { 0x15 },
	.reset_low_ms = 30,
	.boot_ms = 50,
	.probe = cst816_probe,
	.read = cst816_read,
};
