/* A DCS panel as a part on the board: its pins, its glass and its report. */
#include <stdlib.h>
#include <string.h>

#include "sim/panels/dcs_serial.h"
#include "sim/panels/ssd2828.h"

#define FRAME_HZ 60
#define TE_PULSE_NS NS_PER_MS
#define LARGEST_MEMORY_SIDE 65536

struct panel {
	struct sim_dcs_chip chip;
	struct sim_dcs_serial serial;
	struct sim_ssd2828 converter; /* stands in front of the chip on the DSI link */
};

static struct panel *panel_of(struct sim_part *part)
{
	return CONTAINER_OF(part, struct panel, chip.model.part);
}

static void check_shutdown(struct sim_dcs_chip *chip, struct sim_supply_change change,
			   uint64_t now_ns)
{
	const struct sim_dcs_state *state = &chip->state;
	uint64_t wait_ns = chip->type.timing.sleep_in_to_reset_ns;

	/* A reset is allowed at any time, but pulling a rail from under a running panel is not. */
	if (state->awake && !state->standby && change.rail_dropped && !chip->type.generic &&
	    (wait_ns || state->display_on))
		sim_model_violation(&chip->model, now_ns, "power-off-while-awake",
				    "a rail went off with no sleep-in (10) or reset before it");
	if (state->awake || wait_ns == 0 || state->sleep_in_ns == SIM_LONG_AGO)
		return;
	if (state->display_on)
		sim_model_violation(&chip->model, now_ns, "command-order",
				    "the panel was shut down with no display-off (28) before 10");
	sim_model_waited(&chip->model, state->sleep_in_ns, now_ns, wait_ns, "shutdown-too-early",
			 "sleep-in (10) to reset or power-off");
}

static void follow_supply(struct sim_dcs_chip *chip, struct sim_supply_change change,
			  uint64_t now_ns, bool by_host)
{
	if (by_host && (change.stopped || change.rail_dropped) &&
	    !sim_part_was_cut_off(&chip->model.part))
		check_shutdown(chip, change, now_ns);
	if (change.stopped) {
		bool standby = chip->state.standby;

		sim_dcs_reset(chip);
		chip->state.standby = standby;
	}
	if (change.rail_dropped && !chip->supply.powered) {
		sim_dcs_memory_lose(&chip->memory);
		chip->state.standby = false;
	}
	if (change.started) {
		chip->scanned_rows = chip->type.glass.height;
		chip->lit_with_noise = false;
		if (chip->state.standby &&
		    (!by_host ||
		     sim_model_waited(&chip->model, chip->supply.reset_ns, now_ns,
				      chip->type.timing.standby_exit_ns, "reset-too-short",
				      "the reset that ends deep standby")))
			chip->state.standby = false;
	}
}

static void wires_changed(struct sim_part *part, uint64_t now_ns, bool by_host)
{
	struct panel *panel = panel_of(part);
	struct sim_dcs_chip *chip = &panel->chip;
	bool logic_was_on = chip->supply.logic_on;
	struct sim_supply_change change = sim_supply_update(&chip->supply, now_ns, by_host);
	bool restart = change.started || change.stopped || logic_was_on != chip->supply.logic_on;

	follow_supply(chip, change, now_ns, by_host);
	sim_dcs_note_light(chip);
	if (chip->link == SIM_DCS_DSI)
		sim_ssd2828_update(&panel->converter, now_ns, by_host);
	else
		sim_dcs_serial_update(&panel->serial, restart, by_host, now_ns);
}

static void spi_shift(struct sim_part *part, const struct sim_shift *shift)
{
	struct panel *panel = panel_of(part);

	if (panel->chip.link == SIM_DCS_DSI)
		sim_ssd2828_shift(&panel->converter, shift);
	else
		sim_dcs_serial_shift(&panel->serial, shift);
}

static int output(struct sim_part *part, const char *signal, uint64_t now_ns,
		  uint64_t *next_change_ns)
{
	const struct sim_dcs_chip *chip = &panel_of(part)->chip;
	const struct sim_dcs_state *state = &chip->state;
	bool slow = state->idle && chip->type.idle_frame_hz;
	uint64_t period_ns = NS_PER_S / (slow ? chip->type.idle_frame_hz : FRAME_HZ), phase_ns;

	*next_change_ns = CLOCK_NEVER;
	if (strcmp(signal, "te") != 0 || !chip->supply.logic_on)
		return -1;
	if (!state->te_on || !state->awake || state->standby || chip->model.te_dead)
		return 0;
	phase_ns = sim_elapsed_ns(state->sleep_out_ns, now_ns) % period_ns;
	*next_change_ns = now_ns - phase_ns + (phase_ns < TE_PULSE_NS ? TE_PULSE_NS : period_ns);
	return phase_ns < TE_PULSE_NS;
}

static void show_row(const struct sim_dcs_chip *chip, int y, uint8_t *row)
{
	const struct sim_dcs_state *state = &chip->state;
	struct sim_span span = sim_dcs_memory_visible(&chip->memory, y);
	bool invert = !chip->type.generic && state->inverted != chip->type.glass.inverts;
	bool bgr = chip->memory.turn & SIM_MADCTL_BGR;

	sim_dcs_memory_read_row(&chip->memory, y, row);
	for (int x = 0; x < chip->type.glass.width; x++, row += 3) {
		uint8_t stored[3] = { row[bgr ? 2 : 0], row[1], row[bgr ? 0 : 2] };

		for (size_t i = 0; i < 3; i++) {
			uint8_t level = invert ? ~stored[i] : stored[i];

			if (state->idle)
				level = level & 0x80 ? 0xFF : 0;
			if (state->all_pixels != SIM_DCS_FROM_MEMORY)
				level = state->all_pixels == SIM_DCS_ALL_ON ? 0xFF : 0;
			row[i] = x >= span.first && x <= span.last ? level : 0;
		}
	}
}

static int glass(struct sim_part *part, uint64_t now_ns, uint8_t **rgb, int *width, int *height,
		 struct error *error)
{
	const struct sim_dcs_chip *chip = &panel_of(part)->chip;
	int ret;

	(void)now_ns;
	*width = chip->type.glass.width;
	*height = chip->scanned_rows;
	ret = sim_black_glass(*width, *height, rgb, error);
	if (ret < 0 || sim_dcs_dark_because(chip))
		return ret;
	for (int y = 0; y < *height; y++)
		show_row(chip, y, *rgb + (size_t)y * *width * 3);
	return 0;
}

static const char *mode_name(const struct sim_dcs_state *state)
{
	if (state->standby)
		return "standby";
	if (state->idle)
		return "idle";
	return state->hbm ? "hbm" : "normal";
}

static void report(struct sim_part *part, uint64_t now_ns, json_t *object)
{
	struct panel *panel = panel_of(part);
	const struct sim_dcs_chip *chip = &panel->chip;
	struct sim_panel_state state = {
		.chip = chip->type.chip,
		.mode = mode_name(&chip->state),
		.dark_because = sim_dcs_dark_because(chip),
		.powered = chip->supply.powered,
		.sleeping = !chip->state.awake || chip->state.standby,
		.brightness = sim_dcs_brightness(chip),
		.max_brightness = chip->state.max_brightness,
	};

	sim_model_report(&chip->model, &state, object);
	json_object_set_new(object, "lit_with_noise", json_boolean(chip->lit_with_noise));
	if (chip->link == SIM_DCS_DSI) {
		json_object_set_new(object, "dsi", sim_ssd2828_report(&panel->converter, now_ns));
		json_object_set_new(
			object, "converter_drives_panel",
			json_boolean(sim_ssd2828_drives_lanes(&panel->converter, now_ns)));
	}
}

static int command(struct sim_part *part, uint64_t now_ns, const char *const *words,
		   size_t word_count, json_t *reply, struct error *error)
{
	struct sim_dcs_chip *chip = &panel_of(part)->chip;
	int ret = sim_model_fault(&chip->model, words, word_count, error);

	(void)now_ns;
	(void)reply;
	if (ret <= 0)
		return ret;
	sim_dcs_reset(chip);
	sim_dcs_memory_lose(&chip->memory);
	sim_dcs_note_light(chip);
	chip->model.log.total = 0;
	return 0;
}

static void free_panel(struct sim_part *part)
{
	struct panel *panel = panel_of(part);

	sim_dcs_memory_release(&panel->chip.memory);
	free(panel);
}

static const struct sim_part_ops ops = {
	.wires_changed = wires_changed,
	.spi_shift = spi_shift,
	.output = output,
	.glass = glass,
	.report = report,
	.command = command,
	.free = free_panel,
};

static int find_link(const struct sim_part_spec *spec, struct sim_dcs_chip *chip,
		     struct error *error)
{
	static const char *const names[] = { [SIM_DCS_SPI4] = "spi4",
					     [SIM_DCS_SPI3] = "spi3",
					     [SIM_DCS_QSPI] = "qspi",
					     [SIM_DCS_DSI] = "dsi" };

	for (size_t i = 0; i < ARRAY_LENGTH(names); i++) {
		if (strcmp(spec->link, names[i]) == 0 && chip->type.links >> i & 1) {
			chip->link = (enum sim_dcs_link)i;
			return 0;
		}
	}
	return sim_refuse_link(spec, error);
}

static int adopt_generic_spec(struct sim_dcs_chip *chip, const struct sim_part_spec *spec,
			      struct error *error)
{
	struct sim_dcs_glass *shape = &chip->type.glass;
	int ret = sim_check_geometry(spec, error);

	if (ret < 0)
		return ret;
	if (shape->memory_width < shape->width + shape->column_offset)
		shape->memory_width = LARGEST_MEMORY_SIDE;
	if (shape->memory_height < shape->height + shape->row_offset)
		shape->memory_height = LARGEST_MEMORY_SIDE;
	for (size_t i = 0; i < spec->wire_count; i++)
		if (strcmp(spec->wires[i].signal, "backlight") == 0)
			chip->backlight_active_low = spec->wires[i].active_low;
	return 0;
}

static int build(struct panel *panel, const struct sim_part_spec *spec, struct error *error)
{
	struct sim_dcs_chip *chip = &panel->chip;
	int ret = find_link(spec, chip, error);

	if (ret == 0 && chip->type.generic)
		ret = adopt_generic_spec(chip, spec, error);
	if (ret == 0)
		ret = sim_dcs_memory_init(&chip->memory, &chip->type.glass, error);
	if (ret < 0)
		return ret;
	chip->scanned_rows = chip->type.glass.height;
	chip->backlight_wire = sim_part_wire(&chip->model.part, "backlight");
	sim_supply_init(&chip->supply, &chip->model, &chip->type.supply, spec);
	sim_dcs_reset(chip);
	if (chip->link == SIM_DCS_DSI)
		return sim_ssd2828_init(&panel->converter, chip, spec->reference_hz, error);
	sim_dcs_serial_init(&panel->serial, chip);
	return 0;
}

int sim_dcs_new(const struct sim_part_spec *spec, struct sim_socket *socket, struct sim_part **part,
		struct error *error)
{
	struct sim_dcs_type type;
	struct panel *panel;
	int ret;

	if (!sim_dcs_find_type(spec, &type))
		return PNL_ERROR_NOT_FOUND;
	panel = calloc(1, sizeof(*panel));
	if (!panel)
		return error_no_memory(error);
	panel->chip.model.part = (struct sim_part){ &ops, socket };
	panel->chip.type = type;
	ret = build(panel, spec, error);
	if (ret < 0) {
		free_panel(&panel->chip.model.part);
		return ret;
	}
	*part = &panel->chip.model.part;
	return 0;
}
