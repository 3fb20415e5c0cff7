#include "clients/common/cli_help.h"

#include <stdio.h>

#define HELP_COLUMN 30

const struct cli_option *cli_daemon_options(const struct cli_command *command)
{
	static const struct cli_option options[] = {
		{ "socket", "PATH", "the daemon's socket (default: $PANELD_SOCKET)" },
		{ "timeout", "TIME", "longest wait for a reply, as 500ms or 5s; 0: none" },
		{ 0 },
	};

	return command && command->is_offline ? NULL : options;
}

const struct cli_option cli_common_options[] = {
	{ "json", NULL, "report in JSON, errors too" },
	{ "help", NULL, "show this help" },
	{ "version", NULL, "show the version" },
	{ 0 },
};

static void print_entry(const char *dashes, const char *name, const char *value, const char *help)
{
	int width = printf("  %s%s%s%s", dashes, name, value ? " " : "", value ? value : "");

	if (width > HELP_COLUMN - 2) {
		putchar('\n');
		width = 0;
	}
	printf("%*s%s\n", HELP_COLUMN - width, "", help);
}

static void print_options(const struct cli_option *options)
{
	for (; options && options->name; options++)
		print_entry("--", options->name, options->value, options->help);
}

static void print_commands(const struct cli_program *program)
{
	printf("Usage: %s [OPTION]... COMMAND [ARGUMENT]...\n%s\n\nCommands:\n", program->name,
	       program->summary);
	for (const struct cli_command *const *command = program->commands; *command; command++)
		print_entry("", (*command)->name, (*command)->words, (*command)->summary);
	printf("\n`%s COMMAND --help` says more about each.\n", program->name);
}

static void print_command(const struct cli_program *program, const struct cli_command *command)
{
	printf("Usage: %s%s%s [OPTION]... %s\n%s\n", program->name, command->name ? " " : "",
	       command->name ? command->name : "", command->words ? command->words : "",
	       command->name ? command->summary : program->summary);
	if (command->details)
		printf("\n%s", command->details);
}

void cli_print_help(const struct cli_program *program, const struct cli_command *command)
{
	if (command)
		print_command(program, command);
	else
		print_commands(program);
	printf("\nOptions:\n");
	print_options(command ? command->options : NULL);
	print_options(cli_daemon_options(command));
	print_options(cli_common_options);
	printf("\nThe exit status is 0 on success, 1 on failure and 2 for wrong usage.\n");
}
