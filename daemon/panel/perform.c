#include "panel/perform.h"

#include <stdio.h>
#include <string.h>

#include "panel/pins.h"
#include "update/update.h"

static unsigned int brightness_level(const struct panel *panel, const struct step *step)
{
	return step->level < 0 ? panel->brightness : (unsigned int)step->level;
}

const struct step *perform_resolve(const struct panel *panel, const struct step *step,
				   struct step *scratch)
{
	const struct brightness_config *brightness = &panel->config->brightness;
	unsigned int level;

	if (step->kind != STEP_BRIGHTNESS)
		return step;
	level = brightness_level(panel, step);
	*scratch = *step;
	if (brightness->command >= 0) {
		scratch->kind = STEP_CMD;
		scratch->byte_count = 0;
		scratch->bytes[scratch->byte_count++] = (uint8_t)brightness->command;
		if (brightness->level_bytes == 2)
			scratch->bytes[scratch->byte_count++] = (uint8_t)(level >> 8);
		scratch->bytes[scratch->byte_count++] = (uint8_t)level;
	} else if (brightness->signal >= 0) {
		scratch->kind = STEP_SET;
		scratch->signal = (size_t)brightness->signal;
		scratch->on = level > 0;
	}
	return scratch;
}

bool perform_uses_bus(const struct step *step)
{
	return step->kind != STEP_SET && step->kind != STEP_WAIT;
}

bool perform_is_heard(const struct panel *panel, const struct step *step)
{
	if (!perform_uses_bus(step))
		return true;
	/* A converter has a supply of its own, and its actions are safe at any time. */
	if (step->kind == STEP_DO && panel->config->link.driver->has_converter)
		return true;
	return panel->is_listening;
}

static const struct controller_action *find_controller_action(const struct panel *panel,
							      const char *name)
{
	const struct controller_action *action = panel->config->controller.driver->actions;

	for (; action && action->name; action++) {
		if (strcmp(action->name, name) == 0)
			return action;
	}
	return NULL;
}

static int run_action(struct panel *panel, const char *name, struct error *error)
{
	const struct controller_action *own = find_controller_action(panel, name);
	const struct link_action *action = panel->config->link.driver->actions;

	if (own)
		return own->run(panel->controller, error);
	for (; action && action->name; action++) {
		if (strcmp(action->name, name) == 0)
			return action->run(panel->link, error);
	}
	return error_set(error, PNL_ERROR_NOT_FOUND, "no driver has an action \"%s\"", name);
}

static int read_reply(struct panel *panel, const struct step *step, struct error *error)
{
	struct job *job = &panel->job;
	int ret;

	if (!link_can_read(&panel->config->link))
		return error_set(error, PNL_ERROR_UNSUPPORTED,
				 "nothing can be read over this wiring; wire the panel's data "
				 "output and name it as \"miso\" in pins");
	job->reply_bytes = 0;
	ret = panel->config->controller.driver->read(panel->controller, step->bytes[0], job->reply,
						     step->read_bytes, error);
	if (ret == 0)
		job->reply_bytes = step->read_bytes;
	return ret;
}

static int expect_reply(struct panel *panel, const struct step *step, struct error *error)
{
	const uint8_t *reply = panel->job.reply;
	int ret;

	if (!link_can_read(&panel->config->link))
		return 0;
	ret = read_reply(panel, step, error);
	for (size_t i = 0; ret == 0 && i < step->read_bytes; i++) {
		if ((reply[i] ^ step->bytes[i + 1]) & step->mask)
			ret = error_set(error, PNL_ERROR_NO_ANSWER,
					"the panel answered %02X where %02X was expected", reply[i],
					step->bytes[i + 1]);
	}
	return ret;
}

/* On the way up the canvas is black, or holds the picture to restore; either will do. */
static int clear_memory(struct panel *panel, struct error *error)
{
	const struct controller_driver *driver = panel->config->controller.driver;
	struct error overtaken;

	error_format(&overtaken, PNL_ERROR_CANCELLED, "the frame was overtaken by \"clear\"");
	update_abandon(panel, &overtaken);
	if (panel->power == POWER_ON || panel->job.kind == JOB_STEP)
		update_forget_picture(panel);
	if (driver->clear) {
		panel->memory_matches_canvas = !panel->has_picture;
		return driver->clear(panel->controller, error);
	}
	panel->job.is_clearing = true;
	update_start_whole(panel, NULL);
	return 0;
}

int perform_step(struct panel *panel, const struct step *step, struct error *error)
{
	const struct controller_driver *driver = panel->config->controller.driver;

	if (perform_uses_bus(step)) {
		pins_raise_link(panel);
		if (!panel->link_is_raised)
			return error_set(error, PNL_ERROR_STATE,
					 "the panel's logic supply is off, and driving the bus "
					 "would harm it; switch the panel on first");
	}
	switch (step->kind) {
	case STEP_SET:
		if (panel->config->signals[step->signal].pin != PIN_NONE)
			pins_set(panel, step->signal, step->on);
		return 0;
	case STEP_CMD:
		return driver->command(panel->controller, step->bytes, step->byte_count, error);
	case STEP_READ:
		return read_reply(panel, step, error);
	case STEP_EXPECT:
		return expect_reply(panel, step, error);
	case STEP_CLEAR:
		return clear_memory(panel, error);
	case STEP_BRIGHTNESS:
		if (driver->set_brightness)
			driver->set_brightness(panel->controller, brightness_level(panel, step));
		return 0;
	case STEP_DO:
		return run_action(panel, step->action, error);
	case STEP_WAIT:
		break;
	}
	return 0;
}

void perform_note(struct panel *panel, const struct step *step, uint64_t sent_ns,
		  uint64_t confirmed_ns)
{
	const struct signal *signal;

	if (step->kind != STEP_SET) {
		guard_note(&panel->guard, step, sent_ns, confirmed_ns);
		if (step->kind == STEP_CMD ||
		    (step->kind == STEP_DO && find_controller_action(panel, step->action)))
			panel->is_listening = true;
		return;
	}

	signal = &panel->config->signals[step->signal];
	if (signal->pin == PIN_NONE)
		return;
	guard_note(&panel->guard, step, sent_ns, confirmed_ns);
	if (step->on ? signal->kind == SIGNAL_RESET : signal->feeds_logic) {
		panel->is_listening = false;
		panel->memory_matches_canvas = false;
	}
}
