#include <stdio.h>

#include "config/pin_names.h"
#include "tests/config/fixture.h"

#define CHANNEL_B "{ name = \"b\"; driver = \"ft2232h\"; channel = \"b\"; }"
#define OLED(name, settings) \
	"{ name = \"" name "\"; profile = \"ssd1306-128x64\"; bridge = \"b\"; " settings " }"

/* "cs=AD3 dc=!AD4 " */
static const char *wires(const struct panel_config *panel)
{
	static char text[512];
	size_t used = 0;

	text[0] = '\0';
	for (size_t i = 0; i < LINK_PIN_COUNT + panel->signal_count; i++) {
		const struct signal *signal =
			i < LINK_PIN_COUNT ? NULL : &panel->signals[i - LINK_PIN_COUNT];
		int pin = signal ? signal->pin : panel->link.pins[i];
		bool inverted =
			signal ? signal->inverted : panel->link.inverted_pins & PIN_BIT(pin);

		if (pin != PIN_NONE)
			used += (size_t)snprintf(
				text + used, sizeof(text) - used, "%s%s=%s%s", used ? " " : "",
				signal ? signal->name : link_pin_names[i], inverted ? "!" : "",
				pin_name(&panel->bridge->bridge, pin).text);
	}
	return text;
}

TEST(default_wiring_puts_rails_on_the_high_pins)
{
	assert_string_equal(wires(fixture_panel("", "")),
			    "cs=AD3 dc=AD4 miso=AD2 vddio=AC0 vci=AC1 reset=AD6");
}

TEST(default_rails_avoid_pins_that_are_driven_at_plug_in)
{
	assert_string_equal(wires(fixture_site(CHANNEL_B, PANEL("p", ""), "")->panels),
			    "cs=BD3 dc=BD4 miso=BD2 vddio=BC1 vci=BC2 reset=BD6");
}

TEST(default_wiring_keeps_clear_of_other_panels)
{
	const struct site *site = fixture_site(
		FT232H,
		PANEL("p", "") PANEL("q", "pins = { cs = \"AD3\"; dc = \"AD4\"; vci = \"AC1\"; };"),
		"");

	assert_string_equal(wires(site->panels),
			    "cs=AD7 dc=AD4 miso=AD2 vddio=AC0 vci=AC2 reset=AD6");
	assert_int_equal(site->bridges->bridge.wired_pins, 0x07D8);
}

TEST(with_too_few_pins_all_rails_are_hard_wired)
{
	assert_string_equal(wires(fixture_site(BRIDGE("ft4232h"), PANEL("p", ""),
					       "signals = { pon = { kind = \"output\"; }; };")
					  ->panels),
			    "cs=AD3 dc=AD4 miso=AD2 reset=AD6 pon=AD7");
	assert_contains(fixture_site_refusal(BRIDGE("ft4232h"),
					     PANEL("p", "") PANEL("q", "") PANEL("r", "")
						     PANEL("s", "") PANEL("t", ""),
					     ""),
			"panel \"t\": bridge \"b\" has too few pins");
}

TEST(a_connector_without_miso_gets_none)
{
	const struct panel_config *panel =
		fixture_panel("", "links = { spi4 = { connector = { cs = \"1\"; }; }; };");

	assert_int_equal(panel->link.pins[LINK_PIN_MISO], PIN_NONE);
}

TEST(named_pins_are_taken_in_every_spelling)
{
	const struct site *site = fixture_site(
		CHANNEL_B,
		PANEL("p", "pins = { SCK = \"BD0\"; cs = \"!bdbus3\"; dc = \"ADBUS4\"; reset = "
			   "\"d6\"; vci = \"! BC1\"; te = \"AD5\"; }; extra_pins = { led = "
			   "\"AC7\"; button = { pin = \"AC6\"; kind = \"input\"; }; };"),
		"");

	assert_string_equal(wires(site->panels),
			    "cs=!BD3 dc=BD4 vci=!BC1 reset=BD6 te=BD5 led=BC7 button=BC6");
	assert_int_equal(site->panels->signals[5].kind, SIGNAL_INPUT);
}

TEST(wrong_pins_are_refused_with_a_way_out)
{
	static const char *const cases[][2] = {
		{ "pins = { dc = \"AD4\";\n"
		  "reset = \"ad4\"; };",
		  "site.cfg:4: panel \"p\": AD4 is used twice, for \"reset\" and for \"dc\" of "
		  "panel \"p\"; use one of: AD3, AD5" },
		{ "pins = { dc = \"AD1\"; };", "it is the bus's mosi" },
		{ "pins = { dc = \"AD9\"; };", "the ft232h has no pin \"AD9\"" },
		{ "pins = { cs = \"AD3\"; };", "needs a pin for \"dc\"" },
		{ "pins = { dc = \"AD4\"; miso = \"AD5\"; };", "write miso = \"AD2\"" },
		{ "pins = { dc = \"AD4\"; d2 = \"AD5\"; };", "link spi4 has no \"d2\" line" },
		{ "pins = { dc = \"AD4\"; rest = \"AD5\"; };", "did you mean \"reset\"?" },
		{ "pins = { dc = 4; };", "takes text in quotes" },
		{ "pins = [ \"AD4\" ];", "takes a group" },
		{ "pins = { dc = \"AD4\"; }; extra_pins = { led = \"AD4\"; };", "used twice" },
		{ "extra_pins = { reset = \"AD7\"; };", "is taken" },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++)
		assert_contains(fixture_refusal(cases[i][0], ""), cases[i][1]);
	assert_contains(fixture_refusal("pins = { dc = \"AD4\"; };",
					"signals = { vci = { required = true; }; };"),
			"\"vci\" cannot be hard-wired");
}

TEST(each_chip_has_only_its_own_pins)
{
	assert_contains(fixture_site_refusal(BRIDGE("ft4232h"),
					     PANEL("p", "pins = { dc = \"AC0\"; };"), ""),
			"the ft4232h has no pin \"AC0\"");
	assert_contains(fixture_site_refusal(BRIDGE("ft2232h"),
					     PANEL("p", "pins = { dc = \"BD4\"; };"), ""),
			"channel = \"B\"");
	assert_contains(
		fixture_site_refusal(BRIDGE("ch341a"), PANEL("p", "pins = { dc = \"D6\"; };"), ""),
		"cannot be an output");
}

TEST(panels_on_one_bus_share_dc_but_not_cs)
{
#define FIRST PANEL("p", "pins = { cs = \"AD3\"; dc = \"AD4\"; miso = \"AD2\"; };")
	assert_int_equal(
		fixture_site(
			FT232H,
			FIRST PANEL("q", "pins = { cs = \"AD5\"; dc = \"AD4\"; miso = \"AD2\"; };"),
			"")
			->panel_count,
		2);
	assert_contains(
		fixture_site_refusal(
			FT232H, FIRST PANEL("q", "pins = { cs = \"AD3\"; dc = \"AD4\"; };"), ""),
		"used twice");
	assert_contains(
		fixture_site_refusal(
			FT232H, FIRST PANEL("q", "pins = { cs = \"AD5\"; dc = \"!AD4\"; };"), ""),
		"used twice");
	assert_contains(
		fixture_site_refusal(FT232H, FIRST PANEL("q", "pins = { dc = \"AD4\"; };"), ""),
		"needs a \"cs\" pin");
}

TEST(an_i2c_address_is_used_once_and_has_seven_bits)
{
	assert_int_equal(fixture_site(FT232H, OLED("p", "") OLED("q", "address = 0x3D;"), "")
				 ->panels[1]
				 .link.address,
			 0x3D);
	assert_contains(fixture_site_refusal(FT232H, OLED("p", "") OLED("q", ""), ""),
			"0x3C on bridge \"b\" is also that of panel \"p\"");
	assert_contains(fixture_site_refusal(FT232H, OLED("p", "address = 0x78;"), ""),
			"write the 7-bit one: address = 0x3C;");
	assert_contains(
		fixture_site_refusal(
			FT232H,
			OLED("p", "") OLED(
				"q",
				"address = 0x3D; touch = { chip = \"cst816\"; address = 0x3C; };"),
			""),
		"is also that of panel \"p\"");
}

TEST(spi_beside_i2c_needs_a_chip_that_can)
{
	assert_contains(fixture_site_refusal(FT232H, PANEL("p", "") OLED("q", ""), ""),
			"both SPI and I2C");
	assert_contains(fixture_refusal("touch = {};", ""), "both SPI and I2C");
	assert_non_null(
		fixture_site(BRIDGE("ch347"), PANEL("p", "touch = {};"), "")->panels->touch.bridge);
}

TEST(touch_may_be_on_the_other_channel)
{
	const struct site *site = fixture_site(
		BRIDGE("ft2232h") "{ name = \"t\"; driver = \"ft2232h\"; channel = \"B\"; }",
		PANEL("p", "touch = { bridge = \"t\"; swap_xy = true; pins = { reset = \"!BD3\"; "
			   "int = \"BD5\"; }; };"),
		"");
	const struct touch_config *touch = &site->panels->touch;

	assert_ptr_equal(touch->bridge, &site->bridges[1]);
	assert_string_equal(touch->model, "ft3168");
	assert_string_equal(touch->drivers[1]->name, "cst816");
	assert_true(touch->reset_inverted && touch->swap_xy);
	assert_int_equal(touch->reset_pin, 3);
	assert_int_equal(touch->interrupt_pin, 5);
	assert_null(fixture_panel("", "")->touch.bridge);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(default_wiring_puts_rails_on_the_high_pins),
		cmocka_unit_test(default_rails_avoid_pins_that_are_driven_at_plug_in),
		cmocka_unit_test(default_wiring_keeps_clear_of_other_panels),
		cmocka_unit_test(with_too_few_pins_all_rails_are_hard_wired),
		cmocka_unit_test(a_connector_without_miso_gets_none),
		cmocka_unit_test(named_pins_are_taken_in_every_spelling),
		cmocka_unit_test(wrong_pins_are_refused_with_a_way_out),
		cmocka_unit_test(each_chip_has_only_its_own_pins),
		cmocka_unit_test(panels_on_one_bus_share_dc_but_not_cs),
		cmocka_unit_test(an_i2c_address_is_used_once_and_has_seven_bits),
		cmocka_unit_test(spi_beside_i2c_needs_a_chip_that_can),
		cmocka_unit_test(touch_may_be_on_the_other_channel),
	};

	return cmocka_run_group_tests(tests, NULL, fixture_release);
}
