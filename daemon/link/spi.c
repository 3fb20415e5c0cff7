/* Plain SPI to a converter chip. It has no framing: the controller's driver brings its own. */
#include "link/drivers.h"

static struct link_costs spi_costs(const struct link_config *config)
{
	struct bridge_costs bridge = link_bridge_costs(config);

	/* Select, the header, the data, deselect. */
	return (struct link_costs){
		.byte_ns = bridge.byte_ns,
		.command_ns = 2 * bridge.pin_write_ns + 2 * bridge.shift_ns,
		.piece_ns = bridge.shift_ns,
	};
}

const struct link_driver spi_link_driver = {
	.name = "spi",
	.bus = BRIDGE_BUS_SPI,
	.needed_abilities = BRIDGE_SPI,
	.required_pins = 1 << LINK_PIN_CS,
	.optional_pins = 1 << LINK_PIN_MISO | 1 << LINK_PIN_CONVERTER_RESET,
	.has_converter = true,
	.state_bytes = sizeof(struct link),
	.costs = spi_costs,
};
