/* Telling the event loop: a panel's status, its events, and the answers to its requests. */
#ifndef PANEL_PUBLISH_H
#define PANEL_PUBLISH_H

#include "panel/panel.h"
#include "panel/status.h"

/* NULL if out of memory. */
struct publisher *publisher_new(const struct panel *panel);
void publisher_free(struct publisher *publisher);
/* Goes on from the predecessor's status and counters. */
void publish_inherit(struct panel *panel, const struct panel *predecessor);

/* Safe from any thread. */
void publish_read_status(const struct panel *panel, struct panel_status *status);
bool publish_touch_is_wanted(const struct panel *panel);
void publish_count_dropped_frame(struct panel *panel);

/* Brings the status up to date, with an event if the state or the brightness has changed. */
void publish_status(struct panel *panel);
/* Faults and recoveries are counted too. */
void publish_event(struct panel *panel, enum panel_event_kind kind, const char *reason);
void publish_power_up_time(struct panel *panel, uint64_t duration_ns);

/* In these, a NULL request is harmless. Only the first error of a request is kept. */
void publish_keep_error(const struct panel *panel, struct request *request,
			const struct error *error);
/* `error` is NULL on success. */
void publish_answer(struct panel *panel, struct request *request, const struct error *error);
/* Answers the query "health". */
void publish_health(struct panel *panel, struct request *request, bool was_checked);

#endif
