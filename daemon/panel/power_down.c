#include "panel/power_down.h"

#include <stdio.h>
#include <stdlib.h>

#include "base/log.h"
#include "config/pin_names.h"
#include "panel/health.h"
#include "panel/off_steps.h"
#include "panel/pins.h"
#include "panel/power.h"
#include "panel/recovery.h"
#include "panel/sequencer.h"
#include "panel/shadow.h"
#include "panel/shared_bus.h"
#include "panel/status.h"

#define FIRST_RETRY_NS (250 * NS_PER_MS)
#define LONGEST_RETRY_NS (2 * NS_PER_S)

struct power_down {
	/* The try that is under way, or the latest. */
	struct attempt {
		const struct sequence *sequence;
		struct error failure; /* the first */
		bool has_lost_chip, keeps_held_rails, has_read_chip;
		bool was_acknowledged, must_start_converter;
		struct added_steps added;
	} attempt;

	/* While it cannot be confirmed. */
	struct doubt {
		struct error error;
		uint32_t stuck_on;
		uint64_t retry_ns, retry_delay_ns;
	} doubt;
};

struct power_down *power_down_new(void)
{
	return calloc(1, sizeof(struct power_down));
}

static bool keeps_rail(struct panel *panel, size_t signal)
{
	struct attempt *attempt = &panel->power_down->attempt;

	if (!shared_bus_holds_signal(panel->config, signal))
		return false;
	/* Once one is kept, so are the rest: their order still holds if the bus falls idle. */
	attempt->keeps_held_rails |= shared_bus_must_hold(panel);
	return attempt->keeps_held_rails;
}

static bool can_reach_chip(const struct panel *panel)
{
	return shadow_chip_is_listening(panel) && !guard_forbids_traffic(shadow_guard(panel)) &&
	       !power_down_has_lost_chip(panel);
}

static bool skips(struct panel *panel, const struct step *step)
{
	const struct panel_config *config = panel->config;

	if (step->kind == STEP_SET)
		return config->signals[step->signal].pin == PIN_NONE ||
		       shadow_signal_is_on(panel, step->signal) == step->on ||
		       (!step->on && keeps_rail(panel, step->signal));
	/* A converter has a supply of its own, and its actions are safe at any time. */
	if (step->kind == STEP_DO && config->link.driver->has_converter)
		return false;
	return perform_uses_bus(config, step) && !can_reach_chip(panel);
}

/* Only where a read has been seen to work: a floating line would leave it in doubt for ever. */
static bool needs_reading(const struct panel *panel)
{
	const struct panel_config *config = panel->config;

	/* Through a converter the read comes before its stop, and so before any pin has moved. */
	return config->controller.driver->lit_check && health_has_real_answer(panel) &&
	       !(config->link.driver->has_converter && panel_config_can_stop_chip(config));
}

static bool reads_chip_before(const struct panel *panel, const struct step *next)
{
	const struct panel_config *config = panel->config;
	bool is_last_chance =
		config->link.driver->has_converter ? next && next->kind == STEP_DO : !next;

	return is_last_chance && needs_reading(panel) &&
	       !panel->power_down->attempt.has_read_chip && can_reach_chip(panel) &&
	       shared_bus_is_safe(panel->channel, config->link.driver->bus, panel);
}

/* Those that are on and may go off now. */
static uint32_t outputs_to_switch_off(struct panel *panel)
{
	uint32_t outputs = shadow_outputs_on(panel);

	for (uint32_t left = outputs; left; left &= left - 1) {
		if (keeps_rail(panel, (size_t)__builtin_ctz(left)))
			outputs &= ~SIGNAL_BIT(__builtin_ctz(left));
	}
	return outputs;
}

static bool inserts(struct panel *panel, const struct step *next, struct step *extra)
{
	struct attempt *attempt = &panel->power_down->attempt;

	if (attempt->must_start_converter) {
		*extra = (struct step){ .kind = STEP_DO,
					.action = panel->config->link.driver->converter_start };
		return true;
	}
	if (next && (!off_steps_may_precede(panel->config, next) || skips(panel, next)))
		return false;
	if (off_steps_find(panel,
			   &(struct off_position){ .sequence = attempt->sequence,
						   .next = next,
						   .outputs_on = outputs_to_switch_off(panel),
						   .can_reach_chip = can_reach_chip(panel),
						   .added = attempt->added },
			   extra))
		return true;
	if (!reads_chip_before(panel, next))
		return false;
	*extra = perform_read_of(panel->config->controller.driver->lit_check);
	return true;
}

static void note_failure(struct attempt *attempt, const struct error *error)
{
	if (!attempt->failure.code)
		attempt->failure = *error;
}

static void check_lit(struct panel *panel, uint8_t answer)
{
	const struct controller_check *check = panel->config->controller.driver->lit_check;
	struct error error;

	if ((answer & check->mask) != check->value)
		return;
	error_format(
		&error, PNL_ERROR_NO_ANSWER,
		"it answers %02X to \"read %02X\", as a lit panel or a broken wire would; check "
		"the bus wires, and that \"off\" switches the display off",
		answer, check->code);
	note_failure(&panel->power_down->attempt, &error);
}

static void sent(struct panel *panel, const struct step *step, const struct error *error)
{
	const struct step_reply *reply = sequencer_reply(panel);
	struct attempt *attempt = &panel->power_down->attempt;
	bool is_inserted = !step->place.file;

	if (is_inserted && step->kind == STEP_DO && attempt->must_start_converter)
		attempt->must_start_converter = false;
	else if (is_inserted && !step->is_added)
		off_steps_note(panel->config, &attempt->added, step);
	attempt->has_read_chip |= is_inserted && step->kind == STEP_READ;
	attempt->was_acknowledged |= !error && perform_uses_bus(panel->config, step);
	if (error) {
		attempt->has_lost_chip |= perform_missed_acknowledge(panel->config, reply, error);
		note_failure(attempt, error);
	} else if (is_inserted && step->kind == STEP_READ) {
		check_lit(panel, reply->bytes[0]);
	}
}

void power_down_start(struct panel *panel, const struct sequence *sequence)
{
	if (power_state(panel) != POWER_UNKNOWN)
		panel->power_down->doubt = (struct doubt){ 0 };
	/* An earlier try, a fault or a typed step may have stopped the link that the read needs. */
	panel->power_down->attempt = (struct attempt){
		.sequence = sequence,
		.must_start_converter =
			panel->config->link.driver->converter_start && needs_reading(panel) &&
			shadow_chip_is_listening(panel) &&
			(power_state(panel) == POWER_UNKNOWN || power_state(panel) == POWER_MANUAL)
	};
	power_handle(panel, POWER_EVENT_STOP_BEGUN);
	sequencer_start(panel, &(struct run){ .sequence = sequence,
					      .rules = RULES_DELAY,
					      .hooks = { skips, inserts, sent },
					      .kept_wait_ns = CLOCK_NEVER });
}

bool power_down_has_lost_chip(const struct panel *panel)
{
	return panel->power_down->attempt.has_lost_chip;
}

static uint32_t signals_of_kind(const struct panel_config *config, enum signal_kind kind)
{
	uint32_t signals = 0;

	for (size_t i = 0; i < config->signal_count; i++) {
		if (config->signals[i].kind == kind && !config->signals[i].is_extra)
			signals |= SIGNAL_BIT(i);
	}
	return signals;
}

static uint32_t find_stuck_on(const struct panel *panel, uint32_t levels)
{
	return pins_find_stuck(panel, levels) & ~shadow_outputs_on(panel) &
	       (signals_of_kind(panel->config, SIGNAL_RAIL) |
		signals_of_kind(panel->config, SIGNAL_OUTPUT));
}

static int confirm(struct panel *panel, uint32_t levels, struct error *error)
{
	const struct panel_config *config = panel->config;
	const struct attempt *attempt = &panel->power_down->attempt;
	uint32_t stuck_on = find_stuck_on(panel, levels);
	uint32_t stuck_released = pins_find_stuck(panel, levels) & shadow_resets_on(panel);
	uint32_t stuck = stuck_on ? stuck_on : stuck_released;

	panel->power_down->doubt.stuck_on = stuck_on;
	if (stuck) {
		const struct signal *signal = &config->signals[__builtin_ctz(stuck)];

		return error_set(
			error, PNL_ERROR_FAILED,
			"\"%s\" is switched %s, but its pin %s reads as %s; look for a short",
			signal->name, stuck_on ? "off" : "on",
			pin_name(&config->bridge->bridge, signal->pin).text,
			stuck_on ? "on" : "off");
	}
	if (!attempt->failure.code)
		return 0;
	/* Nothing answers at its address, and no daemon has switched it on: it is not there. */
	if (attempt->has_lost_chip && !attempt->was_acknowledged && !power_may_be_on(panel) &&
	    power_has_record(panel)) {
		recovery_note_absent(panel, &attempt->failure);
		return 0;
	}
	*error = attempt->failure;
	if (shadow_chip_is_running(panel))
		return error->code;
	log_warning("panel \"%s\": switched off by its pins alone: %s", config->name,
		    error->message);
	return 0;
}

static void note_doubt(struct panel *panel, struct error *error)
{
	struct doubt *doubt = &panel->power_down->doubt;
	uint32_t still_on = power_down_still_on(panel);
	bool is_new = !doubt->error.code;

	error_prefix(error,
		     "it may still be lit%s%s%s, and the daemon keeps trying to switch it off",
		     still_on ? " (still on: " : "", signal_list(panel->config, still_on).text,
		     still_on ? ")" : "");
	doubt->error = *error;
	doubt->retry_delay_ns =
		MIN(MAX(2 * doubt->retry_delay_ns, FIRST_RETRY_NS), LONGEST_RETRY_NS);
	doubt->retry_ns = panel_now_ns(panel) + doubt->retry_delay_ns;
	power_handle(panel, POWER_EVENT_STOP_UNCONFIRMED);
	if (is_new)
		recovery_count_fault(panel, error);
}

int power_down_finish(struct panel *panel, struct error *error)
{
	struct bridge *bridge = channel_bridge(panel->channel);
	uint32_t levels;

	slices_confirm_all(channel_slices(panel->channel));
	bridge_read_pins(bridge, &levels);
	if (bridge_sync(bridge, error) < 0) {
		channel_fail(panel->channel, error);
		return error->code;
	}
	if (confirm(panel, levels, error) < 0) {
		note_doubt(panel, error);
		return error->code;
	}
	panel->power_down->doubt = (struct doubt){ 0 };
	shadow_note_power_down(panel);
	power_handle(panel, panel->power_down->attempt.keeps_held_rails && shadow_outputs_on(panel)
				    ? POWER_EVENT_STOP_CONFIRMED_HELD
				    : POWER_EVENT_STOP_CONFIRMED);
	return 0;
}

void power_down_inspect(struct panel *panel, uint32_t levels)
{
	struct doubt *doubt = &panel->power_down->doubt;

	*doubt = (struct doubt){ .stuck_on = find_stuck_on(panel, levels) };
	power_handle(panel, shadow_chip_is_listening(panel) || power_down_still_on(panel)
				    ? POWER_EVENT_FOUND_POWERED
				    : POWER_EVENT_FOUND_OFF);
}

const char *power_down_doubt(const struct panel *panel)
{
	const struct error *error = &panel->power_down->doubt.error;

	return error->code && power_state(panel) != POWER_MANUAL ? error->message : NULL;
}

uint64_t power_down_due_ns(const struct panel *panel)
{
	return panel->power_down->doubt.retry_ns;
}

uint32_t power_down_still_on(const struct panel *panel)
{
	return shadow_outputs_on(panel) | panel->power_down->doubt.stuck_on;
}
