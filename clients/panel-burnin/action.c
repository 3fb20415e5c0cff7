#include "clients/panel-burnin/action.h"

#include "clients/common/report.h"
#include "clients/panel-burnin/environment.h"
#include "clients/panel-burnin/inspection.h"
#include "clients/panel-burnin/measure.h"
#include "clients/panel-burnin/record.h"
#include "clients/panel-burnin/wording.h"

static json_t *command_result(const struct recipe_step *step, int ret,
			      const struct outside_output *output, const struct error *error)
{
	struct phrase check = phrase_of("command");

	for (const char *const *word = step->command; *word; word++)
		phrase_add(&check, " %.100s", *word);
	if (ret == 0)
		return result_new(check.text, VERDICT_PASS, output->out);
	return result_new(check.text, step->is_optional ? VERDICT_UNVERIFIED : VERDICT_FAIL,
			  error->message);
}

static int run_for_panel(struct worker *worker, struct error *error)
{
	const struct recipe_step *step = worker->position.step;
	struct outside_output output;
	struct health_answer health;
	struct error cause;
	int outcome = environment_run(worker->run, environment_of_panel(worker), step->command,
				      step->timeout_ns, &output, &cause);

	if (outcome == PNL_ERROR_CANCELLED)
		return run_check_stop(worker->run, error);
	/* A camera that saw a dark panel, because a cable was out, has judged nothing. */
	if (stage_verify(&worker->stage, &health, error) < 0)
		return error->code;
	record_result(worker, command_result(step, outcome, &output, &cause));
	return 0;
}

/* Hours in a chamber that never warmed up prove nothing, so a failure stops the run. */
static int run_for_rack(struct worker *worker, struct error *error)
{
	const struct recipe_step *step = worker->position.step;
	struct run *run = worker->run;
	struct outside_output output;
	int outcome;

	if (!run_meet(run, worker->step))
		return run_check_stop(run, error);
	outcome = environment_run(run, environment_of_rack(worker), step->command, step->timeout_ns,
				  &output, error);
	if (outcome == PNL_ERROR_CANCELLED)
		return outcome;
	if (outcome < 0)
		record_announce("rack command %s failed: %s", step->command[0], error->message);
	if (outcome < 0 && !step->is_optional) {
		error_prefix(error, "rack command %s", step->command[0]);
		journal_append(run->journal,
			       json_pack("{s:s, s:o, s:o}", "type", "halt", "reason",
					 report_string(error->message), "time", record_time()));
		run_stop(run);
		return outcome;
	}
	journal_append(run->journal, json_pack("{s:s, s:I, s:o, s:o}", "type", "rack", "step",
					       (json_int_t)worker->step, "result",
					       command_result(step, outcome, &output, error),
					       "time", record_time()));
	run_part(run, worker->step);
	return 0;
}

int action_perform(struct worker *worker, struct error *error)
{
	const struct recipe_step *step = worker->position.step;

	switch (step->action) {
	case ACTION_COMMAND:
		return step->is_for_rack ? run_for_rack(worker, error)
					 : run_for_panel(worker, error);
	case ACTION_MEASURE:
		return measure_perform(worker, error);
	case ACTION_INSPECT:
		return inspection_perform(worker, error);
	case ACTION_HEALTH: /* every dwell ends with one, even an empty dwell */
	case ACTION_NONE:
		break;
	}
	return 0;
}
