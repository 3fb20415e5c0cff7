#include <stdlib.h>

#include <glib.h>

#include "clients/common/report.h"
#include "clients/panel-burnin/commands.h"
#include "clients/panel-burnin/fields.h"
#include "clients/panel-burnin/meter_choice.h"
#include "clients/panel-burnin/record.h"
#include "clients/panel-burnin/session.h"
#include "clients/panel-burnin/wording.h"

/* Unless the recipe says otherwise, a crash costs a thousandth of the run, within these bounds. */
#define CHECKS_PER_RUN 1000
#define LEAST_CHECK_EVERY_NS (250 * NS_PER_MS)
#define MOST_CHECK_EVERY_NS (60 * NS_PER_S)
#define FASTEST_CHECK_EVERY_NS (10 * NS_PER_MS)

struct resumption {
	struct summary summary;
	struct recipe_file file;
	json_t *meter; /* from --meter */
	const char **meter_words;
	char *folder;
	GString *panel_names;
};

static uint64_t check_every_ns(const struct run *run)
{
	const struct recipe *recipe = run->recipe;
	uint64_t share_ns = run_real_ns(run, recipe->root.total_ns) / CHECKS_PER_RUN;

	if (recipe->check_every_ns)
		return MAX(run_real_ns(run, recipe->check_every_ns), FASTEST_CHECK_EVERY_NS);
	return MIN(MAX(share_ns, LEAST_CHECK_EVERY_NS), MOST_CHECK_EVERY_NS);
}

static const char *choose_socket(const struct cli *cli, const json_t *header)
{
	const char *from_environment = getenv("PANELD_SOCKET");

	if (cli_value(cli, "socket"))
		return cli_value(cli, "socket");
	return from_environment && from_environment[0] ? from_environment
						       : field_text(header, "socket");
}

static int abandon_panels(const struct cli *cli, struct summary *summary, struct journal *journal,
			  struct error *error)
{
	/* First all names are checked, as giving a panel up cannot be undone. */
	for (int pass = 0; pass < 2; pass++) {
		for (int i = 0; i < cli->given_count; i++) {
			const char *name = cli->given[i].value;
			struct panel_summary *panel = summary_find(summary, name);

			if (strcmp(cli->given[i].name, "abandon") != 0)
				continue;
			if (!panel)
				return cli_usage_error(
					error, "--abandon: the run has no panel \"%s\"", name);
			if (pass == 0 || panel->is_finished)
				continue;
			panel->is_finished = true;
			journal_append(journal,
				       json_pack("{s:s, s:s, s:s, s:o}", "type", "finish", "panel",
						 name, "reason", "abandoned by the operator",
						 "time", record_time()));
		}
	}
	return journal_sync(journal, error);
}

static int load_settings(const struct cli *cli, const char *folder, struct resumption *resumed,
			 struct error *error)
{
	const struct summary *summary = &resumed->summary;
	int ret = run_folder_load(folder, field_text(summary->header, "recipe_sha256"),
				  &resumed->file, error);

	if (ret == 0)
		ret = meter_from_option(cli, &resumed->meter, error);
	if (ret == 0)
		ret = meter_command(resumed->meter ? resumed->meter : summary->meter,
				    &resumed->meter_words, error);
	resumed->folder = g_canonicalize_filename(folder, NULL);
	resumed->panel_names = g_string_new("");
	for (size_t i = 0; i < summary->panel_count; i++)
		g_string_append_printf(resumed->panel_names, "%s%s", i ? " " : "",
				       field_text(summary->panels[i].facts, "name"));
	return ret;
}

static int run_session(const struct cli *cli, const struct resumption *resumed,
		       struct journal *journal, struct error *error)
{
	const json_t *header = resumed->summary.header;
	char *socket_path = g_canonicalize_filename(choose_socket(cli, header), NULL);
	struct run run = {
		.recipe = &resumed->file.recipe,
		.journal = journal,
		.folder = resumed->folder,
		.recipe_folder = field_text(header, "recipe_folder"),
		.socket_path = socket_path,
		.panel_names = resumed->panel_names->str,
		.meter = resumed->meter_words,
		.speed = MAX(field_number(header, "speed"), 1),
		.timeout_ms = cli->timeout_ms,
	};
	int ret;

	run.check_every_ns = check_every_ns(&run);
	journal_append(journal, json_pack("{s:s, s:o, s:O*}", "type", "start", "time",
					  record_time(), "meter", resumed->meter));
	ret = journal_sync(journal, error);
	if (ret == 0)
		ret = session_run(&run, &resumed->summary, error);
	journal_append(journal, json_pack("{s:s, s:o}", "type", "end", "time", record_time()));
	g_free(socket_path);
	return ret;
}

static int continue_run(const struct cli *cli, const char *folder, struct resumption *resumed,
			struct journal *journal, struct error *error)
{
	int ret = summary_load(folder, &resumed->summary, error);

	if (ret < 0)
		return ret;
	journal_continue(journal, resumed->summary.tally.next_seq, resumed->summary.t_ms);
	ret = abandon_panels(cli, &resumed->summary, journal, error);
	if (ret < 0 || summary_is_finished(&resumed->summary))
		return ret;
	ret = load_settings(cli, folder, resumed, error);
	return ret < 0 ? ret : run_session(cli, resumed, journal, error);
}

/* The run is whole and can go on, so this is the status that makes systemd try again. */
static int fail_for_now(const struct cli *cli, const char *folder, const struct error *error)
{
	struct phrase message =
		phrase_of("%s. The panels are off and nothing recorded is lost; put that right, "
			  "then: panel-burnin resume %s",
			  error->message, folder);

	record_announce("panel-burnin: %s", message.text);
	if (cli->json)
		report_json(json_pack("{s:{s:s, s:o}}", "error", "code",
				      pnl_error_name(error->code), "message",
				      report_string(message.text)),
			    &(struct error){ 0 });
	return verdict_exit_status(VERDICT_INCOMPLETE);
}

int resume_run(struct cli *cli, const char *folder, struct journal *journal, struct error *error)
{
	struct resumption resumed = { 0 };
	int ret = continue_run(cli, folder, &resumed, journal, error);
	bool is_disk_at_fault = journal_sync(journal, error) < 0;

	journal_close(journal);
	summary_release(&resumed.summary);
	recipe_file_release(&resumed.file);
	json_decref(resumed.meter);
	free(resumed.meter_words);
	g_free(resumed.folder);
	if (resumed.panel_names)
		g_string_free(resumed.panel_names, true);
	if (is_disk_at_fault)
		return fail_for_now(cli, folder, error);
	return ret < 0 ? ret : report_runs(cli, (const char *[]){ folder, NULL }, folder, error);
}

static int run_resume(struct cli *cli, struct error *error)
{
	struct journal *journal;
	int ret = journal_open(cli->words[0], false, &journal, error);

	return ret < 0 ? ret : resume_run(cli, cli->words[0], journal, error);
}

const struct cli_command command_resume = {
	.name = "resume",
	.words = "DIR",
	.min_words = 1,
	.max_words = 1,
	.summary = "go on with a run from where it stopped",
	.details = "On a finished run it only writes the reports again.\n" EXIT_STATUS_HELP,
	.options =
		(const struct cli_option[]){
			{ "meter", "COMMAND", "another meter than the run has had" },
			{ "abandon", "NAME", "give a panel up as failed; repeatable" },
			{ 0 } },
	.run = run_resume,
};
