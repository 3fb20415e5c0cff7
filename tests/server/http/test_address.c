#include "server/http/address.h"
#include "tests/support/test.h"

TEST(test_an_address_is_loopback_unless_given)
{
	static const char *const cases[][2] = {
		{ "8080", "http://127.0.0.1:8080/" },
		{ "localhost:0", "http://127.0.0.1:0/" },
		{ "0.0.0.0:65535", "http://0.0.0.0:65535/" },
		{ "[::1]:80", "http://[::1]:80/" },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		struct http_address address = { 0 };
		char url[HTTP_URL_BYTES];
		struct error error;

		assert_ok(http_address_parse(&address, cases[i][0], &error), &error);
		assert_string_equal(http_address_url(&address, url), cases[i][1]);
	}
}

TEST(test_what_is_not_plainly_an_address_is_refused)
{
	static const char *const cases[] = {
		"",         ":80",    "-1",    " 80",   "80x",  "4294967376",     "127.0.0.1",
		"1.2.3:80", "::1:80", "[]:80", "[::1]", "[:80", "[127.0.0.1]:80",
	};

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		struct http_address address = { 0 };
		struct error error;

		assert_int_equal(http_address_parse(&address, cases[i], &error), PNL_ERROR_INVALID);
	}
}

TEST(test_a_name_that_only_resembles_an_allowed_one_is_foreign)
{
	static const char *const cases[] = {
		"",
		"rack1.example",
		"rack",
		"localhost.example",
		"127.0.0.1.example",
		"[::1].example",
		"[0000:0000:0000:0000:0000:ffff:127.100.100.100].example",
	};
	struct http_address address = { 0 };
	struct error error;

	assert_ok(http_address_add_name(&address, "rack1", &error), &error);
	assert_true(http_address_allows(&address, "Rack1"));
	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++)
		assert_false(http_address_allows(&address, cases[i]));
}

TEST(test_one_name_too_many_is_refused)
{
	struct http_address address = { 0 };
	struct error error;

	for (int i = 0; i < HTTP_MAX_NAMES; i++)
		assert_ok(http_address_add_name(&address, "rack", &error), &error);
	assert_int_equal(http_address_add_name(&address, "rack", &error), PNL_ERROR_INVALID);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_an_address_is_loopback_unless_given),
		cmocka_unit_test(test_what_is_not_plainly_an_address_is_refused),
		cmocka_unit_test(test_a_name_that_only_resembles_an_allowed_one_is_foreign),
		cmocka_unit_test(test_one_name_too_many_is_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
