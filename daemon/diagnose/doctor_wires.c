/* The doctor's checks of pins and of the I2C bus. */
#include <string.h>

#include "base/hex.h"
#include "config/pin_names.h"
#include "diagnose/doctor.h"
#include "diagnose/probing.h"
#include "panel/pins.h"
#include "panel/shadow.h"
#include "panel/shared_bus.h"

struct pin_test {
	uint32_t tested, tested_both_ways;
	uint32_t stuck, stuck_high;
};

static uint32_t readable_pins(const struct panel *panel)
{
	const struct bridge_driver *driver = panel->config->link.bridge_driver;
	uint32_t pins = 0;

	for (int pin = 0; pin < (int)driver->pin_count; pin++)
		if (driver->pins[pin].flags & BRIDGE_PIN_INPUT)
			pins |= PIN_BIT(pin);
	return pins;
}

static const char *role_of(const struct panel *panel, int pin)
{
	const struct panel_config *config = panel->config;
	const struct bridge_pin *entry = &config->link.bridge_driver->pins[pin];

	for (size_t i = 0; i < config->signal_count; i++)
		if (config->signals[i].pin == pin)
			return config->signals[i].name;
	for (int role = 0; role < LINK_PIN_COUNT; role++)
		if (config->link.pins[role] == pin)
			return link_pin_names[role];
	return config->link.driver->bus == BRIDGE_BUS_I2C ? entry->i2c_role : entry->spi_role;
}

static int compare(struct panel *panel, struct pin_test *test, uint32_t mask, uint32_t expected,
		   struct error *error)
{
	uint32_t levels, wrong;

	bridge_read_pins(channel_bridge(panel->channel), &levels);
	if (bridge_sync(channel_bridge(panel->channel), error) < 0)
		return error->code;
	mask &= readable_pins(panel);
	wrong = (levels ^ expected) & mask;
	test->tested |= mask;
	test->stuck |= wrong;
	test->stuck_high |= wrong & levels;
	return 0;
}

/* Lines that mean nothing while they move alone: no chip is both selected and clocked. */
static uint32_t idle_pins(const struct panel *panel)
{
	const struct link_config *link = &panel->config->link;
	uint32_t pins = link_output_pins(link) & ~PIN_BIT(link->pins[LINK_PIN_CONVERTER_RESET]);

	if (link->driver->bus != BRIDGE_BUS_SPI || !pins_link_is_raised(panel) ||
	    !shared_bus_is_safe(panel->channel, BRIDGE_BUS_SPI, NULL))
		return 0;
	for (int pin = 0; pin < (int)link->bridge_driver->pin_count; pin++) {
		const char *role = link->bridge_driver->pins[pin].spi_role;

		if (role && strcmp(role, "miso") != 0 && !probing_always_selected(panel->channel))
			pins |= PIN_BIT(pin);
	}
	return pins & readable_pins(panel);
}

static int move_idle_pins(struct panel *panel, struct pin_test *test, struct error *error)
{
	uint32_t pins = idle_pins(panel), rest = link_rest_levels(&panel->config->link, true);
	struct bridge *bridge = channel_bridge(panel->channel);

	bridge_set_pins(bridge, pins, rest);
	if (compare(panel, test, pins, rest, error) < 0)
		return error->code;
	/* With a chip select stuck, a moving clock would be data. */
	for (; pins && !test->stuck; pins &= pins - 1) {
		uint32_t pin = pins & -pins;
		int ret;

		bridge_set_pins(bridge, pin, ~rest);
		ret = compare(panel, test, pin, ~rest, error);
		bridge_set_pins(bridge, pin, rest);
		if (ret < 0)
			return ret;
		test->tested_both_ways |= pin;
	}
	return bridge_sync(bridge, error);
}

static void report_stuck(const struct panel *panel, const struct pin_test *test,
			 struct findings *findings)
{
	for (uint32_t pins = test->stuck; pins; pins &= pins - 1) {
		int pin = __builtin_ctz(pins);
		struct pin_name name = pin_name(&panel->config->bridge->bridge, pin);
		bool is_high = test->stuck_high & PIN_BIT(pin);
		bool is_i2c = strcmp(findings->check, "i2c") == 0;

		findings_add(findings, FINDING_FAULT, "%s (%s) is stuck %s", name.text,
			     role_of(panel, pin), is_high ? "high" : "low");
		findings_advise(findings,
				"Switch off, and look for a short from %s to %s, or for %s. "
				"\"panelctl wiring %s\" shows where the wire belongs.",
				name.text, is_high ? "a supply" : "ground",
				is_i2c ? "a missing pull-up" : "a load too heavy for a pin",
				panel->config->name);
	}
}

int doctor_check_pins(struct panel *panel, struct findings *findings, struct error *error)
{
	const struct link_config *link = &panel->config->link;
	struct pin_test test = { 0 };
	struct pin_levels driven = pins_driven(panel);

	/* Drivers leave the other pins of a link at whichever level they last needed. */
	driven.mask &= ~link_output_pins(link) | PIN_BIT(link->pins[LINK_PIN_CS]);
	if (compare(panel, &test, driven.mask, driven.levels, error) < 0 ||
	    (!test.stuck && move_idle_pins(panel, &test, error) < 0))
		return error->code;
	if (test.stuck)
		report_stuck(panel, &test, findings);
	else if (!test.tested)
		findings_add(findings, FINDING_SKIPPED,
			     "it has no pin that the bridge can read back");
	else
		findings_add(findings, FINDING_OK, "%d read back as driven, %d of them both ways",
			     __builtin_popcount(test.tested),
			     __builtin_popcount(test.tested_both_ways));
	return 0;
}

static int explain_silence(struct panel *panel, struct findings *findings, struct error *error)
{
	const struct link_config *link = &panel->config->link;
	uint8_t found[I2C_LAST_ADDRESS];
	char others[HEX_TEXT_BYTES];
	int count = probing_scan(channel_bridge(panel->channel), link->clock_hz, found, error);

	if (count < 0)
		return count;
	if (count == 0) {
		findings_add(findings, FINDING_FAULT,
			     "no acknowledge from I2C address 0x%02X, nor from any other",
			     link->address);
		findings_advise(
			findings,
			"Check the panel's supply and ground, the pull-ups on SDA and SCL, and "
			"that the two are not swapped. An FTDI bridge needs its two SDA pins "
			"joined. For a module that never acknowledges, set ignore_nack = true.");
		return 0;
	}
	findings_add(findings, FINDING_FAULT, "no acknowledge from I2C address 0x%02X, but from %s",
		     link->address, hex_format(found, count, others));
	findings_advise(
		findings,
		"If that is the panel, set address = 0x%02X in the site file. If not, the bus "
		"works: check the panel's own supply and wires.",
		memchr(found, link->address ^ 1, count) ? link->address ^ 1 : found[0]);
	return 0;
}

static int prepare_i2c(struct panel *panel, struct error *error)
{
	static const struct step traffic = { .kind = STEP_READ };

	if (!shadow_chip_is_running(panel))
		return error_set(error, PNL_ERROR_STATE, "it has no supply, or is held in reset");
	if (probing_take_bus(panel, BRIDGE_BUS_I2C, error) < 0)
		return error->code;
	return probing_await_rules(panel, &traffic, error);
}

int doctor_check_i2c(struct panel *panel, struct findings *findings, struct error *error)
{
	const struct link_config *link = &panel->config->link;
	struct pin_test test = { 0 };
	struct error obstacle;
	int is_held_low, ret;

	if (link->driver->bus != BRIDGE_BUS_I2C)
		return 0;
	if (prepare_i2c(panel, &obstacle) < 0) {
		findings_add(findings, FINDING_SKIPPED, "%s", obstacle.message);
		return 0;
	}
	/* A transfer ends with both lines let go. */
	is_held_low =
		probing_sda_is_held_low(channel_bridge(panel->channel), link->clock_hz, error);
	if (is_held_low < 0 ||
	    compare(panel, &test, probing_bus_pins(panel->channel, BRIDGE_BUS_I2C), UINT32_MAX,
		    error) < 0)
		return error->code;
	report_stuck(panel, &test, findings);
	if (is_held_low && !test.stuck) {
		findings_add(findings, FINDING_FAULT,
			     "sda is stuck low: every address seems to answer");
		findings_advise(findings,
				"Look for a short to ground, a missing pull-up, or a part "
				"on the bus that has no supply.");
	}
	if (is_held_low || test.stuck)
		return 0;

	ret = probing_is_acknowledged(channel_bridge(panel->channel), link->address, link->clock_hz,
				      error);
	if (ret > 0)
		findings_add(findings, FINDING_OK, "address 0x%02X acknowledges", link->address);
	else if (ret == 0 && link->ignore_nack)
		findings_add(findings, FINDING_SKIPPED,
			     "ignore_nack says that it never acknowledges");
	else if (ret == 0)
		return explain_silence(panel, findings, error);
	return MIN(ret, 0);
}
