/*
 * What sets one DCS panel apart from another. A time or limit of 0 is not known, and not checked.
 */
#ifndef SIM_PANELS_DCS_TYPE_H
#define SIM_PANELS_DCS_TYPE_H

#include "sim/panels/supply.h"

enum sim_dcs_link {
	SIM_DCS_SPI4,
	SIM_DCS_SPI3,
	SIM_DCS_QSPI,
	SIM_DCS_DSI,
};

#define SIM_MADCTL_MY 0x80
#define SIM_MADCTL_MX 0x40
#define SIM_MADCTL_MV 0x20
#define SIM_MADCTL_BGR 0x08

/* The low bits of COLMOD. */
enum sim_dcs_format {
	SIM_DCS_RGB565 = 5,
	SIM_DCS_RGB666 = 6,
	SIM_DCS_RGB888 = 7,
};

struct sim_dcs_glass {
	int width, height, memory_width, memory_height;
	int column_offset, row_offset; /* with MADCTL at `upright` */
	int align_x, align_y;
	uint8_t upright;     /* the MADCTL that gives a true picture */
	uint8_t madctl_bits; /* those that act */
	bool inverts;        /* true colours need command 21 */
	bool round;
};

struct sim_dcs_timing {
	uint64_t reset_to_command_ns, reset_to_sleep_out_ns;
	uint64_t sleep_out_to_on_ns, sleep_out_to_sleep_in_ns, sleep_in_to_reset_ns;
	uint64_t busy_ns;         /* after 01, 10 and 11 */
	uint64_t standby_exit_ns; /* the reset pulse that ends deep standby */
};

struct sim_dsi_limits {
	unsigned int min_lanes, max_lanes;
	uint32_t min_bps, max_bps;
	unsigned int hs_exit_ns, max_turnaround_lpx_ns;
	bool init_in_lp;
};

/* A user-page register that must hold a value before the chip stores pixels. */
struct sim_dcs_gate {
	uint8_t command, mask, value;
	bool serial_only;
};

struct sim_dcs_type {
	const char *model, *chip;
	unsigned int links; /* a bit for each enum sim_dcs_link */
	struct sim_supply_rules supply;
	struct sim_dcs_glass glass;
	struct sim_dcs_timing timing;
	struct sim_dsi_limits dsi;
	struct sim_dcs_gate gate;
	uint32_t write_hz, read_hz, qspi_read_hz;
	uint32_t id;
	unsigned int formats; /* a bit for each enum sim_dcs_format */
	uint8_t reset_colmod;
	uint8_t page_command, page_bits; /* no bits: no pages */
	unsigned int max_brightness;     /* 0: only a backlight */
	unsigned int reset_brightness;
	int reset_window_end; /* on both axes; 0 for the whole memory */
	unsigned int idle_frame_hz;
	bool generic;
	bool has_deep_standby, has_hbm;
	bool colmod_has_spi_field; /* bit 7 makes serial links follow bits 6:4 */
	bool lights_on_all_rails;  /* display-on needs every rail up */
	bool rows_in_page_40;
	bool sdo_never_floats;
};

/* Fills `type`, or returns false if the model is not a DCS panel. */
bool sim_dcs_find_type(const struct sim_part_spec *spec, struct sim_dcs_type *type);

#endif
