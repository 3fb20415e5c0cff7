/* Clients' frames and the step `clear`, as updates of a panel that may fail or change state. */
#ifndef PANEL_PICTURE_H
#define PANEL_PICTURE_H

#include "panel/panel.h"
#include "update/update.h"

/* The panel's update. NULL if out of memory. */
struct update *picture_new(struct panel *panel);

/* Fails unless pixels can be sent to the panel in its present state. */
int picture_check_state(const struct panel *panel, struct error *error);
/* Fails while a maker's register page is selected. */
int picture_check_page(const struct panel *panel, struct error *error);

/* Both answer the frame: at once, or when it is on the glass. */
void picture_draw_frame(struct panel *panel, struct request *request);
void picture_refuse_frame(struct panel *panel, struct request *request, const struct error *error);
/* Queues the step `clear`, or starts the update that does it. */
int picture_clear(struct panel *panel, bool forgets_picture, struct error *error);
/* Takes the active update further. Returns when to call it again. */
uint64_t picture_send_slice(struct panel *panel);
/* Waits for the slices on the wire. Returns false if that has shown a fault. */
bool picture_flush(struct panel *panel);
/* Gives up the update under way, if there is one. */
void picture_abandon(struct panel *panel, const struct error *error);

#endif
