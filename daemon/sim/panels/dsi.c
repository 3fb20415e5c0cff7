#include "sim/panels/dsi.h"

#include <math.h>

#define MIN_LPX_NS 50
/* Far below the resolution of any table, and above the rounding of a double. */
#define SLACK_NS 1e-6

struct interval {
	const char *name;
	double actual_ns, min_ns, max_ns;
};

static bool check_interval(struct sim_dcs_chip *chip, const struct interval *interval,
			   uint64_t now_ns)
{
	bool too_short = interval->actual_ns < interval->min_ns - SLACK_NS;

	if (!too_short && interval->actual_ns <= interval->max_ns + SLACK_NS)
		return true;
	sim_model_violation(&chip->model, now_ns, "dphy-timing",
			    "%s is %.1f ns; the panel needs at %s %.1f ns", interval->name,
			    interval->actual_ns, too_short ? "least" : "most",
			    too_short ? interval->min_ns : interval->max_ns);
	return false;
}

static bool check_lanes(struct sim_dcs_chip *chip, const struct sim_dphy *phy, uint64_t now_ns)
{
	const struct sim_dsi_limits *limits = &chip->type.dsi;

	if (phy->lanes < limits->min_lanes || phy->lanes > limits->max_lanes) {
		sim_model_violation(&chip->model, now_ns, "dsi-lanes",
				    "%u lanes are in use; the panel takes %u to %u", phy->lanes,
				    limits->min_lanes, limits->max_lanes);
		return false;
	}
	if (limits->max_bps &&
	    (phy->lane_bps < limits->min_bps || phy->lane_bps > limits->max_bps)) {
		sim_model_violation(&chip->model, now_ns, "dsi-lanes",
				    "a lane runs at %u bit/s; the panel takes %u to %u",
				    phy->lane_bps, limits->min_bps, limits->max_bps);
		return false;
	}
	return true;
}

bool sim_dsi_check_high_speed(struct sim_dcs_chip *chip, const struct sim_dphy *phy,
			      uint64_t now_ns)
{
	double ui = (double)NS_PER_S / phy->lane_bps;
	const struct interval intervals[] = {
		{ "HS-PREPARE", phy->hs_prepare * ui, 40 + 4 * ui, 85 + 6 * ui },
		{ "HS-PREPARE + HS-ZERO", (phy->hs_prepare + phy->hs_zero) * ui, 145 + 10 * ui,
		  INFINITY },
		{ "HS-TRAIL", phy->hs_trail * ui, 60 + 4 * ui, INFINITY },
		{ "HS-EXIT", phy->hs_exit * ui, chip->type.dsi.hs_exit_ns, INFINITY },
		{ "CLK-PREPARE", phy->clock_prepare * ui, 38, 95 },
		{ "CLK-PREPARE + CLK-ZERO", (phy->clock_prepare + phy->clock_zero) * ui, 300,
		  INFINITY },
		{ "CLK-PRE", phy->clock_pre * ui, 8 * ui, INFINITY },
		{ "CLK-POST", phy->clock_post * ui, 60 + 52 * ui, INFINITY },
		{ "CLK-TRAIL", phy->clock_trail * ui, 60, INFINITY },
	};
	bool sound = check_lanes(chip, phy, now_ns);

	for (size_t i = 0; i < ARRAY_LENGTH(intervals); i++)
		sound &= check_interval(chip, &intervals[i], now_ns);
	return sound;
}

bool sim_dsi_check_low_power(struct sim_dcs_chip *chip, const struct sim_dphy *phy, bool turnaround,
			     uint64_t now_ns)
{
	unsigned int max_ns = turnaround ? chip->type.dsi.max_turnaround_lpx_ns : 0;
	struct interval lpx = { "LPX (half the LP clock)", NS_PER_S / 2.0 / phy->lp_hz, MIN_LPX_NS,
				max_ns ? (double)max_ns : INFINITY };

	return check_interval(chip, &lpx, now_ns);
}

static bool reaches_panel(struct sim_dcs_chip *chip, const struct sim_dsi_packet *packet,
			  uint64_t now_ns)
{
	if (!chip->supply.logic_on) {
		sim_model_violation(&chip->model, now_ns, "signal-without-power",
				    "a DSI packet was sent while the panel's logic supply is off");
		return false;
	}
	if (packet->channel != 0)
		sim_model_violation(&chip->model, now_ns, "dsi-channel",
				    "a packet went to virtual channel %u; the panel is channel 0",
				    packet->channel);
	return packet->channel == 0;
}

/* Windows, pixels and the page select in front of them; memory is cleared in mid-init. */
static bool carries_picture(const struct sim_dcs_chip *chip, uint8_t command)
{
	return command == chip->type.page_command ||
	       (chip->state.page == 0 && ((command >= 0x2A && command <= 0x2C) || command == 0x3C));
}

void sim_dsi_write(struct sim_dcs_chip *chip, const struct sim_dsi_packet *packet, uint64_t now_ns)
{
	uint8_t command = packet->bytes[0];

	if (!reaches_panel(chip, packet, now_ns))
		return;
	if (packet->high_speed && chip->type.dsi.init_in_lp && !chip->state.was_switched_on &&
	    !carries_picture(chip, command))
		sim_model_violation(&chip->model, now_ns, "init-in-high-speed",
				    "command %02X of the init came in HS; it must come in LP",
				    command);
	sim_dcs_command(chip, command, now_ns);
	sim_dcs_data(chip, packet->bytes + 1, packet->count - 1, now_ns);
	sim_dcs_end(chip, now_ns);
}

size_t sim_dsi_read(struct sim_dcs_chip *chip, const struct sim_dsi_packet *packet, uint8_t *answer,
		    uint64_t now_ns)
{
	if (!reaches_panel(chip, packet, now_ns))
		return 0;
	return sim_dcs_read(chip, packet->bytes[0], answer, now_ns);
}
