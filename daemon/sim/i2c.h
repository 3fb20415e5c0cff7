/* The I2C bus of a board, decoded from the levels of its two lines. */
#ifndef SIM_I2C_H
#define SIM_I2C_H

#include "sim/sim.h"

/* What the bridge does to SDA. */
enum sim_drive {
	SIM_RELEASED,
	SIM_DRIVEN_LOW,
	SIM_DRIVEN_HIGH,
};

enum sim_i2c_phase {
	SIM_I2C_IDLE,
	SIM_I2C_ADDRESS,
	SIM_I2C_WRITING,
	SIM_I2C_READING,
	SIM_I2C_UNANSWERED,
};

struct sim_i2c {
	uint32_t clock_hz; /* kept up to date by the chip */
	bool scl, sda;
	enum sim_drive host_sda;
	bool part_pulls_sda;

	enum sim_i2c_phase phase;
	unsigned int clocks; /* rising edges of this byte, 0 to 9 */
	uint8_t byte;
	bool acknowledged;
	uint64_t scl_rose_ns, scl_fell_ns, start_ns, stop_ns;
};

/* Takes the lines from the pins, at the wire time. */
void sim_i2c_follow_pins(struct sim_board *board, bool by_host);
/* One clock pulse made by a shift engine. Returns SDA as it was while SCL was high. */
bool sim_i2c_clock_bit(struct sim_board *board, enum sim_drive sda, uint64_t data_ns,
		       uint64_t rise_ns, uint64_t fall_ns);

#endif
