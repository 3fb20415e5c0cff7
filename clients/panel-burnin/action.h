/*
 * What a step does after its dwell. A bad result is journalled and is no failure of these calls:
 * they fail only if the step must be taken again, as after a disturbance or the stop.
 */
#ifndef BURNIN_ACTION_H
#define BURNIN_ACTION_H

#include "clients/panel-burnin/worker.h"

int action_perform(struct worker *worker, struct error *error);

#endif
