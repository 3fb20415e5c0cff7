#include "tests/sim/panels/mount.h"

#define CONVERTER_WIRES MOUNT_SPI_WIRES, MOUNT_WIRE("converter_reset", "AD5")

#define RELEASED "cs=1; 10ms; converter_reset=1; @500000;"
#define PLL_600 "B7:0340; B8:0; BA:C119; BB:7; DE:3;"
#define DELAYS "C9:1405; CA:2806; CB:041A; CC:0C0C; DF:0030; CF:FFFF; D0:FFFF;"
#define LOCKED RELEASED PLL_600 DELAYS "B9:1; 1ms; @30000000;"
#define READY LOCKED "vddio=1; vci=1; avdd=1; elvdd=1; 10ms; reset=1; 120ms;"
#define INIT "FA 07; 51 0D BB; 11; 120ms; 29;"
#define LIT READY INIT
#define HS "B7:0341;"

static const struct sim_part_spec kd = {
	.model = "kd065fpoin003",
	.link = "dsi",
	.wires = { CONVERTER_WIRES, MOUNT_WIRE("reset", "AD6"), MOUNT_RAIL("vddio", "AC0"),
		   MOUNT_RAIL("vci", "AC1"), MOUNT_RAIL("avdd", "AC2"), MOUNT_RAIL("elvdd", "AC3") }
};
static const struct sim_part_spec toq = { .model = "toq206xvt-01",
					  .link = "dsi",
					  .wires = { CONVERTER_WIRES } };

static unsigned int read_register(struct mount *mount, const char *request)
{
	uint32_t bytes;

	mount->clock_hz = 500000;
	bytes = mount_spi_read(mount, request, 16);
	return bytes >> 8 | (bytes & 0xFF) << 8;
}

TEST(registers_start_at_their_reset_values_and_the_pll_takes_time_to_lock)
{
	struct mount mount;

	mount_open(&mount, &kd);
	mount_run(&mount, RELEASED);
	assert_int_equal(read_register(&mount, "B0 FA"), 0x2828);
	assert_int_equal(read_register(&mount, "B7 FA"), 0x0301);
	mount_run(&mount, PLL_600 "B9:1");
	assert_false(read_register(&mount, "C6 FA") & 0x80);
	mount_run(&mount, "500us");
	assert_true(read_register(&mount, "C6 FA") & 0x80);
	assert_int_equal(
		json_integer_value(json_object_get(mount_field(&mount, "dsi"), "lp_clock_hz")),
		9375000);
	mount_close(&mount);
}

TEST(pixel_packets_continue_in_mid_pixel_and_mid_row)
{
	struct mount mount;

	mount_open(&mount, &kd);
	mount_run(&mount,
		  LIT HS "2A 04 36 04 37; 2B 09 5E 09 5F; 2C 01 02 03 04; 3C 05 06 07 08 09");
	mount_look(&mount);
	assert_int_equal(mount.height, 2400);
	assert_int_equal(mount_pixel(&mount, 1079, 2398), 0x040506);
	assert_int_equal(mount_pixel(&mount, 1078, 2399), 0x070809);
	assert_int_equal(json_integer_value(mount_field(&mount, "brightness")), 3515);
	mount_close(&mount);
}

TEST(page_40_sets_the_number_of_rows)
{
	struct mount mount;

	mount_open(&mount, &kd);
	mount_run(&mount, READY "FE 40; 0F C0; 10 08; FE 00");
	mount_look(&mount);
	assert_int_equal(mount.height, 2240);
	mount_run(&mount, "2B 00 00 09 5F");
	mount_close_expecting(&mount, "window-outside-memory", "0 to 2239");
}

TEST(a_read_turns_the_bus_round_and_a_dead_panel_times_out)
{
	struct mount mount;

	mount_open(&mount, &kd);
	mount_run(&mount, LIT "C6:007C; C1:2; B7:03C0; 52");
	assert_int_equal(read_register(&mount, "C6 FA") & 0x45, 0x05);
	assert_int_equal(read_register(&mount, "C2 FA"), 2);
	assert_int_equal(read_register(&mount, "FF FA"), 0xBB0D);
	mount_run(&mount, "C6:007C; !no-answer; 0A");
	assert_int_equal(read_register(&mount, "C6 FA") & 0x45, 0x40);
	mount_close(&mount);
}

TEST(the_high_speed_timeout_falls_back_to_low_power)
{
	struct mount mount;

	mount_open(&mount, &kd);
	mount_run(&mount, LIT "CF:0; D0:10;" HS "43ms");
	assert_int_equal(read_register(&mount, "B7 FA"), 0x0341);
	mount_run(&mount, "1ms");
	assert_int_equal(read_register(&mount, "B7 FA"), 0x0340);
	mount_close(&mount);
}

TEST(pixels_outrun_the_link_in_low_power_but_not_in_high_speed)
{
	static const uint8_t packet[721] = { 0x3C };
	struct mount mount;

	mount_open(&mount, &kd);
	mount_run(&mount, LIT HS);
	for (int i = 0; i < 4; i++)
		mount_send(&mount, packet, sizeof(packet));
	assert_int_equal(read_register(&mount, "C7 FA"), 0);
	mount_run(&mount, "B7:0340; @30000000");
	for (int i = 0; i < 4; i++)
		mount_send(&mount, packet, sizeof(packet));
	assert_int_equal(read_register(&mount, "C7 FA"), 0x80);
	mount_close_expecting(&mount, "buffer-overflow", "still unsent");
}

TEST(a_read_at_the_write_clock_is_flagged)
{
	struct mount mount;

	mount_open(&mount, &kd);
	mount_run(&mount, LOCKED);
	mount_spi_read(&mount, "B0 FA", 16);
	mount_close_expecting(&mount, "clock-too-fast", "reading the SSD2828");
}

TEST(a_small_amoled_needs_no_c4_on_dsi)
{
	struct mount mount;

	mount_open(&mount, &toq);
	mount_run(&mount,
		  RELEASED PLL_600 DELAYS "BA:8114; DE:1; B9:1; 1ms;" HS
					  "51 FF; 11; 60ms; 29; 2A 00 16 00 17; 2C 0A 0B 0C");
	mount_look(&mount);
	assert_int_equal(mount_pixel(&mount, 0, 0), 0x0A0B0C);
	mount_close(&mount);
}

static const struct mount_mistake mistakes[] = {
	{ "a_9_ms_converter_reset_is_flagged", &kd, "cs=1; 9ms", "converter_reset=1",
	  "reset-too-short", "SSD2828" },
	{ "fast_spi_before_lock_is_flagged", &kd, RELEASED "@3000000; B8:0", "@4000000; B8:0",
	  "clock-too-fast", "PLL locks" },
	{ "spi_over_a_sixteenth_of_the_lane_rate_is_flagged", &kd, RELEASED "BA:8113; B9:1; 1ms",
	  "@30000000; B8:0", "clock-too-fast", "lane rate" },
	{ "a_rate_outside_the_pll_range_is_flagged", &kd, RELEASED "BA:8119", "B9:1", "pll-setting",
	  "600.0 Mbit/s" },
	{ "a_pll_input_under_5_mhz_is_flagged", &kd, RELEASED "BA:C57D", "B9:1", "pll-setting",
	  "4.80 MHz" },
	{ "changing_a_running_pll_is_flagged", &kd, LOCKED, "BA:C11A", "pll-setting", "no effect" },
	{ "a_packet_before_lock_is_flagged", &toq, RELEASED PLL_600 "B9:1", "11", "dsi-link-down",
	  "not locked" },
	{ "a_packet_in_ulps_is_flagged", &kd, READY "B7:0344", "11", "dsi-link-down", "ULPS" },
	{ "the_reset_channel_is_flagged", &kd, READY "B8:45", "11", "dsi-channel", "channel 1" },
	{ "a_packet_to_an_unpowered_panel_is_flagged", &kd, LOCKED, "11", "signal-without-power",
	  "DSI" },
	{ "cutting_vddio_under_high_lanes_is_flagged", &kd, LOCKED "vddio=1", "vddio=0",
	  "signal-without-power", "LP-11" },
	{ "leaving_ulps_without_vddio_is_flagged", &kd, LOCKED "B7:0344", "B7:0340",
	  "signal-without-power", "LP-11" },
	{ "a_converter_reset_without_vddio_is_flagged", &kd, LOCKED "B7:0344", "converter_reset=0",
	  "signal-without-power", "LP-11" },
	{ "the_reset_hs_prepare_is_flagged", &kd, LIT HS "C9:1402", "00", "dphy-timing",
	  "HS-PREPARE is 40.0 ns" },
	{ "the_reset_hs_exit_is_flagged", &kd, LIT HS "DF:10", "00", "dphy-timing",
	  "HS-EXIT is 106.7 ns" },
	{ "a_long_clock_prepare_is_flagged", &kd, LIT HS "CA:280C", "00", "dphy-timing",
	  "at most 95" },
	{ "an_lp_clock_over_10_mhz_is_flagged", &kd, READY "BB:6", "11", "dphy-timing", "LPX" },
	{ "one_lane_to_a_four_lane_panel_is_flagged", &kd, LIT HS "DE:0", "00", "dsi-lanes",
	  "1 lanes" },
	{ "600_mbit_to_a_co5300_is_flagged", &toq, LOCKED HS "DE:1", "00", "dsi-lanes",
	  "600000000" },
	{ "an_init_in_high_speed_is_flagged", &kd, READY HS, "FA 07", "init-in-high-speed", "FA" },
	{ "pixels_with_dsc_on_are_flagged", &kd, LIT "FA 01", "2C 00 00 00", "pixels-dropped",
	  "FA 07" },
	{ "one_byte_of_12_bit_brightness_is_flagged", &kd, READY, "51 FF", "parameter-count",
	  "1 of its 2" },
	{ "display_on_without_elvdd_is_flagged", &kd, READY "elvdd=0; 11; 120ms", "29",
	  "power-order", "a rail is off" },
	{ "a_packet_of_1024_bytes_is_flagged", &kd, READY "BC:400", "BF:002C", "buffer-overflow",
	  "1024 bytes" },
	{ "a_packet_longer_than_announced_is_flagged", &kd, READY "BC:1", "BF:0000",
	  "packet-length", "more bytes" },
	{ "a_packet_shorter_than_announced_is_flagged", &kd, READY "BC:3; BF:0051", "BC:1",
	  "packet-length", "2 of its 3" },
};

TEST(the_lanes_are_high_from_reset_until_a_running_pll_takes_them_down)
{
	struct mount mount;

	mount_open(&mount, &kd);
	mount_run(&mount, RELEASED PLL_600 "B7:0344; 1ms");
	assert_true(json_is_true(mount_field(&mount, "converter_drives_panel")));
	mount_run(&mount, "B9:1; 1ms; B9:0");
	assert_true(json_is_false(mount_field(&mount, "converter_drives_panel")));
	mount_close(&mount);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(
			registers_start_at_their_reset_values_and_the_pll_takes_time_to_lock),
		cmocka_unit_test(pixel_packets_continue_in_mid_pixel_and_mid_row),
		cmocka_unit_test(page_40_sets_the_number_of_rows),
		cmocka_unit_test(a_read_turns_the_bus_round_and_a_dead_panel_times_out),
		cmocka_unit_test(the_high_speed_timeout_falls_back_to_low_power),
		cmocka_unit_test(pixels_outrun_the_link_in_low_power_but_not_in_high_speed),
		cmocka_unit_test(a_read_at_the_write_clock_is_flagged),
		cmocka_unit_test(a_small_amoled_needs_no_c4_on_dsi),
		cmocka_unit_test(the_lanes_are_high_from_reset_until_a_running_pll_takes_them_down),
	};

	return cmocka_run_group_tests(tests, NULL, NULL) +
	       mount_run_mistakes(mistakes, ARRAY_LENGTH(mistakes));
}
