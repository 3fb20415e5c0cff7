/* Telling the event loop: a panel's status, its events, and the answers to its requests. */
#ifndef PANEL_PUBLISH_H
#define PANEL_PUBLISH_H

#include "panel/state.h"

/* Brings the shared status up to date, with an event if the state has changed. */
void publish_status(struct panel *panel);
void publish_event(struct panel *panel, enum panel_event_kind kind, const char *reason);
/* `error` is NULL on success. A NULL request is harmless. */
void publish_answer(struct panel *panel, struct request *request, const struct error *error);

#endif
