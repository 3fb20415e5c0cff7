#include "source.h"

#include <string.h>

#include "base/data.h"
#include "base/log.h"
#include "bridge/scan.h"

#define DEFAULT_DRIVER "ft232h"

/* Moves the bridges of that driver to the front, and returns them as a scan of their own. */
static struct bridge_scan gather(const struct bridge_scan *scan, const struct bridge_driver *driver)
{
	struct bridge_scan gathered = { scan->bridges, 0 };

	for (size_t i = 0; i < scan->count; i++) {
		if (scan->bridges[i].driver == driver)
			gathered.bridges[gathered.count++] = scan->bridges[i];
	}
	return gathered;
}

static int choose_bridge(struct source *source, struct error *error)
{
	struct bridge_scan scan, alike;
	const struct found_bridge *first;

	if (bridge_scan(&scan, error) < 0)
		return error->code;
	first = bridge_scan_first(&scan);
	if (first && !source->options->driver)
		source->driver = first->driver->name;
	alike = gather(&scan, bridge_driver_find(source->driver));
	if (alike.count == 0) {
		log_warning(
			"no bridge found, so waiting for one of kind %s; name another kind with "
			"--driver, or do without with --simulate",
			source->driver);
	} else {
		first = bridge_scan_first(&alike);
		log_info("using the %s at USB port %s", source->driver, first->usb.port);
		/* The only one of its kind may come back at any port. */
		if (alike.count > 1)
			source->chosen = first->usb;
	}
	bridge_scan_release(&scan);
	return 0;
}

int source_init(struct source *source, const struct options *options, struct error *error)
{
	*source = (struct source){
		.options = options,
		.driver = options->driver ? options->driver : DEFAULT_DRIVER,
	};
	if (options->action != ACTION_RUN || options->config || options->simulate)
		return 0;
	return choose_bridge(source, error);
}

static int load(const struct source *source, struct site **site, struct error *error)
{
	const struct options *options = source->options;

	if (options->config)
		return site_load(options->config, site, error);
	if (site_for_profile(options->profile, source->driver, options->simulate, site, error) < 0)
		return error->code;
	for (size_t i = 0; source->chosen.port[0] && i < (*site)->bridge_count; i++)
		(*site)->bridges[i].bridge.port = source->chosen.port;
	return 0;
}

int source_load(void *context, struct site **site, struct error *error)
{
	const struct source *source = context;

	if (load(source, site, error) < 0)
		return error->code;
	/* --check has the warnings in its report. */
	for (size_t i = 0; source->options->action == ACTION_RUN && i < (*site)->panel_count; i++)
		for (size_t j = 0; j < (*site)->panels[i].warning_count; j++)
			log_warning("%s; until then the sequence runs as it is, which may harm the "
				    "panel",
				    (*site)->panels[i].warnings[j]);
	return 0;
}

int source_print_profiles(FILE *out, struct error *error)
{
	char **names = data_list("profiles");
	size_t width = 0;

	if (!names)
		return error_no_memory(error);
	for (char **name = names; *name; name++)
		width = MAX(width, strlen(*name));
	for (char **name = names; *name; name++) {
		struct site *site = NULL;
		struct error problem;
		int ret = site_for_profile(*name, DEFAULT_DRIVER, true, &site, &problem);

		fprintf(out, "%-*s  %s\n", (int)width, *name,
			ret < 0 ? problem.message : site->panels[0].description);
		site_unref(site);
	}
	data_list_free(names);
	if (width == 0)
		return error_set(error, PNL_ERROR_NOT_FOUND,
				 "no profiles are installed; run \"make install\", or set "
				 "PANELD_DATA_DIR to the folder that holds profiles/");
	return 0;
}
