/* What outside commands are told. doc/recipes.md lists the variables. */
#ifndef BURNIN_ENVIRONMENT_H
#define BURNIN_ENVIRONMENT_H

#include "clients/panel-burnin/outside.h"
#include "clients/panel-burnin/worker.h"

/* These give NULL if out of memory. environment_with() takes over its argument. */
json_t *environment_of_rack(const struct worker *worker);
json_t *environment_of_panel(const struct worker *worker);
json_t *environment_with(json_t *environment, const char *name, uint64_t number);

/* Runs a command in the run's folder. Takes over `environment`. */
int environment_run(const struct run *run, json_t *environment, const char *const *words,
		    uint64_t timeout_ns, struct outside_output *output, struct error *error);

#endif
