#include "clients/panel-burnin/measure.h"

#include <math.h>
#include <strings.h>

#include "clients/panel-burnin/fields.h"
#include "clients/panel-burnin/meter.h"
#include "clients/panel-burnin/optical_limits.h"
#include "clients/panel-burnin/record.h"
#include "clients/panel-burnin/wording.h"

#define CURVE_MAX_POINTS 120

/* Results gather here, and count only if the panel was undisturbed from first reading to last. */
struct survey {
	struct metering meter;
	const struct unit *unit;
	const struct recipe_step *step;
	json_t *results;
};

static const struct range no_limit = { NAN, NAN };

static void add_result(struct survey *survey, json_t *result)
{
	if (json_array_append_new(survey->results, result) < 0 && !survey->meter.status)
		survey->meter.status = error_no_memory(&survey->meter.error);
}

static json_t *judge(const char *check, double value, struct range range, const char *detail)
{
	enum verdict verdict = value < range.min || value > range.max ? VERDICT_FAIL
			       : isnan(range.min) && isnan(range.max) ? VERDICT_NOTED
								      : VERDICT_PASS;
	json_t *result;

	if (!isfinite(value))
		return result_new(check, VERDICT_UNVERIFIED,
				  "the meter read no light, or gave no x and y");
	result = result_with(result_new(check, verdict, detail), "value", json_real(value));
	if (!isnan(range.min))
		result = result_with(result, "min", json_real(range.min));
	return isnan(range.max) ? result : result_with(result, "max", json_real(range.max));
}

static void add_judged(struct survey *survey, const char *check, double value, const char *detail)
{
	add_result(survey, judge(check, value, limits_range(survey->unit->limits, check), detail));
}

static void add_curve_point(struct survey *survey, json_t *curve, double x, double y)
{
	if (isfinite(y) && json_array_append_new(curve, json_pack("[f, f]", x, y)) < 0 &&
	    !survey->meter.status)
		survey->meter.status = error_no_memory(&survey->meter.error);
}

static size_t read_white(struct survey *survey, const char *quantity, int usual_points,
			 struct reading readings[PATTERN_MAX_POINTS])
{
	double points = limits_number(survey->unit->limits, quantity, "points", usual_points);

	meter_show(&survey->meter, "white");
	return meter_read(&survey->meter,
			  points >= 9   ? "uniformity-9"
			  : points >= 5 ? "uniformity-5"
					: "white",
			  readings);
}

static double read_luminance_cd_m2(struct survey *survey)
{
	struct reading readings[PATTERN_MAX_POINTS];
	size_t count = read_white(survey, "luminance_cd_m2", 1, readings);

	return optics_mean_cd_m2(readings, count);
}

static double read_contrast(struct survey *survey, const char **detail)
{
	double white = meter_read_centre(&survey->meter, "white").luminance_cd_m2;
	double black = meter_read_centre(&survey->meter, "black").luminance_cd_m2;

	*detail = black < OPTICS_DARKEST_CD_M2
			  ? "black was too dark to read, and counts as 0.0001 cd/m2"
			  : "";
	return optics_contrast(white, black);
}

static void measure_luminance(struct survey *survey)
{
	add_judged(survey, "luminance_cd_m2", read_luminance_cd_m2(survey), "");
}

static void measure_uniformity(struct survey *survey)
{
	struct reading readings[PATTERN_MAX_POINTS];
	size_t count = read_white(survey, "uniformity_percent", 9, readings);

	add_judged(survey, "uniformity_percent",
		   count > 1 ? optics_uniformity_percent(readings, count) : NAN,
		   phrase_of("%zu points", count).text);
}

static void measure_contrast(struct survey *survey)
{
	const char *detail;
	double contrast = read_contrast(survey, &detail);

	add_judged(survey, "contrast", contrast, detail);
}

static struct reading measure_colour_point(struct survey *survey, const char *colour)
{
	struct reading reading = meter_read_centre(&survey->meter, colour);
	const json_t *limits = survey->unit->limits;

	if (reading.luminance_cd_m2 <= 0)
		reading.x = reading.y = NAN;
	add_result(survey, judge(phrase_of("%s_x", colour).text, reading.x,
				 limits_colour_range(limits, colour, "x"), ""));
	add_result(survey, judge(phrase_of("%s_y", colour).text, reading.y,
				 limits_colour_range(limits, colour, "y"), ""));
	return reading;
}

static void measure_colour(struct survey *survey)
{
	static const char *const names[] = { "red", "green", "blue" };
	struct reading primaries[3];

	measure_colour_point(survey, "white");
	if (survey->unit->glass.mono)
		return;
	for (size_t i = 0; i < ARRAY_LENGTH(names); i++)
		primaries[i] = measure_colour_point(survey, names[i]);
	add_judged(survey, "ntsc_percent", optics_ntsc_percent(primaries), "");
}

/* Black, and the 30 levels of the DM-OLED14R-678's note 6, whose limit holds for each. */
static void measure_gamma(struct survey *survey)
{
	static const unsigned int levels[] = { 0,   8,   16,  25,  33,  41,  49,  58,
					       66,  74,  82,  90,  99,  107, 115, 123,
					       132, 140, 148, 156, 165, 173, 181, 189,
					       197, 206, 214, 222, 230, 239, 255 };
	struct range range = limits_range(survey->unit->limits, "gamma");
	double luminances[ARRAY_LENGTH(levels)];
	json_t *curve = json_array();
	struct gamma gamma;

	for (size_t i = 0; i < ARRAY_LENGTH(levels); i++) {
		luminances[i] =
			meter_read_centre(&survey->meter, phrase_of("grey:%u", levels[i]).text)
				.luminance_cd_m2;
		add_curve_point(survey, curve, levels[i], luminances[i]);
	}
	gamma = optics_gamma(levels, luminances, ARRAY_LENGTH(levels));
	add_result(survey, result_with(judge("gamma", gamma.fit, range, "fit of all levels"),
				       "curve", curve));
	add_result(survey, judge("gamma_lowest", gamma.min, range, "of any one level"));
	add_result(survey, judge("gamma_highest", gamma.max, range, "of any one level"));
}

static void measure_crosstalk(struct survey *survey)
{
	static const char *const patterns[2][2] = {
		{ "crosstalk-vertical", "crosstalk-horizontal" },
		{ "crosstalk-black", "crosstalk-white" },
	};
	const json_t *limits = survey->unit->limits;
	bool is_ratio = strcasecmp(field_text(json_object_get(limits, "crosstalk"), "formula"),
				   "ratio") == 0;
	struct reading readings[PATTERN_MAX_POINTS];
	double values[2];

	for (size_t i = 0; i < 2; i++) {
		meter_show(&survey->meter, patterns[is_ratio][i]);
		meter_read(&survey->meter, patterns[is_ratio][i], readings);
		values[i] =
			(is_ratio ? optics_crosstalk_ratio : optics_crosstalk_percent)(readings);
	}
	add_result(survey, judge(is_ratio ? "crosstalk_ratio" : "crosstalk_percent",
				 isnan(values[0] + values[1]) ? NAN : fmax(values[0], values[1]),
				 limits_range(limits, "crosstalk"), ""));
}

/* KD065FPOIN003, note 9. */
static void measure_sticking(struct survey *survey)
{
	const struct sticking_plan *plan = &survey->step->sticking;
	unsigned int stride = DIVIDE_ROUND_UP(plan->readings, CURVE_MAX_POINTS);
	struct reading before[PATTERN_MAX_POINTS], after[PATTERN_MAX_POINTS];
	struct phrase grey = phrase_of("grey:%u", plan->grey);
	struct metering *meter = &survey->meter;
	const struct worker *worker = meter->worker;
	double jnd = NAN, worst_jnd = 0, after_s = 0;
	json_t *curve = json_array();

	meter_show(meter, grey.text);
	meter_read(meter, "sticking", before);
	meter_show(meter, "sticking");
	meter_wait(meter, plan->hold_ns);
	meter_show(meter, grey.text);
	meter->stress_end_ns = worker->stage.settled_ns;
	for (unsigned int i = 0; i < plan->readings && !meter->status; i++) {
		meter_wait(meter, i * plan->every_ns);
		/* The true time, as a slow meter falls behind the plan. */
		after_s = (double)(now_ns() - meter->stress_end_ns) * worker->run->speed / NS_PER_S;
		meter_read(meter, "sticking", after);
		jnd = optics_sticking_jnd(before, after);
		worst_jnd = isnan(jnd + worst_jnd) ? NAN : fmax(worst_jnd, jnd);
		if (i % stride == 0 || i + 1 == plan->readings)
			add_curve_point(survey, curve, after_s, jnd);
	}
	add_result(survey,
		   result_with(judge("sticking_jnd", worst_jnd,
				     limits_range(survey->unit->limits, "sticking_jnd"),
				     phrase_of("worst of %u readings", plan->readings).text),
			       "curve", curve));
	add_judged(survey, "sticking_end_jnd", jnd,
		   phrase_of("%.0f s after the stress", after_s).text);
}

static void measure_luminance_kept(struct survey *survey)
{
	double start = survey->meter.worker->start_luminance_cd_m2;
	double now = read_luminance_cd_m2(survey);

	add_result(survey, judge("luminance_cd_m2", now, no_limit, ""));
	if (isnan(start))
		add_result(survey, judge(CHECK_START_LUMINANCE, now, no_limit, ""));
	else
		add_judged(survey, "luminance_kept_percent", optics_kept_percent(now, start), "");
}

static void measure_contrast_kept(struct survey *survey)
{
	double start = survey->meter.worker->start_contrast;
	const char *detail;
	double now = read_contrast(survey, &detail);

	if (isnan(start))
		add_result(survey, judge(CHECK_START_CONTRAST, now, no_limit, detail));
	else
		add_judged(survey, "contrast_kept_percent", optics_kept_percent(now, start),
			   detail);
}

static const struct {
	void (*run)(struct survey *survey);
	bool needs_greys;
} procedures[] = {
	[MEASURE_LUMINANCE] = { measure_luminance, false },
	[MEASURE_UNIFORMITY] = { measure_uniformity, false },
	[MEASURE_CONTRAST] = { measure_contrast, false },
	[MEASURE_COLOUR] = { measure_colour, false },
	[MEASURE_GAMMA] = { measure_gamma, true },
	[MEASURE_CROSSTALK] = { measure_crosstalk, true },
	[MEASURE_STICKING] = { measure_sticking, true },
	[MEASURE_LUMINANCE_KEPT] = { measure_luminance_kept, false },
	[MEASURE_CONTRAST_KEPT] = { measure_contrast_kept, false },
};

static void keep_results(struct worker *worker, json_t *results)
{
	json_t *result;
	size_t i;

	json_array_foreach (results, i, result) {
		if (field_is(result, "check", CHECK_START_LUMINANCE))
			worker->start_luminance_cd_m2 = field_number(result, "value");
		if (field_is(result, "check", CHECK_START_CONTRAST))
			worker->start_contrast = field_number(result, "value");
		record_result(worker, result_with(json_incref(result), "optical", json_true()));
	}
}

static void record_no_reading(struct worker *worker, enum verdict verdict, const char *reason)
{
	const char *name = measurement_words[worker->position.step->measurement];

	record_result(worker, result_with(result_new(phrase_of("measurement of %s", name).text,
						     verdict, reason),
					  "optical", json_true()));
}

static int take_survey(struct worker *worker, struct error *error)
{
	struct survey survey = {
		{ .worker = worker }, &worker->unit, worker->position.step, json_array()
	};
	struct health_answer health;
	int ret;

	procedures[survey.step->measurement].run(&survey);
	*error = survey.meter.error;
	ret = survey.meter.is_meter_at_fault ? 0 : survey.meter.status;
	if (ret == 0)
		ret = stage_verify(&worker->stage, &health, error);
	if (ret == 0 && survey.meter.is_meter_at_fault)
		record_no_reading(worker, VERDICT_UNVERIFIED, survey.meter.error.message);
	else if (ret == 0)
		keep_results(worker, survey.results);
	json_decref(survey.results);
	return ret;
}

int measure_perform(struct worker *worker, struct error *error)
{
	struct run *run = worker->run;
	int ret = 0;

	if (procedures[worker->position.step->measurement].needs_greys && worker->unit.glass.mono) {
		record_no_reading(worker, VERDICT_NOTED, "a mono panel has no greys");
	} else if (!run->meter) {
		record_no_reading(worker, VERDICT_UNVERIFIED, "the run had no meter");
	} else if (run->recipe->has_meter_each) {
		ret = take_survey(worker, error);
	} else {
		pthread_mutex_lock(&run->meter_lock);
		ret = take_survey(worker, error);
		pthread_mutex_unlock(&run->meter_lock);
	}
	return ret;
}
