#include "config/guard.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "base/duration.h"

bool guard_step_is_traffic(const struct panel_config *config, const struct step *step)
{
	if (step->kind == STEP_BRIGHTNESS)
		return config->brightness.signal < 0;
	return step->kind != STEP_WAIT && step->kind != STEP_SET && step->kind != STEP_DO;
}

bool guard_follows(const struct guard *guard, const struct rule *rule)
{
	if (rule->unenforced)
		return false;
	/* `never` relies on every kind of reset being seen. */
	if (guard->mode == GUARD_LITERAL)
		return !rule->is_added && !rule->never;
	return guard->mode == GUARD_LIVE || !rule->is_waived;
}

bool guard_is_core_rail(const struct guard *guard, size_t signal)
{
	const struct signal *rail = &guard->config->signals[signal];

	return guard->mode == GUARD_LITERAL ? rail->feeds_logic : rail->feeds_core;
}

static struct step_walk walk_from(const struct guard *guard, const struct step *step)
{
	return (struct step_walk){
		.config = guard->config,
		.step = step,
		.page = guard->page,
		.latest = guard->latest,
		.is_literal = guard->mode == GUARD_LITERAL,
	};
}

/* Setting a signal to the level that it has is no event. */
static bool next_event(const struct guard *guard, struct step_walk *walk, struct step_event *event)
{
	return step_walk_next(walk, event) &&
	       (event->signal < 0 || guard->signal_on[event->signal] != event->on);
}

static bool signals_are_set(const struct guard *guard, const struct rule_event *set)
{
	for (size_t i = 0; i < guard->config->signal_count; i++)
		if (set->signals >> i & 1 && guard->signal_on[i] != set->on)
			return false;
	return true;
}

static bool forbids_all_traffic(const struct rule *rule)
{
	return rule->never && rule->to.kind == STEP_CMD && rule->to.code < 0;
}

void guard_init(struct guard *guard, const struct panel_config *config, const bool *signal_on,
		bool maybe_lit, uint64_t now_ns)
{
	*guard = (struct guard){ .config = config };
	memcpy(guard->signal_on, signal_on, config->signal_count * sizeof(*signal_on));
	for (size_t i = 0; i < config->rule_count; i++) {
		const struct rule *rule = &config->rules[i];

		if (rule->unenforced)
			continue;
		/* A chip that may be lit must get the commands that put it to sleep. */
		if (rule->from.kind == STEP_SET ? signals_are_set(guard, &rule->from)
						: maybe_lit && !forbids_all_traffic(rule))
			guard->from_ns[i] = MAX(now_ns, 1);
	}
}

bool guard_forbids_traffic(const struct guard *guard)
{
	for (size_t i = 0; i < guard->config->rule_count; i++) {
		const struct rule *rule = &guard->config->rules[i];

		/* An added rule must not take commands out of a sequence, so the proof waives it.
		 */
		if (guard->from_ns[i] && forbids_all_traffic(rule) &&
		    !(guard->mode == GUARD_LIVE ? rule->is_waived : rule->is_added))
			return true;
	}
	return false;
}

/* A reset, or the loss of a supply of its core, makes the chip forget every command. */
static bool wipes_chip(const struct guard *guard, const struct step_event *event)
{
	const struct panel_config *config = guard->config;
	const char *name = step_event_command_name(config, event);

	if (event->signal >= 0)
		return event->on ? config->signals[event->signal].kind == SIGNAL_RESET
				 : guard_is_core_rail(guard, (size_t)event->signal);
	/* With parameters, it may be a register on a page that the profile does not tell of. */
	return guard->mode != GUARD_LITERAL && name && strcmp(name, "software reset") == 0 &&
	       (!event->command->parameter_count || config->page_command >= 0);
}

/* What had to come before something is switched off is not needed again after a reset. */
static bool ends_with_reset(const struct guard *guard, const struct rule *rule)
{
	const struct panel_config *config = guard->config;
	const struct rule_event *to = &rule->to;

	if (rule->from.kind != STEP_CMD)
		return false;
	if (rule->never || (rule->order && to->kind != STEP_SET))
		return true;
	if (guard->mode == GUARD_LITERAL)
		return false;
	for (size_t i = 0; rule->order && to->on && i < config->signal_count; i++)
		if (to->signals >> i & 1 && config->signals[i].kind == SIGNAL_RAIL)
			return true;
	return false;
}

/* A command that the chip may not obey can make a rule stricter, but cannot fulfil it. */
static bool begins_effect(const struct guard *guard, const struct rule *rule,
			  const struct step_event *event)
{
	return step_event_is(event, &rule->from) &&
	       !(event->is_only_read && rule->order && rule->from.code >= 0) &&
	       (rule->from.kind != STEP_SET || signals_are_set(guard, &rule->from));
}

static bool ends_effect(const struct guard *guard, const struct rule *rule,
			const struct step_event *event)
{
	if (step_event_is(event, &rule->until) && (!event->is_only_read || rule->order))
		return true;
	if (rule->from.kind == STEP_SET)
		return !signals_are_set(guard, &rule->from);
	if (rule->from.kind == STEP_BRIGHTNESS && event->level >= 0)
		return guard->mode != GUARD_LITERAL;
	return ends_with_reset(guard, rule) && wipes_chip(guard, event);
}

static void record_rule(struct guard *guard, size_t index, uint64_t sent_ns)
{
	struct rule_record *record = &guard->records[index];
	uint64_t from_ns = guard->from_ns[index];

	if (guard->config->rules[index].never)
		*record = (struct rule_record){ !from_ns, sent_ns, sent_ns };
	else if (from_ns && !(record->seen && record->from_ns == from_ns))
		*record = (struct rule_record){ true, from_ns, MAX(sent_ns, from_ns) };
}

static void note_event(struct guard *guard, struct step_walk *walk, const struct step_event *event,
		       uint64_t sent_ns, uint64_t confirmed_ns)
{
	const struct panel_config *config = guard->config;

	if (event->signal >= 0)
		guard->signal_on[event->signal] = event->on;
	for (size_t i = 0; i < config->rule_count; i++) {
		const struct rule *rule = &config->rules[i];

		if (!guard_follows(guard, rule))
			continue;
		if (step_event_is(event, &rule->to))
			record_rule(guard, i, sent_ns);
		if (begins_effect(guard, rule, event))
			guard->from_ns[i] = MAX(confirmed_ns, 1);
		else if (ends_effect(guard, rule, event))
			guard->from_ns[i] = 0;
	}
	if (wipes_chip(guard, event)) {
		walk->page = 0;
		walk->latest.missing_count = 0;
	}
	guard->page = walk->page;
	guard->latest = walk->latest;
}

void guard_note(struct guard *guard, const struct step *step, uint64_t sent_ns,
		uint64_t confirmed_ns)
{
	struct step_walk walk = walk_from(guard, step);
	struct step_event event;

	while (next_event(guard, &walk, &event))
		note_event(guard, &walk, &event, sent_ns, confirmed_ns);
	guard->is_in_group = step->joined_to_next;
}

int guard_brightness_set_by(const struct guard *guard, const struct step *step)
{
	struct step_walk walk = walk_from(guard, step);
	struct step_event event;
	int level = -1;

	while (step_walk_next(&walk, &event))
		if (event.level >= 0)
			level = event.level;
	return level;
}

/* A step being tried out on a copy of the guard. */
struct trial {
	struct guard guard;
	bool is_typed;
	bool began_here[PANEL_MAX_RULES]; /* this step holds its `from`, and no `to` after that */
	uint64_t earliest_ns;
	const struct rule *rule;
	int status;
	struct error *error;
};

/* The first refusal is the one that is told. */
static void refuse(struct trial *trial, const struct rule *rule, const char *format, ...)
	PRINTF_LIKE(3);

static void refuse(struct trial *trial, const struct rule *rule, const char *format, ...)
{
	char reason[sizeof(trial->error->message)];
	va_list arguments;

	if (trial->status < 0 || (rule && rule->is_waived && !trial->is_typed))
		return;
	va_start(arguments, format);
	vsnprintf(reason, sizeof(reason), format, arguments);
	va_end(arguments);
	trial->rule = rule;
	trial->status = rule ? error_set(trial->error, PNL_ERROR_RULE, "rule %s (%s) %s",
					 rule->symbol, rule->text, reason)
			     : error_set(trial->error, PNL_ERROR_RULE, "%s", reason);
}

static void refuse_while_in_effect(struct trial *trial, const struct rule *rule)
{
	if (rule->until.text)
		refuse(trial, rule, "needs \"%s\" between \"%s\" and \"%s\"", rule->until.text,
		       rule->from.text, rule->to.text);
	else
		refuse(trial, rule, "allows no \"%s\" while \"%s\" is in effect", rule->to.text,
		       rule->from.text);
}

/* The rule's `to` is about to happen. */
static void try_rule(struct trial *trial, size_t index)
{
	const struct rule *rule = &trial->guard.config->rules[index];
	uint64_t from_ns = trial->guard.from_ns[index];

	if (rule->order && !from_ns)
		refuse(trial, rule, "needs \"%s\" before \"%s\"", rule->from.text, rule->to.text);
	if (rule->never && from_ns)
		refuse_while_in_effect(trial, rule);
	/* No wait could ever part two steps that are sent together. */
	if (!from_ns || !rule->min_ns || (rule->is_waived && trial->guard.is_in_group))
		return;
	if (trial->began_here[index]) {
		refuse(trial, rule,
		       "needs %s from \"%s\" to \"%s\", so the two must be steps of "
		       "their own",
		       duration_format(rule->min_ns).text, rule->from.text, rule->to.text);
	} else if (from_ns + rule->min_ns > trial->earliest_ns) {
		trial->earliest_ns = from_ns + rule->min_ns;
		if (trial->status == 0)
			trial->rule = rule;
	}
}

static void try_event(struct trial *trial, const struct step_event *event)
{
	const struct panel_config *config = trial->guard.config;

	for (size_t i = 0; i < config->rule_count; i++) {
		const struct rule *rule = &config->rules[i];

		if (!guard_follows(&trial->guard, rule))
			continue;
		if (step_event_is(event, &rule->to)) {
			try_rule(trial, i);
			trial->began_here[i] = false;
		}
		trial->began_here[i] |= step_event_is(event, &rule->from);
	}
	/* A profile's author knows the chip, and its sequence goes on without a pause. */
	if (event->command && event->command->hazard && !event->step->place.file)
		refuse(trial, NULL, "command %02X is unsafe by hand: %s", event->command->code,
		       event->command->hazard);
}

int guard_check(const struct guard *guard, const struct step *step, uint64_t now_ns,
		uint64_t *earliest_ns, const struct rule **rule, struct error *error)
{
	struct trial trial = {
		.guard = *guard, .is_typed = step->is_typed, .earliest_ns = now_ns, .error = error
	};
	struct step_walk walk = walk_from(guard, step);
	struct step_event event;

	while (next_event(&trial.guard, &walk, &event)) {
		try_event(&trial, &event);
		note_event(&trial.guard, &walk, &event, now_ns, now_ns);
	}
	for (size_t i = 0; i < guard->config->rule_count && !step->joined_to_next; i++) {
		const struct rule *open = &guard->config->rules[i];

		if (open->max_ns && trial.began_here[i])
			refuse(&trial, open,
			       "needs \"%s\" within %s of \"%s\", so the two must "
			       "follow each other in one sequence",
			       open->to.text, duration_format(open->max_ns).text, open->from.text);
	}
	*earliest_ns = trial.earliest_ns;
	*rule = trial.rule;
	return trial.status;
}
