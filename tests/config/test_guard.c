#include "config/guard.h"

#include <stdio.h>

#include "tests/config/fixture.h"
#include "trace/sent_state.h"

#define START_NS NS_PER_S
#define REFUSED (-1)

static struct guard guard;
static struct error error;
static uint64_t now_ns;

/* With every rail on and reset released. */
static void start_powered(const struct panel_config *panel, bool maybe_lit)
{
	const bool signal_on[PANEL_MAX_SIGNALS] = { true, true, false };

	now_ns = START_NS;
	guard_init(&guard, panel, signal_on, maybe_lit, now_ns);
}

static void send(const char *text)
{
	struct step step = fixture_step(guard.config, text);

	guard_note(&guard, &step, now_ns, now_ns);
	now_ns += step.wait_ns;
}

static int held_ms(const char *text)
{
	struct step step = fixture_step(guard.config, text);
	const struct rule *rule;
	uint64_t earliest_ns;
	int ret = guard_check(&guard, &step, now_ns, &earliest_ns, &rule, &error);

	if (ret == 0 || !strstr(error.message, "unsafe by hand"))
		assert_int_equal(rule != NULL, ret < 0 || earliest_ns > now_ns);
	return ret == PNL_ERROR_RULE ? REFUSED : (int)((earliest_ns - now_ns) / NS_PER_MS);
}

TEST(a_command_is_held_for_what_is_left_of_the_minimum)
{
	start_powered(fixture_panel("", ""), false);
	send("wait 20ms");
	assert_int_equal(held_ms("cmd 11"), 100);
	assert_int_equal(held_ms("cmd 36 00"), 0);
	send("wait 100ms");
	assert_int_equal(held_ms("cmd 11"), 0);
}

TEST(a_minimum_counts_from_confirmation_and_is_recorded)
{
	struct step step;

	start_powered(fixture_panel("", ""), false);
	step = fixture_step(guard.config, "cmd 11");
	guard_note(&guard, &step, now_ns, now_ns + 5 * NS_PER_MS);
	assert_int_equal(held_ms("cmd 29"), 55);
	send("wait 70ms");
	send("cmd 29");
	send("wait 70ms");
	send("cmd 29");
	assert_int_equal(guard.records[2].to_ns - guard.records[2].from_ns, 65 * NS_PER_MS);
}

TEST(an_order_ends_with_its_until_and_with_a_reset)
{
	start_powered(fixture_panel("", ""), false);
	assert_int_equal(held_ms("cmd 29"), REFUSED);
	assert_contains(error.message, "rule T3");
	assert_contains(error.message, "needs \"cmd 11\" before \"cmd 29\"");
	send("cmd 11");
	assert_int_equal(held_ms("cmd 29"), 50);
	send("cmd 10");
	assert_int_equal(held_ms("cmd 29"), REFUSED);
	send("cmd 11");
	send("set reset on");
	assert_int_equal(held_ms("cmd 29"), REFUSED);
}

TEST(setting_a_signal_to_its_level_is_no_event)
{
	start_powered(fixture_panel("", ""), false);
	send("wait 120ms");
	send("set reset off");
	assert_int_equal(held_ms("cmd 11"), 0);
	send("set vddio off");
	assert_int_equal(held_ms("set vci on"), 0);
	send("set vci off");
	assert_int_equal(held_ms("set vci on"), REFUSED);
}

TEST(eleven_on_a_maker_page_is_no_sleep_out)
{
	start_powered(fixture_panel("", ""), false);
	send("cmd FE 20");
	assert_int_equal(held_ms("cmd 11 05"), 0);
	send("cmd 11 05");
	send("cmd FE 00");
	assert_int_equal(held_ms("cmd 29"), REFUSED);
	send("cmd FE 20");
	send("set reset on");
	send("set reset off");
	assert_int_equal(held_ms("cmd 11"), 120);
}

TEST(a_panel_that_may_be_lit_has_just_had_every_command)
{
	start_powered(fixture_panel("", ""), true);
	assert_int_equal(held_ms("cmd 29"), 50);
}

TEST(rules_about_hard_wired_signals_never_block)
{
	start_powered(fixture_panel("pins = { dc = \"AD4\"; vci = \"AC1\"; };", ""), false);
	assert_string_equal(guard.config->rules[1].unenforced, "\"reset\" is hard-wired");
	assert_int_equal(held_ms("cmd 11"), 0);
	send("set vci off");
	send("set vddio off");
	assert_int_equal(held_ms("set vci on"), 0);
}

TEST(any_traffic_and_a_first_parameter_can_be_events)
{
	start_powered(fixture_panel("", "rules = ({ symbol = \"D\"; from = \"cmd 4F 01\"; to = "
					"\"cmd\"; min = \"3ms\"; });"),
		      false);
	send("cmd 4F 00");
	assert_int_equal(held_ms("read 0A"), 0);
	send("cmd 4F 01");
	assert_int_equal(held_ms("read 0A"), 3);
	assert_int_equal(held_ms("clear"), 3);
	assert_int_equal(held_ms("brightness"), 3);
	assert_int_equal(held_ms("set reset on"), 0);
}

TEST(a_lone_step_that_starts_a_maximum_is_refused)
{
	start_powered(fixture_panel("", "rules = ({ symbol = \"M\"; from = \"cmd 38\"; to = \"cmd "
					"39\"; max = \"10ms\"; });"),
		      false);
	assert_int_equal(held_ms("cmd 38"), REFUSED);
	assert_contains(error.message, "needs \"cmd 39\" within 10 ms");
}

/* A shipped profile with more rules, every rail and output on and reset released long ago. */
static void start_shipped(const char *profile, const char *settings, const char *rules,
			  bool maybe_lit)
{
	bool signal_on[PANEL_MAX_SIGNALS];
	const struct panel_config *panel;
	char text[1024];

	snprintf(text, sizeof(text), "version = 1; extends = \"%s\"; %s", profile, rules);
	test_write_file("shipped.cfg", text);
	snprintf(text, sizeof(text),
		 "{ name = \"p\"; profile = \"./shipped.cfg\"; bridge = \"b\"; %s }", settings);
	panel = fixture_site(FT232H, text, "")->panels;
	for (size_t i = 0; i < panel->signal_count; i++)
		signal_on[i] = panel->signals[i].kind != SIGNAL_RESET;
	now_ns = 10 * START_NS;
	guard_init(&guard, panel, signal_on, maybe_lit, maybe_lit ? now_ns : 1);
}

static int level_of(const char *text)
{
	struct step step = fixture_step(guard.config, text);

	return guard_brightness_set_by(&guard, &step);
}

TEST(every_command_of_a_page_oled_step_counts_and_no_argument_does)
{
	start_shipped("cnko01540-21446a3", "", "", false);
	send("cmd A6 AF");
	send("cmd 81 AE");
	send("read AE");
	assert_int_equal(held_ms("set vcc off"), REFUSED);
	assert_int_equal(held_ms("cmd AE AD 8B"), 0);
	send("cmd A6 AE");
	assert_int_equal(held_ms("set vcc off"), 100);
	assert_int_equal(held_ms("cmd AF AD 8B"), REFUSED);
	assert_int_equal(level_of("cmd 81 05 A6 81 07 A8 81"), 7);
}

TEST(an_argument_may_come_in_the_next_step_of_a_profile_but_not_by_hand)
{
	start_shipped("cnko01540-21446a3", "", "sequences = { dim = [ \"cmd 81\", \"cmd 01\" ]; };",
		      false);
	send("cmd AF");
	assert_int_equal(held_ms("cmd A6 81"), REFUSED);
	assert_contains(error.message, "lacks an argument");
	send("cmd 81");
	assert_int_equal(level_of("cmd AE"), 0xAE);
	send("cmd AE");
	assert_int_equal(held_ms("set vcc off"), REFUSED);
}

TEST(a_minimum_inside_one_step_is_refused_and_a_maximum_is_kept)
{
	start_shipped(
		"cnko01540-21446a3", "",
		"rules = ({ symbol = \"A\"; from = \"cmd A7\"; to = \"cmd A5\"; min = \"5ms\"; }, "
		"{ symbol = \"B\"; from = \"cmd E3\"; to = \"cmd A0\"; max = \"5ms\"; });",
		false);
	assert_int_equal(held_ms("cmd A5 A7"), 0);
	assert_int_equal(held_ms("cmd A7 A5"), REFUSED);
	assert_contains(error.message, "steps of their own");
	assert_int_equal(held_ms("cmd E3 A0"), 0);
	assert_int_equal(held_ms("cmd A0 E3"), REFUSED);
}

TEST(every_form_of_brightness_is_the_same_event)
{
	start_shipped("toq206xvt-01", "",
		      "rules = ({ symbol = \"A\"; from = \"cmd 13\"; to = \"brightness\"; min = "
		      "\"30ms\"; }, { symbol = \"B\"; from = \"cmd 13\"; to = \"brightness 0\"; "
		      "min = \"20ms\"; }, { symbol = \"C\"; from = \"cmd 12\"; to = \"cmd 51 80\"; "
		      "min = \"40ms\"; });",
		      false);
	send("cmd 13");
	assert_int_equal(held_ms("brightness 9"), 30);
	assert_int_equal(held_ms("cmd 51 09"), 30);
	assert_int_equal(held_ms("brightness 0"), 20);
	assert_int_equal(held_ms("cmd 51 00"), 20);
	send("cmd 12");
	assert_int_equal(held_ms("brightness 128"), 40);
	send("cmd FE 20");
	assert_int_equal(held_ms("cmd 51 09"), 0);
	assert_int_equal(level_of("cmd 51 09"), -1);

	start_shipped("kd065fpoin003", "", "", false);
	assert_int_equal(level_of("cmd 51 0D BB"), 3515);
	assert_int_equal(level_of("cmd 51 0D"), -1);
	start_shipped("generic-tft", "", "", false);
	assert_int_equal(level_of("set backlight off"), 0);
	assert_int_equal(level_of("brightness 1"), 1);
	assert_int_equal(level_of("set reset on"), -1);
}

TEST(an_eve_write_counts_for_every_register_that_it_reaches)
{
	start_shipped("tx11d201vm0baa", "", "", false);
	assert_int_equal(level_of("cmd D0 FA 00 00 00 40"), 64);
	assert_int_equal(level_of("cmd D5 40"), -1);
	assert_int_equal(level_of("read D4"), -1);
	assert_int_equal(held_ms("cmd D4 40"), 0);
	assert_int_equal(held_ms("cmd 28 00 00 00 00 01"), REFUSED);
	assert_contains(error.message, "command 2C");
	send("set pon off");
	assert_int_equal(held_ms("cmd D4 40"), REFUSED);
	assert_int_equal(held_ms("cmd D4 00"), 0);
}

TEST(a_read_is_its_command_unless_the_link_marks_reads)
{
	start_shipped("toq206xvt-01", "", "", false);
	send("read 11");
	assert_int_equal(held_ms("expect 29 00"), 60);
	assert_int_equal(held_ms("read FE"), REFUSED);

	start_shipped("toq206xvt-01", "link = \"qspi\";", "", false);
	send("cmd 11");
	send("read 10");
	assert_int_equal(held_ms("set vbat off"), REFUSED);
}

TEST(never_holds_only_from_its_event_to_its_until_or_a_reset)
{
	static const char *const endings[] = { "cmd 10", "cmd 01", "set reset on" };

	for (size_t i = 0; i < ARRAY_LENGTH(endings); i++) {
		start_shipped("toq206xvt-01", "", "", false);
		assert_int_equal(held_ms("set vbat off"), 0);
		send("cmd 11");
		assert_int_equal(held_ms("set vbat off"), REFUSED);
		assert_contains(error.message, "needs \"cmd 10\" between \"cmd 11\" and");
		send(endings[i]);
		assert_int_equal(held_ms("set vbat off"), i == 0 ? 83 : 0);
	}
}

TEST(deep_standby_shuts_out_commands_and_needs_a_way_back)
{
	start_shipped("toq206xvt-01", "", "", false);
	send("cmd 4F 01");
	assert_true(guard_forbids_traffic(&guard));
	assert_int_equal(held_ms("read 0A"), REFUSED);
	send("set reset on");
	assert_false(guard_forbids_traffic(&guard));

	start_shipped("toq206xvt-01", "pins = { dc = \"AD4\"; };", "", false);
	send("cmd 10");
	assert_int_equal(held_ms("cmd 4F 01"), REFUSED);
	assert_contains(error.message, "wire the reset pin");
}

TEST(a_panel_that_may_be_lit_is_put_to_sleep_after_its_waits)
{
	start_shipped("toq206xvt-01", "", "", true);
	assert_int_equal(held_ms("cmd 28"), 10);
	send("cmd 28");
	assert_int_equal(held_ms("cmd 10"), 120);
	assert_int_equal(held_ms("set vbat off"), REFUSED);
}

static void tell(struct sent_state *sent, const char *text)
{
	struct step step = fixture_step(guard.config, text);

	sent_state_note(sent, guard.config, &step, 0);
}

TEST(the_sent_state_follows_the_same_commands_and_counts_resets)
{
	struct sent_state sent = { 0 };

	start_shipped("toq206xvt-01", "", "", false);
	tell(&sent, "cmd 01");
	tell(&sent, "read 11");
	tell(&sent, "brightness 0");
	tell(&sent, "cmd 4F 00");
	assert_true(sent.is_awake && sent.brightness_is_zero);
	tell(&sent, "cmd 4F 01");
	tell(&sent, "cmd 01");
	assert_int_equal(sent.resets, 3);
	assert_false(sent.is_awake);

	start_shipped("cnko01540-21446a3", "", "", false);
	tell(&sent, "cmd A6 AF 81");
	tell(&sent, "cmd AE");
	assert_true(sent.display_is_on);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_command_is_held_for_what_is_left_of_the_minimum),
		cmocka_unit_test(a_minimum_counts_from_confirmation_and_is_recorded),
		cmocka_unit_test(an_order_ends_with_its_until_and_with_a_reset),
		cmocka_unit_test(setting_a_signal_to_its_level_is_no_event),
		cmocka_unit_test(eleven_on_a_maker_page_is_no_sleep_out),
		cmocka_unit_test(a_panel_that_may_be_lit_has_just_had_every_command),
		cmocka_unit_test(rules_about_hard_wired_signals_never_block),
		cmocka_unit_test(any_traffic_and_a_first_parameter_can_be_events),
		cmocka_unit_test(a_lone_step_that_starts_a_maximum_is_refused),
		cmocka_unit_test(every_command_of_a_page_oled_step_counts_and_no_argument_does),
		cmocka_unit_test(
			an_argument_may_come_in_the_next_step_of_a_profile_but_not_by_hand),
		cmocka_unit_test(a_minimum_inside_one_step_is_refused_and_a_maximum_is_kept),
		cmocka_unit_test(every_form_of_brightness_is_the_same_event),
		cmocka_unit_test(an_eve_write_counts_for_every_register_that_it_reaches),
		cmocka_unit_test(a_read_is_its_command_unless_the_link_marks_reads),
		cmocka_unit_test(never_holds_only_from_its_event_to_its_until_or_a_reset),
		cmocka_unit_test(deep_standby_shuts_out_commands_and_needs_a_way_back),
		cmocka_unit_test(a_panel_that_may_be_lit_is_put_to_sleep_after_its_waits),
		cmocka_unit_test(the_sent_state_follows_the_same_commands_and_counts_resets),
	};

	return cmocka_run_group_tests(tests, NULL, fixture_release);
}
