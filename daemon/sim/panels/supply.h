/* A panel's rails and reset pin, and the rules between them. */
#ifndef SIM_PANELS_SUPPLY_H
#define SIM_PANELS_SUPPLY_H

#include "sim/panels/model.h"

#define SIM_MAX_RAILS 8
#define SIM_RAIL_NAME_BYTES 32

struct sim_rail_rules {
	const char *name;
	bool feeds_logic;   /* inputs must not be high without it */
	bool feeds_core;    /* the controller runs only with it; the others only light the glass */
	bool follows;       /* comes on no earlier than all the rails listed before it */
	bool nested;        /* strictly inside the first rail's on time, and goes off in reset */
	uint64_t settle_ns; /* from on until reset may be released; 0 if there is no such rule */
};

struct sim_supply_rules {
	struct sim_rail_rules rails[5]; /* none: a generic model, which goes by the wires' roles */
	uint64_t reset_low_ns;
};

struct sim_rail {
	struct sim_rail_rules rules;
	char name[SIM_RAIL_NAME_BYTES];
	int wire;
	bool active_low, on;
	uint64_t on_ns;
};

struct sim_supply {
	struct sim_model *model;
	struct sim_rail rails[SIM_MAX_RAILS];
	size_t rail_count;
	int reset_wire, bus_wires[4];
	bool reset_active_high;
	bool own_bus; /* the bridge's bus reaches the panel with no buffer or converter between */
	uint64_t reset_low_ns;

	bool logic_on, powered, all_on, in_reset, running;
	bool overdriven;
	uint64_t reset_ns, started_ns;
};

struct sim_supply_change {
	bool started, stopped, rail_dropped;
};

void sim_supply_init(struct sim_supply *supply, struct sim_model *model,
		     const struct sim_supply_rules *rules, const struct sim_part_spec *spec);
struct sim_supply_change sim_supply_update(struct sim_supply *supply, uint64_t now_ns,
					   bool by_host);
/* Call for each shift on the bus. Returns false if the panel's inputs have no power. */
bool sim_supply_hears_bus(struct sim_supply *supply, uint64_t now_ns);
/* Why the panel cannot be lit, or NULL. */
const char *sim_supply_dark_because(const struct sim_supply *supply);

#endif
