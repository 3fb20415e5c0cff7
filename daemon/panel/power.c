#include "panel/power.h"

#include <stdio.h>

#include "panel/health.h"
#include "panel/pins.h"
#include "panel/publish.h"
#include "panel/recovery.h"
#include "panel/sequencer.h"
#include "panel/state_file.h"
#include "trace/recorder.h"
#include "update/slices.h"
#include "update/update.h"

/* A broken-off wait may protect the panel from the next command; none that long is known to. */
#define LONGEST_KEPT_WAIT_NS (2 * NS_PER_S)

bool power_is_applied(const struct panel *panel)
{
	return panel->power != POWER_OFF || panel->is_listening || panel->is_hand_driven ||
	       (pins_any_rail_switched_on(panel) && !panel->is_held);
}

static void remember_powered(struct panel *panel, bool powered)
{
	if (panel->left_powered != powered && panel->state_path)
		state_file_write(panel->state_path, powered);
	panel->left_powered = powered;
}

static void abandon_update(struct panel *panel, const char *sequence)
{
	struct error error;

	error_format(&error, PNL_ERROR_CANCELLED, "the frame was overtaken by \"%s\"", sequence);
	slices_confirm_all(panel->channel);
	recovery_pending_fault(panel, &error);
	update_abandon(panel, &error);
}

void power_start_sequence(struct panel *panel, const struct sequence *sequence,
			  struct request *request)
{
	if (sequence->to_state != POWER_ON)
		abandon_update(panel, sequence->name);
	if (panel->power == POWER_OFF) {
		recorder_power_up_begins(panel);
		remember_powered(panel, true);
		panel->is_held = false;
		panel->memory_matches_canvas = false;
		panel->brightness_is_stale = panel->config->brightness.max > 0;
	}
	job_start(panel, JOB_SEQUENCE, sequence, request);
	publish_status(panel);
}

void power_start_down(struct panel *panel, struct request *request)
{
	timing_end(&panel->timing, false, panel_now_ns(panel));
	abandon_update(panel, "off");
	job_start(panel, JOB_POWER_DOWN, panel_config_sequence(panel->config, "off"), request);
	panel->needs_power_down = false;
	publish_status(panel);
}

void power_start_step(struct panel *panel, const struct step *step, struct request *request)
{
	if (panel->is_hand_driven) {
		remember_powered(panel, true);
		panel->is_held = false;
	}
	job_start_step(panel, step, request);
}

void power_start_brightness(struct panel *panel, struct request *request)
{
	static const struct step apply = { .kind = STEP_BRIGHTNESS, .level = -1 };

	power_start_step(panel, &apply, request);
}

void power_note_hand_driven(struct panel *panel)
{
	panel->is_hand_driven = true;
	panel->memory_matches_canvas = false;
	panel->health = HEALTH_UNVERIFIED;
}

bool power_follow_shared_bus(struct panel *panel)
{
	bool must_hold = pins_must_hold(panel);

	if (pins_must_deselect(panel)) {
		pins_raise_link(panel);
		return true;
	}
	if (must_hold && !panel->link_is_raised && pins_hold_step_count(panel)) {
		panel->is_held = true;
		job_start(panel, JOB_HOLD, panel_config_sequence(panel->config, "on"), NULL);
		panel->job.step_count = pins_hold_step_count(panel);
		return true;
	}
	if (!must_hold && panel->is_held) {
		power_start_down(panel, NULL);
		return true;
	}
	return false;
}

static void finish_power_down(struct panel *panel, struct request *request)
{
	panel->power = POWER_OFF;
	panel->is_listening = false;
	panel->is_hand_driven = false;
	panel->is_blanked = false;
	panel->is_held = pins_must_hold(panel);
	panel->health = HEALTH_UNVERIFIED;
	remember_powered(panel, false);
	/* A request whose job failed has waited for this, with its error in place. */
	publish_answer(panel, request, NULL);
}

static void note_power_up(struct panel *panel, bool was_asked_for)
{
	panel->powered_up_ns = panel_now_ns(panel);
	timing_end(&panel->timing, true, panel->powered_up_ns);
	panel->reason[0] = '\0';
	if (was_asked_for)
		recovery_reset(panel, true);
	channel_lock(panel->channel);
	panel->status.power_up_ns = panel->powered_up_ns - panel->job.started_ns;
	channel_unlock(panel->channel);
}

static void finish_sequence(struct panel *panel, struct request *request)
{
	const struct sequence *sequence = panel->job.sequence;
	enum power_state before = panel->power;

	panel->power = sequence->to_state;
	if (panel->power == POWER_STANDBY)
		panel->is_listening = false;
	/* A picture wakes only what the daemon itself has put to sleep. */
	if (request || panel->power != POWER_ASLEEP)
		panel->is_blanked = false;
	if (before == POWER_OFF)
		note_power_up(panel, request != NULL);
	else if (request)
		panel->resting_sequence = panel->power == POWER_ON ? NULL : sequence;

	if (panel->power == POWER_OFF) {
		recovery_reset(panel, false);
		finish_power_down(panel, request);
		return;
	}
	if (panel->power == POWER_ON && before != POWER_ON) {
		panel->picture_changed_ns = panel_now_ns(panel);
		/* A first good answer is what later shows a bad one to be the panel's fault. */
		panel->next_health_ns = DUE_NOW;
	}
	if (panel->power == POWER_ON && panel->has_picture && !panel->memory_matches_canvas &&
	    !panel->update.active) {
		update_start_whole(panel, request);
		return;
	}
	recovery_complete(panel);
	publish_answer(panel, request, NULL);
}

static void finish_step(struct panel *panel, struct request *request)
{
	bool was_switched_off = !pins_logic_is_powered(panel) || pins_in_reset(panel);

	if (panel->is_hand_driven && panel->power != POWER_OFF && was_switched_off) {
		abandon_update(panel, "set");
		recovery_reset(panel, false);
		panel->power = POWER_OFF;
		panel->is_blanked = false;
		snprintf(panel->reason, sizeof(panel->reason), "switched off or reset by hand");
	}
	if (request) {
		request->byte_count = panel->job.reply_bytes;
		for (size_t i = 0; i < request->byte_count; i++)
			request->bytes[i] = panel->job.reply[i];
	}
	publish_answer(panel, request, NULL);
}

static void finish_job(struct panel *panel, enum job_kind kind, struct request *request)
{
	switch (kind) {
	case JOB_SEQUENCE:
		finish_sequence(panel, request);
		break;
	case JOB_POWER_DOWN:
		finish_power_down(panel, request);
		break;
	case JOB_STEP:
		finish_step(panel, request);
		break;
	case JOB_HEALTH:
		health_finish(panel, request, NULL);
		break;
	case JOB_HOLD:
	case JOB_NONE:
		break;
	}
}

/* The client hears of the failure once the panel is safe. */
static void power_down_then_answer(struct panel *panel, struct request *request,
				   const struct error *error)
{
	if (request)
		error_format(&request->error, error->code, "panel \"%s\": %s", panel->config->name,
			     error->message);
	power_start_down(panel, request);
}

static void fail_job(struct panel *panel, enum job_kind kind, enum job_progress progress,
		     const struct error *error)
{
	struct request *request = panel->job.request;
	bool changes_state = kind == JOB_HOLD || (kind == JOB_SEQUENCE &&
						  panel->job.sequence->to_state != panel->power);
	bool is_untouched = progress == JOB_REFUSED && panel->job.next_step == 0 && request;

	if (kind == JOB_HEALTH) {
		health_finish(panel, request, error);
	} else if (changes_state && !is_untouched && !panel->channel->failure.code) {
		recovery_note_error(panel, error);
		power_down_then_answer(panel, request, error);
	} else {
		/* No client will hear of a job of the daemon's own, so it must not just repeat. */
		if (!request)
			recovery_note_error(panel, error);
		publish_answer(panel, request, error);
	}
}

void power_advance_job(struct panel *panel)
{
	enum job_kind kind = panel->job.kind;
	struct error error;
	enum job_progress progress = job_advance(panel, &error);

	if (progress == JOB_WAITING)
		return;
	panel->job.kind = JOB_NONE;
	panel->job.is_clearing = false;
	if (progress == JOB_FINISHED)
		finish_job(panel, kind, panel->job.request);
	else
		fail_job(panel, kind, progress, &error);
	publish_status(panel);
}

void power_interrupt_job(struct panel *panel, const struct error *error)
{
	uint64_t resume_ns = MIN(panel->job.resume_ns, panel_now_ns(panel) + LONGEST_KEPT_WAIT_NS);

	power_down_then_answer(panel, panel->job.request, error);
	panel->job.resume_ns = resume_ns;
}
