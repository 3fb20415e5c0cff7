#include <stdio.h>
#include <stdlib.h>

#include "tests/support/rig.h"

#define LCD "st7735-128x160"
#define OLED "cnko01540-21446a3"
#define EXTRA_PINS                                                                     \
	"extra_pins = { led = \"AC7\"; button = { pin = \"AC6\"; kind = \"input\"; };" \
	"flash = { pin = \"AC5\"; active = \"low\"; }; };"

/* The reply as JSON text, or the error. It lives until the next call. */
static const char *ask(struct rig *rig, const char *query, const char *arguments)
{
	static char text[2048];
	json_t *reply;

	if (rig_try_query(rig, "p", query, arguments, &reply) < 0)
		return rig->error.message;
	text[json_dumpb(reply, text, sizeof(text) - 1, JSON_COMPACT)] = '\0';
	json_decref(reply);
	return text;
}

static struct rig *switched_on(const char *driver, const char *profile, const char *settings)
{
	struct rig *rig = rig_new_panel(driver, profile, settings);

	rig_ok(rig, rig_sequence(rig, "p", "on"));
	return rig;
}

TEST(test_named_pins_are_set_and_read)
{
	struct rig *rig = rig_new_panel("ft232h", LCD, EXTRA_PINS);

	assert_contains(ask(rig, "pins", "{}"), "\"AC7\",\"on\":false,\"level\":0");
	assert_contains(ask(rig, "pins", "{}"), "\"AC5\",\"on\":false,\"level\":1");
	assert_contains(ask(rig, "pins", "{}"), "\"AC6\",\"on\":true,\"level\":1");
	rig_ok(rig, rig_step(rig, "p", "set led on"));
	rig_sim(rig, "p", "stuck AC6 0");
	assert_contains(ask(rig, "pins", "{}"), "\"AC7\",\"on\":true,\"level\":1");
	assert_contains(ask(rig, "pins", "{}"), "\"AC6\",\"on\":false,\"level\":0");
	rig_finish(rig);
}

TEST(test_no_output_is_driven_into_an_unpowered_panel)
{
	struct rig *rig = rig_new_panel("ft232h", "tx11d201vm0baa", "");

	assert_int_not_equal(rig_step(rig, "p", "set hrv on"), 0);
	assert_contains(rig_report(rig, "p", "violation_count"), "0");
	rig_finish(rig);
}

TEST(test_scan_finds_the_panel_on_every_bridge_but_only_with_its_supply_on)
{
	for (const struct bridge_driver *const *driver = bridge_drivers; *driver; driver++) {
		struct rig *rig = rig_new_panel((*driver)->name, OLED, "address = 0x3D;");

		if (rig_status(rig, "p").config->signals[0].pin != PIN_NONE) {
			assert_contains(ask(rig, "i2c", "{}"), "no logic supply");
			/* The scan has to keep the rule for the time after this. */
			rig_ok(rig, rig_step(rig, "p", "set vcc on"));
		}
		assert_string_equal(ask(rig, "i2c", "{}"), "{\"addresses\":[61],\"hex\":\"3D\"}");
		rig_finish(rig);
	}
}

TEST(test_touch_chip_is_reached_beside_an_spi_panel)
{
	struct rig *rig =
		switched_on("ch347", "toq206xvt-01",
			    "touch = { chip = \"ft3168\"; }; "
			    "pins = { cs = \"CS0\"; dc = \"GPIO6\"; reset = \"GPIO7\"; };");

	rig_run_for(rig, NS_PER_S);
	assert_contains(ask(rig, "i2c", "{}"), "\"hex\":\"38\"");
	assert_contains(ask(rig, "i2c", "{\"address\": 56, \"write\": [160], \"read_bytes\": 1}"),
			"\"hex\":\"03\"");
	assert_contains(ask(rig, "i2c", "{\"address\": 80, \"write\": [0]}"),
			"no acknowledge from I2C address 0x50");
	assert_string_equal(rig_status(rig, "p").state, "on");
	rig_finish(rig);
}

TEST(test_touch_bus_on_another_bridge_is_the_panels_i2c_bus)
{
	struct rig *rig = rig_new(
		"version = 1; bridges = ({ name = \"a\"; driver = \"ft232h\"; simulate = true; },\n"
		"  { name = \"b\"; driver = \"mcp2221a\"; simulate = true; });\n"
		"panels = ({ name = \"p\"; profile = \"toq206xvt-01\"; bridge = \"a\";\n"
		"  touch = { bridge = \"b\"; chip = \"ft3168\"; }; });\n");

	assert_contains(ask(rig, "i2c", "{}"), "switch the panel on first");
	rig_ok(rig, rig_sequence(rig, "p", "on"));
	rig_run_for(rig, NS_PER_S);
	assert_contains(ask(rig, "i2c", "{}"), "\"hex\":\"38\"");
	assert_contains(ask(rig, "i2c", "{\"address\": 56, \"write\": [160], \"read_bytes\": 1}"),
			"\"hex\":\"03\"");
	rig_sim(rig, "p", "touch-chip unplug");
	assert_contains(ask(rig, "i2c", "{}"), "unplugged");
	assert_contains(ask(rig, "i2c", "{}"), "bridge \"b\"");
	rig_finish(rig);
}

TEST(test_write_to_the_panel_itself_needs_force)
{
	struct rig *rig = switched_on("ft232h", OLED, "");

	assert_contains(ask(rig, "i2c", "{\"address\": 60, \"write\": [0, 174]}"), "--force");
	assert_string_equal(rig_report(rig, "p", "lit"), "true");
	ask(rig, "i2c", "{\"address\": 60, \"write\": [0, 174], \"force\": true}");
	assert_string_equal(rig_report(rig, "p", "lit"), "false");
	rig_finish(rig);
}

TEST(test_spi_transfer_to_another_chip_leaves_the_panel_alone)
{
	struct rig *rig = rig_new_panel("ft232h", "toq206xvt-01", EXTRA_PINS);
	struct rig_picture picture = rig_noise(rig, "p", 1);

	assert_contains(ask(rig, "spi", "{\"cs\": \"flash\", \"write\": [40]}"), "no logic supply");
	rig_ok(rig, rig_sequence(rig, "p", "on"));
	rig_ok(rig, rig_show(rig, "p", &picture));
	assert_contains(ask(rig, "spi", "{\"cs\": \"flash\", \"write\": [40, 16]}"), "\"FF FF\"");
	rig_sim(rig, "p", "stuck miso 0");
	assert_contains(ask(rig, "spi", "{\"cs\": \"AC4\", \"write\": [40], \"read_bytes\": 3}"),
			"\"00 00 00\"");
	rig_sim(rig, "p", "clear-faults");
	assert_contains(ask(rig, "trace", "{\"action\": \"start\"}"), "\"recorded\":true");
	ask(rig, "spi", "{\"cs\": \"flash\", \"write\": [159], \"read_bytes\": 1}");
	assert_contains(ask(rig, "trace", "{\"action\": \"stop\"}"), "spi flash: 9F");
	rig_assert_glass(rig, "p", &picture);
	free(picture.rgb);
	rig_finish(rig);
}

TEST(test_what_would_collide_or_makes_no_sense_is_refused)
{
	static const struct {
		const char *driver, *profile, *settings, *query, *arguments, *message;
	} cases[] = {
		{ "ft232h", LCD, "", "i2c", "{}", "runs SPI on the pins that I2C needs" },
		{ "ft232h", OLED, "", "spi", "{\"cs\": \"AC7\"}", "runs I2C on the pins" },
		{ "mcp2221a", OLED, "", "spi", "{\"cs\": \"GP3\"}", "has no SPI" },
		{ "ch347", OLED, "", "spi", "{}", "--cs" },
		{ "ft232h", LCD, "", "spi", "{\"write\": [40]}", "--force" },
		{ "ft232h", LCD, "", "spi", "{\"cs\": \"AD6\"}", "AD6 is in use" },
		{ "ft232h", LCD, "", "spi", "{\"cs\": \"AD0\"}", "AD0 is in use" },
		{ "ft232h", LCD, "", "spi", "{\"cs\": \"AX9\"}", "AX9" },
		{ "ft232h", LCD, "", "spi", "{\"cs\": \"reset\"}", "no chip select" },
		{ "ft232h", LCD, EXTRA_PINS, "spi", "{\"cs\": \"led\"}", "no chip select" },
		{ "ft232h", LCD, "pins = { dc = \"AD4\"; };", "spi", "{\"cs\": \"AC7\"}",
		  "tied low" },
		{ "ft232h", LCD, "", "spi", "{\"cs\": \"AC7\", \"mode\": 1}", "no SPI mode 1" },
		{ "ft232h", LCD, "", "spi", "{\"cs\": \"AC7\", \"clock_hz\": 1}", "cannot clock" },
		{ "ft232h", OLED, "", "i2c", "{\"address\": 120}", "7 bits" },
		{ "ft232h", OLED, "", "i2c", "{\"address\": 9, \"write\": [256]}", "0 to 255" },
		{ "ft232h", OLED, "", "i2c", "{\"address\": 9, \"read_bytes\": 257}", "at most" },
		{ "ft232h", OLED, "", "i2c", "{\"address\": \"3C\"}", "wrong arguments" },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		struct rig *rig = switched_on(cases[i].driver, cases[i].profile, cases[i].settings);

		assert_contains(ask(rig, cases[i].query, cases[i].arguments), cases[i].message);
		rig_run_for(rig, NS_PER_MS);
		assert_int_equal(rig_status(rig, "p").faults, 0);
		rig_finish(rig);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_named_pins_are_set_and_read),
		cmocka_unit_test(test_no_output_is_driven_into_an_unpowered_panel),
		cmocka_unit_test(
			test_scan_finds_the_panel_on_every_bridge_but_only_with_its_supply_on),
		cmocka_unit_test(test_touch_chip_is_reached_beside_an_spi_panel),
		cmocka_unit_test(test_touch_bus_on_another_bridge_is_the_panels_i2c_bus),
		cmocka_unit_test(test_write_to_the_panel_itself_needs_force),
		cmocka_unit_test(test_spi_transfer_to_another_chip_leaves_the_panel_alone),
		cmocka_unit_test(test_what_would_collide_or_makes_no_sense_is_refused),
	};

	rig_set_log_level();
	return cmocka_run_group_tests(tests, NULL, NULL);
}
