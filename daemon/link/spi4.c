/* 4-wire SPI: a D/C line tells commands (low) from data (high). */
#include "link/drivers.h"

/* Selects the chip and sends command bytes. */
static void start(struct link *link, uint32_t clock_hz, const uint8_t *commands, size_t bytes)
{
	const struct link_config *config = link->config;
	struct spi_target target = link_spi_target(config, clock_hz);

	bridge_spi_select(link->bridge, &target, PIN_BIT(config->pins[LINK_PIN_DC]),
			  link_pin_level(config, LINK_PIN_DC, false));
	bridge_spi_write(link->bridge, commands, bytes);
}

static void switch_to_data(struct link *link)
{
	bridge_set_pins(link->bridge, PIN_BIT(link->config->pins[LINK_PIN_DC]),
			link_pin_level(link->config, LINK_PIN_DC, true));
}

static void spi4_command(struct link *link, uint8_t code, const uint8_t *parameters, size_t bytes)
{
	start(link, link->config->clock_hz, &code, 1);
	if (bytes > 0) {
		switch_to_data(link);
		bridge_spi_write(link->bridge, parameters, bytes);
	}
	link_deselect(link);
}

static void spi4_command_bytes(struct link *link, const uint8_t *commands, size_t bytes)
{
	start(link, link->config->clock_hz, commands, bytes);
	link_deselect(link);
}

static int spi4_read(struct link *link, uint8_t code, uint8_t *reply, size_t bytes,
		     struct error *error)
{
	int ret = link_check_read(link->config, error);

	if (ret < 0)
		return ret;

	start(link, link->config->read_clock_hz, &code, 1);
	switch_to_data(link);
	return link_take_reply(link, code, reply, bytes, error);
}

static void spi4_pixels_begin(struct link *link, const uint8_t *lead, size_t lead_bytes,
			      size_t total_bytes)
{
	(void)total_bytes;
	start(link, link->config->clock_hz, lead, lead_bytes);
	switch_to_data(link);
}

static void spi4_pixels(struct link *link, const uint8_t *data, size_t bytes)
{
	bridge_spi_write(link->bridge, data, bytes);
}

static struct link_costs spi4_costs(const struct link_config *config)
{
	struct bridge_costs bridge = link_bridge_costs(config);

	/* Select, the command, D/C, the data, deselect. */
	return (struct link_costs){
		.byte_ns = bridge.byte_ns,
		.command_ns = 3 * bridge.pin_write_ns + 2 * bridge.shift_ns,
	};
}

const struct link_driver spi4_link_driver = {
	.name = "spi4",
	.bus = BRIDGE_BUS_SPI,
	.needed_abilities = BRIDGE_SPI,
	.required_pins = 1 << LINK_PIN_DC,
	.optional_pins = 1 << LINK_PIN_CS | 1 << LINK_PIN_MISO,
	.state_bytes = sizeof(struct link),
	.costs = spi4_costs,
	.command = spi4_command,
	.command_bytes = spi4_command_bytes,
	.read = spi4_read,
	.pixels_begin = spi4_pixels_begin,
	.pixels = spi4_pixels,
	.pixels_end = link_deselect,
};
