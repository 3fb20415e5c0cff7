/*
 * Hynitron CST9217 and CST9220. Register addresses have 16 bits; some are commands by themselves.
 */
#include "controller/touch/drivers.h"

#define MODE_SWITCH_NS (10 * NS_PER_MS)
#define REPORT_BYTES 15
#define COUNT_AT 5
#define COUNT_MASK 0x7F
#define MARK_AT 6
#define MARK 0xAB
#define SECOND_POINT_AT 7
#define MAX_POINTS 2
#define STATE_DOWN 6

static const uint8_t command_mode[] = { 0xD1, 0x01 };
static const uint8_t normal_mode[] = { 0xD1, 0x09 };
static const uint8_t identity_register[] = { 0xD2, 0x04 };
static const uint8_t report_register[] = { 0xD0, 0x00 };
static const uint8_t report_taken[] = { 0xD0, 0x00, MARK };

static int cst92xx_probe(const struct touch_bus *bus, struct error *error)
{
	uint8_t identity[4];
	int ret = touch_exchange(bus, command_mode, sizeof(command_mode), NULL, 0, error);
	int chip;

	if (ret <= 0)
		return ret;
	clock_sleep_ns(bus->clock, MODE_SWITCH_NS);

	ret = touch_exchange(bus, identity_register, sizeof(identity_register), identity,
			     sizeof(identity), error);
	if (ret <= 0)
		return ret;
	chip = identity[2] | identity[3] << 8;
	if (chip != 0x9217 && chip != 0x9220)
		return 0;

	return touch_exchange(bus, normal_mode, sizeof(normal_mode), NULL, 0, error);
}

static int cst92xx_read(const struct touch_bus *bus, struct touch_fingers *fingers,
			struct error *error)
{
	uint8_t report[REPORT_BYTES];
	int ret = touch_exchange(bus, report_register, sizeof(report_register), report,
				 sizeof(report), error);

	if (ret <= 0)
		return ret;
	/* The first byte still holds our own mark if the chip has written nothing since. */
	if (report[MARK_AT] != MARK || report[0] == MARK)
		return 0;

	ret = touch_exchange(bus, report_taken, sizeof(report_taken), NULL, 0, error);
	if (ret < 0)
		return ret;

	fingers->count = 0;
	for (int i = 0; i < MIN(report[COUNT_AT] & COUNT_MASK, MAX_POINTS); i++) {
		const uint8_t *point = report + i * SECOND_POINT_AT;

		if ((point[0] & 0x0F) == STATE_DOWN)
			touch_add_finger(fingers, point[0] >> 4, point[1] << 4 | point[3] >> 4,
					 point[2] << 4 | (point[3] & 0x0F));
	}
	return 1;
}

const struct touch_driver cst92xx_touch_driver = {
	.name = "cst92xx",
	.addresses = { 0x5A, 0x1A },
	.reset_low_ms = 10,
	.boot_ms = 50,
	.probe = cst92xx_probe,
	.read = cst92xx_read,
};
