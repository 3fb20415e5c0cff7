/* paneld's command line. */
#ifndef OPTIONS_H
#define OPTIONS_H

#include <stdbool.h>
#include <stdio.h>

#include "base/error.h"
#include "server/http/address.h"

enum action {
	ACTION_RUN,
	ACTION_CHECK,
	ACTION_SCAN,
	ACTION_LIST_PROFILES,
	ACTION_HELP,
	ACTION_VERSION,
};

/* What was not given is NULL. To run or check, exactly one of config and profile is set. */
struct options {
	enum action action;
	const char *config, *profile, *driver;
	const char *socket_path, *state_dir;
	struct http_address http;
	bool simulate, verbose;
};

/* Any failure is wrong usage. */
int options_parse(int argc, char **argv, struct options *options, struct error *error);
void options_print_help(FILE *stream);

#endif
