/* Between the table of patterns and the code that draws them. */
#ifndef CLIENTS_COMMON_PATTERN_KIND_H
#define CLIENTS_COMMON_PATTERN_KIND_H

#include "clients/common/pattern.h"

/* A measuring point, in 24ths of the width and height. A list ends with a NULL name. */
struct pattern_spot {
	const char *name;
	int x_24ths, y_24ths;
};

typedef void pattern_painter(const struct pattern *pattern, const struct glass *glass,
			     struct picture *picture);

struct pattern_kind {
	struct pattern_info info;
	pattern_painter *paint; /* starts from black */
	struct {
		uint32_t usual, min, max;
	} argument;
	uint32_t colour;
	bool vertical;
	const struct pattern_spot *spots;       /* NULL: the centre */
	const struct pattern_spot *round_spots; /* NULL: the same on round glass */
};

pattern_painter paint_level, paint_colour, paint_bars, paint_ramp, paint_checkerboard,
	paint_crosstalk_pair, paint_crosstalk_block, paint_sticking, paint_uniformity, paint_lit,
	paint_critical_area, paint_label, paint_test_card;

#endif
