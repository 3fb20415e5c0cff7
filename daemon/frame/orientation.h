/* How a picture lies on the glass. */
#ifndef FRAME_ORIENTATION_H
#define FRAME_ORIENTATION_H

#include "base/image.h"

/* The picture is mirrored first, then turned clockwise onto the glass. */
struct orientation {
	int rotate_degrees; /* 0, 90, 180 or 270 */
	bool mirror_x, mirror_y;
};

/* The same as three switches: swap the picture's axes, then flip the axes of the glass. */
struct axes {
	bool swap, flip_x, flip_y;
};

struct axes orientation_axes(const struct orientation *orientation);

/* Turns a point on glass of the given size into a point in the picture. */
void orientation_to_picture(const struct orientation *orientation, int glass_width,
			    int glass_height, int *x, int *y);
/* Where a part of the picture lands on glass of the given size. */
struct rect orientation_to_glass(const struct orientation *orientation, int glass_width,
				 int glass_height, struct rect part);

#endif
