#include "trace/sent_state.h"

#include <string.h>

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

static bool starts_afresh(const struct command *command, const char *name)
{
	if (strcmp(name, "deep standby") == 0)
		return !command->parameter_count || command->parameters[0] & 1;
	return strcmp(name, "software reset") == 0;
}

static void note_command(struct sent_state *state, const struct panel_config *config,
			 struct command command)
{
	const char *name = config->controller.driver->command_name(command.code);
	int level = brightness_set_by(config, &command);

	if (level >= 0)
		state->brightness_is_zero = level == 0;
	if (!name)
		return;
	if (starts_afresh(&command, name))
		*state = (struct sent_state){ .resets = state->resets + 1 };
	follow(&state->display_is_on, name, "display on", "display off");
	follow(&state->is_awake, name, "sleep out", "sleep in");
	follow(&state->all_pixels_are_off, name, "all pixels off", "normal mode");
	follow(&state->all_pixels_are_off, name, "all pixels off", "all pixels on");
	if (command.parameter_count && strcmp(name, "pixel format") == 0)
		state->pixel_format = command.parameters[0];
}

void sent_state_note(struct sent_state *state, const struct panel_config *config,
		     const struct step *step, uint8_t page)
{
	for (size_t offset = 0; step_next_command(config, step, &offset, &state->latest);) {
		page = page_after(config, &state->latest, page);
		if (page == 0)
			note_command(state, config, state->latest);
	}
}

bool sent_command_exists(const struct panel_config *config, const char *name)
{
	for (unsigned int code = 0; code <= UINT8_MAX; code++) {
		const char *known = config->controller.driver->command_name(code);

		if (known && strcmp(known, name) == 0)
			return true;
	}
	return false;
}
