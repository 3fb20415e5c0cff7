/*
 * Holds a panel's steps against its rules. The offline proof and the live panel use the same
 * guard, with counted and with real times. It follows signals and register pages: setting a signal
 * to the level it has is no event, nor is a numbered command on a maker's page.
 */
#ifndef CONFIG_GUARD_H
#define CONFIG_GUARD_H

#include "config/site.h"

/* The latest time that a rule applied. */
struct rule_record {
	bool seen;
	uint64_t from_ns, to_ns;
};

struct guard {
	const struct panel_config *config;
	bool signal_on[PANEL_MAX_SIGNALS];
	uint8_t page;
	uint64_t
		from_ns[PANEL_MAX_RULES]; /* when each rule's `from` took effect; 0 if it has not */
	struct rule_record records[PANEL_MAX_RULES];
};

/*
 * Starts with the given signal levels, taking the worst case for what is unknown: each signal
 * reached its level just now, and with `maybe_lit` every command was sent just now as well.
 */
void guard_init(struct guard *guard, const struct panel_config *config, const bool *signal_on,
		bool maybe_lit, uint64_t now_ns);

/*
 * When the step may go, at `now_ns` or later; *rule names what holds it back, or is NULL.
 * Returns PNL_ERROR_RULE if no wait can make it legal; *earliest_ns is set even then.
 */
int guard_check(const struct guard *guard, const struct step *step, uint64_t now_ns,
		uint64_t *earliest_ns, const struct rule **rule, struct error *error);

/* The step was sent at `sent_ns`, and the bridge had confirmed it by `confirmed_ns`. */
void guard_note(struct guard *guard, const struct step *step, uint64_t sent_ns,
		uint64_t confirmed_ns);

#endif
