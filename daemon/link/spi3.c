/*
 * 3-wire SPI: each byte follows a D/C bit. The 9-bit words are packed end to end into bytes, so
 * that they stream at the full clock.
 */
#include "link/drivers.h"

#define WORD_BITS 9
#define WORD_DATA 0x100
#define WORD_COMMAND 0x000
#define DCS_NOP 0x00
/* Eight words fill nine bytes exactly. */
#define GROUP_WORDS 8

struct spi3 {
	struct link link;
	unsigned int loose, loose_bits; /* the low 0 to 7 bits are not yet in `packed` */
	size_t packed_bytes;
	uint8_t packed[4096];
};

static bool shifts_bits(const struct link_config *config)
{
	return config->bridge_driver->abilities & BRIDGE_SPI_BITS;
}

static void pack(struct spi3 *spi3, unsigned int kind, const uint8_t *bytes, size_t count)
{
	unsigned int loose = spi3->loose, loose_bits = spi3->loose_bits;
	size_t used = spi3->packed_bytes;

	for (size_t i = 0; i < count; i++) {
		if (used + 2 > sizeof(spi3->packed)) {
			bridge_spi_write(spi3->link.bridge, spi3->packed, used);
			used = 0;
		}
		loose = loose << WORD_BITS | kind | bytes[i];
		loose_bits++;
		spi3->packed[used++] = loose >> loose_bits;
		if (loose_bits == 8) {
			spi3->packed[used++] = loose;
			loose_bits = 0;
		}
	}
	spi3->loose = loose;
	spi3->loose_bits = loose_bits;
	spi3->packed_bytes = used;
}

/* Selects the chip and packs the command bytes of a message that goes on with `data_bytes`. */
static struct spi3 *start(struct link *link, uint32_t clock_hz, const uint8_t *commands,
			  size_t command_bytes, size_t data_bytes)
{
	static const uint8_t nops[GROUP_WORDS] = { DCS_NOP };
	struct spi3 *spi3 = CONTAINER_OF(link, struct spi3, link);
	size_t odd_words = (command_bytes + data_bytes) % GROUP_WORDS;

	link_select(link, clock_hz);
	/* Where only whole bytes can be shifted, NOPs in front make the message end on one. */
	if (odd_words > 0 && !shifts_bits(link->config))
		pack(spi3, WORD_COMMAND, nops, GROUP_WORDS - odd_words);
	pack(spi3, WORD_COMMAND, commands, command_bytes);
	return spi3;
}

static void flush(struct spi3 *spi3)
{
	bridge_spi_write(spi3->link.bridge, spi3->packed, spi3->packed_bytes);
	if (spi3->loose_bits > 0)
		bridge_spi_write_bits(spi3->link.bridge, spi3->loose << (8 - spi3->loose_bits),
				      spi3->loose_bits);
	spi3->packed_bytes = 0;
	spi3->loose_bits = 0;
}

static void spi3_pixels_begin(struct link *link, const uint8_t *lead, size_t lead_bytes,
			      size_t total_bytes)
{
	start(link, link->config->clock_hz, lead, lead_bytes, total_bytes);
}

static void spi3_pixels(struct link *link, const uint8_t *data, size_t bytes)
{
	pack(CONTAINER_OF(link, struct spi3, link), WORD_DATA, data, bytes);
}

static void spi3_pixels_end(struct link *link)
{
	flush(CONTAINER_OF(link, struct spi3, link));
	link_deselect(link);
}

static void spi3_command(struct link *link, uint8_t code, const uint8_t *parameters, size_t bytes)
{
	spi3_pixels_begin(link, &code, 1, bytes);
	spi3_pixels(link, parameters, bytes);
	spi3_pixels_end(link);
}

static int spi3_read(struct link *link, uint8_t code, uint8_t *reply, size_t bytes,
		     struct error *error)
{
	int ret = link_check_read(link->config, error);

	if (ret < 0)
		return ret;

	flush(start(link, link->config->read_clock_hz, &code, 1, 0));
	return link_take_reply(link, code, reply, bytes, error);
}

static struct link_costs spi3_costs(const struct link_config *config)
{
	struct bridge_costs bridge = link_bridge_costs(config);
	uint32_t word_ns = bridge.byte_ns * WORD_BITS / 8;
	uint32_t ending_ns = shifts_bits(config) ? bridge.shift_ns : GROUP_WORDS / 2 * word_ns;

	return (struct link_costs){
		.byte_ns = word_ns,
		.command_ns = 2 * bridge.pin_write_ns + bridge.shift_ns + ending_ns,
	};
}

const struct link_driver spi3_link_driver = {
	.name = "spi3",
	.bus = BRIDGE_BUS_SPI,
	.needed_abilities = BRIDGE_SPI,
	.required_pins = 1 << LINK_PIN_CS,
	.optional_pins = 1 << LINK_PIN_MISO,
	.state_bytes = sizeof(struct spi3),
	.costs = spi3_costs,
	.command = spi3_command,
	.read = spi3_read,
	.pixels_begin = spi3_pixels_begin,
	.pixels = spi3_pixels,
	.pixels_end = spi3_pixels_end,
};
