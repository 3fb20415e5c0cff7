#include "frame/orientation.h"

struct axes orientation_axes(const struct orientation *orientation)
{
	int degrees = orientation->rotate_degrees;
	bool swap = degrees == 90 || degrees == 270;
	bool mirror_across = swap ? orientation->mirror_y : orientation->mirror_x;
	bool mirror_down = swap ? orientation->mirror_x : orientation->mirror_y;

	return (struct axes){
		.swap = swap,
		.flip_x = mirror_across != (degrees == 90 || degrees == 180),
		.flip_y = mirror_down != (degrees == 180 || degrees == 270),
	};
}

void orientation_to_picture(const struct orientation *orientation, int glass_width,
			    int glass_height, int *x, int *y)
{
	struct axes axes = orientation_axes(orientation);
	int across = axes.flip_x ? glass_width - 1 - *x : *x;
	int down = axes.flip_y ? glass_height - 1 - *y : *y;

	*x = axes.swap ? down : across;
	*y = axes.swap ? across : down;
}

struct rect orientation_to_glass(const struct orientation *orientation, int glass_width,
				 int glass_height, struct rect part)
{
	struct axes axes = orientation_axes(orientation);

	if (axes.swap)
		part = (struct rect){ part.y, part.x, part.height, part.width };
	if (axes.flip_x)
		part.x = glass_width - part.x - part.width;
	if (axes.flip_y)
		part.y = glass_height - part.y - part.height;
	return part;
}
