/* A DCS display controller, whichever link its commands arrive on. */
#ifndef SIM_PANELS_DCS_CHIP_H
#define SIM_PANELS_DCS_CHIP_H

#include "sim/panels/dcs_memory.h"

#define SIM_DCS_MAX_ANSWER 4

enum sim_dcs_all_pixels {
	SIM_DCS_FROM_MEMORY,
	SIM_DCS_ALL_OFF,
	SIM_DCS_ALL_ON,
};

/* Everything that a reset puts back. */
struct sim_dcs_state {
	bool awake, display_on, idle, inverted, te_on, standby, hbm;
	bool was_switched_on; /* the init is over */
	enum sim_dcs_all_pixels all_pixels;
	uint8_t page, madctl, colmod, control, hbm_brightness;
	unsigned int brightness, max_brightness;
	uint64_t sleep_out_ns, sleep_in_ns, busy_since_ns;

	enum {
		SIM_DCS_IGNORING,
		SIM_DCS_PARAMETERS,
		SIM_DCS_PIXELS
	} taking;
	uint8_t command, parameters[4];
	size_t parameter_count;
	bool on_user_page; /* when the command began */
	bool drop_flagged;
	uint8_t registers[256][256]; /* by page and command: the last first parameter */
};

struct sim_dcs_chip {
	struct sim_model model;
	struct sim_dcs_type type;
	enum sim_dcs_link link;
	struct sim_supply supply;
	struct sim_dcs_memory memory;
	struct sim_dcs_state state;
	int scanned_rows;
	int backlight_wire;
	bool backlight_active_low;
	bool was_lit, lit_with_noise;
};

void sim_dcs_reset(struct sim_dcs_chip *chip);
void sim_dcs_command(struct sim_dcs_chip *chip, uint8_t command, uint64_t now_ns);
void sim_dcs_data(struct sim_dcs_chip *chip, const uint8_t *bytes, size_t count, uint64_t now_ns);
/* For links that mark where a command ends. */
void sim_dcs_end(struct sim_dcs_chip *chip, uint64_t now_ns);

/* Whether a link with no read marker must take this command for a read. */
bool sim_dcs_is_read(const struct sim_dcs_chip *chip, uint8_t command);
/* Returns the length of the answer; 0 if the chip stays silent. */
size_t sim_dcs_read(struct sim_dcs_chip *chip, uint8_t command, uint8_t *answer, uint64_t now_ns);

/* In the units of state.max_brightness. */
unsigned int sim_dcs_brightness(const struct sim_dcs_chip *chip);
const char *sim_dcs_dark_because(const struct sim_dcs_chip *chip);
/* Call when it may have lit up. */
void sim_dcs_note_light(struct sim_dcs_chip *chip);

#endif
