/* Tells the simulator how a site is wired. */
#ifndef RACK_SIMULATE_H
#define RACK_SIMULATE_H

#include "config/site.h"
#include "sim/sim.h"

/* A touch chip's part is named after its panel, with this ending. */
#define SIMULATE_TOUCH_SUFFIX "/touch"
#define SIMULATE_PART_NAME_BYTES (NAME_MAX_BYTES + sizeof(SIMULATE_TOUCH_SUFFIX))

/* An empty board for the bridge. */
int simulate_bridge(const struct site_bridge *bridge, struct clock *clock, struct sim_board **board,
		    struct error *error);
int simulate_panel(struct sim_board *board, const struct panel_config *config, struct error *error);
int simulate_touch(struct sim_board *board, const struct panel_config *config, struct error *error);
void simulate_remove_touch(struct sim_board *board, const struct panel_config *config);
/* Returns `name`. */
const char *simulate_touch_name(const struct panel_config *config,
				char name[SIMULATE_PART_NAME_BYTES]);

#endif
