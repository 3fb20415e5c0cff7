/* A small copy of what a panel shows, cheap enough to take while it streams. */
#ifndef UPDATE_THUMBNAIL_H
#define UPDATE_THUMBNAIL_H

#include "base/image.h"
#include "frame/orientation.h"

/*
 * The glass, shrunk to at most `max_side` pixels and turned as the picture is: packed RGB888 for
 * the caller to free. NULL if out of memory.
 */
uint8_t *thumbnail_make(const struct image *glass, const struct orientation *orientation,
			int max_side, int *width, int *height);

#endif
