#include "tests/support/test.h"

#include <ftw.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

struct scratch_path {
	struct scratch_path *next;
	char text[PATH_MAX];
};

static char scratch_folder[] = "/tmp/paneld-test-XXXXXX";
static struct scratch_path *scratch_paths;

void test_assert_contains(const char *text, const char *part, const char *file, int line)
{
	if (text && strstr(text, part))
		return;
	print_error("\"%s\" lacks \"%s\"\n", text ? text : "(null)", part);
	_fail(file, line);
}

void test_assert_ok(int result, const struct error *error, const char *file, int line)
{
	if (result >= 0)
		return;
	print_error("error %d: %s\n", result, error->message);
	_fail(file, line);
}

uint32_t test_random(uint32_t *seed)
{
	*seed ^= *seed << 13;
	*seed ^= *seed >> 17;
	*seed ^= *seed << 5;
	return *seed;
}

static int remove_entry(const char *path, const struct stat *info, int type, struct FTW *walk)
{
	(void)info;
	(void)type;
	(void)walk;
	return remove(path);
}

int test_remove_folder(const char *path)
{
	return nftw(path, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

static void remove_scratch(void)
{
	test_remove_folder(scratch_folder);
}

const char *test_write_file(const char *name, const char *text)
{
	struct scratch_path *path = malloc(sizeof(*path));
	FILE *file;

	assert_non_null(path);
	if (!scratch_paths) {
		assert_non_null(mkdtemp(scratch_folder));
		atexit(remove_scratch);
	}
	path->next = scratch_paths;
	scratch_paths = path;
	snprintf(path->text, sizeof(path->text), "%s/%s", scratch_folder, name);
	file = fopen(path->text, "w");
	assert_non_null(file);
	fputs(text, file);
	assert_int_equal(fclose(file), 0);
	return path->text;
}

long test_setting(const char *name, long fallback)
{
	const char *text = getenv(name);

	return text ? strtol(text, NULL, 10) : fallback;
}
