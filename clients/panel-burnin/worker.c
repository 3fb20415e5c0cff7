#include "clients/panel-burnin/worker.h"

#include "clients/panel-burnin/action.h"
#include "clients/panel-burnin/record.h"

#define FIRST_RETRY_NS (20 * NS_PER_MS)
#define LONGEST_RETRY_NS (500 * NS_PER_MS)
/* A dead panel is not to be power-cycled for weeks. */
#define MOST_FAULTS_IN_A_ROW 3

static void note_fault(struct stage *stage, const char *reason)
{
	struct worker *worker = CONTAINER_OF(stage, struct worker, stage);

	worker->faults_in_a_row++;
	record_result(worker, result_new("panel faults", VERDICT_FAIL, reason));
}

static void set_troubled(struct worker *worker, bool is_troubled)
{
	if (is_troubled == (worker->troubled_ns != 0))
		return;
	worker->troubled_ns = is_troubled ? now_ns() : 0;
	if (!is_troubled)
		worker->faults_in_a_row = 0;
	run_set_troubled(worker->run, is_troubled);
}

static void note_health(struct worker *worker, const struct health_answer *answer)
{
	if (answer->health == HEALTH_NOT_ASKED || answer->health == worker->health.health)
		return;
	worker->health = *answer;
	if (answer->health == HEALTH_FAILED)
		worker->has_failed = true;
	if (answer->health != HEALTH_OK)
		record_announce("%s: %s: health: %s", worker->unit.name,
				answer->health == HEALTH_FAILED ? "fail" : "unverified",
				answer->reason);
	record_progress(worker);
}

static void record_progress_if_due(struct worker *worker)
{
	/* A little early, or every other check would just miss it. */
	if (now_ns() - worker->recorded_ns >= worker->run->check_every_ns / 8 * 7)
		record_progress(worker);
}

/* Time counts only once the daemon has vouched for it, so none that was dark ever does. */
static int count_time(struct worker *worker, uint64_t step_ns, struct error *error)
{
	struct health_answer answer;
	int ret = stage_verify(&worker->stage, &answer, error);

	if (ret < 0)
		return ret;
	if (stage_is_lit(&worker->stage) && answer.health != HEALTH_FAILED)
		worker->lit_ns += step_ns - worker->step_ns;
	if (step_ns > worker->step_ns)
		set_troubled(worker, false);
	worker->step_ns = step_ns;
	worker->done_ns = worker->position.start_ns + step_ns;
	worker->verified_ns = now_ns();
	note_health(worker, &answer);
	record_progress_if_due(worker);
	return run_check_stop(worker->run, error);
}

static void prepare_next(struct worker *worker)
{
	struct position next;

	schedule_find(worker->run->recipe, worker->step + 1, &next);
	if (next.step)
		stage_prepare(&worker->stage, &next.look.slide);
}

static int dwell(struct worker *worker, struct error *error)
{
	const struct run *run = worker->run;
	uint64_t dwell_ns = worker->position.step->dwell_ns;
	uint64_t before_ns = MIN(worker->step_ns, dwell_ns), start_ns = worker->stage.settled_ns;
	uint64_t end_ns = start_ns + run_real_ns(run, dwell_ns - before_ns);
	int ret;

	worker->step_ns = before_ns;
	if (before_ns < dwell_ns)
		prepare_next(worker);
	do {
		uint64_t at_ns, stood_ns;

		ret = stage_wait(&worker->stage, MIN(end_ns, now_ns() + run->check_every_ns),
				 error);
		if (ret < 0)
			return ret;
		at_ns = MIN(now_ns(), end_ns);
		stood_ns = before_ns + (uint64_t)((double)(at_ns - start_ns) * run->speed);
		ret = count_time(worker, at_ns < end_ns ? MIN(stood_ns, dwell_ns) : dwell_ns,
				 error);
	} while (ret == 0 && worker->step_ns < dwell_ns);
	if (ret == 0 && before_ns < dwell_ns && now_ns() > end_ns)
		worker->late_ns = MAX(worker->late_ns, now_ns() - end_ns);
	return ret;
}

static void end_gap(struct worker *worker)
{
	record_event(worker, "back",
		     json_pack("{s:I}", "lost_ms",
			       (json_int_t)((now_ns() - worker->verified_ns) / NS_PER_MS)));
	record_announce("%s: going on", worker->unit.name);
	worker->is_in_gap = false;
	worker->is_waiting = false;
}

static void go_to(struct worker *worker, uint64_t step, uint64_t step_ns)
{
	worker->step = step;
	worker->steps_done = step;
	worker->step_ns = step_ns;
	schedule_find(worker->run->recipe, step, &worker->position);
	worker->done_ns = worker->position.start_ns + step_ns;
}

static int take_step(struct worker *worker, struct error *error)
{
	const struct recipe_step *step = worker->position.step;
	int ret = stage_apply(&worker->stage, &worker->position.look, error);

	if (ret < 0)
		return ret;
	if (worker->is_in_gap)
		end_gap(worker);
	worker->verified_ns = now_ns();
	if (!worker->recorded_ns)
		record_progress(worker);
	ret = dwell(worker, error);
	if (ret == 0 && step->action != ACTION_NONE) {
		record_progress(worker);
		/* A panel that waits for the rack must not also count as holding it up. */
		if (step->is_for_rack)
			set_troubled(worker, false);
		ret = action_perform(worker, error);
	}
	if (ret < 0)
		return ret;
	set_troubled(worker, false);
	go_to(worker, worker->step + 1, 0);
	if (step->action == ACTION_NONE)
		return 0;
	/* What an action did must be on the disk before the next can begin. */
	record_progress(worker);
	if (journal_sync(worker->run->journal, error) < 0)
		run_stop(worker->run);
	return 0;
}

static bool has_waited_enough(struct worker *worker)
{
	uint64_t patience_ns = worker->run->recipe->give_up_ns;

	return patience_ns && now_ns() - worker->troubled_ns >= patience_ns &&
	       run_is_held_up(worker->run);
}

/* True if the step is to be tried again. */
static bool sit_out(struct worker *worker, const struct error *error)
{
	if (worker->must_leave || worker->run->is_stopping)
		return false;
	set_troubled(worker, true);
	if (!worker->is_in_gap) {
		if (worker->recorded_ns)
			record_progress(worker);
		record_reason(worker, "lost", "not counting time", error->message);
		worker->is_in_gap = true;
		worker->is_waiting = true;
	}
	if (worker->stage.is_given_up || worker->faults_in_a_row >= MOST_FAULTS_IN_A_ROW ||
	    has_waited_enough(worker))
		return false;
	run_wait(worker->run, -1,
		 now_ns() + MIN(FIRST_RETRY_NS + (now_ns() - worker->troubled_ns) / 8,
				LONGEST_RETRY_NS));
	return true;
}

static void take_leave(struct worker *worker, const char *reason)
{
	struct error error;

	if (worker->recorded_ns && !worker->is_in_gap)
		record_progress(worker);
	if (stage_close(&worker->stage, &error) < 0)
		record_reason(worker, "note", "not switched off", error.message);
	if (!worker->position.step)
		record_event(worker, "finish", json_object());
	else if (worker->run->is_stopping)
		return;
	else if (!worker->must_leave && (worker->stage.is_given_up || worker->faults_in_a_row))
		record_reason(worker, "finish", "fail: taken out of the run", reason);
	else
		record_reason(worker, "left", "left unfinished", reason);
}

void *worker_run(void *argument)
{
	struct worker *worker = argument;
	struct error error = { 0 };

	worker->stage =
		(struct stage){ .run = worker->run, .unit = &worker->unit, .on_fault = note_fault };
	worker->verified_ns = now_ns();
	go_to(worker, worker->step, worker->step_ns);
	while (worker->position.step && !worker->run->is_stopping) {
		if (take_step(worker, &error) < 0 && !sit_out(worker, &error))
			break;
	}
	take_leave(worker, error.message);
	set_troubled(worker, false);
	worker->is_waiting = false;
	worker->has_ended = true;
	run_leave(worker->run);
	return NULL;
}
