/* A profile's timing rules, bound to a panel's signals and link. */
#include <stdio.h>
#include <string.h>

#include "base/duration.h"
#include "config/load.h"
#include "config/step_text.h"

#define MAX_RULES_NOT_ADDED 64
#define RULE_MAX_NS (600 * NS_PER_S)

/* "set vci,vddio on": each name is read as a step of its own. */
static int set_from_words(const struct panel_config *panel, const struct step_words *words,
			  struct rule_event *event, struct error *error)
{
	struct step_words single = {
		.words = { words->words[0], NULL, words->words[words->count - 1] }, .count = 3
	};
	struct step step;

	for (size_t i = 1; i + 1 < words->count; i++) {
		single.words[1] = words->words[i];
		if (step_from_words(panel, &single, &step, error) < 0)
			return error->code;
		event->signals |= 1u << step.signal;
		event->on = step.on;
	}
	event->kind = STEP_SET;
	return 0;
}

static int event_from_words(const struct panel_config *panel, const struct step_words *words,
			    struct rule_event *event, struct error *error)
{
	struct step step = { .kind = STEP_CMD };
	bool any_traffic = words->count == 1 && strcasecmp(words->words[0], "cmd") == 0;

	if (words->count >= 3 && strcasecmp(words->words[0], "set") == 0)
		return set_from_words(panel, words, event, error);
	if (!any_traffic && step_from_words(panel, words, &step, error) < 0)
		return error->code;
	if (step.kind == STEP_WAIT || step.kind == STEP_READ || step.kind == STEP_EXPECT ||
	    step.byte_count > 2)
		return error_set(
			error, PNL_ERROR_INVALID,
			"a rule cannot follow this step; use a set, do, clear or brightness "
			"step, or cmd with at most its code and first parameter");
	event->kind = step.kind;
	event->on = step.level != 0;
	event->code = step.byte_count > 0 ? step.bytes[0] : -1;
	event->parameter = step.byte_count > 1 ? step.bytes[1] : -1;
	event->action = step.action;
	if (step.kind == STEP_BRIGHTNESS && panel->brightness.signal >= 0) {
		event->kind = STEP_SET;
		event->signals = 1u << panel->brightness.signal;
	}
	return 0;
}

static void leave_unenforced(struct reader *reader, struct rule *rule, const char *signal_name)
{
	char reason[NAME_MAX_BYTES + 32];

	snprintf(reason, sizeof(reason), "\"%s\" is hard-wired", signal_name);
	if (!rule->unenforced)
		rule->unenforced = reader_copy(reader, reason);
}

/* The rule holds for those of the event's signals that have a pin, if any has. */
static void drop_hard_wired(struct reader *reader, const struct panel_config *panel,
			    struct rule *rule, struct rule_event *event)
{
	for (size_t i = 0; i < panel->signal_count; i++) {
		if (!(event->signals >> i & 1) || panel->signals[i].pin != PIN_NONE)
			continue;
		event->signals &= ~(1u << i);
		if (!event->signals)
			leave_unenforced(reader, rule, panel->signals[i].name);
	}
}

/* Messages name the event without its `if` or `unless`. */
static const char *without_condition(struct reader *reader, const char *text,
				     const struct step_words *words)
{
	const char *last = words->words[words->count - 1];
	char *copy = reader_copy(reader, text);

	if (!copy)
		return text;
	copy[(size_t)(last - words->buffer) + strlen(last)] = '\0';
	return copy;
}

/* Returns false if the event cannot happen with this panel's link or format. */
static bool read_event(struct reader *reader, const struct panel_config *panel,
		       const struct setting *setting, struct rule *rule, struct rule_event *event)
{
	struct step_words words;
	struct error cause;
	int ret;

	event->text = read_word(reader, setting, NULL);
	if (!event->text)
		return true;
	ret = step_split(panel, event->text, &words, &cause);
	if (ret == 0 && words.applies)
		ret = event_from_words(panel, &words, event, &cause);
	if (ret == PNL_ERROR_UNSUPPORTED && strcasecmp(words.words[0], "brightness") == 0) {
		leave_unenforced(
			reader, rule,
			read_word(reader, profile_member(panel, "brightness", "signal"), ""));
		return true;
	}
	/* A profile that is older than the rule may have changed what it names. */
	if (ret < 0 && ret != PNL_ERROR_UNSUPPORTED && rule->is_added) {
		rule->unenforced = reader_copy(reader, cause.message);
		return true;
	}
	if (ret < 0 && ret != PNL_ERROR_UNSUPPORTED)
		reader_adopt(reader, setting, &cause);
	if (ret < 0 || !words.applies)
		return false;
	event->text = without_condition(reader, event->text, &words);
	drop_hard_wired(reader, panel, rule, event);
	return true;
}

static void read_limits(struct reader *reader, const struct panel_config *panel,
			const struct setting *group, struct rule *rule)
{
	rule->min_ns = read_duration_ns(reader, setting_find(group, "min"), panel->frame_hz, 0);
	rule->max_ns = read_duration_ns(reader, setting_find(group, "max"), panel->frame_hz, 0);
	rule->order = read_bool(reader, setting_find(group, "order"), false);
	rule->never = read_bool(reader, setting_find(group, "never"), false);
	if (read_bool(reader, setting_find(group, "analogue"), false)) {
		rule->unenforced = "it is analogue, so it is up to the board";
		return;
	}
	reader_require(reader, group, WORDS("from", "to"));
	if (rule->never && (rule->min_ns || rule->max_ns || rule->order))
		reader_fail(reader, group,
			    "rule %s has never = true, so it can have no min, max or order; make "
			    "it two rules",
			    rule->symbol);
	if (!rule->min_ns && !rule->max_ns && !rule->order && !rule->never)
		reader_fail(reader, group,
			    "rule %s asks for nothing; give it a min or max above 0, order = true, "
			    "never = true or analogue = true",
			    rule->symbol);
	if (rule->max_ns && rule->is_added)
		reader_fail(reader, group,
			    "rule %s has added = true, but a max changes how steps are sent; "
			    "remove one of the two",
			    rule->symbol);
	if (rule->max_ns && rule->min_ns > rule->max_ns)
		reader_fail(reader, group, "rule %s has its min above its max; swap them",
			    rule->symbol);
	if (rule->min_ns > RULE_MAX_NS)
		reader_fail(reader, group, "rule %s has a min above %s; check its unit",
			    rule->symbol, duration_format(RULE_MAX_NS).text);
}

static void read_rule(struct reader *reader, struct panel_config *panel,
		      const struct setting *group)
{
	struct rule rule = { .place = group->place };
	bool applies;

	if (!reader_keys(reader, group,
			 WORDS("symbol", "text", "from", "to", "until", "min", "max", "order",
			       "never", "analogue", "added")) ||
	    !reader_require(reader, group, WORDS("symbol")))
		return;
	rule.symbol = read_word(reader, setting_find(group, "symbol"), "");
	rule.text = read_text(reader, setting_find(group, "text"), rule.symbol);
	rule.is_added = read_bool(reader, setting_find(group, "added"), false);
	read_limits(reader, panel, group, &rule);
	applies = read_event(reader, panel, setting_find(group, "from"), &rule, &rule.from);
	applies &= read_event(reader, panel, setting_find(group, "to"), &rule, &rule.to);
	if (!read_event(reader, panel, setting_find(group, "until"), &rule, &rule.until))
		rule.until.text = NULL;
	if (applies)
		panel->rules[panel->rule_count++] = rule;
}

void load_rules(struct reader *reader, struct panel_config *panel)
{
	const struct setting *list = setting_find(panel->profile, "rules");

	if (count_not_added(list) > MAX_RULES_NOT_ADDED || setting_count(list) > PANEL_MAX_RULES)
		reader_fail(reader, list,
			    "more than %d rules, or %d with the added ones, which is the limit; "
			    "leave some out",
			    MAX_RULES_NOT_ADDED, PANEL_MAX_RULES);
	else
		panel->rules = reader_alloc(reader, setting_count(list), sizeof(*panel->rules));
	for (size_t i = 0; i < setting_count(list) && !reader->status; i++)
		read_rule(reader, panel, setting_item(list, i));
}
