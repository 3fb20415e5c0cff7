/*
 * What a step does to a panel, one event at a time: a step `cmd` may hold several commands, and
 * brightness has several forms. Whoever follows steps does it through this file, so all agree.
 */
#ifndef CONFIG_EVENTS_H
#define CONFIG_EVENTS_H

#include "config/site.h"

struct step_event {
	const struct step *step;
	int signal; /* the one that is set; -1 if none */
	bool on;
	bool is_traffic;
	/* NULL if there is none, or it is sent on a maker's page and does not select another. */
	const struct command *command;
	bool is_only_read; /* its code went out marked as a read, which a chip should not obey */
	int level;         /* the brightness that it sets; -1 if none */
};

/* Start it with the first four members, the last two as the step before left them. */
struct step_walk {
	const struct panel_config *config;
	const struct step *step; /* `brightness` without a level counts as the highest */
	uint8_t page;
	struct command latest; /* a page OLED may still be waiting for its arguments */
	bool is_literal;       /* a step is one event, and its first byte the command */
	size_t offset;
	bool has_begun;
};

/* False after the last one. The event is valid until the next call. */
bool step_walk_next(struct step_walk *walk, struct step_event *event);

/* Whether the event is the one that a rule names. It does not ask whether a level changes. */
bool step_event_is(const struct step_event *event, const struct rule_event *named);
/* The same for any event of a step on the standard page, at whatever present brightness. */
bool step_holds_event(const struct panel_config *config, const struct step *step,
		      const struct rule_event *named);
/* The same for the step read literally. */
bool step_spells_event(const struct panel_config *config, const struct step *step,
		       const struct rule_event *named);
/* What the driver calls the command that the chip obeys in this event, or NULL. */
const char *step_event_command_name(const struct panel_config *config,
				    const struct step_event *event);
bool step_event_enters_standby(const struct panel_config *config, const struct step_event *event);

#endif
