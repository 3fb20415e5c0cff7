#ifndef BURNIN_INSPECTION_H
#define BURNIN_INSPECTION_H

#include "clients/panel-burnin/worker.h"

/* An action: asks the operator about the picture, one panel at a time, on standard input. */
int inspection_perform(struct worker *worker, struct error *error);

#endif
