/* Steps and commands for one panel, typed or from a script. */
#include <glib.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "base/hex.h"
#include "base/hint.h"
#include "base/json_text.h"
#include "base/text.h"
#include "clients/common/interrupt.h"
#include "clients/panelctl/commands.h"
#include "clients/panelctl/prompt.h"

#define MAX_SCRIPT_BYTES (1 << 20)
#define MAX_LINE_BYTES 4096
#define MAX_WORDS (PNL_STEP_MAX_BYTES + 16)
#define BLANKS " \t"
/* Besides 0 and an error. */
#define LEAVE 1

static const char *const step_verbs[] = { "cmd",   "wait",       "set", "read", "expect",
					  "clear", "brightness", "do",  NULL };

static const char help[] =
	"Steps, as in a profile:\n"
	"  cmd 51 80    read 0A [COUNT]   expect 0A 9C [mask DC]   wait 120ms\n"
	"  set vci on   clear             brightness [LEVEL]       do ACTION\n"
	"  force STEP   sends it even against a datasheet rule\n"
	"Commands, as for panelctl but without the panel's name:\n"
	"  on   off   restart   sleep   wake   run SEQUENCE   pattern PATTERN   show IMAGE\n"
	"  status   doctor   trace   timing   wiring   pin   i2c   spi   snapshot   sim\n"
	"  reload\n"
	"quit, or Ctrl-D, leaves the panel as it is.\n";

static bool starts_with_word(const char *line, const char *word)
{
	size_t length = strcspn(line, BLANKS);

	return length == strlen(word) && strncasecmp(line, word, length) == 0;
}

static int run_step(struct cli *cli, const char *step, bool force, struct error *error)
{
	unsigned int flags = force || cli_flag(cli, "force") ? PNL_STEP_FORCE : 0;
	uint8_t bytes[PNL_STEP_MAX_BYTES];
	char hex[HEX_TEXT_BYTES];
	size_t count;
	int ret = remote_check(
		pnl_step(cli->connection, cli->words[0], step, flags, bytes, sizeof(bytes), &count),
		error);

	if (ret < 0 || !count)
		return ret;
	hex_format(bytes, count, hex);
	return report_value(cli->json ? json_pack("{s:o, s:o, s:s}", "step", report_string(step),
						  "bytes", json_bytes(bytes, count), "hex", hex)
				      : json_string(hex),
			    cli->json, error);
}

static const struct cli_command *find_command(const struct cli *cli, const char *line,
					      struct error *error)
{
	char word[32];
	struct hint hint;

	snprintf(word, sizeof(word), "%.*s", (int)strcspn(line, BLANKS), line);
	hint_init(&hint, word);
	for (size_t i = 0; step_verbs[i]; i++)
		hint_add(&hint, step_verbs[i]);
	for (size_t i = 0; cli->program->commands[i]; i++) {
		const struct cli_command *command = cli->program->commands[i];

		/* These two would take the rest of the input for their own. */
		if (command == &command_shell || command == &command_stream)
			continue;
		if (strcasecmp(command->name, word) == 0)
			return command;
		if (word_index(command->name, step_verbs) < 0)
			hint_add(&hint, command->name);
	}
	error_format(error, PNL_ERROR_INVALID, "\"%s\" is no step or command; %s", word,
		     hint_text(&hint));
	return NULL;
}

static int run_command(struct cli *cli, const char *line, bool force, struct error *error)
{
	const struct cli_command *command = find_command(cli, line, error);
	char *argv[MAX_WORDS + 4] = { (char *)cli->program->name }, **words = NULL;
	int argc = 1, word_count, ret;

	if (!command)
		return error->code;
	if (!g_shell_parse_argv(line, &word_count, &words, NULL) || word_count > MAX_WORDS) {
		g_strfreev(words);
		return error_set(error, PNL_ERROR_INVALID,
				 "a quote is left open, or the line is too long");
	}
	argv[argc++] = (char *)command->name;
	if (command->words && strstr(command->words, "NAME"))
		argv[argc++] = (char *)cli->words[0];
	if (force)
		argv[argc++] = "--force";
	for (int i = 1; i < word_count; i++)
		argv[argc++] = words[i];
	ret = cli_run_within(cli, argc, argv, error);
	g_strfreev(words);
	if (ret > 0)
		return error_set(error, PNL_ERROR_FAILED, "\"%s\" did not pass", command->name);
	/* The line is wrong, not the way that panelctl was called. */
	return ret == CLI_ERROR_USAGE ? error->code = PNL_ERROR_INVALID : ret;
}

static int run_statement(struct cli *cli, char *text, struct error *error)
{
	bool force = starts_with_word(text, "force");

	if (force) {
		text += strlen("force");
		text += strspn(text, BLANKS);
	}
	if (starts_with_word(text, "quit") || starts_with_word(text, "exit"))
		return LEAVE;
	if (starts_with_word(text, "help") || starts_with_word(text, "?")) {
		fputs(help, stdout);
		return 0;
	}
	/* With a level it is the command, so that the daemon keeps it and 50% works. */
	if (starts_with_word(text, "brightness") && strpbrk(text, BLANKS) && !force)
		return run_command(cli, text, force, error);
	for (size_t i = 0; step_verbs[i]; i++) {
		if (!starts_with_word(text, step_verbs[i]))
			continue;
		text[strcspn(text, "#")] = '\0';
		return run_step(cli, text, force, error);
	}
	return run_command(cli, text, force, error);
}

/* A line may also be a piece of a profile's list: "cmd 11", "wait 120ms", */
static int run_line(struct cli *cli, char *line, struct error *error)
{
	int ret = 0;

	text_make_plain(line);
	if (*line != '"')
		return *line && *line != '#' ? run_statement(cli, line, error) : 0;
	while (ret == 0 && *line && *line != '#') {
		char *end = *line == '"' ? strchr(line + 1, '"') : NULL;

		if (!end)
			return error_set(error, PNL_ERROR_INVALID,
					 "expected a step between two quotes at: %.32s", line);
		*end++ = '\0';
		ret = run_statement(cli, line + 1, error);
		line = end + strspn(end, "," BLANKS);
	}
	return ret;
}

static int converse(struct cli *cli)
{
	char prompt[80], *line;
	struct error error;
	int ret = 0;

	snprintf(prompt, sizeof(prompt), "%.64s> ", cli->words[0]);
	prompt_begin();
	puts("Type steps or commands; \"help\" lists them.");
	while (ret != LEAVE && (line = prompt_read(prompt))) {
		ret = run_line(cli, line, &error);
		interrupt_forget();
		fflush(stdout);
		if (ret < 0)
			fprintf(stderr, "%s\n", error.message);
		free(line);
	}
	if (ret != LEAVE)
		putchar('\n');
	return 0;
}

/* Returns 1 with a line, or 0 at the end. */
static int read_line(FILE *script, char line[MAX_LINE_BYTES], struct error *error)
{
	size_t length = 0;
	int byte;

	while ((byte = getc(script)) != EOF && byte != '\n') {
		if (byte == '\0' || length + 1 == MAX_LINE_BYTES)
			return error_set(error, PNL_ERROR_INVALID,
					 "this is no line of text; give one step a line");
		line[length++] = (char)byte;
	}
	line[length] = '\0';
	if (ferror(script))
		return error_set(error, PNL_ERROR_FAILED, "cannot read it: %m");
	return byte != EOF || length > 0;
}

/* Each line runs as it comes, so that a program can write them to a pipe. */
static int run_script(struct cli *cli, FILE *script, const char *name, struct error *error)
{
	char line[MAX_LINE_BYTES];

	for (int number = 1;; number++) {
		int ret = read_line(script, line, error);

		if (ret == 0)
			return 0;
		if (ret > 0)
			ret = run_line(cli, line, error);
		if (ret == 0 && interrupt_requested())
			ret = error_set(error, PNL_ERROR_CANCELLED, "interrupted");
		if (ret == 0)
			ret = report_flush(error);
		if (ret != 0)
			return ret < 0 ? error_prefix(error, "%s:%d", name, number) : 0;
		interrupt_forget();
	}
}

static int run_file(struct cli *cli, const char *path, struct error *error)
{
	char *bytes = NULL, *text = NULL;
	size_t length;
	int ret = text_read_file(path, MAX_SCRIPT_BYTES, &bytes, &length, error);

	if (ret == 0 && text_decode(bytes, length, "CP1252", &text, error) < 0)
		ret = error_prefix(error, "%s", path);
	if (ret == 0 && *text) {
		FILE *script = fmemopen(text, strlen(text), "r");

		ret = script ? run_script(cli, script, path, error) : error_no_memory(error);
		if (script)
			fclose(script);
	}
	free(text);
	free(bytes);
	return ret;
}

static int run_shell(struct cli *cli, struct error *error)
{
	const char *path = cli->words[1];
	struct glass glass;
	/* A wrong name is refused before anything is typed. */
	int ret = remote_glass(cli, cli->words[0], &glass, error);

	if (ret < 0)
		return ret;
	if (path && strcmp(path, "-") != 0)
		return run_file(cli, path, error);
	return !path && isatty(STDIN_FILENO) ? converse(cli)
					     : run_script(cli, stdin, "stdin", error);
}

const struct cli_command command_shell = {
	.name = "shell",
	.words = "NAME [SCRIPT]",
	.min_words = 1,
	.max_words = 2,
	.summary = "type steps and commands, or run a script of them",
	.details =
		"A line is a step as in a profile (cmd 51 80), or a command of panelctl without\n"
		"the panel's name (pattern white). A script, or standard input, stops at the\n"
		"first line that fails. The panel stays as the last line left it.\n",
	.options =
		(const struct cli_option[]){
			{ "force", NULL, "send steps even against the datasheet's rules" }, { 0 } },
	.run = run_shell,
};
