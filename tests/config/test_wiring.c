#include "config/wiring.h"

#include "tests/config/fixture.h"

static const char *print(json_t *wiring)
{
	static char text[8192];
	FILE *out = fmemopen(text, sizeof(text), "w");

	assert_non_null(wiring);
	wiring_print(wiring, out);
	fclose(out);
	json_decref(wiring);
	return text;
}

static bool warns(const struct panel_config *panel, const char *part)
{
	json_t *wiring = wiring_json(panel), *warnings = json_object_get(wiring, "warnings");
	bool found = false;

	for (size_t i = 0; i < json_array_size(warnings); i++)
		found |= strstr(json_string_value(json_array_get(warnings, i)), part) != NULL;
	json_decref(wiring);
	return found;
}

TEST(the_table_has_bridge_pin_signal_connector_and_voltage)
{
	const char *text =
		print(wiring_json(fixture_panel("pins = { dc = \"AD4\"; vci = \"!AC1\"; };", "")));

	assert_contains(text, "AD0         sck ");
	assert_contains(text, "AC1         vci     12         3.3 V    enables the rail, inverted");
	assert_contains(text, "-           vddio   -          1.8 V    hard-wired");
	assert_contains(text, "nothing is read back");
}

TEST(touch_wires_name_their_own_bridge)
{
	const struct site *site =
		fixture_site(FT232H "{ name = \"t\"; driver = \"ft2232h\"; channel = \"B\"; }",
			     PANEL("p", "touch = { bridge = \"t\"; };"), "");
	const char *text = print(wiring_json(site->panels));

	assert_contains(text, "BD0 of t    touch scl");
	assert_contains(text, "joined to the pin above");
}

TEST(logic_below_the_bridge_s_needs_a_level_shifter)
{
	assert_true(warns(fixture_panel("", "logic_volts = [ 1.65, 1.95 ];"), "runs at 1.8 V"));
	assert_false(warns(fixture_panel("", "logic_volts = [ 1.65, 3.3 ];"), "level shifter"));
	assert_true(
		warns(fixture_site(BRIDGE("ch341a"), PANEL("p", ""), "logic_volts = [ 1.65, 3.3 ];")
			      ->panels,
		      "drives 5 V"));
}

TEST(rail_pins_are_judged_by_what_they_do_at_plug_in)
{
	const struct panel_config *panel =
		fixture_panel("pins = { dc = \"AD3\"; vddio = \"AD4\"; vci = \"AC1\"; };", "");

	assert_true(warns(panel, "AD4 is unfit for \"vddio\""));
	assert_true(warns(panel, ": AC1 (vci). Fit a 4.7 kOhm pull-down"));
	assert_false(
		warns(fixture_panel("pins = { dc = \"AD3\"; vci = \"!AC1\"; };", ""), "pull-down"));
}

TEST(json_of_another_shape_prints_without_harm)
{
	assert_contains(print(json_pack("{s[i{si}]s[i]}", "wires", 1, "signal", 2, "notes", 3)),
			"BRIDGE PIN");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_table_has_bridge_pin_signal_connector_and_voltage),
		cmocka_unit_test(touch_wires_name_their_own_bridge),
		cmocka_unit_test(logic_below_the_bridge_s_needs_a_level_shifter),
		cmocka_unit_test(rail_pins_are_judged_by_what_they_do_at_plug_in),
		cmocka_unit_test(json_of_another_shape_prints_without_harm),
	};

	return cmocka_run_group_tests(tests, NULL, fixture_release);
}
