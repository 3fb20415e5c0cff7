#include "config/commands.h"

/* -1 where a pin sets the brightness, or nothing does. */
static int brightness_code(const struct panel_config *config)
{
	const struct brightness_config *brightness = &config->brightness;

	if (!brightness->max || brightness->signal >= 0)
		return -1;
	return brightness->command >= 0 ? brightness->command
					: config->controller.driver->brightness_code;
}

static size_t level_bytes(const struct panel_config *config)
{
	return config->brightness.command >= 0 ? config->brightness.level_bytes : 1;
}

/* What a step other than `cmd` sends, as the bytes of one. Returns their count. */
static size_t spell_out(const struct panel_config *config, const struct step *step,
			uint8_t bytes[3])
{
	size_t count = 0;

	if (step->kind == STEP_BRIGHTNESS && brightness_code(config) >= 0) {
		bytes[count++] = (uint8_t)brightness_code(config);
		if (level_bytes(config) == 2)
			bytes[count++] = (uint8_t)(step->level >> 8);
		bytes[count++] = (uint8_t)step->level;
	} else if ((step->kind == STEP_READ || step->kind == STEP_EXPECT) &&
		   config->controller.driver->read_sends_code && link_can_read(&config->link)) {
		bytes[count++] = step->bytes[0];
	}
	return count;
}

bool step_next_command(const struct panel_config *config, const struct step *step, size_t *offset,
		       struct command *command)
{
	uint8_t spelt[3];
	const uint8_t *bytes = step->kind == STEP_CMD ? step->bytes : spelt;
	size_t count = step->kind == STEP_CMD ? step->byte_count : spell_out(config, step, spelt);

	return *offset < count &&
	       config->controller.driver->next_command(bytes, count, offset, command);
}

int brightness_set_by(const struct panel_config *config, const struct command *command)
{
	unsigned int level = command->parameters[0];

	if (command->code != brightness_code(config) ||
	    command->parameter_count < level_bytes(config))
		return -1;
	if (level_bytes(config) == 2)
		level = level << 8 | command->parameters[1];
	return (int)MIN(level, config->brightness.max);
}

uint8_t page_after(const struct panel_config *config, const struct command *command, uint8_t page)
{
	return command->code == config->page_command && command->parameter_count
		       ? command->parameters[0]
		       : page;
}
