#include "panel/perform.h"

#include <string.h>

#include "config/guard.h"
#include "panel/pins.h"

struct step perform_resolve(const struct panel_config *config, const struct step *step)
{
	const struct brightness_config *brightness = &config->brightness;
	struct step resolved = *step;

	if (step->kind != STEP_BRIGHTNESS)
		return resolved;
	if (brightness->command >= 0) {
		resolved.kind = STEP_CMD;
		resolved.byte_count = 0;
		resolved.bytes[resolved.byte_count++] = (uint8_t)brightness->command;
		if (brightness->level_bytes == 2)
			resolved.bytes[resolved.byte_count++] = (uint8_t)(step->level >> 8);
		resolved.bytes[resolved.byte_count++] = (uint8_t)step->level;
	} else if (brightness->signal >= 0) {
		resolved.kind = STEP_SET;
		resolved.signal = (size_t)brightness->signal;
		resolved.on = step->level > 0;
	}
	return resolved;
}

bool perform_uses_bus(const struct panel_config *config, const struct step *step)
{
	return step->kind == STEP_DO || guard_step_is_traffic(config, step);
}

static const struct controller_action *find_controller_action(const struct panel_config *config,
							      const char *name)
{
	const struct controller_action *action = config->controller.driver->actions;

	for (; action && action->name; action++) {
		if (strcmp(action->name, name) == 0)
			return action;
	}
	return NULL;
}

bool perform_is_command(const struct panel_config *config, const struct step *step)
{
	const struct controller_driver *driver = config->controller.driver;
	const char *name;

	if (step->kind == STEP_DO)
		return find_controller_action(config, step->action) != NULL;
	if (step->kind != STEP_READ && step->kind != STEP_EXPECT)
		return guard_step_is_traffic(config, step);
	name = driver->command_name(step->bytes[0]);
	return driver->read_sends_code && !config->link.driver->marks_reads &&
	       link_can_read(&config->link) && !(name && strncmp(name, "read ", 5) == 0);
}

static int run_action(const struct panel_config *config, struct controller *controller,
		      const char *name, struct error *error)
{
	const struct controller_action *own = find_controller_action(config, name);
	const struct link_action *action = config->link.driver->actions;

	if (own)
		return own->run(controller, error);
	for (; action && action->name; action++) {
		if (strcmp(action->name, name) == 0)
			return action->run(controller->link, error);
	}
	return error_set(error, PNL_ERROR_NOT_FOUND, "no driver has an action \"%s\"", name);
}

static int read_reply(struct controller *controller, const struct step *step,
		      struct step_reply *reply, struct error *error)
{
	int ret;

	if (!link_can_read(controller->link->config))
		return error_set(error, PNL_ERROR_UNSUPPORTED,
				 "nothing can be read over this wiring; wire the panel's data "
				 "output and name it as \"miso\" in pins");
	ret = controller->config->driver->read(controller, step->bytes[0], reply->bytes,
					       step->read_bytes, error);
	reply->byte_count = ret == 0 ? step->read_bytes : 0;
	return ret;
}

static int expect_reply(struct controller *controller, const struct step *step,
			struct step_reply *reply, struct error *error)
{
	int ret;

	if (!link_can_read(controller->link->config))
		return 0;
	ret = read_reply(controller, step, reply, error);
	for (size_t i = 0; ret == 0 && i < step->read_bytes; i++) {
		if ((reply->bytes[i] ^ step->bytes[i + 1]) & step->mask)
			ret = error_set(error, PNL_ERROR_NO_ANSWER,
					"the panel answered %02X where %02X was expected",
					reply->bytes[i], step->bytes[i + 1]);
	}
	return ret;
}

int perform_step(struct panel *panel, struct controller *controller, const struct step *step,
		 struct step_reply *reply, struct error *error)
{
	const struct controller_driver *driver = controller->config->driver;

	switch (step->kind) {
	case STEP_SET:
		if (panel->config->signals[step->signal].pin != PIN_NONE)
			pins_set(panel, step->signal, step->on);
		return 0;
	case STEP_CMD:
		return driver->command(controller, step->bytes, step->byte_count, error);
	case STEP_READ:
		return read_reply(controller, step, reply, error);
	case STEP_EXPECT:
		return expect_reply(controller, step, reply, error);
	case STEP_BRIGHTNESS:
		if (driver->set_brightness)
			driver->set_brightness(controller, (unsigned int)step->level);
		return 0;
	case STEP_DO:
		return run_action(panel->config, controller, step->action, error);
	case STEP_CLEAR:
	case STEP_WAIT:
		break;
	}
	return 0;
}

bool perform_missed_acknowledge(const struct panel_config *config, const struct step_reply *reply,
				const struct error *error)
{
	/* An unexpected answer has the same code. */
	return config->link.driver->bus == BRIDGE_BUS_I2C && error->code == PNL_ERROR_NO_ANSWER &&
	       !reply->byte_count;
}
