/* A parallel RGB panel: the TX11D201VM0BAA with its sections 9.3 and 9.4, or a generic one. */
#ifndef SIM_PANELS_RGB_PANEL_H
#define SIM_PANELS_RGB_PANEL_H

#include "sim/panels/supply.h"

#define SIM_RGB_FULL_DUTY 128U

/* In clocks or lines. The back porch counts from the start of the sync pulse. */
struct sim_rgb_axis {
	int total, active, pulse, back_porch, front_porch;
};

struct sim_rgb_signals {
	bool driven;       /* false while the source's pins are high-impedance */
	uint32_t clock_hz; /* 0 while the scan stands still */
	struct sim_rgb_axis horizontal, vertical;
	const char *flaw; /* what spoils the data lines, or NULL */
	unsigned int duty, pwm_hz;
};

struct sim_rgb_panel {
	struct sim_model *model;
	struct sim_supply supply;
	bool generic;
	int width, height;
	int pon_wire, hrv_wire, vrv_wire;
	struct sim_rgb_signals signals;
	bool timing_sound;

	bool vcc, vb, pon, backlight, overdriven;
	uint64_t vcc_off_ns, pon_high_ns;
	uint64_t t5_since_ns, t6_since_ns; /* SIM_LONG_AGO unless that maximum is running */
};

void sim_rgb_init(struct sim_rgb_panel *panel, struct sim_model *model,
		  const struct sim_part_spec *spec, bool generic);
void sim_rgb_update(struct sim_rgb_panel *panel, uint64_t now_ns, bool by_host);
void sim_rgb_drive(struct sim_rgb_panel *panel, const struct sim_rgb_signals *signals,
		   uint64_t now_ns, bool by_host);
/* A maximum is broken by nothing happening, so call this whenever time has passed. */
void sim_rgb_check_deadlines(struct sim_rgb_panel *panel, uint64_t now_ns);

const char *sim_rgb_dark_because(const struct sim_rgb_panel *panel);
/* Puts a frame on the glass in the direction that HRV and VRV choose. */
void sim_rgb_scan(const struct sim_rgb_panel *panel, const uint8_t *rgba, uint8_t *rgb);
json_t *sim_rgb_report(const struct sim_rgb_panel *panel);

#endif
