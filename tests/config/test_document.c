#include "config/document.h"

#include <stdio.h>
#include <stdlib.h>

#include "config/tidy.h"
#include "tests/support/test.h"

static struct arena arena;
static struct error error;
static struct reader reader;

static int release(void **state)
{
	(void)state;
	arena_free(&arena);
	return 0;
}

static const struct setting *parse_bare(const char *text)
{
	reader = (struct reader){ .arena = &arena, .error = &error };
	return document_parse(&reader, "f.cfg", text, strlen(text), 1);
}

static const struct setting *parse(const char *settings)
{
	static char text[8192];

	snprintf(text, sizeof(text), "version = 1; %s", settings);
	return parse_bare(text);
}

static void assert_means(const char *settings, const char *json)
{
	const struct setting *root = parse(settings);
	json_t *expected = json_loads(json, JSON_DECODE_ANY, NULL), *actual;

	assert_ok(reader.status, &error);
	actual = setting_to_json(setting_find(root, "a"));
	if (!json_equal(actual, expected))
		fail_msg("%s does not mean %s", settings, json);
	json_decref(actual);
	json_decref(expected);
}

TEST(commas_may_be_trailing_or_forgotten)
{
	assert_means("a = [ \"cmd 11\", \"wait 1ms\", ];", "[\"cmd 11\", \"wait 1ms\"]");
	assert_means("a = [ \"cmd 11\" # one\n"
		     "\"wait 1ms\" ]",
		     "[\"cmd 11\", \"wait 1ms\"]");
	assert_means("a = ( { x = 1 } { x = 2, }, );", "[{\"x\": 1}, {\"x\": 2}]");
}

TEST(strings_are_still_joined_where_that_is_meant)
{
	assert_means("a = [ \"cmd B0 01 \" \"02\" ];", "[\"cmd B0 01 02\"]");
	assert_means("a = \"one\" \"two\";", "\"onetwo\"");
}

TEST(quotes_and_spaces_from_a_pdf_are_understood)
{
	assert_means("a\u00a0=\u00a0[\u201ccmd\u00a011\u201d\uff0c\u2018x\u2019]\uff1b",
		     "[\"cmd 11\", \"x\"]");
	assert_means("a = \x93x\x94; # \xB3\xF5\xCA\xBC\xBB\xAF", "\"x\"");
	assert_means("a = \"x\u201d; b = \"y\";", "\"x\"");
	assert_means("a = \"2\u201d, \u201cso\u201d, it's # // ok\";",
		     "\"2\u201d, \u201cso\u201d, it's # // ok\"");
}

TEST(numbers_keep_their_value)
{
	assert_means("A = [ 5000000000, 0xFFFFFFFF, 010, 7L, 1.5, -2, 3e7, TRUE ]",
		     "[5000000000, 4294967295, 10, 7, 1.5, -2, 30000000, true]");
}

TEST(each_item_knows_its_own_line)
{
	const struct setting *list = setting_find(parse("a = [ /* x\n"
							"*/ \"two\"\n"
							"\n"
							"\"four\"\n"
							"\n"
							"];"),
						  "a");

	assert_ok(reader.status, &error);
	assert_int_equal(setting_item(list, 0)->place.line, 2);
	assert_int_equal(setting_item(list, 1)->place.line, 4);
}

TEST(mistakes_name_their_line_and_cause)
{
	static const char *const cases[][2] = {
		{ "\na = 99999999999999999999;",
		  "f.cfg:2: the number 99999999999999999999 is too large" },
		{ "a = 1e999;", "too large" },
		{ "a = ft232h;", "in quotes: \"ft232h\"" },
		{ "a = 30 MHz;\n", "f.cfg:1: \"MHz\" is not a setting" },
		{ "a = 30,000,000;", "without spaces or commas" },
		{ "a = \"open;\n"
		  "b = \"x\";",
		  "f.cfg:1: this text has no closing quote" },
		{ "a = (\n{ b = 1; );", "f.cfg:2: expected '}' for the bracket opened on line 2" },
		{ "a = [ 1,", "the file ends" },
		{ "a = ;", "expected a value" },
		{ "a =\nb = 1;", "f.cfg:2: a value or a bracket is missing before the key \"b\"" },
		{ "/* a", "never ends" },
		{ "a = 1;\nA = 2;", "f.cfg:2: this key is already set" },
		{ "@include \"other.cfg\"", "@include is not supported" },
		{ "a = \"\\xFF\";", "escape" },
		{ "a = ((((((((((((((((((((1", "more than 16 brackets" },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		assert_null(parse(cases[i][0]));
		assert_contains(error.message, cases[i][1]);
	}
}

TEST(a_group_of_too_many_keys_is_refused)
{
	char text[4096];

	for (int i = 0, used = 0; i < TIDY_MAX_KEYS; i++)
		used += snprintf(text + used, sizeof(text) - (size_t)used, "k%d=1;", i);
	assert_null(parse(text));
	assert_int_equal(reader.status, PNL_ERROR_LIMIT);
}

TEST(the_version_must_be_there_and_known)
{
	assert_null(parse_bare("a = 1;"));
	assert_contains(error.message, "start it with the line: version = 1;");
	assert_null(parse_bare("version = 2;"));
	assert_contains(error.message, "version 2 is newer");
	assert_null(parse_bare("# nothing"));
	assert_contains(error.message, "empty");
}

TEST(the_first_failure_sticks_and_getters_give_their_fallback)
{
	const struct setting *root = parse("a = 5000000000;\nb = 1.5; c = 3.0;");

	assert_int_equal(read_int(&reader, setting_find(root, "c"), 0, 9, 7), 3);
	assert_int_equal(read_int(&reader, setting_find(root, "absent"), 0, 9, 7), 7);
	assert_int_equal(reader.status, 0);
	assert_int_equal(read_int(&reader, setting_find(root, "a"), 0, 9, 7), 7);
	assert_int_equal(read_int(&reader, setting_find(root, "b"), 0, 9, 7), 7);
	assert_string_equal(error.message, "f.cfg:1: a = 5000000000 is out of range; use 0 to 9");
}

TEST(names_are_safe_in_files_and_globs)
{
	static const char *const unsafe[] = { "a = \"../x\"", "a = \"x*\"",  "a = \"-x\"",
					      "a = \".x\"",   "a = \"a b\"", "a = \"\"",
					      "a = 1" };
	const struct setting *root = parse("a = \" Rack\u20111.left_2 \"");

	assert_string_equal(read_name(&reader, setting_find(root, "a")), "Rack-1.left_2");
	for (size_t i = 0; i < ARRAY_LENGTH(unsafe); i++) {
		root = parse(unsafe[i]);
		assert_null(read_name(&reader, setting_find(root, "a")));
		assert_int_equal(reader.status, PNL_ERROR_INVALID);
	}
}

/* Whatever gets past the tidying, libconfig must take: its own message would name no cause. */
TEST(random_tokens_never_end_in_a_bare_syntax_error)
{
	static const char *const tokens[] = { "a=", "b=",    "c=", "d ", "=",    ";",
					      ",",  "{",     "}",  "(",  ")",    "[",
					      "]",  "1",     "0x", ".",  "-",    "e",
					      "L",  "\"x\"", "\"", "\\", "'",    "\n",
					      " ",  "#",     "/*", "*/", "true", "\u201d" };
	uint32_t seed = 7;

	for (int round = 0; round < 20000; round++) {
		char text[128] = "z=";

		for (size_t i = test_random(&seed) % 8, used = 2; i < 8; i++)
			used += (size_t)snprintf(text + used, sizeof(text) - used, "%s",
						 tokens[test_random(&seed) % ARRAY_LENGTH(tokens)]);
		if (!parse(text) && strstr(error.message, "syntax error"))
			fail_msg("%s", text);
		arena_free(&arena);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(commas_may_be_trailing_or_forgotten),
		cmocka_unit_test(strings_are_still_joined_where_that_is_meant),
		cmocka_unit_test(quotes_and_spaces_from_a_pdf_are_understood),
		cmocka_unit_test(numbers_keep_their_value),
		cmocka_unit_test(each_item_knows_its_own_line),
		cmocka_unit_test(mistakes_name_their_line_and_cause),
		cmocka_unit_test(a_group_of_too_many_keys_is_refused),
		cmocka_unit_test(the_version_must_be_there_and_known),
		cmocka_unit_test(the_first_failure_sticks_and_getters_give_their_fallback),
		cmocka_unit_test(names_are_safe_in_files_and_globs),
		cmocka_unit_test(random_tokens_never_end_in_a_bare_syntax_error),
	};

	return cmocka_run_group_tests(tests, NULL, release);
}
