/* A small copy of what a panel shows, cheap enough to take while it streams. */
#ifndef UPDATE_THUMBNAIL_H
#define UPDATE_THUMBNAIL_H

#include "panel/state.h"

/* Answers a REQUEST_SNAPSHOT that has a max_side. It never waits for the wire. */
int thumbnail_take(struct panel *panel, struct request *request, struct error *error);

#endif
