/* The 4-wire, 3-wire and QSPI framings in front of a DCS controller. */
#ifndef SIM_PANELS_DCS_SERIAL_H
#define SIM_PANELS_DCS_SERIAL_H

#include "sim/panels/dcs_chip.h"
#include "sim/panels/serial.h"

struct sim_dcs_serial {
	struct sim_dcs_chip *chip;
	struct sim_serial port;
	int d2_wire, d3_wire;
	bool reading;
	bool refused;        /* the rest of this QSPI transfer means nothing */
	uint8_t header[4];   /* QSPI: opcode, 00, command, 00 */
	size_t header_count; /* of those received */
	int high_nibble;     /* -1 between bytes */
};

void sim_dcs_serial_init(struct sim_dcs_serial *serial, struct sim_dcs_chip *chip);
/* `restart` when the chip's power or reset changed. */
void sim_dcs_serial_update(struct sim_dcs_serial *serial, bool restart, bool by_host,
			   uint64_t now_ns);
void sim_dcs_serial_shift(struct sim_dcs_serial *serial, const struct sim_shift *shift);

#endif
