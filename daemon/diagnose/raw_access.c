#include "diagnose/raw_access.h"

#include <stdio.h>
#include <string.h>

#include "base/hex.h"
#include "base/json_text.h"
#include "config/pin_names.h"
#include "diagnose/probing.h"
#include "panel/jobs.h"
#include "panel/manual.h"
#include "panel/pins.h"
#include "panel/power.h"
#include "panel/publish.h"
#include "panel/shadow.h"
#include "panel/shared_bus.h"
#include "trace/recorder.h"

/* Rates that every part takes. */
#define DEFAULT_I2C_HZ 100000
#define DEFAULT_SPI_HZ 1000000
#define MAX_TRANSFER_BYTES HEX_MAX_BYTES

struct transfer {
	uint8_t write[MAX_TRANSFER_BYTES], read[MAX_TRANSFER_BYTES];
	size_t write_bytes, read_bytes;
	uint32_t clock_hz;
	int address; /* -1 for a scan */
	const char *select;
	int mode, force;
};

static json_t *pin_json(const struct panel *panel, size_t index, uint32_t levels)
{
	static const char *const kinds[] = { [SIGNAL_RAIL] = "rail",
					     [SIGNAL_RESET] = "reset",
					     [SIGNAL_OUTPUT] = "output",
					     [SIGNAL_INPUT] = "input" };
	const struct bridge_config *bridge = &panel->config->bridge->bridge;
	const struct signal *signal = &panel->config->signals[index];
	bool is_high = levels & PIN_BIT(signal->pin);
	bool on = signal->kind == SIGNAL_INPUT ? is_high != (signal->active_low != signal->inverted)
					       : shadow_signal_is_on(panel, index);
	bool is_readable = bridge->driver->pins[signal->pin].flags & BRIDGE_PIN_INPUT;

	return json_pack("{s:s, s:s, s:s, s:b, s:o}", "signal", signal->name, "kind",
			 kinds[signal->kind], "bridge_pin", pin_name(bridge, signal->pin).text,
			 "on", on, "level", is_readable ? json_integer(is_high) : json_null());
}

int raw_access_pins(struct panel *panel, json_t *arguments, json_t **reply, struct error *error)
{
	uint32_t levels;
	json_t *pins;

	(void)arguments;
	bridge_read_pins(channel_bridge(panel->channel), &levels);
	if (bridge_sync(channel_bridge(panel->channel), error) < 0)
		return error->code;
	pins = json_array();
	for (size_t i = 0; i < panel->config->signal_count; i++)
		if (panel->config->signals[i].pin != PIN_NONE)
			json_list_add(&pins, pin_json(panel, i, levels));
	*reply = json_pack("{s:o}", "pins", pins);
	return 0;
}

static bool parse_bytes(const json_t *list, struct transfer *transfer)
{
	transfer->write_bytes = json_array_size(list);
	if ((list && !json_is_array(list)) || transfer->write_bytes > MAX_TRANSFER_BYTES)
		return false;
	for (size_t i = 0; i < transfer->write_bytes; i++) {
		const json_t *item = json_array_get(list, i);

		if (!json_is_integer(item) || json_integer_value(item) & ~UINT8_MAX)
			return false;
		transfer->write[i] = (uint8_t)json_integer_value(item);
	}
	return true;
}

static int parse_transfer(const struct channel *channel, enum bridge_bus bus, json_t *arguments,
			  struct transfer *transfer, struct error *error)
{
	const struct bridge_driver *driver = channel_config(channel)->bridge.driver;
	json_int_t clock_hz = bus == BRIDGE_BUS_I2C ? DEFAULT_I2C_HZ : DEFAULT_SPI_HZ;
	json_int_t address = -1, read_bytes = 0;
	json_t *write = NULL;
	json_error_t problem;

	*transfer = (struct transfer){ 0 };
	if (arguments &&
	    json_unpack_ex(arguments, &problem, 0, "{s?I, s?o, s?I, s?I, s?s, s?i, s?b}", "address",
			   &address, "write", &write, "read_bytes", &read_bytes, "clock_hz",
			   &clock_hz, "cs", &transfer->select, "mode", &transfer->mode, "force",
			   &transfer->force) < 0)
		return error_set(error, PNL_ERROR_INVALID, "wrong arguments: %s", problem.text);
	if (!parse_bytes(write, transfer) || read_bytes < 0 || read_bytes > MAX_TRANSFER_BYTES)
		return error_set(error, PNL_ERROR_INVALID,
				 "a transfer writes and reads at most %d bytes, each 0 to 255",
				 MAX_TRANSFER_BYTES);
	if (address != -1 && (address < I2C_FIRST_ADDRESS || address > I2C_LAST_ADDRESS))
		return error_set(
			error, PNL_ERROR_INVALID,
			"an I2C address has 7 bits, from %02X to %02X; halve one that has 8",
			I2C_FIRST_ADDRESS, I2C_LAST_ADDRESS);
	if (clock_hz <= 0 || clock_hz > UINT32_MAX ||
	    ((driver->abilities & (bus == BRIDGE_BUS_I2C ? BRIDGE_I2C : BRIDGE_SPI)) &&
	     !driver->rate_hz(bus, clock_hz)))
		return error_set(error, PNL_ERROR_INVALID,
				 "the %s cannot clock at %lld Hz; give another rate with --clock",
				 driver->name, clock_hz);
	transfer->address = (int)address;
	transfer->read_bytes = read_bytes;
	transfer->clock_hz = clock_hz;
	return 0;
}

static json_t *bytes_json(const char *key, const uint8_t *bytes, size_t count)
{
	char hex[HEX_TEXT_BYTES];

	return json_pack("{s:o, s:s}", key, json_bytes(bytes, count), "hex",
			 hex_format(bytes, count, hex));
}

/* The guard cannot tell what raw bytes mean to a panel. */
static int go_past_guard(struct panel *target, const struct transfer *transfer, struct error *error)
{
	if (jobs_is_running(target))
		return error_set(error, PNL_ERROR_BUSY,
				 "panel \"%s\" is in the middle of a sequence; try again shortly",
				 target->config->name);
	if (!transfer->force)
		return error_set(error, PNL_ERROR_RULE,
				 "that would reach panel \"%s\" past its datasheet rules; use "
				 "\"panelctl cmd\", name another part, or add --force",
				 target->config->name);
	shadow_note_raw_bytes(target);
	manual_enter(target);
	publish_status(target);
	return 0;
}

/* Sends what has been queued since recorder_tap(). */
static int finish(struct panel *panel, const char *target, const struct transfer *transfer,
		  uint64_t sent_ns, json_t **reply, struct error *error)
{
	int ret = bridge_sync(channel_bridge(panel->channel), error);
	size_t read_bytes = ret == 0 ? transfer->read_bytes : 0;
	char text[2 * NAME_MAX_BYTES + HEX_TEXT_BYTES], hex[HEX_TEXT_BYTES];

	recorder_untap(panel->recorder, channel_bridge(panel->channel), ret, transfer->read,
		       read_bytes);
	snprintf(text, sizeof(text), "%s: %s", target,
		 hex_format(transfer->write, transfer->write_bytes, hex));
	recorder_raw(panel->recorder, text, hex_format(transfer->read, read_bytes, hex), sent_ns,
		     ret < 0);
	if (ret == 0)
		*reply = bytes_json("bytes", transfer->read, read_bytes);
	return ret;
}

/* Every part on an I2C bus hears the address, whoever is meant. */
static int spare_i2c_panels(struct channel *channel, struct transfer *transfer, struct error *error)
{
	static const struct step traffic = { .kind = STEP_READ };
	struct panel *target = NULL;

	for (struct panel *other = channel_panels(channel); other; other = other->next) {
		const struct link_config *link = &other->config->link;

		if (link->driver->bus != BRIDGE_BUS_I2C)
			continue;
		transfer->clock_hz = MIN(transfer->clock_hz, link->clock_hz);
		if (pins_link_is_raised(other) && probing_await_rules(other, &traffic, error) < 0)
			return error->code;
		if (link->address == transfer->address && transfer->write_bytes)
			target = other;
	}
	return target ? go_past_guard(target, transfer, error) : 0;
}

static int scan(struct bridge *bridge, uint32_t clock_hz, json_t **reply, struct error *error)
{
	uint8_t found[I2C_LAST_ADDRESS];
	int ret = probing_sda_is_held_low(bridge, clock_hz, error);

	if (ret > 0)
		return error_set(error, PNL_ERROR_FAILED,
				 "SDA is held low, so every address would seem to answer; look for "
				 "a short, a missing pull-up or a part without power");
	if (ret == 0)
		ret = probing_scan(bridge, clock_hz, found, error);
	if (ret < 0)
		return ret;
	*reply = bytes_json("addresses", found, ret);
	return 0;
}

static void queue_i2c(struct bridge *bridge, struct transfer *transfer)
{
	bridge_i2c_transfer(bridge, &(struct i2c_transfer){ .address = transfer->address,
							    .clock_hz = transfer->clock_hz,
							    .write = transfer->write,
							    .write_bytes = transfer->write_bytes,
							    .read = transfer->read,
							    .read_bytes = transfer->read_bytes });
}

static int refuse_unpowered_touch(struct error *error)
{
	return error_set(
		error, PNL_ERROR_STATE,
		"its touch chip is on that bus and may have no supply; switch the panel on first");
}

int raw_access_i2c(struct panel *panel, json_t *arguments, json_t **reply, struct error *error)
{
	struct channel *channel = panel->channel;
	struct transfer transfer;
	uint64_t sent_ns;
	char target[16];

	if (parse_transfer(channel, BRIDGE_BUS_I2C, arguments, &transfer, error) < 0 ||
	    probing_take_bus(panel, BRIDGE_BUS_I2C, error) < 0)
		return error->code;
	if (panel->config->touch.bridge == panel->config->bridge && !shadow_logic_is_powered(panel))
		return refuse_unpowered_touch(error);
	if (spare_i2c_panels(channel, &transfer, error) < 0)
		return error->code;
	if (transfer.address < 0)
		return scan(channel_bridge(channel), transfer.clock_hz, reply, error);

	sent_ns = panel_now_ns(panel);
	recorder_tap(panel->recorder, channel_bridge(panel->channel), pins_driven(panel).levels,
		     false);
	queue_i2c(channel_bridge(channel), &transfer);
	snprintf(target, sizeof(target), "i2c %02X", transfer.address);
	return finish(panel, target, &transfer, sent_ns, reply, error);
}

int raw_access_touch_bus(struct channel *channel, bool panel_is_on, json_t *arguments,
			 json_t **reply, struct error *error)
{
	struct transfer transfer;

	if (!panel_is_on)
		return refuse_unpowered_touch(error);
	if (parse_transfer(channel, BRIDGE_BUS_I2C, arguments, &transfer, error) < 0 ||
	    probing_check_bus(channel, BRIDGE_BUS_I2C, error) < 0 ||
	    spare_i2c_panels(channel, &transfer, error) < 0)
		return error->code;
	if (transfer.address < 0)
		return scan(channel_bridge(channel), transfer.clock_hz, reply, error);
	queue_i2c(channel_bridge(channel), &transfer);
	if (bridge_sync(channel_bridge(channel), error) < 0)
		return error->code;
	*reply = bytes_json("bytes", transfer.read, transfer.read_bytes);
	return 0;
}

static int select_own_chip(struct panel *panel, const struct transfer *transfer,
			   struct spi_target *target, struct error *error)
{
	const struct link_config *link = &panel->config->link;

	if (link->driver->bus != BRIDGE_BUS_SPI)
		return error_set(error, PNL_ERROR_INVALID, "name the part's chip select with --cs");
	if (!pins_link_is_raised(panel))
		return error_set(error, PNL_ERROR_STATE,
				 "its logic supply is off; run \"panelctl on %s\" first",
				 panel->config->name);
	*target = link_spi_target(link, MIN(transfer->clock_hz, link->clock_hz));
	return go_past_guard(panel, transfer, error);
}

/* One of the site's extra pins that rests high, or a pin that nothing else has. */
static int select_other_chip(struct panel *panel, const char *name, struct spi_target *target,
			     struct error *error)
{
	const struct panel_config *config = panel->config;
	const struct bridge_config *bridge = &panel->config->bridge->bridge;
	uint32_t taken = probing_wired_pins(panel->channel) |
			 probing_bus_pins(panel->channel, BRIDGE_BUS_SPI) |
			 probing_bus_pins(panel->channel, BRIDGE_BUS_I2C);
	int index = panel_config_signal(config, name);

	if (index >= 0) {
		const struct signal *signal = &config->signals[index];

		if (!signal->is_extra || signal->kind != SIGNAL_OUTPUT || !signal->active_low)
			return error_set(error, PNL_ERROR_INVALID,
					 "\"%s\" is no chip select; that is one of extra_pins with "
					 "active = \"low\", or a free pin",
					 signal->name);
		target->cs_pin = signal->pin;
		target->cs_inverted = signal->inverted;
		shadow_note_extra(panel, (size_t)index, false);
		power_record_extras(panel);
		return 0;
	}
	target->cs_pin = pin_parse(bridge, name, error);
	if (target->cs_pin < 0)
		return error->code;
	if ((taken & PIN_BIT(target->cs_pin)) ||
	    !(bridge->driver->pins[target->cs_pin].flags & BRIDGE_PIN_CHIP_SELECT))
		return error_set(
			error, PNL_ERROR_INVALID,
			"%s is in use or cannot select a chip; \"panelctl wiring %s\" shows "
			"what is taken",
			pin_name(bridge, target->cs_pin).text, config->name);
	return 0;
}

static int choose_target(struct panel *panel, const struct transfer *transfer,
			 struct spi_target *target, struct error *error)
{
	const struct bridge_driver *driver = panel->config->bridge->bridge.driver;
	const struct panel *listener = probing_always_selected(panel->channel);

	if (!transfer->select)
		return select_own_chip(panel, transfer, target, error);
	if (listener)
		return error_set(error, PNL_ERROR_UNSUPPORTED,
				 "panel \"%s\" has its chip select tied low and would take these "
				 "bytes too; give it a cs pin",
				 listener->config->name);
	if (transfer->mode && (transfer->mode != 3 || !(driver->abilities & BRIDGE_SPI_MODE_3)))
		return error_set(error, PNL_ERROR_UNSUPPORTED, "the %s has no SPI mode %d; use 0",
				 driver->name, transfer->mode);
	*target = (struct spi_target){ .clock_hz = transfer->clock_hz, .mode = transfer->mode };
	return select_other_chip(panel, transfer->select, target, error);
}

int raw_access_spi(struct panel *panel, json_t *arguments, json_t **reply, struct error *error)
{
	struct bridge *bridge = channel_bridge(panel->channel);
	char name[NAME_MAX_BYTES + 8];
	struct spi_target target;
	struct transfer transfer;
	uint64_t sent_ns = panel_now_ns(panel);

	if (parse_transfer(panel->channel, BRIDGE_BUS_SPI, arguments, &transfer, error) < 0 ||
	    probing_take_bus(panel, BRIDGE_BUS_SPI, error) < 0 ||
	    choose_target(panel, &transfer, &target, error) < 0)
		return error->code;

	recorder_tap(panel->recorder, channel_bridge(panel->channel), pins_driven(panel).levels,
		     false);
	bridge_spi_select(bridge, &target, 0, 0);
	if (transfer.read_bytes) {
		bridge_spi_write(bridge, transfer.write, transfer.write_bytes);
		bridge_spi_transfer(bridge, NULL, transfer.read, transfer.read_bytes);
	} else {
		transfer.read_bytes = transfer.write_bytes;
		bridge_spi_transfer(bridge, transfer.write, transfer.read, transfer.read_bytes);
	}
	bridge_spi_deselect(bridge);
	snprintf(name, sizeof(name), "spi %s", transfer.select ? transfer.select : "cs");
	return finish(panel, name, &transfer, sent_ns, reply, error);
}
