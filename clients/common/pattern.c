#include "clients/common/pattern.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "clients/common/dither.h"
#include "clients/common/pattern_kind.h"

#define PATTERN_MAX_TEXT 63

static const struct pattern_spot centre[] = { { "centre", 12, 12 }, { 0 } };
static const struct pattern_spot five[] = {
	{ "P1", 6, 6 }, { "P2", 18, 6 }, { "P3", 12, 12 }, { "P4", 6, 18 }, { "P5", 18, 18 }, { 0 },
};
/* The centres of nine equal areas (KD065FPOIN003, note 6). */
static const struct pattern_spot nine[] = {
	{ "P1", 4, 4 },   { "P2", 12, 4 }, { "P3", 20, 4 },  { "P4", 4, 12 },  { "P5", 12, 12 },
	{ "P6", 20, 12 }, { "P7", 4, 20 }, { "P8", 12, 20 }, { "P9", 20, 20 }, { 0 },
};
/* The corners move in, or a meter's spot would overlap the rim. */
static const struct pattern_spot nine_round[] = {
	{ "P1", 6, 6 },   { "P2", 12, 4 }, { "P3", 18, 6 },  { "P4", 4, 12 },  { "P5", 12, 12 },
	{ "P6", 20, 12 }, { "P7", 6, 18 }, { "P8", 12, 20 }, { "P9", 18, 18 }, { 0 },
};
static const struct pattern_spot vertical_pairs[] = {
	{ "V1", 10, 12 }, { "V2", 6, 12 }, { "V3", 14, 12 }, { "V4", 18, 12 }, { 0 },
};
static const struct pattern_spot horizontal_pairs[] = {
	{ "H1", 12, 10 }, { "H2", 12, 6 }, { "H3", 12, 14 }, { "H4", 12, 18 }, { 0 },
};
static const struct pattern_spot around_block[] = {
	{ "P1", 12, 4 }, { "P2", 4, 12 }, { "P3", 20, 12 }, { "P4", 12, 20 }, { 0 },
};
static const struct pattern_spot sticking[] = { { "A", 9, 9 }, { "B", 15, 9 }, { 0 } };

#define SOLID(name, summary, full_colour, usual_level)                       \
	{                                                                    \
		.info = { name, "LEVEL", summary }, .paint = paint_level,    \
		.argument = { usual_level, 0, 255 }, .colour = (full_colour) \
	}
#define RAMP(name, summary, full_colour, is_vertical)                                           \
	{                                                                                       \
		.info = { name, "STEPS", summary }, .paint = paint_ramp,                        \
		.argument = { 256, 2, 256 }, .colour = (full_colour), .vertical = (is_vertical) \
	}
#define CHECKERBOARD(name, summary, first_colour)                                 \
	{                                                                         \
		.info = { name, "PIXELS", summary }, .paint = paint_checkerboard, \
		.argument = { 8, 1, PICTURE_MAX_SIDE }, .colour = (first_colour)  \
	}

static const struct pattern_kind kinds[] = {
	{ .info = { "test-card", NULL, "reveals a wrong offset, mirror or colour order" },
	  .paint = paint_test_card },
	SOLID("white", "solid; LEVEL is 0 to 255", COLOUR_WHITE, 255),
	{ .info = { "black", NULL, "solid" }, .paint = paint_colour },
	SOLID("grey", "solid; level 128 unless given", COLOUR_WHITE, 128),
	SOLID("red", "solid", COLOUR_RED, 255),
	SOLID("green", "solid", COLOUR_GREEN, 255),
	SOLID("blue", "solid", COLOUR_BLUE, 255),
	SOLID("cyan", "solid", COLOUR_GREEN | COLOUR_BLUE, 255),
	SOLID("magenta", "solid", COLOUR_RED | COLOUR_BLUE, 255),
	SOLID("yellow", "solid", COLOUR_RED | COLOUR_GREEN, 255),
	{ .info = { "colour", "RRGGBB", "solid, in any colour" },
	  .paint = paint_colour,
	  .argument = { COLOUR_WHITE, 0, COLOUR_WHITE } },
	{ .info = { "colour-bars", NULL, "white, yellow, cyan, green, magenta, red, blue, black" },
	  .paint = paint_bars },
	RAMP("ramp", "black to white, left to right; 256 steps unless given", COLOUR_WHITE, false),
	RAMP("ramp-vertical", "black to white, top to bottom", COLOUR_WHITE, true),
	RAMP("ramp-red", "black to red", COLOUR_RED, false),
	RAMP("ramp-green", "black to green", COLOUR_GREEN, false),
	RAMP("ramp-blue", "black to blue", COLOUR_BLUE, false),
	CHECKERBOARD("checkerboard", "white at top left; squares of 8 pixels unless given",
		     COLOUR_WHITE),
	CHECKERBOARD("checkerboard-inverse", "black at top left", COLOUR_BLACK),
	{ .info = { "crosstalk-vertical", NULL, "grey 128 with black ninths at top and bottom" },
	  .paint = paint_crosstalk_pair,
	  .vertical = true,
	  .spots = vertical_pairs },
	{ .info = { "crosstalk-horizontal", NULL, "grey 128 with black ninths at left and right" },
	  .paint = paint_crosstalk_pair,
	  .spots = horizontal_pairs },
	{ .info = { "crosstalk-black", NULL, "grey 128 with a black ninth in the middle" },
	  .paint = paint_crosstalk_block,
	  .spots = around_block },
	{ .info = { "crosstalk-white", NULL, "grey 128 with a white ninth in the middle" },
	  .paint = paint_crosstalk_block,
	  .colour = COLOUR_WHITE,
	  .spots = around_block },
	{ .info = { "sticking", NULL, "4x4 black and white fields, to provoke image sticking" },
	  .paint = paint_sticking,
	  .spots = sticking },
	{ .info = { "uniformity-5", NULL, "white with rings around 5 measuring points" },
	  .paint = paint_uniformity,
	  .spots = five },
	{ .info = { "uniformity-9", NULL, "white with rings around 9 measuring points" },
	  .paint = paint_uniformity,
	  .spots = nine,
	  .round_spots = nine_round },
	{ .info = { "lit", "PERCENT", "that share of the pixels white, evenly; 50 unless given" },
	  .paint = paint_lit,
	  .argument = { 50, 0, 100 } },
	{ .info = { "critical-area", NULL, "outline of the middle quarter of the area" },
	  .paint = paint_critical_area },
	{ .info = { "label", NULL, "the panel's name, to find it in a rack" },
	  .paint = paint_label },
};

/* Other spellings of how a name starts; the first that fits is taken. */
static const struct {
	const char *typed, *meant;
} spellings[] = {
	{ "gray", "grey" },        { "colorbars", "colour-bars" }, { "colourbars", "colour-bars" },
	{ "bars", "colour-bars" }, { "color", "colour" },          { "testcard", "test-card" },
	{ "#", "colour:" },
};

const struct pattern_info *pattern_info_at(size_t index)
{
	return index < ARRAY_LENGTH(kinds) ? &kinds[index].info : NULL;
}

static bool starts_with(const char *text, const char *start)
{
	return strncmp(text, start, strlen(start)) == 0;
}

static void normalise(const char *text, char *normal)
{
	for (size_t i = 0; i < ARRAY_LENGTH(spellings); i++) {
		if (strncasecmp(text, spellings[i].typed, strlen(spellings[i].typed)) == 0) {
			normal = stpcpy(normal, spellings[i].meant);
			text += strlen(spellings[i].typed);
			break;
		}
	}
	for (; *text; text++)
		*normal++ = *text == '_' || *text == ' ' ? '-' : tolower((unsigned char)*text);
	*normal = '\0';
}

/* The longest name that the text starts with, if what follows could be its argument. */
static const struct pattern_kind *find_kind(const char *text)
{
	const struct pattern_kind *found = NULL;
	const char *rest;

	for (const struct pattern_kind *kind = kinds; kind < kinds + ARRAY_LENGTH(kinds); kind++)
		if (starts_with(text, kind->info.name) &&
		    (!found || strlen(kind->info.name) > strlen(found->info.name)))
			found = kind;
	if (!found)
		return NULL;
	rest = text + strlen(found->info.name);
	return !*rest || strchr(":-=", *rest) || isdigit((unsigned char)*rest) ? found : NULL;
}

static int parse_argument(const char *text, struct pattern *pattern, struct error *error)
{
	const struct pattern_kind *kind = pattern->kind;
	unsigned long value;
	char *end;

	if (!kind->info.argument)
		return error_set(error, PNL_ERROR_INVALID, "pattern %s takes no argument",
				 kind->info.name);
	if (kind->paint == paint_colour) {
		if (colour_parse(text, &pattern->argument))
			return 0;
		return error_set(error, PNL_ERROR_INVALID,
				 "pattern colour needs six hex digits, as in colour:FF8000");
	}
	value = strtoul(text, &end, 10);
	end += kind->paint == paint_lit && *end == '%';
	if (!isdigit((unsigned char)*text) || *end || value < kind->argument.min ||
	    value > kind->argument.max)
		return error_set(error, PNL_ERROR_INVALID,
				 "%s of pattern %s is a whole number from %u to %u, not \"%s\"",
				 kind->info.argument, kind->info.name, kind->argument.min,
				 kind->argument.max, text);
	pattern->argument = value;
	return 0;
}

int pattern_parse(const char *text, struct pattern *pattern, struct error *error)
{
	char normal[2 * PATTERN_MAX_TEXT] = "";
	const char *rest;

	if (strlen(text) <= PATTERN_MAX_TEXT)
		normalise(text, normal);
	pattern->kind = find_kind(normal);
	if (!pattern->kind)
		return error_set(error, PNL_ERROR_NOT_FOUND,
				 "no pattern is named \"%s\"; `panelctl pattern --list` names them",
				 text);
	pattern->argument = pattern->kind->argument.usual;
	rest = normal + strlen(pattern->kind->info.name);
	if (!*rest)
		return 0;
	return parse_argument(rest + !isdigit((unsigned char)*rest), pattern, error);
}

void pattern_draw(const struct pattern *pattern, const struct glass *glass, struct picture *picture)
{
	picture_fill(picture, COLOUR_BLACK);
	pattern->kind->paint(pattern, glass, picture);
	if (glass->mono)
		dither_ordered(picture);
}

size_t pattern_points(const struct pattern *pattern, const struct glass *glass,
		      struct pattern_point points[PATTERN_MAX_POINTS])
{
	const struct pattern_kind *kind = pattern->kind;
	const struct pattern_spot *spots = kind->spots ? kind->spots : centre;
	size_t count;

	if (glass->round && kind->round_spots)
		spots = kind->round_spots;
	for (count = 0; spots[count].name; count++)
		points[count] = (struct pattern_point){ spots[count].name,
							glass->width * spots[count].x_24ths / 24,
							glass->height * spots[count].y_24ths / 24 };
	return count;
}
