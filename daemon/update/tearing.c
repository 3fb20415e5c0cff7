#include "update/tearing.h"

#include <stdlib.h>

#include "base/log.h"

/* Idle mode scans at a quarter of the normal rate. */
#define TE_TIMEOUT_FRAMES 5
#define TE_MISSES_UNTIL_DEAD 2
#define TE_RETRY_NS (5 * NS_PER_S)

struct tearing {
	const struct panel_config *config;
	unsigned int misses;
	uint64_t retry_ns;
};

bool tearing_is_wired(const struct panel_config *config)
{
	int signal = panel_config_signal(config, "te");

	return signal >= 0 && config->signals[signal].pin != PIN_NONE;
}

void tearing_await_pulse(const struct panel_config *config, struct bridge *bridge,
			 uint64_t timeout_ns, bool *seen)
{
	const struct signal *te = &config->signals[panel_config_signal(config, "te")];

	bridge_await_edge(bridge, te->pin, te->active_low == te->inverted, timeout_ns, seen);
}

struct tearing *tearing_new(const struct panel_config *config)
{
	struct tearing *tearing = calloc(1, sizeof(*tearing));

	if (tearing)
		tearing->config = config;
	return tearing;
}

static bool is_dead(const struct tearing *tearing)
{
	return tearing->misses >= TE_MISSES_UNTIL_DEAD;
}

bool tearing_await(struct tearing *tearing, struct bridge *bridge, uint64_t now_ns, bool *seen)
{
	const struct panel_config *config = tearing->config;

	if (!tearing_is_wired(config) || (is_dead(tearing) && now_ns < tearing->retry_ns))
		return false;
	tearing->retry_ns = now_ns + TE_RETRY_NS;
	tearing_await_pulse(config, bridge, TE_TIMEOUT_FRAMES * NS_PER_S / config->frame_hz, seen);
	return true;
}

void tearing_note(struct tearing *tearing, bool saw_pulse)
{
	if (saw_pulse)
		tearing->misses = 0;
	else if (!is_dead(tearing) && ++tearing->misses == TE_MISSES_UNTIL_DEAD)
		log_warning("panel \"%s\": no pulse on TE, so updates may tear; check its wire and "
			    "that the init sends command 35",
			    tearing->config->name);
}

const char *tearing_word(const struct tearing *tearing)
{
	if (!tearing_is_wired(tearing->config))
		return "unwired";
	return is_dead(tearing) ? "dead" : "ok";
}
