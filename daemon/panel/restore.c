#include "panel/restore.h"

#include <stdlib.h>

#include "panel/health.h"
#include "panel/jobs.h"
#include "panel/picture.h"
#include "panel/power.h"
#include "panel/publish.h"
#include "panel/recovery.h"
#include "panel/settings.h"
#include "panel/shadow.h"

struct restore {
	bool needs_picture, is_new_wish;
	struct request *request;
};

struct restore *restore_new(void)
{
	return calloc(1, sizeof(struct restore));
}

void restore_begin(struct panel *panel, struct request *request, bool was_wanted_on)
{
	*panel->restore = (struct restore){ true, request && !was_wanted_on, request };
}

static struct request *end(struct panel *panel)
{
	struct request *request = panel->restore->request;

	*panel->restore = (struct restore){ 0 };
	return request;
}

void restore_abandon(struct panel *panel, const struct error *error)
{
	if (panel->restore->is_new_wish && channel_failure(panel->channel)->code) {
		settings_note_off(panel);
		recovery_cancel(panel);
	}
	publish_answer(panel, end(panel), error);
}

uint64_t restore_power_up_due_ns(const struct panel *panel)
{
	if (power_profile_state(panel) != POWER_OFF || !settings_want_on(panel))
		return CLOCK_NEVER;
	return recovery_due_ns(panel);
}

static void restore_picture(struct panel *panel)
{
	if (update_is_stale(panel->update) && !update_is_active(panel->update) &&
	    !shadow_page(panel))
		update_start_whole(panel->update, end(panel), true);
	else
		publish_answer(panel, end(panel), NULL);
}

/* One that cannot be run from `on` was reached through `sleep`. */
static void restore_rest(struct panel *panel, const struct sequence *resting)
{
	if (!(resting->from_states & 1U << POWER_ON))
		resting = panel_config_sequence(panel->config, "sleep");
	settings_note_on(panel, resting && resting->to_state != POWER_ON ? resting : NULL);
	if (settings_resting_sequence(panel))
		jobs_start_sequence(panel, resting, NULL);
}

static bool restore_lit_panel(struct panel *panel)
{
	const struct sequence *mode = settings_take_lost_mode(panel);

	if (mode)
		jobs_start_sequence(panel, mode, NULL);
	else if (settings_brightness_is_stale(panel) && !shadow_page(panel))
		jobs_start_brightness(panel, NULL);
	else if (!panel->restore->needs_picture)
		return false;
	/* Before the answer, so that a panel known to be dead is not reported as lit. */
	else if (!health_awaits_first_check(panel) || !jobs_start_due_check(panel))
		restore_picture(panel);
	return true;
}

bool restore_continue(struct panel *panel)
{
	enum power_state state = power_profile_state(panel);
	const struct sequence *resting =
		state == POWER_ON ? settings_resting_sequence(panel) : NULL;

	if (state == POWER_OFF || state == POWER_UNKNOWN || state == POWER_MANUAL)
		return false;
	if (state == POWER_ON && restore_lit_panel(panel))
		return true;
	if (update_is_active(panel->update) || (!resting && !recovery_is_under_way(panel)))
		return false;
	if (!picture_flush(panel))
		return true;
	if (resting)
		restore_rest(panel, resting);
	else
		recovery_complete(panel);
	return true;
}
