/* Turning a client's request into a job, or into an answer at once. */
#ifndef RACK_REQUESTS_H
#define RACK_REQUESTS_H

#include "panel/state.h"

/* Any request but a frame, while no job runs. Works without a bridge, where it can. */
void control_handle(struct panel *panel, struct request *request);
/* Fails with the state the panel is in, and the way out of it. */
int control_wrong_state(const struct panel *panel, struct error *error);
/* Refuses pixels while a maker's register page is selected. */
int control_check_page(const struct panel *panel, struct error *error);

#endif
