/* A site file with its profiles, checked and bound to drivers and pins. Read-only once loaded. */
#ifndef CONFIG_SITE_H
#define CONFIG_SITE_H

#include <jansson.h>

#include "config/document.h"
#include "config/step.h"
#include "controller/controller.h"
#include "controller/touch.h"
#include "frame/canvas.h"

#define SITE_MAX_BRIDGES 256
#define SITE_MAX_PANELS 256
#define PANEL_MAX_SIGNALS 16
#define PANEL_MAX_RULES 112 /* with those that are `added` */

enum signal_kind {
	SIGNAL_RAIL,
	SIGNAL_RESET,
	SIGNAL_OUTPUT,
	SIGNAL_INPUT,
};

struct signal {
	const char *name;
	enum signal_kind kind;
	int pin;          /* PIN_NONE: hard-wired or absent */
	bool active_low;  /* at the panel */
	bool inverted;    /* "!AC0" */
	bool feeds_logic; /* the rail without which no input of the panel may be high */
	bool feeds_core; /* a rail without which the chip forgets all; so is any that feeds_logic */
	bool is_extra;   /* of the site's extra_pins: it does not lead to the panel */
	bool is_added;   /* it gives way to any other signal that needs its name or its room */
	unsigned int millivolts;
};

struct brightness_config {
	unsigned int max; /* 0: not adjustable */
	unsigned int initial;
	int command;              /* sent with the level, high byte first; -1 if none */
	unsigned int level_bytes; /* 1 or 2 */
	int signal;               /* on for any level above 0; -1 if none */
};

struct site_bridge {
	const char *name;
	struct bridge_config bridge;
	bool simulate;
	uint64_t fingerprint; /* equal across loads if nothing that matters changed */
};

struct touch_config {
	const struct site_bridge *bridge;      /* NULL: no touch */
	const struct touch_driver *drivers[8]; /* NULL-terminated; the ones to probe for */
	uint8_t address;                       /* 0: each driver's own */
	uint32_t clock_hz;
	int reset_pin, interrupt_pin; /* both active low at the chip; or PIN_NONE */
	bool reset_inverted, interrupt_inverted;
	bool swap_xy, mirror_x, mirror_y; /* from the chip's axes to the glass, in this order */
	const char *model;                /* the chip that the simulator fits */
};

struct panel_config {
	const char *name;
	const char *profile_name;
	const char *description;
	const char *model; /* the simulator's; NULL for the generic one of the controller */
	const struct site_bridge *bridge;
	struct link_config link;
	struct controller_config controller;
	struct orientation orientation;
	bool round;
	bool autostart;
	/* A buffer fed by the panel's own rail keeps shared bus lines off it while it is off. */
	bool isolated;
	unsigned int frame_hz;
	unsigned int logic_min_millivolts, logic_max_millivolts; /* 0 if the profile states none */
	uint64_t blank_after_ns;                                 /* 0: never */
	uint64_t health_every_ns;                                /* 0: never */
	int page_command; /* selects a register page, 00 being the standard one; or -1 */
	struct brightness_config brightness;
	struct touch_config touch;
	struct signal signals[PANEL_MAX_SIGNALS]; /* the profile's, then the site's extra pins */
	size_t signal_count;
	struct sequence *sequences; /* "on" and "off" are always among them */
	size_t sequence_count;
	struct rule *rules;
	size_t rule_count;
	const char **warnings; /* of the proof, each with its place */
	size_t warning_count;
	json_t *optical; /* the profile's group as it stands, or NULL; copy it, do not share it */
	/* As written: the panel's entry in the site file, and its profile with what it extends. */
	const struct setting *entry, *profile;
	uint64_t fingerprint;
};

struct site {
	struct site_bridge *bridges; /* one for each channel */
	size_t bridge_count;
	struct panel_config *panels;
	size_t panel_count;
};

/* Touches no USB. Succeeds only if pins, clocks and every sequence are usable. */
int site_load(const char *path, struct site **site, struct error *error);
/* One panel, named after its profile, with default wiring on a bridge of that driver. */
int site_for_profile(const char *profile, const char *driver, bool simulate, struct site **site,
		     struct error *error);
/* Safe from any thread. site_unref(NULL) is harmless. */
struct site *site_ref(struct site *site);
void site_unref(struct site *site);

/* "off", "on", "asleep" or "standby". */
const char *power_state_word(enum power_state state);
/* "rgb888", "rgb565" or "mono". */
const char *panel_format_word(enum pixel_format format);

/* NULL or -1 if there is none. */
const struct sequence *panel_config_sequence(const struct panel_config *config, const char *name);
int panel_config_signal(const struct panel_config *config, const char *name);
/* Whether a reset or a core rail has a pin. */
bool panel_config_can_stop_chip(const struct panel_config *config);
/* The action after which the panel's converter no longer drives it; NULL without a converter. */
const char *panel_config_converter_stop(const struct panel_config *config);
bool step_stops_converter(const struct panel_config *config, const struct step *step);
/* The last step of the sequence that sets the signal, or NULL. */
const struct step *sequence_last_set(const struct sequence *sequence, size_t signal);

/* A step typed by hand. Safe from any thread. */
int step_parse(const struct panel_config *config, const char *text, struct step *step,
	       struct error *error);
/* The step in its standard spelling, cut to fit. Returns `text`. */
char *step_format(const struct panel_config *config, const struct step *step, char *text,
		  size_t text_bytes);

#endif
