/* The simulated bridges and parts that usb-sim offers. */
#ifndef TESTS_USB_SIM_BENCH_H
#define TESTS_USB_SIM_BENCH_H

#include "tests/usb-sim/gadget.h"

struct bench {
	struct gadget_bus bus;
	GPtrArray *gadgets;
	GHashTable *boards; /* by the name of a part or a bridge */
};

void bench_init(struct bench *bench);
void bench_finish(struct bench *bench);

int bench_add_site(struct bench *bench, const char *path, struct error *error);
/* A bridge named after its chip; with `flash_cs`, a part "flash" is selected by that pin. */
int bench_add_chip(struct bench *bench, const char *chip, const char *flash_cs,
		   struct error *error);
/* Brings the testbed up to date: once everything is added, and after each command. */
void bench_update(struct bench *bench);

/* words[0] names a part or a bridge. Beside the board's commands, "glass FILE" writes a PPM. */
int bench_command(struct bench *bench, const char *const *words, size_t word_count, json_t **reply,
		  struct error *error);
size_t bench_violations(struct bench *bench);

#endif
