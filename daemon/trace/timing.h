/* A power-up as it really went, held against the profile's rules. */
#ifndef TRACE_TIMING_H
#define TRACE_TIMING_H

#include "config/guard.h"

#define TIMING_MAX_EDGES 64

struct timing {
	bool has_begun, is_running, is_complete;
	uint64_t start_ns, end_ns;
	bool signal_was_on[PANEL_MAX_SIGNALS];
	struct timing_edge {
		uint64_t time_ns;
		size_t signal;
		bool on;
	} edges[TIMING_MAX_EDGES];
	size_t edge_count;
	/*
	 * The tightest time that each rule got. For a maximum, the transfer that held both steps.
	 */
	struct rule_record spans[PANEL_MAX_RULES];
};

void timing_begin(struct timing *timing, const struct guard *guard, uint64_t now_ns);
/* After guard_note() of each step. Does nothing outside a power-up. */
void timing_note(struct timing *timing, const struct guard *guard, const struct step *step,
		 uint64_t sent_ns, uint64_t confirmed_ns);
void timing_end(struct timing *timing, bool is_complete, uint64_t now_ns);

/* As doc/bench-tools.md lists it, but for `steps`. NULL if out of memory. */
json_t *timing_json(const struct timing *timing, const struct panel_config *config);

#endif
