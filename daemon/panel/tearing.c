#include "panel/tearing.h"

#include "base/log.h"

/* Idle mode scans at a quarter of the normal rate. */
#define TE_TIMEOUT_FRAMES 5
#define TE_DEFAULT_FRAME_HZ 60
#define TE_MISSES_UNTIL_DEAD 2
#define TE_RETRY_NS (5 * NS_PER_S)

static int te_pin(const struct panel *panel)
{
	int signal = panel_config_signal(panel->config, "te");

	return signal < 0 ? PIN_NONE : panel->config->signals[signal].pin;
}

static bool is_dead(const struct panel *panel)
{
	return panel->te_misses >= TE_MISSES_UNTIL_DEAD;
}

void tearing_await(struct panel *panel, struct flight *flight)
{
	unsigned int frame_hz = panel->config->frame_hz;
	int pin = te_pin(panel);

	if (pin == PIN_NONE || (is_dead(panel) && panel_now_ns(panel) < panel->te_retry_ns))
		return;
	panel->te_retry_ns = panel_now_ns(panel) + TE_RETRY_NS;
	flight->awaited_te = true;
	bridge_await_rise(panel->channel->bridge, pin,
			  TE_TIMEOUT_FRAMES * NS_PER_S /
				  (frame_hz ? frame_hz : TE_DEFAULT_FRAME_HZ),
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
	if (te_pin(panel) == PIN_NONE)
		return "unwired";
	return is_dead(panel) ? "dead" : "ok";
}
