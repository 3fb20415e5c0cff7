#include "clients/common/pattern.h"

#include <stdio.h>

#include "base/json_text.h"
#include "clients/panelctl/commands.h"

static int list_as_json(struct error *error)
{
	json_t *list = json_array();
	const struct pattern_info *info;

	for (size_t i = 0; (info = pattern_info_at(i)); i++)
		json_list_add(&list, json_pack("{s:s,s:s?,s:s}", "name", info->name, "argument",
					       info->argument, "summary", info->summary));
	return report_json(list, error);
}

/* The name stands alone in the first column, for scripts and shell completion. */
static int list_as_text(void)
{
	const struct pattern_info *info;

	for (size_t i = 0; (info = pattern_info_at(i)); i++)
		printf("%-21s %-8s %s\n", info->name, info->argument ? info->argument : "",
		       info->summary);
	return 0;
}

static int report_points(const struct pattern *pattern, const struct glass *glass,
			 struct error *error)
{
	struct pattern_point points[PATTERN_MAX_POINTS];
	size_t count = pattern_points(pattern, glass, points);
	json_t *list = json_array();

	for (size_t i = 0; i < count; i++)
		json_list_add(&list, json_pack("{s:s,s:i,s:i}", "name", points[i].name, "x",
					       points[i].x, "y", points[i].y));
	return report_json(json_pack("{s:s,s:o}", "panel", glass->name, "points", list), error);
}

static int show_pattern(struct cli *cli, const struct pattern *pattern, struct error *error)
{
	struct picture picture;
	struct glass glass;
	int ret = remote_glass(cli, cli->words[0], &glass, error);

	if (ret == 0)
		ret = picture_init(&picture, glass.width, glass.height, error);
	if (ret < 0)
		return ret;
	pattern_draw(pattern, &glass, &picture);
	ret = remote_show(cli->connection, glass.name, &picture, error);
	picture_release(&picture);
	return ret < 0 || !cli->json ? ret : report_points(pattern, &glass, error);
}

static int run_pattern(struct cli *cli, struct error *error)
{
	struct pattern pattern;
	char text[128];

	if (cli_flag(cli, "list"))
		return cli->json ? list_as_json(error) : list_as_text();
	if (cli->word_count < 2)
		return cli_usage_error(error,
				       "too few arguments: expected NAME PATTERN, or --list");
	snprintf(text, sizeof(text), "%s%s%s", cli->words[1], cli->words[2] ? ":" : "",
		 cli->words[2] ? cli->words[2] : "");
	if (pattern_parse(text, &pattern, error) < 0)
		return cli_usage_error(error, "%s", error->message);
	return show_pattern(cli, &pattern, error);
}

const struct cli_command command_pattern = {
	.name = "pattern",
	.words = "NAME PATTERN [ARGUMENT]",
	.max_words = 3,
	.summary = "show a test pattern",
	.details = "For example: test-card, white, colour-bars, grey 64 (or grey:64).\n"
		   "With --json it prints the points at which the pattern is measured.\n",
	.options = (const struct cli_option[]){ { "list", NULL, "list the patterns" }, { 0 } },
	.run = run_pattern,
};
