#include "rack/requests.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "diagnose/query.h"
#include "panel/health.h"
#include "panel/perform.h"
#include "panel/pins.h"
#include "panel/power.h"
#include "panel/publish.h"
#include "panel/recovery.h"
#include "sim/sim.h"
#include "update/slices.h"
#include "update/thumbnail.h"
#include "update/update.h"

/* Besides 0 and an error: a job has the request now. */
#define ANSWERED_LATER 1

int control_wrong_state(const struct panel *panel, struct error *error)
{
	const char *name = panel->config->name;

	if (!panel->link) {
		*error = panel->channel->failure;
		return error->code;
	}
	if (panel->is_recovering)
		return error_set(error, PNL_ERROR_STATE,
				 "it is recovering from a fault (%s); try again shortly",
				 panel->reason);
	if (panel->reason[0] && panel->power == POWER_OFF)
		return error_set(error, PNL_ERROR_STATE, "it is off (%s); run \"panelctl on %s\"",
				 panel->reason, name);
	return error_set(error, PNL_ERROR_STATE, "it is %s%s; run \"panelctl %s %s\" first",
			 panel->power == POWER_STANDBY ? "in " : "", power_state_word(panel->power),
			 panel->power == POWER_OFF  ? "on"
			 : panel->power == POWER_ON ? "sleep"
						    : "wake",
			 name);
}

int control_check_page(const struct panel *panel, struct error *error)
{
	if (panel->guard.page)
		return error_set(
			error, PNL_ERROR_STATE,
			"register page %02X is selected, where pixel commands mean something "
			"else; send \"cmd %02X 00\" first",
			panel->guard.page, panel->config->page_command);
	return 0;
}

static bool can_start(const struct panel *panel, const struct sequence *sequence)
{
	return sequence && (sequence->from_states & 1U << panel->power);
}

static const struct sequence *way_to_on(const struct panel *panel)
{
	const struct panel_config *config = panel->config;
	const struct sequence *usual =
		panel_config_sequence(config, panel->power == POWER_OFF ? "on" : "wake");

	if (can_start(panel, usual))
		return usual;
	for (size_t i = 0; i < config->sequence_count; i++) {
		if (config->sequences[i].to_state == POWER_ON &&
		    can_start(panel, &config->sequences[i]))
			return &config->sequences[i];
	}
	return NULL;
}

static int no_such_sequence(const struct panel *panel, const char *name, struct error *error)
{
	const struct panel_config *config = panel->config;
	char known[400] = "";

	for (size_t i = 0; i < config->sequence_count; i++) {
		size_t used = strlen(known);

		if (config->sequences[i].from_states)
			snprintf(known + used, sizeof(known) - used, "%s%s", used ? ", " : "",
				 config->sequences[i].name);
	}
	return error_set(error, PNL_ERROR_NOT_FOUND, "no sequence \"%.64s\" to run; it has: %s",
			 name, known);
}

static int switch_off(struct panel *panel, struct request *request, struct error *error)
{
	recovery_reset(panel, false);
	if (!panel->link) {
		control_wrong_state(panel, error);
		return error_prefix(error, "it cannot be reached now, and stays off once it can");
	}
	if (!power_is_applied(panel))
		return 0;
	power_start_down(panel, request);
	return ANSWERED_LATER;
}

static int run_sequence(struct panel *panel, struct request *request, struct error *error)
{
	const char *name = request->text;
	const struct sequence *sequence = panel_config_sequence(panel->config, name);
	bool is_on = strcasecmp(name, "on") == 0, is_wake = strcasecmp(name, "wake") == 0;

	if (strcasecmp(name, "off") == 0)
		return switch_off(panel, request, error);
	if (!sequence || !sequence->from_states)
		return no_such_sequence(panel, name, error);
	if (!panel->link)
		return control_wrong_state(panel, error);
	if ((is_on || is_wake) && panel->power == POWER_ON) {
		/* A recovery may be about to put it back to sleep. */
		panel->resting_sequence = NULL;
		return 0;
	}
	if (is_on || (is_wake && panel->power != POWER_OFF))
		sequence = way_to_on(panel);
	if (!can_start(panel, sequence)) {
		if (!sequence || panel->power == POWER_ON || sequence->to_state != panel->power)
			return control_wrong_state(panel, error);
		/* Already there; but now by a client's wish, so no picture may wake it. */
		panel->is_blanked = false;
		panel->resting_sequence = sequence;
		return 0;
	}
	if (panel->power == POWER_OFF && !panel->is_recovering)
		update_forget_picture(panel);
	power_start_sequence(panel, sequence, request);
	return ANSWERED_LATER;
}

/* A panel that is not lit takes the level when it next is. */
static int set_brightness(struct panel *panel, struct request *request, struct error *error)
{
	unsigned int max = panel->config->brightness.max;

	if (!max)
		return error_set(error, PNL_ERROR_UNSUPPORTED,
				 "its profile gives no way to set the brightness");
	if (request->level > max)
		return error_set(error, PNL_ERROR_INVALID, "brightness %u is outside 0 to %u",
				 request->level, max);
	if (!panel->link)
		return control_wrong_state(panel, error);
	panel->brightness = request->level;
	panel->brightness_is_stale = true;
	publish_event(panel, PANEL_EVENT_BRIGHTNESS, "");
	if (panel->power != POWER_ON || panel->guard.page)
		return 0;
	power_start_brightness(panel, request);
	return ANSWERED_LATER;
}

/* The name of an input that the step would leave high without a logic supply, or NULL. */
static const char *input_left_feeding(const struct panel *panel, const struct step *step)
{
	const struct signal *signals = panel->config->signals;
	bool cuts_logic = signals[step->signal].feeds_logic && !step->on;

	if (!cuts_logic && pins_logic_is_powered(panel))
		return NULL;
	for (size_t i = 0; i < panel->config->signal_count; i++) {
		bool is_input = signals[i].kind == SIGNAL_RESET || signals[i].kind == SIGNAL_OUTPUT;
		bool on = i == step->signal ? step->on : panel->guard.signal_on[i];

		if ((cuts_logic || i == step->signal) && is_input && !signals[i].is_extra &&
		    signals[i].pin != PIN_NONE && on != signals[i].active_low)
			return signals[i].name;
	}
	return NULL;
}

static bool breaks_rule(const struct panel *panel, const struct step *step)
{
	const struct rule *rule;
	struct error refusal;
	uint64_t earliest_ns;

	return guard_check(&panel->guard, step, panel_now_ns(panel), &earliest_ns, &rule,
			   &refusal) < 0;
}

static int check_typed_set(const struct panel *panel, const struct request *request,
			   const struct step *step, struct error *error)
{
	const struct signal *signal = &panel->config->signals[step->signal];
	const char *feeding = input_left_feeding(panel, step);

	if (signal->pin == PIN_NONE)
		return error_set(error, PNL_ERROR_UNSUPPORTED,
				 "\"%s\" is not wired to the bridge; name its pin in the site file",
				 signal->name);
	if (!step->on && pins_must_hold(panel) && pins_hold_needs_signal(panel, step->signal))
		return error_set(
			error, PNL_ERROR_STATE,
			"\"%s\" must stay on while another panel uses the same bus; switch "
			"that one off first",
			signal->name);
	/* A rule of the profile's own gives the better message. */
	if (request->force || !feeding || breaks_rule(panel, step))
		return 0;
	return error_set(error, PNL_ERROR_STATE,
			 "driving \"%s\" high would feed a panel that has no logic supply; %s",
			 feeding,
			 signal->feeds_logic ? "take it low first" : "switch that on first");
}

static int check_typed_traffic(const struct panel *panel, const struct request *request,
			       const struct step *step, struct error *error)
{
	bool is_deaf =
		panel->power == POWER_STANDBY ||
		(panel->power == POWER_OFF && !panel->is_hand_driven && pins_in_reset(panel));

	if (!pins_logic_is_powered(panel) || (is_deaf && !request->force))
		return control_wrong_state(panel, error);
	if (step->kind == STEP_EXPECT && !link_can_read(&panel->config->link))
		return error_set(error, PNL_ERROR_UNSUPPORTED,
				 "nothing can be read over this wiring");
	return step->kind == STEP_CLEAR && !request->force ? control_check_page(panel, error) : 0;
}

static bool leaves_state_unknown(const struct panel *panel, const struct step *step)
{
	if (step->kind == STEP_SET) {
		enum signal_kind kind = panel->config->signals[step->signal].kind;

		return kind == SIGNAL_RAIL || kind == SIGNAL_RESET;
	}
	return step->kind == STEP_CMD || step->kind == STEP_DO;
}

static int run_step(struct panel *panel, struct request *request, struct error *error)
{
	struct step step;
	int ret = step_parse(panel->config, request->text, &step, error);

	if (ret < 0)
		return ret;
	if (!panel->link)
		return control_wrong_state(panel, error);
	if (step.kind == STEP_SET)
		ret = check_typed_set(panel, request, &step, error);
	else if (perform_uses_bus(&step))
		ret = check_typed_traffic(panel, request, &step, error);
	if (ret < 0)
		return ret;

	if (leaves_state_unknown(panel, &step))
		power_note_hand_driven(panel);
	power_start_step(panel, &step, request);
	return ANSWERED_LATER;
}

static int take_snapshot(struct panel *panel, struct request *request, struct error *error)
{
	const struct controller_config *glass = &panel->config->controller;

	if (request->max_side)
		return thumbnail_take(panel, request, error);
	if (panel->channel->board) {
		slices_confirm_all(panel->channel);
		return sim_board_glass(panel->channel->board, panel->config->name, &request->rgb,
				       &request->width, &request->height, error);
	}
	request->width = glass->width;
	request->height = glass->height;
	request->rgb = malloc((size_t)glass->width * glass->height * 3);
	if (!request->rgb)
		return error_no_memory(error);
	canvas_read_rgb(panel->canvas, request->rgb);
	return 0;
}

static int run_query(struct panel *panel, struct request *request, struct error *error)
{
	if (strcmp(request->text, "health") != 0)
		return query_run(panel, request->text, request->arguments, &request->reply, error);
	if (!panel->link)
		return control_wrong_state(panel, error);
	health_start(panel, request);
	return ANSWERED_LATER;
}

static int handle(struct panel *panel, struct request *request, struct error *error)
{
	switch (request->kind) {
	case REQUEST_SEQUENCE:
		return run_sequence(panel, request, error);
	case REQUEST_STEP:
		return run_step(panel, request, error);
	case REQUEST_BRIGHTNESS:
		return set_brightness(panel, request, error);
	case REQUEST_SNAPSHOT:
		return take_snapshot(panel, request, error);
	case REQUEST_QUERY:
		return run_query(panel, request, error);
	case REQUEST_FRAME:
		break;
	}
	return error_set(error, PNL_ERROR_INVALID, "unknown kind of request");
}

void control_handle(struct panel *panel, struct request *request)
{
	struct error error;
	int ret = handle(panel, request, &error);

	if (ret != ANSWERED_LATER)
		publish_answer(panel, request, ret < 0 ? &error : NULL);
}
