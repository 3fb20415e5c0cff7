#include "panel/panel.h"

#include <stdlib.h>

#include "panel/health.h"
#include "panel/jobs.h"
#include "panel/picture.h"
#include "panel/pins.h"
#include "panel/power.h"
#include "panel/power_down.h"
#include "panel/publish.h"
#include "panel/recovery.h"
#include "panel/restore.h"
#include "panel/sequencer.h"
#include "panel/settings.h"
#include "panel/shadow.h"
#include "panel/touch.h"

static bool add_parts(struct panel *panel, const char *state_dir)
{
	const struct panel_config *config = panel->config;

	return (panel->power = power_new(config, state_dir)) &&
	       (panel->settings = settings_new(config)) && (panel->shadow = shadow_new(config)) &&
	       (panel->pins = pins_new()) && (panel->jobs = jobs_new()) &&
	       (panel->sequencer = sequencer_new()) && (panel->power_down = power_down_new()) &&
	       (panel->restore = restore_new()) && (panel->recovery = recovery_new()) &&
	       (panel->health = health_new()) &&
	       (panel->recorder = recorder_new(config, channel_clock(panel->channel))) &&
	       (panel->update = picture_new(panel)) && (panel->publisher = publisher_new(panel)) &&
	       (!panel->touch_channel || (panel->touch = touch_new(config, panel->touch_channel)));
}

int panel_new(struct site *site, const struct panel_config *config, struct channel *channel,
	      struct channel *touch_channel, const char *state_dir, struct panel **panel,
	      struct error *error)
{
	struct panel *created = calloc(1, sizeof(*created));

	if (!created)
		return error_no_memory(error);
	created->site = site_ref(site);
	created->config = config;
	created->channel = channel;
	created->touch_channel = touch_channel;
	if (!add_parts(created, state_dir)) {
		panel_free(created);
		return error_no_memory(error);
	}
	*panel = created;
	return 0;
}

void panel_free(struct panel *panel)
{
	if (!panel)
		return;
	free(panel->touch);
	publisher_free(panel->publisher);
	update_free(panel->update);
	recorder_free(panel->recorder);
	free(panel->health);
	free(panel->recovery);
	free(panel->restore);
	free(panel->power_down);
	sequencer_free(panel->sequencer);
	free(panel->jobs);
	free(panel->pins);
	free(panel->shadow);
	free(panel->settings);
	power_free(panel->power);
	site_unref(panel->site);
	free(panel);
}

void panel_inherit(struct panel *panel, struct panel *predecessor)
{
	settings_inherit(panel, predecessor);
	update_inherit(panel->update, predecessor->update);
	publish_inherit(panel, predecessor);
}

bool panel_is_connected(const struct panel *panel)
{
	return sequencer_controller(panel) != NULL;
}

bool panel_is_off(const struct panel *panel)
{
	return panel_is_connected(panel) ? power_state(panel) == POWER_OFF
					 : !power_may_be_on(panel);
}

void panel_lose_bridge(struct panel *panel)
{
	const struct error *failure = channel_failure(panel->channel);
	struct request *request = jobs_stop(panel);

	sequencer_disconnect(panel);
	recovery_note_lost_bridge(panel);
	publish_status(panel);
	picture_abandon(panel, failure);
	restore_abandon(panel, failure);
	publish_answer(panel, request, failure);
}

int panel_wrong_state(const struct panel *panel, struct error *error)
{
	const char *name = panel->config->name, *fault = recovery_reason(panel);
	enum power_state state = power_profile_state(panel);

	if (!panel_is_connected(panel)) {
		*error = *channel_failure(panel->channel);
		return error->code;
	}
	if (power_down_doubt(panel))
		return error_set(error, PNL_ERROR_STATE, "%s", power_down_doubt(panel));
	if (recovery_is_under_way(panel) && *fault)
		return error_set(error, PNL_ERROR_STATE,
				 "it is recovering from a fault (%s); try again shortly", fault);
	if (state == POWER_MANUAL)
		return error_set(error, PNL_ERROR_STATE,
				 "typed steps have changed it; run \"panelctl on %s\" first", name);
	if (state != POWER_ON && state != POWER_ASLEEP && state != POWER_STANDBY)
		return error_set(error, PNL_ERROR_STATE,
				 "it is off%s%s%s; run \"panelctl on %s\" first",
				 *fault ? " (" : "", fault, *fault ? ")" : "", name);
	return error_set(error, PNL_ERROR_STATE, "it is %s%s; run \"panelctl %s %s\" first",
			 state == POWER_STANDBY ? "in " : "", power_state_word(state),
			 state == POWER_ON ? "sleep" : "wake", name);
}
