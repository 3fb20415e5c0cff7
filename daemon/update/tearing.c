#include "update/tearing.h"

#include "base/log.h"

/* Idle mode scans at a quarter of the normal rate. */
#define TE_TIMEOUT_FRAMES 5
#define TE_MISSES_UNTIL_DEAD 2
#define TE_RETRY_NS (5 * NS_PER_S)

const struct signal *tearing_signal(const struct panel *panel)
{
	int signal = panel_config_signal(panel->config, "te");

	if (signal < 0 || panel->config->signals[signal].pin == PIN_NONE)
		return NULL;
	return &panel->config->signals[signal];
}

void tearing_await_pulse(struct panel *panel, uint64_t timeout_ns, bool *seen)
{
	const struct signal *te = tearing_signal(panel);

	bridge_await_edge(panel->channel->bridge, te->pin, te->active_low == te->inverted,
			  timeout_ns, seen);
}

static bool is_dead(const struct panel *panel)
{
	return panel->te_misses >= TE_MISSES_UNTIL_DEAD;
}

void tearing_await(struct panel *panel, struct flight *flight)
{
	if (!tearing_signal(panel) || (is_dead(panel) && panel_now_ns(panel) < panel->te_retry_ns))
		return;
	panel->te_retry_ns = panel_now_ns(panel) + TE_RETRY_NS;
	flight->awaited_te = true;
	tearing_await_pulse(panel, TE_TIMEOUT_FRAMES * NS_PER_S / panel->config->frame_hz,
			    &flight->saw_te);
}

void tearing_note(struct panel *panel, const struct flight *flight)
{
	if (flight->saw_te)
		panel->te_misses = 0;
	else if (!is_dead(panel) && ++panel->te_misses == TE_MISSES_UNTIL_DEAD)
		log_warning("panel \"%s\": no pulse on TE, so updates may tear; check its wire and "
			    "that the init sends command 35",
			    panel->config->name);
}

const char *tearing_state_name(const struct panel *panel)
{
	if (!tearing_signal(panel))
		return "unwired";
	return is_dead(panel) ? "dead" : "ok";
}
