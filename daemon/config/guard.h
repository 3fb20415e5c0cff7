/*
 * Holds a panel's steps against its rules. The offline proof and the live panel use the same
 * guard, with counted and with real times. It follows signals and register pages: setting a signal
 * to the level it has is no event, nor is a numbered command on a maker's page.
 */
#ifndef CONFIG_GUARD_H
#define CONFIG_GUARD_H

#include "config/events.h"

/* The latest time that a rule applied: its `from`, and the first `to` after that. */
struct rule_record {
	bool seen;
	uint64_t from_ns, to_ns;
};

enum guard_mode {
	GUARD_LIVE,
	GUARD_PROOF, /* without the waived rules */
	/*
	 * What decides whether a file loads, so it must never get stricter: no added rule or step,
	 * each step read literally, and no reset but by pin or by the loss of the logic rail.
	 */
	GUARD_LITERAL,
};

struct guard {
	const struct panel_config *config;
	enum guard_mode mode;
	bool is_in_group; /* the latest step was joined to the next */
	bool signal_on[PANEL_MAX_SIGNALS];
	uint8_t page;
	struct command latest; /* it may still be waiting for arguments */
	/* When each rule's `from` took effect; 0 if it has not. */
	uint64_t from_ns[PANEL_MAX_RULES];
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
 * A typed step can also be refused for a hazard that its driver knows; *rule is then NULL.
 * A waived rule refuses only typed steps, but its minimum holds back any step that can wait.
 * A maximum is kept by sending steps together, so its `from` must be joined_to_next.
 */
int guard_check(const struct guard *guard, const struct step *step, uint64_t now_ns,
		uint64_t *earliest_ns, const struct rule **rule, struct error *error);

/* The step was sent at `sent_ns`, and the bridge had confirmed it by `confirmed_ns`. */
void guard_note(struct guard *guard, const struct step *step, uint64_t sent_ns,
		uint64_t confirmed_ns);

/* Whether the guard, in its mode, looks at that rule. */
bool guard_follows(const struct guard *guard, const struct rule *rule);
/* Whether, in the guard's mode, the chip forgets every command without that signal. */
bool guard_is_core_rail(const struct guard *guard, size_t signal);

/* The level that the step sets, in whatever form, or -1. Ask before guard_note(). */
int guard_brightness_set_by(const struct guard *guard, const struct step *step);

/* Whether the step sends anything to the panel's chip, which is what the event "cmd" stands for. */
bool guard_step_is_traffic(const struct panel_config *config, const struct step *step);
/* Whether a rule forbids all of that now, as after a command for deep standby. */
bool guard_forbids_traffic(const struct guard *guard);

#endif
