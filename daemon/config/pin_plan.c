/* The pins that the site file names, and what may not share a bridge. */
#include "config/pin_plan.h"

#include <string.h>

#include "base/hint.h"
#include "config/pin_names.h"

#define I2C_ADDRESS_COUNT 128

const char *pin_plan_bus_role(const struct pin_plan *plan, int pin)
{
	const struct bridge_pin *facts = &plan->driver->pins[pin];

	if (plan->spi_panel_count && facts->spi_role)
		return facts->spi_role;
	return plan->runs_i2c ? facts->i2c_role : NULL;
}

unsigned int pin_flags_for_link(enum link_pin role)
{
	return role == LINK_PIN_CS ? BRIDGE_PIN_OUTPUT | BRIDGE_PIN_CHIP_SELECT : BRIDGE_PIN_OUTPUT;
}

unsigned int pin_flags_for_signal(const struct signal *signal)
{
	return signal->kind == SIGNAL_INPUT ? BRIDGE_PIN_INPUT : BRIDGE_PIN_OUTPUT;
}

bool link_pin_is_shareable(const char *role)
{
	return word_index(role, WORDS("dc", "miso", "d2", "d3")) >= 0;
}

bool signal_is_required(const struct panel_config *panel, const struct signal *signal)
{
	const struct setting *required =
		setting_find(profile_member(panel, "signals", signal->name), "required");

	return required && required->number != 0;
}

/* The pins that could still do the job, for a message. */
static const char *free_pins(const struct pin_plan *plan, unsigned int flags, struct hint *hint)
{
	hint_init(hint, "");
	for (int pin = 0; pin < (int)plan->driver->pin_count; pin++)
		if (!plan->uses[pin].panel && !pin_plan_bus_role(plan, pin) &&
		    pin_plan_has(plan, pin, flags))
			hint_add(hint, pin_name(&plan->bridge->bridge, pin).text);
	return hint->known[0] ? hint_text(hint) : "no other pin is free, so use a bigger bridge";
}

/* PIN_NONE if it is absent or wrong. */
static int read_pin(struct pin_plan *plan, const struct setting *setting, bool *inverted)
{
	const char *text = read_word(plan->reader, setting, NULL);
	struct error cause;
	int pin;

	if (!text)
		return PIN_NONE;
	*inverted = text[0] == '!';
	pin = pin_parse(&plan->bridge->bridge, text + *inverted, &cause);
	if (pin < 0)
		reader_adopt(plan->reader, setting, &cause);
	return pin < 0 ? PIN_NONE : pin;
}

static int claim_pin(struct pin_plan *plan, const struct panel_config *panel, const char *role,
		     const struct setting *setting, unsigned int flags, bool *inverted)
{
	int pin = read_pin(plan, setting, inverted);
	struct pin_name name;
	struct pin_use *use;
	struct hint hint;

	if (pin == PIN_NONE)
		return PIN_NONE;
	name = pin_name(&plan->bridge->bridge, pin);
	use = &plan->uses[pin];
	if (pin_plan_bus_role(plan, pin))
		reader_fail(plan->reader, setting, "%s cannot be \"%s\", as it is the bus's %s; %s",
			    name.text, role, pin_plan_bus_role(plan, pin),
			    free_pins(plan, flags, &hint));
	else if (!pin_plan_has(plan, pin, flags))
		reader_fail(plan->reader, setting, "%s of the %s cannot be an %s for \"%s\"; %s",
			    name.text, plan->driver->name,
			    flags == BRIDGE_PIN_INPUT ? "input" : "output", role,
			    free_pins(plan, flags, &hint));
	else if (use->panel && !(link_pin_is_shareable(role) && strcmp(role, use->role) == 0 &&
				 use->inverted == *inverted))
		reader_fail(plan->reader, setting,
			    "%s is used twice, for \"%s\" and for \"%s\" of panel \"%s\"; %s",
			    name.text, role, use->role, use->panel->name,
			    free_pins(plan, flags, &hint));
	*use = (struct pin_use){ panel, role, *inverted };
	return pin;
}

/* A bus line may be named, but only where the chip has it. */
static int check_bus_pin(struct pin_plan *plan, const struct setting *setting)
{
	bool inverted = false;
	int named = read_pin(plan, setting, &inverted), fixed = PIN_NONE;

	for (int pin = 0; pin < (int)plan->driver->pin_count && named != PIN_NONE; pin++) {
		const char *role = pin_plan_bus_role(plan, pin);

		if (role && strcmp(role, setting->key) == 0 && (fixed == PIN_NONE || pin == named))
			fixed = pin;
	}
	if (named != fixed || inverted)
		reader_fail(plan->reader, setting,
			    "the %s has %s at a fixed pin, never inverted; write %s = \"%s\";",
			    plan->driver->name, setting->key, setting->key,
			    fixed == PIN_NONE ? "" : pin_name(&plan->bridge->bridge, fixed).text);
	return fixed;
}

static void claim_link_pin(struct pin_plan *plan, struct panel_config *panel, enum link_pin role,
			   const struct setting *setting)
{
	bool inverted = false;
	int pin = role == LINK_PIN_MISO ? check_bus_pin(plan, setting)
					: claim_pin(plan, panel, link_pin_names[role], setting,
						    pin_flags_for_link(role), &inverted);

	panel->link.pins[role] = pin;
	if (inverted)
		panel->link.inverted_pins |= PIN_BIT(pin);
}

static void claim_signal(struct pin_plan *plan, const struct panel_config *panel,
			 struct signal *signal, const struct setting *setting)
{
	signal->pin = claim_pin(plan, panel, signal->name, setting, pin_flags_for_signal(signal),
				&signal->inverted);
}

static void check_pin_keys(struct pin_plan *plan, const struct panel_config *panel,
			   const struct setting *pins)
{
	const struct link_driver *link = panel->link.driver;
	const char *known[LINK_PIN_COUNT + PANEL_MAX_SIGNALS + 3] = { NULL };
	size_t count = 0;

	for (int role = 0; role < LINK_PIN_COUNT; role++)
		if ((link->required_pins | link->optional_pins) & 1u << role)
			known[count++] = link_pin_names[role];
	for (size_t i = 0; i < panel->signal_count; i++)
		if (profile_member(panel, "signals", panel->signals[i].name))
			known[count++] = panel->signals[i].name;
	known[count++] = link->bus == BRIDGE_BUS_SPI ? "sck" : "scl";
	known[count] = link->bus == BRIDGE_BUS_SPI ? "mosi" : "sda";
	for (int role = 0; role < LINK_PIN_COUNT; role++)
		if (setting_find(pins, link_pin_names[role]) &&
		    word_index(link_pin_names[role], known) < 0)
			reader_fail(plan->reader, setting_find(pins, link_pin_names[role]),
				    "link %s has no \"%s\" line; remove it, or set \"link\"",
				    link->name, link_pin_names[role]);
	reader_keys(plan->reader, pins, known);
}

static void check_nothing_missing(struct pin_plan *plan, const struct panel_config *panel,
				  const struct setting *pins)
{
	const struct link_config *link = &panel->link;
	struct hint hint;

	for (int role = 0; role < LINK_PIN_COUNT; role++)
		if (link->driver->required_pins & 1u << role && link->pins[role] == PIN_NONE)
			reader_fail(plan->reader, pins, "link %s needs a pin for \"%s\"; %s",
				    link->driver->name, link_pin_names[role],
				    role == LINK_PIN_MISO
					    ? "add the bridge's MISO pin"
					    : free_pins(plan, pin_flags_for_link(role), &hint));
	if (link->driver->bus == BRIDGE_BUS_SPI && plan->spi_panel_count > 1 &&
	    link->pins[LINK_PIN_CS] == PIN_NONE)
		reader_fail(
			plan->reader, pins,
			"it shares the SPI bus with another panel, so it needs a \"cs\" pin; %s",
			free_pins(plan, pin_flags_for_link(LINK_PIN_CS), &hint));
	for (const struct signal *signal = panel->signals;
	     signal < panel->signals + panel->signal_count; signal++)
		if (signal->pin == PIN_NONE && signal_is_required(panel, signal))
			reader_fail(plan->reader, pins, "\"%s\" cannot be hard-wired; %s",
				    signal->name,
				    free_pins(plan, pin_flags_for_signal(signal), &hint));
}

static void claim_named_pins(struct pin_plan *plan, struct panel_config *panel)
{
	const struct setting *pins = setting_find(panel->entry, "pins");
	const struct setting *extra = setting_find(panel->entry, "extra_pins");

	check_pin_keys(plan, panel, pins);
	for (size_t i = 0; pins && i < pins->count && !plan->reader->status; i++) {
		const struct setting *setting = pins->items[i];
		int role = word_index(setting->key, link_pin_names);
		int signal = panel_config_signal(panel, setting->key);

		if (role >= 0)
			claim_link_pin(plan, panel, role, setting);
		else if (signal >= 0)
			claim_signal(plan, panel, &panel->signals[signal], setting);
		else
			check_bus_pin(plan, setting);
	}
	for (size_t i = 0; i < panel->signal_count; i++) {
		const struct setting *definition = setting_find(extra, panel->signals[i].name);

		if (definition)
			claim_signal(plan, panel, &panel->signals[i],
				     setting_or_group(definition, "pin"));
	}
	if (pins)
		check_nothing_missing(plan, panel, pins);
}

static void claim_touch_pins(struct pin_plan *plan, struct panel_config *panel)
{
	const struct setting *pins = setting_find(setting_find(panel->entry, "touch"), "pins");
	struct touch_config *touch = &panel->touch;

	touch->reset_pin = claim_pin(plan, panel, "touch reset", setting_find(pins, "reset"),
				     BRIDGE_PIN_OUTPUT, &touch->reset_inverted);
	touch->interrupt_pin = claim_pin(plan, panel, "touch int", setting_find(pins, "int"),
					 BRIDGE_PIN_INPUT, &touch->interrupt_inverted);
}

static void note_bus(struct pin_plan *plan, enum bridge_bus bus, const struct setting *at)
{
	plan->spi_panel_count += bus == BRIDGE_BUS_SPI;
	plan->runs_i2c |= bus == BRIDGE_BUS_I2C;
	if (plan->spi_panel_count && plan->runs_i2c &&
	    !(plan->driver->abilities & BRIDGE_SPI_BESIDE_I2C))
		reader_fail(plan->reader, at,
			    "bridge \"%s\" would run both SPI and I2C, which one channel of the %s "
			    "cannot; move one to a second channel or bridge",
			    plan->bridge->name, plan->driver->name);
}

struct address_use {
	const struct panel_config *panel;
	bool by_touch;
};

static void claim_address(struct pin_plan *plan, struct address_use *uses, uint8_t address,
			  struct address_use user, const struct setting *group)
{
	struct address_use *use = &uses[address];

	if (!address)
		return;
	if (use->panel && (use->panel != user.panel || use->by_touch != user.by_touch))
		reader_fail(plan->reader, setting_or_group(group, "address"),
			    "I2C address 0x%02X on bridge \"%s\" is also that of %spanel \"%s\"; "
			    "strap one to another address and say so, or use another bridge",
			    address, plan->bridge->name, use->by_touch ? "the touch chip of " : "",
			    use->panel->name);
	*use = user;
}

static void claim_touch_addresses(struct pin_plan *plan, struct address_use *uses,
				  const struct panel_config *panel)
{
	const struct setting *group = setting_find(panel->entry, "touch");
	const struct touch_config *touch = &panel->touch;
	struct address_use user = { panel, true };

	note_bus(plan, BRIDGE_BUS_I2C, setting_or_group(group, "bridge"));
	claim_address(plan, uses, touch->address, user, group);
	for (size_t i = 0; !touch->address && touch->drivers[i]; i++)
		for (size_t j = 0; j < ARRAY_LENGTH(touch->drivers[i]->addresses); j++)
			claim_address(plan, uses, touch->drivers[i]->addresses[j], user, group);
}

static void claim_buses(struct pin_plan *plan)
{
	struct address_use addresses[I2C_ADDRESS_COUNT] = { 0 };

	for (size_t i = 0; i < plan->site->panel_count; i++) {
		const struct panel_config *panel = &plan->site->panels[i];
		enum bridge_bus bus = panel->link.driver->bus;

		reader_about_panel(plan->reader, panel);
		if (panel->bridge == plan->bridge)
			note_bus(plan, bus, setting_or_group(panel->entry, "bridge"));
		if (panel->bridge == plan->bridge && bus == BRIDGE_BUS_I2C)
			claim_address(plan, addresses, panel->link.address,
				      (struct address_use){ panel, false }, panel->entry);
		if (panel->touch.bridge == plan->bridge)
			claim_touch_addresses(plan, addresses, panel);
	}
}

void load_pins(struct loader *loader, struct site_bridge *bridge)
{
	struct pin_plan plan = { .reader = &loader->reader,
				 .site = loader->site,
				 .bridge = bridge,
				 .driver = bridge->bridge.driver };

	claim_buses(&plan);
	for (size_t i = 0; i < plan.site->panel_count && !plan.reader->status; i++) {
		struct panel_config *panel = &plan.site->panels[i];

		reader_about_panel(plan.reader, panel);
		if (panel->bridge == bridge)
			claim_named_pins(&plan, panel);
		if (panel->touch.bridge == bridge)
			claim_touch_pins(&plan, panel);
	}
	pin_plan_add_defaults(&plan);
	for (int pin = 0; pin < (int)plan.driver->pin_count; pin++)
		if (plan.uses[pin].panel)
			bridge->bridge.wired_pins |= PIN_BIT(pin);
}
