/* How commands and pixels are framed on a bus. Calls that return nothing only queue. */
#ifndef LINK_LINK_H
#define LINK_LINK_H

#include "bridge/bridge.h"

enum link_pin {
	LINK_PIN_CS,
	LINK_PIN_DC, /* lane 1 of QSPI */
	LINK_PIN_MISO,
	LINK_PIN_D2,
	LINK_PIN_D3,
	LINK_PIN_CONVERTER_RESET, /* RESET of an SSD2828, PD_N of an EVE; active low */
	LINK_PIN_COUNT,
};

struct dsi_settings {
	uint32_t reference_hz; /* the converter's crystal */
	uint32_t lane_bps;
	unsigned int lanes;
	/* The panel's own limits, where stricter than D-PHY's; 0 where it states none. */
	uint32_t min_lane_bps, max_lane_bps;
	uint32_t min_hs_exit_ns;
	uint32_t max_lpx_ns;
};

struct link_config {
	const struct link_driver *driver;
	const struct bridge_driver *bridge_driver;
	uint32_t clock_hz, read_clock_hz; /* as asked; the bridge rounds down */
	unsigned int spi_mode;
	uint8_t address;
	bool ignore_nack; /* some I2C modules leave their SDA output unwired */
	bool quad_pixels;
	int pins[LINK_PIN_COUNT];
	uint32_t inverted_pins; /* mask of bridge pins behind an inverter */
	struct dsi_settings dsi;
};

struct link {
	const struct link_config *config;
	struct bridge *bridge;
	struct clock *clock;
};

struct link_costs {
	uint32_t byte_ns;         /* one byte of pixels */
	uint32_t command_ns;      /* framing one command, without its bytes */
	uint32_t command_byte_ns; /* one byte of a command; 0 if the same as byte_ns */
	uint32_t piece_ns;        /* each call of pixels() after the first */
	uint32_t lead_ns; /* what a lead of three bytes costs beyond command_ns and its bytes */
};

/* A step `do NAME`. It may wait briefly; one that a rule gives a maximum only queues. */
struct link_action {
	const char *name;
	int (*run)(struct link *link, struct error *error);
};

struct link_driver {
	const char *name; /* "spi4" */
	enum bridge_bus bus;
	unsigned int needed_abilities;
	unsigned int required_pins, optional_pins; /* masks of 1 << enum link_pin */
	/* The bus ends at a converter chip with a supply of its own, not at the panel. */
	bool has_converter;
	bool marks_reads;   /* the chip can tell a read from a command that has the same code */
	size_t state_bytes; /* of the driver's struct, which starts with struct link */
	const struct link_action *actions; /* ends with a NULL name; may be NULL */
	const char *converter_start;       /* the action that commands to the panel need; or NULL */
	const char *converter_stop; /* the action after which a converter drives nothing; or NULL */

	/* Optional. Refuses settings that cannot work, without hardware. */
	int (*check)(const struct link_config *config, struct error *error);
	struct link_costs (*costs)(const struct link_config *config);

	/* A command byte, then its parameters as data. NULL if the link carries no DCS. */
	void (*command)(struct link *link, uint8_t code, const uint8_t *parameters, size_t bytes);
	/* Command bytes only: page OLEDs take their arguments that way. NULL if none fits. */
	void (*command_bytes)(struct link *link, const uint8_t *commands, size_t bytes);
	/* Waits for the reply. On I2C it reads the status byte and ignores `code`. */
	int (*read)(struct link *link, uint8_t code, uint8_t *reply, size_t bytes,
		    struct error *error);

	/* A memory write: `lead` (the DCS command, or an OLED's position commands), then data. */
	void (*pixels_begin)(struct link *link, const uint8_t *lead, size_t lead_bytes,
			     size_t total_bytes);
	void (*pixels)(struct link *link, const uint8_t *data, size_t bytes);
	void (*pixels_end)(struct link *link);
	/* Optional. After the last window of an update; may check the converter for overflow. */
	int (*frame_end)(struct link *link, struct error *error);
};

/* NULL-terminated. */
extern const struct link_driver *const link_drivers[];
const struct link_driver *link_driver_find(const char *name);

/* Queues nothing. NULL if out of memory; release it with free(). */
struct link *link_new(const struct link_config *config, struct bridge *bridge, struct clock *clock);
bool link_can_read(const struct link_config *config);
struct spi_target link_spi_target(const struct link_config *config, uint32_t clock_hz);
/* The link's output pins, and their levels at rest: all low while the far end has no power. */
uint32_t link_output_pins(const struct link_config *config);
uint32_t link_rest_levels(const struct link_config *config, bool powered);

#endif
