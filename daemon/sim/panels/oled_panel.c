/* A page OLED as a part on the board: its I2C or 4-wire port, its glass and its report. */
#include <stdlib.h>
#include <string.h>

#include "sim/panels/oled_chip.h"
#include "sim/panels/serial.h"

#define USUAL_ADDRESS 0x3C
#define I2C_MAX_HZ 400000
#define CONTROL_ONE_BYTE 0x80
#define CONTROL_DATA 0x40

struct panel {
	struct sim_oled_chip chip;
	struct sim_serial port;
	uint8_t address, control;
	bool addressed, expects_control, dummy_read;
};

static const struct sim_oled_type types[] = {
	{ "cnko01540-21446a3", "CH1116G", 128, 64, 132, 8, .supply_command = 0xAD,
	  .supply_setting = 0x8A, .supply_at_reset = 0x8B, .alternate_com_wires = true,
	  .status_id = 8 },
	{ "sh1106", "SH1106", 128, 64, 132, 8, .column_offset = 2, .supply_command = 0xAD,
	  .supply_setting = 0x8B, .supply_at_reset = 0x8B, .alternate_com_wires = true,
	  .status_id = 8, .spi_hz = 4000000 },
	{ "ssd1306-128x64", "SSD1306", 128, 64, 128, 8, .has_windows = true, .supply_command = 0x8D,
	  .supply_setting = 0x14, .supply_at_reset = 0x10, .alternate_com_wires = true,
	  .status_id = 6, .spi_hz = 10000000 },
	{ "ssd1306-128x32", "SSD1306", 128, 32, 128, 8, .has_windows = true, .supply_command = 0x8D,
	  .supply_setting = 0x14, .supply_at_reset = 0x10, .status_id = 3, .spi_hz = 10000000 },
	{ "page-oled", "generic page OLED", .has_windows = true, .spi_hz = UINT32_MAX,
	  .generic = true },
};

static const struct sim_supply_rules module_supply = {
	.rails = { { "vcc", .feeds_logic = true, .feeds_core = true } },
	.reset_low_ns = 3 * NS_PER_US,
};

static const struct sim_supply_rules generic_supply = { .reset_low_ns = 3 * NS_PER_US };

static struct panel *panel_of(struct sim_part *part)
{
	return CONTAINER_OF(part, struct panel, chip.model.part);
}

static bool is_listening(const struct panel *panel)
{
	return panel->chip.supply.running && !panel->chip.model.dead;
}

static void check_shutdown(struct sim_oled_chip *chip, uint64_t now_ns)
{
	if (chip->state.display_on && !chip->type.generic &&
	    !sim_part_was_cut_off(&chip->model.part))
		sim_model_violation(
			&chip->model, now_ns, "power-off-while-awake",
			"the supply went off with no display-off (AE) or reset before it");
}

static void wires_changed(struct sim_part *part, uint64_t now_ns, bool by_host)
{
	struct panel *panel = panel_of(part);
	struct sim_supply_change change = sim_supply_update(&panel->chip.supply, now_ns, by_host);

	sim_serial_update(&panel->port);
	if (change.rail_dropped && by_host)
		check_shutdown(&panel->chip, now_ns);
	if (change.stopped) {
		sim_oled_reset(&panel->chip);
		sim_serial_clear(&panel->port);
		panel->addressed = false;
	}
	if (change.rail_dropped && !panel->chip.supply.powered)
		sim_oled_lose_memory(&panel->chip);
}

static void take_byte(struct panel *panel, bool is_data, uint8_t byte, uint64_t now_ns)
{
	if (is_data)
		sim_oled_data_byte(&panel->chip, byte);
	else
		sim_oled_command_byte(&panel->chip, byte, now_ns);
}

static void spi_shift(struct sim_part *part, const struct sim_shift *shift)
{
	struct panel *panel = panel_of(part);
	struct sim_cursor cursor = { shift, 0 };
	bool is_data = sim_serial_dc(&panel->port);
	uint32_t word;

	if (!sim_supply_hears_bus(&panel->chip.supply, shift->start_ns) || !panel->port.selected ||
	    !is_listening(panel))
		return;
	sim_serial_check_clock(&panel->port, shift, panel->chip.type.spi_hz, "on SPI");
	while (sim_serial_take_word(&panel->port, &cursor, 8, &word))
		take_byte(panel, is_data, word, shift->start_ns);
}

static bool i2c_start(struct sim_part *part, uint8_t address, bool is_read, uint32_t clock_hz,
		      uint64_t now_ns)
{
	struct panel *panel = panel_of(part);

	panel->addressed = address == panel->address && is_listening(panel);
	if (!panel->addressed)
		return false;
	if (!panel->chip.type.generic)
		sim_model_check_clock(&panel->chip.model, now_ns, clock_hz, I2C_MAX_HZ, "on I2C");
	panel->expects_control = true;
	panel->dummy_read = is_read;
	return true;
}

static bool i2c_write(struct sim_part *part, uint8_t byte, uint64_t now_ns)
{
	struct panel *panel = panel_of(part);

	if (!panel->addressed)
		return false;
	if (panel->expects_control) {
		panel->control = byte;
		panel->expects_control = false;
		return true;
	}
	take_byte(panel, panel->control & CONTROL_DATA, byte, now_ns);
	panel->expects_control = panel->control & CONTROL_ONE_BYTE;
	return true;
}

static uint8_t i2c_read(struct sim_part *part, uint64_t now_ns)
{
	struct panel *panel = panel_of(part);
	bool is_dummy = panel->dummy_read;

	(void)now_ns;
	if (!panel->addressed)
		return 0xFF;
	if (!(panel->control & CONTROL_DATA))
		return sim_oled_status(&panel->chip);
	panel->dummy_read = false;
	return is_dummy ? 0 : sim_oled_read_memory(&panel->chip);
}

static void i2c_stop(struct sim_part *part, uint64_t now_ns)
{
	(void)now_ns;
	panel_of(part)->addressed = false;
}

static int glass(struct sim_part *part, uint64_t now_ns, uint8_t **rgb, int *width, int *height,
		 struct error *error)
{
	const struct sim_oled_chip *chip = &panel_of(part)->chip;
	int ret;

	(void)now_ns;
	*width = chip->type.width;
	*height = chip->type.height;
	ret = sim_black_glass(*width, *height, rgb, error);
	if (ret < 0 || sim_oled_dark_because(chip))
		return ret;
	for (int i = 0; i < *width * *height; i++)
		if (sim_oled_pixel(chip, i % *width, i / *width))
			memset(*rgb + (size_t)i * 3, 0xFF, 3);
	return 0;
}

static void report(struct sim_part *part, uint64_t now_ns, json_t *object)
{
	const struct sim_oled_chip *chip = &panel_of(part)->chip;
	struct sim_panel_state state = {
		.chip = chip->type.chip,
		.mode = "normal",
		.dark_because = sim_oled_dark_because(chip),
		.powered = chip->supply.powered,
		.sleeping = !chip->state.display_on,
		.brightness = chip->state.contrast,
		.max_brightness = 255,
	};

	(void)now_ns;
	sim_model_report(&chip->model, &state, object);
	json_object_set_new(object, "lit_with_noise", json_boolean(chip->lit_with_noise));
}

static int command(struct sim_part *part, uint64_t now_ns, const char *const *words,
		   size_t word_count, json_t *reply, struct error *error)
{
	struct panel *panel = panel_of(part);
	int ret = sim_model_fault(&panel->chip.model, words, word_count, error);

	(void)now_ns;
	(void)reply;
	if (ret <= 0)
		return ret;
	sim_oled_reset(&panel->chip);
	sim_oled_lose_memory(&panel->chip);
	panel->chip.model.log.total = 0;
	panel->addressed = false;
	return 0;
}

static void free_panel(struct sim_part *part)
{
	free(panel_of(part));
}

static const struct sim_part_ops i2c_ops = {
	.wires_changed = wires_changed,
	.i2c_start = i2c_start,
	.i2c_write = i2c_write,
	.i2c_read = i2c_read,
	.i2c_stop = i2c_stop,
	.glass = glass,
	.report = report,
	.command = command,
	.free = free_panel,
};

static const struct sim_part_ops spi_ops = {
	.wires_changed = wires_changed,
	.spi_shift = spi_shift,
	.glass = glass,
	.report = report,
	.command = command,
	.free = free_panel,
};

static int adopt_geometry(struct sim_oled_type *type, const struct sim_part_spec *spec,
			  struct error *error)
{
	int ret = sim_check_geometry(spec, error);

	if (ret < 0)
		return ret;
	type->width = spec->width;
	type->height = spec->height;
	type->column_offset = spec->column_offset;
	type->row_offset = spec->row_offset;
	type->columns = MAX(spec->memory_width, spec->width + spec->column_offset);
	type->pages = (MAX(spec->memory_height, spec->height + spec->row_offset) - 1) / 8 + 1;
	if (type->columns > SIM_OLED_MAX_COLUMNS || type->pages > SIM_OLED_MAX_PAGES)
		return error_set(error, PNL_ERROR_INVALID,
				 "a page OLED addresses at most %d columns and %d rows",
				 SIM_OLED_MAX_COLUMNS, SIM_OLED_MAX_PAGES * 8);
	return 0;
}

static int build(struct sim_oled_type type, const struct sim_part_spec *spec,
		 struct sim_socket *socket, struct sim_part **part, struct error *error)
{
	bool on_i2c = strcmp(spec->link, "i2c") == 0;
	int ret = type.generic ? adopt_geometry(&type, spec, error) : 0;
	struct sim_oled_chip *chip;
	struct panel *panel;

	if (ret < 0)
		return ret;
	if (!on_i2c && (strcmp(spec->link, "spi4") != 0 || type.spi_hz == 0))
		return sim_refuse_link(spec, error);
	panel = calloc(1, sizeof(*panel));
	if (!panel)
		return error_no_memory(error);
	chip = &panel->chip;
	chip->model.part = (struct sim_part){ on_i2c ? &i2c_ops : &spi_ops, socket };
	chip->type = type;
	panel->address = spec->address ? spec->address : USUAL_ADDRESS;
	sim_supply_init(&chip->supply, &chip->model,
			type.generic ? &generic_supply : &module_supply, spec);
	sim_serial_init(&panel->port, &chip->model);
	sim_oled_reset(chip);
	sim_oled_lose_memory(chip);
	*part = &chip->model.part;
	return 0;
}

int sim_oled_new(const struct sim_part_spec *spec, struct sim_socket *socket,
		 struct sim_part **part, struct error *error)
{
	for (size_t i = 0; i < ARRAY_LENGTH(types); i++)
		if (strcmp(spec->model, types[i].model) == 0)
			return build(types[i], spec, socket, part, error);
	return PNL_ERROR_NOT_FOUND;
}
