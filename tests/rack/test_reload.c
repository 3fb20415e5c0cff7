#include <stdio.h>
#include <stdlib.h>

#include "tests/support/rig.h"

#define OLED(name, settings) \
	"{ name = \"" name "\"; profile = \"cnko01540-21446a3\"; pins = {}; " settings " }"
#define KEPT OLED("kept", "bridge = \"one\"; address = 0x3C;")
#define BRIDGE(name) "{ name = \"" name "\"; driver = \"ft232h\"; simulate = true; }"
#define SITE(bridges, panels) "version = 1; bridges = (" bridges "); panels = (" panels ");"

/* For rig_new_on_boards(). */
#define ON_BOARDS(panels) SITE("{ name = \"one\"; driver = \"ft232h\"; }", panels)
#define SWITCHED(name, address, pin, settings)                                           \
	"{ name = \"" name                                                               \
	"\"; profile = \"cnko01540-21446a3\"; bridge = \"one\"; address = " address "; " \
	"pins = { vcc = \"" pin "\"; }; " settings " }"
#define FIRST(settings) SWITCHED("first", "0x3C", "AC0", settings)
#define SECOND SWITCHED("second", "0x3D", "AC1", "")
#define HEATER "extra_pins = { heater = \"AC7\"; };"

static struct rig_picture light(struct rig *rig, const char *panel, uint32_t seed)
{
	struct rig_picture picture = rig_noise(rig, panel, seed);

	rig_ok(rig, rig_sequence(rig, panel, "on"));
	rig_ok(rig, rig_show(rig, panel, &picture));
	return picture;
}

TEST(test_reload_restarts_a_changed_panel_and_leaves_its_neighbour_alone)
{
	struct rig *rig = rig_new(
		SITE(BRIDGE("one"), KEPT "," OLED("edited", "bridge = \"one\"; address = 0x3D;")));
	struct rig_picture kept = light(rig, "kept", 1), edited = light(rig, "edited", 2);

	rig->event_count = 0;
	rig_ok(rig,
	       rig_reload(rig,
			  SITE(BRIDGE("one"), KEPT
			       "," OLED("edited",
					"bridge = \"one\"; address = 0x3D; brightness = 9;"))));
	assert_string_equal(rig->reload_summary,
			    "{\"added\":[],\"changed\":[\"edited\"],\"removed\":[],"
			    "\"unchanged\":[\"kept\"]}");
	rig_run_for(rig, 2 * NS_PER_S);
	for (size_t i = 0; i < rig->event_count; i++)
		assert_string_equal(rig->events[i].panel, "edited");
	rig_assert_glass(rig, "kept", &kept);
	rig_assert_glass(rig, "edited", &edited);
	assert_string_equal(rig_report(rig, "edited", "brightness"), "9");
	free(kept.rgb);
	free(edited.rgb);
	rig_finish(rig);
}

TEST(test_reload_adds_and_removes_panels_and_bridges)
{
	struct rig *rig = rig_new(
		SITE(BRIDGE("one") "," BRIDGE("two"), KEPT "," OLED("old", "bridge = \"two\";")));
	struct rig_picture picture = light(rig, "old", 1);

	free(picture.rgb);
	rig_ok(rig, rig_reload(rig, SITE(BRIDGE("one") "," BRIDGE("three"),
					 KEPT "," OLED("new", "bridge = \"three\";"))));
	assert_int_equal(rig_count_events(rig, PANEL_EVENT_ADDED), 1);
	assert_int_equal(rig_count_events(rig, PANEL_EVENT_REMOVED), 1);
	assert_int_equal(rig_sequence(rig, "old", "on"), PNL_ERROR_NOT_FOUND);
	picture = light(rig, "new", 2);
	rig_assert_glass(rig, "new", &picture);
	free(picture.rgb);
	rig_finish(rig);
}

TEST(test_second_reload_is_refused_and_shutdown_ends_the_first)
{
	struct rig *rig = rig_new(SITE(BRIDGE("one"), KEPT));
	struct rig_picture picture = light(rig, "kept", 1);
	const char *other = SITE(BRIDGE("two"), OLED("new", "bridge = \"two\";"));

	rig_ok(rig, rig_start_reload(rig, other));
	assert_int_equal(rig_start_reload(rig, other), PNL_ERROR_BUSY);
	free(picture.rgb);
	rig_stop(rig);
	assert_int_equal(rig->reload_error.code, PNL_ERROR_CANCELLED);
	rig_finish(rig);
}

TEST(test_changed_panel_that_was_asleep_goes_back_to_sleep)
{
	struct rig *rig = rig_new(SITE(BRIDGE("one"), KEPT));
	struct rig_picture picture = light(rig, "kept", 1);

	rig_ok(rig, rig_sequence(rig, "kept", "sleep"));
	rig_ok(rig, rig_reload(rig, SITE(BRIDGE("one"),
					 OLED("kept", "bridge = \"one\"; address = 0x3D;"))));
	rig_run_for(rig, 2 * NS_PER_S);
	assert_string_equal(rig_status(rig, "kept").state, "asleep");
	rig_ok(rig, rig_sequence(rig, "kept", "wake"));
	rig_assert_glass(rig, "kept", &picture);
	free(picture.rgb);
	rig_finish(rig);
}

static struct rig *lit_on_boards(const char *site_text, const char *panel)
{
	struct rig *rig = rig_new_on_boards(site_text);

	free(light(rig, panel, 1).rgb);
	return rig;
}

static bool is_listed(struct rig *rig, const char *panel)
{
	return rack_panel_index(rig->rack, panel, &rig->error) >= 0;
}

TEST(test_pin_that_a_reload_adds_starts_off)
{
	struct rig *rig = lit_on_boards(ON_BOARDS(FIRST("")), "first");

	assert_string_equal(rig_pin(rig, "first", "AC7"), "floating");
	rig_ok(rig, rig_reload(rig, ON_BOARDS(FIRST(HEATER))));
	rig_run_for(rig, 2 * NS_PER_S);
	assert_string_equal(rig_pin(rig, "first", "AC7"), "low");
	rig_finish(rig);
}

TEST(test_extra_pin_is_on_after_a_crash_only_if_it_was_left_on)
{
	struct rig *rig = lit_on_boards(ON_BOARDS(FIRST("")), "first");

	rig_restart(rig, ON_BOARDS(FIRST(HEATER)));
	rig_await_state(rig, "first", "off");
	assert_string_equal(rig_pin(rig, "first", "AC7"), "low");
	rig_ok(rig, rig_step(rig, "first", "set heater on"));
	rig_restart(rig, ON_BOARDS(FIRST(HEATER)));
	rig_await_state(rig, "first", "off");
	assert_string_equal(rig_pin(rig, "first", "AC7"), "high");
	rig_finish(rig);
}

TEST(test_removed_panel_is_switched_off_despite_a_stall)
{
	struct rig *rig = lit_on_boards(ON_BOARDS(FIRST(HEATER)), "first");

	rig_ok(rig, rig_step(rig, "first", "set heater on"));
	rig_sim(rig, "first", "stall");
	rig_ok(rig, rig_reload(rig, ON_BOARDS("")));
	assert_string_equal(rig_pin(rig, "first", "AC0"), "low");
	assert_string_equal(rig_pin(rig, "first", "AC7"), "low");
	assert_false(is_listed(rig, "first"));
	rig_assert_no_violation(rig, "first");
	rig_finish(rig);
}

TEST(test_removed_panel_stays_listed_until_it_is_off)
{
	struct rig *rig = lit_on_boards(ON_BOARDS(KEPT), "kept");

	rig_sim(rig, "kept", "nack");
	assert_int_not_equal(rig_reload(rig, ON_BOARDS("")), 0);
	assert_contains(rig->error.message, "\"kept\"");
	rig_run_for(rig, 60 * NS_PER_S);
	assert_string_equal(rig_status(rig, "kept").state, "stopping");
	rig_sim(rig, "kept", "clear-faults");
	rig_run_for(rig, 5 * NS_PER_S);
	rig_assert_dark(rig, "kept");
	assert_false(is_listed(rig, "kept"));
	rig_finish(rig);
}

TEST(test_renaming_a_panel_that_cannot_be_switched_off_is_reported)
{
	struct rig *rig = lit_on_boards(ON_BOARDS(KEPT), "kept");

	rig_sim(rig, "kept", "nack");
	assert_int_not_equal(rig_reload(rig, ON_BOARDS(OLED("new", "bridge = \"one\";"))), 0);
	assert_contains(rig->error.message, "\"kept\" is not off");
	rig_sim(rig, "kept", "clear-faults");
	rig_await_state(rig, "new", "off");
	rig_assert_dark(rig, "kept");
	rig_free(rig);
}

TEST(test_removed_panel_on_a_shared_bus_loses_its_supply_when_the_bus_falls_idle)
{
	struct rig *rig = lit_on_boards(ON_BOARDS(FIRST("") "," SECOND), "first");

	free(light(rig, "second", 2).rgb);
	assert_int_not_equal(rig_reload(rig, ON_BOARDS(FIRST(""))), 0);
	rig_assert_dark(rig, "second");
	assert_string_equal(rig_pin(rig, "second", "AC1"), "high");
	assert_contains(rig_status(rig, "second").reason, "vcc");
	rig_ok(rig, rig_sequence(rig, "first", "off"));
	rig_run_for(rig, 2 * NS_PER_S);
	assert_string_equal(rig_pin(rig, "second", "AC1"), "low");
	assert_false(is_listed(rig, "second"));
	rig_assert_no_violation(rig, "second");
	rig_finish(rig);
}

TEST(test_off_during_a_reload_counts_for_the_changed_panel)
{
	struct rig *rig = lit_on_boards(ON_BOARDS(FIRST("")), "first");

	rig_ok(rig, rig_start_reload(rig, ON_BOARDS(FIRST("brightness = 9;"))));
	rig_turn(rig);
	rig_ok(rig, rig_sequence(rig, "first", "off"));
	rig_run_for(rig, 5 * NS_PER_S);
	assert_false(rig->is_reloading);
	assert_string_equal(rig_status(rig, "first").state, "off");
	assert_string_equal(rig_pin(rig, "first", "AC0"), "low");
	rig_finish(rig);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(
			test_reload_restarts_a_changed_panel_and_leaves_its_neighbour_alone),
		cmocka_unit_test(test_reload_adds_and_removes_panels_and_bridges),
		cmocka_unit_test(test_second_reload_is_refused_and_shutdown_ends_the_first),
		cmocka_unit_test(test_changed_panel_that_was_asleep_goes_back_to_sleep),
		cmocka_unit_test(test_pin_that_a_reload_adds_starts_off),
		cmocka_unit_test(test_extra_pin_is_on_after_a_crash_only_if_it_was_left_on),
		cmocka_unit_test(test_removed_panel_is_switched_off_despite_a_stall),
		cmocka_unit_test(test_removed_panel_stays_listed_until_it_is_off),
		cmocka_unit_test(test_renaming_a_panel_that_cannot_be_switched_off_is_reported),
		cmocka_unit_test(
			test_removed_panel_on_a_shared_bus_loses_its_supply_when_the_bus_falls_idle),
		cmocka_unit_test(test_off_during_a_reload_counts_for_the_changed_panel),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
