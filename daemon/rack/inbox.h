/* A panel's waiting requests: controls in order, and frames, of which the newest wins. */
#ifndef RACK_INBOX_H
#define RACK_INBOX_H

#include "panel/state.h"

/* For the loop. */
int inbox_submit(struct panel *panel, struct request *request);
void inbox_cancel_frames(struct panel *panel, const void *owner);

/* For the worker. */
struct request *inbox_take_control(struct panel *panel);
struct request *inbox_take_frame(struct panel *panel);
bool inbox_has_sequence(struct panel *panel, const char *name);
bool inbox_is_retiring(struct panel *panel);
/* Answers a frame that was taken and will not be drawn. */
void inbox_refuse_frame(struct panel *panel, struct request *request, const struct error *error);

#endif
