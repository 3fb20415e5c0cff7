#include "config/guard.h"

#include "tests/config/fixture.h"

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
	};

	return cmocka_run_group_tests(tests, NULL, fixture_release);
}
