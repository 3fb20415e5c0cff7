/* Sending what changed on the canvas, one slice a turn, so that anything else can get between. */
#ifndef UPDATE_UPDATE_H
#define UPDATE_UPDATE_H

#include "panel/state.h"

/* Draws a client's frame and plans its update. Returns false if it changed nothing. */
bool update_start_frame(struct panel *panel, struct request *request);
/* Plans the whole canvas; `request`, if any, is answered when it is on the wire. */
void update_start_whole(struct panel *panel, struct request *request);
void update_send_slice(struct panel *panel);
/* Gives up the update under way, if there is one. */
void update_abandon(struct panel *panel, const struct error *error);
/* Makes the canvas black. */
void update_forget_picture(struct panel *panel);

#endif
