/* The doctor's report: what each check found, and the verdict that follows. */
#ifndef DIAGNOSE_FINDINGS_H
#define DIAGNOSE_FINDINGS_H

#include <jansson.h>
#include <stdbool.h>

#include "base/util.h"

/* By weight: the first finding of the greatest weight is the likeliest cause. */
enum finding {
	FINDING_SKIPPED,
	FINDING_OK,
	FINDING_WARNING,
	FINDING_DARK,  /* nothing is broken, but this keeps the screen dark */
	FINDING_DOUBT, /* a fault, unless the profile is what is wrong */
	FINDING_FAULT,
};

struct findings {
	json_t *checks; /* NULL once out of memory */
	const char *check;
	enum finding worst;
	size_t worst_index;
};

void findings_init(struct findings *findings);
/* Records what `findings->check` found. */
void findings_add(struct findings *findings, enum finding finding, const char *format, ...)
	PRINTF_LIKE(3);
/* What to try about the latest finding. */
void findings_advise(struct findings *findings, const char *format, ...) PRINTF_LIKE(2);

/*
 * Ends them: { version, panel, fault, likeliest, cause, advice, checks }. `advice` serves if
 * nothing was found. NULL if out of memory.
 */
json_t *findings_finish(struct findings *findings, const char *panel, const char *advice);

#endif
