#include "config/events.h"

#include <string.h>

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

/* It may be above the profile's maximum. */
static int level_set_by(const struct panel_config *config, const struct command *command)
{
	unsigned int level = command->parameters[0];

	if (command->code != brightness_code(config) ||
	    command->parameter_count < level_bytes(config))
		return -1;
	if (level_bytes(config) == 2)
		level = level << 8 | command->parameters[1];
	return (int)level;
}

static bool is_read(const struct step *step)
{
	return step->kind == STEP_READ || step->kind == STEP_EXPECT;
}

/* What a step other than `cmd` sends, as the bytes of one. Returns their count. */
static size_t spell_out(const struct panel_config *config, const struct step *step,
			uint8_t bytes[3])
{
	unsigned int level = step->level < 0 ? config->brightness.max : (unsigned int)step->level;
	size_t count = 0;

	if (step->kind == STEP_BRIGHTNESS && brightness_code(config) >= 0) {
		bytes[count++] = (uint8_t)brightness_code(config);
		if (level_bytes(config) == 2)
			bytes[count++] = (uint8_t)(level >> 8);
		bytes[count++] = (uint8_t)level;
	} else if (is_read(step) && config->controller.driver->read_sends_code) {
		bytes[count++] = step->bytes[0];
	}
	return count;
}

static bool next_command(struct step_walk *walk, struct step_event *event)
{
	const struct panel_config *config = walk->config;
	const struct step *step = walk->step;
	struct command *command = &walk->latest;
	uint8_t spelt[3];
	int level;
	const uint8_t *bytes = step->kind == STEP_CMD ? step->bytes : spelt;
	size_t count = step->kind == STEP_CMD ? step->byte_count : spell_out(config, step, spelt);

	if (walk->offset >= count ||
	    !config->controller.driver->next_command(bytes, count, &walk->offset, command))
		return false;
	event->is_only_read = is_read(step) && config->link.driver->marks_reads;
	if (command->code == config->page_command) {
		if (command->parameter_count)
			walk->page = command->parameters[0];
		else if (is_read(step) && !event->is_only_read)
			command->hazard = "this link cannot mark it as a read, so it would select "
					  "an unknown register page";
	} else if (walk->page) {
		return true;
	}
	event->command = command;
	level = level_set_by(config, command);
	event->level = MIN(level, (int)config->brightness.max);
	if (level > event->level)
		command->hazard =
			"the level is above the profile's brightness.max; give a lower one";
	if (command->code == brightness_code(config) && is_read(step) && !event->is_only_read)
		command->hazard =
			"on this link the chip takes a read of that code for a brightness of 0; "
			"read the level with its own code, 52 on most chips";
	if (step_event_enters_standby(config, event) && !panel_config_can_stop_chip(config))
		command->hazard = "only a reset ends deep standby, and this wiring cannot give "
				  "one; wire the reset pin";
	return true;
}

static bool read_literally(struct step_walk *walk, struct step_event *event)
{
	const struct step *step = walk->step;
	int code = step->byte_count ? step->bytes[0] : -1;
	bool has_parameter = step->kind == STEP_CMD && step->byte_count > 1;
	bool is_page_command;

	if (step->kind == STEP_BRIGHTNESS) {
		code = walk->config->brightness.command;
		event->level = step->level != 0;
	}
	is_page_command = code == walk->config->page_command;
	walk->latest = (struct command){ .code = (uint8_t)code,
					 .parameters = { step->bytes[1] },
					 .parameter_count = has_parameter };
	if (code >= 0 && (!walk->page || is_page_command))
		event->command = &walk->latest;
	if (is_page_command && has_parameter)
		walk->page = step->bytes[1];
	return true;
}

static bool set_signal(const struct panel_config *config, int signal, bool on,
		       struct step_event *event)
{
	event->signal = signal;
	event->on = on;
	if (signal == config->brightness.signal)
		event->level = on;
	return config->signals[signal].pin != PIN_NONE;
}

bool step_walk_next(struct step_walk *walk, struct step_event *event)
{
	const struct panel_config *config = walk->config;
	const struct step *step = walk->step;
	bool is_first = !walk->has_begun;

	walk->has_begun = true;
	*event = (struct step_event){ .step = step, .signal = -1, .level = -1 };
	if (step->kind == STEP_WAIT ||
	    (walk->is_literal ? step->is_added : is_read(step) && !link_can_read(&config->link)))
		return false;
	if (step->kind == STEP_DO)
		return is_first;
	if (step->kind == STEP_SET)
		return is_first && set_signal(config, (int)step->signal, step->on, event);
	if (step->kind == STEP_BRIGHTNESS && config->brightness.signal >= 0)
		return is_first &&
		       set_signal(config, config->brightness.signal, step->level != 0, event);
	event->is_traffic = true;
	if (walk->is_literal)
		return is_first && read_literally(walk, event);
	return next_command(walk, event) || is_first;
}

static bool is_command(const struct command *command, const struct rule_event *named)
{
	return command && command->code == named->code &&
	       (named->parameter < 0 ||
		(command->parameter_count && command->parameters[0] == named->parameter));
}

bool step_event_is(const struct step_event *event, const struct rule_event *named)
{
	if (!named->text)
		return false;
	switch (named->kind) {
	case STEP_SET:
		return event->signal >= 0 && named->signals >> event->signal & 1 &&
		       event->on == named->on;
	case STEP_CMD:
		return named->code < 0 ? event->is_traffic : is_command(event->command, named);
	case STEP_DO:
		return event->step->kind == STEP_DO &&
		       strcmp(event->step->action, named->action) == 0;
	case STEP_BRIGHTNESS:
		return event->level >= 0 && (event->level > 0) == named->on;
	default:
		return event->step->kind == named->kind;
	}
}

static bool walk_meets(struct step_walk walk, const struct rule_event *named)
{
	struct step_event event;

	while (step_walk_next(&walk, &event))
		if (step_event_is(&event, named))
			return true;
	return false;
}

bool step_holds_event(const struct panel_config *config, const struct step *step,
		      const struct rule_event *named)
{
	static const struct step dark = { .kind = STEP_BRIGHTNESS, .level = 0 };

	return walk_meets((struct step_walk){ .config = config, .step = step }, named) ||
	       (step->kind == STEP_BRIGHTNESS && step->level < 0 &&
		walk_meets((struct step_walk){ .config = config, .step = &dark }, named));
}

bool step_spells_event(const struct panel_config *config, const struct step *step,
		       const struct rule_event *named)
{
	return walk_meets((struct step_walk){ .config = config, .step = step, .is_literal = true },
			  named);
}

const char *step_event_command_name(const struct panel_config *config,
				    const struct step_event *event)
{
	if (!event->command || event->is_only_read)
		return NULL;
	return config->controller.driver->command_name(event->command->code);
}

bool step_event_enters_standby(const struct panel_config *config, const struct step_event *event)
{
	const char *name = step_event_command_name(config, event);

	/* A read clocks in a parameter that is not known. */
	return name && strcmp(name, "deep standby") == 0 &&
	       (!event->command->parameter_count || event->command->parameters[0] & 1);
}
