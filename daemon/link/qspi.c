/*
 * QSPI: an opcode, the command as the middle byte of a 24-bit address, then data, under one chip
 * select. Everything goes on one line, but for the pixels if `quad_pixels` is set.
 */
#include "link/drivers.h"

#define OPCODE_WRITE 0x02
#define OPCODE_READ 0x03
#define OPCODE_WRITE_QUAD 0x32
#define HEADER_BYTES 4
/* Two nibbles, each with the clock low and then high. */
#define QUAD_PIN_WRITES_PER_BYTE 4

static const enum link_pin lanes[] = { LINK_PIN_DC, LINK_PIN_D2, LINK_PIN_D3 };

static int qspi_check(const struct link_config *config, struct error *error)
{
	if (!config->quad_pixels)
		return 0;

	if (!(config->bridge_driver->abilities & BRIDGE_SPI_QUAD))
		return error_set(error, PNL_ERROR_UNSUPPORTED,
				 "a %s cannot clock four data lines; remove quad_pixels",
				 config->bridge_driver->name);

	for (size_t i = 0; i < ARRAY_LENGTH(lanes); i++) {
		int pin = config->pins[lanes[i]];

		if (pin == PIN_NONE || (config->inverted_pins & PIN_BIT(pin)))
			return error_set(error, PNL_ERROR_INVALID,
					 "quad_pixels needs the pins dc, d2 and d3 (lanes 1 to 3), "
					 "none of them inverted; add them, or remove quad_pixels");
	}
	return 0;
}

static void start(struct link *link, uint32_t clock_hz, uint8_t opcode, uint8_t code)
{
	const uint8_t header[HEADER_BYTES] = { opcode, 0x00, code, 0x00 };

	link_select(link, clock_hz);
	bridge_spi_write(link->bridge, header, sizeof(header));
}

static void qspi_command(struct link *link, uint8_t code, const uint8_t *parameters, size_t bytes)
{
	start(link, link->config->clock_hz, OPCODE_WRITE, code);
	if (bytes > 0)
		bridge_spi_write(link->bridge, parameters, bytes);
	link_deselect(link);
}

static int qspi_read(struct link *link, uint8_t code, uint8_t *reply, size_t bytes,
		     struct error *error)
{
	int ret = link_check_read(link->config, error);

	if (ret < 0)
		return ret;

	start(link, link->config->read_clock_hz, OPCODE_READ, code);
	bridge_spi_transfer(link->bridge, NULL, reply, bytes);
	link_deselect(link);
	return bridge_sync(link->bridge, error);
}

/* Only DCS controllers use this link, and their lead is one byte. */
static void qspi_pixels_begin(struct link *link, const uint8_t *lead, size_t lead_bytes,
			      size_t total_bytes)
{
	(void)lead_bytes;
	(void)total_bytes;
	start(link, link->config->clock_hz,
	      link->config->quad_pixels ? OPCODE_WRITE_QUAD : OPCODE_WRITE, lead[0]);
}

static void qspi_pixels(struct link *link, const uint8_t *data, size_t bytes)
{
	const int *pins = link->config->pins;
	const int lane_pins[] = { pins[lanes[0]], pins[lanes[1]], pins[lanes[2]] };

	if (link->config->quad_pixels)
		bridge_spi_write_quad(link->bridge, lane_pins, data, bytes);
	else
		bridge_spi_write(link->bridge, data, bytes);
}

static struct link_costs qspi_costs(const struct link_config *config)
{
	struct bridge_costs bridge = link_bridge_costs(config);

	return (struct link_costs){
		.byte_ns = config->quad_pixels ? QUAD_PIN_WRITES_PER_BYTE * bridge.pin_write_ns
					       : bridge.byte_ns,
		.command_ns = 2 * bridge.pin_write_ns + bridge.shift_ns +
			      (HEADER_BYTES - 1) * bridge.byte_ns,
		.command_byte_ns = bridge.byte_ns,
		.piece_ns = config->quad_pixels ? bridge.pin_write_ns : 0,
	};
}

const struct link_driver qspi_link_driver = {
	.name = "qspi",
	.bus = BRIDGE_BUS_SPI,
	.needed_abilities = BRIDGE_SPI,
	.required_pins = 1 << LINK_PIN_CS,
	.optional_pins =
		1 << LINK_PIN_MISO | 1 << LINK_PIN_DC | 1 << LINK_PIN_D2 | 1 << LINK_PIN_D3,
	.marks_reads = true,
	.state_bytes = sizeof(struct link),
	.check = qspi_check,
	.costs = qspi_costs,
	.command = qspi_command,
	.read = qspi_read,
	.pixels_begin = qspi_pixels_begin,
	.pixels = qspi_pixels,
	.pixels_end = link_deselect,
};
