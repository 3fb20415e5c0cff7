#include "config.h"

#include <errno.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>

#include "base/log.h"
#include "base/log_queue.h"
#include "base/standard_streams.h"
#include "bridge/scan.h"
#include "config/report.h"
#include "options.h"
#include "places.h"
#include "server/service.h"
#include "source.h"
#include "usb/system.h"

#define EXIT_USAGE 2

/* Left to itself, glibc lets each worker keep the megabytes of the last snapshot that it took. */
static void return_large_blocks(void)
{
#ifdef M_MMAP_THRESHOLD
	mallopt(M_MMAP_THRESHOLD, 1 << 20);
#endif
}

/* Only a folder that was asked for is essential. */
static int choose_state_dir(const struct options *options, char room[PATH_MAX], const char **path,
			    struct error *error)
{
	*path = options->state_dir;
	if (*path)
		return places_prepare_state_dir(*path, error);
	/* A simulated panel ends with the daemon. */
	*path = options->simulate ? NULL : places_default_state_dir(room);
	if (*path && places_prepare_state_dir(*path, error) < 0) {
		log_warning("%s", error->message);
		*path = NULL;
	}
	return 0;
}

static int run(const struct options *options, struct error *error)
{
	char socket_room[PATH_MAX], state_room[PATH_MAX];
	struct source source;
	struct service_options service = {
		.socket_path = options->socket_path ? options->socket_path
						    : places_default_socket(socket_room),
		.http = options->http,
		.load_site = source_load,
		.context = &source,
	};

	log_queue_start();
	usb_system_use_log();
	if (source_init(&source, options, error) < 0 ||
	    choose_state_dir(options, state_room, &service.state_dir, error) < 0)
		return error->code;
	return_large_blocks();
	return service_run(&service, error);
}

static int check(const struct options *options, struct error *error)
{
	struct source source;
	struct site *site;
	int ret;

	if (source_init(&source, options, error) < 0 || source_load(&source, &site, error) < 0)
		return error->code;
	ret = site_report(site, stdout, error);
	site_unref(site);
	return ret;
}

static int act(const struct options *options, struct error *error)
{
	switch (options->action) {
	case ACTION_HELP:
		options_print_help(stdout);
		return 0;
	case ACTION_VERSION:
		puts("paneld " PACKAGE_VERSION);
		return 0;
	case ACTION_CHECK:
		return check(options, error);
	case ACTION_SCAN:
		return bridge_scan_print(stdout, error);
	case ACTION_LIST_PROFILES:
		return source_print_profiles(stdout, error);
	default:
		return run(options, error);
	}
}

int main(int argc, char **argv)
{
	struct options options;
	struct error error;
	int ret;

	if (options_parse(argc, argv, &options, &error) < 0) {
		log_error("%s", error.message);
		fputs("Try `paneld --help`.\n", stderr);
		return EXIT_USAGE;
	}
	if (options.verbose)
		log_set_level(LOG_LEVEL_DEBUG);
	ret = standard_streams_reserve(&error);
	if (ret == 0)
		ret = act(&options, &error);
	if (ret >= 0 && (fflush(stdout) != 0 || ferror(stdout)))
		ret = error_set(&error, PNL_ERROR_FAILED, "cannot write the output: %s",
				strerror(errno));
	if (ret < 0)
		log_error("%s", error.message);
	return ret < 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}
