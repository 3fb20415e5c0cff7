/* The driver table, and the udev rules that have to agree with it. */
#include <stdio.h>
#include <stdlib.h>

#include "bridge/scan.h"
#include "config/pin_names.h"
#include "tests/support/test.h"

static char *read_rules(void)
{
	const char *source_dir = getenv("PANELD_SRCDIR");
	static char text[8192];
	FILE *file;

	snprintf(text, sizeof(text), "%s/udev/60-paneld.rules", source_dir ? source_dir : ".");
	file = fopen(text, "r");
	assert_non_null(file);
	text[fread(text, 1, sizeof(text) - 1, file)] = '\0';
	fclose(file);
	return text;
}

TEST(test_the_udev_rules_cover_exactly_the_ids_of_the_drivers)
{
	char *rules = read_rules();
	char line[160];

	for (int pass = 0; pass < 2; pass++) {
		for (size_t i = 0; bridge_drivers[i]; i++) {
			for (size_t j = 0; j < bridge_drivers[i]->id_count; j++) {
				const struct usb_id *id = &bridge_drivers[i]->ids[j];
				char release[32] = "", *found;

				if (id->release)
					snprintf(release, sizeof(release),
						 "ATTR{bcdDevice}==\"%04x\", ", id->release);
				snprintf(line, sizeof(line),
					 "\nATTR{idVendor}==\"%04x\", ATTR{idProduct}==\"%04x\", "
					 "%sGOTO=\"paneld_bridge\"\n",
					 id->vendor, id->product, release);
				/* The second pass strikes out what the first has found. */
				found = strstr(rules, line);
				if (pass == 0)
					assert_contains(rules, line);
				else if (found)
					memset(found + 1, ' ', strlen(line) - 2);
			}
		}
	}
	assert_null(strstr(rules, "idVendor"));
}

TEST(test_the_udev_rules_grant_access_and_run_nothing)
{
	const char *rules = read_rules();

	assert_contains(rules, "GOTO=\"paneld_end\"\n\nLABEL=\"paneld_bridge\"\n"
			       "TAG+=\"uaccess\", MODE=\"0660\", GROUP=\"paneld\"\n");
	assert_contains(rules, "ATTR{power/control}=\"on\"");
	assert_null(strstr(rules, "RUN"));
}

TEST(test_asking_for_a_reported_rate_gives_that_rate)
{
	for (size_t i = 0; bridge_drivers[i]; i++) {
		for (enum bridge_bus bus = BRIDGE_BUS_SPI; bus <= BRIDGE_BUS_I2C; bus++) {
			assert_int_equal(bridge_drivers[i]->rate_hz(bus, 0), 0);
			assert_int_equal(bridge_drivers[i]->rate_hz(bus, 100), 0);
			for (uint32_t asked_hz = 10000; asked_hz < 4000000000U;
			     asked_hz += asked_hz / 17) {
				uint32_t rate_hz = bridge_drivers[i]->rate_hz(bus, asked_hz);

				assert_true(rate_hz <= asked_hz);
				assert_int_equal(bridge_drivers[i]->rate_hz(bus, rate_hz), rate_hz);
			}
		}
	}
}

static int find_pin(const char *driver, const char *name)
{
	struct error error;

	return pin_parse(&(struct bridge_config){ .driver = bridge_driver_find(driver) }, name,
			 &error);
}

TEST(test_pins_are_found_by_name_and_defaults_leave_the_buses_free)
{
	for (size_t i = 0; bridge_drivers[i]; i++) {
		const struct bridge_driver *driver = bridge_drivers[i];

		assert_ptr_equal(bridge_driver_find(driver->name), driver);
		assert_in_range(driver->channel_count, 1, BRIDGE_MAX_CHANNELS);
		assert_in_range(driver->pin_count, 1, 32);
		for (size_t index = 0; index < driver->pin_count; index++) {
			const struct bridge_pin *pin = &driver->pins[index];

			assert_int_equal(find_pin(driver->name, pin->name), index);
			assert_false(pin->default_for && (pin->spi_role || pin->i2c_role));
		}
	}
	assert_null(bridge_driver_find("ft232r"));
	assert_int_equal(find_pin("FT2232H", "ac1"), 9);
	assert_int_equal(find_pin("ft4232h", "AC1"), PNL_ERROR_INVALID);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_the_udev_rules_cover_exactly_the_ids_of_the_drivers),
		cmocka_unit_test(test_the_udev_rules_grant_access_and_run_nothing),
		cmocka_unit_test(test_asking_for_a_reported_rate_gives_that_rate),
		cmocka_unit_test(test_pins_are_found_by_name_and_defaults_leave_the_buses_free),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
