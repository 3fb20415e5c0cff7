/* Named questions and bench tools, with JSON in and out. They run between a panel's jobs. */
#ifndef DIAGNOSE_QUERY_H
#define DIAGNOSE_QUERY_H

#include "panel/panel.h"

/* `arguments` may be NULL. *reply is a new object. */
int query_run(struct panel *panel, const char *name, json_t *arguments, json_t **reply,
	      struct error *error);
bool query_is_read_only(const char *name);

#endif
