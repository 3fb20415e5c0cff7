#include "base/data.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "tests/support/test.h"

/* Returns the path of "Beta.cfg", which lies beside "alpha.cfg" and a backup file. */
static const char *install_samples(void)
{
	char folder[PATH_MAX];
	const char *mark = test_write_file("mark", "");
	int length = (int)(strrchr(mark, '/') - mark);

	snprintf(folder, sizeof(folder), "%.*s/samples", length, mark);
	mkdir(folder, 0700);
	folder[length] = '\0';
	assert_int_equal(setenv("PANELD_DATA_DIR", folder, 1), 0);
	test_write_file("samples/alpha.cfg", "");
	test_write_file("samples/alpha.cfg~", "");
	return test_write_file("samples/Beta.cfg", "");
}

TEST(names_are_found_in_any_case_but_never_find_the_asking_file)
{
	const char *beta = install_samples();
	char path[PATH_MAX];
	struct error error;

	assert_ok(data_find("samples", "BETA", NULL, path, &error), &error);
	assert_string_equal(path, beta);
	assert_int_equal(data_find("samples", "beta", beta, path, &error), PNL_ERROR_NOT_FOUND);
	assert_int_equal(data_find("samples", "alpah", NULL, path, &error), PNL_ERROR_NOT_FOUND);
	assert_contains(error.message, "did you mean \"alpha\"?");
}

TEST(paths_start_at_the_file_that_names_them)
{
	static const char *const cases[][3] = {
		{ "./x.cfg", "site/a.cfg", "site/x.cfg" },
		{ "x.cfg", "a.cfg", "x.cfg" },
		{ "../p/x", "site/a.cfg", "site/../p/x" },
		{ "/p/x.cfg", "site/a.cfg", "/p/x.cfg" },
	};
	char path[PATH_MAX];
	struct error error;

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		assert_ok(data_find("samples", cases[i][0], cases[i][1], path, &error), &error);
		assert_string_equal(path, cases[i][2]);
	}
}

TEST(the_list_has_each_name_once)
{
	char **names;

	install_samples();
	names = data_list("samples");
	assert_non_null(names);
	assert_string_equal(names[0], "Beta");
	assert_string_equal(names[1], "alpha");
	assert_null(names[2]);
	data_list_free(names);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(names_are_found_in_any_case_but_never_find_the_asking_file),
		cmocka_unit_test(paths_start_at_the_file_that_names_them),
		cmocka_unit_test(the_list_has_each_name_once),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
