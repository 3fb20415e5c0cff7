#include "config.h"

#include <inttypes.h>
#include <stdlib.h>

#include <glib.h>

#include "base/data.h"
#include "clients/common/report.h"
#include "clients/panel-burnin/commands.h"
#include "clients/panel-burnin/meter_choice.h"
#include "clients/panel-burnin/outside.h"
#include "clients/panel-burnin/record.h"
#include "clients/panel-burnin/roster.h"
#include "clients/panel-burnin/wording.h"

#define MAX_SPEED 1e9

struct launch {
	struct recipe_file file;
	char *recipe_folder; /* absolute */
	double speed;
	json_t *meter, *roster;
};

static int parse_speed(const struct cli *cli, double *speed, struct error *error)
{
	const char *text = cli_value(cli, "speed");
	char *end = "";

	*speed = text ? strtod(text, &end) : 1;
	if ((*end && strcmp(end, "x") != 0) || !(*speed >= 1 && *speed <= MAX_SPEED))
		return cli_usage_error(error, "--speed must be a number from 1 to %.0f, not \"%s\"",
				       MAX_SPEED, text);
	return 0;
}

static int print_plan(const struct cli *cli, const struct launch *launch, struct error *error)
{
	const struct recipe *recipe = &launch->file.recipe;
	uint64_t length_ms = recipe->root.total_ns / NS_PER_MS;

	if (cli->json)
		return report_json(json_pack("{s:s, s:I, s:I, s:f, s:o}", "description",
					     recipe->description, "length_ms",
					     (json_int_t)length_ms, "step_count",
					     (json_int_t)recipe->root.total_steps, "speed",
					     launch->speed, "steps", schedule_json(recipe)),
				   error);
	if (recipe->description[0])
		printf("%s\n\n", printable(recipe->description).text);
	schedule_print(recipe, stdout);
	printf("\nLength: %s in %" PRIu64 " step%s", span_text(length_ms).text,
	       recipe->root.total_steps, recipe->root.total_steps == 1 ? "" : "s");
	if (launch->speed != 1)
		printf(" (%s at speed %g)",
		       span_text((uint64_t)((double)length_ms / launch->speed)).text,
		       launch->speed);
	printf(".\nSwitching, sending pictures, commands, readings and answers take their own "
	       "time.\n");
	return 0;
}

/* A misspelt program must not wait for the last hour to come to light. */
static int check_programs(const struct launch *launch, struct error *error)
{
	char path[PATH_MAX];

	for (const struct recipe_step *step = launch->file.recipe.first_plain; step;
	     step = step->next_plain) {
		if (step->command &&
		    outside_find(step->command[0], launch->recipe_folder, path, error) < 0)
			return error_prefix(error, "%s:%d", launch->file.path, step->line);
	}
	return 0;
}

static int choose_meter(const struct cli *cli, struct launch *launch, struct error *error)
{
	const struct recipe *recipe = &launch->file.recipe;
	int ret = meter_from_option(cli, &launch->meter, error);

	if (ret == 0 && !launch->meter)
		ret = meter_from_recipe(recipe, launch->recipe_folder, &launch->meter, error);
	if (ret == 0 && !launch->meter && recipe_has_action(recipe, ACTION_MEASURE))
		return cli_usage_error(
			error, "this recipe measures; give --meter COMMAND, --meter simulated, "
			       "or --meter none to leave the panels unverified");
	return ret;
}

/* Takes over `text`, which GLib allocated. */
static json_t *own_string(char *text)
{
	json_t *string = report_string(text);

	g_free(text);
	return string;
}

static json_t *make_header(const struct cli *cli, const struct launch *launch)
{
	const struct recipe *recipe = &launch->file.recipe;
	const char *host = cli_value(cli, "host"), *note = cli_value(cli, "note");
	char *name = g_path_get_basename(launch->file.path);

	if (g_str_has_suffix(name, ".cfg"))
		*strrchr(name, '.') = '\0';
	return json_pack(
		"{s:s, s:i, s:s, s:o, s:o, s:o, s:o, s:o, s:s, s:s, s:o, s:o, s:f, s:I, s:I,"
		" s:O*, s:O}",
		"type", "run", "version", JOURNAL_VERSION, "software", PACKAGE_VERSION, "id",
		own_string(g_uuid_string_random()), "time", record_time(), "host",
		report_string(host ? host : g_get_host_name()), "note",
		report_string(note ? note : ""), "recipe", own_string(name), "description",
		recipe->description, "recipe_sha256", launch->file.sum, "recipe_folder",
		report_string(launch->recipe_folder), "socket",
		own_string(g_canonicalize_filename(pnl_socket_path(cli->connection), NULL)),
		"speed", launch->speed, "steps", (json_int_t)recipe->root.total_steps, "planned_ms",
		(json_int_t)(recipe->root.total_ns / NS_PER_MS), "meter", launch->meter, "panels",
		launch->roster);
}

static int begin_journal(const struct cli *cli, const struct launch *launch,
			 struct journal **journal, struct error *error)
{
	const char *folder = cli_value(cli, "out");
	int ret = run_folder_make(folder, error);

	if (ret == 0)
		ret = journal_open(folder, true, journal, error);
	if (ret == 0)
		ret = run_folder_store(folder, &launch->file, error);
	if (ret < 0)
		return ret;
	journal_append(*journal, make_header(cli, launch));
	return journal_sync(*journal, error);
}

static int launch_run(struct cli *cli, struct launch *launch, struct error *error)
{
	const char *folder = cli_value(cli, "out");
	struct journal *journal = NULL;
	int ret = check_programs(launch, error);

	if (ret == 0)
		ret = choose_meter(cli, launch, error);
	if (ret == 0)
		ret = run_folder_check(folder, error);
	if (ret == 0)
		ret = roster_gather(cli, &launch->file, launch->speed, &launch->roster, error);
	if (ret == 0)
		ret = begin_journal(cli, launch, &journal, error);
	if (ret == 0 && !cli_flag(cli, "prepare"))
		return resume_run(cli, folder, journal, error);
	journal_close(journal);
	if (ret == 0 && cli->json)
		return report_json(json_pack("{s:o, s:O}", "folder", report_string(folder),
					     "panels", launch->roster),
				   error);
	if (ret == 0)
		printf("Prepared for %zu panel%s. Start it with: panel-burnin resume %s\n",
		       json_array_size(launch->roster),
		       json_array_size(launch->roster) == 1 ? "" : "s", folder);
	return ret;
}

static int run_run(struct cli *cli, struct error *error)
{
	const char *out = cli_value(cli, "out");
	struct launch launch = { 0 };
	int ret = parse_speed(cli, &launch.speed, error);

	if (ret == 0 && !cli_flag(cli, "dry-run") && (!out || !out[0]))
		ret = cli_usage_error(error,
				      "give --out DIR, a new folder for the journal and reports");
	if (ret == 0)
		ret = recipe_file_load(&launch.file, cli->words[0], error);
	if (ret == 0)
		ret = recipe_file_check_images(&launch.file, error);
	if (ret == 0) {
		char *folder = g_path_get_dirname(launch.file.path);

		launch.recipe_folder = g_canonicalize_filename(folder, NULL);
		g_free(folder);
		ret = cli_flag(cli, "dry-run") ? print_plan(cli, &launch, error)
					       : launch_run(cli, &launch, error);
	}
	g_free(launch.recipe_folder);
	json_decref(launch.meter);
	json_decref(launch.roster);
	recipe_file_release(&launch.file);
	return ret;
}

const struct cli_command command_run = {
	.name = "run",
	.words = "RECIPE [NAME...]",
	.min_words = 1,
	.max_words = CLI_ANY_NUMBER,
	.summary = "run a recipe on the named panels, or on all",
	.details = "RECIPE is an installed name or a path. A NAME may be a glob, such as 'a*'.\n"
		   "Ctrl-C switches the panels off, and \"resume\" goes on from "
		   "there.\n" EXIT_STATUS_HELP,
	.options =
		(const struct cli_option[]){
			{ "out", "DIR", "the folder for the journal and the reports" },
			{ "dry-run", NULL, "only print the plan and its length" },
			{ "prepare", NULL, "only set the run up, for \"resume\" to start" },
			{ "speed", "FACTOR", "shorten every time, on simulated panels" },
			{ "meter", "COMMAND", "the meter; or simulated, or none" },
			{ "serial", "NAME=SERIAL", "a panel's serial number; repeatable" },
			{ "serials", "FILE", "the same, as lines of NAME,SERIAL" },
			{ "note", "TEXT", "a remark for the report, such as the lot" },
			{ "host", "LABEL", "what reports call this host" },
			{ 0 } },
	.run = run_run,
};

static int add_recipe(const char *name, bool as_json, json_t *list, struct error *error)
{
	struct recipe_file file = { 0 };
	struct error cause;
	bool is_sound = recipe_file_load(&file, name, &cause) == 0;
	const char *description = is_sound ? file.recipe.description : cause.message;
	uint64_t length_ms = is_sound ? file.recipe.root.total_ns / NS_PER_MS : 0;
	int failed = json_array_append_new(
		list, json_pack("{s:o, s:I, s:o}", "name", report_string(name), "length_ms",
				(json_int_t)length_ms, is_sound ? "description" : "error",
				report_string(description)));

	if (!as_json)
		printf("%-20s %12s  %s\n", name, length_ms ? span_text(length_ms).text : "",
		       printable(description).text);
	recipe_file_release(&file);
	return failed ? error_no_memory(error) : 0;
}

static int run_recipes(struct cli *cli, struct error *error)
{
	char **names = data_list("recipes");
	json_t *list = json_array();
	int ret = names && list ? 0 : error_no_memory(error);

	for (size_t i = 0; ret == 0 && names[i]; i++)
		ret = add_recipe(names[i], cli->json, list, error);
	if (ret == 0 && cli->json)
		ret = report_json(json_incref(list), error);
	json_decref(list);
	data_list_free(names);
	return ret;
}

const struct cli_command command_recipes = {
	.name = "recipes",
	.words = "",
	.summary = "list the installed recipes",
	.is_offline = true,
	.run = run_recipes,
};
