/* Runs an outside command: no shell, no standard input, and never beyond its time-out. */
#ifndef BURNIN_OUTSIDE_H
#define BURNIN_OUTSIDE_H

#include <jansson.h>
#include <limits.h>

#include "base/error.h"

#define OUTSIDE_OUTPUT_BYTES 512

struct outside_command {
	const char *const *words;
	const char *home;    /* where a relative path to the program starts */
	const char *folder;  /* the command's working folder */
	json_t *environment; /* texts by name, laid over this process's own */
	uint64_t timeout_ns;
	int stop_fd; /* once readable, the command is ended with PNL_ERROR_CANCELLED; or -1 */
};

/* The end of what it printed. */
struct outside_output {
	char out[OUTSIDE_OUTPUT_BYTES], err[OUTSIDE_OUTPUT_BYTES];
};

/* An absolute path. A name without a slash is looked for in $PATH. */
int outside_find(const char *program, const char *home, char path[PATH_MAX], struct error *error);
/* Succeeds only if the command exits with 0. */
int outside_run(const struct outside_command *command, struct outside_output *output,
		struct error *error);

#endif
