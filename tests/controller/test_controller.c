/* What the dcs and page-oled controllers put on the wire, and what they refuse. */
#include <stdlib.h>

#include "controller/controller.h"
#include "tests/support/test.h"
#include "tests/support/wire_log.h"

static struct wire_log wire;
static struct controller_config config;
static struct controller *controller;
static struct error error;

static int free_controller(void **state)
{
	(void)state;
	if (controller)
		free(controller->link);
	free(controller);
	return 0;
}

static void use(const char *name, const char *link_name, struct controller_config settings)
{
	free_controller(NULL);
	wire_log_init(&wire, link_name);
	config = settings;
	config.driver = controller_driver_find(name);
	assert_non_null(config.driver);
	controller = controller_new(&config, wire_log_new_link(&wire));
	assert_non_null(controller);
}

static const struct controller_config colour = {
	.width = 4,
	.height = 4,
	.column_offset = 254,
	.row_offset = 6,
	.align_x = 2,
	.align_y = 2,
	.format = PIXEL_RGB565_BE,
};

static const struct controller_config mono = {
	.width = 128,
	.height = 64,
	.memory_width = 132,
	.memory_height = 64,
	.column_offset = 2,
	.align_x = 1,
	.align_y = 1,
	.format = PIXEL_MONO,
};

static void write_window(const uint8_t *pixels, size_t stride_bytes, struct rect window)
{
	const struct image frame = { pixels, stride_bytes, config.width, config.height,
				     config.format };

	config.driver->write_window(controller, &frame, window);
}

static void assert_refused(const char *cause)
{
	assert_int_equal(config.driver->check(&config, &wire.link, &error), PNL_ERROR_INVALID);
	assert_contains(error.message, cause);
}

TEST(test_a_dcs_window_is_offset_and_its_ends_are_inclusive)
{
	uint8_t pixels[32];

	for (size_t i = 0; i < sizeof(pixels); i++)
		pixels[i] = i;
	use("dcs", "qspi", colour);
	write_window(pixels, 8, (struct rect){ 2, 2, 2, 2 });
	assert_string_equal(wire_log_take(&wire), "[ 02 00 2A 00 01 00 01 01 ] "
						  "[ 02 00 2B 00 00 08 00 09 ] "
						  "[ 02 00 2C 00 14 15 16 17 1C 1D 1E 1F ]");
}

TEST(test_a_frame_without_a_stride_repeats_its_row)
{
	use("dcs", "qspi", colour);
	write_window((const uint8_t[]){ 1, 2, 3, 4, 5, 6, 7, 8 }, 0, (struct rect){ 0, 0, 4, 2 });
	assert_contains(wire_log_take(&wire),
			"2C 00 01 02 03 04 05 06 07 08 01 02 03 04 05 06 07 08 ]");
}

TEST(test_geometry_that_the_chip_cannot_show_is_refused)
{
	use("dcs", "spi4", colour);
	assert_ok(config.driver->check(&config, &wire.link, &error), &error);
	config.row_offset = 7;
	assert_refused("row_offset 7 and height 4 must both be multiples of 2");

	use("page-oled", "i2c", mono);
	assert_ok(config.driver->check(&config, &wire.link, &error), &error);
	config.height = 60;
	assert_refused("multiples of 8");
	config.column_offset = 5;
	assert_refused("column_offset 5 and width 128 reach past memory_width 132");
	config.memory_width = 300;
	assert_refused("at most 256x128");
}

TEST(test_a_link_that_cannot_carry_the_controller_is_refused)
{
	use("dcs", "i2c", colour);
	assert_refused("link \"i2c\" cannot carry");
	use("page-oled", "qspi", mono);
	assert_refused("link \"qspi\" cannot carry");
}

TEST(test_a_page_has_its_top_row_in_bit_0)
{
	static uint8_t pixels[64][128];

	pixels[8][30] = pixels[15][31] = pixels[17][30] = 0xFF;
	use("page-oled", "i2c", mono);
	write_window(pixels[0], 128, (struct rect){ 30, 8, 2, 16 });
	assert_string_equal(wire_log_take(&wire),
			    "<3C 00 B1 00 12> <3C 40 01 80> <3C 80 B2 80 00 40 02 00>");
}

TEST(test_the_high_nibble_is_sent_again_once_the_column_has_carried_into_it)
{
	static const uint8_t black[128];

	use("page-oled", "spi4", mono);
	write_window(black, 0, (struct rect){ 28, 0, 2, 16 });
	assert_string_equal(wire_log_take(&wire),
			    "[ p4=0 B0 0E 11 p4=1 00 00 ] [ p4=0 B1 0E 11 p4=1 00 00 ]");
}

TEST(test_clearing_covers_the_columns_beside_the_glass)
{
	struct controller_config narrow = mono;

	narrow.width = 1;
	narrow.height = 8;
	narrow.memory_width = 4;
	narrow.memory_height = 16;
	use("page-oled", "i2c", narrow);
	assert_ok(config.driver->clear(controller, &error), &error);
	assert_string_equal(wire_log_take(&wire), "<3C 00 B0 00 10> <3C 40 00 00 00 00> "
						  "<3C 00 B1 00 10> <3C 40 00 00 00 00>");
}

TEST(test_a_page_oled_on_spi_cannot_be_read)
{
	uint8_t status;

	use("page-oled", "spi4", mono);
	assert_int_equal(config.driver->read(controller, 0, &status, 1, &error),
			 PNL_ERROR_UNSUPPORTED);
	assert_string_equal(wire_log_take(&wire), "");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_a_dcs_window_is_offset_and_its_ends_are_inclusive),
		cmocka_unit_test(test_a_frame_without_a_stride_repeats_its_row),
		cmocka_unit_test(test_geometry_that_the_chip_cannot_show_is_refused),
		cmocka_unit_test(test_a_link_that_cannot_carry_the_controller_is_refused),
		cmocka_unit_test(test_a_page_has_its_top_row_in_bit_0),
		cmocka_unit_test(
			test_the_high_nibble_is_sent_again_once_the_column_has_carried_into_it),
		cmocka_unit_test(test_clearing_covers_the_columns_beside_the_glass),
		cmocka_unit_test(test_a_page_oled_on_spi_cannot_be_read),
	};

	return cmocka_run_group_tests(tests, NULL, free_controller);
}
