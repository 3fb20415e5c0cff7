#include <glob.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/data.h"
#include "tests/config/fixture.h"

TEST(a_bare_panel_takes_its_profile_s_defaults)
{
	const struct panel_config *panel = fixture_panel("", "");

	assert_string_equal(panel->link.driver->name, "spi4");
	assert_int_equal(panel->link.clock_hz, 30000000);
	assert_int_equal(panel->link.read_clock_hz, 30000000);
	assert_int_equal(panel->controller.format, PIXEL_RGB888);
	assert_int_equal(panel->controller.align_x, 1);
	assert_int_equal(panel->brightness.initial, 200);
	assert_int_equal(panel->health_every_ns, 5 * NS_PER_S);
	assert_int_equal(panel->blank_after_ns, 0);
	assert_true(panel->signals[2].active_low);
	assert_false(panel->autostart);
}

TEST(the_site_overrides_the_profile)
{
	const struct panel_config *panel = fixture_panel(
		"link = \"QSPI\"; quad_pixels = true; clock_hz = 1e7; read_clock_hz = 1000000; "
		"spi_mode = 3; format = \"RGB565\"; rotate = 270; mirror_y = true; column_offset = "
		"6; brightness = 9; autostart = true; isolated = true; blank_after = \"10 min\"; "
		"health_every = \"off\";",
		"");

	assert_true(panel->link.quad_pixels && panel->link.pins[LINK_PIN_D3] != PIN_NONE);
	assert_int_equal(panel->link.clock_hz, 10000000);
	assert_int_equal(panel->link.read_clock_hz, 1000000);
	assert_int_equal(panel->link.spi_mode, 3);
	assert_int_equal(panel->controller.format, PIXEL_RGB565_BE);
	assert_int_equal(panel->controller.memory_width, 46);
	assert_int_equal(panel->orientation.rotate_degrees, 270);
	assert_true(panel->orientation.mirror_y && panel->autostart && panel->isolated);
	assert_int_equal(panel->brightness.initial, 9);
	assert_int_equal(panel->blank_after_ns, 600 * NS_PER_S);
	assert_int_equal(panel->health_every_ns, 0);
}

TEST(mistakes_in_a_panel_name_line_cause_and_remedy)
{
	static const char *const cases[][2] = {
		{ "\nclock = 1;",
		  "site.cfg:4: panel \"p\": unknown key \"clock\"; did you mean \"clock_hz\"?" },
		{ "\nclock_hz = 60000000;", "site.cfg:4: panel \"p\": clock_hz = 60000000 is above "
					    "the panel's limit of 50000000 Hz" },
		{ "clock_hz = 5000000000;", "clock_hz = 5000000000 is out of range" },
		{ "clock_hz = 30;", "it is in Hz" },
		{ "link = \"i2c\";", "use one of: spi4, qspi" },
		{ "format = \"mono\";", "use one of: rgb888, rgb565" },
		{ "rotate = 45;", "0, 90, 180 or 270" },
		{ "address = 0x3C;", "means nothing on link spi4" },
		{ "spi_mode = 1;", "0 or 3" },
		{ "brightness = 256;", "0 to 255" },
		{ "autostart = \"yes\";", "takes true or false" },
		{ "blank_after = 60;", "needs a unit" },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++)
		assert_contains(fixture_refusal(cases[i][0], ""), cases[i][1]);
	assert_contains(fixture_site_refusal(FT232H, PANEL("p", "") PANEL("P", ""), ""),
			"has this name too");
	assert_contains(fixture_site_refusal(FT232H, "{ name = \"p\"; bridge = \"b\"; }", ""),
			"\"profile\" is missing");
}

TEST(mistakes_in_a_bridge_are_refused)
{
	static const char *const cases[][2] = {
		{ BRIDGE("ft232"), "site.cfg:2: bridge \"b\": there is no driver \"ft232\"; did "
				   "you mean \"ft232h\"?" },
		{ BRIDGE("mcp2221a"), "the mcp2221a has no SPI" },
		{ "{ name = \"b\"; driver = \"ft4232h\"; channel = \"C\"; }", "no channel C" },
		{ "{ name = \"b\"; driver = \"ft232h\"; port = \"/dev/ttyUSB0\"; }",
		  "not a USB port path" },
		{ "{ name = \"bench\"; driver = \"ft232h\"; }", "\"b\" is not among the bridges" },
		{ FT232H BRIDGE("ch347"), "another bridge has this name" },
		{ FT232H "{ name = \"c\"; driver = \"ft232h\"; serial = \"X\"; }",
		  "cannot be told from bridge \"b\"" },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++)
		assert_contains(fixture_site_refusal(cases[i][0], PANEL("p", ""), ""), cases[i][1]);
}

TEST(a_site_may_have_no_panels_but_not_too_many)
{
	char many[3 * (SITE_MAX_PANELS + 1) + 1];

	assert_int_equal(fixture_site(FT232H, "", "")->panel_count, 0);
	for (size_t i = 0; i <= SITE_MAX_PANELS; i++)
		snprintf(many + 3 * i, 4, "{},");
	assert_contains(fixture_site_refusal(FT232H, many, ""), "256 panels");
}

TEST(fingerprints_follow_meaning_and_not_layout)
{
	uint64_t plain = fixture_panel("", "")->fingerprint;
	static const char *const changes[][2] = {
		{ "rotate = 90;", "" },
		{ "clock_hz = 1000000;", "" },
		{ "extra_pins = { x = \"AC7\"; };", "" },
		{ "", "rules = ();" },
		{ "", "optical = { x = 1; };" },
		{ "", "sequences = { sleep = [ \"cmd 10\", \"wait 91ms\" ]; };" },
	};

	assert_int_equal(plain,
			 fixture_panel("# note\n\nrotate = 0;",
				       "\n"
				       "sequences = { sleep = [ \"CMD 0x10\", \"wait 90 ms\" ]; };")
				 ->fingerprint);
	for (size_t i = 0; i < ARRAY_LENGTH(changes); i++)
		assert_int_not_equal(plain,
				     fixture_panel(changes[i][0], changes[i][1])->fingerprint);
	assert_int_not_equal(plain,
			     fixture_site("{ name = \"b\"; driver = \"ft232h\"; serial = \"X\"; }",
					  PANEL("p", ""), "")
				     ->panels->fingerprint);
}

TEST(a_profile_alone_makes_a_site_that_lives_while_it_is_held)
{
	struct site *site = NULL;
	struct error error;

	assert_ok(site_for_profile("TOQ206XVT-01", "ft232h", true, &site, &error), &error);
	assert_non_null(site);
	site_unref(site_ref(site));
	assert_string_equal(site->panels->name, "toq206xvt-01");
	assert_true(site->bridges->simulate);
	site_unref(site);
	assert_ok(site_for_profile(
			  test_write_file("my panel*.cfg", "version = 1; extends = \"sh1106\";"),
			  "mcp2221a", false, &site, &error),
		  &error);
	assert_string_equal(site->panels->name, "my-panel-");
	site_unref(site);
}

TEST(every_shipped_profile_and_site_is_sound)
{
	char **names = data_list("profiles"), pattern[PATH_MAX];
	struct site *site = NULL;
	struct error error;
	glob_t sites;

	assert_true(names && names[0]);
	for (char **name = names; *name; name++) {
		assert_ok(site_for_profile(*name, "ft232h", false, &site, &error), &error);
		site_unref(site);
	}
	data_list_free(names);
	assert_ok(data_find("sites", "bench", NULL, pattern, &error), &error);
	memcpy(strrchr(pattern, '/'), "/*.cfg", sizeof("/*.cfg"));
	assert_int_equal(glob(pattern, 0, NULL, &sites), 0);
	for (size_t i = 0; i < sites.gl_pathc; i++) {
		assert_ok(site_load(sites.gl_pathv[i], &site, &error), &error);
		site_unref(site);
	}
	globfree(&sites);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_bare_panel_takes_its_profile_s_defaults),
		cmocka_unit_test(the_site_overrides_the_profile),
		cmocka_unit_test(mistakes_in_a_panel_name_line_cause_and_remedy),
		cmocka_unit_test(mistakes_in_a_bridge_are_refused),
		cmocka_unit_test(a_site_may_have_no_panels_but_not_too_many),
		cmocka_unit_test(fingerprints_follow_meaning_and_not_layout),
		cmocka_unit_test(a_profile_alone_makes_a_site_that_lives_while_it_is_held),
		cmocka_unit_test(every_shipped_profile_and_site_is_sound),
	};

	return cmocka_run_group_tests(tests, NULL, fixture_release);
}
