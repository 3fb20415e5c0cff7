/* A panel's power state, and the one table by which it changes. */
#ifndef PANEL_POWER_H
#define PANEL_POWER_H

#include "panel/panel.h"

enum power_event {
	POWER_EVENT_FOUND_OFF,     /* its pins show it, as the bridge is opened */
	POWER_EVENT_FOUND_POWERED, /* or they do not */
	POWER_EVENT_STARTED,
	POWER_EVENT_LIT,
	POWER_EVENT_SLEPT,
	POWER_EVENT_BLANKED,
	POWER_EVENT_ENTERED_STANDBY,
	POWER_EVENT_TYPED, /* a client's step has changed it in a way that is not followed */
	POWER_EVENT_FAULT,
	POWER_EVENT_BRIDGE_LOST,
	POWER_EVENT_BUS_NEEDED, /* by another panel, so this one gets its logic supply */
	POWER_EVENT_STOP_BEGUN,
	POWER_EVENT_STOP_CONFIRMED,
	POWER_EVENT_STOP_CONFIRMED_HELD,
	POWER_EVENT_STOP_UNCONFIRMED,
};

/* NULL if out of memory. With a `state_dir`, it starts from what an earlier daemon left there. */
struct power *power_new(const struct panel_config *config, const char *state_dir);
void power_free(struct power *power);
/* In a reload, the panel takes charge of another's pins, and of whatever is still on there. */
void power_take_over(struct panel *panel, const struct panel *predecessor, bool has_same_wiring);

void power_handle(struct panel *panel, enum power_event event);
enum power_state power_state(const struct panel *panel);
/* The same, but held is off and blanked is asleep, as they are to the profile's sequences. */
enum power_state power_profile_state(const struct panel *panel);
/* When the latest event led to its state. */
uint64_t power_entered_ns(const struct panel *panel);
/* When it became unknown, if no state has been certain since; else 0. */
uint64_t power_unknown_since_ns(const struct panel *panel);

/* This daemon or an earlier one has switched it on, and no power-down has been confirmed since. */
bool power_was_switched_on(const struct panel *panel);
/* False if nothing would tell that an earlier daemon had. */
bool power_has_record(const struct panel *panel);
/* Whether there is a reason to think that the panel, or one of its outputs, is on. */
bool power_may_be_on(const struct panel *panel);

/* Whether an earlier daemon had that one of the site's extra pins on. */
bool power_extra_was_on(const struct panel *panel, size_t signal);
/* Brings the state file up to date with the extra pins. */
void power_record_extras(struct panel *panel);

#endif
