#include <stdlib.h>

#include "tests/support/rig.h"

static int start_watch(void **state)
{
	struct rig *rig = rig_new_panel("ft232h", "toq206xvt-01", "");

	rig_ok(rig, rig_sequence(rig, "p", "on"));
	*state = rig;
	return 0;
}

static int finish(void **state)
{
	rig_finish(*state);
	return 0;
}

static void test_read_returns_the_panels_answer(void **state)
{
	struct rig_request read = { .request = { .kind = REQUEST_STEP, .text = "read 0A" } };
	struct rig *rig = *state;

	rig_submit(rig, "p", &read);
	rig_ok(rig, rig_await(rig, &read));
	assert_int_equal(read.request.byte_count, 1);
	assert_int_equal(read.request.bytes[0], 0x9C);
}

static void test_typed_command_is_held_back_until_it_is_legal(void **state)
{
	struct rig *rig = *state;
	uint64_t sleep_out_ns;

	rig_ok(rig, rig_sequence(rig, "p", "sleep"));
	rig_ok(rig, rig_step(rig, "p", "cmd 11"));
	sleep_out_ns = clock_now_ns(rig->clock);
	rig_ok(rig, rig_step(rig, "p", "cmd 29"));
	assert_true(clock_now_ns(rig->clock) - sleep_out_ns >= 60 * NS_PER_MS);
}

static void test_typed_command_that_no_wait_makes_legal_is_refused(void **state)
{
	struct rig *rig = *state;

	rig_ok(rig, rig_sequence(rig, "p", "sleep"));
	assert_int_equal(rig_step(rig, "p", "cmd 29"), PNL_ERROR_RULE);
	assert_contains(rig->error.message, "T4");
}

static void test_sleep_out_on_a_maker_page_is_no_sleep_out(void **state)
{
	struct rig *rig = *state;

	rig_ok(rig, rig_sequence(rig, "p", "sleep"));
	rig_ok(rig, rig_step(rig, "p", "cmd FE 20"));
	rig_ok(rig, rig_step(rig, "p", "cmd 11 00"));
	rig_ok(rig, rig_step(rig, "p", "cmd FE 00"));
	assert_int_equal(rig_step(rig, "p", "cmd 29"), PNL_ERROR_RULE);
}

static void test_frames_are_refused_on_a_maker_page_and_off_still_works(void **state)
{
	struct rig *rig = *state;
	struct rig_picture picture = rig_noise(rig, "p", 1);

	rig_ok(rig, rig_step(rig, "p", "cmd FE 20"));
	assert_int_equal(rig_show(rig, "p", &picture), PNL_ERROR_STATE);
	assert_contains(rig->error.message, "cmd FE 00");
	free(picture.rgb);
}

static void test_panel_that_is_off_takes_no_command_or_picture(void **state)
{
	struct rig_request forced = {
		.request = { .kind = REQUEST_STEP, .text = "cmd 29", .force = true }
	};
	struct rig *rig = *state;
	struct rig_picture picture = rig_noise(rig, "p", 1);

	rig_ok(rig, rig_sequence(rig, "p", "off"));
	rig_submit(rig, "p", &forced);
	assert_int_equal(rig_await(rig, &forced), PNL_ERROR_STATE);
	assert_int_equal(rig_show(rig, "p", &picture), PNL_ERROR_STATE);
	assert_contains(rig->error.message, "panelctl on p");
	assert_int_equal(rig_sequence(rig, "p", "sleep"), PNL_ERROR_STATE);
	assert_int_equal(rig_sequence(rig, "p", "wake"), PNL_ERROR_STATE);
	free(picture.rgb);
}

static void test_rails_switched_by_hand_keep_their_order_and_on_starts_afresh(void **state)
{
	struct rig *rig = *state;

	rig_ok(rig, rig_sequence(rig, "p", "off"));
	assert_int_equal(rig_step(rig, "p", "set vci on"), PNL_ERROR_RULE);
	rig_ok(rig, rig_step(rig, "p", "set vddio on"));
	rig_ok(rig, rig_step(rig, "p", "set vci on"));
	rig_ok(rig, rig_sequence(rig, "p", "on"));
	assert_string_equal(rig_report(rig, "p", "lit"), "true");
}

static void test_brightness_is_kept_for_a_panel_that_is_not_lit(void **state)
{
	struct rig *rig = *state;

	rig_ok(rig, rig_brightness(rig, "p", 0));
	assert_contains(rig_status(rig, "p").reason, "brightness is 0");
	assert_int_equal(rig_brightness(rig, "p", 256), PNL_ERROR_INVALID);
	rig_ok(rig, rig_sequence(rig, "p", "off"));
	rig_ok(rig, rig_brightness(rig, "p", 77));
	rig_ok(rig, rig_sequence(rig, "p", "on"));
	assert_string_equal(rig_report(rig, "p", "brightness"), "77");
	rig_ok(rig, rig_sequence(rig, "p", "sleep"));
	rig_ok(rig, rig_brightness(rig, "p", 99));
	rig_ok(rig, rig_sequence(rig, "p", "wake"));
	rig_run_for(rig, NS_PER_MS);
	assert_string_equal(rig_report(rig, "p", "brightness"), "99");
}

static void test_unknown_names_list_the_known_ones(void **state)
{
	struct rig *rig = *state;

	assert_int_equal(rig_sequence(rig, "p", "idel"), PNL_ERROR_NOT_FOUND);
	assert_contains(rig->error.message, "idle");
	assert_int_equal(rig_sequence(rig, "q", "on"), PNL_ERROR_NOT_FOUND);
	assert_contains(rig->error.message, "panelctl list");
}

TEST(test_force_sends_what_the_rules_forbid)
{
	struct rig_request forced = {
		.request = { .kind = REQUEST_STEP, .text = "cmd 29", .force = true }
	};
	struct rig *rig = rig_new_panel("ft232h", "toq206xvt-01", "");
	struct error first;

	rig_ok(rig, rig_sequence(rig, "p", "on"));
	rig_ok(rig, rig_sequence(rig, "p", "sleep"));
	rig_ok(rig, rig_step(rig, "p", "cmd 11"));
	rig_submit(rig, "p", &forced);
	rig_ok(rig, rig_await(rig, &forced));
	assert_int_equal(sim_board_violations(rack_sim_board(rig->rack, "p"), NULL, &first), 1);
	rig_free(rig);
}

#define lit_test(name) cmocka_unit_test_setup_teardown(name, start_watch, finish)

TEST(test_logic_supply_is_not_cut_under_a_high_input)
{
	struct rig *rig = rig_new_panel("ft232h", "tx11d201vm0baa", "");

	rig_ok(rig, rig_sequence(rig, "p", "on"));
	rig_ok(rig, rig_sequence(rig, "p", "sleep"));
	rig_ok(rig, rig_step(rig, "p", "do shutdown"));
	assert_int_equal(rig_step(rig, "p", "set vcc off"), PNL_ERROR_STATE);
	assert_contains(rig->error.message, "hrv");
	rig_finish(rig);
}

TEST(test_clear_sends_no_pixel_commands_to_a_makers_page)
{
	struct rig *rig = rig_new_panel("ft232h", "toq206xvt-01", "");

	rig_ok(rig, rig_sequence(rig, "p", "on"));
	rig_ok(rig, rig_step(rig, "p", "cmd FE 20"));
	assert_int_equal(rig_step(rig, "p", "clear"), PNL_ERROR_STATE);
	assert_contains(rig->error.message, "cmd FE 00");
	rig_finish(rig);
}

TEST(test_clear_blackens_a_sleeping_panel_too)
{
	struct rig *rig = rig_new_panel("ft232h", "toq206xvt-01", "");
	struct rig_picture picture = rig_noise(rig, "p", 1);

	rig_ok(rig, rig_sequence(rig, "p", "on"));
	rig_ok(rig, rig_show(rig, "p", &picture));
	rig_ok(rig, rig_sequence(rig, "p", "sleep"));
	rig_ok(rig, rig_step(rig, "p", "clear"));
	rig_ok(rig, rig_sequence(rig, "p", "wake"));
	rig_assert_dark(rig, "p");
	free(picture.rgb);
	rig_finish(rig);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		lit_test(test_read_returns_the_panels_answer),
		lit_test(test_typed_command_is_held_back_until_it_is_legal),
		lit_test(test_typed_command_that_no_wait_makes_legal_is_refused),
		lit_test(test_sleep_out_on_a_maker_page_is_no_sleep_out),
		lit_test(test_frames_are_refused_on_a_maker_page_and_off_still_works),
		lit_test(test_panel_that_is_off_takes_no_command_or_picture),
		lit_test(test_rails_switched_by_hand_keep_their_order_and_on_starts_afresh),
		lit_test(test_brightness_is_kept_for_a_panel_that_is_not_lit),
		lit_test(test_unknown_names_list_the_known_ones),
		cmocka_unit_test(test_force_sends_what_the_rules_forbid),
		cmocka_unit_test(test_logic_supply_is_not_cut_under_a_high_input),
		cmocka_unit_test(test_clear_sends_no_pixel_commands_to_a_makers_page),
		cmocka_unit_test(test_clear_blackens_a_sleeping_panel_too),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
