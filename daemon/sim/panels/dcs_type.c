#include "sim/panels/dcs_type.h"

#include <string.h>

#define MS NS_PER_MS
#define MHZ 1000000
#define SPI4_AND_SPI3 (1U << SIM_DCS_SPI4 | 1U << SIM_DCS_SPI3)
#define EVERY_LINK (SPI4_AND_SPI3 | 1U << SIM_DCS_QSPI | 1U << SIM_DCS_DSI)
#define UP_TO_18_BITS (1U << SIM_DCS_RGB565 | 1U << SIM_DCS_RGB666)
#define UP_TO_24_BITS (UP_TO_18_BITS | 1U << SIM_DCS_RGB888)
#define MIRRORS_AND_BGR (SIM_MADCTL_MY | SIM_MADCTL_MX | SIM_MADCTL_BGR)

static const struct sim_dcs_type amoleds[] = {
	{
		.model = "toq206xvt-01",
		.chip = "CO5300",
		.links = EVERY_LINK,
		.supply.rails = { { "vddio", .feeds_logic = true, .feeds_core = true,
				    .settle_ns = 10 * MS },
				  { "vci", .feeds_core = true, .follows = true, .nested = true,
				    .settle_ns = 1 },
				  { .name = "vbat" } },
		.supply.reset_low_ns = 10 * NS_PER_US,
		/* 454 columns: drivers keep the offset of 22 when they mirror. */
		.glass = { 410, 502, 454, 502, .column_offset = 22, .align_x = 2, .align_y = 2,
			   .madctl_bits = MIRRORS_AND_BGR },
		.timing = { .reset_to_command_ns = 10 * MS,
			    .reset_to_sleep_out_ns = 120 * MS,
			    .sleep_out_to_on_ns = 60 * MS,
			    .sleep_out_to_sleep_in_ns = 120 * MS,
			    .sleep_in_to_reset_ns = 83 * MS,
			    .busy_ns = 5 * MS,
			    .standby_exit_ns = 3 * MS },
		.dsi = { 1, 2, 80 * MHZ, 500 * MHZ, .hs_exit_ns = 100,
			 .max_turnaround_lpx_ns = 75 },
		.gate = { 0xC4, 0x80, 0x80, .serial_only = true },
		.write_hz = 50 * MHZ,
		.read_hz = 10 * MHZ,
		.qspi_read_hz = 10 * MHZ,
		.id = 0x331100,
		.formats = UP_TO_24_BITS,
		.reset_colmod = 0x77,
		.page_command = 0xFE,
		.page_bits = 0xF0,
		.max_brightness = 255,
		.reset_window_end = 453,
		.has_deep_standby = true,
		.has_hbm = true,
		.colmod_has_spi_field = true,
	},
	{
		.model = "dm-oled14r-678",
		.chip = "RM69330",
		.links = EVERY_LINK,
		.supply.rails = { { "vci", .feeds_core = true, .settle_ns = 10 * MS },
				  { "vddio", .feeds_logic = true, .feeds_core = true,
				    .follows = true, .settle_ns = 10 * MS },
				  { "vbat", .follows = true, .settle_ns = 10 * MS } },
		.supply.reset_low_ns = 10 * NS_PER_US,
		.glass = { 454, 454, 480, 480, .column_offset = 14, .align_x = 2, .align_y = 2,
			   .madctl_bits = MIRRORS_AND_BGR | SIM_MADCTL_MV, .round = true },
		.timing = { .reset_to_command_ns = 10 * MS,
			    .sleep_out_to_on_ns = 120 * MS,
			    .standby_exit_ns = 3 * MS },
		.dsi = { 1, 1, .hs_exit_ns = 100 },
		.gate = { 0xC4, 0x80, 0x80, .serial_only = true },
		.write_hz = 50 * MHZ,
		.read_hz = 3333334,
		.qspi_read_hz = 10 * MHZ,
		.id = 0x008000,
		.formats = UP_TO_24_BITS,
		.reset_colmod = 0x77,
		.page_command = 0xFE,
		.page_bits = 0x0F,
		.max_brightness = 255,
		.reset_brightness = 255,
		.idle_frame_hz = 15,
		.has_hbm =
			true, /* not in its datasheet; a kernel driver for the chip sends 66 02 */
		.has_deep_standby = true,
	},
	{
		.model = "kd065fpoin003",
		.chip = "RM692E5",
		.links = 1U << SIM_DCS_DSI,
		/* The figure that explains T1 to T7 is lost, so only the order is held. */
		.supply.rails = { { "vddio", .feeds_logic = true, .feeds_core = true,
				    .settle_ns = 1 },
				  { "vddd", .feeds_core = true, .follows = true, .settle_ns = 1 },
				  { "vci", .feeds_core = true, .follows = true, .settle_ns = 1 },
				  { .name = "avdd" },
				  { .name = "elvdd" } },
		.supply.reset_low_ns = 10 * NS_PER_US,
		.glass = { 1080, 2400, 1080, 2400, .align_x = 2, .align_y = 2,
			   .madctl_bits = MIRRORS_AND_BGR },
		.timing = { .reset_to_command_ns = 5 * MS,
			    .reset_to_sleep_out_ns = 120 * MS,
			    .sleep_out_to_on_ns = 120 * MS },
		.dsi = { 4, 4, .hs_exit_ns = 300, .init_in_lp = true },
		.gate = { 0xFA, 0xFF, 0x07, .serial_only = false },
		.formats = 1U << SIM_DCS_RGB888,
		.reset_colmod = 0x77,
		.page_command = 0xFE,
		.page_bits = 0xFF,
		.max_brightness = 4095,
		.has_deep_standby = true,
		.lights_on_all_rails = true,
		.rows_in_page_40 = true,
	},
};

static const struct sim_dcs_type lcd_family = {
	.links = SPI4_AND_SPI3,
	.supply.rails = { { "vcc", .feeds_logic = true, .feeds_core = true } },
	.supply.reset_low_ns = 10 * NS_PER_US,
	.timing = { .reset_to_command_ns = 5 * MS,
		    .reset_to_sleep_out_ns = 120 * MS,
		    .busy_ns = 5 * MS },
	.formats = UP_TO_18_BITS,
	.reset_colmod = 0x66,
};

static const struct lcd {
	const char *model, *chip;
	struct sim_dcs_glass glass;
	uint32_t id, write_hz;
	bool only_rgb666, sdo_never_floats;
} lcds[] = {
	{ "st7789-240x320", "ST7789", { 240, 320, 240, 320, .inverts = true }, .id = 0x858552 },
	{ "st7789-240x240", "ST7789", { 240, 240, 240, 320, .inverts = true }, .id = 0x858552 },
	{ "st7789-135x240",
	  "ST7789",
	  { 135, 240, 240, 320, 52, 40, .inverts = true },
	  .id = 0x858552 },
	{ "st7735-128x160",
	  "ST7735",
	  { 128, 160, 128, 160, .inverts = false },
	  .id = 0x7C89F0,
	  .write_hz = 27 * MHZ },
	{ "ili9341", "ILI9341", { 240, 320, 240, 320, .upright = 0x48 }, .id = 0 },
	{ "ili9488",
	  "ILI9488",
	  { 320, 480, 320, 480, .upright = 0x48 },
	  .id = 0x548066,
	  .only_rgb666 = true,
	  .sdo_never_floats = true },
};

static void describe_lcd(const struct lcd *lcd, struct sim_dcs_type *type)
{
	*type = lcd_family;
	type->model = lcd->model;
	type->chip = lcd->chip;
	type->glass = lcd->glass;
	type->glass.align_x = type->glass.align_y = 1;
	type->glass.madctl_bits = MIRRORS_AND_BGR | SIM_MADCTL_MV;
	type->id = lcd->id;
	type->write_hz = lcd->write_hz;
	type->sdo_never_floats = lcd->sdo_never_floats;
	if (lcd->only_rgb666)
		type->formats = 1U << SIM_DCS_RGB666;
}

/* It cannot know how the glass is mounted, so it takes whatever MADCTL it gets for upright. */
static void describe_generic(const struct sim_part_spec *spec, struct sim_dcs_type *type)
{
	*type = (struct sim_dcs_type){
		.model = "dcs",
		.chip = "generic DCS",
		.links = EVERY_LINK,
		.supply.reset_low_ns = 10 * NS_PER_US,
		.glass = { spec->width, spec->height, spec->memory_width, spec->memory_height,
			   spec->column_offset, spec->row_offset, MAX(spec->align_x, 1),
			   MAX(spec->align_y, 1), .round = spec->round },
		.timing.reset_to_command_ns = 5 * MS,
		.dsi = { 1, 4, .hs_exit_ns = 100 },
		.formats = UP_TO_24_BITS,
		.reset_colmod = 0x77,
		.page_command = spec->page_command,
		.page_bits = spec->page_command > 0 ? 0xFF : 0,
		.max_brightness = 255,
		.reset_brightness = 255,
		.generic = true,
	};
}

bool sim_dcs_find_type(const struct sim_part_spec *spec, struct sim_dcs_type *type)
{
	for (size_t i = 0; i < ARRAY_LENGTH(amoleds); i++) {
		if (strcmp(spec->model, amoleds[i].model) == 0) {
			*type = amoleds[i];
			return true;
		}
	}
	for (size_t i = 0; i < ARRAY_LENGTH(lcds); i++) {
		if (strcmp(spec->model, lcds[i].model) == 0) {
			describe_lcd(&lcds[i], type);
			return true;
		}
	}
	if (strcmp(spec->model, "dcs") != 0)
		return false;
	describe_generic(spec, type);
	return true;
}
