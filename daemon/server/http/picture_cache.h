/*
 * One small picture of each lit panel, shared by all viewers. Pictures are taken only while someone
 * watches, and at a pace that does not depend on how many do.
 */
#ifndef SERVER_HTTP_PICTURE_CACHE_H
#define SERVER_HTTP_PICTURE_CACHE_H

#include <event2/event.h>

#include "rack/rack.h"

struct cached_picture {
	uint8_t *rgb; /* packed */
	int width, height;
	uint64_t hash; /* of the pixels */
};

struct picture_cache;

struct picture_cache *picture_cache_new(struct event_base *base, struct rack *rack);
/* Call it after rack_free(), which finishes the cache's requests. NULL is harmless. */
void picture_cache_free(struct picture_cache *cache);

/* Keeps the pictures fresh for the next few seconds. */
void picture_cache_watch(struct picture_cache *cache);
/* NULL if the panel is not on, or has no picture yet. Valid until the loop runs again. */
const struct cached_picture *picture_cache_find(struct picture_cache *cache,
						const struct panel_status *status);

#endif
