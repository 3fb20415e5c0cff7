/* Steps, sequences and rules, as they stand once a profile is bound to a panel. */
#ifndef CONFIG_STEP_H
#define CONFIG_STEP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "config/place.h"

#define STEP_MAX_BYTES 256

enum step_kind {
	STEP_CMD,        /* cmd 2A 00 0E 01 D3 */
	STEP_WAIT,       /* wait 120ms */
	STEP_SET,        /* set vci on; "set reset on" asserts reset */
	STEP_READ,       /* read 0A [COUNT] */
	STEP_EXPECT,     /* expect 0A 9C [mask DC]; skipped where nothing can be read */
	STEP_CLEAR,      /* clear: the frame memory to black */
	STEP_BRIGHTNESS, /* brightness [LEVEL]; without a level, the panel's present one */
	STEP_DO,         /* do NAME: an action of the link or controller */
};

/* Holds no pointers to free, so it can be copied. */
struct step {
	enum step_kind kind;
	struct place place;            /* without a file if it was typed */
	uint8_t bytes[STEP_MAX_BYTES]; /* CMD: all; READ: the code; EXPECT: the code, then values */
	size_t byte_count;
	size_t read_bytes; /* READ, EXPECT */
	uint8_t mask;      /* EXPECT; applies to each value */
	uint64_t wait_ns;
	size_t signal; /* SET: index into the panel's signals */
	bool on;
	int level;          /* BRIGHTNESS; -1 for the present one */
	const char *action; /* DO: the driver's own name string */
	/* A rule sets a maximum from here to a later step: no round trip before the next one. */
	bool joined_to_next;
	bool is_typed; /* by a person; the daemon's own steps have no place either */
	bool is_added; /* the converter stop that the sequence left out */
};

/* A profile's sequences lead between the first four. panel/power.c has the table for all. */
enum power_state {
	POWER_OFF,
	POWER_ON,
	POWER_ASLEEP,
	POWER_STANDBY,  /* deep standby: powered, but deaf until reset */
	POWER_STARTING, /* a sequence from off is running */
	POWER_BLANKED,  /* asleep, because its picture stood still */
	POWER_MANUAL,   /* typed steps have changed it in ways that the daemon does not follow */
	POWER_UNKNOWN,  /* it may be lit, and needs a power-down */
	POWER_STOPPING, /* a power-down is running */
	POWER_HELD,     /* off, but for the rails that a shared bus needs */
};

/* Flat: `run` steps are expanded, and steps whose `if` or `unless` fails are left out. */
struct sequence {
	const char *name;
	struct place place;
	unsigned int from_states; /* mask of 1 << enum power_state */
	enum power_state to_state;
	struct step *steps;
	size_t step_count;
};

/* Something that happens to a panel, written like a step: "set vci on", "cmd 11", "cmd". */
struct rule_event {
	const char *text; /* NULL if the rule has no such event */
	enum step_kind kind;
	uint32_t signals; /* SET: a mask of those that it names and that have a pin */
	bool on;
	int code;      /* CMD; -1 for any traffic to the panel */
	int parameter; /* CMD: its first parameter; -1 for any */
	const char *action;
};

struct rule {
	const char *symbol; /* the datasheet's own, such as "T3" */
	const char *text;
	struct place place;
	struct rule_event from, to;
	struct rule_event until; /* ends the effect of `from` */
	uint64_t min_ns, max_ns; /* 0 where there is none */
	bool order;              /* `from` must be in effect when `to` happens */
	bool never;              /* `from` must not be in effect when `to` happens */
	const char *unenforced;  /* why software cannot keep it; NULL if it can */
	bool is_added;           /* profiles that extend this one may be older than the rule */
	bool is_waived;          /* a sequence breaks it, so only typed steps are refused for it */
};

#endif
