#include "panel/health.h"

#include "panel/publish.h"
#include "panel/recovery.h"
#include "panel/sequencer.h"

static const char *why_unverifiable(const struct panel *panel)
{
	if (!panel_config_sequence(panel->config, "health"))
		return "its profile has no health sequence";
	if (!link_can_read(&panel->config->link))
		return "nothing can be read over this wiring";
	if (panel->power != POWER_ON)
		return "it is not on";
	if (panel->is_hand_driven)
		return "steps typed by hand have left its state unknown";
	return NULL;
}

uint64_t health_due_ns(const struct panel *panel)
{
	if (!panel->config->health_every_ns || why_unverifiable(panel))
		return CLOCK_NEVER;
	return panel->next_health_ns;
}

static void answer(struct panel *panel, struct request *request, const char *health,
		   const char *reason)
{
	struct error error;

	panel->health = health;
	if (!request)
		return;
	request->reply = json_pack("{s:s, s:s}", "health", health, "reason", reason);
	if (!request->reply)
		error_format(&error, PNL_ERROR_NO_MEMORY, "out of memory");
	publish_answer(panel, request, request->reply ? NULL : &error);
}

void health_start(struct panel *panel, struct request *request)
{
	const char *obstacle = why_unverifiable(panel);

	if (obstacle)
		answer(panel, request, HEALTH_UNVERIFIED, obstacle);
	else
		job_start(panel, JOB_HEALTH, panel_config_sequence(panel->config, "health"),
			  request);
}

static bool nothing_drove_the_line(const struct job *job)
{
	for (size_t i = 0; i < job->reply_bytes; i++) {
		if (job->reply[i] != job->reply[0] ||
		    (job->reply[0] != 0x00 && job->reply[0] != 0xFF))
			return false;
	}
	return true;
}

void health_finish(struct panel *panel, struct request *request, const struct error *error)
{
	panel->next_health_ns = panel_now_ns(panel) + panel->config->health_every_ns;
	if (!error) {
		panel->was_ever_verified = true;
		answer(panel, request, HEALTH_OK, "");
	} else if (panel->channel->failure.code) {
		publish_answer(panel, request, error);
	} else if (panel->was_ever_verified) {
		recovery_note_error(panel, error);
		answer(panel, request, HEALTH_FAILED, error->message);
	} else if (nothing_drove_the_line(&panel->job)) {
		answer(panel, request, HEALTH_UNVERIFIED,
		       "the panel has never answered a read; its data output may not be wired");
	} else {
		/* It may be the read that is wrong, so a panel that could be fine is left lit. */
		answer(panel, request, HEALTH_FAILED, error->message);
	}
}
