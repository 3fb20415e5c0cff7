#include <stdio.h>
#include <stdlib.h>

#include "base/clock.h"
#include "clients/panel-burnin/optical_limits.h"
#include "clients/panel-burnin/run_folder.h"
#include "clients/panel-burnin/schedule.h"
#include "clients/panel-burnin/unit.h"
#include "clients/panel-burnin/wording.h"
#include "tests/support/test.h"

#define MINUTES(count) (NS_PER_S * 60 * (count))

static void load_sample(struct recipe_file *file)
{
	struct phrase path =
		phrase_of("%s/tests/contracts/version-1/recipe.cfg", getenv("PANELD_SRCDIR"));
	struct error error;

	*file = (struct recipe_file){ 0 };
	assert_ok(recipe_file_load(file, path.text, &error), &error);
}

static int parse(struct recipe *recipe, const char *body, struct error *error)
{
	struct phrase text = phrase_of("version = 1;\n%s", body);

	return recipe_parse(recipe, "r.cfg", text.text, strlen(text.text), error);
}

TEST(version_1_keeps_its_meaning)
{
	struct recipe_file file;
	const struct recipe *recipe = &file.recipe;
	const struct recipe_step *steps;

	load_sample(&file);
	steps = recipe->root.steps;
	assert_int_equal(recipe->stagger_ns, 250 * NS_PER_MS);
	assert_int_equal(recipe->check_every_ns, 30 * NS_PER_S);
	assert_int_equal(recipe->give_up_ns, MINUTES(60));
	assert_int_equal(recipe->meter_timeout_ns, 20 * NS_PER_S);
	assert_int_equal(recipe->settle_ns, NS_PER_S);
	assert_string_equal(recipe->meter[1], "--fade");
	assert_true(recipe->has_meter_each);
	assert_int_equal(limits_rated_brightness(recipe->limits, 255), 200);
	assert_float_equal(limits_colour_range(recipe->limits, "white", "x").max, 0.34, 1e-6);
	assert_true(steps[0].is_for_rack && steps[0].timeout_ns == MINUTES(30));
	assert_int_equal(steps[1].measurement, MEASURE_LUMINANCE_KEPT);
	assert_int_equal(steps[4].sticking.grey, 127);
	assert_int_equal(steps[5].look.slide.fit.mode, FIT_COVER);
	assert_int_equal(recipe->root.total_steps, 2 + 3 * 5 + 3);
	assert_int_equal(recipe->root.total_ns, MINUTES(75 + 1 + 1));
	recipe_file_release(&file);
}

TEST(a_step_number_gives_the_time_and_all_that_earlier_steps_set)
{
	struct recipe_file file;
	struct position at;

	load_sample(&file);
	schedule_find(&file.recipe, 0, &at);
	assert_string_equal(at.look.slide.name, "black");
	assert_int_equal(at.look.brightness.kind, LEVEL_KEEP);

	/* The second round of the inner repeat has the brightness that the first ended with. */
	schedule_find(&file.recipe, 10, &at);
	assert_int_equal(at.start_ns, MINUTES(25 + 10 + 5) + 150 * NS_PER_S);
	assert_string_equal(at.look.mode, "idle");
	assert_string_equal(at.look.slide.name, "grey:64");
	assert_int_equal(at.look.brightness.kind, LEVEL_RAW);
	schedule_find(&file.recipe, 8, &at);
	assert_int_equal(at.look.brightness.kind, LEVEL_PERCENT);

	schedule_find(&file.recipe, 17, &at);
	assert_int_equal(at.look.supply, SUPPLY_SLEEP);
	schedule_find(&file.recipe, 18, &at);
	assert_int_equal(at.look.supply, SUPPLY_ON);
	schedule_find(&file.recipe, 20, &at);
	assert_null(at.step);
	assert_int_equal(at.start_ns, MINUTES(77));
	recipe_file_release(&file);
}

TEST(mistakes_are_refused_with_their_line_and_cause)
{
	static const char *const cases[][2] = {
		{ "steps = ();", "there are no steps" },
		{ "steps = ({ patern = \"white\"; });", "did you mean \"pattern\"" },
		{ "steps = ({ pattern = \"whit\"; });", "no pattern is named" },
		{ "steps = ({ dwell = 10; });", "needs a unit" },
		{ "steps = ({ });", "is empty" },
		{ "steps = (\"white\");", "a group" },
		{ "steps = ({ pattern = \"red\"; image = \"a.png\"; });", "two steps" },
		{ "steps = ({ check = \"health\"; inspect = \"?\"; });", "two steps" },
		{ "steps = ({ pattern = \"red\"; power = \"off\"; });", "only while on" },
		{ "steps = ({ mode = \"sleep\"; });", "use power" },
		{ "steps = ({ brightness = \"150%\"; });", "\"rated\"" },
		{ "steps = ({ brightness = \"50\"; });", "\"rated\"" },
		{ "steps = ({ command = \"chamber 70\"; });", "no shell" },
		{ "steps = ({ command = []; });", "name of a program" },
		{ "steps = ({ command = [\"x\"]; timeout = \"never\"; });", "hung command" },
		{ "steps = ({ dwell = \"1 s\"; timeout = \"1 s\"; });", "belongs in a step with" },
		{ "steps = ({ measure = \"gamma\"; hold = \"1 s\"; });", "belongs in a step with" },
		{ "steps = ({ repeat = 2; pattern = \"red\"; });", "\"steps\" is missing" },
		{ "steps = ({ repeat = \"1 h\"; steps = ({ pattern = \"red\"; }); });",
		  "with a dwell" },
		{ "steps = ({ repeat = 0; steps = ({ pattern = \"red\"; }); });", "out of range" },
		{ "steps = ({ repeat = 900000; steps = ({ dwell = \"900 h\"; }); });",
		  "ten years" },
		{ "steps = ({ repeat = \"900 h\"; steps = ({ dwell = \"1 ns\"; }); });",
		  "billion" },
		{ "limits = { contrst = { min = 1; }; };", "did you mean \"contrast\"" },
		{ "limits = { contrast = 1000; };", "a group" },
		{ "limits = { gamma = { min = 3; max = 2; }; };", "out of range" },
		{ "limits = { white = { x = [ 0.4, 0.3 ]; }; };", "[ least, most ]" },
		{ "limits = { uniformity_percent = { points = 4; }; };", "1, 5 or 9" },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		struct recipe recipe;
		struct error error = { 0 };

		assert_int_not_equal(parse(&recipe, cases[i][0], &error), 0);
		assert_contains(error.message, cases[i][1]);
		assert_contains(error.message, "r.cfg:2: ");
		recipe_release(&recipe);
	}
}

TEST(text_pasted_from_a_pdf_means_the_same)
{
	const char text[] =
		"\xEF\xBB\xBFversion = 1;\r\nSteps = ( { Pattern = \u201CGray 64\u201D; "
		"dwell = \"96\u00A0Hrs\"; brightness = \"50 %\"; measure = \"Color\"; }, )";
	struct recipe recipe;
	struct error error;

	assert_ok(recipe_parse(&recipe, "r.cfg", text, strlen(text), &error), &error);
	assert_int_equal(recipe.root.total_ns, MINUTES(96 * 60));
	assert_int_equal(recipe.first_plain->look.slide.pattern.argument, 64);
	assert_int_equal(recipe.first_plain->measurement, MEASURE_COLOUR);
	assert_float_equal(recipe.first_plain->look.brightness.amount, 50, 0);
	recipe_release(&recipe);
}

TEST(only_zero_percent_is_dark)
{
	const struct unit backlight = { .brightness_max = 1 }, amoled = { .brightness_max = 4095 };

	assert_int_equal(unit_brightness(&backlight, (struct level){ LEVEL_PERCENT, 10 }), 1);
	assert_int_equal(unit_brightness(&backlight, (struct level){ LEVEL_PERCENT, 0 }), 0);
	assert_int_equal(unit_brightness(&amoled, (struct level){ LEVEL_PERCENT, 50 }), 2048);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(version_1_keeps_its_meaning),
		cmocka_unit_test(a_step_number_gives_the_time_and_all_that_earlier_steps_set),
		cmocka_unit_test(mistakes_are_refused_with_their_line_and_cause),
		cmocka_unit_test(text_pasted_from_a_pdf_means_the_same),
		cmocka_unit_test(only_zero_percent_is_dark),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
