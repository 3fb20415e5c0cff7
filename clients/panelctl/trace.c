#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/clock.h"
#include "base/hint.h"
#include "clients/common/interrupt.h"
#include "clients/common/output_file.h"
#include "clients/panelctl/commands.h"

#define STEP_COLUMNS 26

enum action {
	ACTION_SHOW,
	ACTION_START,
	ACTION_STOP,
	ACTION_RUN,
};

static const char *const actions[] = { "show", "start", "stop", "run", NULL };

static int ask(struct cli *cli, enum action action, json_t **trace, struct error *error)
{
	json_t *arguments = json_pack("{s:s, s:b}", "action", actions[action], "vcd",
				      action != ACTION_START && cli_flag(cli, "vcd"));

	return arguments ? remote_query(cli, cli->words[0], "trace", arguments, trace, error)
			 : error_no_memory(error);
}

static void print_entry(const json_t *entry, json_int_t previous_ns)
{
	json_int_t time_ns = json_integer_value(json_object_get(entry, "time_ns"));
	int page = (int)json_integer_value(json_object_get(entry, "page"));
	const char *kind = text_in(entry, "kind"), *reply = text_in(entry, "reply");
	bool is_remark = strcmp(kind, "note") == 0 || strcmp(kind, "gap") == 0;
	int width;

	printf("%11.3f %+10.3f  ", (double)time_ns / NS_PER_MS,
	       (double)(time_ns - previous_ns) / NS_PER_MS);
	width = printf("%s%s%s%s%s", is_remark ? "-- " : "", text_in(entry, "text"),
		       *reply ? " -> " : "", reply,
		       json_is_true(json_object_get(entry, "failed")) ? " FAILED" : "");
	width = MAX(STEP_COLUMNS - width, 0);
	if (*text_in(entry, "name"))
		printf("%*s  %s", width, "", text_in(entry, "name"));
	else if (page)
		printf("%*s  on page %02X", width, "", page);
	putchar('\n');
}

static void print_log(const json_t *entries)
{
	json_int_t previous_ns = 0;

	printf("%11s %10s  %-*s  %s\n", "TIME (ms)", "GAP", STEP_COLUMNS, "SENT", "MEANING");
	for (size_t i = 0; i < json_array_size(entries); i++) {
		const json_t *entry = json_array_get(entries, i);

		print_entry(entry, previous_ns);
		previous_ns = json_integer_value(json_object_get(entry, "time_ns"));
	}
}

static int save_waveform(const char *path, const json_t *waveform, struct error *error)
{
	const char *vcd = text_in(waveform, "vcd");

	if (json_is_true(json_object_get(waveform, "truncated")))
		fputs("panelctl: the waveform ends early, where its memory was full\n", stderr);
	return output_file_write(path, vcd, strlen(vcd), error);
}

/* Takes over `trace`. The log is printed even if the file cannot be written: it may be the last
 * copy. */
static int present(const struct cli *cli, json_t *trace, struct error *error)
{
	const char *path = cli_value(cli, "vcd");
	bool prints_log = !path || strcmp(path, "-") != 0;
	int ret = path ? save_waveform(path, json_object_get(trace, "waveform"), error) : 0;

	json_object_del(trace, "waveform");
	if (prints_log && !cli->json)
		print_log(json_object_get(trace, "entries"));
	else if (prints_log && ret == 0)
		ret = report_json(json_incref(trace), error);
	json_decref(trace);
	return ret;
}

/* The trace of a sequence that fails is the one most wanted. */
static int trace_sequences(struct cli *cli, struct error *error)
{
	struct error failure = { 0 };
	json_t *trace;
	int ret = ask(cli, ACTION_START, &trace, error);

	if (ret < 0)
		return ret;
	json_decref(trace);
	interrupt_catch();
	for (int i = 2; i < cli->word_count && !failure.code && !interrupt_requested(); i++)
		remote_check(pnl_run(cli->connection, cli->words[0], cli->words[i]), &failure);
	ret = ask(cli, ACTION_STOP, &trace, error);
	if (ret == 0)
		ret = present(cli, trace, error);
	if (!failure.code)
		return ret;
	*error = failure;
	return error->code;
}

static int run_trace(struct cli *cli, struct error *error)
{
	int action = cli->words[1] ? word_index(cli->words[1], actions) : ACTION_SHOW;
	json_t *trace;
	int ret;

	if (action < 0 || (action == ACTION_RUN) != (cli->word_count > 2))
		return cli_usage_error(error, "expected start, stop, run SEQUENCE..., or nothing");
	if (action == ACTION_START && cli_flag(cli, "vcd"))
		return cli_usage_error(error, "--vcd goes with stop, not with start");
	if (action == ACTION_RUN)
		return trace_sequences(cli, error);
	ret = ask(cli, action, &trace, error);
	if (ret < 0)
		return ret;
	if (action != ACTION_START || cli->json)
		return present(cli, trace, error);
	json_decref(trace);
	return 0;
}

const struct cli_command command_trace = {
	.name = "trace",
	.words = "NAME [start | stop | run SEQUENCE...]",
	.min_words = 1,
	.max_words = CLI_ANY_NUMBER,
	.summary = "show what was sent, as a log or a waveform",
	.details = "Alone, it shows the latest power-up and the commands since.\n"
		   "From start to stop, or while sequences run, it records pictures too.\n",
	.options =
		(const struct cli_option[]){
			{ "vcd", "FILE", "also save the wires, for PulseView or GTKWave" }, { 0 } },
	.run = run_trace,
};
