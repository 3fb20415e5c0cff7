/* What a typed step does to the panel's state and to its health checks. */
#include <stdlib.h>

#include "tests/support/rig.h"

#define WATCH "toq206xvt-01"

TEST(test_refused_step_changes_nothing)
{
	static const char *const steps[] = { "set vci on", "set reset off", "cmd 29" };
	struct rig *rig = rig_new_panel("ft232h", WATCH, "");

	rig_await_state(rig, "p", "off");
	sim_board_take_counters(rig_board(rig, "p"));
	rig->event_count = 0;
	for (size_t i = 0; i < ARRAY_LENGTH(steps); i++)
		assert_int_not_equal(rig_step(rig, "p", steps[i]), 0);
	assert_int_equal(rig->event_count, 0);
	assert_int_equal(sim_board_take_counters(rig_board(rig, "p")).usb_writes, 0);

	rig_ok(rig, rig_sequence(rig, "p", "on"));
	rig->event_count = 0;
	assert_int_equal(rig_step(rig, "p", "set vbat off"), PNL_ERROR_RULE);
	assert_int_equal(rig_step(rig, "p", "cmd 10"), PNL_ERROR_RULE);
	assert_int_equal(rig->event_count, 0);
	assert_string_equal(rig_status(rig, "p").health, "ok");
	rig_finish(rig);
}

TEST(test_health_checks_go_on_after_a_harmless_command)
{
	struct rig *rig = rig_new_lit(WATCH, "");

	rig_ok(rig, rig_step(rig, "p", "cmd 13"));
	rig_run_for(rig, NS_PER_S);
	assert_string_equal(rig_status(rig, "p").state, "on");
	assert_string_equal(rig_status(rig, "p").health, "ok");
	rig_sim(rig, "p", "self-reset");
	rig_run_for(rig, 10 * NS_PER_S);
	assert_int_equal(rig_status(rig, "p").recoveries, 1);
	assert_string_equal(rig_report(rig, "p", "lit"), "true");
	rig_finish(rig);
}

TEST(test_command_that_darkens_the_panel_shows_in_the_status_and_on_starts_afresh)
{
	static const char *const cases[][2] = { { WATCH, "cmd 28" },
						{ WATCH, "cmd 53 00" },
						{ "cnko01540-21446a3", "cmd AE" },
						{ "cnko01540-21446a3", "cmd A4 AE" },
						{ "ili9341", "cmd 01" },
						{ "ili9341", "set reset on" } };

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		struct rig *rig = rig_new_lit(cases[i][0], "");
		struct rig_picture picture = rig_noise(rig, "p", 1);

		rig_ok(rig, rig_show(rig, "p", &picture));
		rig_ok(rig, rig_step(rig, "p", cases[i][1]));
		rig_run_for(rig, 30 * NS_PER_S);
		rig_assert_dark(rig, "p");
		assert_string_equal(rig_status(rig, "p").state, "manual");
		assert_string_equal(rig_status(rig, "p").health, "unverified");
		assert_contains(rig_status(rig, "p").reason, "panelctl on p");
		assert_int_equal(rig_status(rig, "p").faults, 0);

		rig_ok(rig, rig_sequence(rig, "p", "on"));
		assert_string_equal(rig_status(rig, "p").state, "on");
		rig_assert_glass(rig, "p", &picture);
		free(picture.rgb);
		rig_finish(rig);
	}
}

TEST(test_rail_switched_on_by_hand_is_not_called_off)
{
	struct rig *rig = rig_new_panel("ft232h", WATCH, "");

	rig_ok(rig, rig_step(rig, "p", "set vddio on"));
	assert_string_equal(rig_status(rig, "p").state, "manual");
	rig_ok(rig, rig_sequence(rig, "p", "off"));
	assert_string_equal(rig_report(rig, "p", "powered"), "false");
	rig_finish(rig);
}

TEST(test_rule_on_brightness_holds_for_every_form_of_it)
{
	static const char *const steps[] = { NULL, "brightness 9", "cmd 51 09" };
	struct rig *rig = rig_new_lit(
		test_write_file("late.cfg",
				"version = 1; extends = \"" WATCH "\";\n"
				"rules = ({ symbol = \"tBL\"; text = \"late\"; from = \"cmd 13\";\n"
				"           to = \"brightness\"; min = \"3s\"; });\n"),
		"");

	for (size_t i = 0; i < ARRAY_LENGTH(steps); i++) {
		uint64_t begun_ns = clock_now_ns(rig->clock);

		rig_ok(rig, rig_step(rig, "p", "cmd 13"));
		rig_ok(rig, steps[i] ? rig_step(rig, "p", steps[i]) : rig_brightness(rig, "p", 9));
		assert_true(clock_now_ns(rig->clock) - begun_ns >= 3 * NS_PER_S);
	}
	rig_finish(rig);
}

TEST(test_mode_that_holds_the_reset_can_be_undone_by_another)
{
	struct rig *rig = rig_new_lit(
		test_write_file("held.cfg",
				"version = 1; extends = \"ili9341\";\n"
				"rules = ({ symbol = \"tRT\"; analogue = true; });\n"
				"sequences = { hold = [ \"set reset on\", \"wait 1ms\" ];\n"
				"  release = [ \"set reset off\", \"wait 150ms\" ]; };\n"),
		"");

	rig_ok(rig, rig_sequence(rig, "p", "hold"));
	assert_string_equal(rig_status(rig, "p").state, "manual");
	rig_ok(rig, rig_sequence(rig, "p", "release"));
	assert_string_equal(rig_pin(rig, "p", "AD6"), "high");
	rig_finish(rig);
}

TEST(test_brightness_that_could_not_be_followed_is_refused)
{
	static const char *const cases[][2] = { { WATCH, "read 51" },
						{ "kd065fpoin003", "cmd 51 10 00" } };

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		struct rig *rig = rig_new_lit(cases[i][0], "");

		assert_int_not_equal(rig_step(rig, "p", cases[i][1]), 0);
		assert_contains(rig->error.message, "brightness");
		assert_string_equal(rig_report(rig, "p", "lit"), "true");
		rig_finish(rig);
	}
}

TEST(test_brightness_typed_during_sleep_outlasts_the_wake)
{
	struct rig *rig = rig_new_lit(WATCH, "");

	rig_ok(rig, rig_sequence(rig, "p", "sleep"));
	rig_ok(rig, rig_step(rig, "p", "cmd 51 10"));
	rig_ok(rig, rig_sequence(rig, "p", "wake"));
	assert_string_equal(rig_report(rig, "p", "brightness"), "16");
	assert_int_equal(rig_status(rig, "p").brightness, 16);
	rig_finish(rig);
}

TEST(test_mode_does_not_drive_a_panel_without_a_logic_supply)
{
	struct rig *rig = rig_new_panel("ft232h", "tx11d201vm0baa", "");

	rig_ok(rig, rig_step(rig, "p", "set vb on"));
	assert_int_equal(rig_sequence(rig, "p", "scan-normal"), PNL_ERROR_STATE);
	rig_finish(rig);
}

TEST(test_panel_without_reset_whose_supply_a_bus_holds_still_starts_afresh)
{
	struct rig *rig = rig_new(
		"version = 1; bridges = ({ name = \"b\"; driver = \"ft232h\"; simulate = true; });"
		"panels = ({ name = \"q\"; bridge = \"b\"; profile = \"ili9341\"; pins = { cs = "
		"\"AD5\"; dc = \"AD4\"; }; },"
		"{ name = \"p\"; bridge = \"b\"; profile = \"dm-oled14r-678\"; pins = { cs = "
		"\"AD3\"; dc = \"AD4\"; vci = \"AC0\"; vddio = \"AC1\"; vbat = \"AC2\"; }; });");

	rig_ok(rig, rig_sequence(rig, "q", "on"));
	rig_ok(rig, rig_sequence(rig, "p", "on"));
	rig_ok(rig, rig_sequence(rig, "p", "idle"));
	rig_ok(rig, rig_sequence(rig, "p", "off"));
	rig_ok(rig, rig_sequence(rig, "p", "on"));
	assert_string_equal(rig_report(rig, "p", "mode"), "\"normal\"");
	rig_ok(rig, rig_sequence(rig, "p", "sleep"));
	assert_int_equal(rig_step(rig, "p", "cmd 4F 01"), PNL_ERROR_STATE);
	assert_contains(rig->error.message, "switch that one off first");
	rig_finish(rig);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_refused_step_changes_nothing),
		cmocka_unit_test(test_health_checks_go_on_after_a_harmless_command),
		cmocka_unit_test(
			test_command_that_darkens_the_panel_shows_in_the_status_and_on_starts_afresh),
		cmocka_unit_test(test_rail_switched_on_by_hand_is_not_called_off),
		cmocka_unit_test(test_rule_on_brightness_holds_for_every_form_of_it),
		cmocka_unit_test(test_mode_that_holds_the_reset_can_be_undone_by_another),
		cmocka_unit_test(test_brightness_that_could_not_be_followed_is_refused),
		cmocka_unit_test(test_brightness_typed_during_sleep_outlasts_the_wake),
		cmocka_unit_test(test_mode_does_not_drive_a_panel_without_a_logic_supply),
		cmocka_unit_test(
			test_panel_without_reset_whose_supply_a_bus_holds_still_starts_afresh),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
