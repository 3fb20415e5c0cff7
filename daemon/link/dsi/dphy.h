/* The SSD2828's PLL and D-PHY delays, worked out from a crystal and a lane rate. */
#ifndef LINK_DSI_DPHY_H
#define LINK_DSI_DPHY_H

#include "link/link.h"

#define DPHY_MAX_LANES 4
/* What the chip adds to its fields for the two prepare times. */
#define DPHY_HS_PREPARE_BASE 4
#define DPHY_CLOCK_PREPARE_BASE 3

struct dphy {
	uint32_t lane_bps; /* the fastest that the PLL makes without passing the one asked for */
	unsigned int pll_multiplier, pll_divider, pll_range;
	/* Whole lengths, in nibbles: units of four bit times. */
	unsigned int lpx; /* half a period of the LP clock */
	unsigned int hs_prepare, hs_zero, hs_trail, hs_exit;
	unsigned int clock_prepare, clock_zero, clock_pre, clock_post, clock_trail;
};

/* Refuses settings with which no values meet the limits of the chip, D-PHY and the panel. */
int dphy_compute(const struct dsi_settings *settings, struct dphy *dphy, struct error *error);

/* Rounded up. */
uint64_t dphy_nibbles_ns(const struct dphy *dphy, uint64_t nibbles);
/* No packet with that many bytes, its command included, takes longer to leave the chip. */
uint64_t dphy_lp_packet_ns(const struct dphy *dphy, size_t bytes);
uint64_t dphy_hs_packet_ns(const struct dphy *dphy, unsigned int lanes, size_t bytes);

#endif
