/* Every seed, and every input that once found a fault, without libFuzzer and with any compiler. */
#include <glob.h>
#include <limits.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "config/site.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/test.h"

static const char *source_folder;

static void replay(const struct fuzz_target *target, const char *path)
{
	FILE *file = fopen(path, "re");
	struct stat info;
	uint8_t *bytes;

	/* A target aborts, and this is then the last line. */
	fprintf(stderr, "%s\n", path);
	assert_non_null(file);
	assert_int_equal(fstat(fileno(file), &info), 0);
	bytes = malloc(info.st_size);
	assert_non_null(bytes);
	assert_int_equal(fread(bytes, 1, info.st_size, file), info.st_size);
	fclose(file);
	fuzz_run(target, bytes, info.st_size);
	free(bytes);
}

static void replay_matching(const struct fuzz_target *target, const char *names, void (*then)(void))
{
	char pattern[PATH_MAX];
	glob_t found;

	snprintf(pattern, sizeof(pattern), "%s/tests/fuzz/inputs/%s/%s", source_folder,
		 target->name, names);
	assert_int_equal(glob(pattern, 0, NULL, &found), 0);
	for (size_t i = 0; i < found.gl_pathc; i++) {
		replay(target, found.gl_pathv[i]);
		if (then)
			then();
	}
	globfree(&found);
}

TEST(test_kept_inputs_break_no_property)
{
	for (const struct fuzz_target *target = fuzz_targets; target->name; target++)
		replay_matching(target, "*", NULL);
}

static void assert_written_site_loads(void)
{
	struct error error;
	struct site *site;

	assert_ok(site_load(fuzz_scratch_path("site.cfg"), &site, &error), &error);
	site_unref(site);
}

/* Seeds that are refused would leave the panels unfuzzed, and nothing else would show it. */
TEST(test_the_small_sites_are_accepted)
{
	replay_matching(&(struct fuzz_target){ "profile", fuzz_profile }, "small-*",
			assert_written_site_loads);
}

TEST(test_no_file_outside_the_scratch_folder_is_loaded)
{
	char shipped[PATH_MAX];
	struct error error;
	struct site *site;

	snprintf(shipped, sizeof(shipped), "%s/conf/sites/bench.cfg", source_folder);
	assert_int_equal(site_load(shipped, &site, &error), PNL_ERROR_NOT_FOUND);
	assert_contains(error.message, "outside the scratch folder");
	assert_int_equal(site_load(fuzz_scratch_path("profiles/../site.cfg"), &site, &error),
			 PNL_ERROR_NOT_FOUND);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_kept_inputs_break_no_property),
		cmocka_unit_test(test_the_small_sites_are_accepted),
		cmocka_unit_test(test_no_file_outside_the_scratch_folder_is_loaded),
	};

	source_folder = getenv("PANELD_SRCDIR");
	if (!source_folder)
		source_folder = ".";
	fuzz_set_up();
	return cmocka_run_group_tests(tests, NULL, NULL);
}
