#include "sim/bridges/chip.h"

#include <strings.h>

static const struct sim_chip *const chips[] = {
	&sim_ft232h, &sim_ft2232h, &sim_ft4232h,  &sim_ch347f,
	&sim_ch347t, &sim_ch341a,  &sim_mcp2221a,
};

const struct sim_chip *sim_chip_find(const char *name)
{
	for (size_t i = 0; i < ARRAY_LENGTH(chips); i++) {
		if (strcasecmp(chips[i]->name, name) == 0)
			return chips[i];
	}
	return NULL;
}

int sim_chip_pin(const struct sim_chip *chip, const char *name)
{
	for (const struct sim_pin_name *entry = chip->pins; entry->name; entry++) {
		if (strcasecmp(entry->name, name) == 0)
			return entry->pin;
	}
	return SIM_NO_PIN;
}

const char *sim_chip_pin_name(const struct sim_chip *chip, int pin)
{
	const struct sim_pin_name *entry = chip->pins;

	while (entry->name && entry->pin != pin)
		entry++;
	return entry->name;
}
