#include "trace/timing.h"

#include <string.h>

#include "base/json_text.h"

#define TIMING_VERSION 1

void timing_begin(struct timing *timing, const struct guard *guard, uint64_t now_ns)
{
	*timing = (struct timing){
		.has_begun = true, .is_running = true, .start_ns = now_ns, .end_ns = now_ns
	};
	memcpy(timing->signal_was_on, guard->signal_on, sizeof(timing->signal_was_on));
}

static uint64_t length_ns(const struct rule_record *span)
{
	return span->to_ns - span->from_ns;
}

void timing_note(struct timing *timing, const struct guard *guard, const struct step *step,
		 uint64_t sent_ns, uint64_t confirmed_ns)
{
	const struct panel_config *config = guard->config;
	/* The steps joined to this one follow it within the transfer. */
	uint64_t edge_ns = step->joined_to_next ? sent_ns : confirmed_ns;

	if (!timing->is_running)
		return;
	timing->end_ns = confirmed_ns;
	if (step->kind == STEP_SET && timing->edge_count < TIMING_MAX_EDGES)
		timing->edges[timing->edge_count++] =
			(struct timing_edge){ edge_ns, step->signal, step->on };
	for (size_t i = 0; i < config->rule_count; i++) {
		const struct rule *rule = &config->rules[i];
		struct rule_record span = guard->records[i], *kept = &timing->spans[i];

		if (!span.seen || span.to_ns < sent_ns ||
		    !step_holds_event(config, step, &rule->to))
			continue;
		if (rule->max_ns)
			*kept = (struct rule_record){ true, sent_ns, confirmed_ns };
		else if (!kept->seen || length_ns(&span) < length_ns(kept))
			*kept = span;
	}
}

void timing_end(struct timing *timing, bool is_complete, uint64_t now_ns)
{
	if (!timing->is_running)
		return;
	timing->is_running = false;
	timing->is_complete = is_complete;
	timing->end_ns = now_ns;
}

static json_t *time_or_null(bool is_known, int64_t time_ns)
{
	return is_known ? json_integer(time_ns) : json_null();
}

static const char *result_of(const struct rule *rule, const struct rule_record *span)
{
	if (rule->unenforced)
		return "not_enforced";
	if (!span->seen)
		return "not_applied";
	return length_ns(span) >= rule->min_ns ? "kept" : "broken";
}

static json_t *rule_json(const struct timing *timing, const struct rule *rule,
			 const struct rule_record *span)
{
	int64_t actual_ns = (int64_t)length_ns(span);
	int64_t margin_ns = rule->max_ns ? (int64_t)rule->max_ns - actual_ns
					 : actual_ns - (int64_t)rule->min_ns;
	/* A slow reply says nothing of two steps that shared a transfer. */
	bool has_margin = span->seen && (rule->max_ns ? margin_ns >= 0 : rule->min_ns > 0);

	return json_pack(
		"{s:s, s:s?, s:s?, s:s?, s:o, s:o, s:b, s:s, s:s?, s:o, s:o, s:o, s:o}", "symbol",
		rule->symbol, "text", rule->text, "from", rule->from.text, "to", rule->to.text,
		"min_ns", time_or_null(rule->min_ns, (int64_t)rule->min_ns), "max_ns",
		time_or_null(rule->max_ns, (int64_t)rule->max_ns), "order", rule->order, "result",
		result_of(rule, span), "reason", rule->unenforced, "from_ns",
		time_or_null(span->seen, (int64_t)(span->from_ns - timing->start_ns)), "to_ns",
		time_or_null(span->seen, (int64_t)(span->to_ns - timing->start_ns)), "actual_ns",
		time_or_null(span->seen, actual_ns), "margin_ns",
		time_or_null(has_margin, margin_ns));
}

static json_t *signal_json(const struct timing *timing, const struct signal *signal, size_t index)
{
	bool on = timing->signal_was_on[index];
	json_t *edges = json_array();

	for (size_t i = 0; i < timing->edge_count; i++) {
		if (timing->edges[i].signal != index || timing->edges[i].on == on)
			continue;
		on = !on;
		json_list_add(&edges, json_integer((json_int_t)(timing->edges[i].time_ns -
								timing->start_ns)));
	}
	return json_pack("{s:s, s:b, s:o}", "name", signal->name, "starts_high",
			 timing->signal_was_on[index] != signal->active_low, "edges_ns", edges);
}

json_t *timing_json(const struct timing *timing, const struct panel_config *config)
{
	json_t *rules = json_array(), *signals = json_array();

	for (size_t i = 0; i < config->rule_count; i++)
		json_list_add(&rules, rule_json(timing, &config->rules[i], &timing->spans[i]));
	for (size_t i = 0; i < config->signal_count; i++) {
		const struct signal *signal = &config->signals[i];

		if (signal->pin != PIN_NONE && signal->kind != SIGNAL_INPUT)
			json_list_add(&signals, signal_json(timing, signal, i));
	}
	return json_pack("{s:i, s:s, s:o, s:b, s:b, s:I, s:o, s:o}", "version", TIMING_VERSION,
			 "panel", config->name, "profile", json_text(config->profile_name),
			 "simulated", config->bridge->simulate, "complete", timing->is_complete,
			 "duration_ns", (json_int_t)(timing->end_ns - timing->start_ns), "rules",
			 rules, "signals", signals);
}
