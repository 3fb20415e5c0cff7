#include "clients/panel-burnin/schedule.h"

#include <inttypes.h>

#include "base/clock.h"
#include "base/json_text.h"
#include "clients/common/report.h"
#include "clients/panel-burnin/wording.h"

static void change_look(struct look *look, const struct look *change)
{
	if (change->supply)
		look->supply = change->supply;
	if (change->slide.name[0])
		look->slide = change->slide;
	if (change->brightness.kind)
		look->brightness = change->brightness;
	if (change->mode)
		look->mode = change->mode;
}

/* Any number of rounds leaves the same look as one. */
static void pass_through(const struct recipe_step *step, struct look *look)
{
	change_look(look, &step->look);
	for (size_t i = 0; i < step->count; i++)
		pass_through(&step->steps[i], look);
}

void schedule_find(const struct recipe *recipe, uint64_t number, struct position *position)
{
	const struct recipe_step *step = &recipe->root;
	struct error unused;

	*position = (struct position){ .look = { .supply = SUPPLY_ON, .mode = MODE_NORMAL } };
	slide_from_pattern(&position->look.slide, "black", &unused);
	if (number >= step->total_steps) {
		position->start_ns = step->total_ns;
		return;
	}
	while (step->rounds) {
		uint64_t round_steps = step->total_steps / step->rounds;

		if (number >= round_steps)
			pass_through(step, &position->look);
		position->start_ns += number / round_steps * (step->total_ns / step->rounds);
		number %= round_steps;
		for (step = step->steps; number >= step->total_steps; step++) {
			pass_through(step, &position->look);
			position->start_ns += step->total_ns;
			number -= step->total_steps;
		}
	}
	change_look(&position->look, &step->look);
	position->step = step;
}

static void describe_look(const struct look *look, struct phrase *text)
{
	if (look->slide.name[0])
		phrase_list(text, "show %s", look->slide.name);
	if (look->brightness.kind == LEVEL_RATED)
		phrase_list(text, "rated brightness");
	else if (look->brightness.kind)
		phrase_list(text, "brightness %g%s", look->brightness.amount,
			    look->brightness.kind == LEVEL_PERCENT ? "%" : "");
	if (look->mode)
		phrase_list(text, "mode %s", look->mode);
}

static struct phrase describe(const struct recipe_step *step)
{
	struct phrase text = { "" };

	if (step->rounds) {
		phrase_list(&text, "repeat %" PRIu64 " time%s", step->rounds,
			    step->rounds == 1 ? "" : "s");
		return text;
	}
	if (step->look.supply && !step->look.slide.name[0] &&
	    (step->action == ACTION_NONE || step->action == ACTION_COMMAND))
		phrase_list(&text, "power %s", supply_words[step->look.supply - SUPPLY_ON]);
	describe_look(&step->look, &text);
	if (step->action == ACTION_HEALTH)
		phrase_list(&text, "check health");
	else if (step->action == ACTION_MEASURE)
		phrase_list(&text, "measure %s", measurement_words[step->measurement]);
	else if (step->action == ACTION_INSPECT)
		phrase_list(&text, "ask \"%s\"", step->question);
	else if (step->action == ACTION_COMMAND)
		phrase_list(&text, "%s run",
			    step->is_for_rack ? "once for the rack" : "for each panel");
	else if (!text.text[0])
		phrase_list(&text, "wait");
	for (const char *const *word = step->command; word && *word; word++)
		phrase_add(&text, " %s", *word);
	return text;
}

static void print_steps(const struct recipe_step *block, int depth, FILE *out)
{
	for (const struct recipe_step *step = block->steps; step < block->steps + block->count;
	     step++) {
		fprintf(out, "%14s  %*s%s\n",
			step->total_ns ? span_text(step->total_ns / NS_PER_MS).text : "", 2 * depth,
			"", printable(describe(step).text).text);
		if (step->rounds)
			print_steps(step, depth + 1, out);
	}
}

void schedule_print(const struct recipe *recipe, FILE *out)
{
	print_steps(&recipe->root, 0, out);
}

static json_t *steps_json(const struct recipe_step *block)
{
	json_t *list = json_array();

	for (size_t i = 0; list && i < block->count; i++) {
		const struct recipe_step *step = &block->steps[i];
		json_t *item = json_pack(
			"{s:o, s:I, s:I, s:o}", "text", report_string(describe(step).text),
			"length_ms", (json_int_t)(step->total_ns / NS_PER_MS), "rounds",
			(json_int_t)MAX(step->rounds, 1), "steps", steps_json(step));

		json_list_add(&list, item);
	}
	return list;
}

json_t *schedule_json(const struct recipe *recipe)
{
	return steps_json(&recipe->root);
}
