#include "clients/panel-burnin/meter.h"

#include <math.h>
#include <string.h>

#include "clients/panel-burnin/environment.h"
#include "clients/panel-burnin/record.h"

/* One hiccup of an instrument should not cost a run of weeks its verdict. */
#define ATTEMPTS 2

void meter_wait(struct metering *metering, uint64_t stood_ns)
{
	struct worker *worker = metering->worker;
	uint64_t deadline_ns = worker->stage.settled_ns + run_real_ns(worker->run, stood_ns);

	if (!metering->status)
		metering->status = stage_wait(&worker->stage, deadline_ns, &metering->error);
	if (!metering->status)
		metering->status = run_check_stop(worker->run, &metering->error);
}

void meter_show(struct metering *metering, const char *pattern)
{
	struct worker *worker = metering->worker;
	struct slide slide;

	if (!metering->status)
		metering->status = slide_from_pattern(&slide, pattern, &metering->error);
	if (!metering->status)
		metering->status = stage_show(&worker->stage, &slide, &metering->error);
	meter_wait(metering, worker->run->recipe->settle_ns);
}

static json_t *point_environment(const struct metering *metering, const struct pattern_point *point)
{
	json_t *environment = environment_of_panel(metering->worker);
	double speed = metering->worker->run->speed;

	environment = result_with(environment, "PANEL_POINT", json_string(point->name));
	environment = environment_with(environment, "PANEL_X", point->x);
	environment = environment_with(environment, "PANEL_Y", point->y);
	if (!metering->stress_end_ns)
		return environment;
	return environment_with(
		environment, "PANEL_AFTER_STRESS_MS",
		(uint64_t)((double)(now_ns() - metering->stress_end_ns) * speed / NS_PER_MS));
}

static void record_reading(struct worker *worker, const char *point, const struct reading *reading)
{
	record_event(worker, "reading",
		     json_pack("{s:s, s:s, s:f, s:o*, s:o*}", "picture", worker->stage.shown.name,
			       "point", point, "luminance_cd_m2", reading->luminance_cd_m2, "x",
			       json_real(reading->x), "y", json_real(reading->y)));
}

static void read_point(struct metering *metering, const struct pattern_point *point,
		       struct reading *reading)
{
	const struct run *run = metering->worker->run;
	struct outside_output output;
	int ret = PNL_ERROR_FAILED;

	for (int attempt = 0; attempt < ATTEMPTS && ret < 0; attempt++) {
		ret = environment_run(run, point_environment(metering, point), run->meter,
				      run->recipe->meter_timeout_ns, &output, &metering->error);
		if (ret == 0)
			ret = reading_parse(output.out, reading, &metering->error);
		else
			error_prefix(&metering->error, "the meter");
	}
	if (ret == 0)
		record_reading(metering->worker, point->name, reading);
	metering->status = ret;
	metering->is_meter_at_fault = ret < 0 && ret != PNL_ERROR_CANCELLED;
}

size_t meter_read(struct metering *metering, const char *marks,
		  struct reading readings[PATTERN_MAX_POINTS])
{
	struct pattern_point points[PATTERN_MAX_POINTS];
	struct pattern pattern;
	size_t count = 1;

	memset(readings, 0, PATTERN_MAX_POINTS * sizeof(*readings));
	if (!metering->status)
		metering->status = pattern_parse(marks, &pattern, &metering->error);
	if (!metering->status)
		count = pattern_points(&pattern, &metering->worker->unit.glass, points);
	for (size_t i = 0; i < count && !metering->status; i++)
		read_point(metering, &points[i], &readings[i]);
	return count;
}

struct reading meter_read_centre(struct metering *metering, const char *pattern)
{
	struct reading readings[PATTERN_MAX_POINTS];

	meter_show(metering, pattern);
	meter_read(metering, "white", readings);
	return readings[0];
}
