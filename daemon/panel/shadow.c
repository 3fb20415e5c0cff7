#include "panel/shadow.h"

#include <stdlib.h>

#include "panel/perform.h"

enum chip_state {
	CHIP_DEAF, /* or fresh from reset: either way there is nothing to undo */
	CHIP_LISTENING,
	CHIP_UNKNOWN, /* it may be listening, on any register page */
};

struct shadow {
	struct guard guard; /* with each signal's level, and the register page */
	struct sent_state sent;
	enum chip_state chip;
	bool converter_may_drive;
	bool allows_pixels; /* found so since the latest step */
};

struct shadow *shadow_new(const struct panel_config *config)
{
	struct shadow *shadow = calloc(1, sizeof(*shadow));

	if (shadow)
		shadow->guard.config = config;
	return shadow;
}

const struct guard *shadow_guard(const struct panel *panel)
{
	return &panel->shadow->guard;
}

const struct sent_state *shadow_sent(const struct panel *panel)
{
	return &panel->shadow->sent;
}

bool shadow_signal_is_on(const struct panel *panel, size_t signal)
{
	return panel->shadow->guard.signal_on[signal];
}

static uint32_t wired_and_on(const struct panel *panel, enum signal_kind kind, bool is_extra)
{
	uint32_t signals = 0;

	for (size_t i = 0; i < panel->config->signal_count; i++) {
		const struct signal *signal = &panel->config->signals[i];

		if (signal->kind == kind && signal->is_extra == is_extra &&
		    signal->pin != PIN_NONE && shadow_signal_is_on(panel, i))
			signals |= SIGNAL_BIT(i);
	}
	return signals;
}

uint32_t shadow_outputs_on(const struct panel *panel)
{
	return wired_and_on(panel, SIGNAL_RAIL, false) | wired_and_on(panel, SIGNAL_OUTPUT, false);
}

uint32_t shadow_extras_on(const struct panel *panel)
{
	return wired_and_on(panel, SIGNAL_OUTPUT, true);
}

bool shadow_logic_is_powered(const struct panel *panel)
{
	for (size_t i = 0; i < panel->config->signal_count; i++) {
		if (panel->config->signals[i].feeds_logic && !shadow_signal_is_on(panel, i))
			return false;
	}
	return true;
}

static bool core_is_powered(const struct panel *panel)
{
	for (size_t i = 0; i < panel->config->signal_count; i++) {
		if (panel->config->signals[i].feeds_core && !shadow_signal_is_on(panel, i))
			return false;
	}
	return true;
}

uint32_t shadow_resets_on(const struct panel *panel)
{
	return wired_and_on(panel, SIGNAL_RESET, false);
}

bool shadow_in_reset(const struct panel *panel)
{
	return shadow_resets_on(panel) != 0;
}

bool shadow_chip_is_running(const struct panel *panel)
{
	return core_is_powered(panel) && !shadow_in_reset(panel);
}

bool shadow_chip_is_listening(const struct panel *panel)
{
	return panel->shadow->chip != CHIP_DEAF;
}

uint8_t shadow_page(const struct panel *panel)
{
	return panel->shadow->guard.page;
}

bool shadow_page_may_differ(const struct panel *panel)
{
	return panel->config->page_command >= 0 && shadow_chip_is_listening(panel) &&
	       (shadow_page(panel) || panel->shadow->chip == CHIP_UNKNOWN);
}

bool shadow_converter_may_drive(const struct panel *panel)
{
	return panel->shadow->converter_may_drive;
}

/* To the rules, pixels are what `clear` sends. */
int shadow_check_pixels(const struct panel *panel, uint64_t *due_ns, struct error *error)
{
	static const struct step pixels = { .kind = STEP_CLEAR };
	struct shadow *shadow = panel->shadow;
	uint64_t now_ns;
	const struct rule *rule;
	int ret;

	*due_ns = DUE_NOW;
	/* Every slice asks, and going through the rules would be much of its cost. */
	if (shadow->allows_pixels)
		return 0;
	now_ns = panel_now_ns(panel);
	ret = guard_check(&shadow->guard, &pixels, now_ns, due_ns, &rule, error);
	if (*due_ns <= now_ns)
		*due_ns = DUE_NOW;
	shadow->allows_pixels = ret == 0 && *due_ns == DUE_NOW;
	return ret;
}

static void forget_commands(struct shadow *shadow)
{
	shadow->chip = CHIP_DEAF;
	shadow->sent = (struct sent_state){ 0 };
}

void shadow_adopt(struct panel *panel, uint32_t signals_on, bool may_be_lit)
{
	struct shadow *shadow = panel->shadow;
	bool signal_on[PANEL_MAX_SIGNALS];

	for (size_t i = 0; i < PANEL_MAX_SIGNALS; i++)
		signal_on[i] = signals_on & SIGNAL_BIT(i);
	shadow->allows_pixels = false;
	guard_init(&shadow->guard, panel->config, signal_on, may_be_lit, panel_now_ns(panel));
	forget_commands(shadow);
	if (may_be_lit)
		shadow->chip = CHIP_UNKNOWN;
	shadow->converter_may_drive = panel_config_converter_stop(panel->config) != NULL;
}

void shadow_note_step(struct panel *panel, const struct step *step, uint64_t sent_ns,
		      uint64_t confirmed_ns)
{
	const struct panel_config *config = panel->config;
	const char *stop = panel_config_converter_stop(config);
	struct shadow *shadow = panel->shadow;
	bool selects_page = step->kind == STEP_CMD && step->bytes[0] == config->page_command;

	if (step->kind == STEP_SET && config->signals[step->signal].pin == PIN_NONE)
		return;
	shadow->allows_pixels = false;
	sent_state_note(&shadow->sent, config, step, shadow->guard.page);
	guard_note(&shadow->guard, step, sent_ns, confirmed_ns);
	if (step->kind == STEP_DO && stop)
		shadow->converter_may_drive = !step_stops_converter(config, step);
	if (!shadow_chip_is_running(panel))
		forget_commands(shadow);
	else if (selects_page || (shadow->chip == CHIP_DEAF && perform_is_command(config, step) &&
				  (!stop || shadow->converter_may_drive)))
		shadow->chip = CHIP_LISTENING;
}

void shadow_note_raw_bytes(struct panel *panel)
{
	if (shadow_chip_is_running(panel))
		panel->shadow->chip = CHIP_UNKNOWN;
}

void shadow_note_standby(struct panel *panel)
{
	forget_commands(panel->shadow);
}

void shadow_note_power_down(struct panel *panel)
{
	forget_commands(panel->shadow);
	panel->shadow->converter_may_drive = false;
}

void shadow_note_extra(struct panel *panel, size_t signal, bool on)
{
	panel->shadow->guard.signal_on[signal] = on;
}
