#include "tests/config/fixture.h"

TEST(groups_merge_by_key_and_a_sequence_is_replaced_whole)
{
	const struct panel_config *panel = fixture_panel(
		"", "links = { spi4 = { clock_hz = 1e7; }; }; signals = { vci = { volts = 2.8; }; "
		    "}; brightness = { max = 4095; }; sequences = { sleep = [ \"cmd 28\" ]; };");

	assert_int_equal(panel->link.clock_hz, 10000000);
	assert_int_equal(panel->signals[1].millivolts, 2800);
	assert_int_equal(panel->signals[1].kind, SIGNAL_RAIL);
	assert_int_equal(panel->brightness.command, 0x51);
	assert_int_equal(panel->brightness.level_bytes, 2);
	assert_string_equal(fixture_steps(panel, "off"),
			    "cmd 28; set reset on; set vci off; set vddio off");
	assert_string_equal(panel->profile_name, "mine");
}

TEST(rules_merge_by_symbol_and_an_empty_list_clears_them)
{
	const struct panel_config *panel =
		fixture_panel("", "rules = ({ symbol = \"T2\"; analogue = true; });");

	assert_int_equal(panel->rule_count, 3);
	assert_string_equal(panel->rules[2].symbol, "T2");
	assert_contains(panel->rules[2].unenforced, "analogue");
	assert_int_equal(fixture_panel("", "rules = ();")->rule_count, 0);
}

TEST(the_model_is_inherited_only_for_the_same_part)
{
	assert_string_equal(fixture_panel("", "width = 40; column_offset = 2;")->model,
			    "test-glass");
	assert_null(fixture_panel("", "height = 10;")->model);
	assert_string_equal(fixture_panel("", "height = 10; model = \"other\";")->model, "other");
}

TEST(optical_limits_pass_through_as_json)
{
	const struct panel_config *panel =
		fixture_panel("", "optical = { white = { x = [ 0.28, 1 ]; }; };");
	json_t *expected = json_pack("{s{s[fi]}}", "white", "x", 0.28, 1);

	assert_true(json_equal(panel->optical, expected));
	json_decref(expected);
}

TEST(mistakes_in_a_profile_name_its_file_and_line)
{
	static const char *const cases[][2] = {
		{ "\nheigth = 2;",
		  "mine.cfg:3: panel \"p\": unknown key \"heigth\"; did you mean \"height\"?" },
		{ "links = { qspi = { clok_hz = 1; }; };", "did you mean \"clock_hz\"?" },
		{ "width = 5000;", "use 1 to 4096" },
		{ "controller = \"dsc\";", "did you mean \"dcs\"?" },
		{ "formats = [ \"mono\" ];", "controller dcs has no format mono" },
		{ "signals = { cs = { kind = \"output\"; }; };", "the name \"cs\" is taken" },
		{ "signals = { vci = { kind = \"power\"; }; };", "use one of: rail, reset" },
		{ "signals = 3;", "takes a group" },
		{ "logic_volts = [ 3.3, 1.8 ];", "[ least, most ]" },
		{ "memory_width = 40; column_offset = 2;", "mine.cfg)" },
		{ "video = { clock_hz = 1; };", "\"horizontal\" is missing" },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++)
		assert_contains(fixture_refusal("", cases[i][0]), cases[i][1]);
}

TEST(a_circle_and_a_missing_file_are_refused)
{
	test_write_file("circle.cfg", "version = 1; extends = \"circle.cfg\";");
	assert_contains(
		fixture_site_refusal(
			FT232H, "{ name = \"p\"; bridge = \"b\"; profile = \"circle.cfg\"; }", ""),
		"form a circle?");
	assert_contains(
		fixture_site_refusal(
			FT232H, "{ name = \"p\"; bridge = \"b\"; profile = \"./gone.cfg\"; }", ""),
		"site.cfg:3: ");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(groups_merge_by_key_and_a_sequence_is_replaced_whole),
		cmocka_unit_test(rules_merge_by_symbol_and_an_empty_list_clears_them),
		cmocka_unit_test(the_model_is_inherited_only_for_the_same_part),
		cmocka_unit_test(optical_limits_pass_through_as_json),
		cmocka_unit_test(mistakes_in_a_profile_name_its_file_and_line),
		cmocka_unit_test(a_circle_and_a_missing_file_are_refused),
	};

	return cmocka_run_group_tests(tests, NULL, fixture_release);
}
