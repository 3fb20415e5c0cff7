#include "panel/publish.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/json_text.h"
#include "base/log.h"
#include "panel/health.h"
#include "panel/power.h"
#include "panel/power_down.h"
#include "panel/recovery.h"
#include "panel/settings.h"
#include "panel/shadow.h"
#include "update/update.h"

struct publisher {
	pthread_mutex_t lock;
	struct panel_status status;
	uint64_t lit_since_ns;
	bool wants_touch;
};

struct publisher *publisher_new(const struct panel *panel)
{
	const struct panel_config *config = panel->config;
	const struct link_config *link = &config->link;
	bool is_turned = config->orientation.rotate_degrees % 180 != 0;
	struct publisher *publisher = calloc(1, sizeof(*publisher));

	if (!publisher)
		return NULL;
	pthread_mutex_init(&publisher->lock, NULL);
	publisher->status = (struct panel_status){
		.config = config,
		.state = power_may_be_on(panel) ? "stopping"
			 : config->autostart    ? "starting"
						: "off",
		.width = is_turned ? config->controller.height : config->controller.width,
		.height = is_turned ? config->controller.width : config->controller.height,
		.clock_hz = link->bridge_driver->rate_hz(link->driver->bus, link->clock_hz),
		.brightness = settings_brightness(panel),
		.health = health_word(panel),
		.te = update_te_word(panel->update),
	};
	return publisher;
}

void publisher_free(struct publisher *publisher)
{
	if (publisher)
		pthread_mutex_destroy(&publisher->lock);
	free(publisher);
}

void publish_inherit(struct panel *panel, const struct panel *predecessor)
{
	struct panel_status *status = &panel->publisher->status, old;

	publish_read_status(predecessor, &old);
	status->state = old.state;
	memcpy(status->reason, old.reason, sizeof(old.reason));
	for (uint32_t left = old.still_on; left; left &= left - 1) {
		int signal = panel_config_signal(panel->config,
						 old.config->signals[__builtin_ctz(left)].name);

		status->still_on |= signal < 0 ? 0 : SIGNAL_BIT(signal);
	}
	status->brightness = settings_brightness(panel);
	status->frames_presented = old.frames_presented;
	status->frames_dropped = old.frames_dropped;
	status->faults = old.faults;
	status->recoveries = old.recoveries;
	status->lit_ns = old.lit_ns;
}

void publish_read_status(const struct panel *panel, struct panel_status *status)
{
	struct publisher *publisher = panel->publisher;

	pthread_mutex_lock(&publisher->lock);
	*status = publisher->status;
	if (publisher->lit_since_ns)
		status->lit_ns += panel_now_ns(panel) - publisher->lit_since_ns;
	pthread_mutex_unlock(&publisher->lock);
}

bool publish_touch_is_wanted(const struct panel *panel)
{
	bool wants_touch;

	pthread_mutex_lock(&panel->publisher->lock);
	wants_touch = panel->publisher->wants_touch;
	pthread_mutex_unlock(&panel->publisher->lock);
	return wants_touch;
}

static void add(struct publisher *publisher, uint64_t *counter)
{
	pthread_mutex_lock(&publisher->lock);
	++*counter;
	pthread_mutex_unlock(&publisher->lock);
}

void publish_count_dropped_frame(struct panel *panel)
{
	add(panel->publisher, &panel->publisher->status.frames_dropped);
}

void publish_power_up_time(struct panel *panel, uint64_t duration_ns)
{
	pthread_mutex_lock(&panel->publisher->lock);
	panel->publisher->status.power_up_ns = duration_ns;
	pthread_mutex_unlock(&panel->publisher->lock);
}

static const char *state_word(const struct panel *panel)
{
	enum power_state state = power_profile_state(panel);

	if (!panel_is_connected(panel))
		return "disconnected";
	if (state == POWER_UNKNOWN || state == POWER_STOPPING ||
	    (power_state(panel) == POWER_OFF && !settings_want_on(panel) &&
	     shadow_converter_may_drive(panel)) ||
	    (power_state(panel) == POWER_HELD && settings_service(panel) == SERVICE_REMOVED))
		return "stopping";
	if (state == POWER_STARTING || (state == POWER_OFF && settings_want_on(panel)))
		return "starting";
	if (state == POWER_MANUAL)
		return "manual";
	return state == POWER_OFF && recovery_has_given_up(panel) ? "failed"
								  : power_state_word(state);
}

static uint32_t still_on(const struct panel *panel)
{
	enum power_state state = power_profile_state(panel);

	if (state == POWER_ON || state == POWER_ASLEEP || state == POWER_STANDBY ||
	    state == POWER_STARTING)
		return 0;
	return power_down_still_on(panel);
}

static void describe_lit(const struct panel *panel, char *text, size_t bytes)
{
	const struct panel_config *config = panel->config;

	if (shadow_page(panel))
		snprintf(text, bytes,
			 "register page %02X is selected, so pictures and health checks wait for "
			 "\"cmd %02X 00\"",
			 shadow_page(panel), config->page_command);
	else if (!shadow_chip_is_running(panel))
		snprintf(text, bytes, "it may be dark: its sequences have left %s",
			 shadow_in_reset(panel) ? "its reset on" : "a supply of its chip off");
	else if (health_has_failed(panel))
		snprintf(text, bytes, "it may be dark: %s", health_reason(panel));
	else if (config->brightness.max && !settings_brightness(panel))
		snprintf(text, bytes, "its brightness is 0");
}

static void describe_state(const struct panel *panel, char *text, size_t bytes)
{
	const struct panel_config *config = panel->config;

	switch (power_state(panel)) {
	case POWER_ON:
		describe_lit(panel, text, bytes);
		break;
	case POWER_OFF:
		if (shadow_outputs_on(panel))
			snprintf(text, bytes, "its \"off\" sequence leaves %s on",
				 signal_list(config, shadow_outputs_on(panel)).text);
		break;
	case POWER_BLANKED:
		snprintf(text, bytes,
			 "blanked because the picture stood still; a new picture wakes it");
		break;
	case POWER_MANUAL:
		snprintf(text, bytes,
			 "typed steps have changed it, so it may be lit or dark, and its health is "
			 "not checked; \"panelctl on %s\" starts afresh",
			 config->name);
		break;
	case POWER_HELD:
		if (shadow_outputs_on(panel))
			snprintf(text, bytes,
				 "its logic supply (%s) stays on while another panel uses the same "
				 "bus; %s",
				 signal_list(config, shadow_outputs_on(panel)).text,
				 settings_service(panel) == SERVICE_REMOVED
					 ? "switch that one off for a moment"
					 : "if a buffer separates them, set isolated = true");
		break;
	default:
		break;
	}
}

/* It runs at every turn, so it formats nothing while there is nothing to say. */
static void describe(const struct panel *panel, char text[ERROR_MESSAGE_BYTES])
{
	bool is_connected = panel_is_connected(panel);
	const char *cause = !is_connected             ? channel_failure(panel->channel)->message
			    : power_down_doubt(panel) ? power_down_doubt(panel)
						      : recovery_reason(panel);
	char of_state[ERROR_MESSAGE_BYTES];
	size_t used;

	text[0] = of_state[0] = '\0';
	if (!*cause) {
		describe_state(panel, of_state, sizeof(of_state));
		cause = of_state;
	}
	if (!*cause)
		return;
	used = (size_t)snprintf(
		text, ERROR_MESSAGE_BYTES, "%s%s",
		settings_service(panel) == SERVICE_REMOVED ? "removed from the site file: " : "",
		!is_connected && !settings_want_on(panel) && power_may_be_on(panel)
			? "it may still be on, and is switched off once it can be reached: "
			: "");
	snprintf(text + used, ERROR_MESSAGE_BYTES - used, "%s", cause);
}

void publish_event(struct panel *panel, enum panel_event_kind kind, const char *reason)
{
	struct panel_listener *listener = channel_listener(panel->channel);
	struct publisher *publisher = panel->publisher;
	struct panel_event event = {
		.kind = kind,
		.time_ns = panel_now_ns(panel),
		.state = state_word(panel),
		.brightness = settings_brightness(panel),
	};

	if (kind == PANEL_EVENT_FAULT)
		add(publisher, &publisher->status.faults);
	if (kind == PANEL_EVENT_RECOVERED)
		add(publisher, &publisher->status.recoveries);
	if (kind == PANEL_EVENT_STATE || kind == PANEL_EVENT_FAULT)
		recorder_note(panel->recorder, kind == PANEL_EVENT_FAULT ? "fault" : event.state,
			      reason);
	snprintf(event.panel, sizeof(event.panel), "%s", panel->config->name);
	snprintf(event.reason, sizeof(event.reason), "%s", reason);
	listener->event(listener, &event);
}

/* The touch chip stays in reset while its panel is off. */
static bool wants_touch(const struct panel *panel)
{
	enum power_state state = power_profile_state(panel);

	return panel_is_connected(panel) &&
	       (state == POWER_STARTING || state == POWER_ON || state == POWER_ASLEEP ||
		(state == POWER_MANUAL && settings_want_on(panel)));
}

void publish_status(struct panel *panel)
{
	struct publisher *publisher = panel->publisher;
	struct panel_status *status = &publisher->status;
	const char *state = state_word(panel);
	bool state_changed, brightness_changed;
	char reason[ERROR_MESSAGE_BYTES];

	describe(panel, reason);
	pthread_mutex_lock(&publisher->lock);
	state_changed = strcmp(status->state, state) != 0;
	brightness_changed = status->brightness != settings_brightness(panel);
	if (state_changed) {
		uint64_t now_ns = panel_now_ns(panel);

		if (publisher->lit_since_ns)
			status->lit_ns += now_ns - publisher->lit_since_ns;
		publisher->lit_since_ns = strcmp(state, "on") == 0 ? now_ns : 0;
	}
	status->state = state;
	status->still_on = still_on(panel);
	status->off_failed = power_down_doubt(panel) != NULL;
	status->brightness = settings_brightness(panel);
	status->health = health_word(panel);
	status->te = update_te_word(panel->update);
	memcpy(status->reason, reason, strlen(reason) + 1);
	publisher->wants_touch = wants_touch(panel);
	pthread_mutex_unlock(&publisher->lock);

	if (state_changed) {
		log_info("panel \"%s\": %s%s%s", panel->config->name, state, reason[0] ? ": " : "",
			 reason);
		publish_event(panel, PANEL_EVENT_STATE, reason);
	}
	if (brightness_changed)
		publish_event(panel, PANEL_EVENT_BRIGHTNESS, "");
}

void publish_keep_error(const struct panel *panel, struct request *request,
			const struct error *error)
{
	if (request && error && !request->error.code)
		error_format(&request->error, error->code, "panel \"%s\": %s", panel->config->name,
			     error->message);
}

void publish_answer(struct panel *panel, struct request *request, const struct error *error)
{
	struct panel_listener *listener = channel_listener(panel->channel);

	if (!request)
		return;
	publish_keep_error(panel, request, error);
	if (request->kind == REQUEST_FRAME) {
		request->frame.finished_ns = panel_now_ns(panel);
		if (!error)
			add(panel->publisher, &panel->publisher->status.frames_presented);
	}
	/* Whoever has the answer must see its effect in the status. */
	publish_status(panel);
	listener->done(listener, request);
}

void publish_health(struct panel *panel, struct request *request, bool was_checked)
{
	struct error error;

	if (!was_checked)
		health_forget(panel);
	request->reply = json_pack("{s:s, s:o}", "health", health_word(panel), "reason",
				   json_text(health_reason(panel)));
	error_format(&error, PNL_ERROR_NO_MEMORY, "out of memory");
	publish_answer(panel, request, request->reply ? NULL : &error);
}
