/* The datasheets' optical formulas. Each gives NAN where the readings allow no result. */
#ifndef BURNIN_OPTICS_H
#define BURNIN_OPTICS_H

#include "base/error.h"

/* A black that reads lower counts as this, since an OLED's contrast would be infinite. */
#define OPTICS_DARKEST_CD_M2 0.0001
/* The difference in contrast that is just noticeable (KD065FPOIN003, note 9). */
#define OPTICS_JND 0.004

struct reading {
	double luminance_cd_m2;
	double x, y; /* CIE 1931; NAN if the meter gave none */
};

/* A meter's output: the last line is "LUMINANCE X Y", or the luminance alone. */
int reading_parse(const char *output, struct reading *reading, struct error *error);

double optics_mean_cd_m2(const struct reading *points, size_t count);
double optics_uniformity_percent(const struct reading *points, size_t count);
double optics_contrast(double white_cd_m2, double black_cd_m2);
double optics_kept_percent(double now, double start);
double optics_ntsc_percent(const struct reading primaries[3]);

/* Points 0 and 2 against their references 1 and 3 (KD065FPOIN003, note 8). */
double optics_crosstalk_percent(const struct reading points[4]);
/* The brightest over the darkest (DM-OLED14R-678, note 7). */
double optics_crosstalk_ratio(const struct reading points[4]);
/* Each pair is A, B: before the stress, and at some time after it. */
double optics_sticking_jnd(const struct reading before[2], const struct reading after[2]);

struct gamma {
	double fit;      /* least squares over all levels */
	double min, max; /* of the levels, each on its own */
};

/* `levels` rise from 0 to 255, which are the references for those between. */
struct gamma optics_gamma(const unsigned int *levels, const double *luminances_cd_m2, size_t count);

#endif
