/* Test patterns by name, such as "white" or "grey:64", computed for any glass. */
#ifndef CLIENTS_COMMON_PATTERN_H
#define CLIENTS_COMMON_PATTERN_H

#include "clients/common/picture.h"

#define PATTERN_MAX_POINTS 9

struct pattern_kind;

struct pattern {
	const struct pattern_kind *kind;
	uint32_t argument;
};

/* Where a meter is aimed, in the picture's pixels. */
struct pattern_point {
	const char *name;
	int x, y;
};

struct pattern_info {
	const char *name;
	const char *argument; /* such as "LEVEL", or NULL */
	const char *summary;
};

/* The patterns in the order they are listed; NULL past the last. */
const struct pattern_info *pattern_info_at(size_t index);

/* NAME or NAME:ARGUMENT, in any letter case. "gray 64", "grey-64" and "grey64" are "grey:64". */
int pattern_parse(const char *text, struct pattern *pattern, struct error *error);
/* Fills `picture`, which has the size of the glass. Mono glass gets greys as an even dither. */
void pattern_draw(const struct pattern *pattern, const struct glass *glass,
		  struct picture *picture);

/*
 * Returns how many measuring points the pattern has:
 *   uniformity-5, uniformity-9         P1... in reading order
 *   crosstalk-vertical, -horizontal    V1 to V4, H1 to H4: 1 and 3 are in line with the black
 *                                      blocks, 2 and 4 are their references
 *   crosstalk-black, crosstalk-white   P1 to P4: above, left of, right of and below the block
 *   sticking                           A on white, B on black
 *   any other                          "centre"
 */
size_t pattern_points(const struct pattern *pattern, const struct glass *glass,
		      struct pattern_point points[PATTERN_MAX_POINTS]);

#endif
