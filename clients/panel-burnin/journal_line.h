/* The journal's lines: a JSON object each, with a check sum as its last member. */
#ifndef BURNIN_JOURNAL_LINE_H
#define BURNIN_JOURNAL_LINE_H

#include <jansson.h>
#include <stdio.h>

#include "base/error.h"

#define JOURNAL_FILE "journal.jsonl"
#define JOURNAL_VERSION 1
#define JOURNAL_MAX_LINE_BYTES ((size_t)1 << 20)

/* With its sum and newline; release it with free(). NULL if out of memory. */
char *journal_line_format(const json_t *record);

struct journal_tally {
	json_int_t next_seq;
	/* Records that were written and are now damaged or gone. A torn line is not among them. */
	json_int_t missing;
};

typedef int journal_visitor(void *context, json_t *record, struct error *error);

/* Visits each sound record in turn, in constant memory. The first is that of the run. */
int journal_read(FILE *stream, journal_visitor *visit, void *context, struct journal_tally *tally,
		 struct error *error);

#endif
