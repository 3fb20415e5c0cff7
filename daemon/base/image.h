/* Pixels and rectangles, as the layers hand them to each other. */
#ifndef BASE_IMAGE_H
#define BASE_IMAGE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum pixel_format {
	PIXEL_RGB888,    /* bytes R, G, B; from clients and to panels */
	PIXEL_XRGB8888,  /* bytes B, G, R, unused; from clients */
	PIXEL_RGB565_LE, /* red on top, low byte first; from clients */
	PIXEL_GREY8,     /* from clients */
	PIXEL_RGB565_BE, /* red on top, high byte first; to panels */
	PIXEL_MONO,      /* one byte a pixel, 00 or FF; to panels, whose controller packs it */
};

struct rect {
	int x, y, width, height;
};

struct image {
	const uint8_t *pixels;
	size_t stride_bytes;
	int width, height;
	enum pixel_format format;
};

/* Which windows a controller accepts, and what sending one costs in bus time. */
struct window_rules {
	int align_x, align_y; /* start and size are multiples of these */
	bool full_rows;       /* only bands as wide as the glass */
	uint32_t window_ns;   /* addressing one window */
	uint32_t row_ns;      /* each align_y rows of a window narrower than the glass */
	uint32_t pixel_ns;
	uint32_t full_row_ns; /* each align_y rows of a window as wide as the glass */
};

static inline size_t pixel_bytes(enum pixel_format format)
{
	switch (format) {
	case PIXEL_XRGB8888:
		return 4;
	case PIXEL_RGB888:
		return 3;
	case PIXEL_RGB565_LE:
	case PIXEL_RGB565_BE:
		return 2;
	default:
		return 1;
	}
}

static inline const uint8_t *image_at(const struct image *image, int x, int y)
{
	return image->pixels + (size_t)y * image->stride_bytes +
	       (size_t)x * pixel_bytes(image->format);
}

#endif
