/* Power, sequences, brightness and reload. */
#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "clients/panelctl/commands.h"

/* As when a panel on a shared bus keeps its logic supply. */
static void note_what_is_still_on(struct cli *cli)
{
	struct error ignored; /* the panel is off, whether or not this can be asked */
	json_t *status;

	if (remote_status_json(cli, cli->words[0], &status, &ignored) < 0)
		return;
	if (json_array_size(json_object_get(status, "still_on")) > 0)
		fprintf(stderr, "panelctl: note: %s: %s\n", text_in(status, "name"),
			text_in(status, "reason"));
	json_decref(status);
}

static int run_sequence(struct cli *cli, const char *sequence, struct error *error)
{
	int ret = remote_connect(cli, error);

	if (ret == 0)
		ret = remote_check(pnl_run(cli->connection, cli->words[0], sequence), error);
	if (ret == 0 && strcasecmp(sequence, "off") == 0)
		note_what_is_still_on(cli);
	return ret < 0 ? ret : report_change(cli, cli->words[0], error);
}

static int run_own_sequence(struct cli *cli, struct error *error)
{
	return run_sequence(cli, cli->command->name, error);
}

static int list_sequences(struct cli *cli, struct error *error)
{
	json_t *status, *names;
	int ret = remote_status_json(cli, cli->words[0], &status, error);

	if (ret < 0)
		return ret;
	names = json_object_get(status, "sequences");
	if (cli->json)
		ret = report_json(json_incref(names), error);
	else
		for (size_t i = 0; i < json_array_size(names); i++)
			report_text(json_incref(json_array_get(names, i)), error);
	json_decref(status);
	return ret;
}

static int run_named_sequence(struct cli *cli, struct error *error)
{
	return cli->words[1] ? run_sequence(cli, cli->words[1], error) : list_sequences(cli, error);
}

struct brightness {
	bool in_percent;
	double percent;
	long level;
};

static int parse_brightness(const char *text, struct brightness *wanted, struct error *error)
{
	char *end;

	wanted->in_percent = strchr(text, '%');
	if (!wanted->in_percent)
		return cli_parse_integer("the level", text, 0, INT32_MAX, &wanted->level, error);
	wanted->percent = strtod(text, &end);
	if (!isdigit((unsigned char)text[0]) || strcmp(end, "%") != 0 || wanted->percent > 100)
		return cli_usage_error(error, "a percentage runs from 0%% to 100%%, unlike \"%s\"",
				       text);
	return 0;
}

static int set_brightness(struct cli *cli, struct error *error)
{
	struct brightness wanted;
	struct pnl_status *status = NULL;
	int ret = parse_brightness(cli->words[1], &wanted, error);

	if (ret == 0)
		ret = remote_status(cli, cli->words[0], &status, error);
	if (ret < 0)
		return ret;
	/* A small percentage must not round down to dark. */
	if (wanted.in_percent)
		wanted.level = MAX(lround(wanted.percent * pnl_status_brightness_max(status) / 100),
				   wanted.percent > 0);
	pnl_status_free(status);
	ret = remote_check(pnl_set_brightness(cli->connection, cli->words[0], wanted.level), error);
	return ret < 0 ? ret : report_change(cli, cli->words[0], error);
}

static int run_brightness(struct cli *cli, struct error *error)
{
	struct pnl_status *status;
	unsigned int level, max;
	int ret;

	if (cli->words[1])
		return set_brightness(cli, error);
	if (cli->json)
		return report_change(cli, cli->words[0], error);
	ret = remote_status(cli, cli->words[0], &status, error);
	if (ret < 0)
		return ret;
	level = pnl_status_brightness(status);
	max = pnl_status_brightness_max(status);
	pnl_status_free(status);
	if (max == 0)
		puts("fixed");
	else
		printf("%u of %u (%.0f%%)\n", level, max, 100.0 * level / max);
	return 0;
}

static int run_reload(struct cli *cli, struct error *error)
{
	char *text = NULL;
	json_t *summary = NULL;
	int ret = remote_connect(cli, error);

	if (ret == 0)
		ret = remote_check(pnl_reload(cli->connection, &text), error);
	if (ret == 0)
		ret = remote_parse(text, &summary, error);
	pnl_free(text);
	return ret < 0 ? ret : report_value(summary, cli->json, error);
}

#define SEQUENCE_COMMAND(sequence, what, more)                                       \
	{                                                                            \
		.name = (sequence), .words = "NAME", .min_words = 1, .max_words = 1, \
		.summary = (what), .details = (more), .run = run_own_sequence        \
	}

const struct cli_command command_on = SEQUENCE_COMMAND(
	"on", "power a panel up", "Safe to repeat. The panel stays on after panelctl exits.\n");
const struct cli_command command_off =
	SEQUENCE_COMMAND("off", "power a panel down",
			 "Safe to repeat. It interrupts a frame that is on the wire.\n");
const struct cli_command command_restart =
	SEQUENCE_COMMAND("restart", "power a panel down and up, and restore its picture",
			 "It cures a panel that has reset itself and cannot be read.\n");
const struct cli_command command_sleep =
	SEQUENCE_COMMAND("sleep", "darken a panel, but keep it powered", NULL);
const struct cli_command command_wake = SEQUENCE_COMMAND("wake", "end a panel's sleep", NULL);

const struct cli_command command_run = {
	.name = "run",
	.words = "NAME [SEQUENCE]",
	.min_words = 1,
	.max_words = 2,
	.summary = "run a sequence of the profile, or list them",
	.run = run_named_sequence,
};

const struct cli_command command_brightness = {
	.name = "brightness",
	.words = "NAME [LEVEL|PERCENT%]",
	.min_words = 1,
	.max_words = 2,
	.summary = "show or set the brightness",
	.details =
		"LEVEL is the panel's own number, such as 128 or 0x80. 50% is half its maximum.\n",
	.run = run_brightness,
};

const struct cli_command command_reload = {
	.name = "reload",
	.summary = "make the daemon read its files again",
	.details = "Panels that did not change are not disturbed. A bad file changes nothing.\n",
	.run = run_reload,
};
