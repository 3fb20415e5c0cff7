#include "panel/settings.h"

#include <stdlib.h>
#include <string.h>

#define NO_LEVEL (-1)

struct settings {
	enum service service;
	bool want_on;
	const struct sequence *resting;

	unsigned int brightness;
	int typed_brightness; /* replaces `brightness` unless it is NO_LEVEL */
	int sent_brightness;

	size_t mode_count, modes_on_chip;
	const struct sequence *modes[]; /* each at most once, the latest last */
};

struct settings *settings_new(const struct panel_config *config)
{
	struct settings *settings =
		calloc(1, sizeof(*settings) + config->sequence_count * sizeof(struct sequence *));

	if (!settings)
		return NULL;
	settings->want_on = config->autostart;
	settings->brightness = config->brightness.initial;
	settings->typed_brightness = settings->sent_brightness = NO_LEVEL;
	return settings;
}

void settings_inherit(struct panel *panel, const struct panel *predecessor)
{
	const struct panel_config *config = panel->config;
	const struct settings *old = predecessor->settings;
	struct settings *settings = panel->settings;

	settings->want_on = old->want_on;
	if (old->resting)
		settings->resting = panel_config_sequence(config, old->resting->name);
	if (predecessor->config->brightness.max == config->brightness.max &&
	    predecessor->config->brightness.initial == config->brightness.initial) {
		settings->brightness = old->brightness;
		settings->typed_brightness = old->typed_brightness;
	}
	for (size_t i = 0; i < old->mode_count; i++) {
		const struct sequence *mode = panel_config_sequence(config, old->modes[i]->name);

		if (mode && mode->from_states & 1U << POWER_ON && mode->to_state == POWER_ON)
			settings_note_mode(panel, mode);
	}
}

enum service settings_service(const struct panel *panel)
{
	return panel->settings->service;
}

void settings_note_service(struct panel *panel, enum service service)
{
	panel->settings->service = service;
}

bool settings_want_on(const struct panel *panel)
{
	return panel->settings->want_on && panel->settings->service == SERVICE_ACTIVE;
}

const struct sequence *settings_resting_sequence(const struct panel *panel)
{
	return panel->settings->resting;
}

void settings_note_on(struct panel *panel, const struct sequence *resting)
{
	panel->settings->want_on = true;
	panel->settings->resting = resting;
}

void settings_note_off(struct panel *panel)
{
	panel->settings->want_on = false;
	panel->settings->resting = NULL;
	settings_forget_modes(panel);
	settings_forget_typed_brightness(panel);
}

void settings_note_mode(struct panel *panel, const struct sequence *mode)
{
	struct settings *settings = panel->settings;
	size_t kept = 0;

	for (size_t i = 0; i < settings->mode_count; i++) {
		if (settings->modes[i] != mode)
			settings->modes[kept++] = settings->modes[i];
	}
	settings->modes[kept] = mode;
	settings->modes_on_chip = settings->mode_count = kept + 1;
}

void settings_forget_modes(struct panel *panel)
{
	panel->settings->modes_on_chip = panel->settings->mode_count = 0;
}

const struct sequence *settings_take_lost_mode(struct panel *panel)
{
	struct settings *settings = panel->settings;

	if (settings->modes_on_chip == settings->mode_count)
		return NULL;
	return settings->modes[settings->modes_on_chip++];
}

void settings_note_chip_reset(struct panel *panel)
{
	panel->settings->modes_on_chip = 0;
	panel->settings->sent_brightness = NO_LEVEL;
}

unsigned int settings_brightness(const struct panel *panel)
{
	const struct settings *settings = panel->settings;

	return settings->typed_brightness == NO_LEVEL ? settings->brightness
						      : (unsigned int)settings->typed_brightness;
}

bool settings_brightness_is_stale(const struct panel *panel)
{
	return panel->config->brightness.max &&
	       panel->settings->sent_brightness != (int)settings_brightness(panel);
}

void settings_note_brightness(struct panel *panel, unsigned int level)
{
	panel->settings->brightness = level;
	panel->settings->typed_brightness = panel->settings->sent_brightness = NO_LEVEL;
}

void settings_note_brightness_sent(struct panel *panel, unsigned int level, bool by_client)
{
	struct settings *settings = panel->settings;

	settings->sent_brightness = (int)MIN(level, panel->config->brightness.max);
	if (by_client)
		settings->typed_brightness = settings->sent_brightness;
}

void settings_forget_typed_brightness(struct panel *panel)
{
	panel->settings->typed_brightness = NO_LEVEL;
}
