/* A panel's named signals, still without pins, and its brightness control. */
#include <string.h>

#include "base/hint.h"
#include "config/load.h"
#include "config/pin_names.h"

#define MAX_VOLTS 100

static unsigned int read_millivolts(struct reader *reader, const struct setting *volts)
{
	return (unsigned int)(read_number(reader, volts, 0, MAX_VOLTS, 0) * 1e6 + 500) / 1000;
}

static struct signal *add_signal(struct reader *reader, struct panel_config *panel,
				 const struct setting *definition)
{
	struct signal *signal = &panel->signals[panel->signal_count];

	if (panel->signal_count == PANEL_MAX_SIGNALS)
		reader_fail(
			reader, definition,
			"more than %d signals and extra pins, which is the limit; leave some out",
			PANEL_MAX_SIGNALS);
	else if (panel_config_signal(panel, definition->key) >= 0 ||
		 word_index(definition->key, link_pin_names) >= 0 ||
		 word_index(definition->key, BUS_ROLES) >= 0)
		reader_fail(reader, definition, "the name \"%s\" is taken; choose another",
			    definition->key);
	if (reader->status)
		return NULL;
	panel->signal_count++;
	signal->name = definition->key;
	signal->pin = PIN_NONE;
	return signal;
}

static void read_signal(struct reader *reader, struct panel_config *panel,
			const struct setting *group)
{
	struct signal *signal = add_signal(reader, panel, group);

	if (!signal ||
	    !reader_keys(reader, group,
			 WORDS("kind", "active", "volts", "feeds_logic", "feeds_core", "connector",
			       "note", "default_wired", "required", "added")) ||
	    !reader_require(reader, group, WORDS("kind")))
		return;
	signal->kind = read_choice(reader, setting_find(group, "kind"),
				   WORDS("rail", "reset", "output", "input"), SIGNAL_OUTPUT);
	signal->active_low = read_choice(reader, setting_find(group, "active"),
					 WORDS("high", "low"), signal->kind == SIGNAL_RESET);
	signal->feeds_logic = read_bool(reader, setting_find(group, "feeds_logic"), false);
	signal->feeds_core =
		read_bool(reader, setting_find(group, "feeds_core"), false) || signal->feeds_logic;
	signal->is_added = read_bool(reader, setting_find(group, "added"), false);
	signal->millivolts = read_millivolts(reader, setting_find(group, "volts"));
	read_text(reader, setting_find(group, "connector"), NULL);
	read_text(reader, setting_find(group, "note"), NULL);
	read_bool(reader, setting_find(group, "default_wired"), false);
	read_bool(reader, setting_find(group, "required"), false);
}

static void read_extra_pin(struct reader *reader, struct panel_config *panel,
			   const struct setting *definition)
{
	struct signal *signal = add_signal(reader, panel, definition);

	if (!signal)
		return;
	if (definition->kind == SETTING_GROUP) {
		reader_keys(reader, definition, WORDS("pin", "kind", "active"));
		reader_require(reader, definition, WORDS("pin"));
	}
	signal->kind = SIGNAL_OUTPUT + read_choice(reader, setting_find(definition, "kind"),
						   WORDS("output", "input"), 0);
	signal->active_low =
		read_choice(reader, setting_find(definition, "active"), WORDS("high", "low"), 0);
	signal->is_extra = true;
}

void load_signals(struct reader *reader, struct panel_config *panel)
{
	const struct setting *own = read_group(reader, setting_find(panel->profile, "signals"));
	const struct setting *extra = read_group(reader, setting_find(panel->entry, "extra_pins"));
	const struct setting *logic = setting_find(panel->profile, "logic_volts");
	size_t count = count_not_added(own) + (extra ? extra->count : 0);

	for (size_t i = 0; own && i < own->count; i++) {
		const struct setting *group = own->items[i];

		if (!setting_is_added(group) ||
		    (!setting_find(extra, group->key) && count++ < PANEL_MAX_SIGNALS))
			read_signal(reader, panel, group);
	}
	for (size_t i = 0; extra && i < extra->count; i++)
		read_extra_pin(reader, panel, extra->items[i]);
	if (!logic)
		return;
	panel->logic_min_millivolts = read_millivolts(reader, setting_item(logic, 0));
	panel->logic_max_millivolts =
		read_millivolts(reader, setting_item(logic, setting_count(logic) > 1));
	if (setting_count(logic) > 2 || panel->logic_min_millivolts > panel->logic_max_millivolts)
		reader_fail(reader, logic,
			    "write logic_volts as [ least, most ], like [ 1.65, 3.3 ]");
}

static void read_backlight(struct reader *reader, struct panel_config *panel,
			   const struct setting *group)
{
	const struct setting *setting = setting_find(group, "signal");
	const char *name = read_word(reader, setting, "");
	int signal = panel_config_signal(panel, name);

	if (signal < 0 || panel->signals[signal].kind == SIGNAL_INPUT)
		reader_fail(reader, setting,
			    "\"%.64s\" is no output among the profile's signals; add it there",
			    name);
	if (setting_find(group, "command"))
		reader_fail(reader, group, "brightness takes a command or a signal; keep one");
	read_int(reader, setting_find(group, "max"), 1, 1, 1);
	/* A hard-wired backlight cannot be adjusted. */
	if (!reader->status && panel->signals[signal].pin != PIN_NONE) {
		panel->brightness.signal = signal;
		panel->brightness.max = 1;
	}
}

static void read_levels(struct reader *reader, struct panel_config *panel,
			const struct setting *group)
{
	struct brightness_config *brightness = &panel->brightness;

	reader_require(reader, group, WORDS("max"));
	if (!panel->controller.driver->set_brightness && !setting_find(group, "command"))
		reader_fail(reader, group,
			    "say how brightness is set: add command = 0x51; or signal = \"...\";");
	brightness->command = read_int(reader, setting_find(group, "command"), 0, UINT8_MAX, -1);
	brightness->max = read_int(reader, setting_find(group, "max"), 1, UINT16_MAX, 0);
}

void load_brightness(struct reader *reader, struct panel_config *panel)
{
	const struct setting *group = setting_find(panel->profile, "brightness");
	const struct setting *initial = setting_find(panel->entry, "brightness");
	struct brightness_config *brightness = &panel->brightness;

	brightness->command = brightness->signal = -1;
	reader_keys(reader, group, WORDS("command", "signal", "max", "initial"));
	if (setting_find(group, "signal"))
		read_backlight(reader, panel, group);
	else if (group)
		read_levels(reader, panel, group);
	brightness->level_bytes = brightness->max > UINT8_MAX ? 2 : 1;
	if (brightness->max)
		brightness->initial =
			read_int(reader, initial ? initial : setting_find(group, "initial"), 0,
				 brightness->max, brightness->max);
	else if (initial)
		reader_fail(
			reader, initial,
			"its brightness cannot be adjusted with this profile and wiring; remove "
			"the setting");
}
