#include <stdio.h>
#include <stdlib.h>

#include "tests/support/rig.h"

#define AMOLED "toq206xvt-01"
#define OLED "cnko01540-21446a3"
/* Without the periodic check, which would mend some faults before the doctor sees them. */
#define UNWATCHED "health_every = \"never\";"
#define WIRED(more)                                                                         \
	UNWATCHED "pins = { cs = \"AD3\"; dc = \"AD4\"; reset = \"AD6\"; vddio = \"AC0\"; " \
		  "vci = \"AC1\"; vbat = \"AC2\"; " more "};"
#define WITH_TE WIRED("miso = \"AD2\"; te = \"AD5\";")
#define WRITE_ONLY WIRED("")

static struct rig *lit(const char *driver, const char *profile, const char *settings)
{
	struct rig *rig = rig_new_panel(driver, profile, settings);
	struct rig_picture picture = rig_noise(rig, "p", 1);

	rig_ok(rig, rig_sequence(rig, "p", "on"));
	rig_ok(rig, rig_show_part(rig, "p", &picture, (struct rect){ 32, 32, 16, 16 }));
	free(picture.rgb);
	return rig;
}

/* "FAULT check: cause (advice)", or the same with "sound". It lives until the next call. */
static const char *verdict(struct rig *rig)
{
	static char text[2048];
	json_t *report = rig_query(rig, "p", "doctor", "{}");
	const char *check = json_string_value(json_object_get(report, "likeliest"));
	const char *cause = json_string_value(json_object_get(report, "cause"));
	const char *advice = json_string_value(json_object_get(report, "advice"));

	assert_non_null(advice);
	snprintf(text, sizeof(text), "%s %s: %s (%s)",
		 json_is_true(json_object_get(report, "fault")) ? "FAULT" : "sound",
		 check ? check : "nothing", cause ? cause : "", advice);
	json_decref(report);
	return text;
}

TEST(test_each_injected_fault_gets_its_diagnosis)
{
	static const struct {
		const char *driver, *profile, *settings, *fault, *diagnosis, *detail;
	} cases[] = {
		{ "ft232h", OLED, UNWATCHED, "unplug", "FAULT usb:", "--scan" },
		{ "ft232h", OLED, UNWATCHED, "desync", "FAULT bridge:", "in step" },
		{ "ft232h", OLED, UNWATCHED, "stall", "FAULT bridge:", "cable" },
		{ "ch347", OLED, UNWATCHED, "dead", "FAULT bridge:", "cable" },
		{ "ft232h", AMOLED, WITH_TE, "stuck vci 0",
		  "FAULT pins:", "AC1 (vci) is stuck low" },
		{ "ft232h", AMOLED, WITH_TE, "stuck reset 0",
		  "FAULT pins:", "(reset) is stuck low" },
		{ "ft232h", AMOLED, WITH_TE, "stuck cs 0", "FAULT pins:", "(cs) is stuck low" },
		{ "ft232h", AMOLED, WITH_TE, "stuck cs 1", "FAULT pins:", "(cs) is stuck high" },
		{ "ft232h", AMOLED, WITH_TE, "stuck dc 0", "FAULT pins:", "(dc) is stuck low" },
		{ "ft232h", AMOLED, WITH_TE, "stuck sck 0", "FAULT pins:", "(sck) is stuck low" },
		{ "ft232h", AMOLED, WITH_TE, "stuck mosi 1",
		  "FAULT pins:", "(mosi) is stuck high" },
		{ "ch347", AMOLED, UNWATCHED, "stuck dc 1", "FAULT pins:", "(dc) is stuck high" },
		{ "ch341a", "st7735-128x160", UNWATCHED, "stuck dc 0", "FAULT pins:", "(dc)" },
		{ "ft232h", OLED, UNWATCHED, "nack", "FAULT i2c:", "0x3C, nor from any other" },
		{ "ch347", OLED, UNWATCHED, "nack", "FAULT i2c:", "0x3C" },
		{ "ch341a", OLED, UNWATCHED, "nack", "FAULT i2c:", "0x3C" },
		{ "mcp2221a", OLED, UNWATCHED, "nack", "FAULT i2c:", "0x3C" },
		{ "ft232h", OLED, UNWATCHED, "stuck sda 0", "FAULT i2c:", "(sda) is stuck low" },
		{ "ft232h", OLED, UNWATCHED, "stuck scl 0", "FAULT i2c:", "(scl) is stuck low" },
		{ "ch347", OLED, UNWATCHED, "stuck sda 0", "FAULT i2c:", "sda is stuck low" },
		{ "ft232h", OLED, UNWATCHED, "self-reset", "FAULT read_back:", "reset itself" },
		{ "ft232h", AMOLED, WITH_TE, "self-reset", "FAULT read_back:", "reset itself" },
		{ "ft232h", AMOLED, WITH_TE, "no-answer", "FAULT read_back: no answer",
		  "strapped" },
		{ "ft232h", AMOLED, WITH_TE, "cut reset", "FAULT read_back: no answer",
		  "strapped" },
		{ "ft232h", AMOLED, WITH_TE, "stuck miso 0", "FAULT read_back:", "TE line pulses" },
		{ "ft232h", "tx11d201vm0baa", UNWATCHED, "no-answer",
		  "FAULT read_back:", "no answer" },
		{ "ft232h", AMOLED, WITH_TE, "wrong-id", "FAULT id:", "gets 69 4B 5A" },
		{ "ft232h", AMOLED, WITH_TE, "te-dead", "FAULT te:", "cmd 35" },
		{ "ft232h", AMOLED, WITH_TE, "cut te", "FAULT te:", "te wire" },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		struct rig *rig = lit(cases[i].driver, cases[i].profile, cases[i].settings);
		const char *found;

		assert_contains(verdict(rig), "sound nothing:");
		rig_assert_no_violation(rig, "p");
		rig_sim(rig, "p", cases[i].fault);
		found = verdict(rig);
		if (!strstr(found, cases[i].diagnosis) || !strstr(found, cases[i].detail))
			fail_msg("\"%s\" on %s: %s", cases[i].fault, cases[i].driver, found);
		rig_free(rig);
	}
}

TEST(test_bridge_that_cannot_be_opened_is_explained_until_it_can)
{
	static const char *const cases[][2] = { { "no-permission", "FAULT permission:" },
						{ "busy", "FAULT busy:" } };

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		struct rig *rig = rig_new_panel("ft232h", OLED, "");

		rig_sim(rig, "p", "unplug");
		rig_await_state(rig, "p", "disconnected");
		rig_sim(rig, "p", cases[i][0]);
		rig_sim(rig, "p", "plug");
		assert_contains(verdict(rig), cases[i][1]);
		rig_sim(rig, "p", "clear-faults");
		assert_contains(verdict(rig), "sound power: it is switched off");
		rig_finish(rig);
	}
}

TEST(test_ordinary_reasons_for_a_dark_screen_are_no_faults)
{
	static const char *const cases[][2] = {
		{ "cmd 28", "sound commands: typed commands have left the display off" },
		{ "cmd 22", "sound commands: typed commands have left all pixels off" },
		{ "cmd FE 20", "sound commands: a maker's register page" },
		{ "cmd 51 00", "sound brightness: its brightness is 0" },
		{ "clear", "sound picture: it has been sent no picture" },
		{ "sleep", "sound power: it is asleep" },
		{ "deep-standby", "sound power: it is in standby" },
		{ "off", "sound power: it is switched off" },
	};

	for (size_t i = 0; i < 2 * ARRAY_LENGTH(cases); i++) {
		struct rig *rig = lit("ft232h", AMOLED, i % 2 ? WITH_TE : WRITE_ONLY);
		const char *action = cases[i / 2][0];

		rig_ok(rig, (action[0] == 'c' ? rig_step : rig_sequence)(rig, "p", action));
		assert_contains(verdict(rig), cases[i / 2][1]);
		rig_finish(rig);
	}
}

TEST(test_black_picture_and_brightness_zero_are_found)
{
	struct rig *rig = lit("mcp2221a", OLED, "");
	struct rig_picture black = { calloc(128 * 64, 3), 128, 64 };

	rig_ok(rig, rig_show(rig, "p", &black));
	assert_contains(verdict(rig), "sound picture: its picture is all black");
	rig_ok(rig, rig_brightness(rig, "p", 0));
	assert_contains(verdict(rig), "sound brightness: its brightness is 0");
	free(black.rgb);
	rig_finish(rig);
}

TEST(test_mistakes_in_a_profile_are_faults)
{
	static const char *const cases[][2] = {
		{ "\"cmd 3A 55\"", "FAULT commands: the profile leaves the chip asleep" },
		{ "\"cmd 3A 55\", \"cmd 11\"",
		  "FAULT commands: the profile leaves the display off" },
		{ "\"cmd 3A 66\", \"cmd 11\", \"cmd 29\"", "pixel format 66, but gets 16-bit" },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		char profile[512];
		struct rig *rig;

		snprintf(profile, sizeof(profile),
			 "version = 1; controller = \"dcs\"; width = 8; height = 8;\n"
			 "formats = [ \"rgb565\" ]; links = { spi4 = { max_clock_hz = 1000000; }; "
			 "};\n"
			 "sequences = { on = [ %s ]; off = [ \"cmd 28\", \"cmd 10\" ]; };\n",
			 cases[i][0]);
		rig = rig_new_panel("ft232h", test_write_file("mistake.cfg", profile), "");
		rig_ok(rig, rig_sequence(rig, "p", "on"));
		assert_contains(verdict(rig), cases[i][1]);
		rig_free(rig);
	}
}

TEST(test_picture_is_as_it_was_on_every_link_and_bridge)
{
	static const char *const cases[][3] = {
		{ "ft232h", AMOLED, "link = \"spi3\";" },
		{ "ft2232h", "st7735-128x160", "spi_mode = 3;" },
		{ "ft4232h", "st7735-128x160", "pins = { dc = \"AD4\"; reset = \"AD6\"; };" },
		{ "ft232h", AMOLED, "link = \"qspi\";" },
		{ "ft232h", AMOLED, "link = \"dsi\";" },
		{ "ft232h", "tx11d201vm0baa", "" },
		{ "ch347t", "st7735-128x160", "" },
		{ "ch341a", "sh1106", "link = \"spi4\";" },
		{ "mcp2221a", "ssd1306-128x64", "" },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		struct rig *rig = rig_new_panel(cases[i][0], cases[i][1], cases[i][2]);
		struct rig_picture picture = rig_noise(rig, "p", 2);

		assert_contains(verdict(rig), "sound power:");
		rig_ok(rig, rig_sequence(rig, "p", "on"));
		assert_contains(verdict(rig), "sound picture:");
		rig_ok(rig, rig_show(rig, "p", &picture));
		assert_contains(verdict(rig), "sound nothing:");
		rig_assert_glass(rig, "p", &picture);
		free(picture.rgb);
		rig_finish(rig);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_each_injected_fault_gets_its_diagnosis),
		cmocka_unit_test(test_bridge_that_cannot_be_opened_is_explained_until_it_can),
		cmocka_unit_test(test_ordinary_reasons_for_a_dark_screen_are_no_faults),
		cmocka_unit_test(test_black_picture_and_brightness_zero_are_found),
		cmocka_unit_test(test_mistakes_in_a_profile_are_faults),
		cmocka_unit_test(test_picture_is_as_it_was_on_every_link_and_bridge),
	};

	rig_set_log_level();
	return cmocka_run_group_tests(tests, NULL, NULL);
}
