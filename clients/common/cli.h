/*
 * The command-line conventions of every client. Options go anywhere, as "--name value" or
 * "--name=value", until "--". Exit 0 is success, 1 failure and 2 wrong usage. A failure is a line
 * on standard error and, under --json, also {"error": {"code", "message"}} on standard output.
 */
#ifndef CLIENTS_COMMON_CLI_H
#define CLIENTS_COMMON_CLI_H

#include <jansson.h>

#include "base/error.h"

/* An error code beside those of enum pnl_error. */
#define CLI_ERROR_USAGE (-1000)
#define cli_usage_error(error, ...) error_set(error, CLI_ERROR_USAGE, __VA_ARGS__)

#define CLI_ANY_NUMBER (-1)

struct cli_option {
	const char *name;  /* without the dashes */
	const char *value; /* such as "PATH"; NULL for a flag */
	const char *help;
};

struct cli;

struct cli_command {
	const char *name;  /* NULL in a program that has no commands */
	const char *words; /* such as "NAME [LEVEL]" */
	int min_words, max_words;
	const char *summary;
	const char *details;              /* more for --help, ending in a newline; or NULL */
	const struct cli_option *options; /* ends with a NULL name; or NULL */
	bool is_offline; /* it never talks to a daemon, so it has no --socket or --timeout */
	/* Returns 0, a negative error, or an exit status if it has already said why. */
	int (*run)(struct cli *cli, struct error *error);
};

struct cli_program {
	const char *name, *summary;
	const struct cli_command *const *commands; /* ends with NULL */
};

struct cli_given {
	const char *name, *value;
};

struct cli {
	const struct cli_program *program;
	const struct cli_command *command;
	const char **words; /* what follows the command, without the options; ends with NULL */
	int word_count;
	struct cli_given *given;
	int given_count;
	bool json;
	int timeout_ms;                    /* --timeout, or the library's default */
	struct pnl_connection *connection; /* after remote_connect() */
};

/* Handles --help, --version and errors, runs the command, and returns the exit status. */
int cli_main(const struct cli_program *program, int argc, char **argv);
/* Runs another command on the connection that `outer` must have. Returns what that returns. */
int cli_run_within(const struct cli *outer, int argc, char **argv, struct error *error);

/* The last value given, or NULL. A flag's value is "". */
const char *cli_value(const struct cli *cli, const char *option);
bool cli_flag(const struct cli *cli, const char *option);
/* These leave the result alone if the option was not given. `choices` ends with NULL. */
int cli_integer(const struct cli *cli, const char *option, long min, long max, long *value,
		struct error *error);
int cli_choice(const struct cli *cli, const char *option, const char *const *choices, int *index,
	       struct error *error);

/* Decimal, or hex after 0x. `what` names the value in the usage error. */
int cli_parse_integer(const char *what, const char *text, long min, long max, long *value,
		      struct error *error);

#endif
