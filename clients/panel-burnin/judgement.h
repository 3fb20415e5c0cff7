/* From summaries to verdicts, as the JSON of report.json. The other reports are drawn from that. */
#ifndef BURNIN_JUDGEMENT_H
#define BURNIN_JUDGEMENT_H

#include "clients/panel-burnin/summary.h"

/* With no runs yet; NULL if out of memory. */
json_t *judgement_new(void);
/* Adds a run and its panels, and brings the overall verdict up to date. */
int judgement_add(json_t *report, const struct summary *summary, const char *folder,
		  struct error *error);

#endif
