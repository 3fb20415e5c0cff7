/*
 * One part on a simulated board, worked pin by pin with no driver or USB in between.
 *
 * A script is steps with ';' between them:
 *   vci=1          a wire                  120ms, 5us     a wait
 *   2A 00 16       a command on the link   @500000        the clock, in Hz
 *   B7:0340        a converter register    #44 00 00      raw bytes under one chip select
 *   !touch 1 2     a part command
 */
#ifndef TESTS_SIM_PANELS_JIG_H
#define TESTS_SIM_PANELS_JIG_H

#include "sim/board.h"
#include "tests/support/test.h"

struct jig {
	struct virtual_clock clock;
	struct sim_board *board;
	struct sim_part *part;
	const char *link;
	uint8_t address;
	uint32_t clock_hz;
	json_t *report;
	uint8_t *glass;
	int width, height;
};

/* A part, what brings it into a sound state, and then one mistake. */
struct jig_mistake {
	const char *name;
	const struct sim_part_spec *spec;
	const char *sound, *wrong;
	const char *kind, *text;
};

#define JIG_RAIL(name, pin)                      \
	{                                        \
		name, pin, .role = SIM_WIRE_RAIL \
	}
#define JIG_WIRE(name, pin)                       \
	{                                         \
		name, pin, .role = SIM_WIRE_OTHER \
	}
#define JIG_SPI_WIRES JIG_WIRE("miso", "AD2"), JIG_WIRE("cs", "AD3"), JIG_WIRE("dc", "AD4")

/* Counts the spec's wires itself. Every output starts low. */
void jig_open(struct jig *jig, const struct sim_part_spec *spec);
/* Fails the test if there was a violation. */
void jig_close(struct jig *jig);
/* Fails the test unless there were violations, all of `kind` and the first with `text`. */
void jig_close_expecting(struct jig *jig, const char *kind, const char *text);
/* What attaching the part gives, for specs that must be refused. */
int jig_try(const struct sim_part_spec *spec, struct error *error);

void jig_run(struct jig *jig, const char *script);
int jig_part_command(struct jig *jig, const char *line, struct error *error);
void jig_set(struct jig *jig, const char *signal, bool level);
void jig_shift(struct jig *jig, const uint8_t *mosi, uint8_t *miso, size_t bits);
/* One command with its parameters or pixels, framed for the link. */
void jig_send(struct jig *jig, const uint8_t *bytes, size_t count);
/* Clocks out `bits` after the hex bytes of `request`, with D/C low and then high. */
uint32_t jig_spi_read(struct jig *jig, const char *request, unsigned int bits);
/* Writes the hex bytes, if any, then reads. Returns whether the address was acknowledged. */
bool jig_i2c(struct jig *jig, const char *request, uint8_t *reply, size_t count);
int jig_output(struct jig *jig, const char *signal, uint64_t *change_in_ns);

/* Takes a new picture of the glass, for jig_pixel(). */
void jig_look(struct jig *jig);
uint32_t jig_pixel(const struct jig *jig, int x, int y);
/* A field of a new report; it lives until the next one. */
json_t *jig_field(struct jig *jig, const char *key);

int jig_run_mistakes(const struct jig_mistake *mistakes, size_t count);

#endif
