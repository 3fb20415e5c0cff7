/* Makes a picture of any size into one for a panel. */
#ifndef CLIENTS_COMMON_FIT_H
#define CLIENTS_COMMON_FIT_H

#include "clients/common/dither.h"

enum fit_mode {
	FIT_CONTAIN, /* all of the picture, with bars */
	FIT_COVER,   /* all of the glass, with the picture cropped */
	FIT_STRETCH,
	FIT_NONE, /* unscaled, in the middle */
};

/* All zeros is the default. */
struct fit {
	enum fit_mode mode;
	uint32_t background;
	enum dither dither; /* for mono glass */
};

/* Fills `target`, which has the size of the glass. A source of that size is not resampled. */
int fit_picture(const struct picture *source, const struct fit *fit, const struct glass *glass,
		struct picture *target, struct error *error);

#endif
