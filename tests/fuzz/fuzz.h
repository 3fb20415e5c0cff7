/* What the fuzz targets share. doc/fuzzing.md describes each target's input and properties. */
#ifndef TESTS_FUZZ_FUZZ_H
#define TESTS_FUZZ_FUZZ_H

#include <stdio.h>
#include <string.h>

#include "base/error.h"

/* The input is an allocation of exactly `size` bytes. A target aborts if a property is broken. */
typedef void fuzz_function(const uint8_t *bytes, size_t size);
fuzz_function fuzz_server, fuzz_library, fuzz_profile, fuzz_video, fuzz_import, fuzz_journal;

struct fuzz_target {
	const char *name;
	fuzz_function *run;
};

/* Ends with one that has no name. */
extern const struct fuzz_target fuzz_targets[];

/* Once, before any target: makes the scratch folder, outside which no file can be loaded. */
void fuzz_set_up(void);
/* Runs a target, and sees that it leaves no descriptor open. */
void fuzz_run(const struct fuzz_target *target, const uint8_t *bytes, size_t size);

_Noreturn void fuzz_fail(const char *file, int line, const char *format, ...) PRINTF_LIKE(3);
#define require_that(condition, ...) \
	((condition) ? (void)0 : fuzz_fail(__FILE__, __LINE__, __VA_ARGS__))
#define require(condition) require_that(condition, "%s", #condition)
#define require_ok(result, error) require_that((result) >= 0, "%s", (error)->message)
/* A refusal gives its code both ways, says why, and does not blame the memory. */
void require_refusal(int result, const struct error *error);

/* The path that these two return is valid until either is called again. */
const char *fuzz_scratch_path(const char *name);
const char *fuzz_write_file(const char *name, const void *bytes, size_t size);
/* A copy with a NUL after it, to free(). */
char *fuzz_text(const uint8_t *bytes, size_t size);
FILE *fuzz_open_bytes(const void *bytes, size_t size);
/* UTF-8 without control characters, other than the `allowed` ones. */
bool fuzz_is_printable(const char *text, const char *allowed);
/* Takes any output, and keeps none. */
FILE *fuzz_sink(void);

#endif
