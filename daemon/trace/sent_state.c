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

void sent_state_note(struct sent_state *state, const struct panel_config *config,
		     const struct step *step, uint8_t page)
{
	const char *name = sent_command_name(config, step, page);

	if (step->kind != STEP_CMD || page || !name)
		return;
	if (strcmp(name, "software reset") == 0)
		*state = (struct sent_state){ 0 };
	follow(&state->display_is_on, name, "display on", "display off");
	follow(&state->is_awake, name, "sleep out", "sleep in");
	follow(&state->all_pixels_are_off, name, "all pixels off", "normal mode");
	follow(&state->all_pixels_are_off, name, "all pixels off", "all pixels on");
	if (step->byte_count < 2)
		return;
	if (strcmp(name, "pixel format") == 0)
		state->pixel_format = step->bytes[1];
	if (step->bytes[0] == config->brightness.command)
		state->brightness_is_zero = !step->bytes[1] && !step->bytes[step->byte_count - 1];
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
