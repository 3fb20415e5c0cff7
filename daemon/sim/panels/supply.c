#include "sim/panels/supply.h"

#include <stdio.h>
#include <string.h>

static const char *const bus_signals[] = { "cs", "dc", "d2", "d3" };

static void add_rail(struct sim_supply *supply, const struct sim_rail_rules *rules, bool active_low)
{
	struct sim_rail *rail;

	if (supply->rail_count == SIM_MAX_RAILS)
		return;
	rail = &supply->rails[supply->rail_count++];
	rail->rules = *rules;
	snprintf(rail->name, sizeof(rail->name), "%s", rules->name);
	rail->rules.name = rail->name;
	rail->wire = sim_part_wire(&supply->model->part, rules->name);
	rail->active_low = active_low;
	rail->on_ns = SIM_LONG_AGO;
}

static void adopt_roles(struct sim_supply *supply, const struct sim_part_spec *spec)
{
	for (size_t i = 0; i < spec->wire_count; i++) {
		const struct sim_wire *wire = &spec->wires[i];
		bool logic = wire->role == SIM_WIRE_LOGIC_RAIL;
		struct sim_rail_rules rules = { .name = wire->signal,
						.feeds_logic = logic,
						.feeds_core = logic };

		if (logic || wire->role == SIM_WIRE_RAIL)
			add_rail(supply, &rules, wire->active_low);
		if (wire->role == SIM_WIRE_RESET && strcmp(wire->signal, "converter_reset") != 0) {
			supply->reset_wire = sim_part_wire(&supply->model->part, wire->signal);
			supply->reset_active_high = !wire->active_low;
		}
	}
}

void sim_supply_init(struct sim_supply *supply, struct sim_model *model,
		     const struct sim_supply_rules *rules, const struct sim_part_spec *spec)
{
	bool has_converter = strcmp(spec->link, "dsi") == 0 || strcmp(spec->link, "spi") == 0;

	*supply = (struct sim_supply){
		.model = model,
		.reset_wire = sim_part_wire(&model->part, "reset"),
		.own_bus = !spec->isolated && !has_converter,
		.reset_low_ns = rules->reset_low_ns,
		.reset_ns = SIM_LONG_AGO,
		.started_ns = SIM_LONG_AGO,
	};
	for (size_t i = 0; i < ARRAY_LENGTH(bus_signals); i++)
		supply->bus_wires[i] = sim_part_wire(&model->part, bus_signals[i]);
	for (size_t i = 0; i < ARRAY_LENGTH(rules->rails) && rules->rails[i].name; i++)
		add_rail(supply, &rules->rails[i], false);
	if (supply->rail_count == 0)
		adopt_roles(supply, spec);
}

static void check_rail_on(struct sim_supply *supply, const struct sim_rail *rail, uint64_t now_ns)
{
	struct sim_part *part = &supply->model->part;

	for (const struct sim_rail *earlier = supply->rails; earlier < rail; earlier++)
		if ((rail->rules.follows && !earlier->on) ||
		    (rail->rules.nested && earlier->on_ns == now_ns))
			sim_part_violation(part, now_ns, "power-order",
					   "%s came on, but %s must be on before it", rail->name,
					   earlier->name);
	if (rail->rules.settle_ns && supply->reset_wire != SIM_NO_WIRE && !supply->in_reset)
		sim_part_violation(part, now_ns, "reset-too-early",
				   "%s came on with reset already released", rail->name);
}

static void check_rail_off(struct sim_supply *supply, const struct sim_rail *rail, uint64_t now_ns)
{
	struct sim_part *part = &supply->model->part;

	/* Later rails still show their old state, so going off together counts as too late. */
	for (size_t i = 1; rail == supply->rails && i < supply->rail_count; i++) {
		const struct sim_rail *inner = &supply->rails[i];

		if (inner->rules.nested && inner->on && inner->wire != SIM_NO_WIRE)
			sim_part_violation(part, now_ns, "power-order",
					   "%s went off, but %s must be off before it", rail->name,
					   inner->name);
	}
	if (rail->rules.nested && supply->reset_wire != SIM_NO_WIRE && !supply->in_reset)
		sim_part_violation(part, now_ns, "power-order",
				   "%s went off, but reset must be low before that", rail->name);
}

/* Returns whether a rail went off. */
static bool update_rails(struct sim_supply *supply, uint64_t now_ns, bool by_host)
{
	bool dropped = false;

	supply->logic_on = supply->powered = supply->all_on = true;
	for (size_t i = 0; i < supply->rail_count; i++) {
		struct sim_rail *rail = &supply->rails[i];
		bool on = sim_model_level(supply->model, rail->wire, !rail->active_low) !=
			  rail->active_low;

		if (on != rail->on && by_host && rail->wire != SIM_NO_WIRE) {
			(on ? check_rail_on : check_rail_off)(supply, rail, now_ns);
			rail->on_ns = on ? now_ns : SIM_LONG_AGO;
		}
		dropped |= rail->on && !on;
		rail->on = on;
		supply->logic_on &= on || !rail->rules.feeds_logic;
		supply->powered &= on || !rail->rules.feeds_core;
		supply->all_on &= on;
	}
	return dropped;
}

static void check_reset_release(struct sim_supply *supply, uint64_t now_ns)
{
	sim_model_waited(supply->model, supply->reset_ns, now_ns, supply->reset_low_ns,
			 "reset-too-short", "the reset pulse");
	for (size_t i = 0; i < supply->rail_count; i++) {
		const struct sim_rail *rail = &supply->rails[i];
		char interval[SIM_RAIL_NAME_BYTES + 32];

		snprintf(interval, sizeof(interval), "%s on to reset released", rail->name);
		if (rail->on)
			sim_model_waited(supply->model, rail->on_ns, now_ns, rail->rules.settle_ns,
					 "reset-too-early", interval);
	}
}

static const char *input_driven_high(const struct sim_supply *supply)
{
	const struct sim_part *part = &supply->model->part;

	if (supply->reset_wire != SIM_NO_WIRE && sim_part_driven_high(part, supply->reset_wire))
		return "reset";
	if (!supply->own_bus)
		return NULL;
	for (size_t i = 0; i < ARRAY_LENGTH(bus_signals); i++)
		if (supply->bus_wires[i] != SIM_NO_WIRE &&
		    sim_part_driven_high(part, supply->bus_wires[i]))
			return bus_signals[i];
	return sim_part_bus_driven_high(part) ? "the clock or data line" : NULL;
}

static void note_overdrive(struct sim_supply *supply, const char *input, uint64_t now_ns,
			   bool by_host)
{
	if (input && by_host && !supply->overdriven)
		sim_part_violation(&supply->model->part, now_ns, "signal-without-power",
				   "%s is driven high while the panel's logic supply is off",
				   input);
	supply->overdriven = input != NULL;
}

struct sim_supply_change sim_supply_update(struct sim_supply *supply, uint64_t now_ns, bool by_host)
{
	bool was_in_reset = supply->in_reset, was_running = supply->running;
	struct sim_supply_change change;

	supply->in_reset = sim_model_level(supply->model, supply->reset_wire,
					   !supply->reset_active_high) == supply->reset_active_high;
	change.rail_dropped = update_rails(supply, now_ns, by_host);
	supply->running = supply->powered && !supply->in_reset;
	change.started = supply->running && !was_running;
	change.stopped = was_running && !supply->running;

	if (change.started) {
		supply->started_ns = by_host ? now_ns : SIM_LONG_AGO;
		supply->model->upset = supply->model->dead;
		supply->model->log.total = 0;
		sim_part_forget_faults(&supply->model->part);
	}
	if (supply->in_reset && !was_in_reset)
		supply->reset_ns = by_host ? now_ns : SIM_LONG_AGO;
	if (was_in_reset && supply->running && by_host)
		check_reset_release(supply, now_ns);
	note_overdrive(supply, supply->logic_on ? NULL : input_driven_high(supply), now_ns,
		       by_host);
	return change;
}

bool sim_supply_hears_bus(struct sim_supply *supply, uint64_t now_ns)
{
	if (!supply->logic_on && supply->own_bus)
		note_overdrive(supply, "the clock line", now_ns, true);
	return supply->logic_on;
}

const char *sim_supply_dark_because(const struct sim_supply *supply)
{
	if (supply->model->dead)
		return "the part is dead";
	if (!supply->all_on)
		return "a rail is off";
	return supply->in_reset ? "it is held in reset" : NULL;
}
