#include "config/guard.h"

#include <string.h>

#include "base/duration.h"

/* The signal that the step sets, with *on its level; -1 if none. */
static int signal_of(const struct panel_config *config, const struct step *step, bool *on)
{
	*on = step->kind == STEP_SET ? step->on : step->level != 0;
	if (step->kind == STEP_SET)
		return (int)step->signal;
	return step->kind == STEP_BRIGHTNESS ? config->brightness.signal : -1;
}

bool guard_step_is_traffic(const struct panel_config *config, const struct step *step)
{
	if (step->kind == STEP_BRIGHTNESS)
		return config->brightness.signal < 0;
	return step->kind != STEP_WAIT && step->kind != STEP_SET && step->kind != STEP_DO;
}

static bool is_command(const struct panel_config *config, const struct step *step,
		       const struct rule_event *event)
{
	if (!guard_step_is_traffic(config, step) || event->code < 0)
		return guard_step_is_traffic(config, step);
	if (step->kind == STEP_BRIGHTNESS)
		return event->code == config->brightness.command && event->parameter < 0;
	if (!step->byte_count || step->bytes[0] != event->code)
		return false;
	return event->parameter < 0 || (step->kind == STEP_CMD && step->byte_count > 1 &&
					step->bytes[1] == event->parameter);
}

bool guard_step_is_event(const struct panel_config *config, const struct step *step,
			 const struct rule_event *event)
{
	bool on;

	if (!event->text)
		return false;
	switch (event->kind) {
	case STEP_SET:
		return signal_of(config, step, &on) == (int)event->signal && on == event->on;
	case STEP_CMD:
		return is_command(config, step, event);
	case STEP_DO:
		return step->kind == STEP_DO && strcmp(step->action, event->action) == 0;
	case STEP_BRIGHTNESS:
		return step->kind == STEP_BRIGHTNESS && (step->level != 0) == event->on;
	default:
		return step->kind == event->kind;
	}
}

static bool happens(const struct guard *guard, const struct step *step,
		    const struct rule_event *event)
{
	if (!guard_step_is_event(guard->config, step, event))
		return false;
	if (event->kind == STEP_SET)
		return guard->signal_on[event->signal] != event->on;
	return event->kind != STEP_CMD || event->code < 0 || guard->page == 0 ||
	       event->code == guard->config->page_command;
}

void guard_init(struct guard *guard, const struct panel_config *config, const bool *signal_on,
		bool maybe_lit, uint64_t now_ns)
{
	*guard = (struct guard){ .config = config };
	memcpy(guard->signal_on, signal_on, config->signal_count * sizeof(*signal_on));
	for (size_t i = 0; i < config->rule_count; i++) {
		const struct rule_event *from = &config->rules[i].from;

		if (!config->rules[i].unenforced &&
		    (from->kind == STEP_SET ? signal_on[from->signal] == from->on : maybe_lit))
			guard->from_ns[i] = MAX(now_ns, 1);
	}
}

static int check_without_time(const struct guard *guard, size_t index, const struct step *step,
			      struct error *error)
{
	const struct rule *rule = &guard->config->rules[index];

	if (rule->order && !guard->from_ns[index] && happens(guard, step, &rule->to))
		return error_set(error, PNL_ERROR_RULE, "rule %s (%s) needs \"%s\" before \"%s\"",
				 rule->symbol, rule->text, rule->from.text, rule->to.text);
	if (rule->max_ns && !step->joined_to_next && happens(guard, step, &rule->from))
		return error_set(error, PNL_ERROR_RULE,
				 "rule %s (%s) needs \"%s\" within %s of \"%s\", so the two must "
				 "follow each other in one sequence",
				 rule->symbol, rule->text, rule->to.text,
				 duration_format(rule->max_ns).text, rule->from.text);
	return 0;
}

int guard_check(const struct guard *guard, const struct step *step, uint64_t now_ns,
		uint64_t *earliest_ns, const struct rule **rule, struct error *error)
{
	int ret = 0;

	*earliest_ns = now_ns;
	*rule = NULL;
	for (size_t i = 0; i < guard->config->rule_count; i++) {
		const struct rule *candidate = &guard->config->rules[i];
		uint64_t due_ns = guard->from_ns[i] + candidate->min_ns;

		if (candidate->unenforced)
			continue;
		if (ret == 0 && (ret = check_without_time(guard, i, step, error)) < 0)
			*rule = candidate;
		if (!guard->from_ns[i] || !candidate->min_ns || due_ns <= *earliest_ns ||
		    !happens(guard, step, &candidate->to))
			continue;
		*earliest_ns = due_ns;
		if (ret == 0)
			*rule = candidate;
	}
	return ret;
}

/* A reset, or the loss of its logic supply, makes the chip forget every command. */
static bool wipes_chip(const struct guard *guard, int signal, bool on)
{
	const struct signal *changed = signal < 0 ? NULL : &guard->config->signals[signal];

	if (!changed || changed->pin == PIN_NONE || guard->signal_on[signal] == on)
		return false;
	return on ? changed->kind == SIGNAL_RESET : changed->feeds_logic;
}

static bool ends_effect(const struct guard *guard, const struct rule *rule, const struct step *step)
{
	bool on;
	int signal = signal_of(guard->config, step, &on);

	if (happens(guard, step, &rule->until))
		return true;
	if (rule->from.kind == STEP_SET)
		return signal == (int)rule->from.signal && on != rule->from.on;
	return rule->order && rule->from.kind == STEP_CMD && rule->to.kind != STEP_SET &&
	       wipes_chip(guard, signal, on);
}

void guard_note(struct guard *guard, const struct step *step, uint64_t sent_ns,
		uint64_t confirmed_ns)
{
	const struct panel_config *config = guard->config;
	bool on;
	int signal = signal_of(config, step, &on);

	for (size_t i = 0; i < config->rule_count; i++) {
		const struct rule *rule = &config->rules[i];
		struct rule_record *record = &guard->records[i];
		uint64_t from_ns = guard->from_ns[i];

		if (rule->unenforced)
			continue;
		if (from_ns && !(record->seen && record->from_ns == from_ns) &&
		    happens(guard, step, &rule->to))
			*record = (struct rule_record){ true, from_ns, MAX(sent_ns, from_ns) };
		if (happens(guard, step, &rule->from))
			guard->from_ns[i] = MAX(confirmed_ns, 1);
		else if (ends_effect(guard, rule, step))
			guard->from_ns[i] = 0;
	}
	if (step->kind == STEP_CMD && step->byte_count > 1 &&
	    step->bytes[0] == config->page_command)
		guard->page = step->bytes[1];
	if (wipes_chip(guard, signal, on))
		guard->page = 0;
	if (signal >= 0)
		guard->signal_on[signal] = on;
}

int guard_brightness_set_by(const struct guard *guard, const struct step *step)
{
	const struct panel_config *config = guard->config;
	struct command command = guard->latest;
	uint8_t page = guard->page;
	bool on;
	int level = -1, signal = signal_of(config, step, &on);

	if (signal >= 0)
		return signal == config->brightness.signal ? on : -1;
	for (size_t offset = 0; step_next_command(config, step, &offset, &command);) {
		page = page_after(config, &command, page);
		if (page == 0 && brightness_set_by(config, &command) >= 0)
			level = brightness_set_by(config, &command);
	}
	return level;
}
