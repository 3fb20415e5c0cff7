/* Wiring for panels without `pins`: first what they cannot do without, then what they can. */
#include <string.h>

#include "config/pin_names.h"
#include "config/pin_plan.h"

#define FIRST_HIGH_PIN 8

struct pin_wish {
	const char *role;
	unsigned int flags;
	bool is_supply;     /* these go on the high pins */
	bool must_stay_off; /* so no pin will do that the chip drives at plug-in */
};

/* Lower is better; -1 if the pin will not do. */
static int rank_pin(const struct pin_plan *plan, int pin, const struct pin_wish *wish)
{
	const char *default_for = plan->driver->pins[pin].default_for;
	const struct pin_use *use = &plan->uses[pin];
	bool driven = pin_plan_has(plan, pin, BRIDGE_PIN_DRIVEN_AT_PLUG_IN);

	if (use->panel)
		return link_pin_is_shareable(wish->role) && !use->inverted &&
				       strcmp(use->role, wish->role) == 0
			       ? 0
			       : -1;
	if (pin_plan_bus_role(plan, pin) || !pin_plan_has(plan, pin, wish->flags) ||
	    (driven && wish->must_stay_off))
		return -1;
	if (default_for && strcmp(default_for, wish->role) == 0)
		return 1;
	/* A pin that can only be a chip select is of no use to anything else. */
	if (!pin_plan_has(plan, pin, BRIDGE_PIN_OUTPUT))
		return 2;
	if (default_for)
		return 6;
	return driven ? 5 : 3 + ((pin >= FIRST_HIGH_PIN) != wish->is_supply);
}

static int take_pin(struct pin_plan *plan, const struct panel_config *panel,
		    const struct pin_wish *wish)
{
	int best = PIN_NONE, best_rank = 0;

	for (int pin = 0; pin < (int)plan->driver->pin_count; pin++) {
		int rank = rank_pin(plan, pin, wish);

		if (rank >= 0 && (best == PIN_NONE || rank < best_rank)) {
			best = pin;
			best_rank = rank;
		}
	}
	if (best != PIN_NONE)
		plan->uses[best] = (struct pin_use){ panel, wish->role, false };
	return best;
}

static void refuse_too_few(struct pin_plan *plan, const struct panel_config *panel,
			   const char *role)
{
	reader_fail(plan->reader, panel->entry,
		    "bridge \"%s\" has too few pins: the %s has none left for \"%s\"; use a bridge "
		    "with more pins, or put fewer panels on it",
		    plan->bridge->name, plan->driver->name, role);
}

static void wire_link_pin(struct pin_plan *plan, struct panel_config *panel, enum link_pin role,
			  const char *like)
{
	struct pin_wish wish = { .role = like, .flags = pin_flags_for_link(role) };
	int pin = take_pin(plan, panel, &wish);

	panel->link.pins[role] = pin;
	if (pin != PIN_NONE)
		plan->uses[pin].role = link_pin_names[role];
}

static void wire_signal(struct pin_plan *plan, const struct panel_config *panel,
			struct signal *signal)
{
	struct pin_wish wish = {
		.role = signal->kind == SIGNAL_RESET ? "reset" : signal->name,
		.flags = pin_flags_for_signal(signal),
		.is_supply = signal->kind == SIGNAL_RAIL,
		.must_stay_off = signal->kind == SIGNAL_RAIL || signal->kind == SIGNAL_OUTPUT,
	};

	signal->pin = take_pin(plan, panel, &wish);
}

static bool wants_pin(const struct panel_config *panel, const struct signal *signal)
{
	const struct setting *wired =
		setting_find(profile_member(panel, "signals", signal->name), "default_wired");

	return signal->pin == PIN_NONE &&
	       (wired ? wired->number != 0 : signal->kind != SIGNAL_INPUT);
}

static bool needs_link_pin(const struct panel_config *panel, enum link_pin role)
{
	const struct link_config *link = &panel->link;
	const struct setting *connector =
		setting_find(profile_member(panel, "links", link->driver->name), "connector");

	if (link->driver->required_pins & 1u << role)
		return true;
	if (!(link->driver->optional_pins & 1u << role))
		return false;
	/* Many boards leave the chip's output off their connector. */
	if (role == LINK_PIN_MISO)
		return !connector || link->driver->has_converter || setting_find(connector, "miso");
	return role == LINK_PIN_CS || (link->quad_pixels && role != LINK_PIN_CONVERTER_RESET);
}

static int miso_pin(const struct bridge_driver *driver)
{
	for (size_t pin = 0; pin < driver->pin_count; pin++)
		if (driver->pins[pin].spi_role && strcmp(driver->pins[pin].spi_role, "miso") == 0)
			return (int)pin;
	return PIN_NONE;
}

static void wire_link(struct pin_plan *plan, struct panel_config *panel)
{
	for (int role = 0; role < LINK_PIN_COUNT; role++) {
		if (!needs_link_pin(panel, role))
			continue;
		if (role == LINK_PIN_MISO) {
			panel->link.pins[role] = miso_pin(plan->driver);
			continue;
		}
		wire_link_pin(plan, panel, role, link_pin_names[role]);
		if (panel->link.pins[role] == PIN_NONE)
			refuse_too_few(plan, panel, link_pin_names[role]);
	}
}

static void wire_required(struct pin_plan *plan, struct panel_config *panel)
{
	for (size_t i = 0; i < panel->signal_count; i++) {
		struct signal *signal = &panel->signals[i];

		if (!signal_is_required(panel, signal))
			continue;
		wire_signal(plan, panel, signal);
		if (signal->pin == PIN_NONE)
			refuse_too_few(plan, panel, signal->name);
	}
}

/* Returns false if some are left hard-wired. */
static bool wire_kind(struct pin_plan *plan, struct panel_config *panel, enum signal_kind kind)
{
	bool complete = true;

	for (size_t i = 0; i < panel->signal_count; i++) {
		struct signal *signal = &panel->signals[i];

		if (signal->kind != kind || !wants_pin(panel, signal))
			continue;
		wire_signal(plan, panel, signal);
		complete &= signal->pin != PIN_NONE;
	}
	return complete;
}

static void wire_resets(struct pin_plan *plan, struct panel_config *panel)
{
	wire_kind(plan, panel, SIGNAL_RESET);
	if (panel->link.driver->optional_pins & 1u << LINK_PIN_CONVERTER_RESET)
		wire_link_pin(plan, panel, LINK_PIN_CONVERTER_RESET, "reset");
}

/*
 * Rails are what is given up where pins are short, and all at once: one that is always on beside
 * one that is switched would break their order.
 */
static void wire_rails(struct pin_plan *plan, struct panel_config *panel)
{
	struct pin_plan trial = *plan;
	struct panel_config wired = *panel;

	if (wire_kind(&trial, &wired, SIGNAL_RAIL) && wire_kind(&trial, &wired, SIGNAL_OUTPUT))
		wire_kind(plan, panel, SIGNAL_RAIL);
}

static void wire_the_rest(struct pin_plan *plan, struct panel_config *panel)
{
	wire_kind(plan, panel, SIGNAL_OUTPUT);
	wire_kind(plan, panel, SIGNAL_INPUT);
}

void pin_plan_add_defaults(struct pin_plan *plan)
{
	static void (*const rounds[])(struct pin_plan *, struct panel_config *) = {
		wire_link, wire_required, wire_resets, wire_rails, wire_the_rest,
	};

	for (size_t round = 0; round < ARRAY_LENGTH(rounds); round++) {
		for (size_t i = 0; i < plan->site->panel_count && !plan->reader->status; i++) {
			struct panel_config *panel = &plan->site->panels[i];

			reader_about_panel(plan->reader, panel);
			if (panel->bridge == plan->bridge && !setting_find(panel->entry, "pins"))
				rounds[round](plan, panel);
		}
	}
}
