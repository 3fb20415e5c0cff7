#include "clients/panel-burnin/optics.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define SEPARATORS " \t,;"
/* Meters read a little below zero in the dark. */
#define MOST_NOISE_CD_M2 0.01
#define BRIGHTEST_CD_M2 1e7

static size_t parse_numbers(const char *line, const char *end, double numbers[3])
{
	size_t count = 0;

	for (line += strspn(line, SEPARATORS); line < end; line += strspn(line, SEPARATORS)) {
		char *after;
		double number = strtod(line, &after);

		if (after == line || count == 3 || !isfinite(number) ||
		    (after < end && !strchr(SEPARATORS, *after)))
			return 0;
		numbers[count++] = number;
		line = after;
	}
	return count;
}

int reading_parse(const char *output, struct reading *reading, struct error *error)
{
	const char *end = output + strlen(output), *line;
	double numbers[3] = { NAN, NAN, NAN };
	size_t count;

	while (end > output && isspace((unsigned char)end[-1]))
		end--;
	for (line = end; line > output && line[-1] != '\n';)
		line--;
	count = parse_numbers(line, end, numbers);
	if ((count != 1 && count != 3) || numbers[0] < -MOST_NOISE_CD_M2 ||
	    numbers[0] > BRIGHTEST_CD_M2 || numbers[1] < 0 || numbers[1] > 1 || numbers[2] < 0 ||
	    numbers[2] > 1)
		return error_set(
			error, PNL_ERROR_INVALID,
			"the meter printed \"%.*s\"; its last line must be luminance, x and "
			"y, like \"351.2 0.313 0.329\"",
			(int)MIN(end - line, 80), line);
	*reading = (struct reading){ fmax(numbers[0], 0), numbers[1], numbers[2] };
	return 0;
}

static double quotient(double dividend, double divisor)
{
	return divisor > 0 ? dividend / divisor : NAN;
}

static void find_extremes(const struct reading *points, size_t count, double *least, double *most)
{
	*least = *most = points[0].luminance_cd_m2;
	for (size_t i = 1; i < count; i++) {
		*least = fmin(*least, points[i].luminance_cd_m2);
		*most = fmax(*most, points[i].luminance_cd_m2);
	}
}

double optics_mean_cd_m2(const struct reading *points, size_t count)
{
	double sum = 0;

	for (size_t i = 0; i < count; i++)
		sum += points[i].luminance_cd_m2;
	return sum / (double)count;
}

double optics_uniformity_percent(const struct reading *points, size_t count)
{
	double least, most;

	find_extremes(points, count, &least, &most);
	return quotient(100 * least, most);
}

double optics_contrast(double white_cd_m2, double black_cd_m2)
{
	return white_cd_m2 / fmax(black_cd_m2, OPTICS_DARKEST_CD_M2);
}

double optics_kept_percent(double now, double start)
{
	return quotient(100 * now, start);
}

static double triangle_area(const struct reading corners[3])
{
	return fabs((corners[1].x - corners[0].x) * (corners[2].y - corners[0].y) -
		    (corners[2].x - corners[0].x) * (corners[1].y - corners[0].y)) /
	       2;
}

double optics_ntsc_percent(const struct reading primaries[3])
{
	static const struct reading ntsc_1953[] = {
		{ .x = 0.67, .y = 0.33 },
		{ .x = 0.21, .y = 0.71 },
		{ .x = 0.14, .y = 0.08 },
	};

	return 100 * triangle_area(primaries) / triangle_area(ntsc_1953);
}

static double deviation_percent(const struct reading pair[2])
{
	return quotient(100 * fabs(pair[0].luminance_cd_m2 - pair[1].luminance_cd_m2),
			pair[1].luminance_cd_m2);
}

double optics_crosstalk_percent(const struct reading points[4])
{
	double first = deviation_percent(points), second = deviation_percent(points + 2);

	return isnan(first + second) ? NAN : fmax(first, second);
}

double optics_crosstalk_ratio(const struct reading points[4])
{
	double least, most;

	find_extremes(points, 4, &least, &most);
	return quotient(most, least);
}

static double modulation(const struct reading pair[2])
{
	return quotient(pair[0].luminance_cd_m2 - pair[1].luminance_cd_m2,
			pair[0].luminance_cd_m2 + pair[1].luminance_cd_m2);
}

double optics_sticking_jnd(const struct reading before[2], const struct reading after[2])
{
	return fabs(modulation(after) - modulation(before)) / OPTICS_JND;
}

struct gamma optics_gamma(const unsigned int *levels, const double *luminances_cd_m2, size_t count)
{
	double black = luminances_cd_m2[0], span = luminances_cd_m2[count - 1] - black;
	struct gamma gamma = { NAN, NAN, NAN };
	double products = 0, squares = 0;

	if (span <= 0)
		return gamma;
	for (size_t i = 1; i + 1 < count; i++) {
		double input = log(levels[i] / 255.0);
		double output = log(fmax(luminances_cd_m2[i] - black, OPTICS_DARKEST_CD_M2) / span);

		products += input * output;
		squares += input * input;
		gamma.min = fmin(gamma.min, output / input);
		gamma.max = fmax(gamma.max, output / input);
	}
	gamma.fit = quotient(products, squares);
	return gamma;
}
