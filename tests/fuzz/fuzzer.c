/* libFuzzer's entry points: `fuzzer --target=NAME [libFuzzer's options] [FOLDERS or FILES]`. */
#include <stdlib.h>

#include "tests/fuzz/fuzz.h"

#define OPTION "--target="

int LLVMFuzzerInitialize(const int *argc, char **const *argv);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

static const struct fuzz_target *target;

int LLVMFuzzerInitialize(const int *argc, char **const *argv)
{
	const char *first = *argc > 1 ? (*argv)[1] : "";
	const char *name =
		strncmp(first, OPTION, strlen(OPTION)) == 0 ? first + strlen(OPTION) : "";

	for (target = fuzz_targets; target->name; target++) {
		if (strcmp(target->name, name) == 0) {
			fuzz_set_up();
			return 0;
		}
	}
	fputs("fuzzer: the first argument must be " OPTION "NAME, with one of:", stderr);
	for (target = fuzz_targets; target->name; target++)
		fprintf(stderr, " %s", target->name);
	fputc('\n', stderr);
	exit(2);
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
	fuzz_run(target, bytes, size);
	return 0;
}
