/* "off" is said only of a panel that is off. */
#include <stdio.h>
#include <stdlib.h>

#include "tests/support/rig.h"

#define WATCH "toq206xvt-01"
#define MONO "cnko01540-21446a3"
#define WATCH_PINS                                                                                \
	"pins = { cs = \"AD3\"; dc = \"AD4\"; miso = \"AD2\"; reset = \"AD6\"; vddio = \"AC0\"; " \
	"vci = \"AC1\"; vbat = \"AC2\"; };"

static struct rig *lit(const char *profile, const char *settings)
{
	struct rig *rig = rig_new_panel("ft232h", profile, settings);
	struct rig_picture picture = rig_noise(rig, "p", 1);

	rig_ok(rig, rig_sequence(rig, "p", "on"));
	rig_ok(rig, rig_show(rig, "p", &picture));
	free(picture.rgb);
	return rig;
}

static void assert_in_doubt(struct rig *rig, const char *cause)
{
	assert_int_not_equal(rig_sequence(rig, "p", "off"), 0);
	assert_contains(rig->error.message, cause);
	rig_run_for(rig, 60 * NS_PER_S);
	assert_string_equal(rig_status(rig, "p").state, "stopping");
	assert_contains(rig_status(rig, "p").reason, cause);
	assert_int_not_equal(rig_sequence(rig, "p", "off"), 0);
}

static void assert_goes_off_by_itself_once_mended(struct rig *rig)
{
	rig_sim(rig, "p", "clear-faults");
	rig_run_for(rig, 5 * NS_PER_S);
	assert_string_equal(rig_status(rig, "p").state, "off");
	assert_int_equal(rig_status(rig, "p").still_on, 0);
	rig_assert_dark(rig, "p");
}

TEST(test_one_missed_acknowledge_does_not_stop_a_power_down)
{
	struct rig *rig = lit(MONO, "pins = {};");

	rig_sim(rig, "p", "nack once");
	rig_ok(rig, rig_sequence(rig, "p", "off"));
	rig_assert_dark(rig, "p");
	rig_finish(rig);
}

TEST(test_deaf_panel_with_its_own_supply_is_not_called_off)
{
	struct rig *rig = lit(MONO, "pins = {};");

	rig_sim(rig, "p", "nack");
	assert_in_doubt(rig, "no acknowledge");
	assert_string_equal(rig_report(rig, "p", "lit"), "true");
	assert_goes_off_by_itself_once_mended(rig);
	rig_finish(rig);
}

TEST(test_deaf_panel_with_a_switched_supply_is_off_once_that_is_cut)
{
	struct rig *rig = lit(MONO, "pins = { vcc = \"AC0\"; };");

	rig_sim(rig, "p", "nack");
	rig_ok(rig, rig_sequence(rig, "p", "off"));
	assert_string_equal(rig_report(rig, "p", "powered"), "false");
	rig_free(rig);
}

TEST(test_rail_whose_pin_is_stuck_on_is_named)
{
	struct rig *rig = lit(WATCH, WATCH_PINS);
	struct panel_status status;

	rig_sim(rig, "p", "stuck vbat 1");
	assert_in_doubt(rig, "AC2");
	status = rig_status(rig, "p");
	assert_string_equal(signal_list(status.config, status.still_on).text, "vbat");
	assert_goes_off_by_itself_once_mended(rig);
	rig_free(rig);
}

TEST(test_panel_that_did_not_hear_its_power_down_is_found_out_by_a_read)
{
	static const char *const cases[][2] = {
		{ "pins = { cs = \"AD3\"; dc = \"AD4\"; miso = \"AD2\"; };", "read 0A" },
		{ "link = \"dsi\"; pins = { cs = \"AD3\"; dc = \"AD4\"; miso = \"AD2\"; };",
		  "may still be lit" },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		struct rig *rig = lit(WATCH, cases[i][0]);

		rig_sim(rig, "p", "cut cs");
		assert_in_doubt(rig, cases[i][1]);
		assert_string_equal(rig_report(rig, "p", "lit"), "true");
		assert_goes_off_by_itself_once_mended(rig);
		rig_free(rig);
	}
}

TEST(test_reset_whose_pin_is_stuck_is_named)
{
	struct rig *rig = lit(WATCH, "pins = { cs = \"AD3\"; dc = \"AD4\"; reset = \"AD6\"; };");

	rig_sim(rig, "p", "stuck reset 1");
	rig_sim(rig, "p", "cut cs");
	assert_in_doubt(rig, "AD6");
	assert_goes_off_by_itself_once_mended(rig);
	rig_free(rig);
}

TEST(test_outputs_that_the_sequence_forgets_go_off_too)
{
	const char *profile = test_write_file(
		"forgetful.cfg",
		"version = 1; extends = \"ili9341\";\n"
		"signals = { boost = { kind = \"rail\"; }; fan = { kind = \"output\"; }; };\n"
		"sequences = { boosted = [ \"set boost on\" ]; };\n");
	struct rig *rig = lit(profile, "pins = { cs = \"AD3\"; dc = \"AD4\"; reset = \"AD6\"; "
				       "boost = \"AC3\"; fan = \"AC4\"; };");

	rig_ok(rig, rig_sequence(rig, "p", "boosted"));
	rig_ok(rig, rig_step(rig, "p", "set fan on"));
	assert_string_equal(rig_pin(rig, "p", "AC3"), "high");
	assert_string_equal(rig_pin(rig, "p", "AC4"), "high");
	rig_ok(rig, rig_sequence(rig, "p", "off"));
	assert_string_equal(rig_pin(rig, "p", "AC3"), "low");
	assert_string_equal(rig_pin(rig, "p", "AC4"), "low");
	rig_finish(rig);
}

TEST(test_steps_that_a_careless_sequence_lacks_are_added_by_the_rules)
{
	static const struct {
		const char *base, *off, *settings;
	} cases[] = {
		{ WATCH, "\"cmd 28\", \"cmd 10\", \"wait 84ms\"", WATCH_PINS },
		{ WATCH, "\"cmd 28\"", WATCH_PINS },
		{ WATCH, "\"wait 1ms\"", "pins = { cs = \"AD3\"; dc = \"AD4\"; };" },
		{ WATCH, "\"do link-stop\"", "link = \"dsi\";" },
		{ "tx11d201vm0baa", "\"run sleep\", \"set vb off\", \"do shutdown\", \"do boot\"",
		  "" },
		{ "dm-oled14r-678", "\"wait 1ms\"", "" },
		{ MONO, "\"wait 1ms\"", "pins = { vcc = \"AC0\"; };" },
		{ "kd065fpoin003", "\"run sleep\", \"do link-stop\", \"do link-start\"", "" },
		{ "ili9341", "\"wait 1ms\"",
		  "pins = { cs = \"AD3\"; dc = \"AD4\"; reset = \"AD6\"; };" },
		{ "ili9341", "\"run sleep\", \"brightness\"",
		  "pins = { cs = \"AD3\"; dc = \"AD4\"; backlight = \"AC0\"; };" },
	};
	char text[256];

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		struct rig *rig;

		snprintf(text, sizeof(text),
			 "version = 1; extends = \"%s\"; sequences = { off = [ %s ]; };",
			 cases[i].base, cases[i].off);
		rig = lit(test_write_file("careless.cfg", text), cases[i].settings);
		rig->label = text;
		rig_ok(rig, rig_sequence(rig, "p", "off"));
		assert_string_equal(rig_status(rig, "p").state, "off");
		assert_int_equal(rig_status(rig, "p").still_on, 0);
		rig_finish(rig);
	}
}

TEST(test_output_that_the_sequence_switches_on_is_named)
{
	struct rig *rig = lit(
		test_write_file("drained.cfg",
				"version = 1; extends = \"ili9341\";\n"
				"signals = { drain = { kind = \"output\"; }; };\n"
				"sequences = { off = [ \"run sleep\", \"set drain on\" ]; };\n"),
		"pins = { cs = \"AD3\"; dc = \"AD4\"; drain = \"AC0\"; };");

	rig_ok(rig, rig_sequence(rig, "p", "off"));
	assert_string_equal(rig_pin(rig, "p", "AC0"), "high");
	assert_contains(rig_status(rig, "p").reason, "leaves drain on");
	rig_finish(rig);
}

TEST(test_wait_that_follows_a_wait_is_kept)
{
	const char *profile = test_write_file(
		"slow.cfg",
		"version = 1; extends = \"" WATCH "\";\n"
		"sequences = { off = [ \"run sleep\", \"wait 1500ms\", \"set reset on\",\n"
		"  \"set vbat off\", \"set vci off\", \"wait 1ms\", \"set vddio off\" ]; };\n");
	struct rig *rig = lit(profile, WATCH_PINS);
	struct rig_request off = { .request = { .kind = REQUEST_SEQUENCE, .text = "off" } };

	rig_submit(rig, "p", &off);
	rig_run_for(rig, 1620 * NS_PER_MS);
	assert_string_equal(rig_pin(rig, "p", "AD6"), "high");
	rig_ok(rig, rig_await(rig, &off));
	assert_string_equal(rig_pin(rig, "p", "AD6"), "low");
	rig_finish(rig);
}

TEST(test_shutdown_tries_for_its_stated_time_and_names_the_panel)
{
	struct rig *rig = lit(MONO, "pins = {};");
	uint64_t begun_ns = clock_now_ns(rig->clock);

	rig_sim(rig, "p", "nack");
	rig_stop(rig);
	assert_in_range(clock_now_ns(rig->clock) - begun_ns, 5 * NS_PER_S, 8 * NS_PER_S);
	assert_int_not_equal(rack_check_off(rig->rack, &rig->error), 0);
	assert_contains(rig->error.message, "\"p\"");
	rig_free(rig);
}

TEST(test_shutdown_outlasts_a_stall)
{
	struct rig *rig = lit(WATCH, WATCH_PINS);

	rig_sim(rig, "p", "stall");
	rig_stop(rig);
	rig_ok(rig, rack_check_off(rig->rack, &rig->error));
	assert_string_equal(rig_report(rig, "p", "powered"), "false");
	rig_finish(rig);
}

TEST(test_panel_that_is_slow_to_acknowledge_keeps_its_supply)
{
	struct rig *rig = rig_new_panel("ft232h", MONO, "pins = { vcc = \"AC0\"; };");
	struct rig_request on = { .request = { .kind = REQUEST_SEQUENCE, .text = "on" } };

	rig_sim(rig, "p", "nack");
	rig_submit(rig, "p", &on);
	rig_run_for(rig, 700 * NS_PER_MS);
	assert_string_equal(rig_pin(rig, "p", "AC0"), "high");
	rig_sim(rig, "p", "clear-faults");
	rig_ok(rig, rig_await(rig, &on));
	assert_int_equal(rig_status(rig, "p").faults, 0);
	rig_finish(rig);
}

TEST(test_pin_goes_off_although_the_step_joined_to_it_failed)
{
	const char *profile = test_write_file(
		"unbooted.cfg",
		"version = 1; extends = \"tx11d201vm0baa\";\n"
		"sequences = { sleep = [ \"brightness 0\", \"wait 200ms\", \"do video-off\",\n"
		"  \"set pon off\", \"do shutdown\", \"wait 130ms\" ]; };\n");
	struct rig *rig = lit(profile, "pins = { cs = \"AD3\"; vcc = \"AC0\"; pon = \"AC2\"; };");

	rig_ok(rig, rig_sequence(rig, "p", "sleep"));
	assert_int_not_equal(rig_sequence(rig, "p", "wake"), 0);
	assert_string_equal(rig_status(rig, "p").state, "starting");
	rig_ok(rig, rig_sequence(rig, "p", "off"));
	assert_string_equal(rig_pin(rig, "p", "AC2"), "low");
	rig_free(rig);
}

TEST(test_power_up_that_leaves_the_chip_without_a_supply_ends_and_says_so)
{
	const char *profile = test_write_file(
		"cut.cfg",
		"version = 1; extends = \"dm-oled14r-678\";\n"
		"sequences = { serial-writes = { from = []; steps = [ \"set vci off\" ]; }; };\n");
	struct rig *rig = rig_new_panel("ft232h", profile, "");

	rig_ok(rig, rig_sequence(rig, "p", "on"));
	assert_contains(rig_status(rig, "p").reason, "a supply of its chip off");
	rig_free(rig);
}

TEST(test_converter_drives_no_panel_that_is_off)
{
	struct rig *rig = rig_new_panel("ft232h", "kd065fpoin003", "");

	rig_await_state(rig, "p", "off");
	assert_string_equal(rig_report(rig, "p", "converter_drives_panel"), "false");
	rig_ok(rig, rig_sequence(rig, "p", "on"));
	assert_string_equal(rig_report(rig, "p", "converter_drives_panel"), "true");
	rig_ok(rig, rig_sequence(rig, "p", "off"));
	assert_string_equal(rig_report(rig, "p", "converter_drives_panel"), "false");

	rig_sim(rig, "p", "unplug");
	rig_await_state(rig, "p", "disconnected");
	rig_sim(rig, "p", "plug");
	rig_await_state(rig, "p", "off");
	assert_string_equal(rig_report(rig, "p", "converter_drives_panel"), "false");
	rig_finish(rig);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_one_missed_acknowledge_does_not_stop_a_power_down),
		cmocka_unit_test(test_deaf_panel_with_its_own_supply_is_not_called_off),
		cmocka_unit_test(test_deaf_panel_with_a_switched_supply_is_off_once_that_is_cut),
		cmocka_unit_test(test_rail_whose_pin_is_stuck_on_is_named),
		cmocka_unit_test(
			test_panel_that_did_not_hear_its_power_down_is_found_out_by_a_read),
		cmocka_unit_test(test_reset_whose_pin_is_stuck_is_named),
		cmocka_unit_test(test_outputs_that_the_sequence_forgets_go_off_too),
		cmocka_unit_test(test_steps_that_a_careless_sequence_lacks_are_added_by_the_rules),
		cmocka_unit_test(test_output_that_the_sequence_switches_on_is_named),
		cmocka_unit_test(test_wait_that_follows_a_wait_is_kept),
		cmocka_unit_test(test_shutdown_tries_for_its_stated_time_and_names_the_panel),
		cmocka_unit_test(test_shutdown_outlasts_a_stall),
		cmocka_unit_test(test_panel_that_is_slow_to_acknowledge_keeps_its_supply),
		cmocka_unit_test(test_pin_goes_off_although_the_step_joined_to_it_failed),
		cmocka_unit_test(
			test_power_up_that_leaves_the_chip_without_a_supply_ends_and_says_so),
		cmocka_unit_test(test_converter_drives_no_panel_that_is_off),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
