#include "config/wiring.h"

#include <string.h>
#include <strings.h>

#include "base/hint.h"
#include "clients/panelctl/commands.h"

#define DEFAULT_DRIVER "ft232h"

/* Takes over `site`. Without a name, its only panel is meant. */
static int describe(struct site *site, const char *name, json_t **wiring, struct error *error)
{
	const struct panel_config *chosen = !name && site->panel_count == 1 ? site->panels : NULL;
	struct hint hint;
	int ret = 0;

	hint_init(&hint, name ? name : "");
	for (size_t i = 0; i < site->panel_count; i++) {
		if (name && strcasecmp(site->panels[i].name, name) == 0)
			chosen = &site->panels[i];
		hint_add(&hint, site->panels[i].name);
	}
	*wiring = chosen ? wiring_json(chosen) : NULL;
	if (!chosen)
		ret = error_set(error, PNL_ERROR_NOT_FOUND, "name a panel of that file; %s",
				hint_text(&hint));
	else if (!*wiring)
		ret = error_no_memory(error);
	site_unref(site);
	return ret;
}

static int from_profile(const struct cli *cli, const char *profile, json_t **wiring,
			struct error *error)
{
	const char *driver = cli_flag(cli, "driver") ? cli_value(cli, "driver") : DEFAULT_DRIVER;
	struct site *site;
	int ret = site_for_profile(profile, driver, false, &site, error);

	return ret < 0 ? ret : describe(site, NULL, wiring, error);
}

static int find_wiring(struct cli *cli, json_t **wiring, struct error *error)
{
	const char *name = cli->words[0], *profile = cli_value(cli, "profile");
	struct error no_such_profile;
	struct site *site;
	int ret;

	if (cli_flag(cli, "config")) {
		if (profile || cli_flag(cli, "driver"))
			return cli_usage_error(error,
					       "a site file names its own profiles and drivers");
		ret = site_load(cli_value(cli, "config"), &site, error);
		return ret < 0 ? ret : describe(site, name, wiring, error);
	}
	if (!name == !profile)
		return cli_usage_error(error, "give one of NAME, --profile and --config");
	if (profile || cli_flag(cli, "driver") || strchr(name, '/') || strstr(name, ".cfg"))
		return from_profile(cli, profile ? profile : name, wiring, error);

	ret = remote_query(cli, name, "wiring", NULL, wiring, error);
	if (ret == 0 || (cli->connection && ret != PNL_ERROR_NOT_FOUND) ||
	    from_profile(cli, name, wiring, &no_such_profile) < 0)
		return ret;
	fprintf(stderr,
		"panelctl: no running panel has that name, so this is the profile's default\n");
	return 0;
}

static int run_wiring(struct cli *cli, struct error *error)
{
	json_t *wiring;
	int ret = find_wiring(cli, &wiring, error);

	if (ret < 0)
		return ret;
	if (cli->json)
		return report_json(wiring, error);
	wiring_print(wiring, stdout);
	json_decref(wiring);
	return 0;
}

const struct cli_command command_wiring = {
	.name = "wiring",
	.words = "[NAME]",
	.max_words = 1,
	.summary = "show how to wire a panel, with warnings",
	.details = "NAME is a panel of the daemon or of --config, or else a profile.\n"
		   "With --profile or --config it needs no daemon.\n",
	.options =
		(const struct cli_option[]){
			{ "profile", "PROFILE",
			  "the default wiring of a profile, by name or path" },
			{ "driver", "DRIVER",
			  "the bridge for a profile; " DEFAULT_DRIVER " unless given" },
			{ "config", "FILE", "the wiring in a site file" },
			{ 0 },
		},
	.run = run_wiring,
};
