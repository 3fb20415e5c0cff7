/* The DSI port of a DCS panel: what it demands of the lanes, and packets into commands. */
#ifndef SIM_PANELS_DSI_H
#define SIM_PANELS_DSI_H

#include "sim/panels/dcs_chip.h"

/* How the transmitter drives the lanes. Durations are in bit times (UI). */
struct sim_dphy {
	uint32_t lane_bps, lp_hz;
	unsigned int lanes;
	unsigned int hs_prepare, hs_zero, hs_trail, hs_exit;
	unsigned int clock_prepare, clock_zero, clock_pre, clock_post, clock_trail;
};

struct sim_dsi_packet {
	const uint8_t *bytes; /* the command, then its parameters */
	size_t count;
	unsigned int channel;
	bool high_speed;
};

/* Each returns whether the panel can follow that kind of transmission. */
bool sim_dsi_check_high_speed(struct sim_dcs_chip *chip, const struct sim_dphy *phy,
			      uint64_t now_ns);
bool sim_dsi_check_low_power(struct sim_dcs_chip *chip, const struct sim_dphy *phy, bool turnaround,
			     uint64_t now_ns);

void sim_dsi_write(struct sim_dcs_chip *chip, const struct sim_dsi_packet *packet, uint64_t now_ns);
/* As sim_dcs_read(). */
size_t sim_dsi_read(struct sim_dcs_chip *chip, const struct sim_dsi_packet *packet, uint8_t *answer,
		    uint64_t now_ns);

#endif
