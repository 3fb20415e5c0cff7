/* One entry of the site file's `panels`, over the defaults of its profile. */
#include <ctype.h>
#include <string.h>

#include "base/hint.h"
#include "config/load.h"

#define DEFAULT_FRAME_HZ 60
#define DEFAULT_HEALTH_NS (5 * NS_PER_S)
#define SHORTEST_PERIOD_NS NS_PER_MS

static const enum pixel_format formats[] = { PIXEL_RGB888, PIXEL_RGB565_BE, PIXEL_MONO };

const char *panel_format_word(enum pixel_format format)
{
	for (size_t i = 0; i < ARRAY_LENGTH(formats); i++)
		if (formats[i] == format)
			return PANEL_FORMAT_WORDS[i];
	return NULL;
}

/* The file's name without its folder and ending. */
static const char *name_of_profile(struct reader *reader, const struct setting *profile)
{
	const char *slash = strrchr(profile->place.file, '/');
	char *name = reader_copy(reader, slash ? slash + 1 : profile->place.file);
	char *ending = name ? strrchr(name, '.') : NULL;

	if (ending && ending > name)
		*ending = '\0';
	return name;
}

/* The profile's name, with what a panel's name cannot have replaced. */
static const char *name_after_profile(struct reader *reader, const char *profile_name)
{
	char *name = reader_copy(reader, profile_name);

	for (size_t i = 0; name && name[i]; i++) {
		if (i == NAME_MAX_BYTES - 1) {
			name[i] = '\0';
			break;
		}
		if (!isalnum((unsigned char)name[i]) && (i == 0 || !strchr("._", name[i])))
			name[i] = i ? '-' : 'p';
	}
	return name;
}

static const struct controller_driver *read_controller(struct reader *reader,
						       const struct setting *setting)
{
	const char *name = read_word(reader, setting, "");
	const struct controller_driver *driver = controller_driver_find(name);
	struct hint hint;

	if (driver)
		return driver;
	hint_init(&hint, name);
	for (size_t i = 0; controller_drivers[i]; i++)
		hint_add(&hint, controller_drivers[i]->name);
	reader_fail(reader, setting, "there is no controller family \"%.64s\"; %s", name,
		    hint_text(&hint));
	return NULL;
}

static void read_format(struct reader *reader, struct panel_config *panel)
{
	const struct setting *offered = setting_find(panel->profile, "formats");
	const struct setting *named = setting_find(panel->entry, "format");
	const struct controller_driver *driver = panel->controller.driver;
	int chosen = read_choice(reader, named ? named : setting_item(offered, 0),
				 PANEL_FORMAT_WORDS, 0);
	bool is_offered = false;
	struct hint hint;

	hint_init(&hint, "");
	for (size_t i = 0; i < setting_count(offered); i++) {
		int format = read_choice(reader, setting_item(offered, i), PANEL_FORMAT_WORDS, 0);

		if (!(driver->formats & 1u << formats[format]))
			reader_fail(reader, offered, "controller %s has no format %s; remove it",
				    driver->name, PANEL_FORMAT_WORDS[format]);
		hint_add(&hint, PANEL_FORMAT_WORDS[format]);
		is_offered |= format == chosen;
	}
	if (!is_offered)
		reader_fail(reader, named ? named : offered, "profile %s has no format %s; %s",
			    panel->profile_name, PANEL_FORMAT_WORDS[chosen], hint_text(&hint));
	panel->controller.format = formats[chosen];
}

static int read_pixels(struct reader *reader, const struct setting *setting, int least,
		       int fallback)
{
	return read_int(reader, setting, least, MAX_SIDE_PIXELS, fallback);
}

static void read_geometry(struct reader *reader, struct panel_config *panel)
{
	struct controller_config *chip = &panel->controller;
	const struct setting *profile = panel->profile;

	chip->width = read_pixels(reader, setting_find(profile, "width"), 1, 1);
	chip->height = read_pixels(reader, setting_find(profile, "height"), 1, 1);
	chip->column_offset =
		read_pixels(reader, site_or_default(panel, profile, "column_offset"), 0, 0);
	chip->row_offset = read_pixels(reader, site_or_default(panel, profile, "row_offset"), 0, 0);
	chip->memory_width = read_pixels(reader, setting_find(profile, "memory_width"), 1,
					 chip->width + chip->column_offset);
	chip->memory_height = read_pixels(reader, setting_find(profile, "memory_height"), 1,
					  chip->height + chip->row_offset);
	chip->align_x = read_pixels(reader, setting_find(profile, "align_x"), 1, 1);
	chip->align_y = read_pixels(reader, setting_find(profile, "align_y"), 1, 1);
	chip->full_rows = read_bool(reader, setting_find(profile, "full_rows"), false);
	panel->round = read_bool(reader, setting_find(profile, "round"), false);
}

static void read_orientation(struct reader *reader, const struct setting *entry,
			     struct orientation *orientation)
{
	const struct setting *rotate = setting_find(entry, "rotate");

	orientation->rotate_degrees = read_int(reader, rotate, 0, 270, 0);
	if (orientation->rotate_degrees % 90)
		reader_fail(reader, rotate,
			    "rotate is in degrees clockwise; use 0, 90, 180 or 270");
	orientation->mirror_x = read_bool(reader, setting_find(entry, "mirror_x"), false);
	orientation->mirror_y = read_bool(reader, setting_find(entry, "mirror_y"), false);
}

static uint64_t read_period_ns(struct reader *reader, const struct setting *setting,
			       uint64_t fallback_ns)
{
	uint64_t period_ns = read_duration_ns(reader, setting, 0, fallback_ns);

	if (period_ns && period_ns < SHORTEST_PERIOD_NS)
		reader_fail(reader, setting, "%s is too short; use at least 1 ms, or \"off\"",
			    setting->key);
	return period_ns;
}

static void read_behaviour(struct reader *reader, struct panel_config *panel)
{
	const struct setting *entry = panel->entry, *profile = panel->profile;
	const struct setting *optical = read_group(reader, setting_find(profile, "optical"));

	panel->description = read_text(reader, setting_find(profile, "description"), "");
	panel->model = read_word(reader, setting_find(profile, "model"), NULL);
	panel->frame_hz =
		read_int(reader, setting_find(profile, "frame_hz"), 1, 1000, DEFAULT_FRAME_HZ);
	panel->page_command =
		read_int(reader, setting_find(profile, "page_command"), 0, UINT8_MAX, -1);
	panel->autostart = read_bool(reader, setting_find(entry, "autostart"), false);
	panel->isolated = read_bool(reader, setting_find(entry, "isolated"), false);
	panel->blank_after_ns = read_period_ns(reader, setting_find(entry, "blank_after"), 0);
	panel->health_every_ns =
		read_period_ns(reader, setting_find(entry, "health_every"), DEFAULT_HEALTH_NS);
	panel->optical = optical ? setting_to_json(optical) : NULL;
	if (optical && !panel->optical && !reader->status)
		reader->status = error_no_memory(reader->error);
}

static bool read_identity(struct loader *loader, struct panel_config *panel)
{
	const struct setting *entry = panel->entry, *name = setting_find(entry, "name");
	struct reader *reader = &loader->reader;

	reader->subject_name = NULL;
	panel->name = read_name(reader, name);
	reader_about_panel(reader, panel);
	reader_keys(reader, entry,
		    WORDS("name", "profile", "bridge", "link", "clock_hz", "read_clock_hz",
			  "format", "address", "spi_mode", "quad_pixels", "ignore_nack",
			  "reference_hz", "lanes", "lane_bps", "rotate", "mirror_x", "mirror_y",
			  "column_offset", "row_offset", "brightness", "autostart", "isolated",
			  "blank_after", "health_every", "pins", "extra_pins", "touch"));
	/* Only the entry that site_for_profile() makes has no name, and no place either. */
	if (entry->place.file && !reader_require(reader, entry, WORDS("name", "profile", "bridge")))
		return false;
	for (const struct panel_config *other = loader->site->panels; other < panel; other++)
		if (strcasecmp(other->name, panel->name) == 0)
			reader_fail(reader, name,
				    "the panel on line %d has this name too; rename one",
				    other->entry->place.line);
	panel->bridge = load_bridge_reference(loader, setting_find(entry, "bridge"));
	panel->profile = load_profile(loader, setting_find(entry, "profile"));
	if (!panel->profile)
		return false;
	panel->profile_name = name_of_profile(reader, panel->profile);
	if (!panel->name && panel->profile_name)
		panel->name = name_after_profile(reader, panel->profile_name);
	return !reader->status;
}

void load_panel(struct loader *loader, const struct setting *entry, struct panel_config *panel)
{
	struct reader *reader = &loader->reader;

	panel->entry = entry;
	if (!read_identity(loader, panel) ||
	    !reader_require(
		    reader, panel->profile,
		    WORDS("controller", "width", "height", "formats", "links", "sequences")))
		return;
	panel->controller.driver =
		read_controller(reader, setting_find(panel->profile, "controller"));
	if (!panel->controller.driver)
		return;
	read_format(reader, panel);
	read_geometry(reader, panel);
	read_orientation(reader, entry, &panel->orientation);
	read_behaviour(reader, panel);
	load_video(reader, setting_find(panel->profile, "video"), &panel->controller.video);
	load_link(reader, panel);
	load_signals(reader, panel);
	load_touch(loader, panel);
}
