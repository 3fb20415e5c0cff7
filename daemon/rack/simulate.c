#include "rack/simulate.h"

#include <stdio.h>

static const char *const link_wire_names[LINK_PIN_COUNT] = {
	[LINK_PIN_CS] = "cs", [LINK_PIN_DC] = "dc", [LINK_PIN_MISO] = "miso",
	[LINK_PIN_D2] = "d2", [LINK_PIN_D3] = "d3", [LINK_PIN_CONVERTER_RESET] = "converter_reset",
};

_Static_assert(LINK_PIN_COUNT + PANEL_MAX_SIGNALS <= SIM_MAX_WIRES, "every signal needs a wire");

int simulate_bridge(const struct site_bridge *bridge, struct clock *clock, struct sim_board **board,
		    struct error *error)
{
	const struct bridge_config *config = &bridge->bridge;

	return sim_board_new(config->driver->name, config->channel, config->serial, config->port,
			     clock, board, error);
}

static void add_wire(struct sim_part_spec *spec, const struct site_bridge *bridge, int pin,
		     struct sim_wire wire)
{
	if (pin == PIN_NONE)
		return;
	wire.pin = bridge->bridge.driver->pins[pin].name;
	spec->wires[spec->wire_count++] = wire;
}

static enum sim_wire_role role_of(const struct signal *signal)
{
	if (signal->kind == SIGNAL_RAIL)
		return signal->feeds_logic ? SIM_WIRE_LOGIC_RAIL : SIM_WIRE_RAIL;
	return signal->kind == SIGNAL_RESET ? SIM_WIRE_RESET : SIM_WIRE_OTHER;
}

int simulate_panel(struct sim_board *board, const struct panel_config *config, struct error *error)
{
	const struct controller_config *glass = &config->controller;
	const struct link_config *link = &config->link;
	struct sim_part_spec spec = {
		.name = config->name,
		.model = config->model ? config->model : glass->driver->name,
		.link = link->driver->name,
		.address = link->address,
		.isolated = config->isolated,
		.reference_hz = link->dsi.reference_hz,
		.width = glass->width,
		.height = glass->height,
		.memory_width = glass->memory_width,
		.memory_height = glass->memory_height,
		.column_offset = glass->column_offset,
		.row_offset = glass->row_offset,
		.align_x = glass->align_x,
		.align_y = glass->align_y,
		.page_command = config->page_command,
		.round = config->round,
	};

	for (size_t i = 0; i < LINK_PIN_COUNT; i++)
		add_wire(&spec, config->bridge, link->pins[i],
			 (struct sim_wire){ .signal = link_wire_names[i],
					    .inverted =
						    link->inverted_pins & PIN_BIT(link->pins[i]) });
	for (size_t i = 0; i < config->signal_count; i++) {
		const struct signal *signal = &config->signals[i];

		add_wire(&spec, config->bridge, signal->pin,
			 (struct sim_wire){ .signal = signal->name,
					    .inverted = signal->inverted,
					    .role = role_of(signal),
					    .active_low = signal->active_low });
	}
	return sim_board_attach(board, &spec, error);
}

const char *simulate_touch_name(const struct panel_config *config,
				char name[SIMULATE_PART_NAME_BYTES])
{
	snprintf(name, SIMULATE_PART_NAME_BYTES, "%s" SIMULATE_TOUCH_SUFFIX, config->name);
	return name;
}

int simulate_touch(struct sim_board *board, const struct panel_config *config, struct error *error)
{
	const struct touch_config *touch = &config->touch;
	char name[SIMULATE_PART_NAME_BYTES];
	struct sim_part_spec spec = {
		.name = simulate_touch_name(config, name),
		.model = touch->model,
		.link = "i2c",
		.address = touch->address,
		.width = config->controller.width,
		.height = config->controller.height,
		.page_command = -1,
		.swap_xy = touch->swap_xy,
		.mirror_x = touch->mirror_x,
		.mirror_y = touch->mirror_y,
	};

	add_wire(&spec, touch->bridge, touch->reset_pin,
		 (struct sim_wire){ .signal = "reset",
				    .inverted = touch->reset_inverted,
				    .role = SIM_WIRE_RESET,
				    .active_low = true });
	add_wire(&spec, touch->bridge, touch->interrupt_pin,
		 (struct sim_wire){ .signal = "int",
				    .inverted = touch->interrupt_inverted,
				    .active_low = true });
	return sim_board_attach(board, &spec, error);
}

void simulate_remove_touch(struct sim_board *board, const struct panel_config *config)
{
	char name[SIMULATE_PART_NAME_BYTES];

	sim_board_detach(board, simulate_touch_name(config, name));
}
