#include "sim/panels/oled_chip.h"

#include <string.h>

enum {
	ADDRESSING = 0x20,
	COLUMN_WINDOW = 0x21,
	PAGE_WINDOW = 0x22,
	CONTRAST = 0x81,
	CHARGE_PUMP = 0x8D,
	MULTIPLEX = 0xA8,
	CONVERTER = 0xAD,
	DISPLAY_OFF = 0xAE,
	DISPLAY_ON = 0xAF,
	DISPLAY_OFFSET = 0xD3,
	COM_WIRES = 0xDA,
};

void sim_oled_reset(struct sim_oled_chip *chip)
{
	chip->state = (struct sim_oled_state){
		.alternate_com = true,
		.contrast = 0x80,
		.supply = chip->type.supply_at_reset,
		.multiplex = chip->type.pages * 8,
		.addressing = SIM_OLED_BY_PAGE,
		.last_column = chip->type.columns - 1,
		.last_page = chip->type.pages - 1,
	};
}

void sim_oled_lose_memory(struct sim_oled_chip *chip)
{
	for (size_t page = 0; page < SIM_OLED_MAX_PAGES; page++)
		for (size_t column = 0; column < SIM_OLED_MAX_COLUMNS; column++)
			chip->memory[page][column] =
				sim_noise(page * SIM_OLED_MAX_COLUMNS + column);
	memset(chip->written, 0, sizeof(chip->written));
}

static bool has_panel_voltage(const struct sim_oled_chip *chip)
{
	return chip->state.supply == chip->type.supply_setting;
}

const char *sim_oled_dark_because(const struct sim_oled_chip *chip)
{
	const char *reason = sim_supply_dark_because(&chip->supply);

	if (reason)
		return reason;
	if (!chip->state.display_on)
		return "the display is off";
	if (!has_panel_voltage(chip))
		return "the panel voltage is not set up";
	return chip->state.contrast == 0 ? "the brightness is 0" : NULL;
}

/* The line of the scan that drives glass row `y`, which a wrong DA interleaves. */
static int scan_line(const struct sim_oled_chip *chip, int y)
{
	if (chip->state.alternate_com == chip->type.alternate_com_wires)
		return y;
	return chip->state.alternate_com ? y * 2 : y / 2 + y % 2 * 32;
}

/* Finds the memory behind a pixel. The modules are upright with A1 and C8. */
static bool locate(const struct sim_oled_chip *chip, int x, int y, int *column, int *row)
{
	const struct sim_oled_state *state = &chip->state;
	int line;

	*column = x + chip->type.column_offset;
	*row = y + chip->type.row_offset;
	if (chip->type.generic)
		return true;
	line = scan_line(chip, y);
	if (line >= state->multiplex)
		return false;
	if (!state->columns_reversed)
		*column = chip->type.columns - 1 - *column;
	if (!state->rows_reversed)
		line = state->multiplex - 1 - line;
	*row = (line + state->start_line + state->display_offset) % 64;
	return true;
}

bool sim_oled_pixel(const struct sim_oled_chip *chip, int x, int y)
{
	int column, row;

	if (!locate(chip, x, y, &column, &row))
		return false;
	return chip->state.all_on ||
	       (chip->memory[row / 8][column] >> row % 8 & 1) != chip->state.inverted;
}

static void switch_on(struct sim_oled_chip *chip, uint64_t now_ns)
{
	int column, row;

	if (!has_panel_voltage(chip))
		sim_model_violation(&chip->model, now_ns, "panel-voltage",
				    "the display came on (AF) without %02X %02X, so it stays dark",
				    chip->type.supply_command, chip->type.supply_setting);
	chip->state.display_on = true;
	chip->lit_with_noise = false;
	for (int y = 0; y < chip->type.height; y++)
		for (int x = 0; x < chip->type.width; x++)
			if (locate(chip, x, y, &column, &row) && !chip->written[row / 8][column])
				chip->lit_with_noise = true;
}

static void choose_supply(struct sim_oled_chip *chip, uint64_t now_ns)
{
	struct sim_oled_state *state = &chip->state;

	if (state->command != chip->type.supply_command)
		return;
	if (state->command == CONVERTER && state->display_on)
		sim_model_violation(&chip->model, now_ns, "command-order",
				    "AD came with the display on; it needs AE first");
	state->supply = state->arguments[0];
	/* The host is setting it up afresh. */
	chip->model.upset = false;
}

static void run_with_arguments(struct sim_oled_chip *chip, uint64_t now_ns)
{
	struct sim_oled_state *state = &chip->state;
	uint8_t first = state->arguments[0], second = state->arguments[1];

	switch (state->command) {
	case ADDRESSING:
		state->addressing = MIN(first & 3, SIM_OLED_BY_PAGE);
		break;
	case COLUMN_WINDOW:
		state->column = state->first_column = first % chip->type.columns;
		state->last_column = second % chip->type.columns;
		break;
	case PAGE_WINDOW:
		state->page = state->first_page = first % chip->type.pages;
		state->last_page = second % chip->type.pages;
		break;
	case CONTRAST:
		state->contrast = first;
		break;
	case CHARGE_PUMP:
	case CONVERTER:
		choose_supply(chip, now_ns);
		break;
	case MULTIPLEX:
		state->multiplex = (first & 0x3F) + 1;
		break;
	case DISPLAY_OFFSET:
		state->display_offset = first & 0x3F;
		break;
	case COM_WIRES:
		state->alternate_com = first & 0x10;
		break;
	}
}

static void run_bare_command(struct sim_oled_chip *chip, uint8_t command, uint64_t now_ns)
{
	struct sim_oled_state *state = &chip->state;

	if (command < 0x10)
		state->column = (state->column & 0xF0) | command;
	else if (command < 0x20)
		state->column = (command & 0x0F) << 4 | (state->column & 0x0F);
	else if (command <= PAGE_WINDOW)
		sim_model_violation(&chip->model, now_ns, "unknown-command",
				    "the %s has page addressing only, and no command %02X",
				    chip->type.chip, command);
	else if ((command & 0xC0) == 0x40)
		state->start_line = command & 0x3F;
	else if ((command & 0xFE) == 0xA0)
		state->columns_reversed = command & 1;
	else if ((command & 0xFE) == 0xA4)
		state->all_on = command & 1;
	else if ((command & 0xFE) == 0xA6)
		state->inverted = command & 1;
	else if (command == DISPLAY_OFF)
		state->display_on = false;
	else if (command == DISPLAY_ON)
		switch_on(chip, now_ns);
	else if ((command & 0xF0) == 0xB0)
		state->page = (command & 0x0F) % chip->type.pages;
	else if ((command & 0xF0) == 0xC0)
		state->rows_reversed = command & 0x08;
}

static size_t arguments_of(const struct sim_oled_type *type, uint8_t command)
{
	static const uint8_t shared[256] = {
		[CONTRAST] = 1,  [MULTIPLEX] = 1, [CONVERTER] = 1, [DISPLAY_OFFSET] = 1,
		[COM_WIRES] = 1, [0xD5] = 1,      [0xD9] = 1,      [0xDB] = 1,
	};
	/* Besides the windows: scrolling, fading and zoom, which are taken but not shown. */
	static const uint8_t ssd1306_only[256] = {
		[ADDRESSING] = 1, [COLUMN_WINDOW] = 2, [PAGE_WINDOW] = 2, [CHARGE_PUMP] = 1,
		[0x23] = 1,       [0x26] = 6,          [0x27] = 6,        [0x29] = 5,
		[0x2A] = 5,       [0xA3] = 2,          [0xD6] = 1,
	};

	return shared[command] + (type->has_windows ? ssd1306_only[command] : 0);
}

void sim_oled_command_byte(struct sim_oled_chip *chip, uint8_t byte, uint64_t now_ns)
{
	struct sim_oled_state *state = &chip->state;

	if (state->argument_count < state->arguments_needed) {
		sim_log_parameter(&chip->model.log, byte);
		state->arguments[state->argument_count++] = byte;
		if (state->argument_count == state->arguments_needed)
			run_with_arguments(chip, now_ns);
		return;
	}
	sim_log_command(&chip->model.log, byte);
	state->command = byte;
	state->argument_count = 0;
	state->arguments_needed = arguments_of(&chip->type, byte);
	if (state->arguments_needed == 0)
		run_bare_command(chip, byte, now_ns);
}

/* Returns whether it wrapped. */
static bool step(int *position, int first, int last)
{
	bool wraps = *position >= last;

	*position = wraps ? first : *position + 1;
	return wraps;
}

static void advance(struct sim_oled_chip *chip)
{
	struct sim_oled_state *state = &chip->state;

	if (!chip->type.has_windows) {
		state->column = MIN(state->column + 1, SIM_OLED_MAX_COLUMNS - 1);
	} else if (state->addressing == SIM_OLED_VERTICAL) {
		if (step(&state->page, state->first_page, state->last_page))
			step(&state->column, state->first_column, state->last_column);
	} else if (step(&state->column, state->first_column, state->last_column) &&
		   state->addressing == SIM_OLED_HORIZONTAL) {
		step(&state->page, state->first_page, state->last_page);
	}
}

void sim_oled_data_byte(struct sim_oled_chip *chip, uint8_t byte)
{
	chip->memory[chip->state.page][chip->state.column] = byte;
	chip->written[chip->state.page][chip->state.column] = true;
	advance(chip);
}

uint8_t sim_oled_read_memory(struct sim_oled_chip *chip)
{
	uint8_t byte = chip->memory[chip->state.page][chip->state.column];

	advance(chip);
	return byte;
}

uint8_t sim_oled_status(const struct sim_oled_chip *chip)
{
	return (chip->state.display_on ? 0 : 0x40) |
	       (chip->type.status_id ^ (chip->model.wrong_id ? 0x0F : 0));
}
