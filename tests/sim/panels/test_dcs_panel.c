#include <stdlib.h>

#include "tests/sim/panels/mount.h"

#define AMOLED_WIRES                                                                          \
	MOUNT_SPI_WIRES, MOUNT_WIRE("reset", "AD6"), MOUNT_RAIL("vddio", "AC0"),              \
		MOUNT_RAIL("vci", "AC1"), MOUNT_RAIL("vbat", "AC2"), MOUNT_WIRE("d2", "AC3"), \
		MOUNT_WIRE("d3", "AC4")

#define TOQ_RAILS "vddio=1; cs=1; vci=1; vbat=1;"
#define TOQ_READY TOQ_RAILS "10ms; reset=1; 120ms; @2000000;"
#define TOQ_INIT "C4 80; 51 FF; 35 00; 11; 120ms; 29;"
#define TOQ_LIT TOQ_READY TOQ_INIT
#define DM_READY "vci=1; vddio=1; cs=1; vbat=1; 10ms; reset=1; 10ms; @2000000;"
#define DM_LIT DM_READY "FE 07; 15 04; FE 00; C4 80; 35 00; 3A 75; 11; 120ms; 29;"
#define LCD_LIT "cs=1; 1ms; reset=1; backlight=1; 120ms; 11; 5ms; 29;"
#define CORNER "2A 00 16 00 17; 2B 00 00 00 01;"

static const struct sim_part_spec toq = { .model = "toq206xvt-01",
					  .link = "spi4",
					  .wires = { AMOLED_WIRES } };
static const struct sim_part_spec toq_qspi = { .model = "toq206xvt-01",
					       .link = "qspi",
					       .wires = { AMOLED_WIRES } };
static const struct sim_part_spec dm = { .model = "dm-oled14r-678",
					 .link = "spi4",
					 .wires = { AMOLED_WIRES } };
static const struct sim_part_spec ili9488 = {
	.model = "ili9488",
	.link = "spi4",
	.wires = { MOUNT_SPI_WIRES, MOUNT_WIRE("reset", "AD6"), MOUNT_WIRE("backlight", "AD7") }
};

static void open_as(struct mount *mount, struct sim_part_spec spec, const char *model,
		    const char *link, const char *script)
{
	spec.model = model;
	spec.link = link;
	mount_open(mount, &spec);
	mount_run(mount, script);
}

static void assert_corner(struct mount *mount, uint32_t colour)
{
	mount_look(mount);
	assert_int_equal(mount_pixel(mount, 0, 0), colour);
}

static const char *logged(struct mount *mount, size_t index)
{
	return json_string_value(json_array_get(mount_field(mount, "commands"), index));
}

TEST(a_full_picture_reaches_the_glass_on_every_serial_link)
{
	static const char *const links[] = { "spi4", "spi3", "qspi" };
	const size_t size = 410 * 502 * 3;
	uint8_t *frame = malloc(size + 1);
	uint32_t seed = 1;
	struct mount mount;

	assert_non_null(frame);
	frame[0] = 0x2C;
	for (size_t i = 1; i <= size; i++)
		frame[i] = test_random(&seed);
	for (size_t i = 0; i < ARRAY_LENGTH(links); i++) {
		open_as(&mount, toq, toq.model, links[i],
			TOQ_READY "C4 80; 2A 00 16 01 AF; 2B 00 00 01 F5");
		mount_send(&mount, frame, size + 1);
		mount_run(&mount, TOQ_INIT);
		mount_look(&mount);
		assert_memory_equal(mount.glass, frame + 1, size);
		assert_true(json_is_false(mount_field(&mount, "lit_with_noise")));
		mount_run(&mount, "28; 10; 83ms; reset=0; vbat=0; vci=0; cs=0; dc=0; vddio=0");
		assert_true(json_is_false(mount_field(&mount, "powered")));
		mount_close(&mount);
	}
	free(frame);
}

TEST(quad_pixels_come_high_nibble_first_on_mosi_dc_d2_and_d3)
{
	static const uint8_t nibbles[] = { 0x1, 0x2, 0x4, 0x8, 0xA, 0x7 };
	struct mount mount;

	mount_open(&mount, &toq_qspi);
	mount_run(&mount, TOQ_LIT CORNER "cs=0");
	mount_shift(&mount, (uint8_t[]){ 0x32, 0x00, 0x2C, 0x00 }, NULL, 32);
	for (size_t i = 0; i < ARRAY_LENGTH(nibbles); i++) {
		mount_set(&mount, "dc", nibbles[i] & 2);
		mount_set(&mount, "d2", nibbles[i] & 4);
		mount_set(&mount, "d3", nibbles[i] & 8);
		mount_shift(&mount, (uint8_t[]){ nibbles[i] << 7 }, NULL, 1);
	}
	assert_corner(&mount, 0x1248A7);
	mount_close(&mount);
}

TEST(narrow_formats_are_widened_by_bit_replication)
{
	struct mount mount;

	mount_open(&mount, &toq);
	mount_run(&mount, TOQ_LIT CORNER "3A 55; 2C 87 E1");
	assert_corner(&mount, 0x84FF08);
	mount_run(&mount, "3A 66; 2C 83 FC 40");
	assert_corner(&mount, 0x82FF41);
	mount_run(&mount, "3A D7; 2C F8 00");
	assert_corner(&mount, 0xFF0000);
	mount_close(&mount);
}

TEST(the_co5300_wakes_black_and_then_shows_noise)
{
	struct mount mount;

	mount_open(&mount, &toq);
	mount_run(&mount, TOQ_READY "11; 60ms; 29");
	assert_corner(&mount, 0);
	assert_contains(json_string_value(mount_field(&mount, "dark_because")), "brightness is 0");
	mount_run(&mount, "51 33");
	mount_look(&mount);
	assert_int_not_equal(mount_pixel(&mount, 0, 0), mount_pixel(&mount, 1, 0));
	assert_true(json_is_true(mount_field(&mount, "lit_with_noise")));
	assert_float_equal(json_real_value(mount_field(&mount, "luminance_fraction")), 0.2, 1e-6);
	mount_close(&mount);
}

TEST(round_glass_keeps_every_pixel_that_the_circle_touches)
{
	struct mount mount;

	mount_open(&mount, &dm);
	mount_run(&mount, DM_LIT "23");
	assert_corner(&mount, 0);
	/* The circle crosses the bottom of row 0 at 227 - sqrt(453) = 205.7. */
	assert_int_equal(mount_pixel(&mount, 204, 0), 0);
	assert_int_equal(mount_pixel(&mount, 205, 0), 0xFFFFFF);
	assert_int_equal(mount_pixel(&mount, 453, 248), 0xFFFFFF);
	assert_int_equal(mount_pixel(&mount, 453, 249), 0);
	mount_close(&mount);
}

TEST(commands_mean_nothing_on_a_maker_page)
{
	struct mount mount;

	mount_open(&mount, &toq);
	mount_run(&mount, TOQ_LIT "FE 20; 28; 2A 01; 0A 55; FE 00");
	assert_true(json_is_true(mount_field(&mount, "lit")));
	mount_close(&mount);
}

TEST(reads_give_the_state_and_the_id_after_one_dummy_clock)
{
	struct mount mount;

	mount_open(&mount, &toq);
	mount_run(&mount, TOQ_READY);
	assert_int_equal(mount_spi_read(&mount, "0A", 8), 0x08);
	assert_int_equal(mount_spi_read(&mount, "04", 25) & 0xFFFFFF, 0x331100);
	assert_int_equal(mount_spi_read(&mount, "DB", 8), 0x11);
	mount_run(&mount, TOQ_INIT "!wrong-id");
	assert_int_equal(mount_spi_read(&mount, "0A", 8), 0x9C);
	assert_int_not_equal(mount_spi_read(&mount, "DB", 8), 0x11);
	mount_close(&mount);

	mount_open(&mount, &toq_qspi);
	mount_run(&mount, TOQ_READY);
	assert_int_equal(mount_spi_read(&mount, "03 00 04 00", 24), 0x331100);
	mount_close(&mount);
}

TEST(te_pulses_at_the_frame_rate_until_it_is_made_dead)
{
	uint64_t change_ns;
	struct mount mount;

	mount_open(&mount, &dm);
	assert_int_equal(mount_output(&mount, "te", NULL), -1);
	mount_run(&mount, DM_LIT);
	assert_int_equal(mount_output(&mount, "te", &change_ns), 0);
	assert_in_range(change_ns, 13 * NS_PER_MS, 14 * NS_PER_MS);
	mount_run(&mount, "13500us");
	assert_int_equal(mount_output(&mount, "te", NULL), 1);
	mount_run(&mount, "39; 1ms");
	assert_int_equal(mount_output(&mount, "te", &change_ns), 0);
	assert_in_range(change_ns, 65 * NS_PER_MS, 66 * NS_PER_MS);
	mount_run(&mount, "!te-dead");
	assert_int_equal(mount_output(&mount, "te", &change_ns), 0);
	assert_int_equal(change_ns, CLOCK_NEVER);
	mount_close(&mount);
}

TEST(idle_high_brightness_and_deep_standby_act_as_documented)
{
	struct mount mount;

	mount_open(&mount, &toq);
	mount_run(&mount, TOQ_LIT CORNER "2C 80 7F C0; 39");
	assert_corner(&mount, 0xFF00FF);
	assert_string_equal(json_string_value(mount_field(&mount, "mode")), "idle");
	mount_run(&mount, "38; 63 40; 66 02");
	assert_string_equal(json_string_value(mount_field(&mount, "mode")), "hbm");
	assert_int_equal(json_integer_value(mount_field(&mount, "brightness")), 0x40);
	mount_run(&mount, "28; 10; 120ms; 4F 01; 11; 120ms; 29");
	assert_string_equal(json_string_value(mount_field(&mount, "mode")), "standby");
	assert_int_equal(mount_spi_read(&mount, "0A", 8), 0xFF);
	mount_run(&mount, "reset=0; 4ms; reset=1; 120ms;" TOQ_INIT);
	mount_look(&mount);
	assert_true(json_is_true(mount_field(&mount, "lit")));
	assert_int_not_equal(mount_pixel(&mount, 0, 0), 0x807FC0);
	mount_close(&mount);
}

TEST(the_host_is_not_blamed_for_a_fault_until_it_has_reset_the_panel)
{
	struct mount mount;

	mount_open(&mount, &toq);
	mount_run(&mount, TOQ_LIT "!self-reset; 2C 01 02 03");
	assert_int_equal(mount_spi_read(&mount, "0A", 8), 0x08);
	mount_run(&mount, "!no-answer");
	assert_int_equal(mount_spi_read(&mount, "0A", 8), 0xFF);
	mount_run(&mount, "!revive; reset=0; 1ms; reset=1; 120ms");
	assert_int_equal(json_array_size(mount_field(&mount, "violations")), 0);
	mount_run(&mount, "2C 01 02 03");
	mount_close_expecting(&mount, "pixels-dropped", "C4 80");
}

TEST(a_pulled_cable_is_no_violation)
{
	struct mount mount;

	mount_open(&mount, &toq);
	mount_run(&mount, TOQ_LIT "!unplug");
	assert_true(json_is_false(mount_field(&mount, "powered")));
	mount_close(&mount);
}

TEST(the_log_keeps_the_init_and_the_latest_commands)
{
	struct mount mount;

	mount_open(&mount, &toq);
	mount_run(&mount, TOQ_LIT "2C 01 02 03; 3C 04 05 06; 3C 07 08 09");
	for (int i = 0; i < 300; i++)
		mount_run(&mount, "00");
	mount_run(&mount, "51 0a");
	assert_string_equal(logged(&mount, 0), "C4 80");
	assert_string_equal(logged(&mount, 6), "3C");
	assert_string_equal(logged(&mount, 7), "00");
	assert_string_equal(logged(&mount, 255), "51 0A");
	assert_int_equal(json_integer_value(mount_field(&mount, "commands_dropped")), 52);
	mount_close(&mount);
}

TEST(offset_mirror_colour_order_and_inversion_belong_to_the_glass)
{
	struct mount mount;

	open_as(&mount, ili9488, "st7789-135x240", "spi4",
		LCD_LIT "3A 55; 2A 00 34 00 34; 2B 00 28 00 28; 2C F8 00");
	assert_corner(&mount, 0x00FFFF);
	mount_run(&mount,
		  "21; 36 C0; 2A 00 35 00 35; 2C 00 1F; 36 60; 2A 00 28 00 29; 2B 00 35 00 35; "
		  "2C 07 E0 FF FF");
	assert_corner(&mount, 0xFF0000);
	assert_int_equal(mount_pixel(&mount, 134, 239), 0x0000FF);
	assert_int_equal(mount_pixel(&mount, 134, 0), 0x00FF00);
	assert_int_equal(mount_pixel(&mount, 134, 1), 0xFFFFFF);
	mount_close(&mount);

	open_as(&mount, ili9488, "ili9341", "spi4", LCD_LIT "3A 55; 2C F8 00");
	mount_look(&mount);
	assert_int_equal(mount_pixel(&mount, 239, 0), 0x0000FF);
	mount_run(&mount, "36 48; 2C F8 00");
	assert_corner(&mount, 0xFF0000);
	mount_run(&mount, "backlight=0");
	assert_corner(&mount, 0);
	mount_close(&mount);
}

TEST(signals_without_a_wire_are_on_and_chip_select_is_tied_low)
{
	const struct sim_part_spec spec = { .model = "st7789-240x240",
					    .link = "spi4",
					    .wires = { MOUNT_WIRE("dc", "AD4") } };
	struct mount mount;

	mount_open(&mount, &spec);
	mount_run(&mount, "11; 5ms; 21; 29; 2C 10 20 30");
	assert_corner(&mount, 0x102030);
	mount_close(&mount);
}

TEST(the_generic_model_takes_geometry_and_polarity_from_the_spec)
{
	const struct sim_part_spec spec = { .model = "dcs",
					    .link = "spi4",
					    .width = 20,
					    .height = 10,
					    .column_offset = 4,
					    .row_offset = 3,
					    .align_x = 4,
					    .page_command = -1,
					    .wires = { MOUNT_SPI_WIRES,
						       { "panel_en", "AC0", .role = SIM_WIRE_RAIL,
							 .active_low = true } } };
	struct mount mount;

	mount_open(&mount, &spec);
	mount_run(&mount,
		  "cs=1; FE 01; 36 48; 21; 11; 29; 51 08 00; 2A 00 04 00 07; 2B 00 03 00 03; "
		  "2C 01 02 03");
	assert_corner(&mount, 0x010203);
	assert_int_equal(mount.width, 20);
	assert_float_equal(json_real_value(mount_field(&mount, "luminance_fraction")), 0.5, 1e-3);
	mount_run(&mount, "panel_en=1");
	assert_corner(&mount, 0);
	mount_run(&mount, "2A 00 04 00 05");
	mount_close_expecting(&mount, "odd-window", "multiples of 4");
}

TEST(unknown_models_links_and_sizes_are_refused)
{
	struct sim_part_spec spec = { .model = "nosuch", .link = "qspi" };
	struct error error;

	assert_int_equal(mount_try(&spec, &error), PNL_ERROR_NOT_FOUND);
	assert_contains(error.message, "no model \"nosuch\"");
	spec.model = "ili9341";
	assert_int_equal(mount_try(&spec, &error), PNL_ERROR_UNSUPPORTED);
	spec.model = "dcs";
	assert_int_equal(mount_try(&spec, &error), PNL_ERROR_INVALID);
}

static const struct mount_mistake mistakes[] = {
	{ "vci_before_vddio_is_flagged", &toq, "", "vci=1", "power-order", "vddio must be on" },
	{ "vddio_before_vci_is_flagged_on_the_round_panel", &dm, "", "vddio=1", "power-order",
	  "vci must be on" },
	{ "vddio_off_before_vci_is_flagged", &toq, "vddio=1; vci=1", "vddio=0", "power-order",
	  "vci must be off" },
	{ "vci_off_before_reset_is_flagged", &toq, TOQ_READY, "vci=0", "power-order",
	  "reset must be low" },
	{ "chip_select_high_without_power_is_flagged", &toq, "", "cs=1", "signal-without-power",
	  "cs is driven" },
	{ "clocks_without_power_are_flagged", &dm, "vci=1", "#00", "signal-without-power",
	  "clock" },
	{ "reset_9_ms_after_power_is_flagged", &toq, TOQ_RAILS "9ms", "reset=1", "reset-too-early",
	  "vddio on to reset" },
	{ "vbat_after_reset_is_flagged", &dm, "vci=1; vddio=1; 10ms; reset=1", "vbat=1",
	  "reset-too-early", "vbat came on" },
	{ "a_9_us_reset_is_flagged", &toq, TOQ_READY, "reset=0; 9us; reset=1", "reset-too-short",
	  "0.01 ms" },
	{ "a_2_ms_reset_from_deep_standby_is_flagged", &toq, TOQ_READY "4F 01",
	  "reset=0; 2ms; reset=1", "reset-too-short", "deep standby" },
	{ "a_command_during_reset_is_flagged", &toq, TOQ_RAILS, "FE 00", "command-too-early",
	  "held in reset" },
	{ "a_command_9_ms_after_reset_is_flagged", &toq, TOQ_RAILS "10ms; reset=1; 9ms", "FE 00",
	  "command-too-early", "first command" },
	{ "sleep_out_119_ms_after_reset_is_flagged", &toq, TOQ_RAILS "10ms; reset=1; 119ms", "11",
	  "command-too-early", "reset to sleep-out" },
	{ "a_command_4_ms_after_sleep_out_is_flagged", &toq, TOQ_READY "11; 4ms", "51 FF",
	  "command-too-early", "next command" },
	{ "display_on_119_ms_after_sleep_out_is_flagged", &dm, DM_READY "11; 119ms", "29",
	  "command-too-early", "120 ms" },
	{ "sleep_in_119_ms_after_sleep_out_is_flagged", &toq, TOQ_READY "11; 119ms", "10",
	  "command-too-early", "sleep-in" },
	{ "display_on_while_asleep_is_flagged", &toq, TOQ_READY, "29", "command-order",
	  "before sleep-out" },
	{ "shutdown_without_display_off_is_flagged", &toq, TOQ_LIT "10; 83ms", "reset=0",
	  "command-order", "display-off" },
	{ "reset_82_ms_after_sleep_in_is_flagged", &toq, TOQ_LIT "28; 10; 82ms", "reset=0",
	  "shutdown-too-early", "83 ms" },
	{ "cutting_a_rail_of_a_lit_panel_is_flagged", &dm, DM_LIT, "vbat=0",
	  "power-off-while-awake", "sleep-in" },
	{ "writes_over_50_mhz_are_flagged", &toq, TOQ_READY "@50000000; 00", "@60000000; 00",
	  "clock-too-fast", "for writes" },
	{ "reads_over_3_mhz_are_flagged_on_the_round_panel", &dm, DM_READY "@3000000; 0A 00",
	  "@4000000; 0A 00", "clock-too-fast", "for reads" },
	{ "an_odd_start_is_flagged", &toq, TOQ_READY, "2A 00 17 00 19", "odd-window",
	  "columns 23 to 25" },
	{ "an_odd_length_is_flagged", &dm, DM_READY, "2B 00 00 00 02", "odd-window",
	  "rows 0 to 2" },
	{ "a_window_past_the_memory_is_flagged", &toq, TOQ_READY, "2B 00 00 01 F7",
	  "window-outside-memory", "0 to 501" },
	{ "a_missing_parameter_is_flagged", &toq, TOQ_READY "2A 00 16 00", "00", "parameter-count",
	  "3 of its 4" },
	{ "pixels_without_c4_are_flagged", &dm, DM_READY, "2C 00 00 00", "pixels-dropped",
	  "C4 80" },
	{ "rgb565_on_an_ili9488_is_flagged", &ili9488, LCD_LIT "2C 00 00 00; 3A 55", "2C 00 00",
	  "pixel-format", "3A 55" },
	{ "four_wire_traffic_to_a_qspi_panel_is_flagged", &toq_qspi, TOQ_READY, "#38",
	  "qspi-framing", "began with 38" },
	{ "a_misplaced_qspi_command_is_flagged", &toq_qspi, TOQ_READY, "#02 11 00 00",
	  "qspi-framing", "11 00 00" },
};

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_full_picture_reaches_the_glass_on_every_serial_link),
		cmocka_unit_test(quad_pixels_come_high_nibble_first_on_mosi_dc_d2_and_d3),
		cmocka_unit_test(narrow_formats_are_widened_by_bit_replication),
		cmocka_unit_test(the_co5300_wakes_black_and_then_shows_noise),
		cmocka_unit_test(round_glass_keeps_every_pixel_that_the_circle_touches),
		cmocka_unit_test(commands_mean_nothing_on_a_maker_page),
		cmocka_unit_test(reads_give_the_state_and_the_id_after_one_dummy_clock),
		cmocka_unit_test(te_pulses_at_the_frame_rate_until_it_is_made_dead),
		cmocka_unit_test(idle_high_brightness_and_deep_standby_act_as_documented),
		cmocka_unit_test(the_host_is_not_blamed_for_a_fault_until_it_has_reset_the_panel),
		cmocka_unit_test(a_pulled_cable_is_no_violation),
		cmocka_unit_test(the_log_keeps_the_init_and_the_latest_commands),
		cmocka_unit_test(offset_mirror_colour_order_and_inversion_belong_to_the_glass),
		cmocka_unit_test(signals_without_a_wire_are_on_and_chip_select_is_tied_low),
		cmocka_unit_test(the_generic_model_takes_geometry_and_polarity_from_the_spec),
		cmocka_unit_test(unknown_models_links_and_sizes_are_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL) +
	       mount_run_mistakes(mistakes, ARRAY_LENGTH(mistakes));
}
