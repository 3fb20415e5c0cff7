/* What a bridge driver implements, and what it may use. Private to this folder. */
#ifndef BRIDGE_DRIVER_H
#define BRIDGE_DRIVER_H

#include "bridge/bridge.h"

#define BRIDGE_MAX_OPEN_FENCES 8
/* How long past its wire time a chip may take before it counts as stalled. */
#define BRIDGE_PATIENCE_NS NS_PER_S

struct missing_acknowledge {
	uint64_t fence;
	uint8_t address;
};

/* The start of every driver's own struct. */
struct bridge {
	const struct bridge_driver *driver;
	struct usb_device *usb;
	struct clock *clock;
	struct error failure; /* its code is 0 while all is well */
	bool was_live;
	uint32_t live_levels;
	uint32_t absent_pins;     /* in the driver's table, but not on this variant of the chip */
	uint32_t checked_outputs; /* pins that have been found able to drive */
	struct spi_target target; /* the one selected, or the last one */
	bool is_selected;
	uint64_t fence_count;
	struct missing_acknowledge unreported[BRIDGE_MAX_OPEN_FENCES + 1];
	size_t unreported_count;
	bridge_tap *tap;
	void *tap_context;
};

/*
 * The front checks abilities, pins and rates first, and calls nothing after a failure. A driver
 * reports with bridge_fail(), after which the helpers below do nothing, so it may just carry on.
 */
struct bridge_ops {
	size_t state_bytes;
	/* Moves no pin; sets was_live and live_levels. */
	void (*start)(struct bridge *bridge);

	void (*set_pins)(struct bridge *bridge, uint32_t mask, uint32_t levels);
	void (*read_pins)(struct bridge *bridge, uint32_t *levels);
	/* Optional; without it the front polls read_pins(). */
	void (*await_edge)(struct bridge *bridge, int pin, bool level, uint64_t timeout_ns,
			   bool *seen);
	/* Optional. */
	void (*park_bus)(struct bridge *bridge, enum bridge_bus bus);

	/* For bridge->target. bridge->is_selected changes after the call. */
	void (*spi_select)(struct bridge *bridge, uint32_t mask, uint32_t levels);
	void (*spi_deselect)(struct bridge *bridge);
	/* Either buffer may be NULL. */
	void (*spi_transfer)(struct bridge *bridge, const uint8_t *write, uint8_t *read,
			     size_t bytes);
	void (*spi_write_bits)(struct bridge *bridge, uint8_t value, unsigned int bits);
	void (*spi_write_quad)(struct bridge *bridge, const int lane_pins[3], const uint8_t *data,
			       size_t bytes);

	/* *transfer->acknowledged starts as true; see bridge_note_nack(). */
	void (*i2c_transfer)(struct bridge *bridge, const struct i2c_transfer *transfer);

	/* All three are optional: a driver without `wait` is done when `fence` returns. */
	void (*keep_together)(struct bridge *bridge);
	void (*fence)(struct bridge *bridge, uint64_t fence);
	void (*wait)(struct bridge *bridge, uint64_t fence);
};

extern const struct bridge_driver ft232h_driver, ft2232h_driver, ft4232h_driver;
extern const struct bridge_driver ch347_driver, ch347t_driver, ch341a_driver, mcp2221a_driver;

static inline bool bridge_failed(const struct bridge *bridge)
{
	return bridge->failure.code != 0;
}

/* The fence that will cover what is being queued now. */
static inline uint64_t bridge_next_fence(const struct bridge *bridge)
{
	return bridge->fence_count + 1;
}

static inline uint32_t with_levels(uint32_t all, uint32_t mask, uint32_t levels)
{
	return (all & ~mask) | (levels & mask);
}

/* The target's chip select as a level for bridge_set_pins(). */
static inline uint32_t chip_select_level(const struct spi_target *target, bool selected)
{
	return selected == target->cs_inverted ? PIN_BIT(target->cs_pin) : 0;
}

static inline uint64_t clocks_ns(uint64_t clocks, uint32_t rate_hz)
{
	return DIVIDE_ROUND_UP(clocks * NS_PER_S, rate_hz);
}

/* The byte at `index` of what a transfer writes after its address. */
static inline uint8_t i2c_written_byte(const struct i2c_transfer *transfer, size_t index)
{
	return index < transfer->head_bytes ? transfer->head[index]
					    : transfer->write[index - transfer->head_bytes];
}

/* Keeps the first failure, names the chip in it, and cancels what is in flight. */
void bridge_fail(struct bridge *bridge, int code, const char *format, ...) PRINTF_LIKE(3);
void bridge_fail_timeout(struct bridge *bridge);
void bridge_fail_short_write(struct bridge *bridge, const struct usb_transfer *transfer);
void bridge_fail_out_of_step(struct bridge *bridge, size_t got_bytes, size_t due_bytes);
void bridge_note_nack(struct bridge *bridge, uint64_t fence, uint8_t address, bool *acknowledged);

/* Returns what the request returns, or 0 after a failure. */
int bridge_ftdi_request(struct bridge *bridge, enum usb_ftdi_request request, unsigned int value);
void bridge_submit(struct bridge *bridge, struct usb_transfer *transfer, uint8_t *buffer,
		   size_t bytes);
/* True once for each transfer that ended well; one that ended badly fails the bridge. */
bool bridge_reap(struct bridge *bridge, struct usb_transfer *transfer);
/* Waits for any transfer to end. False if the deadline had passed already. */
bool bridge_pause(struct bridge *bridge, uint64_t deadline_ns);
/* When work that takes `wire_ns` from now is overdue. */
uint64_t bridge_deadline_ns(struct bridge *bridge, uint64_t wire_ns);

#endif
