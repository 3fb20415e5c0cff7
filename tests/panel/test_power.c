#include <stdio.h>
#include <stdlib.h>

#include "tests/support/rig.h"

#define WATCH "toq206xvt-01"

static uint64_t take_usb_writes(struct rig *rig)
{
	return sim_board_take_counters(rack_sim_board(rig->rack, "p")).usb_writes;
}

TEST(test_on_and_off_are_safe_to_repeat)
{
	struct rig *rig = rig_new_lit(WATCH, "health_every = \"off\";");

	take_usb_writes(rig);
	rig_ok(rig, rig_sequence(rig, "p", "on"));
	assert_int_equal(take_usb_writes(rig), 0);
	rig_ok(rig, rig_sequence(rig, "p", "off"));
	assert_int_not_equal(take_usb_writes(rig), 0);
	rig_ok(rig, rig_sequence(rig, "p", "off"));
	assert_int_equal(take_usb_writes(rig), 0);
	assert_string_equal(rig_status(rig, "p").state, "off");
	rig_finish(rig);
}

TEST(test_each_change_of_state_is_an_event)
{
	static const char *const expected[] = { "starting", "on", "asleep", "stopping", "off" };
	struct rig *rig = rig_new_lit(WATCH, "");

	rig_ok(rig, rig_sequence(rig, "p", "sleep"));
	rig_ok(rig, rig_sequence(rig, "p", "sleep"));
	rig_ok(rig, rig_sequence(rig, "p", "off"));
	assert_int_equal(rig->event_count, ARRAY_LENGTH(expected));
	for (size_t i = 0; i < ARRAY_LENGTH(expected); i++)
		assert_string_equal(rig->events[i].state, expected[i]);
	rig_finish(rig);
}

TEST(test_autostart_lights_the_panel_and_shutdown_powers_it_down)
{
	struct rig *rig = rig_new_panel("ft232h", WATCH, "autostart = true;");

	rig_await_state(rig, "p", "on");
	assert_string_equal(rig_report(rig, "p", "lit"), "true");
	rack_stop(rig->rack);
	while (!rack_is_stopped(rig->rack))
		rig_turn(rig);
	assert_string_equal(rig_report(rig, "p", "powered"), "false");
	rig_finish(rig);
}

TEST(test_failed_power_up_names_its_step_and_leaves_the_rails_off)
{
	const char *profile = test_write_file(
		"picky.cfg", "version = 1; extends = \"" WATCH "\";\n"
			     "sequences = { serial-writes = { from = []; steps = [\n"
			     "  \"cmd C4 80\",\n"
			     "  \"expect 0A 77\" ]; }; };\n");
	struct rig *rig = rig_new_panel("ft232h", profile, "");

	assert_int_equal(rig_sequence(rig, "p", "on"), PNL_ERROR_NO_ANSWER);
	assert_contains(rig->error.message, "\"expect 0A 77\"");
	assert_contains(rig->error.message, "picky.cfg:4");
	assert_contains(rig->error.message, "answered 08");
	assert_string_equal(rig_report(rig, "p", "powered"), "false");
	assert_string_equal(rig_status(rig, "p").state, "off");
	assert_contains(rig_status(rig, "p").reason, "expect 0A 77");
	rig_finish(rig);
}

TEST(test_missing_i2c_panel_fails_the_power_up)
{
	struct rig *rig = rig_new_panel("ft232h", "cnko01540-21446a3", "");

	rig_sim(rig, "p", "no-answer");
	assert_int_equal(rig_sequence(rig, "p", "on"), PNL_ERROR_NO_ANSWER);
	assert_contains(rig->error.message, "\"cmd AE\"");
	assert_string_equal(rig_status(rig, "p").state, "off");
	rig_finish(rig);
}

TEST(test_off_at_any_point_of_a_power_up_keeps_the_rules)
{
	static const char *const profiles[] = { WATCH, "dm-oled14r-678", "cnko01540-21446a3",
						"tx11d201vm0baa", "kd065fpoin003" };

	for (size_t i = 0; i < ARRAY_LENGTH(profiles); i++) {
		bool was_overtaken = true;

		/* The turns of a long clear are all alike, so later ones are sampled. */
		for (int turns = 1; was_overtaken; turns += turns < 24 ? 1 : 40) {
			struct rig *rig = rig_new_panel("ft232h", profiles[i], "");
			struct rig_request on = { .request = { .kind = REQUEST_SEQUENCE,
							       .text = "on" } };

			rig_submit(rig, "p", &on);
			for (int turn = 0; turn < turns && !on.is_done; turn++)
				rig_turn(rig);
			was_overtaken = !on.is_done;
			rig_ok(rig, rig_sequence(rig, "p", "off"));
			assert_true(on.is_done);
			assert_string_equal(rig_report(rig, "p", "powered"), "false");
			rig_finish(rig);
		}
	}
}

TEST(test_power_cycles_keep_the_off_time)
{
	struct rig *rig = rig_new_panel("ft232h", "tx11d201vm0baa", "");

	for (int cycle = 0; cycle < 3; cycle++) {
		rig_ok(rig, rig_sequence(rig, "p", "on"));
		rig_ok(rig, rig_sequence(rig, "p", "off"));
	}
	rig_finish(rig);
}

TEST(test_any_rail_may_be_hard_wired)
{
	static const char *const pins[] = {
		"pins = { cs = \"AD3\"; dc = \"AD4\"; reset = \"AD6\"; };",
		"pins = { cs = \"AD3\"; dc = \"AD4\"; };",
		"pins = { cs = \"AD3\"; dc = \"AD4\"; reset = \"AD6\"; vci = \"!AC1\"; };",
	};

	for (size_t i = 0; i < ARRAY_LENGTH(pins); i++) {
		struct rig *rig = rig_new_lit(WATCH, pins[i]);
		struct rig_picture picture = rig_noise(rig, "p", 1);

		rig_ok(rig, rig_sequence(rig, "p", "off"));
		rig_ok(rig, rig_sequence(rig, "p", "on"));
		rig_ok(rig, rig_show(rig, "p", &picture));
		rig_assert_glass(rig, "p", &picture);
		free(picture.rgb);
		rig_finish(rig);
	}
}

TEST(test_way_back_from_deep_standby_restores_the_picture)
{
	static const char *const profiles[] = { WATCH, "dm-oled14r-678" };

	for (size_t i = 0; i < ARRAY_LENGTH(profiles); i++) {
		struct rig *rig = rig_new_panel("ft232h", profiles[i], "");
		struct rig_picture picture = rig_noise(rig, "p", 1);

		rig_ok(rig, rig_sequence(rig, "p", "on"));
		rig_ok(rig, rig_show(rig, "p", &picture));
		rig_ok(rig, rig_sequence(rig, "p", "deep-standby"));
		assert_string_equal(rig_status(rig, "p").state, "standby");
		assert_int_equal(rig_step(rig, "p", "cmd 29"), PNL_ERROR_STATE);
		rig_ok(rig, rig_sequence(rig, "p", "wake"));
		rig_assert_glass(rig, "p", &picture);
		rig_ok(rig, rig_sequence(rig, "p", "deep-standby"));
		free(picture.rgb);
		rig_finish(rig);
	}
}

TEST(test_still_picture_is_blanked_until_it_changes)
{
	struct rig *rig = rig_new_lit(WATCH, "blank_after = \"60s\";");
	struct rig_picture picture = rig_noise(rig, "p", 1);

	rig_ok(rig, rig_show(rig, "p", &picture));
	rig_run_for(rig, 59 * NS_PER_S);
	rig_ok(rig, rig_show(rig, "p", &picture));
	rig_assert_glass(rig, "p", &picture);
	rig_run_for(rig, 2 * NS_PER_S);
	rig_assert_dark(rig, "p");
	assert_contains(rig_status(rig, "p").reason, "stood still");

	rig_ok(rig, rig_show(rig, "p", &picture));
	rig_assert_dark(rig, "p");
	rig_change_pixel(&picture, 5, 5);
	rig_ok(rig, rig_show(rig, "p", &picture));
	rig_assert_glass(rig, "p", &picture);
	free(picture.rgb);
	rig_finish(rig);
}

TEST(test_claimed_panel_is_not_blanked_until_it_is_released)
{
	struct rig *rig = rig_new_lit(WATCH, "blank_after = \"60s\";");

	rack_set_claimed(rig->rack, "p", true);
	rig_run_for(rig, 70 * NS_PER_S);
	assert_string_equal(rig_status(rig, "p").state, "on");

	rack_set_claimed(rig->rack, "p", false);
	rig->due_ns = 0;
	rig_run_for(rig, NS_PER_S);
	assert_string_equal(rig_status(rig, "p").state, "asleep");
	rig_finish(rig);
}

TEST(test_off_in_the_middle_of_resume_puts_the_chip_back_to_sleep)
{
	struct rig *rig =
		rig_new_panel("ft232h", "toq206xvt-01", "pins = { cs = \"AD3\"; dc = \"AD4\"; };");
	struct rig_request resume = { .request = { .kind = REQUEST_SEQUENCE, .text = "resume" } };

	rig_ok(rig, rig_sequence(rig, "p", "on"));
	rig_ok(rig, rig_sequence(rig, "p", "deep-standby"));
	rig_submit(rig, "p", &resume);
	rig_run_for(rig, 300 * NS_PER_MS);
	assert_string_equal(rig_report(rig, "p", "sleeping"), "false");
	rig_ok(rig, rig_sequence(rig, "p", "off"));
	assert_int_equal(resume.request.error.code, PNL_ERROR_CANCELLED);
	assert_string_equal(rig_report(rig, "p", "sleeping"), "true");
	rig_finish(rig);
}

TEST(test_picture_wakes_a_blanked_panel_only_while_it_merely_sleeps)
{
	for (int by_hand = 0; by_hand < 2; by_hand++) {
		struct rig *rig = rig_new_panel("ft232h", "toq206xvt-01", "blank_after = \"1 s\";");
		struct rig_picture picture = rig_noise(rig, "p", 1);

		rig_ok(rig, rig_sequence(rig, "p", "on"));
		rig_await_state(rig, "p", "asleep");
		rig_ok(rig, by_hand ? rig_step(rig, "p", "set reset on")
				    : rig_sequence(rig, "p", "deep-standby"));
		assert_null(strstr(rig_status(rig, "p").reason, "blanked"));
		assert_int_equal(rig_show(rig, "p", &picture), PNL_ERROR_STATE);
		free(picture.rgb);
		rig_finish(rig);
	}
}

TEST(test_slow_frame_is_not_blanked_as_soon_as_it_is_complete)
{
	struct rig *rig = rig_new_panel("ft232h", "toq206xvt-01",
					"blank_after = \"1 s\"; clock_hz = 3000000;");
	struct rig_picture picture = rig_noise(rig, "p", 1);

	rig_ok(rig, rig_sequence(rig, "p", "on"));
	rig_ok(rig, rig_show(rig, "p", &picture));
	rig_run_for(rig, 500 * NS_PER_MS);
	rig_assert_glass(rig, "p", &picture);
	free(picture.rgb);
	rig_finish(rig);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_on_and_off_are_safe_to_repeat),
		cmocka_unit_test(test_each_change_of_state_is_an_event),
		cmocka_unit_test(test_autostart_lights_the_panel_and_shutdown_powers_it_down),
		cmocka_unit_test(test_failed_power_up_names_its_step_and_leaves_the_rails_off),
		cmocka_unit_test(test_missing_i2c_panel_fails_the_power_up),
		cmocka_unit_test(test_off_at_any_point_of_a_power_up_keeps_the_rules),
		cmocka_unit_test(test_power_cycles_keep_the_off_time),
		cmocka_unit_test(test_any_rail_may_be_hard_wired),
		cmocka_unit_test(test_way_back_from_deep_standby_restores_the_picture),
		cmocka_unit_test(test_still_picture_is_blanked_until_it_changes),
		cmocka_unit_test(test_claimed_panel_is_not_blanked_until_it_is_released),
		cmocka_unit_test(test_off_in_the_middle_of_resume_puts_the_chip_back_to_sleep),
		cmocka_unit_test(test_picture_wakes_a_blanked_panel_only_while_it_merely_sleeps),
		cmocka_unit_test(test_slow_frame_is_not_blanked_as_soon_as_it_is_complete),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
