/* What clients print on standard output. */
#ifndef CLIENTS_COMMON_REPORT_H
#define CLIENTS_COMMON_REPORT_H

#include <stdbool.h>

#include <jansson.h>

#include "base/error.h"

/* These take over `value`, and treat NULL as out of memory, so they can wrap json_pack(). */
int report_json(json_t *value, struct error *error); /* on one line */
int report_text(json_t *value, struct error *error); /* as aligned "key  value" lines */
int report_value(json_t *value, bool json, struct error *error);

/* A JSON string of any bytes, such as a file's name: what is not UTF-8 is replaced. */
json_t *report_string(const char *text);

/* Fails if anything printed so far could not be written. */
int report_flush(struct error *error);

#endif
