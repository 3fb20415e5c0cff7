/* A model of a bridge chip: USB packets on one side, the board's pins on the other. */
#ifndef SIM_BRIDGES_CHIP_H
#define SIM_BRIDGES_CHIP_H

#include "sim/port.h"

#define SIM_MAX_PINS 24
#define SIM_NO_PIN (-1)
#define SIM_MAX_PACKET_BYTES 512

/* Pin numbers, or SIM_NO_PIN. `sda_in` is joined to `sda` on a board with an I2C part. */
struct sim_bus_pins {
	int sck, mosi, miso, scl, sda, sda_in;
};

struct sim_pin_name {
	const char *name;
	int pin;
};

/* A model keeps its state in board->chip_state, which is zeroed at every plug-in. */
struct sim_chip_ops {
	size_t state_bytes;
	void (*power_on)(struct sim_board *board);
	/*
	 * Offers an OUT packet from *time_ns on; false is a NAK. The model runs it at once, moving
	 * the wire time ahead of the clock, and sets *time_ns to when there was room for it.
	 */
	bool (*take_packet)(struct sim_board *board, const uint8_t *packet, size_t bytes,
			    uint64_t *time_ns);
	/* When an IN packet leaves if the host asks from `asked_ns` on; or CLOCK_NEVER. */
	uint64_t (*packet_due_ns)(struct sim_board *board, uint64_t asked_ns);
	size_t (*give_packet)(struct sim_board *board, uint8_t *packet, uint64_t time_ns);

	/* Optional: a vendor request. Returns the bytes put in `data`, or -1 to stall. */
	int (*control)(struct sim_board *board, const struct sim_setup *setup, uint8_t *data);
	/* Optional: a part or a fault may have changed a pin that the chip waits for. */
	void (*inputs_changed)(struct sim_board *board);
	/* Optional: the host's stream broke off, perhaps in the middle of a command. */
	void (*stream_broken)(struct sim_board *board);
	/* Optional: leaves the chip in the middle of a long command. */
	void (*desync)(struct sim_board *board);
};

struct sim_chip {
	const char *name;
	struct sim_usb_facts usb;
	int channel_count;
	/* Ends with a NULL name. The first name of a pin is its usual one. */
	const struct sim_pin_name *pins;
	struct sim_bus_pins bus;
	const struct sim_chip_ops *ops;
	const void *variant; /* the model's own */
};

extern const struct sim_chip sim_ft232h, sim_ft2232h, sim_ft4232h;
extern const struct sim_chip sim_ch347f, sim_ch347t, sim_ch341a, sim_mcp2221a;

/* NULL if there is no such model. */
const struct sim_chip *sim_chip_find(const char *name);
/* SIM_NO_PIN if the chip has no such pin. */
int sim_chip_pin(const struct sim_chip *chip, const char *name);
const char *sim_chip_pin_name(const struct sim_chip *chip, int pin);

#endif
