/* Turning a client's request into a job, or into an answer at once. */
#ifndef RACK_REQUESTS_H
#define RACK_REQUESTS_H

#include "panel/panel.h"

struct sim_board;

/*
 * Any request but a frame, while no job runs. It works without a bridge, where it can. `board` is
 * NULL on real USB.
 */
void requests_handle(struct panel *panel, struct sim_board *board, struct request *request);
/* The query "i2c", for the worker of a touch chip that is on another channel than its panel. */
void requests_handle_for_touch(struct panel *panel, bool panel_is_on, struct request *request);

#endif
