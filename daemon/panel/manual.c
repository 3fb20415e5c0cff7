#include "panel/manual.h"

#include "panel/health.h"
#include "panel/picture.h"
#include "panel/power.h"
#include "panel/recovery.h"
#include "panel/sequencer.h"
#include "panel/settings.h"
#include "panel/shadow.h"
#include "panel/shared_bus.h"

/* The name of an input that the step would leave high without a logic supply, or NULL. */
static const char *input_left_feeding(const struct panel *panel, const struct step *step)
{
	const struct signal *signals = panel->config->signals;
	bool cuts_logic = signals[step->signal].feeds_logic && !step->on;

	if (!cuts_logic && shadow_logic_is_powered(panel))
		return NULL;
	for (size_t i = 0; i < panel->config->signal_count; i++) {
		bool is_input = signals[i].kind == SIGNAL_RESET || signals[i].kind == SIGNAL_OUTPUT;
		bool on = i == step->signal ? step->on : shadow_signal_is_on(panel, i);

		if ((cuts_logic || i == step->signal) && is_input && !signals[i].is_extra &&
		    signals[i].pin != PIN_NONE && on != signals[i].active_low)
			return signals[i].name;
	}
	return NULL;
}

static int check_feeding(const struct panel *panel, const struct step *step, struct error *error)
{
	const char *input = input_left_feeding(panel, step);
	bool cuts_logic = panel->config->signals[step->signal].feeds_logic && !step->on;

	if (input)
		return error_set(
			error, PNL_ERROR_STATE,
			"driving \"%s\" high would feed a panel that has no logic supply; %s",
			input, cuts_logic ? "take it low first" : "switch that on first");
	if (cuts_logic && shadow_converter_may_drive(panel))
		return error_set(error, PNL_ERROR_STATE,
				 "its converter would feed a panel that has no logic supply; send "
				 "\"do %s\" first",
				 panel_config_converter_stop(panel->config));
	return 0;
}

static int check_set(const struct panel *panel, const struct step *step, struct error *error)
{
	const struct signal *signal = &panel->config->signals[step->signal];

	if (signal->pin == PIN_NONE)
		return error_set(error, PNL_ERROR_UNSUPPORTED,
				 "\"%s\" is not wired to the bridge; name its pin in the site file",
				 signal->name);
	if (!step->on && shared_bus_must_hold(panel) &&
	    shared_bus_holds_signal(panel->config, step->signal))
		return error_set(
			error, PNL_ERROR_STATE,
			"\"%s\" must stay on while another panel uses the same bus; switch "
			"that one off first",
			signal->name);
	return 0;
}

/* Only a reset or the loss of a core supply ends deep standby, and a shared bus may keep that on.
 */
static bool enters_lasting_standby(const struct panel *panel, const struct step *step)
{
	const struct panel_config *config = panel->config;
	struct step_walk walk = { .config = config, .step = step, .page = shadow_page(panel) };
	struct step_event event;

	for (size_t i = 0; i < config->signal_count; i++) {
		const struct signal *signal = &config->signals[i];

		if (signal->pin != PIN_NONE &&
		    (signal->kind == SIGNAL_RESET ||
		     (signal->feeds_core && !shared_bus_holds_signal(config, i))))
			return false;
	}
	while (shared_bus_must_hold(panel) && step_walk_next(&walk, &event)) {
		if (step_event_enters_standby(config, &event))
			return true;
	}
	return false;
}

static int check_traffic(const struct panel *panel, const struct step *step, bool force,
			 struct error *error)
{
	enum power_state state = power_profile_state(panel);
	bool is_deaf = state == POWER_STANDBY || (state == POWER_OFF && shadow_in_reset(panel));

	if (!shadow_logic_is_powered(panel) || (is_deaf && !force))
		return panel_wrong_state(panel, error);
	if ((step->kind == STEP_EXPECT || step->kind == STEP_READ) &&
	    !link_can_read(&panel->config->link))
		return error_set(error, PNL_ERROR_UNSUPPORTED,
				 "nothing can be read over this wiring; wire the panel's data "
				 "output and name it as \"miso\" in pins");
	if (!force && enters_lasting_standby(panel, step))
		return error_set(
			error, PNL_ERROR_STATE,
			"without a reset pin, only cutting its supply ends deep standby, and that "
			"stays "
			"on while another panel uses the same bus; switch that one off first");
	return step->kind == STEP_CLEAR && !force ? picture_check_page(panel, error) : 0;
}

static bool reaches_panel(const struct panel *panel, const struct step *step)
{
	if (step->kind == STEP_SET)
		return !panel->config->signals[step->signal].is_extra &&
		       shadow_signal_is_on(panel, step->signal) != step->on;
	return step->kind == STEP_DO || step->kind == STEP_BRIGHTNESS ||
	       perform_is_command(panel->config, step);
}

int manual_check_step(const struct panel *panel, const struct step *step, bool force,
		      struct error *error)
{
	int ret = 0;

	/* The guard would judge by steps that the panel may not have had. */
	if (power_state(panel) == POWER_UNKNOWN && reaches_panel(panel, step) && !force)
		return panel_wrong_state(panel, error);
	if (step->kind == STEP_SET)
		ret = check_set(panel, step, error);
	else if (step->kind != STEP_WAIT)
		ret = check_traffic(panel, step, force, error);
	if (ret < 0 || force)
		return ret;
	/* A rule of the profile's own gives the better message, so it comes first. */
	if (sequencer_check(panel, &(struct run){ .step = *step }, error) < 0)
		return error->code;
	return step->kind == STEP_SET ? check_feeding(panel, step, error) : 0;
}

void manual_enter(struct panel *panel)
{
	enum power_state state = power_profile_state(panel);

	if (state == POWER_OFF || state == POWER_UNKNOWN) {
		settings_note_off(panel);
		update_forget_picture(panel->update);
	}
	power_handle(panel, POWER_EVENT_TYPED);
	recovery_cancel(panel);
	settings_forget_modes(panel);
	health_forget(panel);
	update_note_memory_lost(panel->update);
}

void manual_before_step(struct panel *panel, const struct step *step)
{
	enum power_state state = power_profile_state(panel);
	bool is_up = state == POWER_ON || state == POWER_ASLEEP;

	/* For a panel that is up, the effect shows afterwards; but not that of an action. */
	if (reaches_panel(panel, step) && (!is_up || step->kind == STEP_DO))
		manual_enter(panel);
	if (step->kind == STEP_CMD)
		update_note_memory_lost(panel->update);
}

/* An output that `sleep` has no need to switch, such as a scan direction, keeps the glass lit. */
static bool affects_light(const struct panel *panel, size_t index)
{
	const struct panel_config *config = panel->config;
	const struct signal *signal = &config->signals[index];
	const struct sequence *sleep;

	if (signal->kind != SIGNAL_OUTPUT || signal->is_extra)
		return !signal->is_extra;
	if ((int)index == config->brightness.signal)
		return power_state(panel) != POWER_ON;
	sleep = panel_config_sequence(config, "sleep");
	return !sleep || sequence_last_set(sleep, index);
}

struct appearance manual_appearance(const struct panel *panel)
{
	struct appearance appearance = { .sent = *shadow_sent(panel) };

	for (size_t i = 0; i < panel->config->signal_count; i++) {
		if (shadow_signal_is_on(panel, i) && affects_light(panel, i))
			appearance.signals_on |= SIGNAL_BIT(i);
	}
	return appearance;
}

void manual_after_steps(struct panel *panel, const struct appearance *before, bool were_typed)
{
	struct appearance now = manual_appearance(panel);
	struct error error;

	/* A sequence that resets the chip also sets it up again, or its profile would not say so.
	 */
	if (now.signals_on != before->signals_on ||
	    now.sent.display_is_on != before->sent.display_is_on ||
	    now.sent.is_awake != before->sent.is_awake ||
	    now.sent.brightness_is_disabled != before->sent.brightness_is_disabled ||
	    now.sent.all_pixels_are_off != before->sent.all_pixels_are_off ||
	    (were_typed && now.sent.resets != before->sent.resets))
		manual_enter(panel);
	if (power_state(panel) != POWER_MANUAL || shadow_chip_is_running(panel))
		return;
	/* It has been switched off or reset by hand, so no recovery may light it. */
	settings_note_off(panel);
	error_format(&error, PNL_ERROR_CANCELLED, "the frame was overtaken by \"set\"");
	picture_abandon(panel, &error);
}
