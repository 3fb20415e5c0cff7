/* The daemon examines a panel as it finds it. One that is off is also given a trial from here. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "clients/common/interrupt.h"
#include "clients/panelctl/commands.h"

/* Replaces *report. `failure` is that of the power-up, or NULL. */
static int examine(struct cli *cli, const char *stage, const char *failure, json_t **report,
		   struct error *error)
{
	json_t *arguments =
		failure ? json_pack("{s:s, s:o}", "stage", stage, "error", report_string(failure))
			: json_pack("{s:s}", "stage", stage);

	json_decref(*report);
	*report = NULL;
	if (!arguments)
		return error_no_memory(error);
	return remote_query(cli, cli->words[0], "doctor", arguments, report, error);
}

static bool found_fault(const json_t *report)
{
	return json_is_true(json_object_get(report, "fault"));
}

/*
 * Looks after each wait, so that a stuck rail is found before any signal is driven into the panel.
 * Returns 1 if that has found a fault.
 */
static int apply_supplies(struct cli *cli, const json_t *steps, json_t **report,
			  struct error *error)
{
	for (size_t i = 0; i < json_array_size(steps) && !interrupt_requested(); i++) {
		const char *step = json_string_value(json_array_get(steps, i));
		int ret;

		/* Some rules can be kept only by a whole sequence, which comes next. */
		if (!step || pnl_step(cli->connection, cli->words[0], step, 0, NULL, 0, NULL) < 0)
			break;
		if (strncmp(step, "wait", strlen("wait")) != 0)
			continue;
		ret = examine(cli, "supplied", NULL, report, error);
		if (ret < 0 || found_fault(*report))
			return ret < 0 ? ret : 1;
	}
	return 0;
}

/* Returns 1 if the sequence ran to its end. */
static int power_up(struct cli *cli, const char *stage, json_t **report, struct error *error)
{
	bool is_up;
	int ret;

	if (interrupt_requested())
		return error_set(error, PNL_ERROR_CANCELLED, "interrupted");
	is_up = pnl_run(cli->connection, cli->words[0], "on") == 0;
	ret = examine(cli, stage, is_up ? NULL : pnl_error_message(), report, error);
	return ret < 0 ? ret : is_up;
}

static void switch_panel(struct cli *cli, const char *sequence)
{
	if (pnl_run(cli->connection, cli->words[0], sequence) < 0)
		fprintf(stderr, "panelctl: in the trial: %s\n", pnl_error_message());
}

static int try_panel_that_is_off(struct cli *cli, const json_t *steps, json_t **report,
				 struct error *error)
{
	int ret = apply_supplies(cli, steps, report, error);

	if (ret == 0)
		ret = power_up(cli, "powered_up", report, error);
	switch_panel(cli, "off");
	return ret;
}

/*
 * One that comes up and fails again at once never stands still to have its pins checked. "off" ends
 * the daemon's retries, so it is used only where "on" has shown that it can start them again.
 */
static int try_recovering_panel(struct cli *cli, const json_t *steps, json_t **report,
				struct error *error)
{
	json_t *closer_look = NULL;
	int ret = power_up(cli, "as_found", report, error);
	bool comes_up =
		json_is_true(json_object_get(json_object_get(*report, "trial"), "comes_up"));

	if (ret < 0 || (ret == 0 && !comes_up) ||
	    strcmp(text_in(*report, "likeliest"), "power") != 0)
		return ret;
	switch_panel(cli, "off");
	ret = apply_supplies(cli, steps, &closer_look, error);
	if (ret > 0) {
		json_decref(*report);
		*report = json_incref(closer_look);
	}
	json_decref(closer_look);
	/* It fails as before, which the report has told. */
	pnl_run(cli->connection, cli->words[0], "on");
	return ret;
}

static int run_trial(struct cli *cli, const json_t *trial, json_t **report, struct error *error)
{
	const json_t *steps = json_object_get(trial, "supply_steps");
	int ret;

	if (pnl_claim(cli->connection, cli->words[0], "panelctl doctor") < 0) {
		fprintf(stderr, "panelctl: no trial power-up: %s\n", pnl_error_message());
		return 0;
	}
	interrupt_catch();
	if (json_is_true(json_object_get(trial, "stays_on")))
		ret = try_recovering_panel(cli, steps, report, error);
	else
		ret = try_panel_that_is_off(cli, steps, report, error);
	pnl_release(cli->connection, cli->words[0]);
	return MIN(ret, 0);
}

static void print_report(const json_t *report)
{
	const json_t *checks = json_object_get(report, "checks");
	const char *cause = text_in(report, "cause");

	for (size_t i = 0; i < json_array_size(checks); i++) {
		const json_t *check = json_array_get(checks, i);
		const char *result = text_in(check, "result");
		int column = printf("%-8s %-11s ", strcmp(result, "fault") == 0 ? "FAULT" : result,
				    text_in(check, "check"));

		text_print_wrapped(text_in(check, "detail"), column, stdout);
	}
	if (found_fault(report))
		printf("\nLikeliest cause: %s\n", cause);
	else if (*cause)
		printf("\nNo fault found. Why it is dark: %s\n", cause);
	else
		puts("\nNo fault found.");
	text_print_wrapped(text_in(report, "advice"), printf("What to try: "), stdout);
}

static int run_doctor(struct cli *cli, struct error *error)
{
	json_t *report = NULL, *trial;
	int ret = examine(cli, "as_found", NULL, &report, error);

	if (ret < 0)
		return ret;
	trial = json_incref(json_object_get(report, "trial"));
	if (json_is_object(trial) && !cli_flag(cli, "no-power-up"))
		ret = run_trial(cli, trial, &report, error);
	json_decref(trial);
	json_object_del(report, "trial");
	if (ret == 0 && cli->json)
		ret = report_json(json_incref(report), error);
	else if (ret == 0)
		print_report(report);
	if (ret == 0 && found_fault(report))
		ret = EXIT_FAILURE;
	json_decref(report);
	return ret;
}

const struct cli_command command_doctor = {
	.name = "doctor",
	.words = "NAME",
	.min_words = 1,
	.max_words = 1,
	.summary = "find out why a screen is dark",
	.details = "Checks USB, the bridge, the pins, the panel's answers, TE and the picture.\n"
		   "A panel that is off is powered up on trial, by its profile, and down again.\n"
		   "The exit status is 1 if a fault was found.\n",
	.options =
		(const struct cli_option[]){
			{ "no-power-up", NULL, "leave a panel that is off untried" }, { 0 } },
	.run = run_doctor,
};
