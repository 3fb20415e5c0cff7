#include "base/duration.h"

#include "base/clock.h"
#include "tests/support/test.h"

TEST(times_are_read_exactly_however_they_are_spelled)
{
	static const struct {
		const char *text;
		uint64_t ns;
	} cases[] = {
		{ "120ms", 120 * NS_PER_MS },    { " 120 MS ", 120 * NS_PER_MS },
		{ "0.29s", 290 * NS_PER_MS },    { ".5 sec", 500 * NS_PER_MS },
		{ "10\u00b5s", 10 * NS_PER_US }, { "2 frames", 40 * NS_PER_MS },
		{ "1h 30min", 5400 * NS_PER_S }, { "500 hours", 1800000 * NS_PER_S },
	};
	struct error error;
	uint64_t ns;

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		assert_ok(duration_parse(cases[i].text, 50, &ns, &error), &error);
		assert_int_equal(ns, cases[i].ns);
	}
}

TEST(doubtful_times_are_refused)
{
	static const char *const cases[][2] = {
		{ "120", "needs a unit" },      { "5m", "needs a unit" },
		{ "2 frames", "needs a unit" }, { "", "not a time" },
		{ "-1ms", "not a time" },       { "1,5s", "not a time" },
		{ "1 000 ms", "needs a unit" }, { "99999999999999999999999s", "too long" },
	};
	struct error error;
	uint64_t ns;

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		assert_int_equal(duration_parse(cases[i][0], 0, &ns, &error), PNL_ERROR_INVALID);
		assert_contains(error.message, cases[i][1]);
	}
}

TEST(a_formatted_time_reads_back_the_same)
{
	uint32_t seed = 1;
	struct error error;

	assert_string_equal(duration_format(1001 * NS_PER_MS).text, "1.001 s");
	assert_string_equal(duration_format(0).text, "0 ms");
	for (int i = 0; i < 1000; i++) {
		uint64_t ns = (uint64_t)test_random(&seed) * 1000 >> i % 42, back;

		assert_ok(duration_parse(duration_format(ns).text, 0, &back, &error), &error);
		assert_int_equal(back, ns);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(times_are_read_exactly_however_they_are_spelled),
		cmocka_unit_test(doubtful_times_are_refused),
		cmocka_unit_test(a_formatted_time_reads_back_the_same),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
