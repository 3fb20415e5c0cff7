#include "tests/config/fixture.h"

#include <stdio.h>

static const char base_profile[] =
	"version = 1; model = \"test-glass\"; controller = \"dcs\"; width = 40; height = 20;\n"
	"formats = [ \"rgb888\", \"rgb565\" ]; page_command = 0xFE; frame_hz = 50;\n"
	"brightness = { command = 0x51; max = 255; initial = 200; };\n"
	"links = { spi4 = { max_clock_hz = 50000000; clock_hz = 30000000; };\n"
	"          qspi = { max_clock_hz = 20000000; }; };\n"
	"signals = { vddio = { kind = \"rail\"; volts = 1.8; feeds_logic = true; };\n"
	"  vci = { kind = \"rail\"; volts = 3.3; connector = \"12\"; };\n"
	"  reset = { kind = \"reset\"; }; te = { kind = \"input\"; }; };\n"
	"touch = { chips = [ \"ft3168\", \"cst816\" ]; };\n"
	"sequences = {\n"
	"  on = [ \"set reset on\", \"set vddio on\", \"set vci on\", \"wait 10ms\",\n"
	"         \"set reset off\", \"wait 120ms\", \"run wake\" ];\n"
	"  off = [ \"run sleep\", \"set reset on\", \"set vci off\", \"set vddio off\" ];\n"
	"  sleep = [ \"cmd 10\", \"wait 90ms\" ];\n"
	"  wake = [ \"cmd 11\", \"wait 60ms\", \"cmd 29\" ]; };\n"
	"rules = (\n"
	"  { symbol = \"T1\"; from = \"set vddio on\"; to = \"set vci on\"; order = true; },\n"
	"  { symbol = \"T2\"; text = \"reset to sleep-out\"; from = \"set reset off\";\n"
	"    to = \"cmd 11\"; min = \"120ms\"; },\n"
	"  { symbol = \"T3\"; from = \"cmd 11\"; until = \"cmd 10\"; to = \"cmd 29\";\n"
	"    min = \"50ms\"; order = true; } );\n";

static struct site *loaded;
static struct error error;

const char *fixture_write(const char *bridges, const char *panels, const char *profile_settings)
{
	static char text[65536];

	test_write_file("base.cfg", base_profile);
	snprintf(text, sizeof(text), "version = 1; extends = \"./base.cfg\";\n%s\n",
		 profile_settings);
	test_write_file("mine.cfg", text);
	snprintf(text, sizeof(text), "version = 1;\nbridges = ( %s );\npanels = ( %s );\n", bridges,
		 panels);
	return test_write_file("site.cfg", text);
}

int fixture_release(void **state)
{
	(void)state;
	site_unref(loaded);
	loaded = NULL;
	return 0;
}

const struct site *fixture_site(const char *bridges, const char *panels,
				const char *profile_settings)
{
	fixture_release(NULL);
	assert_ok(site_load(fixture_write(bridges, panels, profile_settings), &loaded, &error),
		  &error);
	assert_non_null(loaded);
	return loaded;
}

const char *fixture_site_refusal(const char *bridges, const char *panels,
				 const char *profile_settings)
{
	int ret;

	fixture_release(NULL);
	ret = site_load(fixture_write(bridges, panels, profile_settings), &loaded, &error);
	assert_true(ret < 0);
	assert_int_equal(ret, error.code);
	assert_null(loaded);
	return error.message;
}

static const char *one_panel(const char *settings)
{
	static char text[4096];

	snprintf(text, sizeof(text), PANEL("p", "%s"), settings);
	return text;
}

const struct panel_config *fixture_panel(const char *panel_settings, const char *profile_settings)
{
	return fixture_site(FT232H, one_panel(panel_settings), profile_settings)->panels;
}

const char *fixture_refusal(const char *panel_settings, const char *profile_settings)
{
	return fixture_site_refusal(FT232H, one_panel(panel_settings), profile_settings);
}

const char *fixture_steps(const struct panel_config *panel, const char *sequence_name)
{
	const struct sequence *sequence = panel_config_sequence(panel, sequence_name);
	static char text[2048];
	char step[64];

	assert_non_null(sequence);
	text[0] = '\0';
	for (size_t i = 0, used = 0; i < sequence->step_count && used < sizeof(text); i++)
		used += (size_t)snprintf(
			text + used, sizeof(text) - used, "%s%s", i ? "; " : "",
			step_format(panel, &sequence->steps[i], step, sizeof(step)));
	return text;
}

struct step fixture_step(const struct panel_config *panel, const char *text)
{
	struct step step = { 0 };

	assert_ok(step_parse(panel, text, &step, &error), &error);
	return step;
}
