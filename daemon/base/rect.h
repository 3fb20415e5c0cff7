/* Arithmetic on rectangles. One without width is empty, wherever it lies. */
#ifndef BASE_RECT_H
#define BASE_RECT_H

#include "base/image.h"
#include "base/util.h"

/* The smallest rectangle around both. */
static inline struct rect rect_enclose(struct rect a, struct rect b)
{
	int x = MIN(a.x, b.x), y = MIN(a.y, b.y);

	if (!a.width || !b.width)
		return a.width ? a : b;
	return (struct rect){ x, y, MAX(a.x + a.width, b.x + b.width) - x,
			      MAX(a.y + a.height, b.y + b.height) - y };
}

static inline bool rect_contains(struct rect outer, struct rect inner)
{
	return !inner.width || (inner.x >= outer.x && inner.y >= outer.y &&
				inner.x + inner.width <= outer.x + outer.width &&
				inner.y + inner.height <= outer.y + outer.height);
}

#endif
