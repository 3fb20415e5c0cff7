/*
 * One small picture of each lit panel, shared by all viewers. Pictures are taken only while someone
 * watches, and at a pace that does not depend on how many do.
 */
#ifndef SERVER_HTTP_GALLERY_H
#define SERVER_HTTP_GALLERY_H

#include <event2/event.h>

#include "rack/rack.h"

struct gallery_picture {
	uint8_t *rgb; /* packed */
	int width, height;
	uint64_t hash; /* of the pixels */
};

struct gallery;

struct gallery *gallery_new(struct event_base *base, struct rack *rack);
/* Call it after rack_free(), which finishes the gallery's requests. NULL is harmless. */
void gallery_free(struct gallery *gallery);

/* Keeps the pictures fresh for the next few seconds. */
void gallery_watch(struct gallery *gallery);
/* NULL if the panel is not on, or has no picture yet. Valid until the loop runs again. */
const struct gallery_picture *gallery_find(struct gallery *gallery,
					   const struct panel_status *status);

#endif
