#include <stdio.h>
#include <stdlib.h>

#include "tests/support/rig.h"

static struct rig *two_on_one_bus(const char *settings)
{
	char text[1024];

	snprintf(text, sizeof(text),
		 "version = 1; bridges = ({ name = \"b\"; driver = \"ft232h\"; simulate = true; "
		 "});\n"
		 "panels = ({ name = \"left\"; profile = \"toq206xvt-01\"; bridge = \"b\"; %s\n"
		 "  pins = { cs = \"AD3\"; dc = \"AD4\"; reset = \"AD6\";\n"
		 "           vddio = \"AC0\"; vci = \"AC1\"; vbat = \"AC2\"; }; },\n"
		 "{ name = \"right\"; profile = \"dm-oled14r-678\"; bridge = \"b\"; %s\n"
		 "  pins = { cs = \"AD5\"; dc = \"AD4\"; reset = \"AD7\";\n"
		 "           vddio = \"AC3\"; vci = \"AC4\"; vbat = \"AC5\"; }; });\n",
		 settings, settings);
	return rig_new(text);
}

static void light_and_show(struct rig *rig, const char *panel, uint32_t seed)
{
	struct rig_picture picture = rig_noise(rig, panel, seed);

	rig_ok(rig, rig_sequence(rig, panel, "on"));
	rig_ok(rig, rig_show(rig, panel, &picture));
	rig_assert_glass(rig, panel, &picture);
	free(picture.rgb);
}

static bool logic_rail_is_on(struct rig *rig, const char *pin)
{
	char high[32];

	snprintf(high, sizeof(high), "\"%s\":{\"level\":1", pin);
	return strstr(rig_report(rig, "left", "pins"), high) != NULL;
}

TEST(test_panel_that_is_off_keeps_its_logic_supply_while_the_bus_is_in_use)
{
	struct rig *rig = two_on_one_bus("");

	light_and_show(rig, "left", 1);
	assert_string_equal(rig_status(rig, "right").state, "off");
	assert_contains(rig_status(rig, "right").reason, "isolated = true");
	assert_true(logic_rail_is_on(rig, "AC3"));
	assert_int_equal(rig_step(rig, "right", "set vddio off"), PNL_ERROR_STATE);

	light_and_show(rig, "right", 2);
	rig_ok(rig, rig_sequence(rig, "left", "off"));
	assert_true(logic_rail_is_on(rig, "AC0"));
	light_and_show(rig, "right", 3);

	rig_ok(rig, rig_sequence(rig, "right", "off"));
	rig_run_for(rig, NS_PER_S);
	assert_false(logic_rail_is_on(rig, "AC0") || logic_rail_is_on(rig, "AC3"));
	rig_finish(rig);
}

TEST(test_clock_rests_high_before_reset_ends_on_a_mode_3_board_without_chip_select)
{
	struct rig *rig =
		rig_new_panel("ch347", "st7789-240x240",
			      "spi_mode = 3; pins = { dc = \"GPIO0\"; reset = \"GPIO1\"; };");

	rig_ok(rig, rig_step(rig, "p", "set reset off"));
	assert_contains(rig_report(rig, "p", "pins"), "\"SCK\":{\"level\":1");
	light_and_show(rig, "p", 1);
	rig_finish(rig);
}

TEST(test_isolated_panel_is_switched_off_completely)
{
	struct rig *rig = two_on_one_bus("isolated = true;");

	light_and_show(rig, "left", 1);
	assert_false(logic_rail_is_on(rig, "AC3"));
	rig_finish(rig);
}

TEST(test_any_interleaving_of_two_panels_keeps_the_rules)
{
	static const char *const names[] = { "left", "right" };
	static const char *const sequences[] = { "on", "on", "off", "sleep", "deep-standby" };
	struct rig *rig = two_on_one_bus("");
	struct rig_request requests[2] = { { .is_done = true }, { .is_done = true } };
	uint32_t seed = 5;

	for (int round = 0; round < 150; round++) {
		size_t side = test_random(&seed) % 2;

		rig_await(rig, &requests[side]);
		requests[side] = (struct rig_request){
			.request = { .kind = REQUEST_SEQUENCE,
				     .text = sequences[test_random(&seed) %
						       ARRAY_LENGTH(sequences)] }
		};
		rig_submit(rig, names[side], &requests[side]);
		rig_run_for(rig, test_random(&seed) % 200 * NS_PER_MS);
	}
	rack_stop(rig->rack);
	while (!rack_is_stopped(rig->rack))
		rig_turn(rig);
	assert_false(logic_rail_is_on(rig, "AC0") || logic_rail_is_on(rig, "AC3"));
	rig_finish(rig);
}

TEST(test_missing_acknowledge_is_laid_at_the_right_panel)
{
	struct rig *rig = rig_new(
		"version = 1; bridges = ({ name = \"b\"; driver = \"ft232h\"; simulate = true; "
		"});\n"
		"panels = ({ name = \"good\"; profile = \"cnko01540-21446a3\"; bridge = \"b\";\n"
		"            address = 0x3C; pins = {}; autostart = true; },\n"
		"          { name = \"bad\"; profile = \"cnko01540-21446a3\"; bridge = \"b\";\n"
		"            address = 0x3D; pins = {}; autostart = true; });\n");
	struct rig_picture picture = rig_noise(rig, "good", 1);
	struct rig_request good = rig_frame(&picture, (struct rect){ 0, 0, 128, 64 }), bad = good;

	rig_await_state(rig, "good", "on");
	rig_await_state(rig, "bad", "on");
	rig_run_for(rig, 10 * NS_PER_MS);
	rig_sim(rig, "bad", "no-answer");
	rig_submit(rig, "good", &good);
	rig_submit(rig, "bad", &bad);
	assert_int_equal(rig_await(rig, &bad), PNL_ERROR_NO_ANSWER);
	rig_ok(rig, rig_await(rig, &good));
	rig_assert_glass(rig, "good", &picture);
	assert_int_equal(rig_status(rig, "good").faults, 0);
	free(picture.rgb);
	rig_free(rig);
}

TEST(test_two_panels_without_reset_pins_can_start_at_the_same_moment)
{
	struct rig *rig = rig_new(
		"version = 1; bridges = ({ name = \"b\"; driver = \"ft232h\"; simulate = true; "
		"});\n"
		"panels = ({ name = \"left\"; profile = \"cnko01540-21446a3\"; bridge = \"b\";\n"
		"  address = 0x3C; pins = { vcc = \"AC0\"; }; autostart = true; },\n"
		"{ name = \"right\"; profile = \"cnko01540-21446a3\"; bridge = \"b\";\n"
		"  address = 0x3D; pins = { vcc = \"AC1\"; }; autostart = true; });\n");

	rig_run_for(rig, NS_PER_S);
	assert_string_equal(rig_status(rig, "left").state, "on");
	assert_string_equal(rig_status(rig, "right").state, "on");
	rig_finish(rig);
}

TEST(test_isolated_panel_is_deselected_before_it_can_hear_its_neighbour)
{
	struct rig *rig = two_on_one_bus("isolated = true;");

	rig_ok(rig, rig_step(rig, "left", "set vddio on"));
	light_and_show(rig, "right", 1);
	rig_finish(rig);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(
			test_panel_that_is_off_keeps_its_logic_supply_while_the_bus_is_in_use),
		cmocka_unit_test(
			test_clock_rests_high_before_reset_ends_on_a_mode_3_board_without_chip_select),
		cmocka_unit_test(test_isolated_panel_is_switched_off_completely),
		cmocka_unit_test(test_any_interleaving_of_two_panels_keeps_the_rules),
		cmocka_unit_test(test_missing_acknowledge_is_laid_at_the_right_panel),
		cmocka_unit_test(test_two_panels_without_reset_pins_can_start_at_the_same_moment),
		cmocka_unit_test(
			test_isolated_panel_is_deselected_before_it_can_hear_its_neighbour),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
