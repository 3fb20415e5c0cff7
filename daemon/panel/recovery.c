#include "panel/recovery.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/log.h"
#include "panel/health.h"
#include "panel/power.h"
#include "panel/publish.h"
#include "panel/restore.h"
#include "panel/settings.h"

#define MAX_FAILURES_IN_A_ROW 8
#define SECOND_RETRY_DELAY_NS (250 * NS_PER_MS)
/* A fault sooner than this after a power-up continues the row. */
#define STEADY_NS (10 * NS_PER_S)

struct recovery {
	enum {
		RECOVERY_NONE,
		RECOVERY_UNDER_WAY,
		RECOVERY_GIVEN_UP,
	} state;
	unsigned int failures_in_a_row;
	bool had_come_up; /* before the latest fault */
	uint64_t retry_ns;
	uint64_t powered_up_ns; /* 0 from a fault until the next power-up has ended */
	char reason[ERROR_MESSAGE_BYTES];
};

struct recovery *recovery_new(void)
{
	return calloc(1, sizeof(struct recovery));
}

bool recovery_is_under_way(const struct panel *panel)
{
	return panel->recovery->state == RECOVERY_UNDER_WAY;
}

bool recovery_has_given_up(const struct panel *panel)
{
	return panel->recovery->state == RECOVERY_GIVEN_UP;
}

bool recovery_had_come_up(const struct panel *panel)
{
	return panel->recovery->had_come_up;
}

uint64_t recovery_due_ns(const struct panel *panel)
{
	return panel->recovery->retry_ns;
}

const char *recovery_reason(const struct panel *panel)
{
	return panel->recovery->reason;
}

static void set_reason(struct panel *panel, const char *reason)
{
	snprintf(panel->recovery->reason, sizeof(panel->recovery->reason), "%s", reason);
}

static void plan_retry(struct panel *panel, const struct error *error, bool counts)
{
	struct recovery *recovery = panel->recovery;
	uint64_t now_ns = panel_now_ns(panel);

	if (recovery->powered_up_ns && now_ns - recovery->powered_up_ns >= STEADY_NS)
		recovery->failures_in_a_row = 0;
	recovery->had_come_up = recovery->powered_up_ns != 0;
	recovery->powered_up_ns = 0;
	recovery->state = RECOVERY_UNDER_WAY;
	recovery->retry_ns = now_ns;
	if (!counts)
		return;
	if (recovery->failures_in_a_row > 0)
		recovery->retry_ns += SECOND_RETRY_DELAY_NS << (recovery->failures_in_a_row - 1);
	if (++recovery->failures_in_a_row < MAX_FAILURES_IN_A_ROW)
		return;

	settings_note_off(panel);
	*recovery = (struct recovery){ .state = RECOVERY_GIVEN_UP };
	snprintf(recovery->reason, sizeof(recovery->reason),
		 "left off after %d failures in a row (\"panelctl on\" tries again), the last: "
		 "%.600s",
		 MAX_FAILURES_IN_A_ROW, error->message);
}

void recovery_count_fault(struct panel *panel, const struct error *error)
{
	log_warning("panel \"%s\": %s", panel->config->name, error->message);
	publish_event(panel, PANEL_EVENT_FAULT, error->message);
}

void recovery_note_fault(struct panel *panel, const struct error *error)
{
	if (channel_detect_failure(panel->channel) || power_state(panel) == POWER_UNKNOWN)
		return;
	set_reason(panel, error->message);
	if (settings_want_on(panel))
		plan_retry(panel, error, true);
	power_handle(panel, POWER_EVENT_FAULT);
	recovery_count_fault(panel, error);
	restore_abandon(panel, error);
}

void recovery_note_lost_bridge(struct panel *panel)
{
	const struct error *failure = channel_failure(panel->channel);

	if (settings_want_on(panel)) {
		set_reason(panel, failure->message);
		plan_retry(panel, failure, !channel_was_unplugged(panel->channel));
	} else if (!recovery_has_given_up(panel)) {
		set_reason(panel, "");
	}
	health_forget(panel);
	power_handle(panel, POWER_EVENT_BRIDGE_LOST);
	recovery_count_fault(panel, failure);
}

void recovery_note_absent(struct panel *panel, const struct error *error)
{
	snprintf(panel->recovery->reason, sizeof(panel->recovery->reason),
		 "it has not been switched on, and does not answer: %.600s", error->message);
	log_warning("panel \"%s\": %s", panel->config->name, panel->recovery->reason);
}

void recovery_note_power_up(struct panel *panel)
{
	panel->recovery->powered_up_ns = panel_now_ns(panel);
	set_reason(panel, "");
}

void recovery_complete(struct panel *panel)
{
	panel->recovery->state = RECOVERY_NONE;
	publish_status(panel);
	log_info("panel \"%s\": recovered", panel->config->name);
	publish_event(panel, PANEL_EVENT_RECOVERED, "");
}

void recovery_cancel(struct panel *panel)
{
	*panel->recovery = (struct recovery){ 0 };
}
