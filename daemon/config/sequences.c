/* A profile's sequences, flattened for one panel. */
#include <string.h>

#include "base/duration.h"
#include "base/hint.h"
#include "config/events.h"
#include "config/load.h"
#include "config/step_text.h"

#define MAX_SEQUENCES 64
#define MAX_RUN_DEPTH 8
/* These two count every step that is read, so that `run` cannot multiply the work. */
#define SEQUENCE_MAX_STEPS 4096
#define SITE_MAX_STEPS 262144
#define ANY_STATE (1u << POWER_OFF | 1u << POWER_ON | 1u << POWER_ASLEEP | 1u << POWER_STANDBY)

static const char *const state_words[] = {
	[POWER_OFF] = "off",
	[POWER_ON] = "on",
	[POWER_ASLEEP] = "asleep",
	[POWER_STANDBY] = "standby",
	NULL,
};

struct expansion {
	struct reader *reader;
	const struct panel_config *panel;
	struct step *steps; /* NULL while they are only counted */
	size_t step_count, read_count;
	int depth;
};

const char *power_state_word(enum power_state state)
{
	return state_words[state];
}

static void expand(struct expansion *expansion, const struct setting *definition);

static void expand_run(struct expansion *expansion, const struct setting *item,
		       const struct step_words *words)
{
	const struct setting *all = setting_find(expansion->panel->profile, "sequences");
	const char *name = words->count == 2 ? words->words[1] : NULL;
	struct hint hint;

	if (!name) {
		reader_fail(expansion->reader, item, "\"run\" takes one name, like: run init");
	} else if (!setting_find(all, name)) {
		hint_init(&hint, name);
		for (size_t i = 0; i < all->count; i++)
			hint_add(&hint, all->items[i]->key);
		reader_fail(expansion->reader, item, "there is no sequence \"%.64s\" to run; %s",
			    name, hint_text(&hint));
	} else if (expansion->depth == MAX_RUN_DEPTH) {
		reader_fail(expansion->reader, item,
			    "\"run %s\" lies more than %d runs deep; does the sequence run itself?",
			    name, MAX_RUN_DEPTH);
	} else {
		expansion->depth++;
		expand(expansion, setting_find(all, name));
		expansion->depth--;
	}
}

static int add_step(struct expansion *expansion, const struct setting *item,
		    const struct step_words *words, struct error *error)
{
	struct step step;
	int ret = step_from_words(expansion->panel, words, &step, error);

	/* A hard-wired backlight is like a hard-wired rail: there is nothing to do. */
	if (ret == PNL_ERROR_UNSUPPORTED && step.kind == STEP_BRIGHTNESS)
		return 0;
	if (ret < 0)
		return ret;
	step.place = item->place;
	if (expansion->steps)
		expansion->steps[expansion->step_count] = step;
	expansion->step_count++;
	return 0;
}

static void expand_item(struct expansion *expansion, const struct setting *item)
{
	const char *text = read_text(expansion->reader, item, NULL);
	struct step_words words;
	struct error cause;
	int ret;

	if (!text)
		return;
	if (++expansion->read_count > SEQUENCE_MAX_STEPS)
		ret = error_set(&cause, PNL_ERROR_LIMIT,
				"a sequence may have at most %d steps, with those it runs",
				SEQUENCE_MAX_STEPS);
	else
		ret = step_split(expansion->panel, text, &words, &cause);
	if (ret == 0 && words.applies && strcasecmp(words.words[0], "run") == 0)
		expand_run(expansion, item, &words);
	else if (ret == 0 && words.applies)
		ret = add_step(expansion, item, &words, &cause);
	if (ret < 0) {
		error_prefix(&cause, "step \"%.40s%s\"", text, strlen(text) > 40 ? "..." : "");
		reader_adopt(expansion->reader, item, &cause);
	}
}

static void expand(struct expansion *expansion, const struct setting *definition)
{
	const struct setting *list =
		definition->kind == SETTING_GROUP ? setting_find(definition, "steps") : definition;

	for (size_t i = 0; i < setting_count(list) && !expansion->reader->status; i++)
		expand_item(expansion, setting_item(list, i));
}

/*
 * A converter has a supply of its own, and would go on driving a panel that is off. So a way to
 * off that leaves out its stop gets one, before the logic supply goes. `steps` has room for it.
 */
static void add_converter_stop(const struct panel_config *panel, struct sequence *sequence)
{
	const char *action = panel_config_converter_stop(panel);
	struct step *steps = sequence->steps;
	size_t at = sequence->step_count;

	if (!action || sequence->to_state != POWER_OFF)
		return;
	for (size_t i = sequence->step_count; i-- > 0;) {
		if (step_stops_converter(panel, &steps[i]))
			return;
		if (steps[i].kind == STEP_SET && !steps[i].on &&
		    panel->signals[steps[i].signal].feeds_logic &&
		    panel->signals[steps[i].signal].pin != PIN_NONE)
			at = i;
	}
	/* It takes time, which steps under a maximum do not have. */
	while (at > 0 && steps[at - 1].joined_to_next)
		at++;
	memmove(steps + at + 1, steps + at, (sequence->step_count++ - at) * sizeof(*steps));
	steps[at] = (struct step){
		.kind = STEP_DO, .place = sequence->place, .action = action, .is_added = true
	};
}

static void read_steps(struct loader *loader, const struct panel_config *panel,
		       const struct setting *definition, struct sequence *sequence)
{
	struct expansion counted = { .reader = &loader->reader, .panel = panel }, filled = counted;

	expand(&counted, definition);
	loader->step_count += counted.read_count;
	if (loader->step_count > SITE_MAX_STEPS)
		reader_fail(&loader->reader, panel->entry,
			    "the panels have more than %d steps between them, which is the limit; "
			    "share them among several daemons",
			    SITE_MAX_STEPS);
	filled.steps = reader_alloc(&loader->reader, counted.step_count + 1, sizeof(*filled.steps));
	expand(&filled, definition);
	sequence->steps = filled.steps;
	sequence->step_count = filled.step_count;
}

static unsigned int read_from_states(struct reader *reader, const struct setting *list)
{
	unsigned int states = 0;

	for (size_t i = 0; i < setting_count(list); i++) {
		int state = read_choice(reader, setting_item(list, i),
					WORDS("off", "on", "asleep", "standby", "any"), 0);

		states |= state_words[state] ? 1u << state : ANY_STATE;
	}
	return states;
}

static void read_states(struct reader *reader, const struct setting *definition,
			struct sequence *sequence)
{
	static const struct {
		unsigned int from_states;
		enum power_state to_state;
	} defaults[] = {
		{ 1u << POWER_ON, POWER_ON },     { 1u << POWER_OFF, POWER_ON },
		{ ANY_STATE, POWER_OFF },         { 1u << POWER_ON, POWER_ASLEEP },
		{ 1u << POWER_ASLEEP, POWER_ON },
	};
	int standard = word_index(sequence->name, WORDS("on", "off", "sleep", "wake")) + 1;
	const struct setting *from = setting_find(definition, "from");
	bool is_switch = word_index(sequence->name, WORDS("on", "off")) >= 0;

	sequence->from_states =
		from ? read_from_states(reader, from) : defaults[standard].from_states;
	sequence->to_state = read_choice(reader, setting_find(definition, "to"), state_words,
					 (int)defaults[standard].to_state);
	if (is_switch && (sequence->from_states != defaults[standard].from_states ||
			  sequence->to_state != defaults[standard].to_state))
		reader_fail(reader, definition,
			    "sequence \"%s\" has fixed states; leave out its from and to",
			    sequence->name);
}

/* The step from which the rule's `to` is reached, or 0 if `from` is undone or the steps end. */
static size_t find_end(const struct panel_config *panel, const struct sequence *sequence,
		       const struct rule *rule, size_t start)
{
	struct rule_event undone = rule->from;

	undone.on = !undone.on;
	for (size_t i = start + 1; i < sequence->step_count; i++) {
		const struct step *step = &sequence->steps[i];

		if (step_spells_event(panel, step, &rule->to))
			return i;
		if (step_spells_event(panel, step, &rule->until) ||
		    (undone.kind == STEP_SET && step_spells_event(panel, step, &undone)))
			break;
	}
	return 0;
}

static void join_steps(struct reader *reader, const struct panel_config *panel,
		       const struct rule *rule, struct step *first, const struct step *last)
{
	const struct bridge_driver *driver = panel->bridge->bridge.driver;
	struct duration_text max = duration_format(rule->max_ns);

	if (!(driver->abilities & BRIDGE_TOGETHER))
		reader_fail(
			reader, setting_or_group(panel->entry, "bridge"),
			"rule %s (%s) allows at most %s from \"%s\" to \"%s\", but the %s cannot "
			"send both in one USB transfer, so a busy host could break it; use an "
			"FTDI bridge",
			rule->symbol, rule->text, max.text, rule->from.text, rule->to.text,
			driver->name);
	for (struct step *step = first; step < last; step++) {
		const struct setting at = { .place = step->place };
		char text[48];

		step->joined_to_next = true;
		if (step->kind == STEP_WAIT || step->kind == STEP_READ ||
		    step->kind == STEP_EXPECT || step->kind == STEP_CLEAR)
			reader_fail(
				reader, &at,
				"rule %s (%s) allows at most %s from \"%s\" to \"%s\", but \"%s\" "
				"between them can take any time on a busy host; move it",
				rule->symbol, rule->text, max.text, rule->from.text, rule->to.text,
				step_format(panel, step, text, sizeof(text)));
	}
}

static void join_for_maximum(struct reader *reader, const struct panel_config *panel,
			     const struct rule *rule, struct sequence *sequence)
{
	for (size_t i = 0; i < sequence->step_count && !reader->status; i++) {
		size_t end;

		if (!step_spells_event(panel, &sequence->steps[i], &rule->from))
			continue;
		end = find_end(panel, sequence, rule, i);
		if (end) {
			join_steps(reader, panel, rule, &sequence->steps[i], &sequence->steps[end]);
			i = end - 1;
		}
	}
}

static void read_sequence(struct loader *loader, struct panel_config *panel,
			  const struct setting *definition)
{
	struct sequence sequence = { .name = definition->key, .place = definition->place };
	struct reader *reader = &loader->reader;

	if (definition->kind == SETTING_GROUP) {
		reader_keys(reader, definition, WORDS("from", "to", "steps"));
		reader_require(reader, definition, WORDS("steps"));
	}
	read_states(reader, definition, &sequence);
	if (!sequence.from_states || reader->status)
		return;
	read_steps(loader, panel, definition, &sequence);
	for (size_t i = 0; i < panel->rule_count; i++)
		if (panel->rules[i].max_ns && !panel->rules[i].unenforced)
			join_for_maximum(reader, panel, &panel->rules[i], &sequence);
	if (sequence.steps)
		add_converter_stop(panel, &sequence);
	panel->sequences[panel->sequence_count++] = sequence;
}

void load_sequences(struct loader *loader, struct panel_config *panel)
{
	struct reader *reader = &loader->reader;
	const struct setting *all = read_group(reader, setting_find(panel->profile, "sequences"));

	if (!all || !reader_require(reader, all, WORDS("on", "off")))
		return;
	if (all->count > MAX_SEQUENCES)
		reader_fail(reader, all,
			    "more than %d sequences, which is the limit; leave some out",
			    MAX_SEQUENCES);
	panel->sequences = reader_alloc(reader, all->count, sizeof(*panel->sequences));
	for (size_t i = 0; i < all->count && !reader->status; i++)
		read_sequence(loader, panel, all->items[i]);
}
