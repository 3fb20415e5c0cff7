/* Imports text, and compares the result as one string. */
#ifndef TESTS_IMPORT_FIXTURE_H
#define TESTS_IMPORT_FIXTURE_H

#include "clients/panel-import/import.h"
#include "config/document.h"
#include "tests/support/test.h"

/* What most examples mean. */
#define USUAL "cmd B5 12 34; cmd 11; wait 120ms"

struct outcome {
	char steps[2048];  /* joined by "; " */
	char errors[4096]; /* lines of "LINE: text" */
	char notes[4096];
	uint32_t dialects;
};

struct outcome import_bytes(const void *bytes, size_t length, struct import_options options);

/* What follows the expectation initialises the options. */
#define import_text(text, ...)           \
	import_bytes(text, strlen(text), \
		     (struct import_options){ .undefines = WORDS("ABSENT"), __VA_ARGS__ })
#define assert_steps(...) ASSERT_STEPS(__VA_ARGS__, )
#define assert_refused(...) ASSERT_REFUSED(__VA_ARGS__, )
#define assert_noted(text, part)                              \
	do {                                                  \
		struct outcome outcome = import_text(text, ); \
		assert_contains(outcome.notes, part);         \
	} while (0)

#define ASSERT_STEPS(text, expected, ...)                                \
	do {                                                             \
		struct outcome outcome = import_text(text, __VA_ARGS__); \
		assert_string_equal(outcome.errors, "");                 \
		assert_string_equal(outcome.steps, expected);            \
	} while (0)
#define ASSERT_REFUSED(text, part, ...)                                  \
	do {                                                             \
		struct outcome outcome = import_text(text, __VA_ARGS__); \
		assert_contains(outcome.errors, part);                   \
	} while (0)

#endif
