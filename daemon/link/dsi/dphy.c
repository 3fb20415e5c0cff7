#include "link/dsi/dphy.h"

#include <inttypes.h>

#define MIN_REFERENCE_HZ 8000000
#define MAX_REFERENCE_HZ 30000000
#define MIN_PLL_INPUT_HZ 5000000
#define MAX_PLL_MULTIPLIER 255
#define MAX_LANE_BPS 1000000000
/* Below this the chip's shortest CLK-PREPARE, 12 bit times, passes D-PHY's 95 ns. */
#define MIN_LANE_BPS 127000000
#define PLL_RANGE_0_TOP_BPS 125000000

#define MIN_LPX_NS 50
#define MIN_HS_EXIT_NS 100
#define MAX_HS_EXIT_NIBBLES 63

/* A long packet's header and checksum, and an end-of-transmission packet. */
#define PACKET_FRAMING_BYTES 10
/* Entering escape mode, its command, and leaving it. */
#define LP_FRAMING_BITS 16

static int check_settings(const struct dsi_settings *settings, struct error *error)
{
	if (settings->reference_hz < MIN_REFERENCE_HZ || settings->reference_hz > MAX_REFERENCE_HZ)
		return error_set(error, PNL_ERROR_INVALID,
				 "reference_hz %" PRIu32 " is outside the SSD2828's %d to %d; give "
				 "the frequency of the crystal on its board",
				 settings->reference_hz, MIN_REFERENCE_HZ, MAX_REFERENCE_HZ);
	if (settings->lanes < 1 || settings->lanes > DPHY_MAX_LANES)
		return error_set(
			error, PNL_ERROR_INVALID,
			"lanes is %u, but an SSD2828 drives 1 to %d; give the number wired",
			settings->lanes, DPHY_MAX_LANES);
	return 0;
}

static void choose_pll(const struct dsi_settings *settings, struct dphy *dphy)
{
	uint64_t reference_hz = settings->reference_hz;

	for (unsigned int divider = 1; divider * MIN_PLL_INPUT_HZ <= reference_hz; divider++) {
		uint64_t multiplier = MIN((uint64_t)settings->lane_bps * divider / reference_hz,
					  MAX_PLL_MULTIPLIER);
		uint32_t lane_bps = reference_hz * multiplier / divider;

		if (lane_bps <= dphy->lane_bps)
			continue;
		dphy->lane_bps = lane_bps;
		dphy->pll_multiplier = multiplier;
		dphy->pll_divider = divider;
	}
	while (dphy->lane_bps > (uint64_t)PLL_RANGE_0_TOP_BPS << dphy->pll_range)
		dphy->pll_range++;
}

static int check_lane_rate(const struct dsi_settings *settings, const struct dphy *dphy,
			   struct error *error)
{
	uint32_t min_bps = MAX(settings->min_lane_bps, MIN_LANE_BPS), max_bps = MAX_LANE_BPS;

	if (settings->max_lane_bps)
		max_bps = MIN(max_bps, settings->max_lane_bps);
	if (dphy->lane_bps < min_bps || settings->lane_bps > max_bps)
		return error_set(error, PNL_ERROR_INVALID,
				 "lane_bps %" PRIu32 " (the PLL would make %" PRIu32 ") is outside "
				 "what the SSD2828 and this panel have in common; choose %" PRIu32
				 " to %" PRIu32,
				 settings->lane_bps, dphy->lane_bps, min_bps, max_bps);
	return 0;
}

/* The fewest nibbles that last `ns` plus `bits` bit times. */
static uint64_t at_least(const struct dphy *dphy, uint64_t ns, uint64_t bits)
{
	return DIVIDE_ROUND_UP(ns * dphy->lane_bps + bits * NS_PER_S, 4 * NS_PER_S);
}

/* An eighth more, for the edges that a cable slows down. */
static uint64_t with_margin(const struct dphy *dphy, uint64_t ns, uint64_t bits)
{
	return at_least(dphy, ns + ns / 8, bits + bits / 8);
}

static void choose_delays(struct dphy *dphy)
{
	dphy->lpx = at_least(dphy, MIN_LPX_NS, 0);
	/* The prepare times have a maximum too, so they aim below the middle of their range. */
	dphy->hs_prepare = MAX(at_least(dphy, 52, 4), DPHY_HS_PREPARE_BASE);
	dphy->clock_prepare = MAX(at_least(dphy, 56, 0), DPHY_CLOCK_PREPARE_BASE);
	dphy->hs_zero = with_margin(dphy, 145, 10) - dphy->hs_prepare;
	dphy->clock_zero = with_margin(dphy, 300, 0) - dphy->clock_prepare;
	dphy->hs_trail = dphy->clock_trail = with_margin(dphy, 60, 4);
	dphy->clock_pre = with_margin(dphy, 8, 8);
	dphy->clock_post = with_margin(dphy, 60, 52);
}

int dphy_compute(const struct dsi_settings *settings, struct dphy *dphy, struct error *error)
{
	uint32_t hs_exit_ns = MAX(settings->min_hs_exit_ns, MIN_HS_EXIT_NS);
	int ret = check_settings(settings, error);

	if (ret < 0)
		return ret;
	*dphy = (struct dphy){ 0 };
	choose_pll(settings, dphy);
	ret = check_lane_rate(settings, dphy, error);
	if (ret < 0)
		return ret;

	choose_delays(dphy);
	if (at_least(dphy, hs_exit_ns, 0) > MAX_HS_EXIT_NIBBLES)
		return error_set(error, PNL_ERROR_INVALID,
				 "at lane_bps %" PRIu32
				 " the SSD2828 cannot stretch HS-EXIT to the "
				 "panel's %" PRIu32 " ns; lower lane_bps to %" PRIu64 " or less",
				 dphy->lane_bps, hs_exit_ns,
				 4 * MAX_HS_EXIT_NIBBLES * NS_PER_S / hs_exit_ns);
	dphy->hs_exit = MIN(with_margin(dphy, hs_exit_ns, 0), MAX_HS_EXIT_NIBBLES);

	if (settings->max_lpx_ns && dphy_nibbles_ns(dphy, dphy->lpx) > settings->max_lpx_ns)
		return error_set(error, PNL_ERROR_INVALID,
				 "at lane_bps %" PRIu32 " the shortest legal TLPX is %" PRIu64
				 " ns, above the panel's %" PRIu32 "; choose a lane_bps that is a "
				 "multiple of 80000000",
				 dphy->lane_bps, dphy_nibbles_ns(dphy, dphy->lpx),
				 settings->max_lpx_ns);
	return 0;
}

uint64_t dphy_nibbles_ns(const struct dphy *dphy, uint64_t nibbles)
{
	return DIVIDE_ROUND_UP(nibbles * 4 * NS_PER_S, dphy->lane_bps);
}

uint64_t dphy_lp_packet_ns(const struct dphy *dphy, size_t bytes)
{
	uint64_t bits = LP_FRAMING_BITS + 8 * (bytes + PACKET_FRAMING_BYTES);

	return dphy_nibbles_ns(dphy, bits * 2 * dphy->lpx);
}

uint64_t dphy_hs_packet_ns(const struct dphy *dphy, unsigned int lanes, size_t bytes)
{
	uint64_t clock_lane = 2 * dphy->lpx + dphy->clock_prepare + dphy->clock_zero +
			      dphy->clock_pre + dphy->clock_post + dphy->clock_trail;
	uint64_t data_lanes = 2 * dphy->lpx + dphy->hs_prepare + dphy->hs_zero + dphy->hs_trail +
			      2 * DIVIDE_ROUND_UP(bytes + PACKET_FRAMING_BYTES, lanes);

	return dphy_nibbles_ns(dphy, clock_lane + data_lanes + dphy->hs_exit);
}
