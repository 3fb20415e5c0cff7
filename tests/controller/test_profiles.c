/* The profiles of the small AMOLEDs, the mono OLED and the bench boards, against the models. */
#include <stdio.h>
#include <stdlib.h>

#include "tests/support/rig.h"

static const char *const amoleds[] = { "toq206xvt-01", "dm-oled14r-678" };
static const char *const amoled_links[] = { "spi4", "spi3", "qspi", "dsi" };

static struct rig *lit_amoled(const char *profile, const char *link)
{
	char settings[64];

	snprintf(settings, sizeof(settings), "link = \"%s\"; format = \"rgb565\";", link);
	return rig_new_lit(profile, settings);
}

/* The commands that the chip has received, as "AE,81 65,". */
static const char *commands(struct rig *rig)
{
	static char text[16384];
	size_t length = 0;

	for (const char *at = rig_report(rig, "p", "commands"); *at; at++)
		if (!strchr("[\"", *at))
			text[length++] = *at == ']' ? ',' : *at;
	text[length] = '\0';
	return text;
}

/* Between `head` and `tail` there may only be commands that start with one of `clearing`. */
static void assert_init(struct rig *rig, const char *head, const char *clearing, const char *tail)
{
	const char *text = commands(rig), *at = text + strlen(head);

	if (strncmp(text, head, strlen(head)) != 0)
		fail_msg("%s does not start with %s", text, head);
	while (*at && strncmp(at, tail, strlen(tail)) != 0) {
		if (!strstr(clearing, (char[]){ at[0], at[1], '\0' }))
			fail_msg("%.2s has no place before %s in %s", at, tail, text);
		at = strchr(at, ',') + 1;
	}
	assert_string_equal(at, tail);
	assert_string_equal(rig_report(rig, "p", "lit_with_noise"), "false");
	rig_finish(rig);
}

TEST(test_the_round_amoled_gets_its_datasheets_list_and_c4_only_on_spi)
{
	for (size_t i = 0; i < ARRAY_LENGTH(amoled_links); i++) {
		bool is_dsi = strcmp(amoled_links[i], "dsi") == 0;
		char head[128];

		snprintf(head, sizeof(head),
			 "FE 07,15 04,FE 00,%s35 00,3A 75,51 FF,2A 00 0E 01 D3,2B 00 00 01 C5,11,",
			 is_dsi ? "" : "C4 80,");
		assert_init(lit_amoled("dm-oled14r-678", amoled_links[i]), head, "2A 2B 2C 3C",
			    "29,");
	}
}

static int load_round_amoled_on_dsi(const char *settings, uint32_t *lane_bps, struct error *error)
{
	struct site *site = NULL;
	char text[512];
	int ret;

	snprintf(text, sizeof(text),
		 "version = 1; bridges = ({ name = \"b\"; driver = \"ft232h\"; });\n"
		 "panels = ({ name = \"p\"; bridge = \"b\"; profile = \"dm-oled14r-678\";\n"
		 "            link = \"dsi\"; %s });\n",
		 settings);
	ret = site_load(test_write_file("site.cfg", text), &site, error);
	if (ret == 0)
		*lane_bps = site->panels[0].link.dsi.lane_bps;
	site_unref(site);
	return ret;
}

TEST(test_the_round_amoled_takes_rgb565_over_dsi_at_320_mbit_and_no_faster)
{
	uint32_t lane_bps = 0;
	struct error error;

	assert_ok(load_round_amoled_on_dsi("", &lane_bps, &error), &error);
	assert_int_equal(lane_bps, 480000000);
	assert_ok(load_round_amoled_on_dsi("format = \"rgb565\";", &lane_bps, &error), &error);
	assert_int_equal(lane_bps, 320000000);
	assert_true(load_round_amoled_on_dsi("format = \"rgb565\"; lane_bps = 480000000;",
					     &lane_bps, &error) < 0);
	assert_contains(error.message, "to 320000000");
}

TEST(test_the_watch_amoled_gets_the_list_common_to_its_chip_and_brightness_last)
{
	assert_init(lit_amoled("toq206xvt-01", "spi4"), "FE 00,C4 80,3A 55,35 00,53 20,63 FF,11,",
		    "2A 2B 2C", "29,51 FF,");
}

TEST(test_the_mono_oled_gets_its_datasheets_list)
{
	assert_init(rig_new_lit("cnko01540-21446a3", ""),
		    "AE,00,10,40,B0,81 65,A1,A6,A8 3F,AD 8A,C8,D3 00,D5 80,D9 22,DA 12,DB 40,A4,",
		    "B0 B1 B2 B3 B4 B5 B6 B7 00 10", "AF,");
}

static void assert_mode_after(struct rig *rig, const char *sequence, const char *mode)
{
	rig_ok(rig, rig_sequence(rig, "p", sequence));
	assert_contains(rig_report(rig, "p", "mode"), mode);
}

static void go_through_the_modes(struct rig *rig)
{
	struct rig_picture picture = rig_noise(rig, "p", 3);

	rig_ok(rig, rig_show(rig, "p", &picture));
	assert_mode_after(rig, "idle", "idle");
	assert_mode_after(rig, "idle-off", "normal");
	assert_mode_after(rig, "deep-standby", "standby");
	rig_assert_dark(rig, "p");
	assert_mode_after(rig, "resume", "normal");
	rig_run_for(rig, NS_PER_S);
	rig_assert_glass(rig, "p", &picture);
	/* The power-down that ends the test then starts from there. */
	assert_mode_after(rig, "deep-standby", "standby");
	free(picture.rgb);
	rig_finish(rig);
}

TEST(test_the_amoleds_enter_and_leave_idle_and_standby_and_keep_their_picture)
{
	for (size_t i = 0; i < ARRAY_LENGTH(amoleds); i++) {
		go_through_the_modes(lit_amoled(amoleds[i], "spi4"));
		go_through_the_modes(lit_amoled(amoleds[i], "dsi"));
	}
}

TEST(test_high_brightness_goes_on_and_off)
{
	for (size_t i = 0; i < ARRAY_LENGTH(amoleds); i++) {
		struct rig *rig = lit_amoled(amoleds[i], "spi4");

		assert_mode_after(rig, "high-brightness", "hbm");
		assert_mode_after(rig, "high-brightness-off", "normal");
		rig_finish(rig);
	}
}

TEST(test_a_panel_with_hard_wired_reset_and_rails_forgets_its_modes_and_never_goes_deaf)
{
	for (size_t i = 0; i < ARRAY_LENGTH(amoleds); i++) {
		struct rig *rig =
			rig_new_lit(amoleds[i], "pins = { cs = \"AD3\"; dc = \"AD4\"; };");

		assert_mode_after(rig, "idle", "idle");
		rig_ok(rig, rig_sequence(rig, "p", "deep-standby"));
		assert_mode_after(rig, "resume", "normal");
		assert_string_equal(rig_report(rig, "p", "lit"), "true");
		rig_finish(rig);
	}
}

TEST(test_bench_boards_work_with_their_fewest_wires)
{
	static const char *const boards[][2] = {
		{ "st7789-240x240", "spi_mode = 3; pins = { dc = \"AD4\"; reset = \"AD6\"; };" },
		{ "ili9341", "pins = { cs = \"AD3\"; dc = \"AD4\"; };" },
		{ "ssd1306-128x32", "pins = { };" },
		{ "sh1106", "link = \"spi4\"; pins = { dc = \"AD4\"; reset = \"AD6\"; };" },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(boards); i++) {
		struct rig *rig = rig_new_lit(boards[i][0], boards[i][1]);
		struct rig_picture picture = rig_noise(rig, "p", 5);

		rig_ok(rig, rig_show(rig, "p", &picture));
		rig_assert_glass(rig, "p", &picture);
		free(picture.rgb);
		rig_finish(rig);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_the_round_amoled_gets_its_datasheets_list_and_c4_only_on_spi),
		cmocka_unit_test(
			test_the_watch_amoled_gets_the_list_common_to_its_chip_and_brightness_last),
		cmocka_unit_test(
			test_the_round_amoled_takes_rgb565_over_dsi_at_320_mbit_and_no_faster),
		cmocka_unit_test(test_the_mono_oled_gets_its_datasheets_list),
		cmocka_unit_test(test_high_brightness_goes_on_and_off),
		cmocka_unit_test(
			test_the_amoleds_enter_and_leave_idle_and_standby_and_keep_their_picture),
		cmocka_unit_test(
			test_a_panel_with_hard_wired_reset_and_rails_forgets_its_modes_and_never_goes_deaf),
		cmocka_unit_test(test_bench_boards_work_with_their_fewest_wires),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
