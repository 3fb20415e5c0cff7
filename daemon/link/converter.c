#include "link/converter.h"

#include "link/drivers.h"

bool converter_has_reset(const struct link *link)
{
	return link->config->pins[LINK_PIN_CONVERTER_RESET] != PIN_NONE;
}

void converter_set_reset(struct link *link, bool asserted)
{
	bridge_set_pins(link->bridge, PIN_BIT(link->config->pins[LINK_PIN_CONVERTER_RESET]),
			link_pin_level(link->config, LINK_PIN_CONVERTER_RESET, !asserted));
}

int converter_pause(struct link *link, uint64_t duration_ns, struct error *error)
{
	int ret = bridge_sync(link->bridge, error);

	if (ret < 0)
		return ret;
	clock_sleep_ns(link->clock, duration_ns);
	return 0;
}

int converter_pulse_reset(struct link *link, uint64_t low_ns, uint64_t recovery_ns,
			  struct error *error)
{
	int ret;

	converter_set_reset(link, true);
	ret = converter_pause(link, low_ns, error);
	if (ret < 0)
		return ret;

	converter_set_reset(link, false);
	return converter_pause(link, recovery_ns, error);
}
