/* The files in version-1/ are frozen, and so is what they mean. */
#include <stdio.h>
#include <stdlib.h>

#include "base/clock.h"
#include "config/pin_names.h"
#include "panel/state_file.h"
#include "tests/config/fixture.h"

enum {
	WATCH,
	PHONE,
	OLED,
	PLAIN,
	TFT,
	PLAIN_OLED
};

static struct site *site;

static const char *sample(const char *name)
{
	static char path[4096];

	snprintf(path, sizeof(path), "%s/tests/contracts/version-1/%s", getenv("PANELD_SRCDIR"),
		 name);
	return path;
}

static int load_site(void **state)
{
	struct error error;

	(void)state;
	assert_ok(site_load(sample("site.cfg"), &site, &error), &error);
	return 0;
}

static int release_site(void **state)
{
	(void)state;
	site_unref(site);
	return 0;
}

static void assert_pin(const struct site_bridge *bridge, int pin, const char *expected)
{
	struct pin_name name = pin_name(&bridge->bridge, pin);

	assert_string_equal(name.text, expected);
}

static const struct signal *signal_of(int panel, const char *name)
{
	int index = panel_config_signal(&site->panels[panel], name);

	assert_true(index >= 0);
	return &site->panels[panel].signals[index];
}

TEST(test_bridges_are_chosen_as_written)
{
	const struct site_bridge *bridges = site->bridges;

	assert_int_equal(site->bridge_count, 10);
	assert_string_equal(bridges[0].bridge.driver->name, "ft2232h");
	assert_string_equal(bridges[0].bridge.serial, "FT4X2A1B");
	assert_true(bridges[0].bridge.channel == 0 && bridges[1].bridge.channel == 1);
	assert_string_equal(bridges[2].bridge.port, "1-4.2");
	assert_true(!bridges[2].simulate && bridges[3].simulate);
	for (size_t i = 5; i < site->bridge_count; i++)
		assert_string_equal(bridges[i].bridge.driver->name, bridges[i].name);
}

TEST(test_the_site_file_overrides_the_profile)
{
	const struct panel_config *watch = &site->panels[WATCH];
	const struct link_config *phone = &site->panels[PHONE].link;

	assert_string_equal(watch->link.driver->name, "qspi");
	assert_true(watch->link.clock_hz == 15000000 && watch->link.read_clock_hz == 1000000);
	assert_true(watch->link.quad_pixels && watch->link.spi_mode == 0);
	assert_string_equal(panel_format_word(watch->controller.format), "rgb565");
	assert_int_equal(watch->orientation.rotate_degrees, 90);
	assert_true(watch->orientation.mirror_x && watch->orientation.mirror_y);
	assert_true(watch->controller.column_offset == 6 && watch->controller.row_offset == 8);
	assert_int_equal(watch->brightness.initial, 77);
	assert_true(watch->autostart && watch->isolated);
	assert_true(watch->blank_after_ns == 600 * NS_PER_S && watch->health_every_ns == 0);
	assert_true(phone->dsi.reference_hz == 20000000 && phone->dsi.lanes == 2);
	assert_int_equal(phone->dsi.lane_bps, 300000000);
	assert_true(site->panels[OLED].link.address == 0x3D &&
		    !site->panels[OLED].link.ignore_nack);
}

TEST(test_named_pins_are_where_they_were)
{
	static const char *const lines[] = { [LINK_PIN_CS] = "AD5",
					     [LINK_PIN_DC] = "AD4",
					     [LINK_PIN_MISO] = "AD2",
					     [LINK_PIN_D2] = "AD6",
					     [LINK_PIN_D3] = "AD7" };
	const struct panel_config *watch = &site->panels[WATCH], *phone = &site->panels[PHONE];

	for (size_t i = 0; i < ARRAY_LENGTH(lines); i++)
		assert_pin(watch->bridge, watch->link.pins[i], lines[i]);
	assert_pin(phone->bridge, phone->link.pins[LINK_PIN_CONVERTER_RESET], "AD5");
	assert_pin(watch->bridge, signal_of(WATCH, "vci")->pin, "AC1");
	assert_true(signal_of(WATCH, "vci")->inverted && !signal_of(WATCH, "reset")->inverted);
	assert_pin(watch->bridge, signal_of(WATCH, "led")->pin, "AC7");
	assert_int_equal(signal_of(WATCH, "led")->kind, SIGNAL_OUTPUT);
	assert_int_equal(signal_of(WATCH, "button")->kind, SIGNAL_INPUT);
	assert_true(signal_of(WATCH, "button")->active_low && !signal_of(WATCH, "led")->active_low);
	assert_int_equal(signal_of(PHONE, "vci")->pin, PIN_NONE);
}

/* People have soldered to it. */
TEST(test_the_default_wiring_is_where_it_was)
{
	const struct panel_config *plain = &site->panels[PLAIN];

	assert_pin(plain->bridge, plain->link.pins[LINK_PIN_CS], "AD3");
	assert_pin(plain->bridge, plain->link.pins[LINK_PIN_DC], "AD4");
	assert_pin(plain->bridge, plain->link.pins[LINK_PIN_MISO], "AD2");
	assert_pin(plain->bridge, signal_of(PLAIN, "reset")->pin, "AD6");
	assert_pin(plain->bridge, signal_of(PLAIN, "vci")->pin, "AC0");
	assert_pin(plain->bridge, signal_of(PLAIN, "enable")->pin, "AD7");
	assert_pin(plain->bridge, signal_of(PLAIN, "backlight")->pin, "AC1");
	assert_int_equal(signal_of(PLAIN, "strap")->pin, PIN_NONE);
	assert_int_equal(signal_of(PLAIN, "te")->pin, PIN_NONE);
}

TEST(test_what_is_left_out_has_its_default)
{
	const struct panel_config *oled = &site->panels[PLAIN_OLED];

	assert_true(oled->link.address == 0x3C && oled->link.ignore_nack);
	assert_true(oled->link.clock_hz == 400000 && oled->frame_hz == 60);
	assert_true(oled->controller.memory_width == 128 && oled->controller.column_offset == 0);
	assert_true(oled->controller.align_x == 1 && !oled->controller.full_rows && !oled->round);
	assert_true(!oled->autostart && !oled->isolated && !oled->touch.bridge && !oled->model);
	assert_true(oled->blank_after_ns == 0 && oled->health_every_ns == 5 * NS_PER_S);
	assert_true(oled->brightness.max == 0 && oled->page_command == -1);
}

TEST(test_a_profile_describes_the_same_glass)
{
	const struct panel_config *phone = &site->panels[PHONE];
	const struct controller_config *chip = &phone->controller;
	const json_t *luminance = json_object_get(phone->optical, "luminance_cd_m2");

	assert_string_equal(phone->description, "All of version 1");
	assert_string_equal(phone->model, "toq206xvt-01");
	assert_string_equal(chip->driver->name, "dcs");
	assert_true(chip->width == 40 && chip->height == 20);
	assert_true(chip->column_offset == 2 && chip->row_offset == 4);
	assert_true(chip->memory_width == 64 && chip->memory_height == 32);
	assert_true(chip->align_x == 2 && chip->align_y == 4 && chip->full_rows && phone->round);
	assert_true(phone->frame_hz == 50 && phone->page_command == 0xFE);
	assert_true(phone->logic_min_millivolts == 1650 && phone->logic_max_millivolts == 3300);
	assert_true(phone->brightness.command == 0x51 && phone->brightness.level_bytes == 2);
	assert_true(phone->brightness.max == 1023 && phone->brightness.initial == 500);
	assert_true(json_number_value(json_object_get(luminance, "min")) == 540);
}

TEST(test_a_profile_describes_the_same_links_and_signals)
{
	const struct link_config *dsi = &site->panels[PHONE].link;
	const struct signal *vci = signal_of(PHONE, "vci");

	assert_true(dsi->clock_hz == 15000000 && dsi->dsi.max_lane_bps == 340000000);
	assert_int_equal(dsi->dsi.min_lane_bps, 80000000);
	assert_true(dsi->dsi.min_hs_exit_ns == 100 && dsi->dsi.max_lpx_ns == 75);
	assert_true(vci->kind == SIGNAL_RAIL && vci->feeds_logic && !vci->active_low);
	assert_int_equal(vci->millivolts, 3300);
	assert_true(signal_of(PHONE, "reset")->active_low &&
		    signal_of(PHONE, "enable")->active_low);
	assert_int_equal(signal_of(PHONE, "te")->kind, SIGNAL_INPUT);
}

TEST(test_touch_comes_from_the_profile_unless_the_site_says_otherwise)
{
	const struct touch_config *own = &site->panels[WATCH].touch;
	const struct touch_config *usual = &site->panels[PLAIN].touch;

	assert_string_equal(own->drivers[0]->name, "cst816");
	assert_true(own->address == 0x16 && own->clock_hz == 100000 && !own->drivers[1]);
	assert_true(!own->swap_xy && !own->mirror_x && !own->mirror_y);
	assert_pin(own->bridge, own->reset_pin, "BD6");
	assert_pin(own->bridge, own->interrupt_pin, "BD5");
	assert_string_equal(usual->drivers[3]->name, "cst92xx");
	assert_true(usual->address == 0x15 && usual->clock_hz == 200000);
	assert_true(usual->swap_xy && usual->mirror_x && usual->mirror_y);
}

TEST(test_sequences_give_the_same_steps)
{
	const struct panel_config *watch = &site->panels[WATCH];
	const struct sequence *standby = panel_config_sequence(watch, "deep-standby");

	assert_string_equal(fixture_steps(watch, "on"),
			    "set reset on; set vci on; wait 500us; set reset off; wait 120ms; "
			    "cmd 3A 55; cmd 35 00; set enable on; cmd 11; wait 60ms; cmd 29; "
			    "clear; brightness");
	assert_string_equal(fixture_steps(&site->panels[PHONE], "off"),
			    "brightness 0; cmd 10; set enable off; do link-stop; set reset on; "
			    "set vci off; wait 1s");
	assert_contains(fixture_steps(&site->panels[PHONE], "on"), "cmd 3A 55; set enable on");
	assert_string_equal(fixture_steps(watch, "health"), "expect 0A 9C mask DC");
	assert_string_equal(fixture_steps(watch, "identify"), "read 04 3; expect 04 33 11 00");
	assert_int_equal(standby->from_states, 1 << POWER_ON | 1 << POWER_ASLEEP);
	assert_int_equal(standby->to_state, POWER_STANDBY);
}

TEST(test_rules_ask_for_the_same)
{
	const struct rule *rules = site->panels[WATCH].rules;

	assert_int_equal(site->panels[WATCH].rule_count, 6);
	assert_string_equal(rules[0].symbol, "T1");
	assert_string_equal(rules[0].text, "sleep-out to display on");
	assert_true(rules[0].from.code == 0x11 && rules[0].until.code == 0x10);
	assert_true(rules[0].to.code == 0x29 && rules[0].order);
	assert_true(rules[0].min_ns == 60 * NS_PER_MS && rules[1].max_ns == 10 * NS_PER_MS);
	assert_true(rules[2].unenforced && !rules[1].unenforced);
	assert_true(rules[3].to.kind == STEP_CMD && rules[3].to.code == -1);
	assert_true(rules[4].from.kind == STEP_CLEAR && rules[4].to.kind == STEP_BRIGHTNESS);
	assert_true(rules[5].to.code == 0x4F && rules[5].to.parameter == 1);
}

TEST(test_extending_merges_in_the_same_way)
{
	const struct panel_config *plain = &site->panels[PLAIN];

	assert_true(plain->controller.width == 40 && plain->controller.height == 16);
	assert_null(plain->model);
	assert_true(plain->link.clock_hz == 15000000 && plain->link.read_clock_hz == 2000000);
	assert_int_equal(plain->brightness.signal, panel_config_signal(plain, "backlight"));
	assert_int_equal(plain->brightness.command, -1);
	assert_contains(fixture_steps(plain, "on"), "wait 120ms; cmd 36 C0; set enable on");
	assert_true(plain->rule_count == 6 && plain->rules[5].min_ns == 7 * NS_PER_MS);
}

TEST(test_the_video_mode_is_the_same)
{
	static const struct video_limits limits = {
		.clock_hz = { 9000000, 11000000 },
		.frame_hz = { 50, 60 },
		.line_ns = { 54000, 69000 },
		.pwm_hz = { 150, 250 },
		.horizontal = { { 612, 646 }, { 5, 607 }, { 100, 116 }, { 16, 0 }, { 480, 480 } },
		.vertical = { { 305, 344 }, { 2, 303 }, { 30, 31 }, { 2, 0 }, { 272, 272 } },
	};
	static const struct video_axis horizontal = { 622, 5, 116 }, vertical = { 312, 2, 31 };
	const struct video_settings *video = &site->panels[TFT].controller.video;

	assert_true(video->clock_hz == 10000000 && video->pwm_hz == 250);
	assert_true(video->change_on_falling_edge && video->crystal);
	assert_memory_equal(&video->horizontal, &horizontal, sizeof(horizontal));
	assert_memory_equal(&video->vertical, &vertical, sizeof(vertical));
	assert_memory_equal(&video->limits, &limits, sizeof(limits));
	assert_int_equal(site->panels[TFT].brightness.initial, 64);
}

TEST(test_a_state_file_says_whether_the_panel_was_left_powered)
{
	assert_true(state_file_read(sample("state-powered.json")));
	assert_false(state_file_read(sample("state-off.json")));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_bridges_are_chosen_as_written),
		cmocka_unit_test(test_the_site_file_overrides_the_profile),
		cmocka_unit_test(test_named_pins_are_where_they_were),
		cmocka_unit_test(test_the_default_wiring_is_where_it_was),
		cmocka_unit_test(test_what_is_left_out_has_its_default),
		cmocka_unit_test(test_a_profile_describes_the_same_glass),
		cmocka_unit_test(test_a_profile_describes_the_same_links_and_signals),
		cmocka_unit_test(test_touch_comes_from_the_profile_unless_the_site_says_otherwise),
		cmocka_unit_test(test_sequences_give_the_same_steps),
		cmocka_unit_test(test_rules_ask_for_the_same),
		cmocka_unit_test(test_extending_merges_in_the_same_way),
		cmocka_unit_test(test_the_video_mode_is_the_same),
		cmocka_unit_test(test_a_state_file_says_whether_the_panel_was_left_powered),
	};

	return cmocka_run_group_tests(tests, load_site, release_site);
}
