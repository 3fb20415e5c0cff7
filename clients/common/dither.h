/* Turns a picture into pure black and white. Pixels that already are stay as they were. */
#ifndef CLIENTS_COMMON_DITHER_H
#define CLIENTS_COMMON_DITHER_H

#include "clients/common/picture.h"

#define DITHER_RANKS 256

enum dither {
	DITHER_DIFFUSION, /* Floyd-Steinberg: the finest for a still picture */
	DITHER_ORDERED,   /* Bayer: what does not move does not flicker, and need not be sent */
	DITHER_NONE,      /* white from half brightness up */
};

int dither_picture(struct picture *picture, enum dither dither, struct error *error);
/* The same for DITHER_ORDERED, which cannot fail. */
void dither_ordered(struct picture *picture);
/* When a pixel's turn comes in ordered dithering: 0 to DITHER_RANKS - 1. */
int dither_rank(int x, int y);

#endif
