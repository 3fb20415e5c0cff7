/* What release 1.0.0 accepted still loads and runs, whatever the profiles and the proof gained. */
#include <stdio.h>

#include "config/guard.h"
#include "config/report.h"
#include "tests/config/fixture.h"
#include "tests/support/rig.h"

#define AMOLED "toq206xvt-01"
#define FLEXIBLE "kd065fpoin003"
#define OFF_WITHOUT_SLEEP_IN                                                                      \
	"sequences = { off = [ \"cmd 28\", \"set vbat off\", \"set reset on\", \"set vci off\", " \
	"\"wait 1ms\", \"set vddio off\" ]; };"

static const char *write_profile(const char *parent, const char *settings)
{
	static char path[1024];
	char text[4096];

	snprintf(text, sizeof(text), "version = 1; extends = \"%s\";\n%s\n", parent, settings);
	snprintf(path, sizeof(path), "%s", test_write_file("older.cfg", text));
	return path;
}

static const char *older_panel(const char *parent, const char *profile_settings,
			       const char *panel_settings)
{
	static char text[2048];

	snprintf(text, sizeof(text), "{ name = \"p\"; profile = \"%s\"; bridge = \"b\"; %s }",
		 write_profile(parent, profile_settings), panel_settings);
	return text;
}

static const struct panel_config *load(const char *parent, const char *profile_settings,
				       const char *panel_settings)
{
	return fixture_site(FT232H, older_panel(parent, profile_settings, panel_settings), "")
		->panels;
}

static const char *only_warning(const struct panel_config *panel)
{
	assert_int_equal(panel->warning_count, 1);
	return panel->warnings[0];
}

static const struct signal *signal_of(const struct panel_config *panel, const char *name)
{
	int signal = panel_config_signal(panel, name);

	assert_true(signal >= 0);
	return &panel->signals[signal];
}

TEST(a_broken_added_rule_is_a_warning_and_the_site_is_not_called_sound)
{
	const struct site *site =
		fixture_site(FT232H, older_panel(AMOLED, OFF_WITHOUT_SLEEP_IN, ""), "");
	char text[8192] = "";
	FILE *out = fmemopen(text, sizeof(text), "w");
	struct error error;

	assert_ok(site_report(site, out, &error), &error);
	fclose(out);
	assert_contains(strstr(text, "Not proven"), "no rail off while it is awake");
	assert_contains(strstr(text, "Warning: "), "older.cfg:2: panel \"p\": in \"on\", then");
	assert_contains(text, "Usable, but with 1 warning ");
	assert_null(strstr(text, "Sound"));
}

TEST(the_sequence_runs_but_a_typed_step_is_still_refused)
{
	struct rig *rig = rig_new_panel(
		"ft232h", write_profile("sh1106", "sequences = { pump = [ \"cmd AD 8B\" ]; };"),
		"");

	assert_contains(only_warning(rig_status(rig, "p").config), "rule DC-DC");
	rig_ok(rig, rig_sequence(rig, "p", "on"));
	assert_int_equal(rig_step(rig, "p", "cmd AD 8B"), PNL_ERROR_RULE);
	rig_ok(rig, rig_sequence(rig, "p", "pump"));
	rig_stop(rig);
	rig_free(rig);
}

TEST(an_added_rule_that_the_sequences_keep_still_refuses_a_sequence)
{
	struct rig *rig = rig_new_panel("ft232h", AMOLED, "link = \"dsi\";");
	const struct panel_config *panel = rig_status(rig, "p").config;
	bool signal_on[PANEL_MAX_SIGNALS] = { false };
	const struct step *wake = panel_config_sequence(panel, "wake")->steps;
	const struct rule *rule;
	struct error error;
	struct guard guard;
	uint64_t due_ns;

	guard_init(&guard, panel, signal_on, false, 1);
	assert_int_equal(guard_check(&guard, wake, 1, &due_ns, &rule, &error), PNL_ERROR_RULE);
	assert_true(rule->is_added);
	rig_finish(rig);
}

TEST(a_rule_that_was_always_there_still_refuses)
{
	assert_contains(
		fixture_site_refusal(
			FT232H,
			older_panel(FLEXIBLE, "sequences = { a = [ \"set avdd off\" ]; };", ""),
			""),
		"rule ELVDD-AVDD");
}

TEST(an_added_rule_takes_no_command_out_of_off)
{
	struct rig *rig =
		rig_new_panel("ft232h",
			      write_profile(AMOLED, "sequences = { deep = { to = \"asleep\"; steps "
						    "= [ \"run sleep\", \"cmd 4F 01\" ]; }; };"),
			      "");
	const struct panel_config *panel = rig_status(rig, "p").config;
	struct step deep = fixture_step(panel, "cmd 4F 01");
	bool signal_on[PANEL_MAX_SIGNALS] = { false };
	struct guard guard;

	assert_contains(only_warning(panel), "rule DSTB");
	guard_init(&guard, panel, signal_on, false, 1);
	guard_note(&guard, &deep, 1, 1);
	assert_false(guard_forbids_traffic(&guard));
	rig_finish(rig);
}

TEST(a_waived_minimum_holds_back_no_step_that_is_joined_to_the_one_before)
{
	struct rig *rig = rig_new_panel(
		"ft232h",
		write_profile(
			"ssd1306-128x64",
			"sequences = { a = [ \"cmd A7\", \"cmd A6\" ]; }; rules = (\n"
			"{ symbol = \"M\"; from = \"cmd A7\"; to = \"cmd A6\"; max = \"1ms\"; },\n"
			"{ symbol = \"A\"; from = \"cmd A7\"; to = \"cmd A6\"; min = \"5ms\"; "
			"added = true; });"),
		"link = \"spi4\";");

	assert_contains(only_warning(rig_status(rig, "p").config), "rule A");
	rig_ok(rig, rig_sequence(rig, "p", "on"));
	rig_ok(rig, rig_sequence(rig, "p", "a"));
	rig_finish(rig);
}

TEST(an_added_rule_that_no_longer_fits_is_listed_as_not_enforced)
{
	const struct panel_config *panel =
		fixture_panel("", "rules = ({ symbol = \"A\"; added = true; from = \"set te on\"; "
				  "to = \"cmd\"; order = true; });");

	assert_contains(panel->rules[panel->rule_count - 1].unenforced, "\"te\" is an input");
}

TEST(an_extra_pin_takes_the_name_of_an_added_signal)
{
	const struct panel_config *panel = load(FLEXIBLE, "", "extra_pins = { vddd = \"AC7\"; };");

	assert_true(signal_of(panel, "vddd")->is_extra);
	assert_null(strstr(fixture_steps(panel, "on"), "vddd"));
	assert_int_equal(panel->warning_count, 0);
}

TEST(a_signal_with_a_kind_replaces_an_added_one_and_without_one_changes_it)
{
	const struct panel_config *panel =
		load(FLEXIBLE, "signals = { other = { kind = \"rail\"; }; };", "");
	int pin = signal_of(panel, "other")->pin, vci_pin = signal_of(panel, "vci")->pin;

	assert_int_not_equal(pin, PIN_NONE);
	panel = load(FLEXIBLE, "signals = { vddd = { kind = \"rail\"; }; };", "");
	assert_int_equal(signal_of(panel, "vddd")->pin, pin);
	assert_int_equal(signal_of(panel, "vci")->pin, vci_pin);
	assert_false(signal_of(panel, "vddd")->feeds_core);
	assert_null(strstr(fixture_steps(panel, "on"), "vddd"));

	panel = load(FLEXIBLE, "signals = { vddd = { default_wired = true; }; };", "");
	assert_contains(fixture_steps(panel, "on"), "set vddd on");
}

TEST(what_was_added_counts_towards_no_limit)
{
	char text[4096] = "signals = {";

	/* Beside these, the profile has 6 signals and 20 rules that are not added. */
	for (int i = 6; i < 16; i++)
		snprintf(text + strlen(text), 64, " in%d = { kind = \"input\"; };", i);
	snprintf(text + strlen(text), 64, " }; rules = (");
	for (int i = 20; i < 64; i++)
		snprintf(text + strlen(text), 64, "{ symbol = \"R\"; analogue = true; }%s",
			 i < 63 ? "," : ");");
	assert_int_equal(load(FLEXIBLE, text, "")->signal_count, 16);
}

TEST(what_only_the_full_proof_sees_is_a_warning)
{
	assert_contains(only_warning(load("ssd1306-128x64",
					  "sequences = { off = [ \"cmd AE\", \"wait 100ms\", \"cmd "
					  "A6 AF\", \"set vcc off\" ]; };",
					  "pins = { vcc = \"AC0\"; };")),
			"rule tOFF");
	assert_contains(only_warning(fixture_panel("", "sequences = { wake = [ \"cmd 11\", \"cmd "
						       "01\", \"wait 60ms\", \"cmd 29\" ]; };")),
			"rule T3");
}

TEST(a_rule_that_the_added_converter_stop_breaks_is_a_warning)
{
	const struct panel_config *panel =
		load(FLEXIBLE,
		     "sequences = { off = [ \"run sleep\", \"set reset on\", \"wait 1ms\", \"set "
		     "avdd off\", \"set vci off\", \"set vddio off\" ]; };\n"
		     "rules = ({ symbol = \"U\"; from = \"set vci on\"; to = \"do link-stop\"; "
		     "order = true; });",
		     "");

	assert_contains(only_warning(panel),
			"\"do link-stop\" is added to stop the converter, and breaks rule U");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_broken_added_rule_is_a_warning_and_the_site_is_not_called_sound),
		cmocka_unit_test(the_sequence_runs_but_a_typed_step_is_still_refused),
		cmocka_unit_test(an_added_rule_that_the_sequences_keep_still_refuses_a_sequence),
		cmocka_unit_test(a_rule_that_was_always_there_still_refuses),
		cmocka_unit_test(an_added_rule_takes_no_command_out_of_off),
		cmocka_unit_test(
			a_waived_minimum_holds_back_no_step_that_is_joined_to_the_one_before),
		cmocka_unit_test(an_added_rule_that_no_longer_fits_is_listed_as_not_enforced),
		cmocka_unit_test(an_extra_pin_takes_the_name_of_an_added_signal),
		cmocka_unit_test(
			a_signal_with_a_kind_replaces_an_added_one_and_without_one_changes_it),
		cmocka_unit_test(what_was_added_counts_towards_no_limit),
		cmocka_unit_test(what_only_the_full_proof_sees_is_a_warning),
		cmocka_unit_test(a_rule_that_the_added_converter_stop_breaks_is_a_warning),
	};

	return cmocka_run_group_tests(tests, NULL, fixture_release);
}
