#include "link/dsi/ssd2828.h"

#include <inttypes.h>

#include "link/converter.h"
#include "link/drivers.h"

#define CHIP_ID 0x2828
#define START_READ 0xFA
#define MAX_PACKET_BYTES 1023

#define RESET_LOW_NS (10 * NS_PER_MS)
#define RESET_RECOVERY_NS (10 * NS_PER_MS)
/* The PLL takes up to 500 us, and the chip calls it locked after a count of reference clocks. */
#define LOCK_WAIT_NS (520 * NS_PER_US)
#define PLL_LOCK_NS NS_PER_MS
/* D-PHY asks for 1 ms to leave the ultra-low-power state. */
#define WAKE_UP_NS (1100 * NS_PER_US)

uint32_t ssd2828_slow_clock_hz(const struct link_config *config)
{
	return MIN(config->clock_hz, config->dsi.reference_hz / 16);
}

static int check_clock(const struct link_config *config, const char *key, uint32_t asked_hz,
		       uint32_t limit_hz, struct error *error)
{
	if (config->bridge_driver->rate_hz(BRIDGE_BUS_SPI, asked_hz) <= limit_hz)
		return 0;
	return error_set(error, PNL_ERROR_INVALID,
			 "%s %" PRIu32 " is above the %" PRIu32 " that an SSD2828 follows at "
			 "lane_bps %" PRIu32 "; lower the first or raise the second",
			 key, asked_hz, limit_hz, config->dsi.lane_bps);
}

int ssd2828_check_clocks(const struct link_config *config, const struct dphy *dphy,
			 struct error *error)
{
	/* A bit to be read is valid 12 bit times and 4.4 ns into its half of the period. */
	uint32_t read_limit_hz = NS_PER_S / (2 * (dphy_nibbles_ns(dphy, 3) + 5));
	uint32_t slow_hz = ssd2828_slow_clock_hz(config);
	int ret;

	if (!config->bridge_driver->rate_hz(BRIDGE_BUS_SPI, slow_hz))
		return error_set(error, PNL_ERROR_INVALID,
				 "an SSD2828 needs an SPI clock of at most %" PRIu32
				 " Hz until its "
				 "PLL locks, and a %s cannot go that slowly; use another bridge",
				 slow_hz, config->bridge_driver->name);
	ret = check_clock(config, "clock_hz", config->clock_hz, dphy->lane_bps / 16, error);
	if (ret < 0 || !link_can_read(config))
		return ret;
	return check_clock(config, "read_clock_hz", config->read_clock_hz, read_limit_hz, error);
}

static void send_command_bytes(struct link *link, const uint8_t *bytes, size_t count)
{
	uint32_t dc = PIN_BIT(link->config->pins[LINK_PIN_DC]);

	bridge_set_pins(link->bridge, dc, link_pin_level(link->config, LINK_PIN_DC, false));
	bridge_spi_write(link->bridge, bytes, count);
	bridge_set_pins(link->bridge, dc, link_pin_level(link->config, LINK_PIN_DC, true));
}

void ssd2828_address(struct link *link, enum ssd2828_register address)
{
	send_command_bytes(link, &(uint8_t){ address }, 1);
}

void ssd2828_write(struct link *link, enum ssd2828_register address, unsigned int value)
{
	ssd2828_address(link, address);
	bridge_spi_write(link->bridge, (uint8_t[]){ value & 0xFF, value >> 8 }, 2);
}

uint64_t ssd2828_linger_writes(const struct link_config *config, uint32_t clock_hz,
			       uint64_t duration_ns)
{
	/* Clock cycles only: a real bridge may be quicker between them than its costs say. */
	uint64_t cycles = DIVIDE_ROUND_UP(duration_ns * clock_hz, NS_PER_S);

	/* On other bridges each register write takes several round trips. */
	if (!(config->bridge_driver->abilities & BRIDGE_TOGETHER))
		return 0;
	return DIVIDE_ROUND_UP(cycles, 8 * SSD2828_WRITE_BYTES);
}

void ssd2828_linger(struct link *link, uint32_t clock_hz, uint64_t duration_ns)
{
	uint64_t writes = ssd2828_linger_writes(link->config, clock_hz, duration_ns);

	if (writes == 0) {
		bridge_fence(link->bridge);
		clock_sleep_ns(link->clock, duration_ns);
	}
	for (; writes > 0; writes--)
		ssd2828_write(link, SSD2828_COUNT_HIGH, 0);
}

void ssd2828_queue_read(struct link *link, uint32_t clock_hz, enum ssd2828_register address,
			uint8_t value[2])
{
	link_select(link, clock_hz);
	send_command_bytes(link, (uint8_t[]){ address, START_READ }, 2);
	bridge_spi_transfer(link->bridge, NULL, value, 2);
	link_deselect(link);
}

int ssd2828_read(struct link *link, uint32_t clock_hz, enum ssd2828_register address,
		 unsigned int *value, struct error *error)
{
	uint8_t bytes[2] = { 0 };
	int ret;

	ssd2828_queue_read(link, clock_hz, address, bytes);
	ret = bridge_sync(link->bridge, error);
	*value = bytes[1] << 8 | bytes[0];
	return ret;
}

static int check_id(struct link *link, struct error *error)
{
	unsigned int id;
	int ret = ssd2828_read(link, ssd2828_slow_clock_hz(link->config), SSD2828_ID, &id, error);

	if (ret < 0 || id == CHIP_ID)
		return ret;
	return error_set(error, PNL_ERROR_NO_ANSWER,
			 "no SSD2828 answers: its id reads %04X, not 2828; check its supplies and "
			 "crystal, that PS1 is high and PS0 low, and the cs, dc and miso wires",
			 id);
}

static int check_lock(struct link *link, struct error *error)
{
	unsigned int status;
	int ret = ssd2828_read(link, ssd2828_slow_clock_hz(link->config), SSD2828_STATUS, &status,
			       error);

	if (ret < 0 || status & SSD2828_STATUS_PLL_LOCKED)
		return ret;
	return error_set(error, PNL_ERROR_NO_ANSWER,
			 "the SSD2828's PLL does not lock; check that its crystal is the %" PRIu32
			 " Hz that reference_hz says",
			 link->config->dsi.reference_hz);
}

/* With the chip selected. It leaves the mode alone, and ends when the PLL has had time to lock. */
static void write_settings(struct link *link, const struct dphy *dphy)
{
	const struct {
		enum ssd2828_register address;
		unsigned int value;
	} settings[] = {
		/* Without a reset pin, the PLL may be running. */
		{ SSD2828_PLL_ENABLE, 0 },
		{ SSD2828_ERRORS, SSD2828_ERROR_OVERFLOW },
		{ SSD2828_CHANNELS, 0 },
		{ SSD2828_PLL,
		  dphy->pll_range << 14 | dphy->pll_divider << 8 | dphy->pll_multiplier },
		{ SSD2828_LOCK_WAIT, LOCK_WAIT_NS * link->config->dsi.reference_hz / NS_PER_S },
		{ SSD2828_LP_DIVIDER, dphy->lpx - 1 },
		{ SSD2828_LANES, link->config->dsi.lanes - 1 },
		{ SSD2828_HS_DELAYS,
		  dphy->hs_zero << 8 | (dphy->hs_prepare - DPHY_HS_PREPARE_BASE) },
		{ SSD2828_CLOCK_DELAYS,
		  dphy->clock_zero << 8 | (dphy->clock_prepare - DPHY_CLOCK_PREPARE_BASE) },
		{ SSD2828_CLOCK_MARGINS, dphy->clock_pre << 8 | dphy->clock_post },
		{ SSD2828_TRAILS, dphy->clock_trail << 8 | dphy->hs_trail },
		{ SSD2828_HS_EXIT, dphy->hs_exit },
		{ SSD2828_WAKE_UP, WAKE_UP_NS / dphy_nibbles_ns(dphy, 2 * dphy->lpx) },
		/* When this timer runs out the chip falls back to LP, too slow for pixels. */
		{ SSD2828_HS_TIMEOUT_LOW, 0xFFFF },
		{ SSD2828_HS_TIMEOUT_HIGH, 0xFFFF },
		{ SSD2828_COUNT_HIGH, 0 },
		{ SSD2828_SPLIT_SIZE, MAX_PACKET_BYTES },
		{ SSD2828_PLL_ENABLE, 1 },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(settings); i++)
		ssd2828_write(link, settings[i].address, settings[i].value);
	ssd2828_linger(link, ssd2828_slow_clock_hz(link->config), PLL_LOCK_NS);
}

int ssd2828_start(struct link *link, const struct dphy *dphy, struct error *error)
{
	bool readable = link_can_read(link->config);
	int ret = 0;

	if (converter_has_reset(link))
		ret = converter_pulse_reset(link, RESET_LOW_NS, RESET_RECOVERY_NS, error);
	if (ret == 0 && readable)
		ret = check_id(link, error);
	if (ret < 0)
		return ret;

	link_select(link, ssd2828_slow_clock_hz(link->config));
	/* Half a packet may be left. */
	ssd2828_write(link, SSD2828_OPERATION, SSD2828_OPERATION_CANCEL);
	write_settings(link, dphy);
	ssd2828_write(link, SSD2828_MODE, SSD2828_MODE_LP);
	link_deselect(link);
	ret = converter_pause(link, WAKE_UP_NS, error);
	if (ret < 0 || !readable)
		return ret;
	return check_lock(link, error);
}

int ssd2828_release_reset(struct link *link, struct error *error)
{
	if (!converter_has_reset(link))
		return 0;
	converter_set_reset(link, false);
	return converter_pause(link, RESET_RECOVERY_NS, error);
}

/*
 * The lanes are taken down by LP signalling, whose clock comes from the PLL. The chip may never
 * have run, or have reset itself, so the PLL is started afresh with ULPS already asked for: lanes
 * that are down never come up in between. A reset would bring them up, and a cancel might.
 */
void ssd2828_stop(struct link *link, const struct dphy *dphy)
{
	/* At the slow clock, a running link is down before the next write has ended. */
	link_select(link, ssd2828_slow_clock_hz(link->config));
	ssd2828_write(link, SSD2828_LANES, link->config->dsi.lanes - 1);
	ssd2828_write(link, SSD2828_MODE, SSD2828_MODE_ULPS);
	write_settings(link, dphy);
	ssd2828_write(link, SSD2828_PLL_ENABLE, 0);
	link_deselect(link);
}
