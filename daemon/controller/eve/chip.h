/* An EVE (FT812, FT813, BT815 to BT818) on its SPI port: memory, registers, boot and shutdown. */
#ifndef CONTROLLER_EVE_CHIP_H
#define CONTROLLER_EVE_CHIP_H

#include "link/link.h"

#define EVE_SYSTEM_CLOCK_HZ 60000000
#define EVE_MAX_SPI_HZ 30000000
#define EVE_ADDRESS_BYTES 3
#define EVE_GRAPHICS_BYTES (1024 * 1024) /* from address 0 */

enum eve_address {
	EVE_CHIP_ID = 0x0C0000,
	EVE_DISPLAY_LIST = 0x300000,
	EVE_REGISTERS = 0x302000,
	EVE_ID = 0x302000,
	EVE_CPURESET = 0x302020,
	EVE_HCYCLE = 0x30202C, /* then HOFFSET, HSIZE, HSYNC0 and HSYNC1 */
	EVE_VCYCLE = 0x302040, /* and the same for lines */
	EVE_DLSWAP = 0x302054,
	EVE_OUTBITS = 0x30205C,
	EVE_DITHER = 0x302060,
	EVE_SWIZZLE = 0x302064,
	EVE_CSPREAD = 0x302068,
	EVE_PCLK_POL = 0x30206C,
	EVE_PCLK = 0x302070,
	EVE_GPIO_DIR = 0x302090,
	EVE_GPIO = 0x302094,
	EVE_PWM_HZ = 0x3020D0,
	EVE_PWM_DUTY = 0x3020D4,
	EVE_CMDB_SPACE = 0x302574,
	EVE_CMDB_WRITE = 0x302578,
	EVE_ADAPTIVE_FRAMERATE = 0x30257C,
};

enum eve_state {
	EVE_UNKNOWN, /* an earlier process may have left it running */
	EVE_DOWN,
	EVE_BOOTED,
};

struct eve_chip {
	struct link *link;
	enum eve_state state;
};

/* Selects the chip: what is shifted next goes to memory from `address` on. */
void eve_begin_write(struct eve_chip *chip, uint32_t address);
void eve_write_words(struct eve_chip *chip, uint32_t address, const uint32_t *words, size_t count);
void eve_write(struct eve_chip *chip, uint32_t address, uint32_t word);
int eve_read(struct eve_chip *chip, uint32_t address, uint8_t *reply, size_t bytes,
	     struct error *error);

struct eve_poll {
	uint32_t address;
	uint16_t mask, wanted;
	uint64_t every_ns, timeout_ns;
	const char *failure; /* what it means if the value never comes, and the remedy */
};

/* Where nothing can be read, it waits the whole time-out and hopes for the best. */
int eve_await(struct eve_chip *chip, const struct eve_poll *poll, struct error *error);

/* From any state to a running chip with no video and no backlight. */
int eve_boot(struct eve_chip *chip, bool crystal, struct error *error);
/* A chip that an earlier process began to boot may not hear the command that shuts it down. */
int eve_await_commands(struct eve_chip *chip, struct error *error);
/* From any state to outputs that drive nothing into the panel. Only queues. */
void eve_shut_down(struct eve_chip *chip);

#endif
