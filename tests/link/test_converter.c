/* The panels behind an SSD2828 and an EVE, from the rack down to the simulated glass. */
#include "tests/support/rig.h"

#include <stdlib.h>

#define ROW_NS (1080 * 800) /* of the KD065FPOIN003: 24 bits a pixel at 30 MHz */

/* Its datasheet's init, with a space between commands and none inside one. */
#define INIT_HEAD "FE26 A41F 182B FE40 BD00 FEA1 CD6B CEBB FED1 B401 FE38 170F 180F "
#define INIT_SCAN_TIMING                                                              \
	"FE40 C201 05E3 065D 0790 FE40 284A FE40 0FC0 1008 FE62 008C 0100 0200 0305 " \
	"0400 0556 0605 0708 0800 FE60 83CE 8400 8500 860A 8700 8858 8905 8A08 8B80 "
#define INIT_TAIL "FE16 8A06 FE00 FA07 C208 3500 510DBB 11 29 "

/* Shows the picture and returns the bus time. */
static uint64_t show_ns(struct rig *rig, const struct rig_picture *picture)
{
	struct sim_board *board = rack_sim_board(rig->rack, "p");

	sim_board_take_counters(board);
	rig_ok(rig, rig_show(rig, "p", picture));
	return sim_board_take_counters(board).bus_time_ns;
}

/* Leaves out the windows that clear the memory, which come after sleep-out. */
static void assert_commands(struct rig *rig, const char *expected)
{
	json_t *commands = json_loads(rig_report(rig, "p", "commands"), 0, NULL), *command;
	char text[4096] = "", *end = text;
	size_t index;

	json_array_foreach (commands, index, command) {
		const char *bytes = json_string_value(command);

		if (strstr("2A 2B 2C 3C", (char[]){ bytes[0], bytes[1], 0 }))
			continue;
		assert_true(end + strlen(bytes) + 2 < text + sizeof(text));
		for (; *bytes; bytes++) {
			if (*bytes != ' ')
				*end++ = *bytes;
		}
		*end++ = ' ';
	}
	assert_string_equal(text, expected);
	json_decref(commands);
}

TEST(test_the_init_reaches_the_panel_as_printed_even_without_miso_or_reset)
{
	struct rig *rig = rig_new_lit("kd065fpoin003",
				      "pins = { cs = \"AD3\"; dc = \"AD4\"; reset = \"AD6\"; };");

	assert_commands(rig, INIT_HEAD INIT_SCAN_TIMING INIT_TAIL);
	rig_finish(rig);
}

TEST(test_2400_rows_take_full_frames_at_the_ceiling_and_a_change_as_its_band)
{
	struct rig *rig = rig_new_lit("kd065fpoin003-2400", "");
	struct rig_picture picture = rig_noise(rig, "p", 1);

	assert_commands(rig, INIT_HEAD INIT_TAIL);
	assert_in_range(show_ns(rig, &picture), 2400ULL * ROW_NS, 2400ULL * ROW_NS * 100 / 95);

	for (int y = 1001; y < 1099; y++)
		rig_change_pixel(&picture, 500, y);
	assert_in_range(show_ns(rig, &picture), 100 * ROW_NS, 105 * ROW_NS);
	rig_assert_glass(rig, "p", &picture);

	rig_ok(rig, rig_brightness(rig, "p", 0xABC));
	assert_string_equal(rig_report(rig, "p", "brightness"), "2748");
	rig_ok(rig, rig_sequence(rig, "p", "health"));
	free(picture.rgb);
	rig_finish(rig);
}

TEST(test_the_supplies_of_the_big_amoled_cannot_be_switched_out_of_order_by_hand)
{
	static const char *const while_lit[] = { "set vddio off", "set vci off", "set avdd off",
						 "set elvdd off" };
	struct rig *rig = rig_new_panel("ft232h", "kd065fpoin003", "");

	assert_int_equal(rig_step(rig, "p", "set avdd on"), PNL_ERROR_RULE);
	rig_ok(rig, rig_sequence(rig, "p", "on"));
	for (size_t i = 0; i < ARRAY_LENGTH(while_lit); i++)
		assert_int_equal(rig_step(rig, "p", while_lit[i]), PNL_ERROR_RULE);
	rig_finish(rig);
}

TEST(test_other_lane_rates_and_a_restart_of_the_link_keep_the_glass_exact)
{
	const char *const settings[] = {
		"link = \"dsi\"; lane_bps = 160000000; clock_hz = 10000000; read_clock_hz = "
		"5000000;",
		"link = \"dsi\"; lane_bps = 498000000; lanes = 2; format = \"rgb565\";",
	};

	for (size_t i = 0; i < ARRAY_LENGTH(settings); i++) {
		struct rig *rig = rig_new_lit("toq206xvt-01", settings[i]);
		struct rig_picture picture = rig_noise(rig, "p", 2);

		rig_ok(rig, rig_sequence(rig, "p", "off"));
		rig_ok(rig, rig_sequence(rig, "p", "on"));
		rig_ok(rig, rig_show(rig, "p", &picture));
		rig_assert_glass(rig, "p", &picture);
		free(picture.rgb);
		rig_finish(rig);
	}
}

static void assert_rgb_panel_reaches_ceiling(const char *settings, uint64_t pixel_bits)
{
	uint64_t ceiling_ns = 480 * 272 * pixel_bits * NS_PER_S / 30000000;
	struct rig *rig = rig_new_lit("tx11d201vm0baa", settings);

	for (uint32_t seed = 1; seed <= 3; seed++) {
		struct rig_picture picture = rig_noise(rig, "p", seed);

		assert_in_range(show_ns(rig, &picture), ceiling_ns, ceiling_ns * 100 / 95);
		rig_assert_glass(rig, "p", &picture);
		free(picture.rgb);
	}
	rig_finish(rig);
}

TEST(test_the_rgb_panel_takes_full_frames_at_the_ceiling_in_both_formats)
{
	assert_rgb_panel_reaches_ceiling("format = \"rgb888\";", 24);
	assert_rgb_panel_reaches_ceiling("format = \"rgb565\";", 16);
}

/* Returns the bus time of the dearest update. */
static uint64_t assert_small_updates_reach_both_frames(const char *settings)
{
	struct rig *rig = rig_new_lit("tx11d201vm0baa", settings);
	struct rig_picture picture = rig_noise(rig, "p", 1);
	uint64_t most_ns = 0;
	uint32_t seed = 5;

	show_ns(rig, &picture);
	for (int update = 0; update < 6; update++) {
		int x = test_random(&seed) % picture.width;
		uint64_t time_ns;

		rig_change_pixel(&picture, x, test_random(&seed) % picture.height);
		time_ns = show_ns(rig, &picture);
		most_ns = MAX(most_ns, time_ns);
		if (update == 2) {
			rig_ok(rig, rig_sequence(rig, "p", "sleep"));
			rig_ok(rig, rig_sequence(rig, "p", "wake"));
		}
		rig_assert_glass(rig, "p", &picture);
	}
	free(picture.rgb);
	rig_finish(rig);
	return most_ns;
}

TEST(test_an_eve_copies_what_its_hidden_frame_lacks)
{
	assert_in_range(assert_small_updates_reach_both_frames(""), 1, 3 * NS_PER_MS);
}

TEST(test_an_eve_without_miso_or_reset_is_sent_what_its_hidden_frame_lacks)
{
	assert_small_updates_reach_both_frames(
		"pins = { cs = \"AD3\"; vcc = \"AC0\"; vb = \"AC1\"; pon = \"AC2\"; };");
}

TEST(test_hrv_and_vrv_turn_the_picture_round)
{
	struct rig *rig = rig_new_lit("tx11d201vm0baa", "");
	struct rig_picture picture = rig_noise(rig, "p", 1);
	uint8_t(*first)[3] = (void *)picture.rgb, (*last)[3] = first + 480 * 272 - 1, kept[3];

	show_ns(rig, &picture);
	rig_ok(rig, rig_sequence(rig, "p", "scan-rotate-180"));
	for (; first < last; first++, last--) {
		memcpy(kept, first, 3);
		memcpy(first, last, 3);
		memcpy(last, kept, 3);
	}
	rig_assert_glass(rig, "p", &picture);
	free(picture.rgb);
	rig_finish(rig);
}

TEST(test_a_silent_eve_is_named_and_the_panel_is_left_off)
{
	struct rig *rig = rig_new_panel("ft232h", "tx11d201vm0baa", "");

	rig_sim(rig, "p", "no-answer");
	assert_int_equal(rig_sequence(rig, "p", "on"), PNL_ERROR_NO_ANSWER);
	assert_contains(rig->error.message, "no FT812, FT813 or BT81x answers");
	rig_assert_dark(rig, "p");
	rig_finish(rig);
}

TEST(test_a_frame_sent_to_an_eve_that_has_reset_fails_and_is_restored)
{
	struct rig *rig = rig_new_lit("tx11d201vm0baa", "");
	struct rig_picture picture = rig_noise(rig, "p", 1);

	rig_sim(rig, "p", "self-reset");
	assert_int_equal(rig_show(rig, "p", &picture), PNL_ERROR_NO_ANSWER);
	assert_contains(rig->error.message, "reset");
	rig_run_for(rig, 3 * NS_PER_S);
	rig_assert_glass(rig, "p", &picture);
	free(picture.rgb);
	rig_finish(rig);
}

TEST(test_raw_commands_reach_the_registers_of_an_eve)
{
	struct rig *rig = rig_new_lit("tx11d201vm0baa", "");

	rig_ok(rig, rig_brightness(rig, "p", 32));
	rig_ok(rig, rig_step(rig, "p", "expect D4 20"));
	rig_ok(rig, rig_step(rig, "p", "cmd D4 40"));
	rig_ok(rig, rig_step(rig, "p", "expect D4 40"));
	assert_int_equal(rig_step(rig, "p", "cmd 29"), PNL_ERROR_INVALID);
	assert_contains(rig->error.message, "registers, not commands");
	rig_finish(rig);
}

static void assert_drives(struct rig *rig, const char *expected)
{
	assert_string_equal(rig_report(rig, "p", "converter_drives_panel"), expected);
}

TEST(test_link_stop_takes_the_lanes_down_from_any_state_and_keeps_them_down)
{
	static const char *const wirings[] = {
		"link = \"dsi\"; pins = { cs = \"AD3\"; dc = \"AD4\"; vddio = \"AC0\"; };",
		"link = \"dsi\"; pins = { cs = \"AD3\"; dc = \"AD4\"; vddio = \"AC0\"; miso = "
		"\"AD2\"; converter_reset = \"AD7\"; };",
	};

	for (size_t i = 0; i < ARRAY_LENGTH(wirings); i++) {
		struct rig *rig = rig_new_panel("ft232h", "toq206xvt-01", wirings[i]);

		assert_string_equal(panel_config_converter_stop(rig_status(rig, "p").config),
				    "link-stop");
		rig_ok(rig, rig_step(rig, "p", "set vddio on"));
		rig_ok(rig, rig_step(rig, "p", "do link-stop"));
		assert_drives(rig, "false");
		rig_ok(rig, rig_step(rig, "p", "do link-start"));
		assert_drives(rig, "true");
		assert_int_equal(rig_step(rig, "p", "set vddio off"), PNL_ERROR_RULE);
		rig_ok(rig, rig_step(rig, "p", "do link-stop"));
		rig_ok(rig, rig_step(rig, "p", "set vddio off"));
		/* Its own stop comes once more, now with no supply at the panel. */
		rig_ok(rig, rig_sequence(rig, "p", "off"));
		assert_drives(rig, "false");
		rig_finish(rig);
	}
}

TEST(test_an_off_that_leaves_out_the_stop_of_its_converter_gets_it)
{
	static const char *const profiles[] = {
		"version = 1; extends = \"kd065fpoin003\"; sequences = { off = [ \"run sleep\", "
		"\"set reset on\", \"wait 1ms\", \"set avdd off\", \"set vci off\", \"set vddio "
		"off\" ]; };",
		"version = 1; extends = \"tx11d201vm0baa\"; sequences = { off = [ \"run sleep\", "
		"\"set vb off\", \"set hrv off\", \"set vrv off\", \"set vcc off\", \"wait "
		"1001ms\" ]; };",
	};

	for (size_t i = 0; i < ARRAY_LENGTH(profiles); i++) {
		struct rig *rig = rig_new_lit(test_write_file("forgetful.cfg", profiles[i]), "");

		assert_drives(rig, "true");
		rig_ok(rig, rig_sequence(rig, "p", "off"));
		assert_drives(rig, "false");
		rig_finish(rig);
	}
}

TEST(test_vddd_has_no_pin_unless_it_is_given_one_and_then_lies_between_vddio_and_vci)
{
	struct rig *rig = rig_new_panel("ft232h", "kd065fpoin003", "");
	const struct panel_config *config = rig_status(rig, "p").config;

	assert_int_equal(config->signals[panel_config_signal(config, "vddd")].pin, PIN_NONE);
	for (size_t i = 0; i < config->rule_count; i++)
		assert_true(!config->rules[i].unenforced || !config->rules[i].from.text);
	rig_finish(rig);

	rig = rig_new_panel("ft232h", "kd065fpoin003",
			    "pins = { cs = \"AD3\"; dc = \"AD4\"; vddio = \"AC0\"; vci = \"AC1\"; "
			    "vddd = \"AC4\"; };");
	assert_int_equal(rig_step(rig, "p", "set vddd on"), PNL_ERROR_RULE);
	rig_ok(rig, rig_step(rig, "p", "set vddio on"));
	assert_int_equal(rig_step(rig, "p", "set vci on"), PNL_ERROR_RULE);
	rig_ok(rig, rig_sequence(rig, "p", "off"));
	rig_ok(rig, rig_sequence(rig, "p", "on"));
	assert_string_equal(rig_report(rig, "p", "lit"), "true");
	rig_finish(rig);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(
			test_the_init_reaches_the_panel_as_printed_even_without_miso_or_reset),
		cmocka_unit_test(
			test_2400_rows_take_full_frames_at_the_ceiling_and_a_change_as_its_band),
		cmocka_unit_test(
			test_other_lane_rates_and_a_restart_of_the_link_keep_the_glass_exact),
		cmocka_unit_test(
			test_the_rgb_panel_takes_full_frames_at_the_ceiling_in_both_formats),
		cmocka_unit_test(
			test_the_supplies_of_the_big_amoled_cannot_be_switched_out_of_order_by_hand),
		cmocka_unit_test(test_an_eve_copies_what_its_hidden_frame_lacks),
		cmocka_unit_test(
			test_an_eve_without_miso_or_reset_is_sent_what_its_hidden_frame_lacks),
		cmocka_unit_test(test_hrv_and_vrv_turn_the_picture_round),
		cmocka_unit_test(test_a_silent_eve_is_named_and_the_panel_is_left_off),
		cmocka_unit_test(test_a_frame_sent_to_an_eve_that_has_reset_fails_and_is_restored),
		cmocka_unit_test(test_raw_commands_reach_the_registers_of_an_eve),
		cmocka_unit_test(
			test_link_stop_takes_the_lanes_down_from_any_state_and_keeps_them_down),
		cmocka_unit_test(test_an_off_that_leaves_out_the_stop_of_its_converter_gets_it),
		cmocka_unit_test(
			test_vddd_has_no_pin_unless_it_is_given_one_and_then_lies_between_vddio_and_vci),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
