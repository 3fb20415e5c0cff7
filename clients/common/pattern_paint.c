/* The patterns for inspection and measurement. */
#include <stdio.h>
#include <string.h>

#include "clients/common/dither.h"
#include "clients/common/font.h"
#include "clients/common/pattern_kind.h"

#define MIDDLE_GREY COLOUR_GREY(128)

/* One field of a grid that divides the picture as evenly as pixels allow. */
static struct rect field(const struct picture *picture, int column, int columns, int row, int rows)
{
	int left = picture->width * column / columns, top = picture->height * row / rows;

	return (struct rect){ left, top, picture->width * (column + 1) / columns - left,
			      picture->height * (row + 1) / rows - top };
}

void paint_level(const struct pattern *pattern, const struct glass *glass, struct picture *picture)
{
	(void)glass;
	picture_fill(picture, pattern->kind->colour & COLOUR_GREY(pattern->argument));
}

void paint_colour(const struct pattern *pattern, const struct glass *glass, struct picture *picture)
{
	(void)glass;
	picture_fill(picture, pattern->argument);
}

void paint_bars(const struct pattern *pattern, const struct glass *glass, struct picture *picture)
{
	static const uint32_t bars[] = { 0xFFFFFF, 0xFFFF00, 0x00FFFF, 0x00FF00,
					 0xFF00FF, 0xFF0000, 0x0000FF, 0x000000 };

	(void)pattern, (void)glass;
	for (int i = 0; i < (int)ARRAY_LENGTH(bars); i++)
		picture_fill_rect(picture, field(picture, i, ARRAY_LENGTH(bars), 0, 1), bars[i]);
}

void paint_ramp(const struct pattern *pattern, const struct glass *glass, struct picture *picture)
{
	bool vertical = pattern->kind->vertical;
	/* With fewer pixels than steps, it still runs from black to full. */
	int steps = MAX(2, MIN((int)pattern->argument, vertical ? glass->height : glass->width));

	for (int step = 0; step < steps; step++) {
		int level = (step * 255 + (steps - 1) / 2) / (steps - 1);

		picture_fill_rect(picture,
				  vertical ? field(picture, 0, 1, step, steps)
					   : field(picture, step, steps, 0, 1),
				  pattern->kind->colour & COLOUR_GREY(level));
	}
}

void paint_checkerboard(const struct pattern *pattern, const struct glass *glass,
			struct picture *picture)
{
	int side = (int)pattern->argument;

	for (int y = 0; y < glass->height; y += side)
		for (int x = 0; x < glass->width; x += side)
			picture_fill_rect(picture, (struct rect){ x, y, side, side },
					  pattern->kind->colour ^
						  (x + y) / side % 2 * COLOUR_WHITE);
}

void paint_crosstalk_pair(const struct pattern *pattern, const struct glass *glass,
			  struct picture *picture)
{
	(void)glass;
	picture_fill(picture, MIDDLE_GREY);
	for (int end = 0; end <= 2; end += 2)
		picture_fill_rect(picture,
				  pattern->kind->vertical ? field(picture, 1, 3, end, 3)
							  : field(picture, end, 3, 1, 3),
				  COLOUR_BLACK);
}

void paint_crosstalk_block(const struct pattern *pattern, const struct glass *glass,
			   struct picture *picture)
{
	(void)glass;
	picture_fill(picture, MIDDLE_GREY);
	picture_fill_rect(picture, field(picture, 1, 3, 1, 3), pattern->kind->colour);
}

void paint_sticking(const struct pattern *pattern, const struct glass *glass,
		    struct picture *picture)
{
	(void)pattern, (void)glass;
	for (int row = 0; row < 4; row++)
		for (int column = row % 2; column < 4; column += 2)
			picture_fill_rect(picture, field(picture, column, 4, row, 4), COLOUR_WHITE);
}

/* Rings, so that the spot that is measured stays white. */
void paint_uniformity(const struct pattern *pattern, const struct glass *glass,
		      struct picture *picture)
{
	struct pattern_point points[PATTERN_MAX_POINTS];
	size_t count = pattern_points(pattern, glass, points);
	int radius = MAX(2, MIN(glass->width, glass->height) / 10);

	picture_fill(picture, COLOUR_WHITE);
	for (size_t i = 0; i < count; i++)
		picture_outline_ellipse(picture,
					(struct rect){ points[i].x - radius, points[i].y - radius,
						       2 * radius + 1, 2 * radius + 1 },
					COLOUR_BLACK);
}

static bool is_visible(const struct glass *glass, int x, int y)
{
	return !glass->round || ellipse_contains(glass->width, glass->height, x, y);
}

/* Lights pixels in the order of their dither rank, until exactly enough are lit. */
void paint_lit(const struct pattern *pattern, const struct glass *glass, struct picture *picture)
{
	int64_t quota[DITHER_RANKS] = { 0 }, wanted = 0;

	for (int y = 0; y < glass->height; y++) {
		for (int x = 0; x < glass->width; x++) {
			quota[dither_rank(x, y)] += is_visible(glass, x, y);
			wanted += is_visible(glass, x, y);
		}
	}
	wanted = (wanted * pattern->argument + 50) / 100;
	for (int rank = 0; rank < DITHER_RANKS; rank++) {
		quota[rank] = MIN(quota[rank], wanted);
		wanted -= quota[rank];
	}
	for (int y = 0; y < glass->height; y++)
		for (int x = 0; x < glass->width; x++)
			if (is_visible(glass, x, y) && quota[dither_rank(x, y)]-- > 0)
				picture_set(picture, x, y, COLOUR_WHITE);
}

/* At 480x272 its corners are 120,68 and 360,204 (TX11D201VM0BAA, 11.6.1). */
void paint_critical_area(const struct pattern *pattern, const struct glass *glass,
			 struct picture *picture)
{
	int left = glass->width / 4, right = glass->width * 3 / 4;
	int top = glass->height / 4, bottom = glass->height * 3 / 4;

	(void)pattern;
	picture_outline_rect(picture,
			     (struct rect){ left, top, right - left + 1, bottom - top + 1 },
			     COLOUR_WHITE);
}

/* A name too long for one line of the smallest letters goes on several. */
void paint_label(const struct pattern *pattern, const struct glass *glass, struct picture *picture)
{
	int room_percent = glass->round ? 68 : 92;
	int width = glass->width * room_percent / 100, height = glass->height * room_percent / 100;
	int scale = MAX(1, font_scale_to_fit(glass->name, width, height));
	int line_height = (FONT_CAPITAL_HEIGHT + 2) * scale;
	char line[128];
	int per_line = MIN(MAX(1, (width + scale) / (FONT_ADVANCE * scale)), (int)sizeof(line) - 1);
	int line_count = DIVIDE_ROUND_UP((int)strlen(glass->name), per_line);
	int y = (glass->height - (line_count - 1) * line_height) / 2;

	(void)pattern;
	for (int i = 0; i < line_count; i++, y += line_height) {
		snprintf(line, sizeof(line), "%.*s", per_line, glass->name + (size_t)i * per_line);
		font_draw_centred(picture, glass->width / 2, y, line, scale, COLOUR_WHITE);
	}
}
