/* A bridge on a simulated board, with a probe on its bus that records what arrives. */
#ifndef TESTS_BRIDGE_JIG_H
#define TESTS_BRIDGE_JIG_H

#include "bridge/bridge.h"
#include "sim/part.h"
#include "tests/support/test.h"

#define JIG_ADDRESS 0x3C
#define JIG_MAX_BYTES ((size_t)300000)

/* Pin names; NULL where nothing is wired. */
struct jig_wiring {
	const char *chip;
	const char *link; /* "spi4", "qspi" or "i2c" */
	const char *cs, *dc, *miso, *te, *rail, *d2, *d3;
};

struct probe {
	struct sim_part part;
	int cs_wire, dc_wire, d2_wire, d3_wire;
	bool is_quad;
	/* TE is high for `te_pulse_ns` of each period. */
	uint64_t te_period_ns, te_pulse_ns;

	uint8_t bytes[JIG_MAX_BYTES];
	uint8_t dc_levels[JIG_MAX_BYTES];
	size_t bit_count, read_count;
	uint32_t fastest_hz;
	unsigned int mode;
	uint64_t first_shift_ns;
	char conditions[64]; /* I2C: W or R for a start that it acknowledged, P for a stop */
};

struct jig {
	struct virtual_clock time;
	struct sim_board *board;
	struct probe *probe;
	const struct bridge_driver *driver;
	struct bridge *bridge;
	struct spi_target target;
	struct error error;
};

/* What the probe sends as the `index`th byte: of the selection on SPI, of all reads on I2C. */
uint8_t probe_reply(size_t index);
void probe_forget(struct probe *probe);

/* Builds the board only. */
void jig_build(struct jig *jig, const struct jig_wiring *wiring);
/* Closes the bridge, if open, and opens it. */
int jig_open(struct jig *jig);
/* Both, then takes the probe's select high and starts the counters. */
void jig_start(struct jig *jig, const struct jig_wiring *wiring);
/* Asserts that the board saw no violation. */
void jig_finish(struct jig *jig);
void jig_free(struct jig *jig);

int jig_pin(const struct jig *jig, const char *name);
uint32_t jig_bit(const struct jig *jig, const char *name);
/* Words for the simulator, such as "stall after 3". */
void jig_command(struct jig *jig, const char *format, ...) PRINTF_LIKE(2);
/* "level", "driven" or "edges" of a pin. */
long jig_pin_fact(struct jig *jig, const char *pin, const char *fact);
void jig_sync(struct jig *jig);
/* JIG_MAX_BYTES of noise, always the same. */
const uint8_t *jig_noise(void);

#endif
