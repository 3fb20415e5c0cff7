/* `panelctl sim NAME WORDS...`: steering the simulator. Safe on the loop's thread. */
#ifndef RACK_SIM_QUERY_H
#define RACK_SIM_QUERY_H

#include "rack/layout.h"

/* `arguments` is {"words": [...]}. */
int sim_query_run(const struct slot *slot, const json_t *arguments, json_t **reply,
		  struct error *error);

#endif
