#include <stdio.h>

#include "tests/config/fixture.h"

TEST(steps_have_one_standard_spelling)
{
	static const char *const cases[][2] = {
		{ "cmd 2A 00 0E 01 D3", "cmd 2A 00 0E 01 D3" },
		{ " CMD 0x2a, 0,\u00a00Eh", "cmd 2A 00 0E" },
		{ "wait 120 ms", "wait 120ms" },
		{ "wait 0.5s", "wait 500ms" },
		{ "wait 3 frames", "wait 60ms" },
		{ "Set VCI On", "set vci on" },
		{ "read 0a", "read 0A" },
		{ "read 04 10", "read 04 10" },
		{ "expect 0A 9C mask dc", "expect 0A 9C mask DC" },
		{ "expect 04 33 11 00", "expect 04 33 11 00" },
		{ "clear", "clear" },
		{ "brightness", "brightness" },
		{ "brightness 0x80", "brightness 128" },
		{ "cmd 11 if qspi,spi4 unless rgb565", "cmd 11" },
		{ "cmd 11 if te", "wait 0ms" },
	};
	const struct panel_config *panel = fixture_panel("", "");
	char text[64];

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		struct step step = fixture_step(panel, cases[i][0]);

		assert_string_equal(step_format(panel, &step, text, sizeof(text)), cases[i][1]);
	}
}

TEST(an_expectation_reads_as_many_bytes_as_it_names)
{
	struct step step = fixture_step(fixture_panel("", ""), "expect 04 33 11");

	assert_int_equal(step.read_bytes, 2);
	assert_int_equal(step.mask, 0xFF);
	assert_memory_equal(step.bytes, "\x04\x33\x11", 3);
}

TEST(wrong_steps_say_how_to_write_them)
{
	static const char *const cases[][2] = {
		{ "", "empty" },
		{ "cmd", "like: cmd 51 FF" },
		{ "cmd 100", "\"100\" is not a byte" },
		{ "cmd 11 wait 5ms", "comma missing" },
		{ "wiat 5ms", "did you mean \"wait\"?" },
		{ "wait 120", "needs a unit" },
		{ "wait 1,5 ms", "not a time" },
		{ "wait 120s", "at most 60 s" },
		{ "set vcc on", "did you mean \"vci\"?" },
		{ "set reset low", "on means active" },
		{ "set te on", "is an input" },
		{ "read 0A 0", "from 1 to 256" },
		{ "clear all", "too many" },
		{ "brightness 256", "0 to 255" },
		{ "do dance", "no action \"dance\"" },
		{ "do link-start", "\"if dsi\"" },
		{ "cmd 11 if sp4", "did you mean \"spi4\"?" },
		{ "cmd 11 if", "after it" },
	};
	const struct panel_config *panel = fixture_panel("", "");
	struct error error;
	struct step step;

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		assert_true(step_parse(panel, cases[i][0], &step, &error) < 0);
		assert_contains(error.message, cases[i][1]);
	}
}

TEST(a_command_may_fill_a_step_but_no_more)
{
	const struct panel_config *panel = fixture_panel("", "");
	char text[1024] = "cmd", cut[8];
	struct error error;
	struct step step;

	for (int i = 0; i <= STEP_MAX_BYTES; i++)
		snprintf(text + 3 + 3 * i, 4, " %02X", i % 256);
	assert_int_equal(step_parse(panel, text, &step, &error), PNL_ERROR_LIMIT);
	text[3 + 3 * STEP_MAX_BYTES] = '\0';
	step = fixture_step(panel, text);
	assert_int_equal(step.byte_count, STEP_MAX_BYTES);
	assert_string_equal(step_format(panel, &step, cut, sizeof(cut)), "cmd 00 ");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(steps_have_one_standard_spelling),
		cmocka_unit_test(an_expectation_reads_as_many_bytes_as_it_names),
		cmocka_unit_test(wrong_steps_say_how_to_write_them),
		cmocka_unit_test(a_command_may_fill_a_step_but_no_more),
	};

	return cmocka_run_group_tests(tests, NULL, fixture_release);
}
