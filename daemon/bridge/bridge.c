/* The front of every bridge: checks each operation, shows it to the tap, and reports failures. */
#include <stdlib.h>
#include <string.h>

#include "bridge/driver.h"

#define POLL_PERIOD_NS (100 * NS_PER_US)

static void refuse_absent_pins(struct bridge *bridge, uint32_t mask)
{
	if (mask & bridge->absent_pins)
		bridge_fail(
			bridge, PNL_ERROR_UNSUPPORTED,
			"is a variant without a free %s; use another pin (`paneld --scan` names "
			"the driver that knows its pins)",
			bridge->driver->pins[__builtin_ctz(mask & bridge->absent_pins)].name);
}

int bridge_open(const struct bridge_config *config, struct usb_host *host, struct clock *clock,
		struct bridge **opened, struct error *error)
{
	const struct bridge_driver *driver = config->driver;
	const struct usb_match match = {
		.chip_name = driver->name,
		.ids = driver->ids,
		.id_count = driver->id_count,
		.is_ftdi = driver->is_ftdi,
		.channel = config->channel,
		.serial = config->serial,
		.port = config->port,
	};
	struct usb_device *usb;
	struct bridge *bridge;
	int result;

	if (config->channel < 0 || config->channel >= driver->channel_count)
		return error_set(error, PNL_ERROR_INVALID,
				 "the %s cannot drive panels on channel %c; use channel A",
				 driver->name, 'A' + config->channel);
	result = host->open(host, &match, &usb, error);
	if (result < 0)
		return result;
	bridge = calloc(1, driver->ops->state_bytes);
	if (!bridge) {
		usb->ops->close(usb);
		return error_no_memory(error);
	}
	bridge->driver = driver;
	bridge->usb = usb;
	bridge->clock = clock;
	bridge->target.cs_pin = PIN_NONE;

	driver->ops->start(bridge);
	refuse_absent_pins(bridge, config->wired_pins);
	result = bridge_sync(bridge, error);
	if (result < 0) {
		bridge_close(bridge);
		return result;
	}
	*opened = bridge;
	return 0;
}

void bridge_close(struct bridge *bridge)
{
	if (!bridge)
		return;
	bridge->usb->ops->cancel_all(bridge->usb);
	bridge->usb->ops->close(bridge->usb);
	free(bridge);
}

const struct bridge_driver *bridge_driver(const struct bridge *bridge)
{
	return bridge->driver;
}

const struct usb_device *bridge_usb_device(const struct bridge *bridge)
{
	return bridge->usb;
}

bool bridge_is_present(struct bridge *bridge)
{
	return bridge->usb->ops->is_present(bridge->usb);
}

bool bridge_was_live(const struct bridge *bridge, uint32_t *levels)
{
	if (bridge->was_live && levels)
		*levels = bridge->live_levels;
	return bridge->was_live;
}

void bridge_set_tap(struct bridge *bridge, bridge_tap *tap, void *context)
{
	bridge->tap = tap;
	bridge->tap_context = context;
}

static void show(struct bridge *bridge, struct bridge_event event)
{
	event.target = &bridge->target;
	if (bridge->tap)
		bridge->tap(bridge->tap_context, &event);
}

/* Each of these three is also false after an earlier failure. */
static bool is_able(struct bridge *bridge, unsigned int ability, const char *what)
{
	if (!(bridge->driver->abilities & ability))
		bridge_fail(bridge, PNL_ERROR_UNSUPPORTED, "cannot do %s; use another bridge",
			    what);
	return !bridge_failed(bridge);
}

static bool has_rate(struct bridge *bridge, enum bridge_bus bus, uint32_t clock_hz)
{
	if (bridge->driver->rate_hz(bus, clock_hz) == 0)
		bridge_fail(bridge, PNL_ERROR_UNSUPPORTED,
			    "cannot clock as slowly as %u Hz; raise clock_hz", clock_hz);
	return !bridge_failed(bridge);
}

static bool has_pins(struct bridge *bridge, uint32_t mask, unsigned int any_flag)
{
	const struct bridge_driver *driver = bridge->driver;

	refuse_absent_pins(bridge, mask);
	for (; mask; mask &= mask - 1) {
		size_t pin = (size_t)__builtin_ctz(mask);

		if (pin >= driver->pin_count)
			bridge_fail(bridge, PNL_ERROR_INVALID, "has no pin number %zu", pin);
		else if (!(driver->pins[pin].flags & any_flag))
			bridge_fail(bridge, PNL_ERROR_UNSUPPORTED,
				    "cannot use %s as an %s; use another pin",
				    driver->pins[pin].name,
				    any_flag == BRIDGE_PIN_INPUT ? "input" : "output");
	}
	return !bridge_failed(bridge);
}

/* Each pin is looked up once: a DSI frame moves D/C tens of thousands of times. */
static bool has_outputs(struct bridge *bridge, uint32_t mask)
{
	if (mask & ~bridge->checked_outputs &&
	    has_pins(bridge, mask, BRIDGE_PIN_OUTPUT | BRIDGE_PIN_CHIP_SELECT))
		bridge->checked_outputs |= mask;
	return !bridge_failed(bridge);
}

void bridge_set_pins(struct bridge *bridge, uint32_t mask, uint32_t levels)
{
	if (!mask || !has_outputs(bridge, mask))
		return;
	levels &= mask;
	if (bridge->tap)
		show(bridge, (struct bridge_event){ .kind = BRIDGE_EVENT_SET_PINS,
						    .mask = mask,
						    .levels = levels });
	bridge->driver->ops->set_pins(bridge, mask, levels);
}

void bridge_read_pins(struct bridge *bridge, uint32_t *levels)
{
	*levels = 0;
	if (!bridge_failed(bridge))
		bridge->driver->ops->read_pins(bridge, levels);
}

/* For drivers whose reads are done when they return. A pulse shorter than a poll can be missed. */
static bool poll_for_edge(struct bridge *bridge, int pin, bool level, uint64_t timeout_ns)
{
	uint64_t now_ns = clock_now_ns(bridge->clock);
	uint64_t deadline_ns = now_ns + timeout_ns;
	bool was_away = false;

	do {
		uint32_t levels;

		bridge_read_pins(bridge, &levels);
		if (((levels & PIN_BIT(pin)) != 0) != level)
			was_away = true;
		else if (was_away)
			return true;
		clock_sleep_until(bridge->clock, now_ns + POLL_PERIOD_NS);
		now_ns = clock_now_ns(bridge->clock);
	} while (now_ns < deadline_ns && !bridge_failed(bridge));
	return false;
}

void bridge_await_edge(struct bridge *bridge, int pin, bool level, uint64_t timeout_ns, bool *seen)
{
	if (seen)
		*seen = false;
	if (pin < 0 || !has_pins(bridge, PIN_BIT(pin), BRIDGE_PIN_INPUT))
		return;
	if (bridge->driver->ops->await_edge)
		bridge->driver->ops->await_edge(bridge, pin, level, timeout_ns, seen);
	else if (poll_for_edge(bridge, pin, level, timeout_ns) && seen)
		*seen = true;
}

void bridge_park_bus(struct bridge *bridge, enum bridge_bus bus)
{
	if (bridge_failed(bridge) || !bridge->driver->ops->park_bus)
		return;
	show(bridge, (struct bridge_event){ .kind = BRIDGE_EVENT_PARK, .bus = bus });
	bridge->driver->ops->park_bus(bridge, bus);
}

void bridge_spi_select(struct bridge *bridge, const struct spi_target *target, uint32_t mask,
		       uint32_t levels)
{
	if (!is_able(bridge, BRIDGE_SPI, "SPI") ||
	    (target->mode != 0 && !is_able(bridge, BRIDGE_SPI_MODE_3, "SPI mode 3")) ||
	    !has_rate(bridge, BRIDGE_BUS_SPI, target->clock_hz) ||
	    !has_outputs(bridge, mask | PIN_BIT(target->cs_pin)))
		return;
	if (target->cs_pin != bridge->target.cs_pin)
		bridge_spi_deselect(bridge);
	bridge->target = *target;
	levels &= mask;
	show(bridge,
	     (struct bridge_event){ .kind = BRIDGE_EVENT_SELECT, .mask = mask, .levels = levels });
	bridge->driver->ops->spi_select(bridge, mask, levels);
	bridge->is_selected = true;
}

void bridge_spi_deselect(struct bridge *bridge)
{
	if (bridge_failed(bridge) || !bridge->is_selected)
		return;
	show(bridge, (struct bridge_event){ .kind = BRIDGE_EVENT_DESELECT });
	bridge->driver->ops->spi_deselect(bridge);
	bridge->is_selected = false;
}

static bool can_shift(struct bridge *bridge)
{
	if (!bridge->is_selected)
		bridge_fail(bridge, PNL_ERROR_INVALID, "was given SPI data with no chip selected");
	return !bridge_failed(bridge);
}

void bridge_spi_write(struct bridge *bridge, const uint8_t *data, size_t bytes)
{
	bridge_spi_transfer(bridge, data, NULL, bytes);
}

void bridge_spi_transfer(struct bridge *bridge, const uint8_t *write, uint8_t *read, size_t bytes)
{
	if (bytes == 0 || !can_shift(bridge))
		return;
	if (bridge->tap)
		show(bridge, (struct bridge_event){ .kind = BRIDGE_EVENT_SPI,
						    .data = write,
						    .bits = 8 * bytes,
						    .reads = read != NULL });
	bridge->driver->ops->spi_transfer(bridge, write, read, bytes);
}

void bridge_spi_write_bits(struct bridge *bridge, uint8_t value, unsigned int bits)
{
	if (bits == 0 || !is_able(bridge, BRIDGE_SPI_BITS, "9-bit SPI") || !can_shift(bridge))
		return;
	show(bridge,
	     (struct bridge_event){ .kind = BRIDGE_EVENT_SPI, .data = &value, .bits = bits });
	bridge->driver->ops->spi_write_bits(bridge, value, bits);
}

void bridge_spi_write_quad(struct bridge *bridge, const int lane_pins[3], const uint8_t *data,
			   size_t bytes)
{
	uint32_t lanes = PIN_BIT(lane_pins[0]) | PIN_BIT(lane_pins[1]) | PIN_BIT(lane_pins[2]);

	if (bytes == 0 || !is_able(bridge, BRIDGE_SPI_QUAD, "quad SPI") || !can_shift(bridge) ||
	    !has_outputs(bridge, lanes))
		return;
	show(bridge, (struct bridge_event){ .kind = BRIDGE_EVENT_SPI_QUAD,
					    .data = data,
					    .bits = 8 * bytes,
					    .lane_pins = lane_pins });
	bridge->driver->ops->spi_write_quad(bridge, lane_pins, data, bytes);
}

void bridge_i2c_transfer(struct bridge *bridge, const struct i2c_transfer *transfer)
{
	bool can_run = is_able(bridge, BRIDGE_I2C, "I2C") &&
		       has_rate(bridge, BRIDGE_BUS_I2C, transfer->clock_hz);

	if (transfer->acknowledged)
		*transfer->acknowledged = can_run;
	if (!can_run)
		return;
	show(bridge, (struct bridge_event){ .kind = BRIDGE_EVENT_I2C, .i2c = transfer });
	bridge->driver->ops->i2c_transfer(bridge, transfer);
}

void bridge_keep_together(struct bridge *bridge)
{
	if (!bridge_failed(bridge) && bridge->driver->ops->keep_together)
		bridge->driver->ops->keep_together(bridge);
}

uint64_t bridge_fence(struct bridge *bridge)
{
	if (!bridge_failed(bridge) && bridge->driver->ops->fence)
		bridge->driver->ops->fence(bridge, bridge_next_fence(bridge));
	return ++bridge->fence_count;
}

/* Acknowledges that went missing after `fence` stay for the wait that covers them. */
static int report_nack(struct bridge *bridge, uint64_t fence, struct error *error)
{
	uint8_t address = bridge->unreported[0].address;
	size_t covered = 0;

	while (covered < bridge->unreported_count && bridge->unreported[covered].fence <= fence)
		covered++;
	if (covered == 0)
		return 0;
	bridge->unreported_count -= covered;
	memmove(bridge->unreported, bridge->unreported + covered,
		bridge->unreported_count * sizeof(bridge->unreported[0]));
	return error_set(error, PNL_ERROR_NO_ANSWER,
			 "no acknowledge from I2C address 0x%02X; check the address, the part's "
			 "power, and the SDA and SCL wires with their pull-ups",
			 address);
}

int bridge_wait(struct bridge *bridge, uint64_t fence, struct error *error)
{
	if (!bridge_failed(bridge) && bridge->driver->ops->wait)
		bridge->driver->ops->wait(bridge, fence);
	if (bridge_failed(bridge)) {
		*error = bridge->failure;
		return error->code;
	}
	return report_nack(bridge, fence, error);
}

int bridge_sync(struct bridge *bridge, struct error *error)
{
	return bridge_wait(bridge, bridge_fence(bridge), error);
}
