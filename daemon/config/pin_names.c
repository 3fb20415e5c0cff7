#include "config/pin_names.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/hint.h"

const char *const link_pin_names[] = {
	[LINK_PIN_CS] = "cs",
	[LINK_PIN_DC] = "dc",
	[LINK_PIN_MISO] = "miso",
	[LINK_PIN_D2] = "d2",
	[LINK_PIN_D3] = "d3",
	[LINK_PIN_CONVERTER_RESET] = "converter_reset",
	NULL,
};

struct pin_name pin_name(const struct bridge_config *bridge, int pin)
{
	struct pin_name name;

	snprintf(name.text, sizeof(name.text), "%s", bridge->driver->pins[pin].name);
	if (bridge->driver->is_ftdi)
		name.text[0] = (char)('A' + bridge->channel);
	return name;
}

/* In upper case, without the fillers that some spellings have: "adbus 3" is "AD3". */
static struct pin_name squeeze(const char *text)
{
	struct pin_name name = { "" };
	size_t length = 0;

	while (*text && length < sizeof(name.text) - 1) {
		if (length && strncasecmp(text, "BUS", 3) == 0)
			text += 3;
		else if (length && strncasecmp(text, "IO", 2) == 0)
			text += 2;
		else if (*text == ' ' || *text == '_')
			text++;
		else
			name.text[length++] = (char)toupper((unsigned char)*text++);
	}
	return name;
}

static int no_such_pin(const struct bridge_config *bridge, const char *text, struct error *error)
{
	struct hint hint;

	hint_init(&hint, "");
	for (size_t pin = 0; pin < bridge->driver->pin_count; pin++)
		hint_add(&hint, pin_name(bridge, (int)pin).text);
	return error_set(error, PNL_ERROR_INVALID, "the %s has no pin \"%.40s\"; use one of: %s",
			 bridge->driver->name, text, hint.known);
}

int pin_parse(const struct bridge_config *bridge, const char *text, struct error *error)
{
	const struct bridge_driver *driver = bridge->driver;
	struct pin_name wanted = squeeze(text);

	for (size_t pin = 0; pin < driver->pin_count; pin++) {
		struct pin_name known = squeeze(driver->pins[pin].name);
		const char *without_channel = known.text + 1;

		if (strcmp(wanted.text, known.text) == 0 ||
		    (driver->is_ftdi && strcmp(wanted.text, without_channel) == 0))
			return (int)pin;
		if (!driver->is_ftdi || driver->channel_count < 2 || wanted.text[0] != 'B' ||
		    strcmp(wanted.text + 1, without_channel) != 0)
			continue;
		if (bridge->channel == 1)
			return (int)pin;
		return error_set(error, PNL_ERROR_INVALID,
				 "%s is a pin of channel B, but the bridge is channel A; give the "
				 "bridge channel = \"B\", or write %s",
				 wanted.text, known.text);
	}
	return no_such_pin(bridge, text, error);
}
