#include "diagnose/probing.h"

#include "panel/pins.h"
#include "panel/shadow.h"
#include "panel/shared_bus.h"

/* The channel's other panels stand still meanwhile. */
#define LONGEST_RULE_WAIT_NS (200 * NS_PER_MS)
/* No part may answer here. */
#define I2C_RESERVED_ADDRESS 0x7F

static const char *bus_name(enum bridge_bus bus)
{
	return bus == BRIDGE_BUS_I2C ? "I2C" : "SPI";
}

uint32_t probing_wired_pins(const struct channel *channel)
{
	uint32_t pins = 0;

	for (const struct panel *panel = channel_panels(channel); panel; panel = panel->next) {
		pins |= link_output_pins(&panel->config->link);
		for (size_t i = 0; i < panel->config->signal_count; i++)
			pins |= PIN_BIT(panel->config->signals[i].pin);
	}
	for (const struct panel *touch = channel_touch_panels(channel); touch;
	     touch = touch->next_touch)
		pins |= PIN_BIT(touch->config->touch.reset_pin) |
			PIN_BIT(touch->config->touch.interrupt_pin);
	return pins;
}

uint32_t probing_bus_pins(const struct channel *channel, enum bridge_bus bus)
{
	const struct bridge_driver *driver = channel_config(channel)->bridge.driver;
	uint32_t pins = 0;

	for (int pin = 0; pin < (int)driver->pin_count; pin++)
		if (bus == BRIDGE_BUS_I2C ? driver->pins[pin].i2c_role : driver->pins[pin].spi_role)
			pins |= PIN_BIT(pin);
	return pins;
}

const struct panel *probing_always_selected(const struct channel *channel)
{
	for (const struct panel *panel = channel_panels(channel); panel; panel = panel->next) {
		const struct link_config *link = &panel->config->link;

		if (link->driver->bus == BRIDGE_BUS_SPI && link->pins[LINK_PIN_CS] == PIN_NONE)
			return panel;
	}
	return NULL;
}

static bool is_run(const struct channel *channel, enum bridge_bus bus)
{
	for (const struct panel *panel = channel_panels(channel); panel; panel = panel->next)
		if (panel->config->link.driver->bus == bus)
			return true;
	return bus == BRIDGE_BUS_I2C && channel_touch_panels(channel);
}

static int check_bus_is_free(const struct channel *channel, enum bridge_bus bus,
			     struct error *error)
{
	const struct bridge_driver *driver = channel_config(channel)->bridge.driver;
	enum bridge_bus other = bus == BRIDGE_BUS_I2C ? BRIDGE_BUS_SPI : BRIDGE_BUS_I2C;

	if (!(driver->abilities & (bus == BRIDGE_BUS_I2C ? BRIDGE_I2C : BRIDGE_SPI)))
		return error_set(error, PNL_ERROR_UNSUPPORTED,
				 "the %s has no %s; use another bridge", driver->name,
				 bus_name(bus));
	if (!(driver->abilities & BRIDGE_SPI_BESIDE_I2C) && is_run(channel, other))
		return error_set(error, PNL_ERROR_UNSUPPORTED,
				 "bridge \"%s\" runs %s on the pins that %s needs; use another "
				 "channel or bridge",
				 channel_config(channel)->name, bus_name(other), bus_name(bus));
	if (probing_bus_pins(channel, bus) & probing_wired_pins(channel))
		return error_set(
			error, PNL_ERROR_UNSUPPORTED,
			"the site file uses a pin of bridge \"%s\" that %s needs; move that "
			"signal to another",
			channel_config(channel)->name, bus_name(bus));
	return 0;
}

int probing_check_bus(const struct channel *channel, enum bridge_bus bus, struct error *error)
{
	if (check_bus_is_free(channel, bus, error) < 0)
		return error->code;
	if (shared_bus_is_safe(channel, bus, NULL))
		return 0;
	return error_set(
		error, PNL_ERROR_STATE,
		"a panel on the %s bus has no logic supply, and driving the bus would harm "
		"it; switch it on first with \"panelctl on\"",
		bus_name(bus));
}

int probing_take_bus(struct panel *panel, enum bridge_bus bus, struct error *error)
{
	if (panel->config->link.driver->bus == bus)
		pins_raise_link(panel);
	return probing_check_bus(panel->channel, bus, error);
}

int probing_await_rules(struct panel *panel, const struct step *step, struct error *error)
{
	uint64_t now_ns = panel_now_ns(panel), earliest_ns;
	const struct rule *rule;

	if (guard_check(shadow_guard(panel), step, now_ns, &earliest_ns, &rule, error) < 0)
		return error->code;
	if (earliest_ns > now_ns + LONGEST_RULE_WAIT_NS)
		return error_set(error, PNL_ERROR_RULE,
				 "rule %s (%s) holds it back; try again shortly", rule->symbol,
				 rule->text);
	clock_sleep_until(channel_clock(panel->channel), earliest_ns);
	return 0;
}

int probing_is_acknowledged(struct bridge *bridge, uint8_t address, uint32_t clock_hz,
			    struct error *error)
{
	bool acknowledged = false;

	bridge_i2c_transfer(bridge, &(struct i2c_transfer){ .address = address,
							    .clock_hz = clock_hz,
							    .acknowledged = &acknowledged });
	return bridge_sync(bridge, error) < 0 ? error->code : acknowledged;
}

int probing_sda_is_held_low(struct bridge *bridge, uint32_t clock_hz, struct error *error)
{
	return probing_is_acknowledged(bridge, I2C_RESERVED_ADDRESS, clock_hz, error);
}

int probing_scan(struct bridge *bridge, uint32_t clock_hz, uint8_t found[I2C_LAST_ADDRESS],
		 struct error *error)
{
	int count = 0;

	for (uint8_t address = I2C_FIRST_ADDRESS; address <= I2C_LAST_ADDRESS; address++) {
		int ret = probing_is_acknowledged(bridge, address, clock_hz, error);

		if (ret < 0)
			return ret;
		if (ret)
			found[count++] = address;
	}
	return count;
}
