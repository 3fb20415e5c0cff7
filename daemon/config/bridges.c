/* The site file's `bridges`. */
#include <string.h>

#include "base/hint.h"
#include "config/load.h"

static const struct bridge_driver *read_driver(struct reader *reader, const struct setting *setting)
{
	const char *name = read_word(reader, setting, "");
	const struct bridge_driver *driver = bridge_driver_find(name);
	struct hint hint;

	if (driver)
		return driver;
	hint_init(&hint, name);
	for (size_t i = 0; bridge_drivers[i]; i++)
		hint_add(&hint, bridge_drivers[i]->name);
	reader_fail(reader, setting, "there is no driver \"%.64s\"; %s", name, hint_text(&hint));
	return NULL;
}

static int read_channel(struct reader *reader, const struct setting *setting,
			const struct bridge_driver *driver)
{
	int channel = read_choice(reader, setting, WORDS("A", "B", "C", "D"), 0);

	if (channel >= driver->channel_count)
		reader_fail(reader, setting,
			    "the %s has no channel %c that can drive a panel; use %s", driver->name,
			    'A' + channel, driver->channel_count > 1 ? "\"A\" or \"B\"" : "\"A\"");
	return channel;
}

static const char *read_port(struct reader *reader, const struct setting *setting)
{
	const char *port = read_word(reader, setting, NULL);

	if (port && (!strchr(port, '-') || port[strspn(port, "0123456789-.")]))
		reader_fail(reader, setting,
			    "\"%.64s\" is not a USB port path like \"1-4.2\"; paneld --scan lists "
			    "the ports",
			    port);
	return port;
}

static bool differ(const char *a, const char *b)
{
	return a && b && strcmp(a, b) != 0;
}

/* One entry may go by serial and another by port; only opening them can tell those apart. */
static bool choose_same_channel(const struct bridge_config *a, const struct bridge_config *b)
{
	if (a->driver != b->driver || a->channel != b->channel || differ(a->serial, b->serial) ||
	    differ(a->port, b->port))
		return false;
	return (a->serial && b->serial) || (a->port && b->port) || (!a->serial && !a->port) ||
	       (!b->serial && !b->port);
}

static void check_unique(struct loader *loader, const struct setting *entry,
			 const struct site_bridge *bridge)
{
	for (const struct site_bridge *other = loader->site->bridges; other < bridge; other++) {
		if (strcasecmp(other->name, bridge->name) == 0)
			reader_fail(&loader->reader, setting_find(entry, "name"),
				    "another bridge has this name; rename one");
		if (!other->simulate && !bridge->simulate &&
		    choose_same_channel(&other->bridge, &bridge->bridge))
			reader_fail(
				&loader->reader, entry,
				"it cannot be told from bridge \"%s\"; give each its own serial, "
				"port or channel (paneld --scan lists them)",
				other->name);
	}
}

static void load_bridge(struct loader *loader, const struct setting *entry,
			struct site_bridge *bridge)
{
	struct reader *reader = &loader->reader;

	reader->subject_name = NULL;
	bridge->name = read_name(reader, setting_find(entry, "name"));
	reader->subject_kind = "bridge";
	reader->subject_name = bridge->name;
	reader_keys(reader, entry,
		    WORDS("name", "driver", "serial", "port", "channel", "simulate"));
	if (!reader_require(reader, entry, WORDS("name", "driver")))
		return;
	bridge->bridge.driver = read_driver(reader, setting_find(entry, "driver"));
	if (!bridge->bridge.driver)
		return;
	bridge->bridge.channel =
		read_channel(reader, setting_find(entry, "channel"), bridge->bridge.driver);
	bridge->bridge.serial = read_word(reader, setting_find(entry, "serial"), NULL);
	bridge->bridge.port = read_port(reader, setting_find(entry, "port"));
	bridge->simulate = read_bool(reader, setting_find(entry, "simulate"), loader->simulate);
	bridge->fingerprint = bridge_fingerprint(bridge);
	check_unique(loader, entry, bridge);
}

void load_bridges(struct loader *loader, const struct setting *list)
{
	struct site *site = loader->site;

	site->bridges = reader_alloc(&loader->reader, setting_count(list), sizeof(*site->bridges));
	for (size_t i = 0; i < setting_count(list) && !loader->reader.status; i++)
		load_bridge(loader, setting_item(list, i), &site->bridges[site->bridge_count++]);
}

const struct site_bridge *load_bridge_reference(struct loader *loader, const struct setting *name)
{
	const char *wanted = read_word(&loader->reader, name, "");
	const struct site *site = loader->site;
	struct hint hint;

	for (size_t i = 0; i < site->bridge_count; i++)
		if (strcasecmp(wanted, site->bridges[i].name) == 0)
			return &site->bridges[i];
	hint_init(&hint, wanted);
	for (size_t i = 0; i < site->bridge_count; i++)
		hint_add(&hint, site->bridges[i].name);
	reader_fail(&loader->reader, name, "\"%.64s\" is not among the bridges; %s", wanted,
		    hint_text(&hint));
	return NULL;
}
