#ifndef BURNIN_SESSION_H
#define BURNIN_SESSION_H

#include "clients/panel-burnin/run.h"
#include "clients/panel-burnin/summary.h"

/*
 * Runs every unfinished panel on from where the summary has it, and shows the progress, until all
 * have ended or a signal or the journal's failure stops them. `run` has its settings filled in.
 */
int session_run(struct run *run, const struct summary *summary, struct error *error);

#endif
