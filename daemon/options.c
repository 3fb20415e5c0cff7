#include "options.h"

#include <getopt.h>
#include <string.h>

#include "bridge/bridge.h"
#include "libpanel/protocol.h"

enum {
	OPTION_STATE_DIR = 256,
	OPTION_HTTP,
	OPTION_HTTP_HOST,
	OPTION_SIMULATE,
	OPTION_DRIVER,
	OPTION_CHECK,
	OPTION_SCAN,
	OPTION_LIST_PROFILES,
};

static const struct option long_options[] = {
	{ "config", required_argument, NULL, 'c' },
	{ "panel", required_argument, NULL, 'p' },
	{ "simulate", no_argument, NULL, OPTION_SIMULATE },
	{ "driver", required_argument, NULL, OPTION_DRIVER },
	{ "socket", required_argument, NULL, 's' },
	{ "state-dir", required_argument, NULL, OPTION_STATE_DIR },
	{ "http", required_argument, NULL, OPTION_HTTP },
	{ "http-host", required_argument, NULL, OPTION_HTTP_HOST },
	{ "check", no_argument, NULL, OPTION_CHECK },
	{ "scan", no_argument, NULL, OPTION_SCAN },
	{ "list-profiles", no_argument, NULL, OPTION_LIST_PROFILES },
	{ "verbose", no_argument, NULL, 'v' },
	{ "help", no_argument, NULL, 'h' },
	{ "version", no_argument, NULL, 'V' },
	{ 0 },
};

void options_print_help(FILE *stream)
{
	fputs("Usage: paneld --config FILE [OPTION]...\n"
	      "  or:  paneld --panel PROFILE [--simulate] [OPTION]...\n"
	      "  or:  paneld --scan | --list-profiles\n"
	      "Drive display panels through USB bridges, for panelctl and other libpanel clients.\n"
	      "\n"
	      "Options:\n"
	      "  -c, --config FILE    the site file: bridges, panels and their wiring\n"
	      "  -p, --panel PROFILE  no site file: one panel, named after its profile, with the\n"
	      "                       default wiring on the first bridge found\n"
	      "      --simulate       with --panel: simulate the bridge and the panel\n"
	      "      --driver NAME    with --panel: the kind of bridge, such as ft232h\n"
	      "  -s, --socket PATH    where to listen; by default $" PROTO_SOCKET_VARIABLE
	      ", else\n"
	      "                       $XDG_RUNTIME_DIR/" PROTO_USER_SOCKET
	      ", else " PROTO_SYSTEM_SOCKET "\n"
	      "      --state-dir DIR  where to note which panels are powered, in case of a crash;\n"
	      "                       by default $STATE_DIRECTORY, else $XDG_STATE_HOME/paneld,\n"
	      "                       else ~/.local/state/paneld\n"
	      "      --http [ADDRESS:]PORT\n"
	      "                       serve a read-only wall of all panels, and /metrics; on\n"
	      "                       127.0.0.1 unless an address is given; port 0: a free one\n"
	      "      --http-host NAME\n"
	      "                       let browsers ask for the wall by this host name, and not\n"
	      "                       only by IP address or as localhost; may be repeated\n"
	      "      --check          prove the site file or profile sound, without USB, and exit\n"
	      "      --scan           list the attached bridges as a site file to start from\n"
	      "      --list-profiles  list the installed profiles\n"
	      "  -v, --verbose        log in more detail\n"
	      "  -h, --help           show this help\n"
	      "  -V, --version        show the version\n"
	      "\n"
	      "paneld stays in the foreground and logs to standard error. SIGHUP makes it read\n"
	      "its files again. SIGTERM, SIGINT and any other signal that ends it, but SIGKILL,\n"
	      "power every panel down by its rules first; the pins then keep their off levels.\n"
	      "\n"
	      "Exit status: 0 for success, 1 for failure, 2 for wrong usage. To be ended by\n"
	      "another signal than SIGTERM or SIGINT is a failure.\n",
	      stream);
}

static int set_action(struct options *options, enum action action, struct error *error)
{
	if (options->action != ACTION_RUN && options->action != action)
		return error_set(error, PNL_ERROR_INVALID,
				 "give only one of --check, --scan and --list-profiles");
	options->action = action;
	return 0;
}

static int set_value(const char **value, const char *name, struct error *error)
{
	if (*value)
		return error_set(error, PNL_ERROR_INVALID, "--%s is given twice", name);
	if (!*optarg)
		return error_set(error, PNL_ERROR_INVALID, "--%s needs a value", name);
	*value = optarg;
	return 0;
}

static int set_http(struct http_address *address, struct error *error)
{
	if (address->any.sa_family != AF_UNSPEC)
		return error_set(error, PNL_ERROR_INVALID, "--http is given twice");
	return http_address_parse(address, optarg, error) < 0 ? error_prefix(error, "--http") : 0;
}

static int take_option(int option, const char *word, struct options *options, struct error *error)
{
	switch (option) {
	case 'c':
		return set_value(&options->config, "config", error);
	case 'p':
		return set_value(&options->profile, "panel", error);
	case 's':
		return set_value(&options->socket_path, "socket", error);
	case OPTION_DRIVER:
		return set_value(&options->driver, "driver", error);
	case OPTION_STATE_DIR:
		return set_value(&options->state_dir, "state-dir", error);
	case OPTION_HTTP:
		return set_http(&options->http, error);
	case OPTION_HTTP_HOST:
		if (http_address_add_name(&options->http, optarg, error) < 0)
			return error_prefix(error, "--http-host");
		return 0;
	case OPTION_CHECK:
		return set_action(options, ACTION_CHECK, error);
	case OPTION_SCAN:
		return set_action(options, ACTION_SCAN, error);
	case OPTION_LIST_PROFILES:
		return set_action(options, ACTION_LIST_PROFILES, error);
	case OPTION_SIMULATE:
		options->simulate = true;
		return 0;
	case 'v':
		options->verbose = true;
		return 0;
	case ':':
		return error_set(error, PNL_ERROR_INVALID, "%s needs a value", word);
	default:
		return error_set(error, PNL_ERROR_INVALID, "unknown option \"%s\"", word);
	}
}

static int check_driver(const char *name, struct error *error)
{
	if (bridge_driver_find(name))
		return 0;
	error_format(error, PNL_ERROR_INVALID, "unknown driver \"%s\"; the drivers are", name);
	for (size_t i = 0; bridge_drivers[i]; i++)
		error_format(error, PNL_ERROR_INVALID, "%s%s %s", error->message, i ? "," : "",
			     bridge_drivers[i]->name);
	return error->code;
}

static int check_combination(const struct options *options, struct error *error)
{
	bool needs_site = options->action == ACTION_RUN || options->action == ACTION_CHECK;

	if (options->config && options->profile)
		return error_set(error, PNL_ERROR_INVALID, "give --config or --panel, not both");
	if (needs_site && !options->config && !options->profile)
		return error_set(error, PNL_ERROR_INVALID,
				 "name a site file with --config, or a profile with --panel");
	if (!options->profile && (options->simulate || options->driver))
		return error_set(
			error, PNL_ERROR_INVALID,
			"--simulate and --driver go with --panel; in a site file, each bridge "
			"has its own \"simulate\" and \"driver\"");
	if (options->http.name_count && options->http.any.sa_family == AF_UNSPEC)
		return error_set(error, PNL_ERROR_INVALID, "--http-host goes with --http");
	return options->driver ? check_driver(options->driver, error) : 0;
}

/* getopt takes any unique prefix, and an option of a later release would break that. */
static int next_option(int argc, char **argv)
{
	const char *word = argv[optind];
	int index = -1;
	int option = getopt_long(argc, argv, "+:c:p:s:vhV", long_options, &index);

	if (index >= 0 && strcspn(word + 2, "=") != strlen(long_options[index].name))
		return '?';
	return option;
}

int options_parse(int argc, char **argv, struct options *options, struct error *error)
{
	*options = (struct options){ .action = ACTION_RUN };
	for (;;) {
		/* "+" keeps the words in order, so this is the one about to be read. */
		const char *word = argv[optind];
		int option = next_option(argc, argv);

		if (option < 0)
			break;
		if (option == 'h' || option == 'V') {
			options->action = option == 'h' ? ACTION_HELP : ACTION_VERSION;
			return 0;
		}
		if (take_option(option, word, options, error) < 0)
			return error->code;
	}
	if (optind < argc)
		return error_set(
			error, PNL_ERROR_INVALID,
			"unexpected \"%s\"; a site file follows --config, a profile --panel",
			argv[optind]);
	return check_combination(options, error);
}
