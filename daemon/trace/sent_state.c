#include "trace/sent_state.h"

#include <string.h>

#define BRIGHTNESS_CONTROL_ON 0x20

const char *sent_command_name(const struct panel_config *config, const struct step *step,
			      uint8_t page)
{
	if (!step->byte_count)
		return NULL;
	if (step->bytes[0] == config->page_command)
		return "register page";
	return page ? NULL : config->controller.driver->command_name(step->bytes[0]);
}

static void follow(bool *flag, const char *name, const char *sets, const char *clears)
{
	if (strcmp(name, sets) == 0 || strcmp(name, clears) == 0)
		*flag = strcmp(name, sets) == 0;
}

static void note_command(struct sent_state *state, const struct command *command, const char *name)
{
	follow(&state->display_is_on, name, "display on", "display off");
	follow(&state->is_awake, name, "sleep out", "sleep in");
	follow(&state->all_pixels_are_off, name, "all pixels off", "normal mode");
	follow(&state->all_pixels_are_off, name, "all pixels off", "all pixels on");
	if (command->parameter_count && strcmp(name, "pixel format") == 0)
		state->pixel_format = command->parameters[0];
	if (strcmp(name, "display control") == 0)
		state->brightness_is_disabled = !(command->parameters[0] & BRIGHTNESS_CONTROL_ON);
}

void sent_state_note(struct sent_state *state, const struct panel_config *config,
		     const struct step *step, uint8_t page)
{
	struct step_walk walk = {
		.config = config, .step = step, .page = page, .latest = state->latest
	};
	struct step_event event;

	while (step_walk_next(&walk, &event)) {
		const char *name = step_event_command_name(config, &event);

		if (name && (strcmp(name, "software reset") == 0 ||
			     step_event_enters_standby(config, &event)))
			*state = (struct sent_state){ .resets = state->resets + 1 };
		else if (name)
			note_command(state, event.command, name);
		if (event.command && event.level >= 0)
			state->brightness_is_zero = event.level == 0;
	}
	state->latest = walk.latest;
}

int sent_command_code(const struct panel_config *config, const char *name)
{
	for (int code = 0; code <= UINT8_MAX; code++) {
		const char *known = config->controller.driver->command_name((uint8_t)code);

		if (known && strcmp(known, name) == 0)
			return code;
	}
	return -1;
}
