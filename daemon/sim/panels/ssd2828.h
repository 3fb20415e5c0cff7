/* The SSD2828 SPI-to-DSI converter, strapped for 8-bit SPI with a D/C pin. */
#ifndef SIM_PANELS_SSD2828_H
#define SIM_PANELS_SSD2828_H

#include "sim/panels/dsi.h"
#include "sim/panels/serial.h"

#define SIM_SSD2828_BUFFER_BYTES 1024

/* Whether the panel can follow the lanes; worked out once for each set-up. */
enum sim_ssd2828_verdict {
	SIM_SSD2828_UNCHECKED,
	SIM_SSD2828_SOUND,
	SIM_SSD2828_UNSOUND,
};

struct sim_ssd2828_state {
	uint16_t registers[256];
	uint8_t address;
	int low_byte; /* -1 between words */
	bool reading;
	uint64_t pll_on_ns, high_speed_ns;
	bool pll_in_range;
	bool lanes_are_down; /* in ULPS; otherwise they rest at LP-11 */
	enum sim_ssd2828_verdict high_speed, low_power;

	uint8_t packet[SIM_SSD2828_BUFFER_BYTES];
	size_t packet_count;
	bool packet_closed; /* sent or lost; the next begins when the FIFO is selected again */
	bool excess_flagged;
	uint64_t drained_ns, drain_bps; /* when the packets still in the buffer will have left */
	uint8_t reply[SIM_DCS_MAX_ANSWER];
	size_t reply_count, reply_read;
	uint64_t lp_packets, hs_packets;
};

struct sim_ssd2828 {
	struct sim_dcs_chip *panel;
	struct sim_serial port;
	uint32_t reference_hz;
	int reset_wire;
	bool in_reset;
	bool feeds_dead_panel;
	uint64_t reset_ns;
	struct sim_ssd2828_state state;
};

/* A reference of 0 means 24 MHz. */
int sim_ssd2828_init(struct sim_ssd2828 *chip, struct sim_dcs_chip *panel, uint32_t reference_hz,
		     struct error *error);
void sim_ssd2828_update(struct sim_ssd2828 *chip, uint64_t now_ns, bool by_host);
void sim_ssd2828_shift(struct sim_ssd2828 *chip, const struct sim_shift *shift);
bool sim_ssd2828_drives_lanes(const struct sim_ssd2828 *chip, uint64_t now_ns);
json_t *sim_ssd2828_report(const struct sim_ssd2828 *chip, uint64_t now_ns);

#endif
