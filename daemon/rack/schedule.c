#include "rack/schedule.h"

#include "panel/health.h"
#include "panel/jobs.h"
#include "panel/picture.h"
#include "panel/power.h"
#include "panel/power_down.h"
#include "panel/publish.h"
#include "panel/restore.h"
#include "panel/shadow.h"
#include "panel/shared_bus.h"
#include "panel/touch.h"
#include "rack/inbox.h"
#include "rack/requests.h"

static bool is_in_service(const struct panel *panel)
{
	return settings_service(panel) == SERVICE_ACTIVE;
}

static uint64_t run_job(struct panel *panel)
{
	uint64_t due_ns = jobs_advance(panel);

	if (!jobs_is_running(panel) || channel_failure(panel->channel)->code)
		return DUE_NOW;
	/* At once, or the panel would seem about to start again until the request has its turn. */
	if (inbox_has_off(panel->inbox))
		settings_note_off(panel);
	if (!is_in_service(panel) || inbox_has_off(panel->inbox))
		return jobs_overtake(panel) ? DUE_NOW : due_ns;
	return inbox_owner_has_gone(panel->inbox) && jobs_cancel_wait(panel) ? DUE_NOW : due_ns;
}

static void refuse_frames(struct panel *panel, const struct error *error)
{
	struct request *request;

	while ((request = inbox_take_frame(panel->inbox)))
		picture_refuse_frame(panel, request, error);
}

static bool serve_control(struct panel *panel, const struct turn *turn)
{
	struct request *request = inbox_take_control(panel->inbox);

	if (!request)
		return false;
	/* The cable may have been plugged in or pulled since the last look. */
	if (request_is_sequence(request, "on") || request_is_sequence(request, "off") ||
	    request_is_sequence(request, "restart") || request_is_query(request, "doctor"))
		reconnect_now(turn->reconnect);
	requests_handle(panel, turn->board, request);
	return true;
}

static bool has_run_out_of_time(const struct panel *panel)
{
	uint64_t since_ns = MAX(inbox_notice(panel->inbox).since_ns, power_unknown_since_ns(panel));

	return !is_in_service(panel) && panel_now_ns(panel) >= since_ns + SCHEDULE_PATIENCE_NS;
}

static uint64_t power_down_retry_ns(const struct panel *panel, const struct turn *turn)
{
	if (power_state(panel) != POWER_UNKNOWN ||
	    (power_down_doubt(panel) && turn->is_waited_for && has_run_out_of_time(panel)))
		return CLOCK_NEVER;
	return power_down_due_ns(panel);
}

/* What comes before anything that a client wants. Returns false if there is nothing. */
static bool protect(struct panel *panel, const struct turn *turn)
{
	const struct step stop_converter = { .kind = STEP_DO,
					     .action = panel_config_converter_stop(panel->config) };

	if (power_down_retry_ns(panel, turn) <= panel_now_ns(panel))
		jobs_start_power_down(panel, NULL);
	else if (power_state(panel) == POWER_OFF && shadow_converter_may_drive(panel))
		jobs_start_step(panel, &stop_converter, NULL);
	else
		return shared_bus_follow(panel);
	return true;
}

static uint32_t extras_to_switch_off(const struct panel *panel)
{
	return shadow_extras_on(panel) & ~inbox_notice(panel->inbox).kept_extras;
}

static uint64_t wind_down(struct panel *panel, const struct turn *turn)
{
	enum power_state state = power_profile_state(panel);
	uint32_t extras = extras_to_switch_off(panel);
	struct request *request;
	struct error error;

	error_format(&error, PNL_ERROR_CANCELLED,
		     "it is being powered down for a reload or shutdown");
	refuse_frames(panel, &error);
	if ((request = inbox_take_control(panel->inbox))) {
		if (request_is_sequence(request, "off"))
			requests_handle(panel, turn->board, request);
		else
			publish_answer(panel, request, &error);
	} else if (!panel_is_connected(panel)) {
		return CLOCK_NEVER;
	} else if (state != POWER_OFF && state != POWER_UNKNOWN) {
		jobs_start_power_down(panel, NULL);
	} else if (!protect(panel, turn)) {
		if (!extras)
			return power_down_retry_ns(panel, turn);
		jobs_start_step(panel,
				&(struct step){ .kind = STEP_SET, .signal = __builtin_ctz(extras) },
				NULL);
	}
	return DUE_NOW;
}

static uint64_t serve_without_bridge(struct panel *panel, const struct turn *turn)
{
	refuse_frames(panel, channel_failure(panel->channel));
	return serve_control(panel, turn) ? DUE_NOW : CLOCK_NEVER;
}

static uint64_t continue_update(struct panel *panel)
{
	struct error error;

	if (picture_check_state(panel, &error) < 0)
		picture_abandon(panel, &error);
	else if (power_state(panel) == POWER_BLANKED)
		jobs_start_sequence(panel, panel_config_sequence(panel->config, "wake"), NULL);
	else
		return picture_send_slice(panel);
	return DUE_NOW;
}

static uint64_t blank_due_ns(const struct panel *panel)
{
	const struct panel_config *config = panel->config;

	if (!config->blank_after_ns || power_state(panel) != POWER_ON ||
	    !panel_config_sequence(config, "sleep") || !panel_config_sequence(config, "wake") ||
	    inbox_notice(panel->inbox).is_claimed)
		return CLOCK_NEVER;
	return MAX(update_ended_ns(panel->update), power_entered_ns(panel)) +
	       config->blank_after_ns;
}

static uint64_t serve(struct panel *panel, const struct turn *turn)
{
	uint64_t now_ns = panel_now_ns(panel), power_up_ns, blank_ns;
	struct request *frame;

	if (protect(panel, turn) || restore_continue(panel))
		return DUE_NOW;
	power_up_ns = restore_power_up_due_ns(panel);
	if (power_up_ns <= now_ns && !inbox_has_off(panel->inbox)) {
		jobs_start_sequence(panel, panel_config_sequence(panel->config, "on"), NULL);
		return DUE_NOW;
	}
	/* Ahead of requests, which could otherwise put it off for ever. */
	if (jobs_start_due_check(panel) || serve_control(panel, turn))
		return DUE_NOW;
	if (update_is_active(panel->update))
		return continue_update(panel);

	blank_ns = blank_due_ns(panel);
	if (blank_ns <= now_ns) {
		if (picture_flush(panel))
			jobs_start_blanking(panel);
		return DUE_NOW;
	}
	if ((frame = inbox_take_frame(panel->inbox))) {
		picture_draw_frame(panel, frame);
		return DUE_NOW;
	}
	return MIN(MIN(power_up_ns, power_down_retry_ns(panel, turn)),
		   MIN(health_due_ns(panel), blank_ns));
}

uint64_t schedule_panel(struct panel *panel, const struct turn *turn)
{
	uint64_t due_ns;

	settings_note_service(panel, inbox_notice(panel->inbox).service);
	if (jobs_is_running(panel))
		due_ns = run_job(panel);
	else if (!is_in_service(panel))
		due_ns = wind_down(panel, turn);
	else if (panel_is_connected(panel))
		due_ns = serve(panel, turn);
	else
		due_ns = serve_without_bridge(panel, turn);
	publish_status(panel);
	return due_ns;
}

uint64_t schedule_touch(struct panel *panel)
{
	bool is_wanted = inbox_notice(panel->inbox).service == SERVICE_ACTIVE &&
			 publish_touch_is_wanted(panel);
	struct request *request = inbox_take_for_touch(panel->inbox);

	if (!request)
		return touch_turn(panel->touch, is_wanted);
	requests_handle_for_touch(panel, is_wanted, request);
	return DUE_NOW;
}

bool schedule_is_finished(const struct panel *panel)
{
	return !jobs_is_running(panel) && panel_is_off(panel) && !extras_to_switch_off(panel);
}

bool schedule_is_settled(const struct panel *panel)
{
	return schedule_is_finished(panel) ||
	       (!jobs_is_running(panel) &&
		(power_state(panel) == POWER_HELD || has_run_out_of_time(panel)));
}
