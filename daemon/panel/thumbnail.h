/* A small copy of what a panel shows, cheap enough to take while it streams. */
#ifndef PANEL_THUMBNAIL_H
#define PANEL_THUMBNAIL_H

#include "panel/state.h"

/* Answers a REQUEST_SNAPSHOT that has a max_side. It never waits for the wire. */
int thumbnail_take(struct panel *panel, struct request *request, struct error *error);

#endif
