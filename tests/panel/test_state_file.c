#include "base/log.h"
#include "panel/state_file.h"
#include "tests/support/test.h"

TEST(test_what_is_written_is_read_back)
{
	const char *path = test_write_file("c", "");

	state_file_write(path, false, NULL, 0);
	assert_false(state_file_read(path));
	state_file_write(path, true, NULL, 0);
	assert_true(state_file_read(path));
}

TEST(test_missing_file_means_off_and_an_unreadable_one_means_powered)
{
	log_set_level(LOG_LEVEL_SILENT);
	assert_false(state_file_read("/nonexistent/state.json"));
	assert_true(state_file_read(test_write_file("d", "{\"version\": 1, \"pow")));
	assert_true(state_file_read(test_write_file("e", "{\"version\": 2, \"powered\": false}")));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_what_is_written_is_read_back),
		cmocka_unit_test(test_missing_file_means_off_and_an_unreadable_one_means_powered),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
