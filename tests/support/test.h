/* What every unit test includes: cmocka, and a few helpers. */
#ifndef TESTS_SUPPORT_TEST_H
#define TESTS_SUPPORT_TEST_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include "base/error.h"
#include "base/util.h"

/* cmocka leaves a failed test by longjmp, which the static analyser cannot see. */
#ifdef __clang_analyzer__
#include <stdlib.h>
#undef assert_non_null
#undef assert_true
#define assert_non_null(pointer) ((pointer) ? (void)0 : abort())
#define assert_true(condition) ((condition) ? (void)0 : abort())
#endif

#define TEST(name) static void name(void **state __attribute__((unused)))

#define assert_contains(text, part) test_assert_contains(text, part, __FILE__, __LINE__)
#define assert_ok(result, error) test_assert_ok(result, error, __FILE__, __LINE__)

void test_assert_contains(const char *text, const char *part, const char *file, int line);
void test_assert_ok(int result, const struct error *error, const char *file, int line);

/* A repeatable random sequence; *seed must not start at 0. */
uint32_t test_random(uint32_t *seed);

/* A number from the environment, by which a test is run at greater length. */
long test_setting(const char *name, long fallback);

/* Writes `text` to a file in a folder that is removed at exit. The path lives until then. */
const char *test_write_file(const char *name, const char *text);
/* With all that is in it. Returns 0 or -1. */
int test_remove_folder(const char *path);

#endif
