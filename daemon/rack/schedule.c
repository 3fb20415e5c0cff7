#include "rack/schedule.h"

#include "panel/health.h"
#include "panel/pins.h"
#include "panel/power.h"
#include "panel/publish.h"
#include "panel/recovery.h"
#include "rack/inbox.h"
#include "rack/requests.h"
#include "update/slices.h"
#include "update/update.h"

static uint64_t run_job(struct panel *panel)
{
	struct job *job = &panel->job;
	struct error error;

	power_advance_job(panel);
	if (job->kind == JOB_NONE)
		return DUE_NOW;
	if (job->kind != JOB_POWER_DOWN && job->kind != JOB_HOLD &&
	    (panel->is_leaving || inbox_has_sequence(panel, "off"))) {
		error_format(&error, PNL_ERROR_CANCELLED, "\"%s\" was overtaken by a power-down",
			     job->sequence ? job->sequence->name : "the step");
		power_interrupt_job(panel, &error);
	}
	return job->resume_ns;
}

static void refuse_frames(struct panel *panel, const struct error *error)
{
	struct request *request;

	while ((request = inbox_take_frame(panel)))
		inbox_refuse_frame(panel, request, error);
}

static uint64_t wind_down(struct panel *panel)
{
	struct request *request;
	struct error error;

	error_format(&error, PNL_ERROR_CANCELLED,
		     "it is being powered down for a reload or shutdown");
	refuse_frames(panel, &error);
	while ((request = inbox_take_control(panel)))
		publish_answer(panel, request, &error);
	if (!panel->link)
		return CLOCK_NEVER;
	if (!power_is_applied(panel))
		return power_follow_shared_bus(panel) ? DUE_NOW : CLOCK_NEVER;
	power_start_down(panel, NULL);
	return DUE_NOW;
}

static uint64_t serve_without_bridge(struct panel *panel)
{
	struct request *request = inbox_take_control(panel);

	refuse_frames(panel, &panel->channel->failure);
	if (!request)
		return CLOCK_NEVER;
	control_handle(panel, request);
	return DUE_NOW;
}

/* Brings the panel to where clients last left it. Returns false if it is there, or must wait. */
static bool restore(struct panel *panel)
{
	const struct sequence *resting = panel->resting_sequence;

	if (panel->power == POWER_OFF) {
		if (!panel->wants_on || panel_now_ns(panel) < panel->retry_ns ||
		    inbox_has_sequence(panel, "off"))
			return false;
		power_start_sequence(panel, panel_config_sequence(panel->config, "on"), NULL);
		return true;
	}
	if (panel->power != POWER_ON)
		return false;
	if (resting && !panel->update.active) {
		if (!(resting->from_states & 1U << POWER_ON))
			resting = panel_config_sequence(panel->config, "sleep");
		panel->resting_sequence = resting;
		if (resting)
			power_start_sequence(panel, resting, NULL);
		return true;
	}
	if (!panel->brightness_is_stale || panel->guard.page)
		return false;
	power_start_brightness(panel, NULL);
	return true;
}

static bool serve_control(struct panel *panel)
{
	struct request *request;

	/* `on` starts from off, not from wherever typed steps have led. */
	if (panel->power == POWER_OFF && power_is_applied(panel) &&
	    inbox_has_sequence(panel, "on")) {
		power_start_down(panel, NULL);
		return true;
	}
	request = inbox_take_control(panel);
	if (request)
		control_handle(panel, request);
	return request != NULL;
}

static int check_can_draw(const struct panel *panel, struct error *error)
{
	if (panel->power != POWER_ON && !panel->is_blanked)
		return control_wrong_state(panel, error);
	return control_check_page(panel, error);
}

static uint64_t continue_update(struct panel *panel)
{
	struct error error;

	if (check_can_draw(panel, &error) < 0)
		update_abandon(panel, &error);
	else if (panel->is_blanked)
		power_start_sequence(panel, panel_config_sequence(panel->config, "wake"), NULL);
	else if (pins_request_bus(panel))
		update_send_slice(panel);
	else
		return panel_now_ns(panel) + BUS_RETRY_NS;
	return DUE_NOW;
}

static bool serve_frame(struct panel *panel)
{
	struct request *request = inbox_take_frame(panel);
	struct error error;

	if (!request)
		return false;
	if (check_can_draw(panel, &error) < 0) {
		inbox_refuse_frame(panel, request, &error);
	} else if (!update_start_frame(panel, request)) {
		/* It is on the glass once the frame before it is. */
		slices_confirm_all(panel->channel);
		publish_answer(panel, request,
			       recovery_pending_fault(panel, &error) < 0 ? &error : NULL);
	}
	return true;
}

static uint64_t blank_due_ns(const struct panel *panel)
{
	const struct panel_config *config = panel->config;
	bool is_claimed;

	if (!config->blank_after_ns || panel->power != POWER_ON ||
	    !panel_config_sequence(config, "sleep") || !panel_config_sequence(config, "wake"))
		return CLOCK_NEVER;
	channel_lock(panel->channel);
	is_claimed = panel->is_claimed;
	channel_unlock(panel->channel);
	return is_claimed ? CLOCK_NEVER : panel->picture_changed_ns + config->blank_after_ns;
}

static uint64_t serve(struct panel *panel)
{
	uint64_t now_ns = panel_now_ns(panel);
	uint64_t health_ns, blank_ns;

	if (restore(panel) || power_follow_shared_bus(panel))
		return DUE_NOW;
	health_ns = health_due_ns(panel);
	/* Ahead of requests, which could otherwise put it off for ever; never inside an update. */
	if (health_ns <= now_ns && !panel->update.active) {
		health_start(panel, NULL);
		return DUE_NOW;
	}
	if (serve_control(panel))
		return DUE_NOW;
	if (panel->update.active)
		return continue_update(panel);

	blank_ns = blank_due_ns(panel);
	if (blank_ns <= now_ns) {
		panel->is_blanked = true;
		power_start_sequence(panel, panel_config_sequence(panel->config, "sleep"), NULL);
		return DUE_NOW;
	}
	if (serve_frame(panel))
		return DUE_NOW;
	if (panel->wants_on && panel->power == POWER_OFF)
		return panel->retry_ns;
	return MIN(health_ns, blank_ns);
}

uint64_t schedule_next(struct panel *panel)
{
	panel->is_leaving = inbox_is_retiring(panel);
	if (panel->job.kind != JOB_NONE)
		return run_job(panel);
	if (panel->needs_power_down) {
		power_start_down(panel, NULL);
		return DUE_NOW;
	}
	if (panel->is_leaving)
		return wind_down(panel);
	return panel->link ? serve(panel) : serve_without_bridge(panel);
}

bool schedule_is_retired(struct panel *panel)
{
	bool is_idle;

	if (panel->job.kind != JOB_NONE || panel->needs_power_down ||
	    (panel->link && power_is_applied(panel)))
		return false;
	channel_lock(panel->channel);
	is_idle = panel->retiring && !panel->controls.first && !panel->frames.first;
	channel_unlock(panel->channel);
	return is_idle;
}
