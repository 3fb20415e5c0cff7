/* `panelctl sim NAME WORDS...`: steering the simulator. Safe on the loop's thread. */
#ifndef RACK_SIM_QUERY_H
#define RACK_SIM_QUERY_H

#include "panel/touch_reader.h"

/* `arguments` is {"words": [...]}. `touch` may be NULL. */
int sim_query_run(const struct panel *panel, const struct touch_reader *touch,
		  const json_t *arguments, json_t **reply, struct error *error);

#endif
