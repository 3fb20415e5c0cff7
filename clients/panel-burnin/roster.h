#ifndef BURNIN_ROSTER_H
#define BURNIN_ROSTER_H

#include "clients/panel-burnin/unit.h"

/*
 * The facts of the panels that a `run` command line names, with their serial numbers, each checked
 * against the recipe. Release *roster also after a failure.
 */
int roster_gather(struct cli *cli, const struct recipe_file *file, double speed, json_t **roster,
		  struct error *error);

#endif
