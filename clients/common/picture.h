/* A packed RGB888 picture in memory, and the little drawing that patterns need. */
#ifndef CLIENTS_COMMON_PICTURE_H
#define CLIENTS_COMMON_PICTURE_H

#include "base/error.h"
#include "base/image.h"

#define PICTURE_MAX_SIDE 32767
#define PICTURE_MAX_PIXELS 80000000

/* Colours are 0xRRGGBB. */
#define COLOUR_BLACK 0x000000u
#define COLOUR_WHITE 0xFFFFFFu
#define COLOUR_RED 0xFF0000u
#define COLOUR_GREEN 0x00FF00u
#define COLOUR_BLUE 0x0000FFu
#define COLOUR_GREY(level) (0x010101u * (uint32_t)(level))

struct picture {
	uint8_t *rgb;
	int width, height;
};

/* What a picture is made for: a panel as its clients see it, after rotation. */
struct glass {
	const char *name;
	int width, height;
	bool mono, round;
};

/* Refuses an empty picture and one beyond the limits above. */
int picture_check_size(int64_t width, int64_t height, struct error *error);
/* Black. Releasing a zeroed picture, or one whose init failed, is harmless. */
int picture_init(struct picture *picture, int width, int height, struct error *error);
void picture_release(struct picture *picture);

static inline size_t picture_stride_bytes(const struct picture *picture)
{
	return (size_t)picture->width * 3;
}

static inline uint8_t *picture_at(const struct picture *picture, int x, int y)
{
	return picture->rgb + (size_t)y * picture_stride_bytes(picture) + (size_t)x * 3;
}

/* Lays an RGB pixel over a background colour. */
static inline void pixel_blend(uint8_t *pixel, unsigned int alpha, uint32_t background)
{
	for (int i = 0; alpha < 255 && i < 3; i++) {
		unsigned int behind = background >> (16 - 8 * i) & 0xFF;

		pixel[i] = (pixel[i] * alpha + behind * (255 - alpha) + 127) / 255;
	}
}

uint32_t picture_get(const struct picture *picture, int x, int y);

/* Drawing is clipped to the picture. */
void picture_set(struct picture *picture, int x, int y, uint32_t colour);
void picture_fill(struct picture *picture, uint32_t colour);
void picture_fill_rect(struct picture *picture, struct rect rect, uint32_t colour);
/* The outermost pixels of `rect`. */
void picture_outline_rect(struct picture *picture, struct rect rect, uint32_t colour);
/* The outermost pixels of the ellipse inscribed in `rect`. */
void picture_outline_ellipse(struct picture *picture, struct rect rect, uint32_t colour);

/* Whether the pixel's centre lies in the ellipse inscribed in width x height. */
bool ellipse_contains(int width, int height, int x, int y);

/* A name such as "white", or RRGGBB or RGB in hex, with or without "#". */
bool colour_parse(const char *text, uint32_t *colour);

#endif
