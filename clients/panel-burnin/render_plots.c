/* Line plots as inline SVG, a line for each panel, coloured by its verdict. */
#include <math.h>

#include "clients/panel-burnin/fields.h"
#include "clients/panel-burnin/render.h"

#define LEFT 52
#define RIGHT 344
#define TOP 12
#define BOTTOM 172
#define MOST_DOTS 40
/* Beyond any true value; it keeps a damaged one from overflowing the axes. */
#define LARGEST 1e15

struct axis {
	double least, most, tick;
};

struct plot {
	const char *title, *x_title, *y_title;
	const char *check; /* whose curve it is; NULL for the panel's luminance */
	double x_unit;
	bool is_relative;   /* to its last point, in percent */
	double ideal_gamma; /* drawn for comparison, unless 0 */
	struct axis x, y;
};

static const json_t *find_curve(const struct plot *plot, const json_t *panel)
{
	const json_t *check;
	size_t i;

	json_array_foreach (json_object_get(panel, "checks"), i, check) {
		if (plot->check && field_is(check, "check", plot->check))
			return json_object_get(check, "curve");
	}
	return plot->check ? NULL : json_object_get(panel, "luminance");
}

static double coordinate(const json_t *curve, size_t index, size_t axis)
{
	return json_number_value(json_array_get(json_array_get(curve, index), axis));
}

static void get_point(const struct plot *plot, const json_t *curve, size_t index, double *x,
		      double *y)
{
	double last = coordinate(curve, json_array_size(curve) - 1, 1);

	*x = coordinate(curve, index, 0) / plot->x_unit;
	*y = coordinate(curve, index, 1);
	if (plot->is_relative)
		*y = last > 0 ? 100 * *y / last : 0;
	*x = fmin(fmax(*x, 0), LARGEST);
	*y = fmin(fmax(*y, 0), LARGEST);
}

/* Widens the axis to round numbers, about four ticks apart. */
static void round_axis(struct axis *axis)
{
	double span = fmax(axis->most - axis->least, axis->most / 10), power;

	if (span < 1e-6)
		span = 1;
	power = pow(10, floor(log10(span / 4)));
	axis->tick = power * (span / power > 25   ? 10
			      : span / power > 10 ? 5
			      : span / power > 5  ? 2
						  : 1);
	axis->least = floor(axis->least / axis->tick) * axis->tick;
	axis->most =
		fmax(ceil(axis->most / axis->tick - 1e-9) * axis->tick, axis->least + axis->tick);
}

/* False if there is nothing to plot. */
static bool fit_axes(struct plot *plot, const json_t *panels, size_t first, size_t count)
{
	double x, y;

	plot->y.least = INFINITY;
	for (size_t i = first; i < first + count; i++) {
		const json_t *curve = find_curve(plot, json_array_get(panels, i));

		for (size_t j = 0; j < json_array_size(curve); j++) {
			get_point(plot, curve, j, &x, &y);
			plot->x.most = fmax(plot->x.most, x);
			plot->y.least = fmin(plot->y.least, plot->check ? 0 : y * 0.98);
			plot->y.most = fmax(plot->y.most, y);
		}
	}
	if (isinf(plot->y.least))
		return false;
	round_axis(&plot->x);
	round_axis(&plot->y);
	if (plot->ideal_gamma)
		plot->x = (struct axis){ 0, 255, 51 };
	return true;
}

static double place(const struct axis *axis, double value, double start, double end)
{
	return start + (end - start) * (value - axis->least) / (axis->most - axis->least);
}

static void put_axes(const struct plot *plot, FILE *out)
{
	for (long i = 0; i <= lround((plot->y.most - plot->y.least) / plot->y.tick); i++) {
		double value = plot->y.least + (double)i * plot->y.tick;
		double y = place(&plot->y, value, BOTTOM, TOP);

		fprintf(out,
			"<path class=\"grid\" d=\"M%d %.1fH%d\"/>"
			"<text x=\"%d\" y=\"%.1f\" text-anchor=\"end\">%g</text>",
			LEFT, y, RIGHT, LEFT - 5, y + 4, value);
	}
	for (long i = 0; i <= lround(plot->x.most / plot->x.tick); i++)
		fprintf(out, "<text x=\"%.1f\" y=\"%d\">%g</text>",
			place(&plot->x, (double)i * plot->x.tick, LEFT, RIGHT), BOTTOM + 15,
			(double)i * plot->x.tick);
	fprintf(out,
		"<text x=\"%d\" y=\"%d\">%s</text>"
		"<text transform=\"translate(11 %d) rotate(-90)\">%s</text>\n",
		(LEFT + RIGHT) / 2, BOTTOM + 32, plot->x_title, (TOP + BOTTOM) / 2, plot->y_title);
}

static void put_ideal(const struct plot *plot, FILE *out)
{
	fputs("<polyline class=\"ideal\" points=\"", out);
	for (int level = 0; level <= 255; level += 15)
		fprintf(out, "%.1f,%.1f ", place(&plot->x, level, LEFT, RIGHT),
			place(&plot->y, 100 * pow(level / 255.0, plot->ideal_gamma), BOTTOM, TOP));
	fputs("\"/>\n", out);
}

static void put_curve(const struct plot *plot, const json_t *report, const json_t *panel,
		      bool is_alone, FILE *out)
{
	const json_t *curve = find_curve(plot, panel);
	size_t count = json_array_size(curve);
	double x, y;

	if (!count)
		return;
	markup(out, "<g class=\"curve %t\"><title>%t</title><polyline points=\"",
	       field_text(panel, "verdict"), panel_label(report, panel).text);
	for (size_t i = 0; i < count; i++) {
		get_point(plot, curve, i, &x, &y);
		fprintf(out, "%.1f,%.1f ", place(&plot->x, x, LEFT, RIGHT),
			place(&plot->y, y, BOTTOM, TOP));
	}
	fputs("\"/>", out);
	for (size_t i = 0; count <= (is_alone ? MOST_DOTS : 1) && i < count; i++) {
		get_point(plot, curve, i, &x, &y);
		fprintf(out, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"2.5\"/>",
			place(&plot->x, x, LEFT, RIGHT), place(&plot->y, y, BOTTOM, TOP));
	}
	fputs("</g>\n", out);
}

void render_plots(const json_t *report, size_t first, size_t count, FILE *out)
{
	struct plot plots[] = {
		{ .title = "Gamma (dashed: 2.2)",
		  .x_title = "grey level",
		  .y_title = "% of white",
		  .check = "gamma",
		  .x_unit = 1,
		  .is_relative = true,
		  .ideal_gamma = 2.2 },
		{ .title = "Luminance",
		  .x_title = "hours lit",
		  .y_title = "cd/m\u00b2",
		  .x_unit = 3600000 },
		{ .title = "Image sticking",
		  .x_title = "seconds after the stress",
		  .y_title = "JND",
		  .check = "sticking_jnd",
		  .x_unit = 1 },
	};
	const json_t *panels = json_object_get(report, "panels");

	for (struct plot *plot = plots; plot < plots + ARRAY_LENGTH(plots); plot++) {
		if (!fit_axes(plot, panels, first, count))
			continue;
		markup(out,
		       "<figure><figcaption>%t</figcaption><svg viewBox=\"0 0 360 210\" "
		       "role=\"img\" "
		       "aria-label=\"%t\" text-anchor=\"middle\">\n",
		       plot->title, plot->title);
		put_axes(plot, out);
		/* Those that passed go underneath. */
		for (int layer = 0; layer < 2; layer++) {
			for (size_t i = first; i < first + count; i++) {
				const json_t *panel = json_array_get(panels, i);

				if (field_is(panel, "verdict", "pass") == (layer == 0))
					put_curve(plot, report, panel, count == 1, out);
			}
		}
		if (plot->ideal_gamma)
			put_ideal(plot, out);
		fputs("</svg></figure>\n", out);
	}
}
