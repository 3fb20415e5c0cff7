#include "config/proof.h"

#include "tests/config/fixture.h"

TEST(a_short_wait_names_rule_times_and_line)
{
	const char *message =
		fixture_refusal("", "sequences = { on = [ \"set vddio on\", \"set reset off\",\n"
				    "\"wait 100ms\", \"cmd 36 00\", \"clear\",\n"
				    "\"cmd 11\" ]; };");

	assert_contains(message,
			"mine.cfg:4: panel \"p\": in \"on\": rule T2 (reset to sleep-out)");
	assert_contains(message, "needs at least 120 ms");
	assert_contains(message, "gets 100 ms; wait 20 ms longer");
	assert_contains(message, "base.cfg:18");
}

TEST(swapped_rails_are_refused)
{
	assert_contains(
		fixture_refusal("", "sequences = { on = [ \"set vci on\", \"set vddio on\" ]; };"),
		"needs \"set vddio on\" before \"set vci on\"");
}

TEST(a_rule_that_only_a_succession_breaks_is_found)
{
	assert_contains(fixture_refusal("", "rules = ({ symbol = \"t4\"; from = \"set vci off\"; "
					    "to = \"set vci on\"; min = \"1s\"; });"),
			"in \"on\", then \"off\", then \"on\": rule t4");
	assert_contains(fixture_refusal("", "rules = ({ symbol = \"S\"; from = \"cmd 10\"; to = "
					    "\"cmd 11\"; min = \"120ms\"; });"),
			"in \"on\", then \"sleep\", then \"wake\": rule S");
}

TEST(a_rule_broken_across_a_third_sequence_is_found)
{
	assert_contains(fixture_refusal("", "sequences = { a = { to = \"asleep\"; steps = [ \"cmd "
					    "70\", \"wait 1ms\" ]; }; c = [ \"cmd 71\" ]; };\n"
					    "rules = ({ symbol = \"X\"; from = \"cmd 70\"; to = "
					    "\"cmd 71\"; min = \"62ms\"; });"),
			"\"a\", then \"wake\", then \"c\": rule X");
}

TEST(margins_are_those_of_the_worst_succession)
{
	const struct panel_config *panel = fixture_panel(
		"", "rules = ({ symbol = \"S\"; from = \"cmd 10\"; to = \"cmd 11\"; min = \"5ms\"; "
		    "}, { symbol = \"N\"; from = \"cmd 01\"; to = \"cmd\"; min = \"5ms\"; });");
	struct error error;
	struct proof proof;

	assert_ok(proof_run(panel, GUARD_PROOF, &proof, &error), &error);
	assert_int_equal(proof.rules[3].least_ns, 90 * NS_PER_MS);
	assert_string_equal(proof.rules[3].sequence->name, "wake");
	assert_null(proof.rules[4].sequence);
}

TEST(commands_to_a_chip_in_deep_standby_do_not_count)
{
	const struct panel_config *panel = fixture_panel(
		"", "sequences = { deep = { to = \"standby\"; steps = [ \"cmd 4F 01\" ]; }; };\n"
		    "rules = ({ symbol = \"D\"; from = \"cmd 4F\"; until = \"set reset on\"; to = "
		    "\"cmd\"; min = \"1s\"; });");

	assert_int_equal(panel_config_sequence(panel, "deep")->to_state, POWER_STANDBY);
}

TEST(the_present_brightness_may_be_0_or_above)
{
	assert_contains(
		fixture_panel(
			"",
			"sequences = { a = [ \"cmd 13\", \"brightness\" ]; }; rules = ({ symbol = "
			"\"B\"; from = \"cmd 13\"; to = \"brightness 0\"; min = \"5ms\"; });")
			->warnings[0],
		"to \"brightness 0\", but gets");
	assert_contains(
		fixture_panel(
			"", "sequences = { a = [ \"cmd 13\", \"cmd 51 01\" ]; }; rules = ({ symbol "
			    "= \"B\"; from = \"cmd 13\"; to = \"brightness\"; min = \"5ms\"; });")
			->warnings[0],
		"rule B");
}

TEST(never_is_proven_too_and_stands_alone)
{
	assert_contains(fixture_refusal("", "rules = ({ symbol = \"N\"; from = \"cmd 29\"; until = "
					    "\"cmd 28\"; to = \"cmd 10\"; never = true; });"),
			"needs \"cmd 28\" between \"cmd 29\" and \"cmd 10\"");
	assert_contains(fixture_refusal("", "rules = ({ symbol = \"N\"; from = \"cmd 29\"; to = "
					    "\"cmd 10\"; never = true; min = \"1ms\"; });"),
			"make it two rules");
}

TEST(off_withholds_what_a_rule_forbids_after_deep_standby)
{
	const struct panel_config *panel = fixture_panel(
		"", "sequences = { sleep = [ \"cmd 10\", \"cmd 4F 01\" ]; wake = [ \"set reset "
		    "on\", \"set reset off\", \"wait 120ms\" ]; }; rules = ({ symbol = \"D\"; from "
		    "= \"cmd 4F 01\"; to = \"cmd\"; never = true; });");

	assert_contains(fixture_steps(panel, "off"), "cmd 10");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_short_wait_names_rule_times_and_line),
		cmocka_unit_test(swapped_rails_are_refused),
		cmocka_unit_test(a_rule_that_only_a_succession_breaks_is_found),
		cmocka_unit_test(a_rule_broken_across_a_third_sequence_is_found),
		cmocka_unit_test(margins_are_those_of_the_worst_succession),
		cmocka_unit_test(commands_to_a_chip_in_deep_standby_do_not_count),
		cmocka_unit_test(the_present_brightness_may_be_0_or_above),
		cmocka_unit_test(never_is_proven_too_and_stands_alone),
		cmocka_unit_test(off_withholds_what_a_rule_forbids_after_deep_standby),
	};

	return cmocka_run_group_tests(tests, NULL, fixture_release);
}
