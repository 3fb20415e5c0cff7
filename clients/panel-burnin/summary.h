/* A journal folded into what `resume` and the reports need. Its size does not grow with the run. */
#ifndef BURNIN_SUMMARY_H
#define BURNIN_SUMMARY_H

#include "clients/panel-burnin/journal_line.h"
#include "clients/panel-burnin/timeline.h"

struct panel_summary {
	const json_t *facts; /* in the header */
	json_int_t step, step_ms, done_ms, lit_ms, late_ms;
	json_int_t gaps, lost_ms;
	json_int_t last_t_ms;
	bool has_begun, is_in_gap, is_finished;
	json_t *reason;     /* why it is not running, or NULL */
	json_t *gap_reason; /* of the first gap, or NULL */

	json_t *checks; /* by name: the worst result, and of those the latest */
	json_t *events;
	json_int_t events_dropped;
	json_t *luminance; /* [lit_ms, cd/m2], thinned out as it grows */
	json_int_t luminance_count, luminance_stride;
	struct timeline timeline;
};

struct summary {
	json_t *header;
	struct panel_summary *panels;
	size_t panel_count;
	struct journal_tally tally;
	json_int_t t_ms, next_rack_step;
	json_t *events; /* of the run as a whole */
	json_int_t events_dropped;
	json_t *meter; /* the last that was in use, or NULL */
	bool is_running;
	bool is_out_of_memory;
};

/* Release the summary also after a failure. */
int summary_read(FILE *stream, struct summary *summary, struct error *error);
int summary_load(const char *folder, struct summary *summary, struct error *error);
void summary_release(struct summary *summary);

/* NULL if the run has no such panel. */
struct panel_summary *summary_find(const struct summary *summary, const char *name);
bool summary_is_finished(const struct summary *summary);

#endif
