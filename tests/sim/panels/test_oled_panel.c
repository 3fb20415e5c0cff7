#include "tests/sim/panels/mount.h"

#define CNK_INIT \
	"vcc=1; 00 AE 00 10 40 B0 81 65 A1 A6 A8 3F AD 8A C8 D3 00 D5 80 D9 22 DA 12 DB 40 AF;"
#define WHITE 0xFFFFFF

static const struct sim_part_spec cnk = { .model = "cnko01540-21446a3",
					  .link = "i2c",
					  .address = 0x3C,
					  .wires = { MOUNT_RAIL("vcc", "AC0") } };
static const struct sim_part_spec ssd1306 = { .model = "ssd1306-128x32",
					      .link = "i2c",
					      .address = 0x3D };
static const struct sim_part_spec sh1106 = { .model = "sh1106",
					     .link = "spi4",
					     .wires = { MOUNT_SPI_WIRES } };

/* The 8 pixels from x, y downwards, with the top one in bit 0. */
static unsigned int column_at(struct mount *mount, int x, int y)
{
	unsigned int byte = 0;

	mount_look(mount);
	for (int bit = 0; bit < 8; bit++)
		byte |= (mount_pixel(mount, x, y + bit) == WHITE) << bit;
	return byte;
}

TEST(the_datasheet_init_is_upright_at_offset_0_and_leaves_noise)
{
	struct mount mount;

	mount_open(&mount, &cnk);
	mount_run(&mount, CNK_INIT "40 35; 80 B7 80 0F 80 17 40 C1 22 33");
	assert_int_equal(column_at(&mount, 0, 0), 0x35);
	assert_int_equal(column_at(&mount, 127, 56), 0xC1);
	assert_true(json_is_true(mount_field(&mount, "lit_with_noise")));
	assert_string_equal(json_string_value(json_array_get(mount_field(&mount, "commands"), 5)),
			    "81 65");
	mount_run(&mount, "00 A7");
	assert_int_equal(column_at(&mount, 0, 0), 0xCA);
	mount_run(&mount, "00 81 00");
	assert_int_equal(column_at(&mount, 0, 0), 0);
	mount_close(&mount);
}

TEST(mirroring_goes_across_all_132_columns)
{
	struct mount mount;

	mount_open(&mount, &cnk);
	mount_run(&mount, CNK_INIT "00 A0 C0 04; 40 35");
	assert_int_equal(column_at(&mount, 127, 56), 0xAC);
	mount_close(&mount);
}

TEST(it_acknowledges_only_its_own_address_and_only_with_power)
{
	struct mount mount;
	uint8_t status;

	mount_open(&mount, &cnk);
	assert_false(mount_i2c(&mount, "00", NULL, 0));
	mount_run(&mount, CNK_INIT);
	assert_true(mount_i2c(&mount, "00", &status, 1));
	assert_int_equal(status & 0x40, 0);
	mount_run(&mount, "!self-reset");
	assert_true(mount_i2c(&mount, "00", &status, 1));
	assert_int_equal(status & 0x40, 0x40);
	mount.address = 0x3D;
	assert_false(mount_i2c(&mount, "00", NULL, 0));
	mount_close(&mount);
}

TEST(an_ssd1306_fills_its_window_and_interleaves_with_the_wrong_com_wiring)
{
	struct mount mount;

	mount_open(&mount, &ssd1306);
	mount_run(&mount, "00 8D 14 A8 1F DA 02 A1 C8 20 00 21 05 06 22 00 01 AF; 40 05 02 03 04");
	assert_int_equal(column_at(&mount, 6, 0), 0x02);
	assert_int_equal(column_at(&mount, 5, 8), 0x03);
	mount_run(&mount, "00 DA 12");
	assert_int_equal(column_at(&mount, 5, 0), 0x13);
	mount_close(&mount);
}

TEST(an_sh1106_on_spi_starts_at_column_2)
{
	struct mount mount;

	mount_open(&mount, &sh1106);
	mount_run(&mount, "#A1 C8 AF 10; 00 11 22 33");
	assert_int_equal(column_at(&mount, 0, 0), 0x33);
	mount_close(&mount);
}

TEST(the_generic_model_takes_its_geometry_from_the_spec)
{
	struct sim_part_spec spec = { .model = "page-oled",
				      .link = "i2c",
				      .address = 0x3C,
				      .width = 64,
				      .height = 48,
				      .column_offset = 32 };
	struct error error;
	struct mount mount;

	mount_open(&mount, &spec);
	mount_run(&mount, "00 AF B5 00 12; 40 5A");
	assert_int_equal(column_at(&mount, 0, 40), 0x5A);
	mount_close(&mount);
	spec.height = 200;
	assert_int_equal(mount_try(&spec, &error), PNL_ERROR_INVALID);
}

static const struct mount_mistake mistakes[] = {
	{ "display_on_without_ad_8a_is_flagged", &cnk, "vcc=1", "00 AF", "panel-voltage", "AD 8A" },
	{ "display_on_without_the_pump_is_flagged", &ssd1306, "", "00 AF", "panel-voltage",
	  "8D 14" },
	{ "ad_with_the_display_on_is_flagged", &cnk, CNK_INIT, "00 AD 8A", "command-order",
	  "AE first" },
	{ "cutting_the_supply_of_a_lit_oled_is_flagged", &cnk, CNK_INIT, "vcc=0",
	  "power-off-while-awake", "AE" },
	{ "an_ae_that_is_an_argument_switches_nothing_off", &cnk, CNK_INIT "00 81 AE", "vcc=0",
	  "power-off-while-awake", "AE" },
	{ "ssd1306_windows_on_a_ch1116_are_flagged", &cnk, CNK_INIT, "00 20 00", "unknown-command",
	  "page addressing" },
	{ "i2c_over_400_khz_is_flagged", &cnk, CNK_INIT, "@1000000; 00 AE", "clock-too-fast",
	  "400000" },
	{ "spi_over_4_mhz_is_flagged_on_an_sh1106", &sh1106, "@4000000; #AE", "@5000000; #AE",
	  "clock-too-fast", "on SPI" },
};

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_datasheet_init_is_upright_at_offset_0_and_leaves_noise),
		cmocka_unit_test(mirroring_goes_across_all_132_columns),
		cmocka_unit_test(it_acknowledges_only_its_own_address_and_only_with_power),
		cmocka_unit_test(
			an_ssd1306_fills_its_window_and_interleaves_with_the_wrong_com_wiring),
		cmocka_unit_test(an_sh1106_on_spi_starts_at_column_2),
		cmocka_unit_test(the_generic_model_takes_its_geometry_from_the_spec),
	};

	return cmocka_run_group_tests(tests, NULL, NULL) +
	       mount_run_mistakes(mistakes, ARRAY_LENGTH(mistakes));
}
