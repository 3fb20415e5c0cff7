/* The SSD2828's registers, through its 8-bit SPI port with a D/C pin (PS1 high, PS0 low). */
#ifndef LINK_DSI_SSD2828_H
#define LINK_DSI_SSD2828_H

#include "link/dsi/dphy.h"

enum ssd2828_register {
	SSD2828_ID = 0xB0,
	SSD2828_MODE = 0xB7,
	SSD2828_CHANNELS = 0xB8,
	SSD2828_PLL_ENABLE = 0xB9,
	SSD2828_PLL = 0xBA,
	SSD2828_LP_DIVIDER = 0xBB,
	SSD2828_COUNT_LOW = 0xBC,
	SSD2828_COUNT_HIGH = 0xBD,
	SSD2828_SPLIT_SIZE = 0xBE,
	SSD2828_PACKET = 0xBF,
	SSD2828_OPERATION = 0xC0,
	SSD2828_MAX_REPLY = 0xC1,
	SSD2828_REPLY_COUNT = 0xC2,
	SSD2828_PANEL_ERRORS = 0xC3,
	SSD2828_STATUS = 0xC6,
	SSD2828_ERRORS = 0xC7,
	SSD2828_HS_DELAYS = 0xC9,
	SSD2828_CLOCK_DELAYS = 0xCA,
	SSD2828_CLOCK_MARGINS = 0xCB,
	SSD2828_TRAILS = 0xCC,
	SSD2828_WAKE_UP = 0xCD,
	SSD2828_HS_TIMEOUT_LOW = 0xCF,
	SSD2828_HS_TIMEOUT_HIGH = 0xD0,
	SSD2828_LOCK_WAIT = 0xD5,
	SSD2828_LANES = 0xDE,
	SSD2828_HS_EXIT = 0xDF,
	SSD2828_REPLY = 0xFF,
};

/* DCS packets, with an end-of-transmission packet and a clock that stops between them. */
#define SSD2828_MODE_LP 0x0340
#define SSD2828_MODE_HS (SSD2828_MODE_LP | 1 << 0)
#define SSD2828_MODE_ULPS (SSD2828_MODE_LP | 1 << 2)
#define SSD2828_MODE_READ (SSD2828_MODE_LP | 1 << 7)

#define SSD2828_OPERATION_CANCEL (1 << 0)

#define SSD2828_STATUS_REPLY_READY (1 << 0)
#define SSD2828_STATUS_BUS_RETURNED (1 << 2)
#define SSD2828_STATUS_LP_TIMEOUT (1 << 6)
#define SSD2828_STATUS_EVENTS 0x007C /* cleared by writing them */
#define SSD2828_STATUS_PLL_LOCKED (1 << 7)

#define SSD2828_ERROR_OVERFLOW (1 << 7)

#define SSD2828_WRITE_BYTES 3

/* An SPI clock that is safe whether or not the PLL runs. */
uint32_t ssd2828_slow_clock_hz(const struct link_config *config);
/* Refuses SPI clocks that the chip cannot follow at this lane rate. */
int ssd2828_check_clocks(const struct link_config *config, const struct dphy *dphy,
			 struct error *error);

/* With the chip selected: what is shifted next goes to this register. */
void ssd2828_address(struct link *link, enum ssd2828_register address);
/* With the chip selected. */
void ssd2828_write(struct link *link, enum ssd2828_register address, unsigned int value);
/*
 * With the chip selected at that clock: lets time pass. Where the bridge allows, it does so without
 * a round trip, by writing a register that never changes; the first function counts those writes.
 */
uint64_t ssd2828_linger_writes(const struct link_config *config, uint32_t clock_hz,
			       uint64_t duration_ns);
void ssd2828_linger(struct link *link, uint32_t clock_hz, uint64_t duration_ns);
/* Selects and deselects. The value comes low byte first, and is valid after a wait. */
void ssd2828_queue_read(struct link *link, uint32_t clock_hz, enum ssd2828_register address,
			uint8_t value[2]);
int ssd2828_read(struct link *link, uint32_t clock_hz, enum ssd2828_register address,
		 unsigned int *value, struct error *error);

/* From any state to a locked PLL and lanes in LP-11. Checks what the wiring lets it read. */
int ssd2828_start(struct link *link, const struct dphy *dphy, struct error *error);
/* Waits until a chip that may be in reset, or just out of it, takes commands. */
int ssd2828_release_reset(struct link *link, struct error *error);
/* From any state out of reset to lanes held low (ULPS) and a stopped PLL. Only queues. */
void ssd2828_stop(struct link *link, const struct dphy *dphy);

#endif
