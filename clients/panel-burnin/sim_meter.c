/*
 * A meter for simulated panels. It reads the model's glass and brightness, so a wrong or dark
 * picture gives a wrong reading. How pixels become light is made up from the profile's typical
 * figures, and the options add flaws.
 */
#include <fnmatch.h>
#include <math.h>
#include <stdlib.h>

#include "clients/common/remote.h"
#include "clients/common/report.h"
#include "clients/panel-burnin/commands.h"
#include "clients/panel-burnin/fields.h"
#include "clients/panel-burnin/optical_limits.h"
#include "clients/panel-burnin/optics.h"
#include "frame/orientation.h"

#define SPOT_PIXELS 4
#define USUAL_CD_M2 300
#define STICKING_FADE_MS 20000

struct flaws {
	double luminance_percent, gamma, black_cd_m2, tilt_percent, shift_x, crosstalk_percent;
	double sticking_jnd, fade_percent;
};

struct scene {
	struct picture glass;
	int x, y;
	json_t *status, *model, *profile;
	const json_t *limits;
	struct flaws flaws;
};

static int read_flaws(const struct cli *cli, const char *panel, struct flaws *flaws,
		      struct error *error)
{
	const struct flaws none = { .luminance_percent = 100, .gamma = 2.2 };
	const char *only = cli_value(cli, "only");
	const struct {
		const char *name;
		double *value;
	} options[] = {
		{ "luminance", &flaws->luminance_percent },
		{ "gamma", &flaws->gamma },
		{ "black", &flaws->black_cd_m2 },
		{ "tilt", &flaws->tilt_percent },
		{ "shift-x", &flaws->shift_x },
		{ "crosstalk", &flaws->crosstalk_percent },
		{ "sticking", &flaws->sticking_jnd },
		{ "fade", &flaws->fade_percent },
	};

	*flaws = none;
	for (size_t i = 0; i < ARRAY_LENGTH(options); i++) {
		const char *text = cli_value(cli, options[i].name);
		char *end;

		if (!text)
			continue;
		*options[i].value = strtod(text, &end);
		if (end == text || (*end && strcmp(end, "%") != 0) || !isfinite(*options[i].value))
			return cli_usage_error(error, "--%s needs a number, not \"%s\"",
					       options[i].name, text);
	}
	if (only && fnmatch(only, panel, FNM_CASEFOLD) != 0)
		*flaws = none;
	return 0;
}

static double variable(const char *name, double fallback)
{
	const char *text = getenv(name);

	return text ? strtod(text, NULL) : fallback;
}

static int look_at(struct cli *cli, const char *panel, struct scene *scene, struct error *error)
{
	struct picture *glass = &scene->glass;
	int ret = remote_status_json(cli, panel, &scene->status, error);

	if (ret == 0)
		ret = remote_query(cli, panel, "sim", json_pack("{s:[s]}", "words", "report"),
				   &scene->model, error);
	if (ret == 0)
		ret = remote_query(cli, panel, "profile", NULL, &scene->profile, error);
	if (ret == 0)
		ret = remote_check(pnl_snapshot(cli->connection, panel, &glass->rgb, &glass->width,
						&glass->height),
				   error);
	scene->limits = json_object_get(scene->profile, "optical");
	return ret;
}

/* Points are given in the picture, and the snapshot is of the glass. */
static void aim(struct scene *scene)
{
	const struct orientation orientation = {
		.rotate_degrees = (int)field_count(scene->status, "rotate"),
		.mirror_x = field_flag(scene->status, "mirror_x"),
		.mirror_y = field_flag(scene->status, "mirror_y"),
	};
	double width = field_number(scene->status, "width");
	double height = field_number(scene->status, "height");
	struct rect spot = {
		.x = (int)fmin(fmax(variable("PANEL_X", width / 2), 0), width - 1),
		.y = (int)fmin(fmax(variable("PANEL_Y", height / 2), 0), height - 1),
		.width = 1,
		.height = 1,
	};

	spot = orientation_to_glass(&orientation, scene->glass.width, scene->glass.height, spot);
	scene->x = spot.x;
	scene->y = spot.y;
}

/* The spot's red, green and blue light, each from 0 to 1. */
static void read_spot(const struct scene *scene, double light[3])
{
	const struct picture *glass = &scene->glass;

	for (int i = 0; i < SPOT_PIXELS * SPOT_PIXELS; i++) {
		int x = MAX(scene->x - i % SPOT_PIXELS, 0), y = MAX(scene->y - i / SPOT_PIXELS, 0);

		for (int channel = 0; channel < 3; channel++)
			light[channel] +=
				pow(picture_at(glass, x, y)[channel] / 255.0, scene->flaws.gamma) /
				(SPOT_PIXELS * SPOT_PIXELS);
	}
}

/* Crosstalk runs along a column that carries another level somewhere. */
static bool shares_column(const struct scene *scene)
{
	int height = scene->glass.height;

	/* Not the very ends, which round glass cuts off. */
	for (int y = height / 5; y < height - height / 5; y++) {
		if (picture_get(&scene->glass, scene->x, y) !=
		    picture_get(&scene->glass, scene->x, scene->y))
			return true;
	}
	return false;
}

static double flaw_factor(const struct scene *scene)
{
	const struct flaws *flaws = &scene->flaws;
	const char *point = getenv("PANEL_POINT");
	double factor = flaws->luminance_percent / 100;

	factor *= 1 - flaws->tilt_percent / 100 * scene->x / scene->glass.width;
	factor *= pow(1 - flaws->fade_percent / 100, variable("PANEL_LIT_MS", 0) / 3.6e8);
	if (shares_column(scene))
		factor *= 1 + flaws->crosstalk_percent / 100;
	if (point && strcmp(point, "A") == 0) {
		double modulation =
			OPTICS_JND * flaws->sticking_jnd *
			exp(-variable("PANEL_AFTER_STRESS_MS", INFINITY) / STICKING_FADE_MS);

		factor *= (1 - modulation) / (1 + modulation);
	}
	return fmax(factor, 0);
}

static double middle(const struct scene *scene, const char *colour, const char *axis, double usual)
{
	struct range range = limits_colour_range(scene->limits, colour, axis);

	return isnan(range.min + range.max) ? usual : (range.min + range.max) / 2;
}

/* The light that all three channels share is white, and the rest is that of the primaries. */
static struct reading mix(const struct scene *scene, const double light[3])
{
	static const struct {
		const char *name;
		double share, x, y;
	} colours[] = {
		{ "red", 0.25, 0.68, 0.32 },
		{ "green", 0.68, 0.235, 0.71 },
		{ "blue", 0.07, 0.14, 0.05 },
		{ "white", 1, 0.313, 0.329 },
	};
	double white = fmin(light[0], fmin(light[1], light[2])), total = 0;
	struct reading sum = { 0, 0, 0 };

	for (size_t i = 0; i < ARRAY_LENGTH(colours); i++) {
		double luminance = colours[i].share * (i < 3 ? light[i] - white : white);
		double y = fmax(middle(scene, colours[i].name, "y", colours[i].y), 0.001);

		sum.luminance_cd_m2 += luminance;
		sum.x += luminance / y * middle(scene, colours[i].name, "x", colours[i].x);
		total += luminance / y;
	}
	sum.y = total > 0 ? sum.luminance_cd_m2 / total : 0;
	sum.x = total > 0 ? fmin(fmax(sum.x / total + scene->flaws.shift_x, 0), 1) : 0;
	return sum;
}

static struct reading take_reading(struct scene *scene)
{
	unsigned int brightness_max = field_count(scene->status, "brightness_max");
	double white_cd_m2 =
		limits_number(scene->limits, "luminance_cd_m2", "typical", USUAL_CD_M2) *
		field_number(scene->model, "luminance_fraction");
	double light[3] = { 0 };
	struct reading reading;

	if (brightness_max)
		white_cd_m2 *= (double)brightness_max /
			       limits_rated_brightness(scene->limits, brightness_max);
	aim(scene);
	read_spot(scene, light);
	reading = mix(scene, light);
	reading.luminance_cd_m2 *= white_cd_m2 * flaw_factor(scene);
	if (white_cd_m2 > 0)
		reading.luminance_cd_m2 += scene->flaws.black_cd_m2;
	return reading;
}

static int run_sim_meter(struct cli *cli, struct error *error)
{
	const char *panel = cli->word_count ? cli->words[0] : getenv("PANEL_NAME");
	struct scene scene = { 0 };
	int ret = panel ? read_flaws(cli, panel, &scene.flaws, error)
			: cli_usage_error(error, "name a panel, or set PANEL_NAME");

	if (ret == 0)
		ret = look_at(cli, panel, &scene, error);
	if (ret == 0) {
		struct reading reading = take_reading(&scene);

		if (cli->json)
			ret = report_json(json_pack("{s:f, s:f, s:f}", "luminance_cd_m2",
						    reading.luminance_cd_m2, "x", reading.x, "y",
						    reading.y),
					  error);
		else
			printf("%.6g %.4f %.4f\n", reading.luminance_cd_m2, reading.x, reading.y);
	}
	pnl_free(scene.glass.rgb);
	json_decref(scene.status);
	json_decref(scene.model);
	json_decref(scene.profile);
	return ret;
}

const struct cli_command command_sim_meter = {
	.name = "sim-meter",
	.words = "[NAME]",
	.max_words = 1,
	.summary = "read a simulated panel as a meter would",
	.details =
		"Prints the luminance in cd/m2, x and y. In a run: --meter 'simulated OPTIONS'.\n"
		"The options give the panel flaws, to see a limit fail.\n",
	.options =
		(const struct cli_option[]){
			{ "luminance", "PERCENT", "of the typical luminance (100)" },
			{ "gamma", "GAMMA", "of the greys (2.2)" },
			{ "black", "CD_M2", "light that leaks through black" },
			{ "tilt", "PERCENT", "lost from the left edge to the right" },
			{ "shift-x", "AMOUNT", "added to every x" },
			{ "crosstalk", "PERCENT", "gained in a column with another level in it" },
			{ "sticking", "JND", "right after the stress, fading over 20 s" },
			{ "fade", "PERCENT", "lost in every 100 hours lit" },
			{ "only", "GLOB", "the panels that have these flaws (all)" },
			{ 0 } },
	.run = run_sim_meter,
};
