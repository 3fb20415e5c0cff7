/* What clients have asked of a panel, kept so that it can be brought back after any fault. */
#ifndef PANEL_SETTINGS_H
#define PANEL_SETTINGS_H

#include "panel/panel.h"

/* Whether the site file still has the panel as it is. */
enum service {
	SERVICE_ACTIVE,
	SERVICE_RELOADING, /* a reload is about to change or remove it */
	SERVICE_REMOVED,   /* by a reload that has ended; it stays until it is off */
	SERVICE_SHUT_DOWN,
};

/* NULL if out of memory; release it with free(). */
struct settings *settings_new(const struct panel_config *config);
void settings_inherit(struct panel *panel, const struct panel *predecessor);

enum service settings_service(const struct panel *panel);
void settings_note_service(struct panel *panel, enum service service);

/* False too once it is out of service; its successor still inherits the wish. */
bool settings_want_on(const struct panel *panel);
/* What put it to sleep or into standby; NULL if it is meant to be lit. */
const struct sequence *settings_resting_sequence(const struct panel *panel);
/* A client has had it powered up or woken (`resting` is NULL), or put to rest. */
void settings_note_on(struct panel *panel, const struct sequence *resting);
/* A client has switched it off, or the daemon has given up. */
void settings_note_off(struct panel *panel);

/* A client has run a sequence that leaves it on, such as `idle`. */
void settings_note_mode(struct panel *panel, const struct sequence *mode);
void settings_forget_modes(struct panel *panel);
/* The next mode that the chip has lost, in the order in which they were set; or NULL. */
const struct sequence *settings_take_lost_mode(struct panel *panel);
/* The chip starts afresh, without modes or brightness. */
void settings_note_chip_reset(struct panel *panel);

unsigned int settings_brightness(const struct panel *panel);
/* The panel may have another level than that. */
bool settings_brightness_is_stale(const struct panel *panel);
void settings_note_brightness(struct panel *panel, unsigned int level);
/* A step has sent this level. One of a client's own steps counts as a setting, until `off`. */
void settings_note_brightness_sent(struct panel *panel, unsigned int level, bool by_client);
void settings_forget_typed_brightness(struct panel *panel);

#endif
