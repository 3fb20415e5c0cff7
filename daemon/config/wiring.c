#include "config/wiring.h"

#include <stdarg.h>
#include <string.h>

#include "config/load.h"
#include "config/pin_names.h"

#define WIRING_VERSION 1

struct sheet {
	const struct panel_config *panel;
	json_t *wires, *notes, *warnings;
	bool out_of_memory;
};

struct wire {
	const struct site_bridge *bridge;
	int pin;
	const char *signal, *connector, *note;
	unsigned int millivolts;
	bool inverted;
};

static void append(struct sheet *sheet, json_t *list, json_t *item)
{
	sheet->out_of_memory |= json_array_append_new(list, item) < 0;
}

PRINTF_LIKE(3) static void say(struct sheet *sheet, json_t *list, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	append(sheet, list, json_vsprintf(format, arguments));
	va_end(arguments);
}

static const char *text_of(const struct setting *group, const char *key)
{
	const struct setting *setting = setting_find(group, key);

	return setting ? setting->text : NULL;
}

static json_t *text_or_null(const char *text)
{
	return text ? json_string(text) : json_null();
}

static void add_wire(struct sheet *sheet, struct wire wire)
{
	const struct bridge_config *bridge = &wire.bridge->bridge;
	json_t *row = json_object();
	const struct {
		const char *key;
		json_t *value;
	} fields[] = {
		{ "bridge", json_string(wire.bridge->name) },
		{ "driver", json_string(bridge->driver->name) },
		{ "bridge_pin", wire.pin == PIN_NONE
					? json_null()
					: json_string(pin_name(bridge, wire.pin).text) },
		{ "signal", json_string(wire.signal) },
		{ "connector", text_or_null(wire.connector) },
		{ "volts", wire.millivolts ? json_real(wire.millivolts / 1000.0) : json_null() },
		{ "inverted", json_boolean(wire.inverted) },
		{ "note", text_or_null(wire.note) },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(fields); i++)
		sheet->out_of_memory |=
			json_object_set_new(row, fields[i].key, fields[i].value) < 0;
	append(sheet, sheet->wires, row);
}

static const struct signal *logic_rail(const struct panel_config *panel)
{
	for (size_t i = 0; i < panel->signal_count; i++)
		if (panel->signals[i].feeds_logic)
			return &panel->signals[i];
	return NULL;
}

/* The level at the panel: the bridge's own if the panel takes that, else the nearest it does. */
static unsigned int logic_millivolts(const struct panel_config *panel,
				     const struct site_bridge *bridge)
{
	unsigned int own = bridge->bridge.driver->logic_millivolts;
	const struct signal *rail = logic_rail(panel);

	if (!panel->logic_max_millivolts ||
	    (own >= panel->logic_min_millivolts && own <= panel->logic_max_millivolts))
		return own;
	if (rail && rail->millivolts >= panel->logic_min_millivolts &&
	    rail->millivolts <= panel->logic_max_millivolts)
		return rail->millivolts;
	return MAX(MIN(own, panel->logic_max_millivolts), panel->logic_min_millivolts);
}

static void warn_of_levels(struct sheet *sheet, const struct site_bridge *bridge)
{
	const struct bridge_driver *driver = bridge->bridge.driver;
	unsigned int millivolts = logic_millivolts(sheet->panel, bridge);

	if (millivolts != driver->logic_millivolts)
		say(sheet, sheet->warnings,
		    "The panel's logic runs at %g V (%g V at most), but the %s drives %g V. Put a "
		    "level shifter in every signal between them, or the panel may be destroyed.",
		    millivolts / 1000.0, sheet->panel->logic_max_millivolts / 1000.0, driver->name,
		    driver->logic_millivolts / 1000.0);
}

/* `wire` gives the bridge and voltage. MISO is left to the link, which may not use it. */
static void add_bus(struct sheet *sheet, struct wire wire, enum bridge_bus bus,
		    const struct setting *connector, const char *prefix)
{
	const struct bridge_driver *driver = wire.bridge->bridge.driver;
	const char *const *roles =
		bus == BRIDGE_BUS_SPI ? WORDS("sck", "mosi") : WORDS("scl", "sda");
	char name[16];

	wire.signal = name;
	for (; *roles; roles++) {
		size_t pin_count = 0;

		snprintf(name, sizeof(name), "%s%s", prefix, *roles);
		wire.connector = text_of(connector, *roles);
		for (wire.pin = 0; wire.pin < (int)driver->pin_count; wire.pin++) {
			const struct bridge_pin *pin = &driver->pins[wire.pin];
			const char *role = bus == BRIDGE_BUS_SPI ? pin->spi_role : pin->i2c_role;

			if (!role || strcmp(role, *roles) != 0)
				continue;
			wire.note = pin_count++ ? "joined to the pin above" : NULL;
			add_wire(sheet, wire);
		}
		wire.pin = PIN_NONE;
		wire.note = "to the bridge's own pin of this name";
		if (!pin_count)
			add_wire(sheet, wire);
	}
}

static void add_link(struct sheet *sheet)
{
	static const char *const if_unwired[LINK_PIN_COUNT] = {
		[LINK_PIN_CS] = "tie it low",
		[LINK_PIN_MISO] = "not wired, so nothing is read back",
		[LINK_PIN_CONVERTER_RESET] = "not wired; pull it up",
	};
	const struct panel_config *panel = sheet->panel;
	const struct link_config *link = &panel->link;
	const struct setting *group = profile_member(panel, "links", link->driver->name);
	const struct setting *connector = setting_find(group, "connector");
	struct wire wire = { .bridge = panel->bridge };

	wire.millivolts = link->driver->has_converter ? link->bridge_driver->logic_millivolts
						      : logic_millivolts(panel, panel->bridge);
	add_bus(sheet, wire, link->driver->bus, connector, "");
	for (int role = 0; role < LINK_PIN_COUNT; role++) {
		wire.pin = link->pins[role];
		wire.signal = link_pin_names[role];
		wire.connector = text_of(connector, wire.signal);
		wire.inverted = link->inverted_pins & PIN_BIT(wire.pin);
		wire.note = wire.pin == PIN_NONE ? if_unwired[role] : NULL;
		if (wire.pin != PIN_NONE || (wire.note && link->driver->optional_pins & 1u << role))
			add_wire(sheet, wire);
	}
	if (text_of(group, "note"))
		say(sheet, sheet->notes, "%s", text_of(group, "note"));
	if (link->driver->bus == BRIDGE_BUS_I2C)
		say(sheet, sheet->notes, "The panel answers at I2C address 0x%02X.", link->address);
}

static const char *signal_note(const struct signal *signal)
{
	if (signal->pin != PIN_NONE && signal->kind == SIGNAL_RAIL)
		return "enables the rail";
	if (signal->pin != PIN_NONE)
		return signal->active_low ? "active low" : NULL;
	return signal->kind == SIGNAL_INPUT ? "not wired" : "hard-wired";
}

static void add_signals(struct sheet *sheet)
{
	const struct panel_config *panel = sheet->panel;

	for (size_t i = 0; i < panel->signal_count; i++) {
		const struct signal *signal = &panel->signals[i];
		const struct setting *group =
			signal->is_extra ? NULL : profile_member(panel, "signals", signal->name);
		struct wire wire = { panel->bridge,       signal->pin,
				     signal->name,        text_of(group, "connector"),
				     signal_note(signal), signal->millivolts,
				     signal->inverted };

		if (!wire.millivolts && signal->kind != SIGNAL_RAIL)
			wire.millivolts = group ? logic_millivolts(panel, panel->bridge)
						: panel->link.bridge_driver->logic_millivolts;
		add_wire(sheet, wire);
		if (text_of(group, "note"))
			say(sheet, sheet->notes, "%s: %s", signal->name, text_of(group, "note"));
	}
}

static void add_touch(struct sheet *sheet)
{
	const struct touch_config *touch = &sheet->panel->touch;
	const struct setting *connector = profile_member(sheet->panel, "touch", "connector");
	const char *note = text_of(setting_find(sheet->panel->profile, "touch"), "note");
	unsigned int millivolts = logic_millivolts(sheet->panel, touch->bridge);

	add_bus(sheet, (struct wire){ .bridge = touch->bridge, .millivolts = millivolts },
		BRIDGE_BUS_I2C, connector, "touch ");
	add_wire(sheet, (struct wire){ touch->bridge, touch->reset_pin, "touch reset",
				       text_of(connector, "reset"),
				       touch->reset_pin == PIN_NONE ? "hard-wired" : "active low",
				       millivolts, touch->reset_inverted });
	add_wire(sheet,
		 (struct wire){ touch->bridge, touch->interrupt_pin, "touch int",
				text_of(connector, "int"),
				touch->interrupt_pin == PIN_NONE ? "not wired" : "active low",
				millivolts, touch->interrupt_inverted });
	if (note)
		say(sheet, sheet->notes, "touch: %s", note);
	if (touch->bridge->bridge.driver != sheet->panel->link.bridge_driver)
		warn_of_levels(sheet, touch->bridge);
}

static bool is_switched(const struct signal *signal)
{
	return signal->pin != PIN_NONE &&
	       (signal->kind == SIGNAL_RAIL || signal->kind == SIGNAL_OUTPUT);
}

/* Until the daemon opens a bridge, its pins are whatever the chip makes them. */
static void warn_of_plug_in(struct sheet *sheet)
{
	const struct panel_config *panel = sheet->panel;
	const struct bridge_config *bridge = &panel->bridge->bridge;
	char pulled_on[PANEL_MAX_SIGNALS * (NAME_MAX_BYTES + 24)] = "";
	size_t used = 0;

	for (size_t i = 0; i < panel->signal_count; i++) {
		const struct signal *signal = &panel->signals[i];
		unsigned int flags =
			is_switched(signal) ? bridge->driver->pins[signal->pin].flags : 0;

		if (flags & BRIDGE_PIN_DRIVEN_AT_PLUG_IN)
			say(sheet, sheet->warnings,
			    "%s is unfit for \"%s\": the %s drives it as soon as it is plugged in, "
			    "and no resistor overrides that. Choose another pin.",
			    pin_name(bridge, signal->pin).text, signal->name, bridge->driver->name);
		else if (flags & BRIDGE_PIN_PULLED_UP && signal->active_low == signal->inverted)
			used += (size_t)snprintf(pulled_on + used, sizeof(pulled_on) - used,
						 "%s%s (%s)", used ? ", " : "",
						 pin_name(bridge, signal->pin).text, signal->name);
	}
	if (used)
		say(sheet, sheet->warnings,
		    "From plug-in until paneld starts, the %s pulls its pins up, which would "
		    "switch these on out of order: %s. Fit a 4.7 kOhm pull-down to each.",
		    bridge->driver->name, pulled_on);
}

static void warn_of_supplies(struct sheet *sheet)
{
	const struct panel_config *panel = sheet->panel;
	const struct signal *logic = logic_rail(panel);
	size_t switched = 0, fixed = 0;

	for (size_t i = 0; i < panel->signal_count; i++)
		if (panel->signals[i].kind == SIGNAL_RAIL)
			++*(panel->signals[i].pin == PIN_NONE ? &fixed : &switched);
	if (switched)
		say(sheet, sheet->warnings,
		    "A bridge pin cannot feed a rail. It only drives the enable input of a load "
		    "switch or regulator that gives the voltage listed.");
	if (fixed && fixed + switched > 1)
		say(sheet, sheet->warnings,
		    "paneld cannot switch a hard-wired rail, so the board itself must bring the "
		    "rails up and down in the datasheet's order.");
	if (logic && logic->pin != PIN_NONE && !panel->isolated &&
	    !panel->link.driver->has_converter)
		say(sheet, sheet->warnings,
		    "While \"%s\" is off, a high signal feeds the panel through its inputs, as "
		    "happens at plug-in and whenever another device uses the same bus. A buffer "
		    "powered from \"%s\" prevents that; with one fitted, set isolated = true.",
		    logic->name, logic->name);
}

json_t *wiring_json(const struct panel_config *config)
{
	struct sheet sheet = { config, json_array(), json_array(), json_array(), false };
	json_t *wiring;

	warn_of_levels(&sheet, config->bridge);
	add_link(&sheet);
	add_signals(&sheet);
	if (config->touch.bridge)
		add_touch(&sheet);
	warn_of_plug_in(&sheet);
	warn_of_supplies(&sheet);
	if (config->link.driver->bus == BRIDGE_BUS_I2C || config->touch.bridge)
		say(&sheet, sheet.notes,
		    "SCL and SDA each need a pull-up of 2.2 to 4.7 kOhm to the panel's logic "
		    "supply, unless its board has them.");
	say(&sheet, sheet.notes, "Join the grounds of bridge, panel and supplies first.");
	wiring = json_pack("{si ss ss ss ss sO sO sO}", "version", WIRING_VERSION, "panel",
			   config->name, "profile", config->profile_name, "description",
			   config->description, "link", config->link.driver->name, "wires",
			   sheet.wires, "notes", sheet.notes, "warnings", sheet.warnings);
	json_decref(sheet.wires);
	json_decref(sheet.notes);
	json_decref(sheet.warnings);
	if (!sheet.out_of_memory)
		return wiring;
	json_decref(wiring);
	return NULL;
}
