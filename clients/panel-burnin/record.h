/* The records that a panel's thread writes. doc/recipes.md describes them. */
#ifndef BURNIN_RECORD_H
#define BURNIN_RECORD_H

#include "clients/panel-burnin/worker.h"

/* The wall clock in UTC. It dates records for people, and no duration comes from it. */
json_t *record_time(void);
/* A line for whoever watches the run, on standard error. */
void record_announce(const char *format, ...) PRINTF_LIKE(1);

/* These take over `fields` and `result`, with NULL meaning out of memory. */
void record_event(struct worker *worker, const char *type, json_t *fields);
void record_result(struct worker *worker, json_t *result);

/* An event that has a reason, which is also announced. */
void record_reason(struct worker *worker, const char *type, const char *headline,
		   const char *reason);
void record_progress(struct worker *worker);

/* For record_result(). */
json_t *result_new(const char *check, enum verdict verdict, const char *detail);
/* Takes over both, and gives `result` back, or NULL. */
json_t *result_with(json_t *result, const char *key, json_t *value);

#endif
