#include <stdlib.h>

#include "tests/support/rig.h"

struct scene {
	struct rig *rig;
	struct rig_picture picture;
};

static struct scene lit(const char *profile, const char *settings)
{
	struct rig *rig = rig_new_panel("ft232h", profile, settings);
	struct scene scene = { rig, rig_noise(rig, "p", 1) };

	rig_ok(rig, rig_sequence(rig, "p", "on"));
	rig_ok(rig, rig_brightness(rig, "p", 42));
	rig_ok(rig, rig_show(rig, "p", &scene.picture));
	return scene;
}

static void await_recoveries(struct rig *rig, uint64_t count)
{
	for (int turns = 0; rig_status(rig, "p").recoveries < count; turns++) {
		assert_true(turns < 10000);
		rig_turn(rig);
	}
}

static void assert_restored(struct scene *scene)
{
	rig_assert_glass(scene->rig, "p", &scene->picture);
	assert_string_equal(rig_report(scene->rig, "p", "brightness"), "42");
	assert_string_equal(rig_status(scene->rig, "p").state, "on");
}

static void finish(struct scene *scene)
{
	free(scene->picture.rgb);
	rig_finish(scene->rig);
}

TEST(test_replugged_panel_gets_its_picture_and_brightness_back)
{
	struct scene scene = lit("toq206xvt-01", "");
	struct rig *rig = scene.rig;

	rig_sim(rig, "p", "unplug");
	rig_await_state(rig, "p", "disconnected");
	assert_contains(rig_status(rig, "p").reason, "bridge \"b\"");
	assert_int_equal(rig_show(rig, "p", &scene.picture), PNL_ERROR_DISCONNECTED);
	rig_run_for(rig, 600 * NS_PER_S);

	rig_sim(rig, "p", "plug");
	await_recoveries(rig, 1);
	assert_restored(&scene);
	assert_int_equal(rig_count_events(rig, PANEL_EVENT_FAULT), 1);
	assert_int_equal(rig_count_events(rig, PANEL_EVENT_RECOVERED), 1);
	finish(&scene);
}

TEST(test_first_rail_rises_within_a_second_of_every_replug)
{
	struct scene scene = lit("cnko01540-21446a3", "pins = { vcc = \"AC0\"; };");
	struct rig *rig = scene.rig;

	/* More often than a failing panel is tried, and at changing phases of the search. */
	for (uint64_t count = 1; count <= 12; count++) {
		rig_sim(rig, "p", "unplug");
		rig_await_state(rig, "p", "disconnected");
		rig_run_for(rig, count * 70 * NS_PER_MS);
		rig_sim(rig, "p", "plug");
		assert_string_not_equal(rig_pin(rig, "p", "AC0"), "high");
		rig_run_for(rig, NS_PER_S);
		assert_string_equal(rig_pin(rig, "p", "AC0"), "high");
		await_recoveries(rig, count);
	}
	assert_restored(&scene);
	finish(&scene);
}

TEST(test_modes_are_restored_until_the_panel_is_switched_off)
{
	struct scene scene = lit("toq206xvt-01", "");
	struct rig *rig = scene.rig;
	char *plain = strdup(rig_report(rig, "p", "mode")), *bright;

	rig_ok(rig, rig_sequence(rig, "p", "idle"));
	rig_ok(rig, rig_sequence(rig, "p", "high-brightness"));
	rig_ok(rig, rig_sequence(rig, "p", "idle-off"));
	bright = strdup(rig_report(rig, "p", "mode"));
	assert_string_not_equal(bright, plain);
	rig_sim(rig, "p", "self-reset");
	await_recoveries(rig, 1);
	assert_string_equal(rig_report(rig, "p", "mode"), bright);
	rig_ok(rig, rig_sequence(rig, "p", "off"));
	rig_ok(rig, rig_sequence(rig, "p", "on"));
	assert_string_equal(rig_report(rig, "p", "mode"), plain);
	free(plain);
	free(bright);
	finish(&scene);
}

TEST(test_panel_that_reset_itself_in_its_sleep_is_set_up_again)
{
	struct scene scene = lit("toq206xvt-01", "");

	rig_ok(scene.rig, rig_sequence(scene.rig, "p", "sleep"));
	rig_sim(scene.rig, "p", "self-reset");
	rig_run_for(scene.rig, NS_PER_S);
	assert_int_equal(rig_sequence(scene.rig, "p", "wake"), PNL_ERROR_NO_ANSWER);
	await_recoveries(scene.rig, 1);
	rig_ok(scene.rig, rig_sequence(scene.rig, "p", "on"));
	assert_restored(&scene);
	finish(&scene);
}

TEST(test_restart_cures_a_write_only_panel_that_reset_itself)
{
	struct scene scene =
		lit("toq206xvt-01", "pins = { cs = \"AD3\"; dc = \"AD4\"; reset = \"AD6\"; };");

	rig_sim(scene.rig, "p", "self-reset");
	rig_run_for(scene.rig, 30 * NS_PER_S);
	rig_assert_dark(scene.rig, "p");
	assert_string_equal(rig_status(scene.rig, "p").health, "unverified");
	rig_ok(scene.rig, rig_sequence(scene.rig, "p", "restart"));
	assert_restored(&scene);
	finish(&scene);
}

TEST(test_panel_switched_off_while_away_stays_off)
{
	struct scene scene = lit("toq206xvt-01", "");
	struct rig *rig = scene.rig;

	rig_sim(rig, "p", "unplug");
	rig_await_state(rig, "p", "disconnected");
	assert_int_equal(rig_sequence(rig, "p", "off"), PNL_ERROR_DISCONNECTED);
	rig_sim(rig, "p", "plug");
	rig_run_for(rig, 5 * NS_PER_S);
	assert_string_equal(rig_status(rig, "p").state, "off");
	finish(&scene);
}

TEST(test_sleeping_panel_comes_back_asleep)
{
	struct scene scene = lit("toq206xvt-01", "");
	struct rig *rig = scene.rig;

	rig_ok(rig, rig_sequence(rig, "p", "sleep"));
	rig_sim(rig, "p", "unplug");
	rig_await_state(rig, "p", "disconnected");
	rig_sim(rig, "p", "plug");
	rig_await_state(rig, "p", "asleep");
	rig_ok(rig, rig_sequence(rig, "p", "wake"));
	assert_restored(&scene);
	finish(&scene);
}

TEST(test_panel_that_reset_itself_is_brought_back)
{
	static const char *const profiles[] = { "toq206xvt-01", "dm-oled14r-678",
						"cnko01540-21446a3", "kd065fpoin003" };

	for (size_t i = 0; i < ARRAY_LENGTH(profiles); i++) {
		struct scene scene = lit(profiles[i], "");

		assert_string_equal(rig_status(scene.rig, "p").health, "ok");
		rig_run_for(scene.rig, NS_PER_S);
		rig_sim(scene.rig, "p", "self-reset");
		rig_assert_dark(scene.rig, "p");
		await_recoveries(scene.rig, 1);
		assert_restored(&scene);
		finish(&scene);
	}
}

TEST(test_panel_that_never_answered_is_unverified_and_left_lit)
{
	struct rig *rig = rig_new_panel("ft232h", "toq206xvt-01", "");
	json_t *reply;

	rig_sim(rig, "p", "cut miso");
	rig_ok(rig, rig_sequence(rig, "p", "on"));
	rig_run_for(rig, 30 * NS_PER_S);
	reply = rig_query(rig, "p", "health", "{}");
	assert_string_equal(json_string_value(json_object_get(reply, "health")), "unverified");
	assert_int_equal(rig_status(rig, "p").faults, 0);
	json_decref(reply);
	rig_finish(rig);
}

TEST(test_display_switched_off_by_hand_is_not_taken_for_a_fault)
{
	struct scene scene = lit("toq206xvt-01", "");

	rig_ok(scene.rig, rig_step(scene.rig, "p", "cmd 28"));
	rig_run_for(scene.rig, 30 * NS_PER_S);
	assert_int_equal(rig_status(scene.rig, "p").faults, 0);
	rig_assert_dark(scene.rig, "p");
	finish(&scene);
}

TEST(test_retries_back_off_and_a_panel_that_keeps_failing_is_left_off)
{
	struct scene scene = lit("cnko01540-21446a3", "");
	struct rig *rig = scene.rig;
	uint64_t last_ns = 0, last_gap_ns = 0;

	rig_sim(rig, "p", "no-answer");
	rig_await_state(rig, "p", "failed");
	assert_contains(rig_status(rig, "p").reason, "failures in a row");
	for (size_t i = 0, faults = 0; i < rig->event_count; i++) {
		/* The first gap also has the power-down of a lit panel that does not answer. */
		if (rig->events[i].kind != PANEL_EVENT_FAULT || faults++ == 0)
			continue;
		if (last_ns) {
			assert_true(rig->events[i].time_ns - last_ns > last_gap_ns);
			last_gap_ns = rig->events[i].time_ns - last_ns;
		}
		last_ns = rig->events[i].time_ns;
	}
	rig_run_for(rig, 100 * NS_PER_S);
	assert_int_equal(rig_status(rig, "p").faults, 8);
	assert_string_equal(rig_report(rig, "p", "powered"), "false");
	finish(&scene);
}

TEST(test_panel_that_has_died_fails_its_on_and_never_counts_as_recovered)
{
	struct scene scene = lit("toq206xvt-01", "");
	struct rig *rig = scene.rig;

	rig_ok(rig, rig_sequence(rig, "p", "off"));
	rig_sim(rig, "p", "no-answer");
	assert_int_equal(rig_sequence(rig, "p", "on"), PNL_ERROR_NO_ANSWER);
	rig_await_state(rig, "p", "failed");
	assert_int_equal(rig_status(rig, "p").recoveries, 0);
	finish(&scene);
}

TEST(test_faults_far_apart_never_add_up)
{
	struct scene scene = lit("cnko01540-21446a3", "");

	for (uint64_t count = 1; count <= 12; count++) {
		rig_run_for(scene.rig, 60 * NS_PER_S);
		rig_sim(scene.rig, "p", "self-reset");
		await_recoveries(scene.rig, count);
	}
	assert_restored(&scene);
	finish(&scene);
}

TEST(test_wake_during_the_recovery_of_a_sleeping_panel_lasts)
{
	struct rig *rig = rig_new_panel("ft232h", "cnko01540-21446a3", "");
	struct rig_picture picture = rig_noise(rig, "p", 1);

	rig_ok(rig, rig_sequence(rig, "p", "on"));
	rig_ok(rig, rig_show(rig, "p", &picture));
	rig_ok(rig, rig_sequence(rig, "p", "sleep"));
	rig_sim(rig, "p", "unplug");
	rig_await_state(rig, "p", "disconnected");
	rig_sim(rig, "p", "plug");
	rig_await_state(rig, "p", "starting");
	rig_ok(rig, rig_sequence(rig, "p", "wake"));
	rig_run_for(rig, NS_PER_S);
	rig_assert_glass(rig, "p", &picture);
	free(picture.rgb);
	rig_finish(rig);
}

TEST(test_panel_that_was_given_up_still_says_why_after_a_replug)
{
	struct rig *rig = rig_new_panel("ft232h", "cnko01540-21446a3", "autostart = true;");

	rig_sim(rig, "p", "nack");
	rig_await_state(rig, "p", "failed");
	rig_sim(rig, "p", "unplug");
	rig_await_state(rig, "p", "disconnected");
	rig_sim(rig, "p", "plug");
	rig_await_state(rig, "p", "failed");
	assert_contains(rig_status(rig, "p").reason, "failures in a row");
	rig_free(rig);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_replugged_panel_gets_its_picture_and_brightness_back),
		cmocka_unit_test(test_first_rail_rises_within_a_second_of_every_replug),
		cmocka_unit_test(test_modes_are_restored_until_the_panel_is_switched_off),
		cmocka_unit_test(test_panel_that_reset_itself_in_its_sleep_is_set_up_again),
		cmocka_unit_test(test_restart_cures_a_write_only_panel_that_reset_itself),
		cmocka_unit_test(test_panel_switched_off_while_away_stays_off),
		cmocka_unit_test(test_sleeping_panel_comes_back_asleep),
		cmocka_unit_test(test_panel_that_reset_itself_is_brought_back),
		cmocka_unit_test(test_panel_that_never_answered_is_unverified_and_left_lit),
		cmocka_unit_test(test_display_switched_off_by_hand_is_not_taken_for_a_fault),
		cmocka_unit_test(test_retries_back_off_and_a_panel_that_keeps_failing_is_left_off),
		cmocka_unit_test(
			test_panel_that_has_died_fails_its_on_and_never_counts_as_recovered),
		cmocka_unit_test(test_faults_far_apart_never_add_up),
		cmocka_unit_test(test_wake_during_the_recovery_of_a_sleeping_panel_lasts),
		cmocka_unit_test(test_panel_that_was_given_up_still_says_why_after_a_replug),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
