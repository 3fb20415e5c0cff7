/* What the parts of the FTDI MPSSE driver share. */
#ifndef BRIDGE_MPSSE_H
#define BRIDGE_MPSSE_H

#include "bridge/mpsse_pipe.h"

#define MPSSE_CLOCK_PIN PIN_BIT(0)
#define MPSSE_DATA_OUT_PIN PIN_BIT(1)
#define MPSSE_DATA_IN_PIN PIN_BIT(2)
#define MPSSE_BUS_PINS (MPSSE_CLOCK_PIN | MPSSE_DATA_OUT_PIN)
#define MPSSE_LOW_PINS UINT32_C(0x00FF)
#define MPSSE_HIGH_PINS UINT32_C(0xFF00)

/* FTDI gives no time for a pin write: holds count on the shortest that was ever reported. */
#define MPSSE_PIN_WRITE_MIN_NS 150
#define MPSSE_OPCODE_COST_NS 200

struct mpsse {
	struct bridge bridge;
	uint32_t levels, outputs;
	uint32_t unsure_pins; /* the chip may differ from the two fields above on these */
	enum bridge_bus bus;
	uint32_t divisor; /* 0 until the first is sent */
	uint32_t rate_hz;
	bool may_idle_clock;  /* SCK pulses would reach no selected or unpowered chip */
	bool sda_may_be_held; /* by a part whose transfer an earlier process left unfinished */
	struct pipe pipe;
};

static inline struct mpsse *mpsse_of(struct bridge *bridge)
{
	return CONTAINER_OF(bridge, struct mpsse, bridge);
}

static inline bool mpsse_has_open_drain(const struct mpsse *mpsse)
{
	return mpsse->bridge.driver == &ft232h_driver;
}

/* Gives the masked pins these levels and directions. Sends only the bytes that change. */
void mpsse_write_pins(struct mpsse *mpsse, uint32_t mask, uint32_t levels, uint32_t outputs);
/* Keeps the pins as they are for at least this long, counting the last write. */
void mpsse_hold(struct mpsse *mpsse, uint64_t hold_ns);
void mpsse_use_bus(struct mpsse *mpsse, enum bridge_bus bus, uint32_t asked_hz);

void mpsse_i2c_transfer(struct bridge *bridge, const struct i2c_transfer *transfer);
struct bridge_costs mpsse_i2c_costs(uint32_t rate_hz, bool has_open_drain);

/* Leaves the engine waiting for an opcode. True if it was running and has kept its pins. */
bool mpsse_take_over(struct pipe *pipe);

#endif
