#include "link/link.h"

#include <stdlib.h>
#include <string.h>

#include "link/drivers.h"

#define DCS_READ_ID 0x04
#define DCS_READ_STATUS 0x09

const struct link_driver *const link_drivers[] = {
	&spi4_link_driver,
	&spi3_link_driver,
	&qspi_link_driver,
	&i2c_link_driver,
	&spi_link_driver,
	&dsi_link_driver,
	NULL,
};

const struct link_driver *link_driver_find(const char *name)
{
	for (size_t i = 0; link_drivers[i]; i++)
		if (strcmp(link_drivers[i]->name, name) == 0)
			return link_drivers[i];
	return NULL;
}

struct link *link_new(const struct link_config *config, struct bridge *bridge, struct clock *clock)
{
	struct link *link = calloc(1, MAX(config->driver->state_bytes, sizeof(*link)));

	if (link)
		*link = (struct link){ .config = config, .bridge = bridge, .clock = clock };
	return link;
}

bool link_can_read(const struct link_config *config)
{
	if (config->driver->bus == BRIDGE_BUS_I2C)
		return !config->ignore_nack;
	return config->pins[LINK_PIN_MISO] != PIN_NONE;
}

struct spi_target link_spi_target(const struct link_config *config, uint32_t clock_hz)
{
	int cs_pin = config->pins[LINK_PIN_CS];

	return (struct spi_target){
		.cs_pin = cs_pin,
		.cs_inverted = (config->inverted_pins & PIN_BIT(cs_pin)) != 0,
		.clock_hz = clock_hz,
		.mode = config->spi_mode,
	};
}

uint32_t link_output_pins(const struct link_config *config)
{
	uint32_t mask = 0;

	for (int pin = 0; pin < LINK_PIN_COUNT; pin++)
		if (pin != LINK_PIN_MISO)
			mask |= PIN_BIT(config->pins[pin]);
	return mask;
}

uint32_t link_rest_levels(const struct link_config *config, bool powered)
{
	uint32_t active_low = PIN_BIT(config->pins[LINK_PIN_CS]) |
			      PIN_BIT(config->pins[LINK_PIN_CONVERTER_RESET]);

	return ((powered ? active_low : 0) ^ config->inverted_pins) & link_output_pins(config);
}

struct bridge_costs link_bridge_costs(const struct link_config *config)
{
	const struct bridge_driver *bridge = config->bridge_driver;
	enum bridge_bus bus = config->driver->bus;

	return bridge->costs(bus, bridge->rate_hz(bus, config->clock_hz));
}

uint32_t link_pin_level(const struct link_config *config, enum link_pin pin, bool high)
{
	return (high ? ~config->inverted_pins : config->inverted_pins) & PIN_BIT(config->pins[pin]);
}

void link_select(struct link *link, uint32_t clock_hz)
{
	struct spi_target target = link_spi_target(link->config, clock_hz);

	bridge_spi_select(link->bridge, &target, 0, 0);
}

void link_deselect(struct link *link)
{
	bridge_spi_deselect(link->bridge);
}

int link_check_read(const struct link_config *config, struct error *error)
{
	if (link_can_read(config))
		return 0;
	if (config->driver->bus == BRIDGE_BUS_I2C)
		return error_set(error, PNL_ERROR_UNSUPPORTED,
				 "the panel cannot be read: ignore_nack says that it never drives "
				 "SDA; remove that setting if it does");
	return error_set(error, PNL_ERROR_UNSUPPORTED,
			 "the panel cannot be read without a \"miso\" pin; wire its SDO to the "
			 "bridge and add miso to its pins");
}

int link_take_reply(struct link *link, uint8_t code, uint8_t *reply, size_t bytes,
		    struct error *error)
{
	/* These two replies start one clock late. A whole byte more suits every bridge. */
	bool late = code == DCS_READ_ID || code == DCS_READ_STATUS;
	uint8_t tail = 0;
	int ret;

	bridge_spi_transfer(link->bridge, NULL, reply, bytes);
	if (late)
		bridge_spi_transfer(link->bridge, NULL, &tail, 1);
	link_deselect(link);

	ret = bridge_sync(link->bridge, error);
	if (ret < 0 || !late)
		return ret;

	for (size_t i = 0; i < bytes; i++)
		reply[i] = reply[i] << 1 | (i + 1 < bytes ? reply[i + 1] : tail) >> 7;
	return 0;
}
