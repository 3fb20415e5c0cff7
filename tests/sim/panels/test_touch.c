#include "tests/sim/panels/mount.h"

#define STARTED "20ms; reset=1; 120ms;"

static const struct sim_part_spec ft3168 = { .model = "ft3168",
					     .link = "i2c",
					     .address = 0x38,
					     .width = 410,
					     .height = 502,
					     .wires = { MOUNT_WIRE("reset", "AC0") } };

static void open_chip(struct mount *mount, const char *model, uint8_t address)
{
	struct sim_part_spec spec = ft3168;

	spec.model = model;
	spec.address = 0;
	mount_open(mount, &spec);
	mount->address = address;
	mount_run(mount, STARTED);
}

#define assert_reply(mount, request, ...)                                     \
	do {                                                                  \
		const uint8_t expected[] = { __VA_ARGS__ };                   \
		uint8_t reply[sizeof(expected)];                              \
                                                                              \
		assert_true(mount_i2c(mount, request, reply, sizeof(reply))); \
		assert_memory_equal(reply, expected, sizeof(reply));          \
	} while (0)

TEST(a_tap_stays_down_until_the_host_has_read_the_point)
{
	struct mount mount;

	open_chip(&mount, "ft3168", 0x38);
	assert_reply(&mount, "A0", 0x03);
	assert_int_equal(mount_output(&mount, "int", NULL), 1);
	mount_run(&mount, "!touch 300 17; 500ms");
	assert_int_equal(mount_output(&mount, "int", NULL), 0);
	assert_reply(&mount, "02", 1);
	assert_reply(&mount, "03", 0x01, 0x2C, 0x00, 0x11);
	assert_reply(&mount, "02", 0, 0x41);
	assert_int_equal(mount_output(&mount, "int", NULL), 1);
	mount_close(&mount);
}

TEST(a_held_finger_is_reported_in_the_coordinates_of_the_mounted_chip)
{
	struct sim_part_spec spec = ft3168;
	struct mount mount;

	spec.swap_xy = spec.mirror_x = true;
	mount_open(&mount, &spec);
	mount_run(&mount, STARTED "!touch-down 400 2");
	assert_reply(&mount, "02", 1, 0x00, 2, 0x00, 9);
	assert_reply(&mount, "02", 1, 0x80, 2, 0x00, 9);
	mount_run(&mount, "!touch-move 409 3; !touch-up");
	assert_reply(&mount, "02", 1, 0x80, 3, 0x00, 0);
	assert_reply(&mount, "02", 0);
	mount_close(&mount);
}

TEST(a_chip_is_silent_in_reset_while_it_boots_and_while_it_dozes)
{
	struct mount mount;

	mount_open(&mount, &ft3168);
	assert_false(mount_i2c(&mount, "02", NULL, 0));
	mount_run(&mount, "reset=1; 49ms");
	assert_false(mount_i2c(&mount, "02", NULL, 0));
	mount_run(&mount, "1ms; 02; !doze");
	assert_false(mount_i2c(&mount, "02", NULL, 0));
	mount_run(&mount, "!touch 1 1");
	assert_reply(&mount, "02", 1);
	mount_run(&mount, "A5 03; !touch 1 1");
	assert_false(mount_i2c(&mount, "02", NULL, 0));
	mount_close(&mount);
}

TEST(a_cst816_dozes_by_itself_unless_told_not_to)
{
	struct mount mount;

	open_chip(&mount, "cst816", 0x15);
	mount_run(&mount, "3000ms");
	assert_false(mount_i2c(&mount, "A7", NULL, 0));
	mount_run(&mount, "reset=0;" STARTED "FE 01; 3000ms");
	assert_reply(&mount, "A7", 0xB5);
	mount_close(&mount);
}

TEST(a_cst92xx_identifies_in_command_mode_and_packs_12_bit_points)
{
	struct mount mount;

	open_chip(&mount, "cst92xx", 0x5A);
	assert_reply(&mount, "D2 04", 0, 0, 0, 0);
	mount_run(&mount, "D1 01");
	assert_reply(&mount, "D2 04", 0, 0, 0x17, 0x92);
	assert_reply(&mount, "D1 F8", 0x9A, 0x01, 0xF6, 0x01);
	mount_run(&mount, "D1 09; !touch 291 500");
	assert_reply(&mount, "D0 00", 0x06, 0x12, 0x1F, 0x34, 0, 1, 0xAB);
	assert_reply(&mount, "D0 00", 0x00, 0x12, 0x1F, 0x34, 0, 0, 0xAB);
	mount_close(&mount);
}

TEST(a_tma525b_repeats_a_packet_until_all_of_it_is_read)
{
	uint8_t packet[17];
	struct mount mount;

	open_chip(&mount, "tma525b", 0x24);
	assert_int_equal(mount_output(&mount, "int", NULL), 0);
	assert_reply(&mount, "", 0, 0);
	mount_run(&mount, "!touch 300 17");
	for (uint8_t event = 1; event <= 3; event += 2) {
		assert_reply(&mount, "", 17, 0);
		assert_true(mount_i2c(&mount, "01", packet, sizeof(packet)));
		assert_int_equal(packet[2], 1);
		assert_int_equal(packet[5], 1);
		assert_memory_equal(packet + 8, ((uint8_t[]){ event << 5, 0x2C, 0x01, 17, 0 }), 5);
	}
	mount_run(&mount, "04 00 05 00 2F 00 03; !touch 1 1");
	assert_reply(&mount, "", 5, 0, 0x1F, 0, 0x03);
	assert_reply(&mount, "", 2, 0);
	mount_close(&mount);
}

TEST(touches_off_the_glass_and_moves_with_no_finger_are_refused)
{
	struct error error;
	struct mount mount;

	mount_open(&mount, &ft3168);
	assert_int_equal(mount_part_command(&mount, "touch 410 0", &error), PNL_ERROR_INVALID);
	assert_contains(error.message, "X from 0 to 409");
	assert_int_equal(mount_part_command(&mount, "touch 1 2x", &error), PNL_ERROR_INVALID);
	assert_int_equal(mount_part_command(&mount, "touch-move 1 2", &error), PNL_ERROR_STATE);
	assert_int_equal(mount_part_command(&mount, "tickle", &error), PNL_ERROR_NOT_FOUND);
	mount_close(&mount);
}

static const struct mount_mistake mistakes[] = {
	{ "i2c_over_400_khz_is_flagged", &ft3168, STARTED "02", "@1000000; 02", "clock-too-fast",
	  "400000" },
};

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_tap_stays_down_until_the_host_has_read_the_point),
		cmocka_unit_test(a_held_finger_is_reported_in_the_coordinates_of_the_mounted_chip),
		cmocka_unit_test(a_chip_is_silent_in_reset_while_it_boots_and_while_it_dozes),
		cmocka_unit_test(a_cst816_dozes_by_itself_unless_told_not_to),
		cmocka_unit_test(a_cst92xx_identifies_in_command_mode_and_packs_12_bit_points),
		cmocka_unit_test(a_tma525b_repeats_a_packet_until_all_of_it_is_read),
		cmocka_unit_test(touches_off_the_glass_and_moves_with_no_finger_are_refused),
	};

	return cmocka_run_group_tests(tests, NULL, NULL) +
	       mount_run_mistakes(mistakes, ARRAY_LENGTH(mistakes));
}
