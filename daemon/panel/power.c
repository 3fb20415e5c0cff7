#include "panel/power.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/log.h"
#include "panel/shadow.h"
#include "panel/state_file.h"

#define IN(state) (1U << POWER_##state)
#define DARK (IN(OFF) | IN(HELD))
#define RUNNING (IN(ON) | IN(ASLEEP) | IN(BLANKED) | IN(STANDBY))
#define ANY (DARK | RUNNING | IN(STARTING) | IN(MANUAL) | IN(UNKNOWN) | IN(STOPPING))

/* The first row that fits applies. doc/architecture.md describes the states. */
static const struct transition {
	enum power_event event;
	unsigned int from;
	enum power_state to;
} transitions[] = {
	{ POWER_EVENT_FOUND_OFF, IN(OFF) | IN(UNKNOWN), POWER_OFF },
	{ POWER_EVENT_FOUND_POWERED, IN(OFF) | IN(UNKNOWN), POWER_UNKNOWN },
	{ POWER_EVENT_STARTED, DARK, POWER_STARTING },
	{ POWER_EVENT_LIT, IN(STARTING) | RUNNING, POWER_ON },
	{ POWER_EVENT_SLEPT, IN(STARTING) | RUNNING, POWER_ASLEEP },
	{ POWER_EVENT_BLANKED, IN(ON), POWER_BLANKED },
	{ POWER_EVENT_ENTERED_STANDBY, IN(STARTING) | RUNNING, POWER_STANDBY },
	{ POWER_EVENT_TYPED, ANY, POWER_MANUAL },
	{ POWER_EVENT_FAULT, ANY, POWER_UNKNOWN },
	{ POWER_EVENT_BRIDGE_LOST, IN(OFF), POWER_OFF },
	{ POWER_EVENT_BRIDGE_LOST, ANY, POWER_UNKNOWN },
	{ POWER_EVENT_BUS_NEEDED, DARK, POWER_HELD },
	{ POWER_EVENT_BUS_NEEDED, IN(MANUAL), POWER_MANUAL },
	{ POWER_EVENT_BUS_NEEDED, IN(UNKNOWN), POWER_UNKNOWN },
	{ POWER_EVENT_STOP_BEGUN, IN(HELD), POWER_HELD },
	{ POWER_EVENT_STOP_BEGUN, ANY, POWER_STOPPING },
	{ POWER_EVENT_STOP_CONFIRMED, IN(STOPPING) | IN(HELD), POWER_OFF },
	{ POWER_EVENT_STOP_CONFIRMED_HELD, IN(STOPPING) | IN(HELD), POWER_HELD },
	{ POWER_EVENT_STOP_UNCONFIRMED, IN(STOPPING) | IN(HELD), POWER_UNKNOWN },
};

struct power {
	enum power_state state;
	uint64_t entered_ns, unknown_since_ns;
	char *state_path; /* NULL: nothing is kept */
	/* As in the state file. */
	bool was_switched_on;
	uint32_t extras_on;
};

struct power *power_new(const struct panel_config *config, const char *state_dir)
{
	struct power *power = calloc(1, sizeof(*power));

	/* A simulated panel does not outlive the daemon, so it is the only one known to be off. */
	if (!power || config->bridge->simulate)
		return power;
	power->state = POWER_UNKNOWN;
	if (!state_dir)
		return power;
	power->state_path = state_file_path(state_dir, config->name);
	if (!power->state_path) {
		free(power);
		return NULL;
	}
	power->was_switched_on = state_file_read(power->state_path);
	power->extras_on = state_file_read_extras(power->state_path, config);
	return power;
}

void power_free(struct power *power)
{
	if (power)
		free(power->state_path);
	free(power);
}

static void write_record(const struct panel *panel)
{
	const struct power *power = panel->power;

	if (power->state_path)
		state_file_write(power->state_path, power->was_switched_on, panel->config,
				 power->extras_on);
}

static void note_switched_on(struct panel *panel, bool is_on)
{
	if (panel->power->was_switched_on == is_on)
		return;
	panel->power->was_switched_on = is_on;
	write_record(panel);
}

void power_take_over(struct panel *panel, const struct panel *predecessor, bool has_same_wiring)
{
	if (power_may_be_on(predecessor))
		panel->power->state = POWER_UNKNOWN;
	else if (has_same_wiring)
		panel->power->state = power_state(predecessor);
	note_switched_on(panel, power_may_be_on(predecessor));
}

static enum power_state next_state(const struct panel *panel, enum power_event event)
{
	for (size_t i = 0; i < ARRAY_LENGTH(transitions); i++) {
		if (transitions[i].event == event &&
		    transitions[i].from & 1U << panel->power->state)
			return transitions[i].to;
	}
	/* A bug. Ending here would leave every panel lit; this way, one is powered down. */
	log_error("panel \"%s\": power event %d cannot happen in state %d; please report this",
		  panel->config->name, event, panel->power->state);
	return POWER_UNKNOWN;
}

void power_handle(struct panel *panel, enum power_event event)
{
	struct power *power = panel->power;

	power->state = next_state(panel, event);
	power->entered_ns = panel_now_ns(panel);
	if (power->state == POWER_UNKNOWN && !power->unknown_since_ns)
		power->unknown_since_ns = panel_now_ns(panel);
	if (power->state == POWER_UNKNOWN || power->state == POWER_STOPPING)
		return;
	power->unknown_since_ns = 0;
	note_switched_on(panel, !(DARK & 1U << power->state));
}

enum power_state power_state(const struct panel *panel)
{
	return panel->power->state;
}

enum power_state power_profile_state(const struct panel *panel)
{
	enum power_state state = panel->power->state;

	return state == POWER_HELD ? POWER_OFF : state == POWER_BLANKED ? POWER_ASLEEP : state;
}

uint64_t power_entered_ns(const struct panel *panel)
{
	return panel->power->entered_ns;
}

uint64_t power_unknown_since_ns(const struct panel *panel)
{
	return panel->power->unknown_since_ns;
}

bool power_was_switched_on(const struct panel *panel)
{
	return panel->power->was_switched_on;
}

bool power_has_record(const struct panel *panel)
{
	return panel->power->state_path != NULL;
}

bool power_may_be_on(const struct panel *panel)
{
	return panel->power->state != POWER_OFF &&
	       (panel->power->was_switched_on || shadow_outputs_on(panel));
}

bool power_extra_was_on(const struct panel *panel, size_t signal)
{
	return panel->power->extras_on & SIGNAL_BIT(signal);
}

void power_record_extras(struct panel *panel)
{
	if (panel->power->extras_on == shadow_extras_on(panel))
		return;
	panel->power->extras_on = shadow_extras_on(panel);
	write_record(panel);
}
