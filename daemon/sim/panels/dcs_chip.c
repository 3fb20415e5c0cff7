#include "sim/panels/dcs_chip.h"

#include <string.h>

enum {
	SOFT_RESET = 0x01,
	READ_ID = 0x04,
	READ_POWER_MODE = 0x0A,
	READ_MADCTL = 0x0B,
	READ_COLMOD = 0x0C,
	READ_IMAGE_MODE = 0x0D,
	READ_SIGNAL_MODE = 0x0E,
	READ_DIAGNOSTICS = 0x0F,
	SLEEP_IN = 0x10,
	SLEEP_OUT = 0x11,
	NORMAL_MODE = 0x13,
	INVERSION_OFF = 0x20,
	INVERSION_ON = 0x21,
	ALL_PIXELS_OFF = 0x22,
	ALL_PIXELS_ON = 0x23,
	DISPLAY_OFF = 0x28,
	DISPLAY_ON = 0x29,
	COLUMNS = 0x2A,
	ROWS = 0x2B,
	WRITE_START = 0x2C,
	TE_OFF = 0x34,
	TE_ON = 0x35,
	MADCTL = 0x36,
	IDLE_OFF = 0x38,
	IDLE_ON = 0x39,
	COLMOD = 0x3A,
	WRITE_CONTINUE = 0x3C,
	DEEP_STANDBY = 0x4F,
	BRIGHTNESS = 0x51,
	READ_BRIGHTNESS = 0x52,
	CONTROL = 0x53,
	READ_CONTROL = 0x54,
	HBM_BRIGHTNESS = 0x63,
	HBM_MODE = 0x66,
	READ_ID1 = 0xDA,
	READ_ID2 = 0xDB,
	READ_ID3 = 0xDC,
};

#define CONTROL_BRIGHTNESS_ON 0x20
#define TIMING_PAGE 0x40
#define ROWS_LOW 0x0F
#define ROWS_HIGH 0x10

void sim_dcs_reset(struct sim_dcs_chip *chip)
{
	const struct sim_dcs_type *type = &chip->type;
	struct sim_dcs_state *state = &chip->state;
	int end = type->reset_window_end;

	memset(state, 0, sizeof(*state));
	state->colmod = type->reset_colmod;
	state->control = 0x28;
	state->brightness = type->reset_brightness;
	state->max_brightness = type->max_brightness ? type->max_brightness : 255;
	state->sleep_out_ns = state->sleep_in_ns = state->busy_since_ns = SIM_LONG_AGO;
	state->registers[TIMING_PAGE][ROWS_LOW] = type->glass.height & 0xFF;
	state->registers[TIMING_PAGE][ROWS_HIGH] = type->glass.height >> 8;

	chip->memory.turn = type->glass.upright;
	chip->memory.columns = (struct sim_span){ 0, end ? end : type->glass.memory_width - 1 };
	chip->memory.rows = (struct sim_span){ 0, end ? end : type->glass.memory_height - 1 };
	sim_dcs_memory_rewind(&chip->memory);
}

unsigned int sim_dcs_brightness(const struct sim_dcs_chip *chip)
{
	const struct sim_dcs_state *state = &chip->state;
	bool off_level = chip->backlight_active_low;

	if (sim_model_level(&chip->model, chip->backlight_wire, !off_level) == off_level)
		return 0;
	if (chip->type.max_brightness == 0)
		return state->max_brightness;
	if (!(state->control & CONTROL_BRIGHTNESS_ON) && !chip->type.generic)
		return 0;
	return state->hbm ? state->hbm_brightness : state->brightness;
}

const char *sim_dcs_dark_because(const struct sim_dcs_chip *chip)
{
	const char *reason = sim_supply_dark_because(&chip->supply);

	if (reason)
		return reason;
	if (chip->state.standby)
		return "it is in deep standby";
	if (!chip->state.awake)
		return "it is asleep";
	if (!chip->state.display_on)
		return "the display is off";
	return sim_dcs_brightness(chip) == 0 ? "the brightness is 0, or the backlight off" : NULL;
}

void sim_dcs_note_light(struct sim_dcs_chip *chip)
{
	bool lit = !sim_dcs_dark_because(chip) && chip->state.all_pixels == SIM_DCS_FROM_MEMORY;

	if (lit && !chip->was_lit)
		chip->lit_with_noise |=
			sim_dcs_memory_shows_noise(&chip->memory, chip->scanned_rows);
	chip->was_lit = lit;
}

static bool accepts_command(struct sim_dcs_chip *chip, uint8_t command, uint64_t now_ns)
{
	const struct sim_dcs_timing *timing = &chip->type.timing;
	struct sim_model *model = &chip->model;

	if (model->dead || chip->state.standby)
		return false;
	if (!chip->supply.running) {
		sim_model_violation(model, now_ns, "command-too-early",
				    "command %02X arrived while the panel %s", command,
				    chip->supply.powered ? "is held in reset" : "has no power");
		return false;
	}
	return sim_model_waited(model, chip->supply.started_ns, now_ns, timing->reset_to_command_ns,
				"command-too-early", "reset to the first command") &&
	       sim_model_waited(model, chip->state.busy_since_ns, now_ns, timing->busy_ns,
				"command-too-early", "01, 10 or 11 to the next command");
}

static void sleep_out(struct sim_dcs_chip *chip, uint64_t now_ns)
{
	sim_model_waited(&chip->model, chip->supply.started_ns, now_ns,
			 chip->type.timing.reset_to_sleep_out_ns, "command-too-early",
			 "reset to sleep-out (11)");
	if (!chip->state.awake)
		chip->state.sleep_out_ns = chip->state.busy_since_ns = now_ns;
	chip->state.awake = true;
}

static void sleep_in(struct sim_dcs_chip *chip, uint64_t now_ns)
{
	if (!chip->state.awake)
		return;
	sim_model_waited(&chip->model, chip->state.sleep_out_ns, now_ns,
			 chip->type.timing.sleep_out_to_sleep_in_ns, "command-too-early",
			 "sleep-out (11) to sleep-in (10)");
	chip->state.sleep_in_ns = chip->state.busy_since_ns = now_ns;
	chip->state.awake = false;
}

static void display_on(struct sim_dcs_chip *chip, uint64_t now_ns)
{
	uint64_t wait_ns = chip->type.timing.sleep_out_to_on_ns;

	if (chip->state.awake)
		sim_model_waited(&chip->model, chip->state.sleep_out_ns, now_ns, wait_ns,
				 "command-too-early", "sleep-out (11) to display-on (29)");
	else if (wait_ns)
		sim_model_violation(&chip->model, now_ns, "command-order",
				    "display-on (29) came before sleep-out (11)");
	if (chip->type.lights_on_all_rails && !chip->supply.all_on)
		sim_model_violation(&chip->model, now_ns, "power-order",
				    "display-on (29) came while a rail is off");
	chip->state.display_on = chip->state.was_switched_on = true;
}

static void run_bare_command(struct sim_dcs_chip *chip, uint8_t command, uint64_t now_ns)
{
	struct sim_dcs_state *state = &chip->state;

	switch (command) {
	case SOFT_RESET:
		sim_dcs_reset(chip);
		state->busy_since_ns = now_ns;
		chip->model.upset = false;
		break;
	case SLEEP_IN:
		sleep_in(chip, now_ns);
		break;
	case SLEEP_OUT:
		sleep_out(chip, now_ns);
		break;
	case DISPLAY_ON:
		display_on(chip, now_ns);
		break;
	case DISPLAY_OFF:
		state->display_on = false;
		break;
	case NORMAL_MODE:
		state->all_pixels = SIM_DCS_FROM_MEMORY;
		break;
	case ALL_PIXELS_OFF:
	case ALL_PIXELS_ON:
		state->all_pixels = command == ALL_PIXELS_ON ? SIM_DCS_ALL_ON : SIM_DCS_ALL_OFF;
		break;
	case INVERSION_OFF:
	case INVERSION_ON:
		state->inverted = command == INVERSION_ON;
		break;
	case TE_OFF:
	case TE_ON:
		state->te_on = command == TE_ON;
		break;
	case IDLE_OFF:
	case IDLE_ON:
		state->idle = command == IDLE_ON;
		break;
	case WRITE_START:
		sim_dcs_memory_rewind(&chip->memory);
		state->drop_flagged = false;
		state->taking = SIM_DCS_PIXELS;
		break;
	case WRITE_CONTINUE:
		state->taking = SIM_DCS_PIXELS;
		break;
	}
}

static void set_span(struct sim_dcs_chip *chip, bool is_rows, uint64_t now_ns)
{
	const struct sim_dcs_glass *glass = &chip->type.glass;
	const uint8_t *bytes = chip->state.parameters;
	struct sim_span span = { bytes[0] << 8 | bytes[1], bytes[2] << 8 | bytes[3] };
	bool vertical = is_rows != !!(chip->memory.turn & SIM_MADCTL_MV);
	int height = chip->type.rows_in_page_40 ? chip->scanned_rows : glass->memory_height;
	int size = vertical ? height : glass->memory_width;
	int align = vertical ? glass->align_y : glass->align_x;
	const char *axis = is_rows ? "rows" : "columns";

	if (span.first > span.last || span.last >= size) {
		sim_model_violation(&chip->model, now_ns, "window-outside-memory",
				    "%s %d to %d are not within 0 to %d", axis, span.first,
				    span.last, size - 1);
		return;
	}
	if (span.first % align || (span.last + 1) % align) {
		sim_model_violation(&chip->model, now_ns, "odd-window",
				    "%s %d to %d: start and length must be multiples of %d", axis,
				    span.first, span.last, align);
		/* The real chip gives no error either: the picture shears. */
		span.first -= span.first % align;
		span.last += align - 1 - span.last % align;
	}
	*(is_rows ? &chip->memory.rows : &chip->memory.columns) = span;
}

static void set_brightness(struct sim_dcs_chip *chip, size_t byte_count)
{
	struct sim_dcs_state *state = &chip->state;
	unsigned int level = state->parameters[0];

	if (byte_count == 2)
		level = level << 8 | state->parameters[1];
	/* A generic chip learns the width of its register from what it is sent. */
	if (chip->type.generic && byte_count == 2)
		state->max_brightness =
			MAX(state->max_brightness, level > 0xFFF ? 0xFFFFU : 0xFFFU);
	state->brightness = level & state->max_brightness;
}

static size_t parameters_needed(const struct sim_dcs_chip *chip)
{
	if (!chip->state.on_user_page)
		return 0;
	switch (chip->state.command) {
	case COLUMNS:
	case ROWS:
		return 4;
	case BRIGHTNESS:
		return chip->type.max_brightness > 255 ? 2 : 1;
	case MADCTL:
	case COLMOD:
	case CONTROL:
	case DEEP_STANDBY:
	case HBM_BRIGHTNESS:
	case HBM_MODE:
		return 1;
	default:
		return 0;
	}
}

static void run_with_parameters(struct sim_dcs_chip *chip, uint64_t now_ns)
{
	struct sim_dcs_state *state = &chip->state;
	const struct sim_dcs_type *type = &chip->type;
	uint8_t value = state->parameters[0];

	switch (state->command) {
	case COLUMNS:
	case ROWS:
		set_span(chip, state->command == ROWS, now_ns);
		break;
	case BRIGHTNESS:
		set_brightness(chip, state->parameter_count);
		break;
	case MADCTL:
		state->madctl = value;
		chip->memory.turn = (value & type->glass.madctl_bits) ^ type->glass.upright;
		break;
	case COLMOD:
		state->colmod = value;
		break;
	case CONTROL:
		state->control = value;
		break;
	case DEEP_STANDBY:
		state->standby = type->has_deep_standby && value & 0x01;
		if (state->standby)
			sim_dcs_memory_lose(&chip->memory);
		break;
	case HBM_BRIGHTNESS:
		state->hbm_brightness = value;
		break;
	case HBM_MODE:
		state->hbm = type->has_hbm && value & 0x02;
		break;
	}
}

static void store_register(struct sim_dcs_chip *chip, uint8_t value)
{
	struct sim_dcs_state *state = &chip->state;
	const uint8_t *timing = state->registers[TIMING_PAGE];

	if (chip->type.page_bits && state->command == chip->type.page_command)
		state->page = value & chip->type.page_bits;
	state->registers[state->page][state->command] = value;
	if (chip->type.rows_in_page_40)
		chip->scanned_rows = MAX(
			MIN(timing[ROWS_HIGH] << 8 | timing[ROWS_LOW], chip->type.glass.height), 2);
}

static void take_parameter(struct sim_dcs_chip *chip, uint8_t value, uint64_t now_ns)
{
	struct sim_dcs_state *state = &chip->state;
	bool may_be_wide =
		chip->type.generic && state->on_user_page && state->command == BRIGHTNESS;

	sim_log_parameter(&chip->model.log, value);
	if (state->parameter_count == sizeof(state->parameters))
		return;
	state->parameters[state->parameter_count++] = value;
	if (state->parameter_count == 1)
		store_register(chip, value);
	if (state->parameter_count == parameters_needed(chip) ||
	    (may_be_wide && state->parameter_count == 2)) {
		run_with_parameters(chip, now_ns);
		sim_dcs_note_light(chip);
	}
}

static void take_pixels(struct sim_dcs_chip *chip, const uint8_t *bytes, size_t count,
			uint64_t now_ns)
{
	struct sim_dcs_state *state = &chip->state;
	const struct sim_dcs_gate *gate = &chip->type.gate;
	bool serial = chip->link != SIM_DCS_DSI;
	bool by_spi_field = serial && chip->type.colmod_has_spi_field && state->colmod & 0x80;
	unsigned int format = state->colmod >> (by_spi_field ? 4 : 0) & 7;
	bool gate_open = (state->registers[0][gate->command] & gate->mask) == gate->value ||
			 (gate->serial_only && !serial);

	if (gate_open && chip->type.formats >> format & 1) {
		sim_dcs_memory_write(&chip->memory, format, bytes, count);
		return;
	}
	if (state->drop_flagged)
		return;
	state->drop_flagged = true;
	if (gate_open)
		sim_model_violation(&chip->model, now_ns, "pixel-format",
				    "the %s takes no pixels with 3A %02X on this link",
				    chip->type.chip, state->colmod);
	else
		sim_model_violation(&chip->model, now_ns, "pixels-dropped",
				    "the %s drops pixels until it has had %02X %02X",
				    chip->type.chip, gate->command, gate->value);
}

void sim_dcs_end(struct sim_dcs_chip *chip, uint64_t now_ns)
{
	struct sim_dcs_state *state = &chip->state;

	if (state->taking == SIM_DCS_PARAMETERS && !chip->type.generic &&
	    state->parameter_count < parameters_needed(chip))
		sim_model_violation(&chip->model, now_ns, "parameter-count",
				    "command %02X ended after %zu of its %zu parameters",
				    state->command, state->parameter_count,
				    parameters_needed(chip));
	state->taking = SIM_DCS_IGNORING;
}

void sim_dcs_command(struct sim_dcs_chip *chip, uint8_t command, uint64_t now_ns)
{
	struct sim_dcs_state *state = &chip->state;
	bool on_user_page = state->page == 0;

	sim_dcs_end(chip, now_ns);
	if (!accepts_command(chip, command, now_ns))
		return;
	/* A frame can come in thousands of pieces. */
	if (!on_user_page || command != WRITE_CONTINUE || state->command != WRITE_CONTINUE)
		sim_log_command(&chip->model.log, command);
	state->taking = SIM_DCS_PARAMETERS;
	state->command = command;
	state->parameter_count = 0;
	state->on_user_page = on_user_page;
	if (on_user_page)
		run_bare_command(chip, command, now_ns);
	sim_dcs_note_light(chip);
}

void sim_dcs_data(struct sim_dcs_chip *chip, const uint8_t *bytes, size_t count, uint64_t now_ns)
{
	if (chip->state.taking == SIM_DCS_PIXELS && count > 0)
		take_pixels(chip, bytes, count, now_ns);
	for (size_t i = 0; chip->state.taking == SIM_DCS_PARAMETERS && i < count; i++)
		take_parameter(chip, bytes[i], now_ns);
}

bool sim_dcs_is_read(const struct sim_dcs_chip *chip, uint8_t command)
{
	return chip->state.page == 0 &&
	       (command == READ_ID || command == READ_BRIGHTNESS || command == READ_CONTROL ||
		(command >= READ_POWER_MODE && command <= READ_DIAGNOSTICS) ||
		(command >= READ_ID1 && command <= READ_ID3));
}

static uint32_t user_page_value(const struct sim_dcs_chip *chip, uint8_t command)
{
	const struct sim_dcs_state *state = &chip->state;
	uint32_t id = chip->type.id ^ (chip->model.wrong_id ? 0x5A5A5A : 0);

	switch (command) {
	case READ_ID:
		return id;
	case READ_ID1:
	case READ_ID2:
	case READ_ID3:
		return id >> 8 * (READ_ID3 - command);
	case READ_POWER_MODE:
		return (state->awake ? 0x90 : 0) | state->idle << 6 | 0x08 | state->display_on << 2;
	case READ_MADCTL:
		return state->madctl;
	case READ_COLMOD:
		return state->colmod;
	case READ_IMAGE_MODE:
		return state->inverted << 5;
	case READ_SIGNAL_MODE:
		return state->te_on << 7;
	case READ_BRIGHTNESS:
		return state->brightness;
	case READ_CONTROL:
		return state->control;
	default:
		return state->registers[0][command];
	}
}

size_t sim_dcs_read(struct sim_dcs_chip *chip, uint8_t command, uint8_t *answer, uint64_t now_ns)
{
	const struct sim_dcs_state *state = &chip->state;
	uint32_t value = state->registers[state->page][command];
	size_t length = 1;

	sim_dcs_end(chip, now_ns);
	if (!accepts_command(chip, command, now_ns))
		return 0;
	if (state->page == 0) {
		value = user_page_value(chip, command);
		if (command == READ_ID)
			length = 3;
		if (command == READ_BRIGHTNESS && state->max_brightness > 255)
			length = 2;
	}
	for (size_t i = 0; i < length; i++)
		answer[i] = value >> 8 * (length - 1 - i);
	return length;
}
