/* The stages of site_load(), in the order in which they run. Failures stick in the reader. */
#ifndef CONFIG_LOAD_H
#define CONFIG_LOAD_H

#include "config/site.h"

#define SITE_VERSION 1
#define PROFILE_VERSION 1
#define MAX_SIDE_PIXELS 4096
#define MAX_CLOCK_HZ 1000000000

struct loader {
	struct reader reader;
	struct site *site;
	struct loaded_profile *profiles; /* each file is read once */
	size_t step_count;               /* of all panels so far */
	bool simulate;                   /* for bridges that do not say */
};

/* bridges.c */
void load_bridges(struct loader *loader, const struct setting *list);
const struct site_bridge *load_bridge_reference(struct loader *loader, const struct setting *name);

/* profile.c: the profile that `reference` names, merged with those it extends; or NULL. */
const struct setting *load_profile(struct loader *loader, const struct setting *reference);

/* panel_settings.c, and its parts. They read panel->entry and panel->profile. */
void load_panel(struct loader *loader, const struct setting *entry, struct panel_config *panel);
void load_link(struct reader *reader, struct panel_config *panel);
void load_touch(struct loader *loader, struct panel_config *panel);
void load_signals(struct reader *reader, struct panel_config *panel);
void load_video(struct reader *reader, const struct setting *group, struct video_settings *video);

/* pin_plan.c: gives pins to everything on one bridge, and refuses what cannot share it. */
void load_pins(struct loader *loader, struct site_bridge *bridge);

/* signals.c, rules.c and sequences.c: these depend on what is wired. */
void load_brightness(struct reader *reader, struct panel_config *panel);
void load_rules(struct reader *reader, struct panel_config *panel);
void load_sequences(struct loader *loader, struct panel_config *panel);

/* fingerprint.c */
uint64_t bridge_fingerprint(const struct site_bridge *bridge);
uint64_t panel_fingerprint(const struct panel_config *panel);

/* The member of the panel's site entry, else that of `defaults`, else NULL. */
static inline const struct setting *site_or_default(const struct panel_config *panel,
						    const struct setting *defaults, const char *key)
{
	const struct setting *own = setting_find(panel->entry, key);

	return own ? own : setting_find(defaults, key);
}

/* A member of one of the profile's groups, such as "links" or "signals"; NULL if absent. */
static inline const struct setting *profile_member(const struct panel_config *panel,
						   const char *group, const char *key)
{
	return setting_find(setting_find(panel->profile, group), key);
}

/* Whether a rule or signal says `added = true`. */
static inline bool setting_is_added(const struct setting *group)
{
	const struct setting *added = setting_find(group, "added");

	return added && added->number != 0;
}

/* The items of a list or group that count towards its limit. */
static inline size_t count_not_added(const struct setting *all)
{
	size_t count = 0;

	for (size_t i = 0; all && i < all->count; i++)
		count += !setting_is_added(all->items[i]);
	return count;
}

/* As the files spell them; NULL for a format that no panel takes. */
#define PANEL_FORMAT_WORDS WORDS("rgb888", "rgb565", "mono")

/* Messages are about this panel from here on. */
static inline void reader_about_panel(struct reader *reader, const struct panel_config *panel)
{
	reader->subject_kind = "panel";
	reader->subject_name = panel->name;
}

#endif
