#include "panel/off_steps.h"

#include "panel/shadow.h"

bool off_steps_may_precede(const struct panel_config *config, const struct step *next)
{
	if (next->kind != STEP_SET)
		return step_stops_converter(config, next);
	return !next->on && config->signals[next->signal].kind == SIGNAL_RAIL;
}

/* Signals go off in the reverse of the order in which `on` switches them on. */
static size_t rank_of(const struct panel_config *config, size_t signal)
{
	const struct sequence *on = panel_config_sequence(config, "on");
	const struct step *step = sequence_last_set(on, signal);

	return step && step->on ? (size_t)(step - on->steps) + 1 : on->step_count + 1;
}

/* The signal to switch off here, of those that the sequence forgets; or -1. */
static int find_forgotten(const struct panel_config *config, const struct off_position *position)
{
	const struct step *next = position->next;
	size_t least_rank = next ? rank_of(config, next->signal) : 0;
	int found = -1;

	for (uint32_t left = position->outputs_on; left; left &= left - 1) {
		size_t signal = (size_t)__builtin_ctz(left), rank = rank_of(config, signal);
		const struct step *set = sequence_last_set(position->sequence, signal);

		/* A later `brightness` may have switched a backlight on again. */
		if (rank > least_rank && (!set || (!next && !set->on))) {
			found = (int)signal;
			least_rank = rank;
		}
	}
	return found;
}

/* A rail that `on` switches on before its first command is taken to be the chip's. */
static bool supplies_chip(const struct panel_config *config, size_t signal)
{
	const struct sequence *on = panel_config_sequence(config, "on");
	size_t rank = rank_of(config, signal);

	if (config->signals[signal].feeds_core)
		return true;
	for (size_t i = 0; i < rank; i++) {
		if (i == on->step_count || on->steps[i].kind == STEP_CMD)
			return false;
	}
	return config->signals[signal].kind == SIGNAL_RAIL;
}

static bool find_command(const struct panel *panel, const struct off_position *position,
			 bool must_sleep, struct step *step)
{
	const struct panel_config *config = panel->config;
	const struct sent_state *sent = shadow_sent(panel);
	int code = -1;

	if (!position->can_reach_chip ||
	    (panel_config_converter_stop(config) && !shadow_converter_may_drive(panel)))
		return false;
	if (sent->display_is_on && !position->added.display_off)
		code = sent_command_code(config, "display off");
	else if (must_sleep && sent->is_awake && !position->added.sleep_in)
		code = sent_command_code(config, "sleep in");
	*step = (struct step){ .kind = STEP_CMD, .bytes = { (uint8_t)code }, .byte_count = 1 };
	return code >= 0;
}

static bool find_converter_stop(const struct panel *panel, const struct off_position *position,
				struct step *step)
{
	*step = (struct step){ .kind = STEP_DO,
			       .action = panel_config_converter_stop(panel->config) };
	return shadow_converter_may_drive(panel) && !position->added.converter_stop;
}

/* Only one that is high while it is released: it would feed a panel without a logic supply. */
static bool find_reset(const struct panel *panel, struct step *step)
{
	for (size_t i = 0; i < panel->config->signal_count; i++) {
		const struct signal *signal = &panel->config->signals[i];

		if (signal->kind == SIGNAL_RESET && signal->pin != PIN_NONE && signal->active_low &&
		    !shadow_signal_is_on(panel, i)) {
			*step = (struct step){ .kind = STEP_SET, .signal = i, .on = true };
			return true;
		}
	}
	return false;
}

bool off_steps_find(const struct panel *panel, const struct off_position *position,
		    struct step *step)
{
	const struct panel_config *config = panel->config;
	const struct step *next = position->next;
	bool stops_chip;
	int forgotten;

	if (next && next->kind == STEP_DO)
		return find_command(panel, position, true, step);
	forgotten = find_forgotten(config, position);
	if (forgotten < 0 && next)
		return config->signals[next->signal].feeds_logic &&
		       (find_converter_stop(panel, position, step) || find_reset(panel, step));
	if (forgotten < 0)
		return find_command(panel, position, false, step) ||
		       find_converter_stop(panel, position, step);

	stops_chip = supplies_chip(config, (size_t)forgotten);
	if (find_command(panel, position, stops_chip, step) ||
	    (stops_chip && (find_converter_stop(panel, position, step) || find_reset(panel, step))))
		return true;
	*step = (struct step){ .kind = STEP_SET, .signal = (size_t)forgotten };
	return true;
}

void off_steps_note(const struct panel_config *config, struct added_steps *added,
		    const struct step *step)
{
	int code = step->kind == STEP_CMD ? step->bytes[0] : UINT8_MAX + 1;

	added->display_off |= code == sent_command_code(config, "display off");
	added->sleep_in |= code == sent_command_code(config, "sleep in");
	added->converter_stop |= step->kind == STEP_DO;
}
