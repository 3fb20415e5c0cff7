/* The way from one layout to the next, step by step, without ever waiting for a worker. */
#ifndef RACK_RELOAD_H
#define RACK_RELOAD_H

#include "rack/layout.h"

struct reload;

/* Changes nothing if it fails. */
int reload_begin(struct layout *layout, struct site *site, const struct rack_options *options,
		 struct mailbox *mailbox, struct reload **reload, struct error *error);
/* Goes on as far as the workers have. Returns true once the reload has ended. */
bool reload_advance(struct reload *reload);
/* Ends it where it is, for a shutdown. */
void reload_cancel(struct reload *reload);

/* As layout_compare() gives it; and the failure, whose code is 0 if there was none. */
const json_t *reload_summary(const struct reload *reload);
const struct error *reload_error(const struct reload *reload);
/* Once it has ended. */
void reload_free(struct reload *reload);

#endif
