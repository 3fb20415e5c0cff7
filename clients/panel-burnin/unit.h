/* A panel under test, as the journal's first record describes it. */
#ifndef BURNIN_UNIT_H
#define BURNIN_UNIT_H

#include "clients/common/cli.h"
#include "clients/panel-burnin/run_folder.h"

/* Each has a connection, and the daemon allows a process 256. */
#define RUN_MAX_PANELS 250

/* Borrows from the facts. */
struct unit {
	const char *name, *serial, *profile;
	struct glass glass;
	bool is_simulated;
	unsigned int first_brightness, brightness_max;
	const json_t *sequences, *limits;
};

void unit_from_facts(const json_t *facts, struct unit *unit);
bool unit_has_sequence(const struct unit *unit, const char *name);
/* The panel's own level. Until a recipe sets one, it is that at which the run found the panel. */
unsigned int unit_brightness(const struct unit *unit, struct level level);

/* Fails, naming the step, if the panel cannot do what the recipe asks. */
int unit_check(const struct unit *unit, const struct recipe_file *file, struct error *error);

#endif
