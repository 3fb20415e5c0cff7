/*
 * Runs every sequence, after every succession of sequences that can lead to it, through the guard.
 * Only explicit waits count as time, so the result holds on a bridge of any speed.
 */
#ifndef CONFIG_PROOF_H
#define CONFIG_PROOF_H

#include "config/guard.h"

struct proof {
	/* For each rule, the shortest time that any succession gives it. */
	struct rule_margin {
		const struct sequence *sequence; /* NULL if the rule never applies */
		uint64_t least_ns;
	} rules[PANEL_MAX_RULES];
	const struct rule *broken; /* the one that it failed for, or NULL */
};

/* Fails with PNL_ERROR_RULE, naming the rule, both times, the line and the succession. */
int proof_run(const struct panel_config *config, enum guard_mode mode, struct proof *proof,
	      struct error *error);

#endif
