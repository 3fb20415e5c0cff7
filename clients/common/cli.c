#include "config.h"

#include "clients/common/cli.h"

#include <ctype.h>
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/clock.h"
#include "base/duration.h"
#include "base/hint.h"
#include "base/standard_streams.h"
#include "clients/common/cli_help.h"
#include "clients/common/report.h"

#define EXIT_USAGE 2

/* "-" and negative numbers are words. */
static bool is_option(const char *argument)
{
	return argument[0] == '-' && argument[1] && !isdigit((unsigned char)argument[1]);
}

static const struct cli_option *find_in(const struct cli_option *options, const char *argument)
{
	size_t length;

	if (strcmp(argument, "-h") == 0)
		argument = "--help";
	if (strncmp(argument, "--", 2) != 0)
		return NULL;
	length = strcspn(argument + 2, "=");
	for (; options && options->name; options++)
		if (strlen(options->name) == length &&
		    !strncmp(options->name, argument + 2, length))
			return options;
	return NULL;
}

/* Until the command is known, the options of every command count. */
static const struct cli_option *find_option(const struct cli *cli, const char *argument)
{
	const struct cli_option *option =
		find_in(cli->command ? cli->command->options : NULL, argument);

	if (!option)
		option = find_in(cli_daemon_options(cli->command), argument);
	if (!option)
		option = find_in(cli_common_options, argument);
	for (size_t i = 0; !option && !cli->command && cli->program->commands[i]; i++)
		option = find_in(cli->program->commands[i]->options, argument);
	return option;
}

static int choose_command(struct cli *cli, const char *name, struct error *error)
{
	struct hint hint;

	hint_init(&hint, name);
	for (size_t i = 0; cli->program->commands[i]; i++) {
		if (strcmp(cli->program->commands[i]->name, name) == 0) {
			cli->command = cli->program->commands[i];
			return 0;
		}
		hint_add(&hint, cli->program->commands[i]->name);
	}
	return cli_usage_error(error, "unknown command \"%s\"; %s", name, hint_text(&hint));
}

/* Leaves *arguments at the last one it used. */
static int take_option(struct cli *cli, char ***arguments, struct error *error)
{
	const char *argument = **arguments, *equals = strchr(argument, '='), *value = "";
	const struct cli_option *option = find_option(cli, argument);

	if (!option)
		return cli_usage_error(error, "unknown option %s", argument);
	if (!option->value && equals)
		return cli_usage_error(error, "--%s takes no value", option->name);
	if (option->value && !equals && !(*arguments)[1])
		return cli_usage_error(error, "--%s needs a value: %s", option->name,
				       option->value);
	if (option->value)
		value = equals ? equals + 1 : *++*arguments;
	cli->given[cli->given_count++] = (struct cli_given){ option->name, value };
	return 0;
}

static int take_word(struct cli *cli, const char *word, struct error *error)
{
	if (cli->command)
		cli->words[cli->word_count++] = word;
	else if (strcmp(word, "help") == 0)
		cli->given[cli->given_count++] = (struct cli_given){ "help", "" };
	else
		return choose_command(cli, word, error);
	return 0;
}

static int take_arguments(struct cli *cli, char **arguments, struct error *error)
{
	bool options_ended = false;
	int ret = 0;

	for (; *arguments && ret == 0; arguments++) {
		if (!options_ended && strcmp(*arguments, "--") == 0)
			options_ended = true;
		else if (!options_ended && is_option(*arguments))
			ret = take_option(cli, &arguments, error);
		else
			ret = take_word(cli, *arguments, error);
	}
	return ret;
}

static int parse_timeout(struct cli *cli, struct error *error)
{
	const char *text = cli_value(cli, "timeout");
	char with_unit[64];
	uint64_t time_ns;

	if (!text)
		return 0;
	snprintf(with_unit, sizeof(with_unit), "%s%s", text,
		 text[strspn(text, "0123456789.")] ? "" : "s");
	if (duration_parse(with_unit, 0, &time_ns, error) < 0)
		return cli_usage_error(error, "--timeout: %s", error->message);
	cli->timeout_ms =
		time_ns ? (int)MIN(DIVIDE_ROUND_UP(time_ns, NS_PER_MS), INT32_MAX) : PNL_FOREVER;
	return 0;
}

static int check_arguments(const struct cli *cli, struct error *error)
{
	const struct cli_command *command = cli->command;

	for (int i = 0; i < cli->given_count; i++) {
		char argument[64];

		snprintf(argument, sizeof(argument), "--%s", cli->given[i].name);
		if (!find_option(cli, argument))
			return cli_usage_error(error, "unknown option %s", argument);
	}
	if (cli->word_count < command->min_words)
		return cli_usage_error(error, "too few arguments: expected %s", command->words);
	if (command->max_words != CLI_ANY_NUMBER && cli->word_count > command->max_words)
		return cli_usage_error(error, "unexpected argument \"%s\"",
				       cli->words[command->max_words]);
	return 0;
}

static int run(struct cli *cli, int argc, char **argv, struct error *error)
{
	int ret;

	cli->words = calloc(argc + 1, sizeof(*cli->words));
	cli->given = calloc(argc + 1, sizeof(*cli->given));
	if (!cli->words || !cli->given)
		return error_no_memory(error);
	ret = take_arguments(cli, argv + (argc > 0), error);
	if (ret < 0)
		return ret;
	if (cli_flag(cli, "help")) {
		cli_print_help(cli->program, cli->command);
		return 0;
	}
	if (cli_flag(cli, "version")) {
		printf("%s %s\n", cli->program->name, PACKAGE_VERSION);
		return 0;
	}
	if (!cli->command)
		return cli_usage_error(error, "no command given");
	ret = check_arguments(cli, error);
	if (ret == 0)
		ret = parse_timeout(cli, error);
	return ret < 0 ? ret : cli->command->run(cli, error);
}

static void report_failure(const struct cli *cli, int code, const struct error *error)
{
	const char *name = cli->command ? cli->command->name : NULL;
	struct error ignored;

	fprintf(stderr, "%s: %s\n", cli->program->name, error->message);
	if (code == CLI_ERROR_USAGE)
		fprintf(stderr, "Try `%s%s%s --help`.\n", cli->program->name, name ? " " : "",
			name ? name : "");
	if (cli->json)
		report_json(json_pack("{s:{s:s,s:o}}", "error", "code",
				      code == CLI_ERROR_USAGE ? "usage" : pnl_error_name(code),
				      "message", report_string(error->message)),
			    &ignored);
}

int cli_run_within(const struct cli *outer, int argc, char **argv, struct error *error)
{
	struct cli cli = { .program = outer->program,
			   .json = outer->json,
			   .timeout_ms = outer->timeout_ms,
			   .connection = outer->connection };
	int ret = run(&cli, argc, argv, error);

	free(cli.given);
	free(cli.words);
	return ret;
}

int cli_main(const struct cli_program *program, int argc, char **argv)
{
	struct cli cli = { .program = program, .timeout_ms = PNL_DEFAULT_TIMEOUT_MS };
	struct error error = { 0 };
	int ret;

	if (!program->commands[0]->name)
		cli.command = program->commands[0];
	/* Known first, so that a mistake in the arguments is reported in JSON too. */
	for (int i = 1; i < argc && strcmp(argv[i], "--") != 0; i++)
		cli.json |= strcmp(argv[i], "--json") == 0;
	/* Past a file size limit a write then fails, and its temporary file is removed. */
	signal(SIGXFSZ, SIG_IGN);
	ret = standard_streams_reserve(&error);
	if (ret == 0)
		ret = run(&cli, argc, argv, &error);
	if (ret == 0)
		ret = report_flush(&error);
	if (ret < 0)
		report_failure(&cli, ret, &error);
	pnl_disconnect(cli.connection);
	free(cli.given);
	free(cli.words);
	if (ret < 0)
		return ret == CLI_ERROR_USAGE ? EXIT_USAGE : EXIT_FAILURE;
	return ret;
}

const char *cli_value(const struct cli *cli, const char *option)
{
	for (int i = cli->given_count - 1; i >= 0; i--)
		if (strcmp(cli->given[i].name, option) == 0)
			return cli->given[i].value;
	return NULL;
}

bool cli_flag(const struct cli *cli, const char *option)
{
	return cli_value(cli, option) != NULL;
}

int cli_parse_integer(const char *what, const char *text, long min, long max, long *value,
		      struct error *error)
{
	char *end;
	long number;

	errno = 0;
	number = strtol(text, &end, strncasecmp(text, "0x", 2) == 0 ? 16 : 10);
	if (errno || end == text || *end || number < min || number > max)
		return cli_usage_error(error,
				       "%s must be a whole number from %ld to %ld, not \"%s\"",
				       what, min, max, text);
	*value = number;
	return 0;
}

int cli_integer(const struct cli *cli, const char *option, long min, long max, long *value,
		struct error *error)
{
	const char *text = cli_value(cli, option);
	char what[64];

	snprintf(what, sizeof(what), "--%s", option);
	return text ? cli_parse_integer(what, text, min, max, value, error) : 0;
}

int cli_choice(const struct cli *cli, const char *option, const char *const *choices, int *index,
	       struct error *error)
{
	const char *text = cli_value(cli, option);
	struct hint hint;

	if (!text)
		return 0;
	if (word_index(text, choices) < 0)
		return cli_usage_error(error, "--%s cannot be \"%s\"; %s", option, text,
				       hint_among(&hint, text, choices));
	*index = word_index(text, choices);
	return 0;
}
