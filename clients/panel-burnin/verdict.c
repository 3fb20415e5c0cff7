#include "clients/panel-burnin/verdict.h"

#include <string.h>

#include "base/util.h"

static const struct {
	const char *word;
	int exit_status;
} verdicts[] = {
	[VERDICT_NOTED] = { "noted", 3 },           [VERDICT_PASS] = { "pass", 0 },
	[VERDICT_GAPS] = { "pass-with-gaps", 0 },   [VERDICT_UNVERIFIED] = { "unverified", 3 },
	[VERDICT_INCOMPLETE] = { "incomplete", 4 }, [VERDICT_FAIL] = { "fail", 1 },
};

const char *verdict_word(enum verdict verdict)
{
	return verdicts[verdict].word;
}

enum verdict verdict_parse(const char *word)
{
	for (size_t i = 0; i < ARRAY_LENGTH(verdicts); i++) {
		if (strcmp(verdicts[i].word, word) == 0)
			return i;
	}
	return VERDICT_UNVERIFIED;
}

int verdict_exit_status(enum verdict verdict)
{
	return verdicts[verdict].exit_status;
}
