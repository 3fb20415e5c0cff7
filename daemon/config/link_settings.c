/* How a panel and its touch chip are reached: link, clocks and addresses, but not yet pins. */
#include <inttypes.h>
#include <string.h>

#include "base/hint.h"
#include "config/load.h"

#define TOUCH_DEFAULT_HZ 400000

static uint8_t read_address(struct reader *reader, const struct setting *setting)
{
	unsigned int address = read_int(reader, setting, 0, UINT8_MAX, 0);

	if (address > I2C_LAST_ADDRESS && address / 2 <= I2C_LAST_ADDRESS)
		reader_fail(reader, setting,
			    "0x%02X is an 8-bit address, with the read/write bit in it; write the "
			    "7-bit one: address = 0x%02X;",
			    address, address / 2);
	else if (setting && (address < I2C_FIRST_ADDRESS || address > I2C_LAST_ADDRESS))
		reader_fail(reader, setting, "0x%02X is a reserved I2C address; use 0x08 to 0x77",
			    address);
	return address;
}

static void check_link_keys(struct reader *reader, const struct setting *group)
{
	const struct setting *connector = read_group(reader, setting_find(group, "connector"));

	if (strcmp(group->key, "dsi") == 0)
		reader_keys(reader, group,
			    WORDS("max_clock_hz", "clock_hz", "read_clock_hz", "spi_mode", "note",
				  "connector", "reference_hz", "lanes", "lane_bps", "min_lane_bps",
				  "max_lane_bps", "min_hs_exit_ns", "max_lpx_ns", "rgb565"));
	else
		reader_keys(reader, group,
			    WORDS("max_clock_hz", "clock_hz", "read_clock_hz", "spi_mode", "note",
				  "connector", "max_read_clock_hz", "address", "ignore_nack",
				  "quad_pixels"));
	reader_keys(reader, setting_find(group, "rgb565"),
		    WORDS("clock_hz", "lane_bps", "max_lane_bps"));
	reader_require(reader, group, WORDS("max_clock_hz"));
	read_text(reader, setting_find(group, "note"), NULL);
	for (size_t i = 0; connector && i < connector->count; i++)
		read_text(reader, connector->items[i], NULL);
}

static const char *missing_ability(const struct link_driver *link,
				   const struct bridge_driver *bridge)
{
	unsigned int missing = link->needed_abilities & ~bridge->abilities;

	if (missing & (BRIDGE_SPI | BRIDGE_I2C))
		return missing & BRIDGE_SPI ? "SPI" : "I2C";
	return missing ? "SPI of that kind" : NULL;
}

/* The one the site names, else the profile's first that the bridge can carry. */
static const struct setting *choose_link(struct reader *reader, const struct panel_config *panel,
					 const struct setting *links)
{
	const struct setting *named = setting_find(panel->entry, "link");
	const char *name = read_word(reader, named, NULL);
	struct hint hint;

	if (!name) {
		for (size_t i = 0; i < links->count; i++) {
			const struct link_driver *driver = link_driver_find(links->items[i]->key);

			if (!driver || !missing_ability(driver, panel->bridge->bridge.driver))
				return links->items[i];
		}
		return links->items[0];
	}
	if (setting_find(links, name))
		return setting_find(links, name);
	hint_init(&hint, name);
	for (size_t i = 0; i < links->count; i++)
		hint_add(&hint, links->items[i]->key);
	reader_fail(reader, named, "profile %s has no link \"%.64s\"; use one of: %s",
		    panel->profile_name, name, hint.known);
	return NULL;
}

static void read_driver(struct reader *reader, struct panel_config *panel,
			const struct setting *group)
{
	const struct bridge_driver *bridge = panel->bridge->bridge.driver;
	struct hint hint;

	panel->link.bridge_driver = bridge;
	panel->link.driver = link_driver_find(group->key);
	if (!panel->link.driver) {
		hint_init(&hint, group->key);
		for (size_t i = 0; link_drivers[i]; i++)
			hint_add(&hint, link_drivers[i]->name);
		reader_fail(reader, group, "there is no link \"%s\"; %s", group->key,
			    hint_text(&hint));
	} else if (missing_ability(panel->link.driver, bridge)) {
		reader_fail(reader, setting_or_group(panel->entry, "link"),
			    "link %s cannot work on bridge \"%s\", because the %s has no %s; use "
			    "another bridge, such as an ft232h",
			    group->key, panel->bridge->name, bridge->name,
			    missing_ability(panel->link.driver, bridge));
	}
}

/* The link's group for the panel's pixel format if that has the key, else the link itself. */
static const struct setting *group_with(const struct panel_config *panel,
					const struct setting *group, const char *key)
{
	const struct setting *of_format =
		setting_find(group, panel_format_word(panel->controller.format));

	return setting_find(of_format, key) ? of_format : group;
}

static uint32_t read_hz(struct reader *reader, const struct setting *setting, uint32_t fallback_hz)
{
	return read_int(reader, setting, 1, MAX_CLOCK_HZ, fallback_hz);
}

/* A clock above what the bridge gives is no mistake: the bridge rounds down. */
static uint32_t read_clock(struct reader *reader, const struct setting *setting,
			   const struct bridge_driver *bridge, enum bridge_bus bus, uint32_t max_hz,
			   uint32_t fallback_hz)
{
	uint32_t clock_hz = read_hz(reader, setting, fallback_hz);

	if (setting && clock_hz > max_hz)
		reader_fail(reader, setting,
			    "%s = %" PRIu32 " is above the panel's limit of %" PRIu32
			    " Hz; lower it, or leave it out",
			    setting->key, clock_hz, max_hz);
	else if (!bridge->rate_hz(bus, clock_hz))
		reader_fail(reader, setting,
			    "the %s cannot clock as slowly as %" PRIu32
			    " Hz; raise the clock (it is in Hz), or use another bridge",
			    bridge->name, clock_hz);
	return clock_hz;
}

static void read_clocks(struct reader *reader, struct panel_config *panel,
			const struct setting *group)
{
	const struct setting *limit = setting_find(group, "max_clock_hz");
	const struct setting *clock =
		site_or_default(panel, group_with(panel, group, "clock_hz"), "clock_hz");
	struct link_config *link = &panel->link;
	uint32_t max_hz = read_hz(reader, limit, 1);
	uint32_t max_read_hz = read_hz(reader, setting_find(group, "max_read_clock_hz"), max_hz);

	link->clock_hz = read_clock(reader, clock ? clock : limit, link->bridge_driver,
				    link->driver->bus, max_hz, max_hz);
	link->read_clock_hz =
		read_clock(reader, site_or_default(panel, group, "read_clock_hz"),
			   link->bridge_driver, link->driver->bus, max_read_hz, max_read_hz);
	if (!setting_find(panel->entry, "read_clock_hz"))
		link->read_clock_hz = MIN(link->read_clock_hz, link->clock_hz);
}

static void read_spi_mode(struct reader *reader, const struct setting *setting,
			  struct link_config *link)
{
	link->spi_mode = read_int(reader, setting, 0, 3, 0);
	if (link->spi_mode == 1 || link->spi_mode == 2)
		reader_fail(reader, setting,
			    "panels sample on the rising edge; use spi_mode 0 or 3");
	if (link->spi_mode == 3 && !(link->bridge_driver->abilities & BRIDGE_SPI_MODE_3))
		reader_fail(reader, setting,
			    "the %s has no SPI mode 3; use mode 0 or another bridge",
			    link->bridge_driver->name);
}

static void read_dsi(struct reader *reader, struct panel_config *panel, const struct setting *group)
{
	const struct setting *rate =
		site_or_default(panel, group_with(panel, group, "lane_bps"), "lane_bps");
	const struct setting *max_rate =
		setting_find(group_with(panel, group, "max_lane_bps"), "max_lane_bps");
	struct dsi_settings *dsi = &panel->link.dsi;

	dsi->reference_hz = read_hz(reader, site_or_default(panel, group, "reference_hz"), 0);
	dsi->lanes = read_int(reader, site_or_default(panel, group, "lanes"), 1, 4, 0);
	dsi->lane_bps = read_int(reader, rate, 1, UINT32_MAX, 0);
	dsi->min_lane_bps = read_int(reader, setting_find(group, "min_lane_bps"), 0, UINT32_MAX, 0);
	dsi->max_lane_bps = read_int(reader, max_rate, 0, UINT32_MAX, 0);
	dsi->min_hs_exit_ns = read_int(reader, setting_find(group, "min_hs_exit_ns"), 0, 100000, 0);
	dsi->max_lpx_ns = read_int(reader, setting_find(group, "max_lpx_ns"), 0, 100000, 0);
}

/* A setting that would have no effect is most likely meant for another link. */
static void refuse_unused(struct reader *reader, const struct panel_config *panel, bool used,
			  const char *const *keys)
{
	for (; !used && *keys; keys++)
		if (setting_find(panel->entry, *keys))
			reader_fail(reader, setting_find(panel->entry, *keys),
				    "\"%s\" means nothing on link %s; remove it, or set \"link\"",
				    *keys, panel->link.driver->name);
}

static void read_options(struct reader *reader, struct panel_config *panel,
			 const struct setting *group)
{
	struct link_config *link = &panel->link;
	bool is_i2c = link->driver->bus == BRIDGE_BUS_I2C;

	refuse_unused(reader, panel, is_i2c, WORDS("address", "ignore_nack"));
	refuse_unused(reader, panel, !is_i2c, WORDS("spi_mode"));
	refuse_unused(reader, panel, strcmp(group->key, "qspi") == 0, WORDS("quad_pixels"));
	refuse_unused(reader, panel, strcmp(group->key, "dsi") == 0,
		      WORDS("reference_hz", "lanes", "lane_bps"));
	if (is_i2c && !site_or_default(panel, group, "address"))
		reader_require(reader, group, WORDS("address"));
	link->address = read_address(reader, site_or_default(panel, group, "address"));
	link->ignore_nack = read_bool(reader, site_or_default(panel, group, "ignore_nack"), false);
	link->quad_pixels = read_bool(reader, site_or_default(panel, group, "quad_pixels"), false);
	read_spi_mode(reader, site_or_default(panel, group, "spi_mode"), link);
	read_dsi(reader, panel, group);
}

void load_link(struct reader *reader, struct panel_config *panel)
{
	const struct setting *links = read_group(reader, setting_find(panel->profile, "links"));
	const struct setting *group;

	for (size_t i = 0; i < LINK_PIN_COUNT; i++)
		panel->link.pins[i] = PIN_NONE;
	if (!links)
		return;
	if (!links->count)
		reader_fail(reader, links, "add a link, like spi4 = { max_clock_hz = 10000000; };");
	for (size_t i = 0; i < links->count; i++)
		check_link_keys(reader, links->items[i]);
	group = reader->status ? NULL : choose_link(reader, panel, links);
	if (!group)
		return;
	read_driver(reader, panel, group);
	if (reader->status)
		return;
	read_clocks(reader, panel, group);
	read_options(reader, panel, group);
}

static const struct touch_driver *read_touch_chip(struct reader *reader,
						  const struct setting *setting)
{
	const char *name = read_word(reader, setting, "");
	const struct touch_driver *driver = touch_driver_find(name);
	struct hint hint;

	if (driver)
		return driver;
	hint_init(&hint, name);
	for (size_t i = 0; touch_drivers[i]; i++)
		hint_add(&hint, touch_drivers[i]->name);
	reader_fail(reader, setting, "there is no touch chip \"%.64s\"; %s", name,
		    hint_text(&hint));
	return NULL;
}

static void read_touch_chips(struct reader *reader, const struct setting *own,
			     const struct setting *defaults, struct touch_config *touch)
{
	const struct setting *chips = setting_find(own, "chip");

	if (!chips)
		chips = setting_find(defaults, "chips");
	if (!setting_count(chips))
		reader_fail(reader, own, "the profile names no touch chip; add chip = \"...\";");
	if (setting_count(chips) >= ARRAY_LENGTH(touch->drivers))
		reader_fail(reader, chips, "too many touch chips; name each once");
	for (size_t i = 0; i < setting_count(chips) && !reader->status; i++)
		touch->drivers[i] = read_touch_chip(reader, setting_item(chips, i));
	touch->model = touch->drivers[0] ? touch->drivers[0]->name : NULL;
}

static const struct setting *touch_setting(const struct panel_config *panel, const char *key)
{
	const struct setting *own = setting_find(setting_find(panel->entry, "touch"), key);

	return own ? own : profile_member(panel, "touch", key);
}

void load_touch(struct loader *loader, struct panel_config *panel)
{
	const struct setting *own = setting_find(panel->entry, "touch");
	const struct setting *defaults = setting_find(panel->profile, "touch");
	const struct setting *bridge = setting_find(own, "bridge");
	struct touch_config *touch = &panel->touch;
	struct reader *reader = &loader->reader;

	touch->reset_pin = touch->interrupt_pin = PIN_NONE;
	reader_keys(reader, defaults,
		    WORDS("chips", "clock_hz", "address", "swap_xy", "mirror_x", "mirror_y",
			  "connector", "note"));
	if (!own || !reader_keys(reader, own,
				 WORDS("bridge", "chip", "address", "clock_hz", "pins", "swap_xy",
				       "mirror_x", "mirror_y")))
		return;
	touch->bridge = bridge ? load_bridge_reference(loader, bridge) : panel->bridge;
	if (!touch->bridge)
		return;
	reader_keys(reader, setting_find(own, "pins"), WORDS("reset", "int"));
	read_touch_chips(reader, own, defaults, touch);
	touch->address = read_address(reader, touch_setting(panel, "address"));
	touch->clock_hz =
		read_clock(reader, touch_setting(panel, "clock_hz"), touch->bridge->bridge.driver,
			   BRIDGE_BUS_I2C,
			   read_hz(reader, setting_find(defaults, "clock_hz"), TOUCH_DEFAULT_HZ),
			   TOUCH_DEFAULT_HZ);
	touch->swap_xy = read_bool(reader, touch_setting(panel, "swap_xy"), false);
	touch->mirror_x = read_bool(reader, touch_setting(panel, "mirror_x"), false);
	touch->mirror_y = read_bool(reader, touch_setting(panel, "mirror_y"), false);
}
