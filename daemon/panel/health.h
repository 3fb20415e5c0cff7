/* Reading a lit panel back, with its profile's `health` sequence. */
#ifndef PANEL_HEALTH_H
#define PANEL_HEALTH_H

#include "panel/state.h"

#define HEALTH_OK "ok"
#define HEALTH_UNVERIFIED "unverified"
#define HEALTH_FAILED "failed"

/* When the next periodic check is due, or CLOCK_NEVER. */
uint64_t health_due_ns(const struct panel *panel);
/* Starts a check, or answers `request` (which may be NULL) with why there can be none. */
void health_start(struct panel *panel, struct request *request);
/* `error` is NULL if the panel gave the expected answers. */
void health_finish(struct panel *panel, struct request *request, const struct error *error);

#endif
