#include "panel/recovery.h"

#include <stdio.h>

#include "base/log.h"
#include "panel/publish.h"

#define MAX_FAILURES_IN_A_ROW 8
#define SECOND_RETRY_DELAY_NS (250 * NS_PER_MS)
/* A fault sooner than this after a power-up continues the row. */
#define STEADY_NS (10 * NS_PER_S)

bool recovery_bridge_failed(struct channel *channel)
{
	struct error error;
	int ret;

	if (!channel->bridge || channel->failure.code)
		return true;
	/* A bridge's failure sticks; a panel's does not. */
	ret = bridge_sync(channel->bridge, &error);
	if (ret == 0 || ret == PNL_ERROR_NO_ANSWER)
		return false;
	channel->failure = error;
	return true;
}

static void plan_retry(struct panel *panel, const struct error *error)
{
	uint64_t now_ns = panel_now_ns(panel);

	if (panel->power != POWER_OFF && now_ns - panel->powered_up_ns >= STEADY_NS)
		panel->failures_in_a_row = 0;
	panel->is_recovering = true;
	panel->retry_ns = now_ns;
	if (panel->failures_in_a_row > 0)
		panel->retry_ns += SECOND_RETRY_DELAY_NS << (panel->failures_in_a_row - 1);
	if (++panel->failures_in_a_row < MAX_FAILURES_IN_A_ROW)
		return;

	recovery_reset(panel, false);
	panel->has_given_up = true;
	snprintf(panel->reason, sizeof(panel->reason),
		 "left off after %d failures in a row (\"panelctl on\" tries again), the last: "
		 "%.600s",
		 MAX_FAILURES_IN_A_ROW, error->message);
}

static void count_fault(struct panel *panel, const struct error *error)
{
	log_warning("panel \"%s\": %s", panel->config->name, error->message);
	channel_lock(panel->channel);
	panel->status.faults++;
	channel_unlock(panel->channel);
	publish_event(panel, PANEL_EVENT_FAULT, error->message);
}

static void note_fault(struct panel *panel, const struct error *error)
{
	snprintf(panel->reason, sizeof(panel->reason), "%s", error->message);
	panel->needs_power_down = true;
	if (panel->wants_on)
		plan_retry(panel, error);
	count_fault(panel, error);
}

void recovery_note_lost_bridge(struct panel *panel)
{
	if (panel->wants_on) {
		note_fault(panel, &panel->channel->failure);
		return;
	}
	if (!panel->has_given_up)
		panel->reason[0] = '\0';
	count_fault(panel, &panel->channel->failure);
}

void recovery_note_error(struct panel *panel, const struct error *error)
{
	if (!recovery_bridge_failed(panel->channel) && !panel->needs_power_down)
		note_fault(panel, error);
}

int recovery_pending_fault(const struct panel *panel, struct error *error)
{
	if (panel->channel->failure.code) {
		*error = panel->channel->failure;
		return error->code;
	}
	return panel->needs_power_down ? error_set(error, PNL_ERROR_NO_ANSWER, "%s", panel->reason)
				       : 0;
}

void recovery_complete(struct panel *panel)
{
	if (!panel->is_recovering || panel->needs_power_down)
		return;
	panel->is_recovering = false;
	channel_lock(panel->channel);
	panel->status.recoveries++;
	channel_unlock(panel->channel);
	publish_status(panel);
	log_info("panel \"%s\": recovered", panel->config->name);
	publish_event(panel, PANEL_EVENT_RECOVERED, "");
}

void recovery_reset(struct panel *panel, bool wants_on)
{
	panel->wants_on = wants_on;
	panel->is_recovering = false;
	panel->has_given_up = false;
	panel->resting_sequence = NULL;
	panel->failures_in_a_row = 0;
	panel->retry_ns = 0;
	panel->reason[0] = '\0';
}
