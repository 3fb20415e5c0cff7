/* Optical limits: a profile's `optical` group, with a recipe's `limits` laid over it. */
#ifndef BURNIN_OPTICAL_LIMITS_H
#define BURNIN_OPTICAL_LIMITS_H

#include "config/document.h"

/* NAN where there is no limit. */
struct range {
	double min, max;
};

/* A recipe's group as JSON, and an empty object for NULL. Release it also after a failure. */
json_t *limits_read(struct reader *reader, const struct setting *group);

/* `min` and `max` of a quantity such as "contrast". */
struct range limits_range(const json_t *limits, const char *quantity);
/* The same for an axis, "x" or "y", of a colour such as "white". */
struct range limits_colour_range(const json_t *limits, const char *colour, const char *axis);
/* A member such as "points" or "typical". */
double limits_number(const json_t *limits, const char *quantity, const char *key, double fallback);
/* The brightness at which the limits hold. */
unsigned int limits_rated_brightness(const json_t *limits, unsigned int brightness_max);

#endif
