/* Loads small sites around one test profile. What they return lives until the next load. */
#ifndef TESTS_CONFIG_FIXTURE_H
#define TESTS_CONFIG_FIXTURE_H

#include "config/site.h"
#include "tests/support/test.h"

#define FT232H "{ name = \"b\"; driver = \"ft232h\"; }"
#define BRIDGE(driver) "{ name = \"b\"; driver = \"" driver "\"; }"
#define PANEL(name, settings) \
	"{ name = \"" name "\"; profile = \"./mine.cfg\"; bridge = \"b\"; " settings " }"

/*
 * Writes site.cfg, whose bridges are on line 2 and whose panels start on line 3, and mine.cfg,
 * which extends the test profile and has `profile_settings` from line 2 on. Returns the first's
 * path.
 */
const char *fixture_write(const char *bridges, const char *panels, const char *profile_settings);

const struct site *fixture_site(const char *bridges, const char *panels,
				const char *profile_settings);
/* The message of a load that must fail. */
const char *fixture_site_refusal(const char *bridges, const char *panels,
				 const char *profile_settings);

/* The same for one panel "p" on an FT232H. */
const struct panel_config *fixture_panel(const char *panel_settings, const char *profile_settings);
const char *fixture_refusal(const char *panel_settings, const char *profile_settings);

/* "set vci on; wait 1ms" */
const char *fixture_steps(const struct panel_config *panel, const char *sequence_name);
struct step fixture_step(const struct panel_config *panel, const char *text);

/* A cmocka group teardown. */
int fixture_release(void **state);

#endif
