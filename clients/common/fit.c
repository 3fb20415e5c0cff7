#include "clients/common/fit.h"

#include <string.h>

#include <gdk-pixbuf/gdk-pixbuf.h>

/* `part` of the source is scaled onto `place` in the target. */
struct placement {
	struct rect part, place;
};

static struct rect centred(const struct picture *within, int width, int height)
{
	return (struct rect){ (within->width - width) / 2, (within->height - height) / 2, width,
			      height };
}

/* The largest rectangle in the middle of `within` that has the proportions of `shape`. */
static struct rect largest_like(const struct picture *shape, const struct picture *within)
{
	int64_t width =
		((int64_t)within->height * shape->width + shape->height / 2) / shape->height;
	int64_t height = ((int64_t)within->width * shape->height + shape->width / 2) / shape->width;

	return centred(within, (int)CLAMP(width, 1, within->width),
		       (int)CLAMP(height, 1, within->height));
}

static struct placement place(const struct picture *source, const struct picture *target,
			      enum fit_mode mode)
{
	struct placement placement = {
		.part = { 0, 0, source->width, source->height },
		.place = { 0, 0, target->width, target->height },
	};
	int width = MIN(source->width, target->width), height = MIN(source->height, target->height);

	if (mode == FIT_CONTAIN) {
		placement.place = largest_like(source, target);
	} else if (mode == FIT_COVER) {
		placement.part = largest_like(target, source);
	} else if (mode == FIT_NONE) {
		placement.part = centred(source, width, height);
		placement.place = centred(target, width, height);
	}
	return placement;
}

static GdkPixbuf *borrow(const struct picture *picture, struct rect rect)
{
	return gdk_pixbuf_new_from_data(picture_at(picture, rect.x, rect.y), GDK_COLORSPACE_RGB,
					FALSE, 8, rect.width, rect.height,
					(int)picture_stride_bytes(picture), NULL, NULL);
}

static void scale(const struct picture *source, struct rect part, struct picture *target,
		  struct rect to)
{
	GdkPixbuf *from_pixbuf = borrow(source, part), *to_pixbuf = borrow(target, to);

	gdk_pixbuf_scale(from_pixbuf, to_pixbuf, 0, 0, to.width, to.height, 0, 0,
			 (double)to.width / part.width, (double)to.height / part.height,
			 GDK_INTERP_BILINEAR);
	g_object_unref(to_pixbuf);
	g_object_unref(from_pixbuf);
}

int fit_picture(const struct picture *source, const struct fit *fit, const struct glass *glass,
		struct picture *target, struct error *error)
{
	struct placement placement = place(source, target, fit->mode);
	struct rect part = placement.part, to = placement.place;

	if (to.width < target->width || to.height < target->height)
		picture_fill(target, fit->background);
	if (part.width != to.width || part.height != to.height)
		scale(source, part, target, to);
	else
		for (int y = 0; y < to.height; y++)
			memcpy(picture_at(target, to.x, to.y + y),
			       picture_at(source, part.x, part.y + y), (size_t)to.width * 3);
	return glass->mono ? dither_picture(target, fit->dither, error) : 0;
}
