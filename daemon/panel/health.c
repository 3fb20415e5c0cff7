#include "panel/health.h"

#include <stdio.h>
#include <stdlib.h>

#include "panel/power.h"
#include "panel/shadow.h"

enum verdict {
	UNVERIFIED,
	OK,
	FAILED,
};

struct health {
	enum verdict verdict;
	char reason[ERROR_MESSAGE_BYTES];
	bool has_passed, has_real_answer;
	bool follows_typed_steps;
	bool was_set_up, has_read_set_up;
	uint64_t next_check_ns;
};

struct health *health_new(void)
{
	return calloc(1, sizeof(struct health));
}

static const char *why_not_checked(const struct panel *panel)
{
	if (!panel_config_sequence(panel->config, "health"))
		return "its profile has no health sequence";
	if (!link_can_read(&panel->config->link))
		return "nothing can be read over this wiring";
	if (power_state(panel) == POWER_MANUAL)
		return "steps typed by hand have left its state unknown";
	if (power_state(panel) != POWER_ON)
		return "it is not on";
	/* The check would select the standard page behind the user's back. */
	return shadow_page(panel) ? "a maker's register page is selected" : NULL;
}

const char *health_word(const struct panel *panel)
{
	static const char *const words[] = {
		[UNVERIFIED] = "unverified", [OK] = "ok", [FAILED] = "failed"
	};

	return words[panel->health->verdict];
}

const char *health_reason(const struct panel *panel)
{
	if (panel->health->verdict != FAILED && why_not_checked(panel))
		return why_not_checked(panel);
	return panel->health->reason;
}

bool health_has_failed(const struct panel *panel)
{
	return panel->health->verdict == FAILED;
}

bool health_has_real_answer(const struct panel *panel)
{
	return panel->health->has_real_answer;
}

bool health_can_check(const struct panel *panel)
{
	return why_not_checked(panel) == NULL;
}

uint64_t health_due_ns(const struct panel *panel)
{
	if (!panel->config->health_every_ns || !health_can_check(panel))
		return CLOCK_NEVER;
	return panel->health->next_check_ns;
}

static void set_verdict(struct health *health, enum verdict verdict, const char *reason)
{
	health->verdict = verdict;
	snprintf(health->reason, sizeof(health->reason), "%s", reason);
}

/* Not `has_passed`: the new profile's check may be a wrong one. */
void health_inherit(struct panel *panel, const struct panel *predecessor)
{
	panel->health->has_real_answer =
		predecessor->health->has_real_answer && link_can_read(&panel->config->link);
}

/* A first good answer is what later shows a bad one to be the panel's fault. */
void health_note_lit(struct panel *panel)
{
	panel->health->next_check_ns = DUE_NOW;
	panel->health->has_read_set_up = false;
}

void health_note_client_steps(struct panel *panel, bool were_typed)
{
	health_forget(panel);
	panel->health->follows_typed_steps = were_typed;
	panel->health->next_check_ns = DUE_NOW;
}

void health_forget(struct panel *panel)
{
	set_verdict(panel->health, UNVERIFIED, "");
	panel->health->follows_typed_steps = false;
	panel->health->was_set_up = panel->health->has_read_set_up = false;
}

bool health_set_up_read_is_due(const struct panel *panel, struct step *step)
{
	const struct controller_check *check = panel->config->controller.driver->set_up_check;

	if (!check || panel->health->has_read_set_up || panel->health->verdict != OK ||
	    health_due_ns(panel) == CLOCK_NEVER)
		return false;
	*step = perform_read_of(check);
	return true;
}

bool health_awaits_first_check(const struct panel *panel)
{
	struct step read;

	return health_due_ns(panel) == DUE_NOW || health_set_up_read_is_due(panel, &read);
}

int health_note_set_up(struct panel *panel, const struct step_reply *reply, struct error *error)
{
	const struct controller_check *check = panel->config->controller.driver->set_up_check;
	struct health *health = panel->health;
	bool was_set_up = health->was_set_up;

	health->has_read_set_up = true;
	if (!reply->byte_count)
		return 0;
	health->was_set_up = (reply->bytes[0] & check->mask) == check->value;
	if (health->was_set_up || !was_set_up)
		return 0;
	error_format(
		error, PNL_ERROR_NO_ANSWER,
		"the chip has reset itself while it slept: \"read %02X\" gets %02X; look for a "
		"supply that sags, or noise on reset",
		check->code, reply->bytes[0]);
	set_verdict(health, FAILED, error->message);
	return error->code;
}

static bool nothing_drove_the_line(const struct step_reply *reply)
{
	for (size_t i = 0; i < reply->byte_count; i++) {
		if (reply->bytes[i] != reply->bytes[0] ||
		    (reply->bytes[0] != 0x00 && reply->bytes[0] != 0xFF))
			return false;
	}
	return true;
}

enum health_outcome health_note_check(struct panel *panel, const struct step_reply *reply,
				      const struct error *error)
{
	struct health *health = panel->health;
	bool follows_typed_steps = health->follows_typed_steps;

	health->next_check_ns = panel_now_ns(panel) + panel->config->health_every_ns;
	health->follows_typed_steps = false;
	if (!error) {
		health->has_passed = true;
		health->has_real_answer |= !nothing_drove_the_line(reply);
		set_verdict(health, OK, "");
		return HEALTH_NO_ACTION;
	}
	set_verdict(health, FAILED, error->message);
	if (health->has_passed)
		return follows_typed_steps &&
				       !perform_missed_acknowledge(panel->config, reply, error)
			       ? HEALTH_CHANGED_BY_HAND
			       : HEALTH_FAULT;
	/* It may be the read that is wrong, so a panel that could be fine is left lit. */
	if (nothing_drove_the_line(reply))
		set_verdict(
			health, UNVERIFIED,
			"the panel has never answered a read; its data output may not be wired");
	return HEALTH_NO_ACTION;
}
