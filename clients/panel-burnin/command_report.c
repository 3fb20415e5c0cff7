#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include <glib.h>

#include "clients/common/output_file.h"
#include "clients/common/report.h"
#include "clients/panel-burnin/commands.h"
#include "clients/panel-burnin/fields.h"
#include "clients/panel-burnin/judgement.h"
#include "clients/panel-burnin/render.h"
#include "clients/panel-burnin/run_folder.h"
#include "clients/panel-burnin/verdict.h"

static void render_json(const json_t *report, FILE *out)
{
	json_dumpf(report, out, JSON_INDENT(1) | JSON_REAL_PRECISION(10));
	fputc('\n', out);
}

static const struct format {
	const char *file;
	void (*render)(const json_t *report, FILE *out);
} formats[] = {
	{ "report.json", render_json },
	{ "report.html", render_html },
	{ "report.xml", render_junit },
	{ "report.csv", render_csv },
};

static int write_report(const json_t *report, const struct format *format, const char *out,
			struct error *error)
{
	char path[PATH_MAX], *bytes = NULL;
	size_t length;
	FILE *stream = open_memstream(&bytes, &length);
	int failed, ret;

	if (!stream)
		return error_no_memory(error);
	format->render(report, stream);
	failed = ferror(stream);
	ret = fclose(stream) != 0 || failed || !bytes
		      ? error_no_memory(error)
		      : run_folder_path(path, out, format->file, error);
	if (ret == 0)
		ret = output_file_write(path, bytes, length, error);
	free(bytes);
	return ret;
}

static bool holds_journal(const char *folder)
{
	char *path = g_build_filename(folder, JOURNAL_FILE, NULL);
	bool exists = access(path, F_OK) == 0 || errno == EACCES;

	g_free(path);
	return exists;
}

static int add_run(json_t *report, const char *folder, struct error *error)
{
	struct summary summary;
	int ret = summary_load(folder, &summary, error);

	if (ret == 0)
		ret = judgement_add(report, &summary, folder, error);
	summary_release(&summary);
	return ret;
}

/* Every subfolder must hold a run, or a host whose journal never arrived would go unnoticed. */
static int add_folder(json_t *report, const char *folder, struct error *error)
{
	struct dirent **entries = NULL;
	int count = holds_journal(folder) ? 0 : scandir(folder, &entries, NULL, versionsort);
	int subfolders = 0, ret = 0;

	for (int i = 0; i < count; i++) {
		char *path = g_build_filename(folder, entries[i]->d_name, NULL);

		if (ret == 0 && entries[i]->d_name[0] != '.' &&
		    g_file_test(path, G_FILE_TEST_IS_DIR)) {
			subfolders++;
			ret = add_run(report, path, error);
		}
		g_free(path);
		free(entries[i]);
	}
	free(entries);
	return subfolders ? ret : add_run(report, folder, error);
}

static void print_verdicts(const json_t *report, const char *out)
{
	const json_t *run;
	size_t i;

	render_text(report, stdout);
	printf("Report: %s/report.html\n", out);
	json_array_foreach (json_object_get(report, "runs"), i, run) {
		if (!field_flag(run, "finished") && !field_flag(run, "running"))
			printf("To go on: panel-burnin resume %s\n", field_text(run, "folder"));
	}
}

int report_runs(const struct cli *cli, const char *const *folders, const char *out,
		struct error *error)
{
	json_t *report = judgement_new();
	int ret = report ? 0 : error_no_memory(error);

	for (; ret == 0 && *folders; folders++)
		ret = add_folder(report, *folders, error);
	if (ret == 0)
		ret = run_folder_make(out, error);
	for (size_t i = 0; ret == 0 && i < ARRAY_LENGTH(formats); i++)
		ret = write_report(report, &formats[i], out, error);
	if (ret == 0 && cli->json)
		ret = report_json(json_incref(report), error);
	else if (ret == 0)
		print_verdicts(report, out);
	if (ret == 0)
		ret = verdict_exit_status(verdict_parse(field_text(report, "verdict")));
	json_decref(report);
	return ret;
}

static int run_report(struct cli *cli, struct error *error)
{
	const char *out = cli_value(cli, "out");

	if (!out && cli->word_count > 1)
		return cli_usage_error(error,
				       "to merge several runs, give --out DIR for their report");
	return report_runs(cli, cli->words, out ? out : cli->words[0], error);
}

const struct cli_command command_report = {
	.name = "report",
	.words = "DIR...",
	.min_words = 1,
	.max_words = CLI_ANY_NUMBER,
	.summary = "write the reports of a run, or of several as one",
	.details = "Writes report.html, report.xml, report.csv and report.json, also in mid-run.\n"
		   "A DIR is a run's folder, or a folder of such folders.\n" EXIT_STATUS_HELP,
	.options =
		(const struct cli_option[]){ { "out", "DIR", "where to write them (the one DIR)" },
					     { 0 } },
	.is_offline = true,
	.run = run_report,
};
