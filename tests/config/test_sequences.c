#include "tests/config/fixture.h"

#define MAXIMUM \
	"rules = ({ symbol = \"t5\"; from = \"cmd 38\"; to = \"cmd 39\"; max = \"10ms\"; });"

TEST(runs_are_expanded_and_conditions_applied)
{
	static const char profile[] = "sequences = { part = { from = []; steps = [ \"cmd 02 if "
				      "rgb565\", \"cmd 03 unless reset\" ]; }; x = [ \"cmd 01 if "
				      "qspi,spi4\", \"run Part\", \"run sleep if qspi\" ]; };";
	const struct panel_config *panel = fixture_panel("", profile);

	assert_string_equal(fixture_steps(panel, "x"), "cmd 01");
	assert_null(panel_config_sequence(panel, "part"));
	panel = fixture_panel("link = \"qspi\"; format = \"rgb565\"; pins = { cs = \"AD3\"; };",
			      profile);
	assert_string_equal(fixture_steps(panel, "x"), "cmd 01; cmd 02; cmd 03; cmd 10; wait 90ms");
}

TEST(states_follow_from_the_name)
{
	const struct panel_config *panel =
		fixture_panel("", "sequences = { idle = [ \"cmd 39\" ]; };");
	static const struct sequence expected[] = {
		{ .name = "on", .from_states = 1 << POWER_OFF, .to_state = POWER_ON },
		{ .name = "off", .from_states = 0xF, .to_state = POWER_OFF },
		{ .name = "sleep", .from_states = 1 << POWER_ON, .to_state = POWER_ASLEEP },
		{ .name = "wake", .from_states = 1 << POWER_ASLEEP, .to_state = POWER_ON },
		{ .name = "idle", .from_states = 1 << POWER_ON, .to_state = POWER_ON },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(expected); i++) {
		const struct sequence *sequence = panel_config_sequence(panel, expected[i].name);

		assert_non_null(sequence);
		assert_int_equal(sequence->from_states, expected[i].from_states);
		assert_int_equal(sequence->to_state, expected[i].to_state);
	}
	assert_contains(fixture_refusal("", "sequences = { on = { from = []; steps = []; }; };"),
			"fixed states");
}

TEST(a_wrong_step_is_named_with_its_line)
{
	assert_contains(fixture_refusal("", "sequences = { x = [ \"cmd 01\",\n"
					    "\"wait 5\" ]; };"),
			"mine.cfg:3: panel \"p\": step \"wait 5\": the time \"5\" needs a unit");
	assert_contains(fixture_refusal("", "sequences = { x = [ \"run slep\" ]; };"),
			"did you mean \"sleep\"?");
}

TEST(circles_and_avalanches_of_runs_are_refused)
{
#define FIVE(name)                                                                              \
	"[ \"run " name "\", \"run " name "\", \"run " name "\", \"run " name "\", \"run " name \
	"\" ];"
	assert_contains(fixture_refusal("", "sequences = { x = [ \"run x\" ]; };"), "run itself?");
	assert_contains(
		fixture_refusal(
			"",
			"sequences = { a = " FIVE("b") "b = " FIVE("c") "c = " FIVE(
				"d") "d = " FIVE("e") "e = " FIVE("f") "f = " FIVE("g") "g = []; "
											"};"),
		"at most 4096 steps");
}

TEST(steps_under_a_maximum_travel_together)
{
	const struct panel_config *panel =
		fixture_panel("", MAXIMUM "sequences = { x = [ \"cmd 01\", \"cmd 38\", \"cmd 02\", "
					  "\"cmd 39\", \"cmd 03\" ]; };");
	const struct sequence *sequence = panel_config_sequence(panel, "x");

	for (size_t i = 0; i < sequence->step_count; i++)
		assert_int_equal(sequence->steps[i].joined_to_next, i == 1 || i == 2);
}

TEST(a_maximum_that_cannot_be_kept_is_refused)
{
	assert_contains(
		fixture_refusal("", MAXIMUM
				"sequences = { x = [ \"cmd 38\", \"wait 1ms\", \"cmd 39\" ]; };"),
		"\"wait 1ms\" between them");
	assert_contains(fixture_refusal("", MAXIMUM "sequences = { x = [ \"cmd 38\" ]; };"),
			"in one sequence");
	assert_contains(fixture_site_refusal(BRIDGE("ch347"), PANEL("p", ""),
					     MAXIMUM
					     "sequences = { x = [ \"cmd 38\", \"cmd 39\" ]; };"),
			"the ch347 cannot send both in one USB transfer");
}

TEST(rules_for_other_links_are_left_out_and_empty_ones_refused)
{
	assert_int_equal(fixture_panel("", "rules = ({ symbol = \"A\"; from = \"do link-stop\"; to "
					   "= \"cmd\"; order = true; }, { symbol = \"B\"; from = "
					   "\"cmd 01 if qspi\"; to = \"cmd\"; order = true; });")
				 ->rule_count,
			 3);
	assert_contains(
		fixture_refusal("",
				"rules = ({ symbol = \"A\"; from = \"cmd 01\"; to = \"cmd\"; });"),
		"asks for nothing");
	assert_contains(fixture_refusal("", "rules = ({ symbol = \"A\"; from = \"wait 1ms\"; to = "
					    "\"cmd\"; order = true; });"),
			"cannot follow this step");
}

TEST(a_backlight_pin_is_the_brightness_only_if_it_is_wired)
{
	static const char profile[] =
		"brightness = { signal = \"led\"; }; signals = { led = { kind = \"output\"; }; }; "
		"sequences = { x = [ \"brightness\" ]; };";
	const struct panel_config *panel = fixture_panel("", profile);

	assert_int_equal(panel->brightness.max, 1);
	assert_int_equal(panel->brightness.command, -1);
	assert_int_equal(panel->brightness.signal, panel_config_signal(panel, "led"));
	assert_string_equal(fixture_steps(panel, "x"), "brightness");
	panel = fixture_panel("pins = { dc = \"AD4\"; };", profile);
	assert_int_equal(panel->brightness.max, 0);
	assert_string_equal(fixture_steps(panel, "x"), "");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(runs_are_expanded_and_conditions_applied),
		cmocka_unit_test(states_follow_from_the_name),
		cmocka_unit_test(a_wrong_step_is_named_with_its_line),
		cmocka_unit_test(circles_and_avalanches_of_runs_are_refused),
		cmocka_unit_test(steps_under_a_maximum_travel_together),
		cmocka_unit_test(a_maximum_that_cannot_be_kept_is_refused),
		cmocka_unit_test(rules_for_other_links_are_left_out_and_empty_ones_refused),
		cmocka_unit_test(a_backlight_pin_is_the_brightness_only_if_it_is_wired),
	};

	return cmocka_run_group_tests(tests, NULL, fixture_release);
}
