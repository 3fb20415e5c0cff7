#include "panel/jobs.h"

#include <stdlib.h>
#include <string.h>

#include "panel/health.h"
#include "panel/manual.h"
#include "panel/picture.h"
#include "panel/power.h"
#include "panel/power_down.h"
#include "panel/publish.h"
#include "panel/recovery.h"
#include "panel/restore.h"
#include "panel/sequencer.h"
#include "panel/settings.h"
#include "panel/shadow.h"
#include "panel/shared_bus.h"

/* A mode's wait may protect the panel from the next command; none that long is known to. */
#define MODE_KEPT_WAIT_NS (2 * NS_PER_S)

enum job_kind {
	JOB_NONE,
	JOB_CHANGE, /* a sequence to another state */
	JOB_BLANKING,
	JOB_STEPS, /* a step, or a sequence that keeps the state */
	JOB_HEALTH_CHECK,
	JOB_CHECK_AFTER_STEPS,
	JOB_SET_UP_READ,
	JOB_HOLD,
	JOB_POWER_DOWN,
	JOB_RESTART,
};

struct jobs {
	enum job_kind kind;
	const struct sequence *sequence; /* NULL for a step */
	enum step_kind step_kind;
	bool is_command;
	struct request *request;
	uint64_t started_ns;
	struct appearance before;
};

struct jobs *jobs_new(void)
{
	return calloc(1, sizeof(struct jobs));
}

bool jobs_is_running(const struct panel *panel)
{
	return panel->jobs->kind != JOB_NONE;
}

static void begin(struct panel *panel, enum job_kind kind, const struct run *run,
		  struct request *request)
{
	*panel->jobs = (struct jobs){ .kind = kind,
				      .sequence = run->sequence,
				      .step_kind = run->step.kind,
				      .is_command = perform_is_command(panel->config, &run->step),
				      .request = request,
				      .started_ns = panel_now_ns(panel),
				      .before = manual_appearance(panel) };
	sequencer_start(panel, run);
	publish_status(panel);
}

static void abandon_picture(struct panel *panel, const char *sequence)
{
	struct error error;

	error_format(&error, PNL_ERROR_CANCELLED, "the frame was overtaken by \"%s\"", sequence);
	picture_abandon(panel, &error);
	restore_abandon(panel, &error);
}

static void begin_power_down(struct panel *panel, enum job_kind kind,
			     const struct sequence *sequence, struct request *request)
{
	slices_confirm_all(channel_slices(panel->channel));
	recorder_power_up_ends(panel->recorder, false);
	*panel->jobs = (struct jobs){ .kind = kind, .sequence = sequence, .request = request };
	power_down_start(panel, sequence);
	publish_status(panel);
	abandon_picture(panel, sequence->name);
}

void jobs_start_power_down(struct panel *panel, struct request *request)
{
	begin_power_down(panel, JOB_POWER_DOWN, panel_config_sequence(panel->config, "off"),
			 request);
}

void jobs_start_restart(struct panel *panel, struct request *request)
{
	begin_power_down(panel, JOB_RESTART, panel_config_sequence(panel->config, "off"), request);
}

static void start_change(struct panel *panel, enum job_kind kind, const struct sequence *sequence,
			 struct request *request)
{
	enum power_state state = power_profile_state(panel);

	if (sequence->to_state != POWER_ON)
		abandon_picture(panel, sequence->name);
	if (state == POWER_OFF || state == POWER_STANDBY) {
		settings_note_chip_reset(panel);
		update_note_memory_lost(panel->update);
	}
	if (state == POWER_OFF) {
		recorder_power_up_begins(panel->recorder, shadow_guard(panel));
		power_handle(panel, POWER_EVENT_STARTED);
	}
	begin(panel, kind, &(struct run){ .sequence = sequence, .kept_wait_ns = CLOCK_NEVER },
	      request);
}

void jobs_start_sequence(struct panel *panel, const struct sequence *sequence,
			 struct request *request)
{
	enum power_state state = power_profile_state(panel);
	const struct run run = { .sequence = sequence,
				 .kept_wait_ns = MODE_KEPT_WAIT_NS,
				 .is_by_client = request && state == POWER_ON };

	if (sequence->to_state == POWER_OFF && state != POWER_OFF)
		begin_power_down(panel, JOB_POWER_DOWN, sequence, request);
	else if (sequence->to_state != state && state != POWER_MANUAL)
		start_change(panel, JOB_CHANGE, sequence, request);
	else
		begin(panel, JOB_STEPS, &run, request);
}

void jobs_start_blanking(struct panel *panel)
{
	start_change(panel, JOB_BLANKING, panel_config_sequence(panel->config, "sleep"), NULL);
}

void jobs_start_step(struct panel *panel, const struct step *step, struct request *request)
{
	enum power_state state = power_profile_state(panel);
	const struct run run = {
		.step = *step,
		.rules = !request         ? RULES_DELAY
			 : request->force ? RULES_IGNORE
					  : RULES_REFUSE,
		.is_by_client = request && (step->kind == STEP_CLEAR || state == POWER_ON ||
					    state == POWER_ASLEEP),
	};

	begin(panel, JOB_STEPS, &run, request);
}

void jobs_start_brightness(struct panel *panel, struct request *request)
{
	begin(panel, JOB_STEPS, &(struct run){ .step = { .kind = STEP_BRIGHTNESS, .level = -1 } },
	      request);
}

static void start_check(struct panel *panel, enum job_kind kind, struct request *request)
{
	const struct run run = { .sequence = panel_config_sequence(panel->config, "health"),
				 .is_routine = !request || request->kind != REQUEST_QUERY };

	begin(panel, kind, &run, request);
}

void jobs_start_health_check(struct panel *panel, struct request *request)
{
	start_check(panel, JOB_HEALTH_CHECK, request);
}

bool jobs_start_due_check(struct panel *panel)
{
	struct step read;
	bool reads_set_up;

	if (update_is_active(panel->update))
		return false;
	reads_set_up = health_set_up_read_is_due(panel, &read);
	if (!reads_set_up && health_due_ns(panel) > panel_now_ns(panel))
		return false;
	if (!picture_flush(panel))
		return true;
	if (reads_set_up && health_due_ns(panel) != DUE_NOW)
		begin(panel, JOB_SET_UP_READ, &(struct run){ .step = read, .is_routine = true },
		      NULL);
	else
		jobs_start_health_check(panel, NULL);
	return true;
}

static bool uses_bus(struct panel *panel, const struct step *step)
{
	return perform_uses_bus(panel->config, step);
}

void jobs_start_hold(struct panel *panel)
{
	const struct run run = { .sequence = panel_config_sequence(panel->config, "on"),
				 .step_count = shared_bus_hold_step_count(panel->config),
				 .hooks.skips = uses_bus,
				 .kept_wait_ns = CLOCK_NEVER };

	power_handle(panel, POWER_EVENT_BUS_NEEDED);
	begin(panel, JOB_HOLD, &run, NULL);
}

/* The client hears of the failure once the panel is safe. */
static void power_down_then_answer(struct panel *panel, struct request *request,
				   const struct error *error)
{
	publish_keep_error(panel, request, error);
	jobs_start_power_down(panel, request);
}

static void finish_change(struct panel *panel, const struct jobs *job)
{
	enum power_state to_state = job->sequence->to_state;
	bool was_wanted_on = settings_want_on(panel);

	if (power_state(panel) == POWER_STARTING) {
		if (job->request)
			recovery_cancel(panel);
		recovery_note_power_up(panel);
		recorder_power_up_ends(panel->recorder, true);
		publish_power_up_time(panel, panel_now_ns(panel) - job->started_ns);
	}
	if (job->request)
		settings_note_on(panel, to_state == POWER_ON ? NULL : job->sequence);
	if (to_state == POWER_ON) {
		power_handle(panel, POWER_EVENT_LIT);
		health_note_lit(panel);
		restore_begin(panel, job->request, was_wanted_on);
		return;
	}
	if (to_state == POWER_STANDBY) {
		shadow_note_standby(panel);
		settings_forget_modes(panel);
		health_forget(panel);
		power_handle(panel, POWER_EVENT_ENTERED_STANDBY);
	} else {
		power_handle(panel,
			     job->kind == JOB_BLANKING ? POWER_EVENT_BLANKED : POWER_EVENT_SLEPT);
	}
	publish_answer(panel, job->request, NULL);
}

static bool only_reads(enum step_kind kind)
{
	return kind == STEP_READ || kind == STEP_EXPECT || kind == STEP_WAIT;
}

static bool may_change_panel(const struct jobs *job)
{
	for (size_t i = 0; job->sequence && i < job->sequence->step_count; i++) {
		if (!only_reads(job->sequence->steps[i].kind))
			return true;
	}
	return !job->sequence && (!only_reads(job->step_kind) || job->is_command);
}

/* A sequence that has worked is a mode, which a recovery sets again. */
static void answer_steps(struct panel *panel, struct request *request, const struct error *error)
{
	if (request->kind == REQUEST_SEQUENCE && !error && power_state(panel) == POWER_ON)
		settings_note_mode(panel, panel_config_sequence(panel->config, request->text));
	publish_answer(panel, request, error);
}

static void end_steps(struct panel *panel, const struct jobs *job, const struct error *error)
{
	const struct step_reply *reply = sequencer_reply(panel);
	struct request *request = job->request;

	power_record_extras(panel);
	if (!request) {
		/* No client will hear of it, so it must not just be repeated. */
		if (error)
			recovery_note_fault(panel, error);
		return;
	}
	if (request->kind == REQUEST_STEP && !error) {
		memcpy(request->bytes, reply->bytes, reply->byte_count);
		request->byte_count = reply->byte_count;
	}
	if (request->kind == REQUEST_BRIGHTNESS || !may_change_panel(job)) {
		publish_answer(panel, request, error);
		return;
	}
	manual_after_steps(panel, &job->before, !job->sequence);
	if (!error && (job->sequence || job->step_kind != STEP_SET)) {
		health_note_client_steps(panel, !job->sequence);
		if (health_due_ns(panel) == DUE_NOW) {
			start_check(panel, JOB_CHECK_AFTER_STEPS, request);
			return;
		}
	}
	answer_steps(panel, request, error);
}

static void end_check(struct panel *panel, const struct jobs *job, const struct error *error)
{
	enum health_outcome outcome = health_note_check(panel, sequencer_reply(panel), error);
	struct request *request = job->request;

	if (outcome == HEALTH_CHANGED_BY_HAND)
		manual_enter(panel);
	else if (outcome == HEALTH_FAULT)
		recovery_note_fault(panel, error);
	if (!request)
		return;
	if (request->kind == REQUEST_QUERY)
		publish_health(panel, request, true);
	else if (job->kind == JOB_CHECK_AFTER_STEPS)
		answer_steps(panel, request, outcome == HEALTH_FAULT ? error : NULL);
	else if (outcome != HEALTH_NO_ACTION)
		jobs_start_restart(panel, request);
	else
		publish_answer(panel, request, NULL);
}

static void finish_power_down(struct panel *panel, const struct jobs *job)
{
	struct error error;
	int ret = power_down_finish(panel, &error);

	health_forget(panel);
	if (ret == 0 && job->kind == JOB_RESTART)
		jobs_start_sequence(panel, panel_config_sequence(panel->config, "on"),
				    job->request);
	else
		publish_answer(panel, job->request, ret < 0 ? &error : NULL);
}

static void end_job(struct panel *panel, const struct jobs *job, const struct error *error)
{
	struct error lost;

	switch (job->kind) {
	case JOB_CHANGE:
	case JOB_BLANKING:
	case JOB_HOLD:
		if (error) {
			recovery_note_fault(panel, error);
			power_down_then_answer(panel, job->request, error);
		} else if (job->kind != JOB_HOLD) {
			finish_change(panel, job);
		}
		break;
	case JOB_STEPS:
		end_steps(panel, job, error);
		break;
	case JOB_HEALTH_CHECK:
	case JOB_CHECK_AFTER_STEPS:
		end_check(panel, job, error);
		break;
	case JOB_SET_UP_READ:
		if (health_note_set_up(panel, sequencer_reply(panel), &lost) < 0)
			recovery_note_fault(panel, &lost);
		break;
	case JOB_POWER_DOWN:
	case JOB_RESTART:
		finish_power_down(panel, job);
		break;
	case JOB_NONE:
		break;
	}
}

uint64_t jobs_advance(struct panel *panel)
{
	struct error error;
	enum run_progress progress = sequencer_advance(panel, &error);
	struct jobs job = *panel->jobs;

	if (progress == RUN_WAITING)
		return sequencer_due_ns(panel);
	/* The job stays, so that its request is answered once the bridge has been closed. */
	if (progress == RUN_FAILED && channel_failure(panel->channel)->code) {
		publish_keep_error(panel, job.request, &error);
		return DUE_NOW;
	}
	panel->jobs->kind = JOB_NONE;
	end_job(panel, &job, progress == RUN_FAILED ? &error : NULL);
	return DUE_NOW;
}

struct request *jobs_stop(struct panel *panel)
{
	struct request *request = jobs_is_running(panel) ? panel->jobs->request : NULL;

	sequencer_stop(panel);
	recorder_power_up_ends(panel->recorder, false);
	panel->jobs->kind = JOB_NONE;
	return request;
}

bool jobs_overtake(struct panel *panel)
{
	const struct jobs job = *panel->jobs;
	struct error error;

	if (job.kind == JOB_NONE || job.kind == JOB_POWER_DOWN || job.kind == JOB_HOLD ||
	    (!job.request && power_profile_state(panel) == POWER_OFF))
		return false;
	error_format(&error, PNL_ERROR_CANCELLED, "\"%s\" was overtaken by a power-down",
		     job.kind == JOB_RESTART ? "on"
		     : job.sequence          ? job.sequence->name
					     : "the step");
	if (job.kind == JOB_RESTART) {
		publish_keep_error(panel, job.request, &error);
		panel->jobs->kind = JOB_POWER_DOWN;
		return false;
	}
	slices_confirm_all(channel_slices(panel->channel));
	jobs_stop(panel);
	if (job.kind == JOB_CHECK_AFTER_STEPS)
		publish_answer(panel, job.request, NULL);
	else if (power_profile_state(panel) == POWER_OFF)
		publish_answer(panel, job.request, &error);
	else
		power_down_then_answer(panel, job.request, &error);
	return true;
}

bool jobs_cancel_wait(struct panel *panel)
{
	const struct jobs *job = panel->jobs;
	struct error error;

	if (job->kind != JOB_STEPS || job->sequence || !job->request || job->step_kind != STEP_WAIT)
		return false;
	error_format(&error, PNL_ERROR_CANCELLED, "its client has gone");
	publish_answer(panel, jobs_stop(panel), &error);
	return true;
}
