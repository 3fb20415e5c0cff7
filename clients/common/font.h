/* A 5x8 bitmap font of printable ASCII; any other byte is drawn as "?". */
#ifndef CLIENTS_COMMON_FONT_H
#define CLIENTS_COMMON_FONT_H

#include "clients/common/picture.h"

/* In pixels at scale 1. Descenders take one more row. */
#define FONT_CAPITAL_HEIGHT 7
#define FONT_ADVANCE 6

int font_width(const char *text, int scale);
/* The largest scale at which one line fits; 0 if none does. */
int font_scale_to_fit(const char *text, int width, int height);
/* x, y is the top left. Only the strokes are drawn. */
void font_draw(struct picture *picture, int x, int y, const char *text, int scale, uint32_t colour);
void font_draw_centred(struct picture *picture, int centre_x, int centre_y, const char *text,
		       int scale, uint32_t colour);

#endif
