/*
 * Every shipped profile, on every link it names, on every bridge that can carry it, at every
 * rotation. The list is the profiles folder, so a new profile inherits all of this.
 */
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>

#include "tests/support/rig.h"

struct setup {
	const char *profile, *link, *driver;
	char settings[256];
};

/* What a profile offers, and a bridge can carry, is found by asking the loader. */
static bool is_possible(const struct setup *setup, struct error *error)
{
	struct site *site = NULL;
	char text[1024];
	int ret;

	snprintf(text, sizeof(text),
		 "version = 1; bridges = ({ name = \"b\"; driver = \"%s\"; simulate = true; });\n"
		 "panels = ({ name = \"p\"; bridge = \"b\"; profile = \"%s\"; %s });\n",
		 setup->driver, setup->profile, setup->settings);
	ret = site_load(test_write_file("trial.cfg", text), &site, error);
	site_unref(site);
	return ret == 0;
}

static void update_edges_and_corners(struct rig *rig, struct rig_picture *picture)
{
	const int columns[] = { 0, (picture->width / 2) | 1, picture->width - 1 };
	const int rows[] = { 0, (picture->height / 2) | 1, picture->height - 1 };

	for (size_t i = 0; i < 9; i++) {
		struct rect pixel = { columns[i % 3], rows[i / 3], 1, 1 };

		rig_change_pixel(picture, pixel.x, pixel.y);
		rig_ok(rig, rig_show_part(rig, "p", picture, pixel));
	}
}

static void live_a_whole_life(const struct setup *setup)
{
	struct rig *rig = rig_new_panel(setup->driver, setup->profile, setup->settings);
	struct rig_picture picture = rig_noise(rig, "p", 7);

	print_message("%s on %s: %s\n", setup->profile, setup->driver, setup->settings);
	rig_ok(rig, rig_sequence(rig, "p", "on"));
	rig_assert_dark(rig, "p");
	rig_ok(rig, rig_show(rig, "p", &picture));
	update_edges_and_corners(rig, &picture);
	rig_assert_glass(rig, "p", &picture);
	rig_ok(rig, rig_sequence(rig, "p", "sleep"));
	rig_assert_dark(rig, "p");
	rig_ok(rig, rig_sequence(rig, "p", "wake"));
	rig_assert_glass(rig, "p", &picture);
	assert_string_not_equal(rig_status(rig, "p").health, "failed");
	rig_ok(rig, rig_sequence(rig, "p", "off"));
	assert_int_equal(rig_status(rig, "p").faults, 0);
	free(picture.rgb);
	rig_finish(rig);
}

/* Returns whether the profile can be run that way. */
static bool try_setup(struct setup setup, const char *settings)
{
	struct error error;

	snprintf(setup.settings, sizeof(setup.settings), "link = \"%s\"; %s", setup.link, settings);
	if (!is_possible(&setup, &error))
		return false;
	live_a_whole_life(&setup);
	return true;
}

static void try_link(struct setup setup)
{
	static const char *const turned[] = {
		"rotate = 0;",
		"rotate = 90;",
		"rotate = 180;",
		"rotate = 270;",
	};
	static const char *const where_offered[] = {
		"format = \"rgb565\"; rotate = 90; mirror_x = true;",
		"spi_mode = 3; mirror_y = true;",
		"quad_pixels = true;",
	};

	for (size_t i = 0; i < ARRAY_LENGTH(turned); i++)
		assert_true(try_setup(setup, turned[i]));
	for (size_t i = 0; i < ARRAY_LENGTH(where_offered); i++)
		try_setup(setup, where_offered[i]);
	for (const struct bridge_driver *const *driver = bridge_drivers; *driver; driver++) {
		setup.driver = (*driver)->name;
		if (strcmp(setup.driver, "ft232h") != 0)
			try_setup(setup, "");
	}
}

static void test_profile(void **state)
{
	struct setup setup = { .profile = *state, .driver = "ft232h" };
	const struct setting *links;
	struct site *site = NULL;
	struct error error;

	assert_ok(site_for_profile(setup.profile, setup.driver, true, &site, &error), &error);
	links = setting_find(site->panels[0].profile, "links");
	assert_true(links->count > 0);
	for (size_t i = 0; i < links->count; i++) {
		setup.link = links->items[i]->key;
		try_link(setup);
	}
	site_unref(site);
}

int main(void)
{
	struct CMUnitTest tests[128];
	char pattern[1024];
	glob_t profiles;
	int failures;

	snprintf(pattern, sizeof(pattern), "%s/profiles/*.cfg", getenv("PANELD_DATA_DIR"));
	if (glob(pattern, 0, NULL, &profiles) != 0 || profiles.gl_pathc > ARRAY_LENGTH(tests))
		return 1;
	for (size_t i = 0; i < profiles.gl_pathc; i++) {
		char *name = strrchr(profiles.gl_pathv[i], '/') + 1;

		*strrchr(name, '.') = '\0';
		tests[i] = (struct CMUnitTest){ name, test_profile, NULL, NULL, name };
	}
	failures = _cmocka_run_group_tests("every profile", tests, profiles.gl_pathc, NULL, NULL);
	globfree(&profiles);
	return failures;
}
