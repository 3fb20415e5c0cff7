#include "panel/sequencer.h"

#include "base/log.h"
#include "panel/perform.h"
#include "panel/pins.h"
#include "panel/recovery.h"
#include "trace/recorder.h"
#include "update/slices.h"
#include "update/update.h"

void job_start(struct panel *panel, enum job_kind kind, const struct sequence *sequence,
	       struct request *request)
{
	panel->job = (struct job){
		.kind = kind,
		.sequence = sequence,
		.steps = sequence ? sequence->steps : NULL,
		.step_count = sequence ? sequence->step_count : 0,
		.request = request,
		.started_ns = panel_now_ns(panel),
	};
}

void job_start_step(struct panel *panel, const struct step *step, struct request *request)
{
	struct job *job = &panel->job;

	job_start(panel, JOB_STEP, NULL, request);
	job->own_step = *step;
	job->steps = &job->own_step;
	job->step_count = 1;
}

static void name_step(const struct panel *panel, size_t index, struct error *error)
{
	const struct job *job = &panel->job;
	const struct step *step = &job->steps[index];
	char text[64];

	step_format(panel->config, step, text, sizeof(text));
	if (job->sequence)
		error_prefix(error, "\"%s\" failed at step %zu, \"%s\" (%s:%d)",
			     job->sequence->name, index + 1, text, step->place.file,
			     step->place.line);
	else
		error_prefix(error, "\"%s\"", text);
}

static bool is_skipped(const struct panel *panel, const struct step *step)
{
	if (panel->job.kind == JOB_HOLD)
		return perform_uses_bus(step);
	if (panel->job.kind != JOB_POWER_DOWN)
		return false;
	if (step->kind == STEP_WAIT)
		return !panel->job.acted_since_wait;
	if (step->kind != STEP_SET)
		return !perform_is_heard(panel, step);
	if (panel->config->signals[step->signal].pin != PIN_NONE &&
	    panel->guard.signal_on[step->signal] == step->on)
		return true;
	return !step->on && pins_must_hold(panel) && pins_hold_needs_signal(panel, step->signal);
}

/* A profile's steps take the standard register page for granted. */
static bool must_return_to_standard_page(const struct panel *panel)
{
	const struct job *job = &panel->job;

	return job->sequence && job->next_step == 0 && panel->config->page_command >= 0 &&
	       panel->is_listening && (panel->guard.page || panel->page_is_unsure);
}

/* When a group of joined steps may go. A power-down or a forced step cannot be refused. */
static int check_group(struct panel *panel, const struct step *steps, size_t count,
		       uint64_t *due_ns, struct error *error)
{
	const struct job *job = &panel->job;
	uint64_t now_ns = panel_now_ns(panel);
	struct guard trial = panel->guard;

	*due_ns = DUE_NOW;
	for (size_t i = 0; i < count; i++) {
		struct step scratch;
		const struct step *step = perform_resolve(panel, &steps[i], &scratch);
		const struct rule *rule;
		uint64_t earliest_ns;

		if (is_skipped(panel, step))
			continue;
		if (perform_uses_bus(step) && !pins_request_bus(panel))
			*due_ns = MAX(*due_ns, now_ns + BUS_RETRY_NS);
		if (job->kind == JOB_STEP && job->request && job->request->force)
			continue;
		if (guard_check(&trial, step, now_ns, &earliest_ns, &rule, error) < 0 &&
		    job->kind != JOB_POWER_DOWN)
			return error->code;
		if (earliest_ns > now_ns)
			*due_ns = MAX(*due_ns, earliest_ns);
		guard_note(&trial, step, now_ns, now_ns);
	}
	return 0;
}

static void note_group(struct panel *panel, const struct step *steps, size_t count,
		       uint64_t sent_ns, bool failed)
{
	uint64_t confirmed_ns = panel_now_ns(panel);

	for (size_t i = 0; i < count; i++) {
		struct step scratch;
		const struct step *step = perform_resolve(panel, &steps[i], &scratch);

		if (!failed && steps[i].kind == STEP_BRIGHTNESS && steps[i].level < 0)
			panel->brightness_is_stale = false;
		if (is_skipped(panel, step))
			continue;
		recorder_step(panel, step, sent_ns, failed);
		if (failed)
			continue;
		perform_note(panel, step, sent_ns, confirmed_ns);
		timing_note(&panel->timing, &panel->guard, step, sent_ns, confirmed_ns);
	}
}

static int send_group(struct panel *panel, const struct step *steps, size_t count,
		      struct error *error)
{
	struct bridge *bridge = panel->channel->bridge;
	uint64_t sent_ns = panel_now_ns(panel);
	struct step scratch;
	size_t sent = 0;
	int ret = 0;

	recorder_tap(panel);
	if (count > 1)
		bridge_keep_together(bridge);
	for (size_t i = 0; i < count && ret == 0; i++) {
		const struct step *step = perform_resolve(panel, &steps[i], &scratch);

		if (!is_skipped(panel, step)) {
			ret = perform_step(panel, step, error);
			sent++;
		}
	}
	if (ret == 0 && sent > 0)
		ret = bridge_sync(bridge, error);
	recorder_untap(panel, ret, panel->job.reply, panel->job.reply_bytes);
	if (sent == 0)
		return 0;
	if (ret == 0)
		panel->job.acted_since_wait = true;
	note_group(panel, steps, count, sent_ns, ret < 0);
	return ret;
}

static enum job_progress run_group(struct panel *panel, const struct step *steps, size_t count,
				   struct error *error)
{
	struct job *job = &panel->job;

	/* Only now does the time of the check say when the steps reach the wire. */
	slices_confirm_all(panel->channel);
	if (check_group(panel, steps, count, &job->resume_ns, error) < 0)
		return JOB_REFUSED;
	if (job->resume_ns != DUE_NOW)
		return JOB_WAITING;
	if (send_group(panel, steps, count, error) == 0)
		return JOB_FINISHED;
	if (recovery_bridge_failed(panel->channel) || job->kind != JOB_POWER_DOWN)
		return JOB_FAILED;

	/* The rails go off even if the panel does not answer, and after the same waits. */
	log_debug("panel \"%s\": while powering down: %s", panel->config->name, error->message);
	job->acted_since_wait = true;
	return JOB_FINISHED;
}

static enum job_progress return_to_standard_page(struct panel *panel, struct error *error)
{
	struct step select = { .kind = STEP_CMD,
			       .bytes = { (uint8_t)panel->config->page_command, 0x00 },
			       .byte_count = 2 };
	enum job_progress progress = run_group(panel, &select, 1, error);

	if (progress == JOB_FINISHED)
		panel->page_is_unsure = false;
	return progress;
}

static enum job_progress continue_clearing(struct panel *panel, struct error *error)
{
	if (!pins_request_bus(panel)) {
		panel->job.resume_ns = panel_now_ns(panel) + BUS_RETRY_NS;
		return JOB_WAITING;
	}
	panel->job.resume_ns = DUE_NOW;
	if (panel->update.active)
		update_send_slice(panel);
	if (!panel->update.active)
		slices_confirm_all(panel->channel);
	if (recovery_pending_fault(panel, error) < 0) {
		name_step(panel, panel->job.next_step - 1, error);
		return JOB_FAILED;
	}
	panel->job.is_clearing = panel->update.active;
	return panel->job.is_clearing ? JOB_WAITING : JOB_FINISHED;
}

static enum job_progress run_next(struct panel *panel, struct error *error)
{
	struct job *job = &panel->job;
	const struct step *step = &job->steps[job->next_step];
	enum job_progress progress;
	size_t count = 1;

	if (step->kind == STEP_WAIT) {
		/* The step before has been confirmed, so the wait counts from now. */
		if (!is_skipped(panel, step)) {
			recorder_step(panel, step, panel_now_ns(panel), false);
			job->resume_ns = panel_now_ns(panel) + step->wait_ns;
		}
		job->acted_since_wait = false;
		job->next_step++;
		return JOB_WAITING;
	}

	while (step[count - 1].joined_to_next && job->next_step + count < job->step_count)
		count++;
	progress = run_group(panel, step, count, error);
	if (progress == JOB_FINISHED)
		job->next_step += count;
	else if (progress != JOB_WAITING)
		name_step(panel, job->next_step, error);
	return progress;
}

enum job_progress job_advance(struct panel *panel, struct error *error)
{
	struct job *job = &panel->job;
	enum job_progress progress = JOB_FINISHED;

	if (panel_now_ns(panel) < job->resume_ns)
		return JOB_WAITING;
	if (must_return_to_standard_page(panel))
		progress = return_to_standard_page(panel, error);
	while (progress == JOB_FINISHED && (job->is_clearing || job->next_step < job->step_count))
		progress =
			job->is_clearing ? continue_clearing(panel, error) : run_next(panel, error);
	return progress;
}
