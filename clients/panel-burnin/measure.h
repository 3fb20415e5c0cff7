#ifndef BURNIN_MEASURE_H
#define BURNIN_MEASURE_H

#include "clients/panel-burnin/worker.h"

/* The checks that later measurements are compared with, also after a resume. */
#define CHECK_START_LUMINANCE "start_luminance_cd_m2"
#define CHECK_START_CONTRAST "start_contrast"

/* An action: shows a measurement's pictures, reads the meter, and judges by the limits. */
int measure_perform(struct worker *worker, struct error *error);

#endif
