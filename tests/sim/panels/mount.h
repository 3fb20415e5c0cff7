/*
 * One part on a simulated board, worked pin by pin with no driver or USB in between.
 *
 * A script is steps with ';' between them:
 *   vci=1          a wire                  120ms, 5us     a wait
 *   2A 00 16       a command on the link   @500000        the clock, in Hz
 *   B7:0340        a converter register    #44 00 00      raw bytes under one chip select
 *   !touch 1 2     a part command
 */
#ifndef TESTS_SIM_PANELS_MOUNT_H
#define TESTS_SIM_PANELS_MOUNT_H

#include "sim/board.h"
#include "tests/support/test.h"

struct mount {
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
struct mount_mistake {
	const char *name;
	const struct sim_part_spec *spec;
	const char *sound, *wrong;
	const char *kind, *text;
};

#define MOUNT_RAIL(name, pin)                    \
	{                                        \
		name, pin, .role = SIM_WIRE_RAIL \
	}
#define MOUNT_WIRE(name, pin)                     \
	{                                         \
		name, pin, .role = SIM_WIRE_OTHER \
	}
#define MOUNT_SPI_WIRES MOUNT_WIRE("miso", "AD2"), MOUNT_WIRE("cs", "AD3"), MOUNT_WIRE("dc", "AD4")

/* Counts the spec's wires itself. Every output starts low. */
void mount_open(struct mount *mount, const struct sim_part_spec *spec);
/* Fails the test if there was a violation. */
void mount_close(struct mount *mount);
/* Fails the test unless there were violations, all of `kind` and the first with `text`. */
void mount_close_expecting(struct mount *mount, const char *kind, const char *text);
/* What attaching the part gives, for specs that must be refused. */
int mount_try(const struct sim_part_spec *spec, struct error *error);

void mount_run(struct mount *mount, const char *script);
int mount_part_command(struct mount *mount, const char *line, struct error *error);
void mount_set(struct mount *mount, const char *signal, bool level);
void mount_shift(struct mount *mount, const uint8_t *mosi, uint8_t *miso, size_t bits);
/* One command with its parameters or pixels, framed for the link. */
void mount_send(struct mount *mount, const uint8_t *bytes, size_t count);
/* Clocks out `bits` after the hex bytes of `request`, with D/C low and then high. */
uint32_t mount_spi_read(struct mount *mount, const char *request, unsigned int bits);
/* Writes the hex bytes, if any, then reads. Returns whether the address was acknowledged. */
bool mount_i2c(struct mount *mount, const char *request, uint8_t *reply, size_t count);
int mount_output(struct mount *mount, const char *signal, uint64_t *change_in_ns);

/* Takes a new picture of the glass, for mount_pixel(). */
void mount_look(struct mount *mount);
uint32_t mount_pixel(const struct mount *mount, int x, int y);
/* A field of a new report; it lives until the next one. */
json_t *mount_field(struct mount *mount, const char *key);

int mount_run_mistakes(const struct mount_mistake *mistakes, size_t count);

#endif
