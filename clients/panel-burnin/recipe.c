#include "clients/panel-burnin/recipe.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/clock.h"
#include "base/hint.h"
#include "clients/panel-burnin/optical_limits.h"
#include "config/document.h"

#define RECIPE_VERSION 1
#define MAX_LENGTH_NS (NS_PER_S * 86400 * 3653)

const char *const supply_words[] = { "on", "off", "sleep", "standby", NULL };
const char *const measurement_words[] = {
	"luminance", "uniformity", "contrast",       "colour",        "gamma",
	"crosstalk", "sticking",   "luminance-kept", "contrast-kept", NULL,
};

struct parser {
	struct reader reader;
	struct recipe_step **plain_end;
};

int slide_from_pattern(struct slide *slide, const char *pattern, struct error *error)
{
	*slide = (struct slide){ 0 };
	snprintf(slide->name, sizeof(slide->name), "%s", pattern);
	return pattern_parse(pattern, &slide->pattern, error);
}

/* A key that would do nothing is a mistake, which must not pass in silence. */
static void refuse_unless(struct reader *reader, const struct setting *group, bool applies,
			  const char *const *keys, const char *owner)
{
	for (; !applies && *keys; keys++) {
		if (setting_find(group, *keys))
			reader_fail(reader, setting_find(group, *keys),
				    "\"%s\" belongs in a step with %s; move or remove it", *keys,
				    owner);
	}
}

static uint64_t read_time_ns(struct reader *reader, const struct setting *group, const char *key,
			     uint64_t fallback_ns)
{
	return read_duration_ns(reader, setting_find(group, key), 0, fallback_ns);
}

static uint64_t read_timeout_ns(struct reader *reader, const struct setting *group, const char *key)
{
	uint64_t timeout_ns = read_time_ns(reader, group, key, 60 * NS_PER_S);

	if (!timeout_ns)
		reader_fail(reader, setting_find(group, key),
			    "%s cannot be 0 or \"never\", or a hung command would hold up the run",
			    key);
	return timeout_ns;
}

static const char *const *read_command(struct reader *reader, const struct setting *setting)
{
	size_t count = setting_count(setting);
	const char **words = setting ? reader_alloc(reader, count + 1, sizeof(*words)) : NULL;

	if (!words)
		return NULL;
	for (size_t i = 0; i < count; i++)
		words[i] = read_text(reader, setting_item(setting, i), "");
	if (!count || !words[0][0])
		reader_fail(reader, setting, "\"%s\" needs the name of a program", setting->key);
	else if (setting->kind == SETTING_TEXT && strchr(words[0], ' '))
		reader_fail(
			reader, setting,
			"no shell splits a command; list its words, like [ \"chamber\", \"70\" ]");
	return words;
}

static void read_slide(struct reader *reader, const struct setting *group, struct slide *slide)
{
	const char *pattern = read_word(reader, setting_find(group, "pattern"), NULL);
	const char *path = read_text(reader, setting_find(group, "image"), NULL);
	struct error cause;

	refuse_unless(reader, group, path, WORDS("fit"), "an image");
	if (pattern && path) {
		reader_fail(reader, group, "a step shows a pattern or an image; make it two steps");
	} else if (pattern && slide_from_pattern(slide, pattern, &cause) < 0) {
		reader_adopt(reader, setting_find(group, "pattern"), &cause);
	} else if (path) {
		const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;

		if (!name[0])
			reader_fail(reader, group, "\"image\" needs the name of a file");
		snprintf(slide->name, sizeof(slide->name), "%s", name);
		slide->image_path = path;
		slide->fit.mode = read_choice(reader, setting_find(group, "fit"),
					      WORDS("contain", "cover", "stretch", "none"), 0);
	}
}

static struct level read_level(struct reader *reader, const struct setting *setting)
{
	const char *text;
	double percent;
	char *end;

	if (!setting)
		return (struct level){ LEVEL_KEEP, 0 };
	if (setting->kind == SETTING_NUMBER)
		return (struct level){ LEVEL_RAW, (double)read_int(reader, setting, 0, 65535, 0) };
	text = read_word(reader, setting, "");
	if (strcasecmp(text, "rated") == 0)
		return (struct level){ LEVEL_RATED, 0 };
	percent = strtod(text, &end);
	if (end == text || strcmp(end + strspn(end, " "), "%") != 0 ||
	    !(percent >= 0 && percent <= 100))
		reader_fail(reader, setting,
			    "brightness cannot be \"%.64s\"; use a level such as 128, \"0%%\" to "
			    "\"100%%\", or \"rated\"",
			    text);
	return (struct level){ LEVEL_PERCENT, percent };
}

static void read_look(struct reader *reader, const struct setting *group, struct recipe_step *step)
{
	struct look *look = &step->look;
	bool needs_light;

	read_slide(reader, group, &look->slide);
	look->brightness = read_level(reader, setting_find(group, "brightness"));
	look->mode = read_name(reader, setting_find(group, "mode"));
	if (look->mode && word_index(look->mode, WORDS("on", "off", "sleep", "wake", "health",
						       "deep-standby", "resume")) >= 0)
		reader_fail(
			reader, group,
			"\"%s\" is no mode; use power = \"on\", \"off\", \"sleep\" or \"standby\"",
			look->mode);
	look->supply = SUPPLY_ON + read_choice(reader, setting_find(group, "power"), supply_words,
					       SUPPLY_KEEP - SUPPLY_ON);
	needs_light = look->slide.name[0] ||
		      (step->action != ACTION_NONE && step->action != ACTION_COMMAND);
	if (needs_light && look->supply > SUPPLY_ON)
		reader_fail(reader, group,
			    "a panel shows and is checked only while on; give \"power\" a step of "
			    "its own");
	if (needs_light)
		look->supply = SUPPLY_ON;
}

static void read_measurement(struct reader *reader, const struct setting *group,
			     struct recipe_step *step)
{
	const struct setting *measure = setting_find(group, "measure");
	struct sticking_plan *plan = &step->sticking;

	step->measurement = strcasecmp(read_word(reader, measure, ""), "color") == 0
				    ? MEASURE_COLOUR
				    : read_choice(reader, measure, measurement_words, 0);
	refuse_unless(reader, group, step->measurement == MEASURE_STICKING,
		      WORDS("grey", "hold", "readings", "every"), "measure = \"sticking\"");
	if (step->measurement != MEASURE_STICKING)
		return;
	plan->grey = read_int(reader, setting_find(group, "grey"), 1, 255, 48);
	plan->readings = read_int(reader, setting_find(group, "readings"), 1, 100000, 60);
	plan->hold_ns = read_time_ns(reader, group, "hold", 10 * NS_PER_S);
	plan->every_ns = read_time_ns(reader, group, "every", NS_PER_S);
	if (plan->every_ns > 3600 * NS_PER_S)
		reader_fail(reader, group, "\"every\" can be 1 h at most");
}

static void read_action(struct reader *reader, const struct setting *group,
			struct recipe_step *step)
{
	static const char *const keys[] = {
		[ACTION_HEALTH] = "check",
		[ACTION_COMMAND] = "command",
		[ACTION_MEASURE] = "measure",
		[ACTION_INSPECT] = "inspect",
	};

	for (size_t action = ACTION_HEALTH; action < ARRAY_LENGTH(keys); action++) {
		if (!setting_find(group, keys[action]))
			continue;
		if (step->action)
			reader_fail(reader, group, "a step has \"%s\" or \"%s\"; make it two steps",
				    keys[step->action], keys[action]);
		step->action = action;
	}
	read_choice(reader, setting_find(group, "check"), WORDS("health"), 0);
	step->question = read_text(reader, setting_find(group, "inspect"), NULL);
	step->command = read_command(reader, setting_find(group, "command"));
	refuse_unless(reader, group, step->command, WORDS("timeout", "scope"), "a command");
	step->timeout_ns = read_timeout_ns(reader, group, "timeout");
	step->is_for_rack =
		read_choice(reader, setting_find(group, "scope"), WORDS("panel", "rack"), 0);
	read_measurement(reader, group, step);
}

static void read_plain(struct parser *parser, const struct setting *group, struct recipe_step *step)
{
	struct reader *reader = &parser->reader;

	if (!reader_keys(reader, group,
			 WORDS("pattern", "image", "fit", "brightness", "mode", "power", "dwell",
			       "check", "command", "timeout", "scope", "measure", "grey", "hold",
			       "readings", "every", "inspect", "optional", "repeat", "steps")))
		return;
	if (!group->count)
		reader_fail(reader, group, "this step is empty; fill it in or remove it");
	read_action(reader, group, step);
	read_look(reader, group, step);
	step->is_optional = read_bool(reader, setting_find(group, "optional"), false);
	step->dwell_ns = read_time_ns(reader, group, "dwell", 0);
	step->total_steps = 1;
	step->total_ns = step->dwell_ns + step->sticking.hold_ns +
			 step->sticking.readings * step->sticking.every_ns;
	*parser->plain_end = step;
	parser->plain_end = &step->next_plain;
}

/* A time means whole rounds until it is reached, so the plan is the same for every panel. */
static uint64_t read_rounds(struct reader *reader, const struct setting *repeat, uint64_t round_ns)
{
	uint64_t wanted_ns;

	if (!repeat || repeat->kind == SETTING_NUMBER)
		return read_int(reader, repeat, 1, RECIPE_MAX_STEPS, 1);
	wanted_ns = read_duration_ns(reader, repeat, 0, 0);
	if (wanted_ns && round_ns)
		return DIVIDE_ROUND_UP(wanted_ns, round_ns);
	reader_fail(reader, repeat,
		    "to repeat by time, give a time above 0 and steps with a dwell");
	return 1;
}

static void check_size(struct reader *reader, const struct setting *group,
		       const struct recipe_step *block, uint64_t rounds)
{
	if (block->total_steps > RECIPE_MAX_STEPS / rounds ||
	    block->total_ns > MAX_LENGTH_NS / rounds)
		reader_fail(reader, group,
			    "this comes to over ten years or a billion steps; check the repeats");
}

static void read_step(struct parser *parser, const struct setting *group, struct recipe_step *step);

static void read_block(struct parser *parser, const struct setting *group,
		       struct recipe_step *block)
{
	struct reader *reader = &parser->reader;
	const struct setting *list = setting_find(group, "steps");

	block->count = setting_count(list);
	if (!block->count)
		reader_fail(reader, setting_or_group(group, "steps"),
			    "there are no steps; add steps = ( { pattern = \"white\"; dwell = "
			    "\"1 min\"; } );");
	block->steps = reader_alloc(reader, block->count, sizeof(*block->steps));
	for (size_t i = 0; i < block->count && !reader->status; i++) {
		read_step(parser, setting_item(list, i), &block->steps[i]);
		block->total_steps += block->steps[i].total_steps;
		block->total_ns += block->steps[i].total_ns;
		check_size(reader, group, block, 1);
	}
	block->rounds = read_rounds(reader, setting_find(group, "repeat"), block->total_ns);
	check_size(reader, group, block, block->rounds);
	block->total_steps *= block->rounds;
	block->total_ns *= block->rounds;
}

static void read_step(struct parser *parser, const struct setting *group, struct recipe_step *step)
{
	struct reader *reader = &parser->reader;

	step->line = group->place.line;
	if (!read_group(reader, group))
		return;
	if (!setting_find(group, "repeat") && !setting_find(group, "steps"))
		read_plain(parser, group, step);
	else if (reader_require(reader, group, WORDS("repeat", "steps")) &&
		 reader_keys(reader, group, WORDS("repeat", "steps")))
		read_block(parser, group, step);
}

int recipe_parse(struct recipe *recipe, const char *file, const char *bytes, size_t length,
		 struct error *error)
{
	struct parser parser = { { .arena = &recipe->arena, .error = error },
				 &recipe->first_plain };
	struct reader *reader = &parser.reader;
	const struct setting *top;

	*recipe = (struct recipe){ 0 };
	top = document_parse(reader, file, bytes, length, RECIPE_VERSION);
	if (!top || !reader_keys(reader, top,
				 WORDS("version", "description", "steps", "stagger", "check_every",
				       "give_up_after", "meter", "meter_timeout", "meters",
				       "settle", "limits")))
		return reader->status;
	recipe->description = read_text(reader, setting_find(top, "description"), "");
	recipe->stagger_ns = read_time_ns(reader, top, "stagger", 100 * NS_PER_MS);
	recipe->check_every_ns = read_time_ns(reader, top, "check_every", 0);
	recipe->give_up_ns = read_time_ns(reader, top, "give_up_after", 600 * NS_PER_S);
	recipe->meter = read_command(reader, setting_find(top, "meter"));
	recipe->meter_timeout_ns = read_timeout_ns(reader, top, "meter_timeout");
	recipe->has_meter_each =
		read_choice(reader, setting_find(top, "meters"), WORDS("one", "each"), 0);
	recipe->settle_ns = read_time_ns(reader, top, "settle", 200 * NS_PER_MS);
	recipe->limits = limits_read(reader, setting_find(top, "limits"));
	read_block(&parser, top, &recipe->root);
	return reader->status;
}

void recipe_release(struct recipe *recipe)
{
	json_decref(recipe->limits);
	arena_free(&recipe->arena);
	*recipe = (struct recipe){ 0 };
}

bool recipe_has_action(const struct recipe *recipe, enum action action)
{
	for (const struct recipe_step *step = recipe->first_plain; step; step = step->next_plain) {
		if (step->action == action)
			return true;
	}
	return false;
}
