#include "tests/sim/panels/mount.h"

#define WAKE "cs=1; hrv=1; vrv=1; 5ms; converter_reset=1; 20ms; @10000000; #44 00 00;"
#define ACTIVE "vcc=1;" WAKE "#00 00 00;"
#define BOOTED ACTIVE "50ms; @30000000;"
#define TIMING \
	"3020D4:0; 30202C:26E; 302030:74; 30203C:5; 302040:138; 302044:1F; 302050:2; 302068:0;"
#define READY BOOTED TIMING "vb=1; 10ms;"
#define START "pon=1; 302070:6;"
/* RGB565 from address 0. */
#define LIST_565                                                                                \
	"300000:26000007; 300004:073F8110; 300008:0803C110; 30000C:1F000001; 300010:80000000; " \
	"300014:0; 302054:2;"
#define LIT READY LIST_565 START "1ms; 3020D4:80;"
#define FIFO "302578:"

static const struct sim_part_spec tx11 = {
	.model = "tx11d201vm0baa",
	.link = "spi",
	.wires = { MOUNT_WIRE("miso", "AD2"), MOUNT_WIRE("cs", "AD3"),
		   MOUNT_WIRE("converter_reset", "AD5"), MOUNT_WIRE("pon", "AD6"),
		   MOUNT_RAIL("vcc", "AC0"), MOUNT_RAIL("vb", "AC1"), MOUNT_WIRE("hrv", "AC2"),
		   MOUNT_WIRE("vrv", "AC3") }
};

static uint32_t read_word(struct mount *mount, const char *request)
{
	return __builtin_bswap32(mount_spi_read(mount, request, 32));
}

TEST(the_id_appears_only_when_the_boot_is_over)
{
	struct mount mount;

	mount_open(&mount, &tx11);
	mount_run(&mount, ACTIVE "40ms");
	assert_int_equal(read_word(&mount, "30 20 00 00"), 0);
	mount_run(&mount, "10ms");
	assert_int_equal(read_word(&mount, "30 20 00 00"), 0x7C);
	assert_int_equal(read_word(&mount, "0C 00 00 00"), 0x00011208);
	assert_int_equal(read_word(&mount, "30 25 74 00"), 0xFFC);
	mount_close(&mount);
}

TEST(the_whole_power_sequence_shows_rgb565_and_follows_the_scan_pins)
{
	struct mount mount;

	mount_open(&mount, &tx11);
	mount_run(&mount, READY "0:07E08001;" LIST_565 START "1ms; 3020D4:20");
	mount_look(&mount);
	assert_int_equal(mount_pixel(&mount, 0, 0), 0x840008);
	assert_int_equal(mount_pixel(&mount, 1, 0), 0x00FF00);
	assert_float_equal(json_real_value(mount_field(&mount, "luminance_fraction")), 0.25, 1e-6);
	assert_float_equal(
		json_real_value(json_object_get(mount_field(&mount, "video"), "frame_hz")), 51.53,
		0.01);
	mount_run(&mount, "hrv=0; vrv=0");
	mount_look(&mount);
	assert_int_equal(mount_pixel(&mount, 479, 271), 0x840008);
	mount_run(&mount,
		  "3020D4:0; 302070:0; pon=0; vb=0; converter_reset=0; vcc=0; 1001ms; vcc=1");
	assert_true(json_is_false(mount_field(&mount, "lit")));
	mount_close(&mount);
}

TEST(three_l8_planes_make_true_colour_and_the_swap_waits_for_the_frame)
{
	struct mount mount;

	mount_open(&mount, &tx11);
	mount_run(&mount, LIT
		  "60000:12; 7FE00:9A; 9FC00:FE; 300000:26000007; 300004:01060000; 300008:071BC110;"
		  "30000C:0B000010; 300010:1F000001; 300014:20000008; 300018:80000000; "
		  "30001C:20000004;"
		  "300020:80000001; 300024:20000002; 300028:80000002; 30002C:0; 302054:2; 18ms");
	assert_int_equal(read_word(&mount, "30 20 54 00"), 2);
	mount_run(&mount, "1ms; 0:1234");
	assert_int_equal(read_word(&mount, "30 20 54 00"), 0);
	assert_int_equal(read_word(&mount, "30 20 04 00"), 1);
	mount_look(&mount);
	assert_int_equal(mount_pixel(&mount, 0, 0), 0x129AFE);
	mount_close(&mount);
}

TEST(the_coprocessor_writes_sets_zeroes_copies_and_sums_memory)
{
	struct mount mount;

	mount_open(&mount, &tx11);
	mount_run(&mount, BOOTED FIFO "FFFFFF1B;" FIFO "0;" FIFO "66;" FIFO "400;" FIFO
				      "FFFFFF18;" FIFO "0;" FIFO "400;" FIFO "0");
	assert_int_equal(read_word(&mount, "30 80 1C 00"), 0x17D32620);
	mount_run(&mount,
		  FIFO "FFFFFF1A;" FIFO "0;" FIFO "2;" FIFO "44332211;" FIFO "FFFFFF1C;" FIFO
		       "3;" FIFO "1;" FIFO "FFFFFF1D;" FIFO "10;" FIFO "0;" FIFO "4");
	assert_int_equal(read_word(&mount, "00 00 10 00"), 0x00662211);
	assert_int_equal(read_word(&mount, "30 25 74 00"), 0xFFC);
	mount_close(&mount);
}

TEST(dlstart_holds_the_coprocessor_until_the_swap)
{
	struct mount mount;

	mount_open(&mount, &tx11);
	mount_run(&mount, LIT FIFO "FFFFFF00;" FIFO "02102030;" FIFO "26000007;" FIFO "0;" FIFO
				   "FFFFFF01;" FIFO "FFFFFF00");
	assert_int_equal(read_word(&mount, "30 25 74 00"), 0xFF8);
	mount_run(&mount, "20ms");
	assert_int_equal(read_word(&mount, "30 25 74 00"), 0xFFC);
	mount_look(&mount);
	assert_int_equal(mount_pixel(&mount, 479, 271), 0x102030);
	mount_close(&mount);
}

TEST(an_overfull_fifo_faults_until_the_coprocessor_is_reset)
{
	static const uint8_t burst[3 + 4096] = { 0xB0, 0x25, 0x78 };
	struct mount mount;

	mount_open(&mount, &tx11);
	mount_run(&mount, BOOTED);
	mount_send(&mount, burst, sizeof(burst));
	assert_int_equal(read_word(&mount, "30 20 F8 00"), 0xFFF);
	assert_true(read_word(&mount, "30 25 74 00") & 3);
	mount_run(&mount, "302020:1; 3020F8:0; 3020FC:0; 302020:0");
	assert_int_equal(read_word(&mount, "30 25 74 00"), 0xFFC);
	mount_close_expecting(&mount, "buffer-overflow", "CMDB_SPACE");
}

TEST(spi_mode_3_is_flagged)
{
	struct mount mount;

	mount_open(&mount, &tx11);
	mount_run(&mount, BOOTED);
	sim_pins_drive(mount.board, mount.board->pins.driven,
		       mount.board->pins.driven_high | sim_pin_bit(mount.board->chip->bus.sck),
		       true);
	mount_run(&mount, "0:0");
	mount_close_expecting(&mount, "spi-mode", "mode 0");
}

TEST(a_self_reset_darkens_the_panel_and_is_no_violation)
{
	struct mount mount;

	mount_open(&mount, &tx11);
	mount_run(&mount, LIT "!self-reset; 0:0; 100ms");
	assert_int_equal(read_word(&mount, "30 20 00 00"), 0);
	assert_true(json_is_false(mount_field(&mount, "lit")));
	mount_close(&mount);
}

TEST(the_generic_model_accepts_any_sound_mode_of_its_size)
{
	const struct sim_part_spec spec = { .model = "eve",
					    .link = "spi",
					    .width = 320,
					    .height = 240,
					    .wires = { MOUNT_WIRE("cs", "AD3") } };
	struct mount mount;

	mount_open(&mount, &spec);
	mount_run(&mount,
		  "cs=1; #00 00 00; 50ms; 302034:140; 302048:F0; 300000:02ABCDEF; 300004:26000007; "
		  "302054:2; 302070:5");
	mount_look(&mount);
	assert_int_equal(mount_pixel(&mount, 319, 239), 0xABCDEF);
	mount_run(&mount, "302034:1E0");
	mount_close_expecting(&mount, "video-timing", "width");
}

static const struct mount_mistake mistakes[] = {
	{ "a_4_ms_power_down_is_flagged", &tx11, "cs=1; 4ms", "converter_reset=1",
	  "reset-too-short", "PD_N" },
	{ "a_command_19_ms_after_power_down_is_flagged", &tx11,
	  "cs=1; 5ms; converter_reset=1; 19ms", "#44 00 00", "command-too-early", "PD_N high" },
	{ "polling_39_ms_after_active_is_flagged", &tx11, ACTIVE "39ms", "#30 20 00 00",
	  "command-too-early", "ACTIVE" },
	{ "a_write_during_boot_is_flagged", &tx11, ACTIVE "41ms", "0:0", "command-too-early",
	  "7C" },
	{ "30_mhz_before_boot_is_flagged", &tx11, "vcc=1;" WAKE, "@30000000; #00 00 00",
	  "clock-too-fast", "booted" },
	{ "clksel_while_active_is_flagged", &tx11, BOOTED, "#61 44 00", "command-order", "CLKSEL" },
	{ "72_mhz_is_flagged", &tx11, "vcc=1;" WAKE, "#61 46 00", "pll-setting", "60 MHz" },
	{ "an_unknown_host_command_is_flagged", &tx11, BOOTED, "#55 00 00", "unknown-command",
	  "55" },
	{ "an_ft800_address_is_flagged", &tx11, BOOTED, "102400:0", "bad-address", "102400" },
	{ "an_unknown_coprocessor_command_is_flagged", &tx11, BOOTED, FIFO "FFFFFFEE",
	  "coprocessor-fault", "FFFFFFEE" },
	{ "half_a_fifo_word_is_flagged", &tx11, BOOTED, "#B0 25 78 00 00", "coprocessor-fault",
	  "whole words" },
	{ "writing_the_shown_buffer_is_flagged", &tx11, LIT "3FC00:1234", "3FBFC:1234", "tearing",
	  "03FBFC" },
	{ "a_swap_in_mid_frame_is_flagged", &tx11, LIT, "302054:1", "tearing", "DLSWAP" },
	{ "writing_the_list_before_the_swap_is_flagged", &tx11, LIT "302054:2", "300000:0",
	  "display-list", "DLSWAP" },
	{ "a_vertex_without_begin_is_flagged", &tx11, LIT "300000:80000000", "302054:2; 20ms",
	  "display-list", "BEGIN" },
	{ "a_12_mhz_pixel_clock_is_flagged", &tx11, READY, "pon=1; 302070:5", "video-timing",
	  "(fCLK) is 12" },
	{ "a_wrong_back_porch_is_flagged", &tx11, READY "302030:79", START, "video-timing",
	  "(tHBP) is 121" },
	{ "a_short_front_porch_is_flagged", &tx11, LIT, "302040:130", "video-timing",
	  "(tVFP) is 1" },
	{ "a_frame_rate_under_50_hz_is_flagged", &tx11, LIT "302040:141", "302040:142",
	  "video-timing", "(fV)" },
	{ "clock_spreading_is_flagged", &tx11, READY "302068:1", START, "rgb-output", "CSPREAD" },
	{ "a_1_khz_pwm_is_flagged", &tx11, LIT, "3020D0:3E8", "backlight-pwm", "1000 Hz" },
	{ "booting_without_vcc_is_flagged", &tx11, "cs=1; 5ms; converter_reset=1; 20ms",
	  "#00 00 00; 50ms", "signal-without-power", "RGB lines" },
	{ "cutting_vcc_under_a_booted_eve_is_flagged", &tx11, BOOTED "hrv=0; vrv=0", "vcc=0",
	  "signal-without-power", "RGB lines" },
	{ "a_scan_pin_high_without_vcc_is_flagged", &tx11, "", "hrv=1", "signal-without-power",
	  "HRV" },
	{ "t3_pon_before_vb_is_flagged", &tx11, BOOTED TIMING, "pon=1", "power-order", "t3" },
	{ "t4_a_short_off_time_is_flagged", &tx11, "vcc=1; vcc=0; 999ms", "vcc=1",
	  "off-time-too-short", "t4" },
	{ "t5_signals_before_pon_are_flagged", &tx11, READY, "302070:6", "power-order", "t5" },
	{ "t5_late_signals_are_flagged", &tx11, READY "pon=1; 9ms", "2ms; 302070:6",
	  "step-too-late", "t5" },
	{ "t6_late_pon_is_flagged", &tx11, LIT "3020D4:0; 302070:0; 9ms", "2ms; pon=0",
	  "step-too-late", "t6" },
	{ "t6_resetting_a_running_eve_is_flagged", &tx11, LIT, "converter_reset=0; 11ms",
	  "step-too-late", "t6" },
	{ "t9_vb_at_full_duty_is_flagged", &tx11, BOOTED, "vb=1", "power-order", "t9" },
	{ "t9_early_pwm_is_flagged", &tx11, READY START, "3020D4:80", "power-order", "t9" },
	{ "t10_vb_off_before_pon_is_flagged", &tx11, LIT, "vb=0", "power-order", "t10" },
};

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_id_appears_only_when_the_boot_is_over),
		cmocka_unit_test(the_whole_power_sequence_shows_rgb565_and_follows_the_scan_pins),
		cmocka_unit_test(three_l8_planes_make_true_colour_and_the_swap_waits_for_the_frame),
		cmocka_unit_test(the_coprocessor_writes_sets_zeroes_copies_and_sums_memory),
		cmocka_unit_test(dlstart_holds_the_coprocessor_until_the_swap),
		cmocka_unit_test(an_overfull_fifo_faults_until_the_coprocessor_is_reset),
		cmocka_unit_test(spi_mode_3_is_flagged),
		cmocka_unit_test(a_self_reset_darkens_the_panel_and_is_no_violation),
		cmocka_unit_test(the_generic_model_accepts_any_sound_mode_of_its_size),
	};

	return cmocka_run_group_tests(tests, NULL, NULL) +
	       mount_run_mistakes(mistakes, ARRAY_LENGTH(mistakes));
}
