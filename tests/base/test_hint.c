#include "base/hint.h"

#include "tests/support/test.h"

static const char *const keys[] = { "name", "clock_hz", "read_clock_hz", "rotate", "pins", NULL };

TEST(a_slip_gets_the_nearest_word)
{
	struct hint hint;

	assert_string_equal(hint_among(&hint, "nmae", keys), "did you mean \"name\"?");
	assert_string_equal(hint_among(&hint, "CLOCK", keys), "did you mean \"clock_hz\"?");
	assert_string_equal(hint_among(&hint, "rotation", keys), "did you mean \"rotate\"?");
}

TEST(a_stranger_gets_the_whole_list)
{
	struct hint hint;

	assert_string_equal(hint_among(&hint, "speed", keys),
			    "use one of: name, clock_hz, read_clock_hz, rotate, pins");
}

TEST(the_start_of_several_words_gets_them_all)
{
	static const char *const profiles[] = { "sh1106", "ssd1306-128x32", "ssd1306-128x64",
						NULL };
	struct hint hint;

	assert_string_equal(hint_among(&hint, "SSD1306", profiles),
			    "use one of: ssd1306-128x32, ssd1306-128x64");
}

TEST(a_long_list_is_cut_but_still_searched)
{
	struct hint hint;

	hint_init(&hint, "zebar");
	for (int i = 0; i < 100; i++)
		hint_add(&hint, "something");
	assert_contains(hint_text(&hint), "something, ...");
	hint_add(&hint, "zebra");
	assert_contains(hint_text(&hint), "\"zebra\"");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_slip_gets_the_nearest_word),
		cmocka_unit_test(a_stranger_gets_the_whole_list),
		cmocka_unit_test(the_start_of_several_words_gets_them_all),
		cmocka_unit_test(a_long_list_is_cut_but_still_searched),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
