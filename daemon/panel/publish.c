#include "panel/publish.h"

#include <stdio.h>
#include <string.h>

#include "base/log.h"
#include "trace/recorder.h"
#include "update/tearing.h"

static const char *state_name(const struct panel *panel)
{
	if (!panel->link)
		return "disconnected";
	if (panel->needs_power_down || (panel->job.kind == JOB_POWER_DOWN && !panel->is_held))
		return "stopping";
	if (panel->power == POWER_OFF &&
	    (panel->job.kind == JOB_SEQUENCE || (panel->wants_on && !panel->is_leaving)))
		return "starting";
	if (panel->has_given_up)
		return "failed";
	return power_state_word(panel->power);
}

static const char *reason_text(const struct panel *panel)
{
	if (!panel->link)
		return panel->channel->failure.message;
	if (panel->reason[0])
		return panel->reason;
	if (panel->is_blanked)
		return "blanked because the picture stood still; a new picture wakes it";
	if (panel->is_held)
		return "its logic supply stays on while another panel uses the same bus; if a "
		       "buffer separates them, set isolated = true";
	if (panel->power == POWER_ON && panel->config->brightness.max && !panel->brightness)
		return "its brightness is 0";
	return "";
}

void publish_event(struct panel *panel, enum panel_event_kind kind, const char *reason)
{
	struct panel_event event = {
		.kind = kind,
		.time_ns = panel_now_ns(panel),
		.state = state_name(panel),
		.brightness = panel->brightness,
	};

	if (kind == PANEL_EVENT_STATE || kind == PANEL_EVENT_FAULT)
		recorder_note(panel, kind == PANEL_EVENT_FAULT ? "fault" : event.state, reason);
	snprintf(event.panel, sizeof(event.panel), "%s", panel->config->name);
	snprintf(event.reason, sizeof(event.reason), "%s", reason);
	mailbox_post_event(panel->channel->mailbox, &event);
}

void publish_status(struct panel *panel)
{
	struct panel_status *status = &panel->status;
	const char *state = state_name(panel);
	const char *reason = reason_text(panel);
	bool state_changed;

	channel_lock(panel->channel);
	state_changed = strcmp(status->state, state) != 0;
	if (state_changed) {
		uint64_t now_ns = panel_now_ns(panel);

		if (panel->lit_since_ns)
			status->lit_ns += now_ns - panel->lit_since_ns;
		panel->lit_since_ns = strcmp(state, "on") == 0 ? now_ns : 0;
	}
	status->state = state;
	status->brightness = panel->brightness;
	status->health = panel->health;
	status->te = tearing_state_name(panel);
	snprintf(status->reason, sizeof(status->reason), "%s", reason);
	channel_unlock(panel->channel);

	if (state_changed) {
		log_info("panel \"%s\": %s%s%s", panel->config->name, state, reason[0] ? ": " : "",
			 reason);
		publish_event(panel, PANEL_EVENT_STATE, reason);
	}
}

void publish_answer(struct panel *panel, struct request *request, const struct error *error)
{
	if (!request)
		return;
	if (error)
		error_format(&request->error, error->code, "panel \"%s\": %s", panel->config->name,
			     error->message);
	if (request->kind == REQUEST_FRAME) {
		request->frame.finished_ns = panel_now_ns(panel);
		channel_lock(panel->channel);
		panel->status.frames_presented += !error;
		channel_unlock(panel->channel);
	} else {
		/* Whoever has the answer must see its effect in the status. */
		publish_status(panel);
	}
	mailbox_post_done(panel->channel->mailbox, request);
}
