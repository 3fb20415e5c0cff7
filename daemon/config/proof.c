#include "config/proof.h"

#include <stdio.h>
#include <string.h>

#include "base/arena.h"
#include "base/duration.h"

#define MAX_SITUATIONS 1024
#define MAX_STEPS_TRIED 1000000
/* The first power-up starts this long after anything else; "off, then on" covers a quick one. */
#define LONG_AGO_NS (UINT64_C(1000000000) * NS_PER_S)

/* Where a panel can be between two sequences. */
struct situation {
	struct situation *next;
	const struct situation *before;
	const struct sequence *reached_by;
	enum power_state state;
	uint64_t now_ns;
	struct guard guard;
};

struct search {
	const struct panel_config *config;
	struct proof *proof;
	struct arena arena;
	struct situation *first, *last;
	size_t situation_count, steps_tried;
};

static bool same_level(const struct situation *a, const struct situation *b,
		       const struct rule_event *event)
{
	for (size_t i = 0; event->text && i < PANEL_MAX_SIGNALS; i++)
		if (event->signals >> i & 1 && a->guard.signal_on[i] != b->guard.signal_on[i])
			return false;
	return true;
}

/* True if whatever could go wrong after `fresh` would also go wrong after `known`. */
static bool covers(const struct situation *known, const struct situation *fresh)
{
	const struct panel_config *config = known->guard.config;

	if (known->state != fresh->state ||
	    known->guard.latest.missing_count != fresh->guard.latest.missing_count)
		return false;
	for (size_t i = 0; i < config->rule_count; i++) {
		const struct rule *rule = &config->rules[i];
		uint64_t known_ns = known->guard.from_ns[i], fresh_ns = fresh->guard.from_ns[i];

		if (!guard_follows(&known->guard, rule))
			continue;
		if (!known_ns != !fresh_ns || !same_level(known, fresh, &rule->from) ||
		    !same_level(known, fresh, &rule->to) || !same_level(known, fresh, &rule->until))
			return false;
		if (known_ns && known->now_ns - known_ns > fresh->now_ns - fresh_ns)
			return false;
	}
	return true;
}

static int remember(struct search *search, const struct situation *fresh, struct error *error)
{
	struct situation *copy;

	for (const struct situation *known = search->first; known; known = known->next)
		if (covers(known, fresh))
			return 0;
	copy = arena_alloc(&search->arena, 1, sizeof(*copy));
	if (!copy)
		return error_no_memory(error);
	*copy = *fresh;
	copy->next = NULL;
	*(search->last ? &search->last->next : &search->first) = copy;
	search->last = copy;
	search->situation_count++;
	return 0;
}

/* "on, then off, then on" */
static void describe_succession(const struct situation *situation, char *text, size_t text_bytes)
{
	size_t used;

	if (situation->before->reached_by)
		describe_succession(situation->before, text, text_bytes);
	used = strlen(text);
	snprintf(text + used, text_bytes - used, "%s\"%s\"", used ? ", then " : "",
		 situation->reached_by->name);
}

static int check_step(const struct situation *situation, const struct step *step,
		      struct proof *proof, struct error *error)
{
	const struct panel_config *config = situation->guard.config;
	char succession[160] = "", text[48];
	const struct rule *rule;
	uint64_t earliest_ns;
	int ret =
		guard_check(&situation->guard, step, situation->now_ns, &earliest_ns, &rule, error);

	if (!rule)
		return 0;
	proof->broken = rule;
	describe_succession(situation, succession, sizeof(succession));
	step_format(config, step, text, sizeof(text));
	if (step->is_added)
		error_format(
			error, PNL_ERROR_RULE,
			"in %s: \"%s\" is added to stop the converter, and breaks rule %s (%s) "
			"there; write that step where the rule allows it",
			succession, text, rule->symbol, rule->text);
	else if (ret < 0)
		error_format(error, ret, "in %s: %s; add or move a step", succession,
			     error->message);
	else
		error_format(
			error, PNL_ERROR_RULE,
			"in %s: rule %s (%s) needs at least %s from \"%s\" to \"%s\", but gets "
			"%s; wait %s longer",
			succession, rule->symbol, rule->text, duration_format(rule->min_ns).text,
			rule->from.text, text,
			duration_format(rule->min_ns - (earliest_ns - situation->now_ns)).text,
			duration_format(earliest_ns - situation->now_ns).text);
	error_format(error, PNL_ERROR_RULE, "panel \"%s\": %s (the rule is at %s:%d)", config->name,
		     error->message, rule->place.file, rule->place.line);
	return error_at(error, step->place);
}

static void collect_margins(struct search *search, struct situation *situation)
{
	for (size_t i = 0; i < search->config->rule_count; i++) {
		struct rule_record *record = &situation->guard.records[i];
		struct rule_margin *margin = &search->proof->rules[i];
		uint64_t taken_ns = record->to_ns - record->from_ns;

		if (record->seen && taken_ns < LONG_AGO_NS &&
		    (!margin->sequence || taken_ns < margin->least_ns))
			*margin = (struct rule_margin){ situation->reached_by, taken_ns };
		record->seen = false;
	}
}

/* In deep standby nothing is sent to the chip until it has been reset or has lost its supply. */
static bool is_withheld(const struct situation *situation, const struct step *step, bool *is_deaf)
{
	const struct panel_config *config = situation->guard.config;

	if (step->kind == STEP_SET)
		*is_deaf &= config->signals[step->signal].kind != SIGNAL_RESET &&
			    !guard_is_core_rail(&situation->guard, step->signal);
	return guard_step_is_traffic(config, step) &&
	       (*is_deaf ||
		(situation->state == POWER_OFF && guard_forbids_traffic(&situation->guard)));
}

static int try_at_level(struct search *search, const struct situation *start,
			const struct sequence *sequence, int present_level, struct error *error)
{
	struct situation situation = *start;
	bool is_deaf = start->state == POWER_STANDBY;

	situation.before = start;
	situation.reached_by = sequence;
	situation.state = sequence->to_state;
	/* The daemon returns to the standard register page before each sequence. */
	situation.guard.page = 0;
	for (size_t i = 0; i < sequence->step_count; i++) {
		struct step step = sequence->steps[i];

		if (step.kind == STEP_BRIGHTNESS && step.level < 0)
			step.level = present_level;
		if (is_withheld(&situation, &step, &is_deaf))
			continue;
		if (check_step(&situation, &step, search->proof, error) < 0)
			return error->code;
		guard_note(&situation.guard, &step, situation.now_ns, situation.now_ns);
		collect_margins(search, &situation);
		situation.now_ns += step.wait_ns;
	}
	return remember(search, &situation, error);
}

static bool sends_present_level(const struct sequence *sequence)
{
	for (size_t i = 0; i < sequence->step_count; i++)
		if (sequence->steps[i].kind == STEP_BRIGHTNESS && sequence->steps[i].level < 0)
			return true;
	return false;
}

static int try_sequence(struct search *search, const struct situation *start,
			const struct sequence *sequence, struct error *error)
{
	int ret;

	search->steps_tried += sequence->step_count;
	if (search->steps_tried > MAX_STEPS_TRIED || search->situation_count > MAX_SITUATIONS) {
		error_format(
			error, PNL_ERROR_LIMIT,
			"panel \"%s\": its sequences can follow each other in too many ways to "
			"prove; use fewer sequences or rules",
			search->config->name);
		return error_at(error, sequence->place);
	}
	ret = try_at_level(search, start, sequence, (int)search->config->brightness.max, error);
	/* A client may have set any level before, and 0 is another event than the rest. */
	if (ret == 0 && start->guard.mode != GUARD_LITERAL && sends_present_level(sequence))
		ret = try_at_level(search, start, sequence, 0, error);
	return ret;
}

/* Switching off a panel that is off sends nothing. */
static bool may_follow(const struct situation *situation, const struct sequence *sequence)
{
	return (sequence->from_states & 1u << situation->state) &&
	       !(situation->state == POWER_OFF && strcmp(sequence->name, "off") == 0);
}

int proof_run(const struct panel_config *config, enum guard_mode mode, struct proof *proof,
	      struct error *error)
{
	struct search search = { .config = config, .proof = proof };
	struct situation start = { .state = POWER_OFF, .now_ns = LONG_AGO_NS + 1 };
	bool signal_on[PANEL_MAX_SIGNALS] = { false };
	int ret;

	/* An unpowered panel is held in reset. */
	for (size_t i = 0; i < config->signal_count; i++)
		signal_on[i] = config->signals[i].kind == SIGNAL_RESET;
	*proof = (struct proof){ 0 };
	guard_init(&start.guard, config, signal_on, false, 1);
	start.guard.mode = mode;
	ret = remember(&search, &start, error);
	for (const struct situation *at = search.first; at && ret == 0; at = at->next)
		for (size_t i = 0; i < config->sequence_count && ret == 0; i++)
			if (may_follow(at, &config->sequences[i]))
				ret = try_sequence(&search, at, &config->sequences[i], error);
	arena_free(&search.arena);
	return ret;
}
