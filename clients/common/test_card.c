/*
 * The border is on the outermost pixels, so a wrong offset loses a side of it. The corners are
 * named, so a mirror or a turn shows. Each colour carries its letter, so a swap shows.
 */
#include <stdio.h>

#include "clients/common/font.h"
#include "clients/common/pattern_kind.h"

/* What is left of a circle's diameter beside the inscribed square, in 1000ths. */
#define ROUND_INSET_PER_MILLE 150

static void draw_border(const struct glass *glass, struct picture *picture)
{
	struct rect all = { 0, 0, glass->width, glass->height };

	if (glass->round)
		picture_outline_ellipse(picture, all, COLOUR_WHITE);
	else
		picture_outline_rect(picture, all, COLOUR_WHITE);
}

/* Marks at the middle of each side, on every other pixel: count them to measure an offset. */
static void draw_rulers(struct picture *picture, int length, int depth)
{
	int x = (picture->width - length) / 2, y = (picture->height - length) / 2;

	for (int in = 2; in <= depth; in += 2) {
		const struct rect marks[] = {
			{ x, in, length, 1 },
			{ x, picture->height - 1 - in, length, 1 },
			{ in, y, 1, length },
			{ picture->width - 1 - in, y, 1, length },
		};

		for (size_t i = 0; i < ARRAY_LENGTH(marks); i++)
			picture_fill_rect(picture, marks[i], COLOUR_WHITE);
	}
}

static void draw_corners(struct picture *picture, struct rect area, int scale)
{
	int right = area.x + area.width - font_width("TR", scale);
	int bottom = area.y + area.height - FONT_CAPITAL_HEIGHT * scale;

	font_draw(picture, area.x, area.y, "TL", scale, COLOUR_WHITE);
	font_draw(picture, right, area.y, "TR", scale, COLOUR_WHITE);
	font_draw(picture, area.x, bottom, "BL", scale, COLOUR_WHITE);
	font_draw(picture, right, bottom, "BR", scale, COLOUR_WHITE);
}

/* Centred in `area`, and left out if it does not fit. */
static void draw_caption(struct picture *picture, struct rect area, const char *text, int max_scale,
			 uint32_t colour)
{
	int scale = MIN(max_scale, font_scale_to_fit(text, area.width, area.height));

	font_draw_centred(picture, area.x + area.width / 2, area.y + area.height / 2, text, scale,
			  colour);
}

static void draw_primaries(struct picture *picture, struct rect area, int scale)
{
	static const struct {
		const char *letter;
		uint32_t colour, ink;
	} primaries[] = { { "R", COLOUR_RED, COLOUR_WHITE },
			  { "G", COLOUR_GREEN, COLOUR_BLACK },
			  { "B", COLOUR_BLUE, COLOUR_WHITE } };

	for (int i = 0; i < 3; i++) {
		int left = area.width * i / 3, right = area.width * (i + 1) / 3;
		struct rect patch = { area.x + left, area.y, right - left, area.height };

		picture_fill_rect(picture, patch, primaries[i].colour);
		draw_caption(picture, patch, primaries[i].letter, 2 * scale, primaries[i].ink);
	}
}

/* A lost or swapped data bit breaks the ramp into bands. */
static void draw_ramp(struct picture *picture, struct rect area)
{
	for (int x = 0; x < area.width; x++)
		picture_fill_rect(picture, (struct rect){ area.x + x, area.y, 1, area.height },
				  COLOUR_GREY(x * 255 / MAX(area.width - 1, 1)));
}

/* Rows `first` up to `end` of eight. */
static struct rect eighths(struct rect area, int first, int end)
{
	int top = area.height * first / 8;

	return (struct rect){ area.x, area.y + top, area.width, area.height * end / 8 - top };
}

static void draw_middle(const struct glass *glass, struct picture *picture, struct rect area,
			int scale)
{
	char size[32];

	snprintf(size, sizeof(size), "%dx%d", glass->width, glass->height);
	if (!glass->mono) {
		draw_caption(picture, eighths(area, 0, 2), glass->name, scale, COLOUR_WHITE);
		draw_primaries(picture, eighths(area, 2, 5), scale);
		draw_ramp(picture, eighths(area, 5, 6));
		draw_caption(picture, eighths(area, 6, 8), size, scale, COLOUR_WHITE);
	} else if (area.height >= 3 * FONT_CAPITAL_HEIGHT) {
		draw_caption(picture, eighths(area, 0, 4), glass->name, scale, COLOUR_WHITE);
		draw_caption(picture, eighths(area, 4, 8), size, scale, COLOUR_WHITE);
	} else {
		draw_caption(picture, area, size, scale, COLOUR_WHITE);
	}
}

static struct rect shrink(struct rect rect, int by_x, int by_y)
{
	return (struct rect){ rect.x + by_x, rect.y + by_y, rect.width - 2 * by_x,
			      rect.height - 2 * by_y };
}

void paint_test_card(const struct pattern *pattern, const struct glass *glass,
		     struct picture *picture)
{
	int scale = MAX(1, MIN(glass->width, glass->height) / (glass->round ? 140 : 100));
	int ruler_depth = scale == 1 ? 4 : 10;
	struct rect area = { 0, 0, glass->width, glass->height };

	(void)pattern;
	if (glass->round)
		area = shrink(area, area.width * ROUND_INSET_PER_MILLE / 1000,
			      area.height * ROUND_INSET_PER_MILLE / 1000);
	area = shrink(area, 1 + 2 * scale, 1 + 2 * scale);
	draw_border(glass, picture);
	draw_rulers(picture, 6 * scale, ruler_depth);
	draw_corners(picture, area, scale);
	draw_middle(glass, picture, shrink(area, ruler_depth, (FONT_CAPITAL_HEIGHT + 2) * scale),
		    scale);
}
