/*
 * One channel of a USB bridge, as a queue of pin and bus operations.
 *
 * Queuing calls return nothing: the first failure sticks, later calls do nothing, and
 * bridge_wait() or bridge_sync() reports it. Data to write is copied at once. Data read is valid
 * only after the wait, and its buffer must live until then. Queuing may block while the USB pipe
 * is full, and never allocates. After a failure other than PNL_ERROR_NO_ANSWER (a missing I2C
 * acknowledge, which is reported once) the bridge can only be closed.
 */
#ifndef BRIDGE_BRIDGE_H
#define BRIDGE_BRIDGE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/clock.h"
#include "base/error.h"
#include "usb/usb.h"

/* A pin is its index in the driver's table; masks and levels have one bit for each. */
#define PIN_NONE (-1)
#define PIN_BIT(pin) ((pin) < 0 ? UINT32_C(0) : UINT32_C(1) << (pin))

enum bridge_pin_flag {
	BRIDGE_PIN_OUTPUT = 1 << 0,
	BRIDGE_PIN_INPUT = 1 << 1,
	BRIDGE_PIN_CHIP_SELECT = 1 << 2, /* can be a chip select, even if no general output */
	BRIDGE_PIN_DRIVEN_AT_PLUG_IN = 1 << 3,
	BRIDGE_PIN_PULLED_UP = 1 << 4,
};

struct bridge_pin {
	const char *name; /* "AD3" */
	unsigned int flags;
	const char *spi_role;    /* "sck", "mosi" or "miso": taken while the channel runs SPI */
	const char *i2c_role;    /* "scl" or "sda": taken while the channel runs I2C */
	const char *default_for; /* "cs", "dc", "reset" or "te" */
};

enum bridge_ability {
	BRIDGE_SPI = 1 << 0,
	BRIDGE_I2C = 1 << 1,
	BRIDGE_SPI_BESIDE_I2C = 1 << 2, /* both at once on one channel */
	BRIDGE_SPI_MODE_3 = 1 << 3,
	BRIDGE_SPI_BITS = 1 << 4, /* shifts of less than a byte */
	BRIDGE_SPI_QUAD = 1 << 5, /* four data lines, clocked by pin writes */
	BRIDGE_TOGETHER = 1 << 6, /* several operations in one USB transfer */
};

enum bridge_bus {
	BRIDGE_BUS_SPI,
	BRIDGE_BUS_I2C,
};

/* Bus time of each kind of operation at a given clock, for planning. */
struct bridge_costs {
	uint32_t byte_ns;
	uint32_t pin_write_ns;
	uint32_t shift_ns; /* starting an SPI shift, or an I2C start and stop */
};

struct bridge_driver {
	const char *name; /* "ft232h" */
	const struct usb_id *ids;
	size_t id_count;
	bool is_ftdi;
	int channel_count;
	unsigned int abilities;
	unsigned int logic_millivolts;
	const struct bridge_pin *pins;
	size_t pin_count;
	/* The fastest rate that is not above `asked_hz`; 0 if the chip cannot go that slowly. */
	uint32_t (*rate_hz)(enum bridge_bus bus, uint32_t asked_hz);
	struct bridge_costs (*costs)(enum bridge_bus bus, uint32_t rate_hz);
	const struct bridge_ops *ops;
};

struct bridge_config {
	const struct bridge_driver *driver;
	int channel;
	const char *serial, *port;
	uint32_t wired_pins; /* opening fails on a variant of the chip that lacks one of these */
};

struct spi_target {
	int cs_pin; /* PIN_NONE on boards that tie it low */
	bool cs_inverted;
	uint32_t clock_hz;
	unsigned int mode; /* 0 or 3 */
};

/* The others are reserved. */
#define I2C_FIRST_ADDRESS 0x08
#define I2C_LAST_ADDRESS 0x77

/* Start, address, `head` then `write`; for a read then (repeated) start, address, read; stop. */
struct i2c_transfer {
	uint8_t address;
	uint32_t clock_hz;
	const uint8_t *head, *write;
	size_t head_bytes, write_bytes;
	uint8_t *read;
	size_t read_bytes;
	/* If set, it gets the outcome and a missing acknowledge is no failure. */
	bool *acknowledged;
};

enum bridge_event_kind {
	BRIDGE_EVENT_SET_PINS, /* mask, levels */
	BRIDGE_EVENT_PARK,     /* bus */
	BRIDGE_EVENT_SELECT,   /* target, mask, levels */
	BRIDGE_EVENT_DESELECT, /* target */
	BRIDGE_EVENT_SPI,      /* target, data (NULL: zeros), bits, reads */
	BRIDGE_EVENT_SPI_QUAD, /* target, data, bits, lane_pins */
	BRIDGE_EVENT_I2C,      /* i2c */
};

/* An operation as it is queued, so before any reply. Its pointers live for the call only. */
struct bridge_event {
	enum bridge_event_kind kind;
	uint32_t mask, levels;
	enum bridge_bus bus;
	const struct spi_target *target;
	const uint8_t *data;
	size_t bits;
	bool reads;
	const int *lane_pins;
	const struct i2c_transfer *i2c;
};

typedef void bridge_tap(void *context, const struct bridge_event *event);

struct bridge;

/* NULL-terminated. */
extern const struct bridge_driver *const bridge_drivers[];
const struct bridge_driver *bridge_driver_find(const char *name);

/* Drives no pin. Pins that an earlier process left driven keep their levels. */
int bridge_open(const struct bridge_config *config, struct usb_host *host, struct clock *clock,
		struct bridge **opened, struct error *error);
/* Leaves the pins as they are. NULL is harmless. */
void bridge_close(struct bridge *bridge);
const struct bridge_driver *bridge_driver(const struct bridge *bridge);
const struct usb_device *bridge_usb_device(const struct bridge *bridge);
bool bridge_is_present(struct bridge *bridge);
/* True if the chip was found driving pins, or may be; `levels` then gets them. */
bool bridge_was_live(const struct bridge *bridge, uint32_t *levels);
/* `tap` sees every operation that moves a pin; NULL removes it. */
void bridge_set_tap(struct bridge *bridge, bridge_tap *tap, void *context);

/*
 * Makes the masked pins outputs. After bridge_was_live(), call this before anything else that moves
 * a pin, and cover every pin that is to stay driven: a chip cannot tell which of its pins are
 * outputs.
 */
void bridge_set_pins(struct bridge *bridge, uint32_t mask, uint32_t levels);
void bridge_read_pins(struct bridge *bridge, uint32_t *levels);
/*
 * Holds back what follows until `pin` changes to `level` or the time is up. No chip may be
 * selected. A pin that starts there may be given the time twice, to leave and to come back. `seen`
 * may be NULL.
 */
void bridge_await_edge(struct bridge *bridge, int pin, bool level, uint64_t timeout_ns, bool *seen);
/* Takes a bus's clock and data low, where the chip can, until the bus is next used. */
void bridge_park_bus(struct bridge *bridge, enum bridge_bus bus);

/* Selects the chip, or keeps it selected, and sets the masked pins (D/C) in the same step. */
void bridge_spi_select(struct bridge *bridge, const struct spi_target *target, uint32_t mask,
		       uint32_t levels);
void bridge_spi_deselect(struct bridge *bridge);
void bridge_spi_write(struct bridge *bridge, const uint8_t *data, size_t bytes);
/* Full duplex. With `write` NULL, MOSI stays low. */
void bridge_spi_transfer(struct bridge *bridge, const uint8_t *write, uint8_t *read, size_t bytes);
/* The top 1 to 7 bits of `value`. Needs BRIDGE_SPI_BITS. */
void bridge_spi_write_bits(struct bridge *bridge, uint8_t value, unsigned int bits);
/* High nibble first; lane 0 is MOSI, and `lane_pins` are lanes 1 to 3. Needs BRIDGE_SPI_QUAD. */
void bridge_spi_write_quad(struct bridge *bridge, const int lane_pins[3], const uint8_t *data,
			   size_t bytes);

void bridge_i2c_transfer(struct bridge *bridge, const struct i2c_transfer *transfer);

/* What is queued from here to the next fence, up to 256 bytes, leaves in one USB transfer. */
void bridge_keep_together(struct bridge *bridge);
/*
 * Sends what is queued. Up to 8 fences may be open. With BRIDGE_TOGETHER it does not wait; without,
 * it returns once everything has been on the wire.
 */
uint64_t bridge_fence(struct bridge *bridge);
/* Returns once everything before the fence has been on the wire. */
int bridge_wait(struct bridge *bridge, uint64_t fence, struct error *error);
/* A fence and the wait for it. */
int bridge_sync(struct bridge *bridge, struct error *error);

#endif
