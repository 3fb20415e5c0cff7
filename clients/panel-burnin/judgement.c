#include "config.h"

#include "clients/panel-burnin/judgement.h"

#include "base/json_text.h"
#include "clients/common/report.h"
#include "clients/panel-burnin/fields.h"
#include "clients/panel-burnin/record.h"
#include "clients/panel-burnin/render.h"

#define REPORT_VERSION 1

static json_t *check_duration(const struct summary *summary, const struct panel_summary *panel)
{
	const char *reason = json_string_value(panel->reason);
	struct phrase detail =
		phrase_of("%s of %s done", span_text(panel->done_ms).text,
			  span_text(field_count(summary->header, "planned_ms")).text);

	if (panel->is_finished && panel->step >= field_count(summary->header, "steps"))
		return result_new("duration", VERDICT_PASS, detail.text);
	if (!reason)
		reason = summary->is_running ? "running"
			 : panel->has_begun  ? "stopped"
					     : "not started";
	phrase_add(&detail, "; %s", reason);
	return result_new("duration", panel->is_finished ? VERDICT_FAIL : VERDICT_INCOMPLETE,
			  detail.text);
}

static json_t *check_gaps(const struct panel_summary *panel)
{
	if (!panel->gaps)
		return result_new("gaps", VERDICT_PASS, "none");
	return result_new("gaps", VERDICT_GAPS,
			  phrase_of("%lld, not counted as burn-in%s %s", panel->gaps,
				    panel->gaps > 1 ? "; the first:" : ":",
				    json_string_value(panel->gap_reason))
				  .text);
}

/* Readings that nothing was held against say nothing for the panel. */
static bool has_only_unjudged_readings(json_t *checks)
{
	bool has_readings = false;
	const char *name;
	json_t *check;

	json_object_foreach (checks, name, check) {
		if (field_flag(check, "optical") &&
		    !field_is(check, "verdict", verdict_word(VERDICT_NOTED)))
			return false;
		has_readings |= field_flag(check, "optical");
	}
	return has_readings;
}

static json_t *list_checks(const struct summary *summary, const struct panel_summary *panel)
{
	json_t *checks = json_pack("[o, o]", check_duration(summary, panel), check_gaps(panel));
	const char *name;
	json_t *check;

	if (summary->tally.missing)
		json_list_add(&checks, result_new("journal", VERDICT_UNVERIFIED,
						  phrase_of("damaged or missing records: %lld",
							    summary->tally.missing)
							  .text));
	if (!json_object_get(panel->checks, "health"))
		json_list_add(&checks, result_new("health", VERDICT_UNVERIFIED,
						  "it has not been read back"));
	if (panel->is_finished && has_only_unjudged_readings(panel->checks))
		json_list_add(&checks,
			      result_new("limits", VERDICT_UNVERIFIED,
					 "no measurement could be held against a limit; add "
					 "limits to the profile or the recipe"));
	json_object_foreach (panel->checks, name, check)
		json_list_add(&checks, json_incref(check));
	return checks;
}

static json_t *judge_panel(const struct summary *summary, const struct panel_summary *panel,
			   size_t run)
{
	json_t *checks = list_checks(summary, panel), *check;
	enum verdict verdict = VERDICT_PASS;
	struct phrase reason = { "" };
	size_t i;

	json_array_foreach (checks, i, check)
		verdict = MAX(verdict, verdict_parse(field_text(check, "verdict")));
	json_array_foreach (checks, i, check) {
		if (verdict > VERDICT_PASS && field_is(check, "verdict", verdict_word(verdict)))
			phrase_add(&reason, "%s%s", reason.text[0] ? "; " : "",
				   check_text(check).text);
	}
	return json_pack("{s:I, s:s, s:s, s:s, s:s, s:b, s:s, s:o, s:b, s:I, s:I, s:I, s:I, s:I, "
			 "s:I, s:I, s:o,"
			 " s:O, s:o, s:O, s:I}",
			 "run", (json_int_t)run, "host", field_text(summary->header, "host"),
			 "name", field_text(panel->facts, "name"), "serial",
			 field_text(panel->facts, "serial"), "profile",
			 field_text(panel->facts, "profile"), "simulated",
			 field_flag(panel->facts, "simulated"), "verdict", verdict_word(verdict),
			 "reason", report_string(reason.text), "finished", panel->is_finished,
			 "start_brightness", field_count(panel->facts, "brightness"), "planned_ms",
			 field_count(summary->header, "planned_ms"), "done_ms", panel->done_ms,
			 "lit_ms", panel->lit_ms, "gaps", panel->gaps, "lost_ms", panel->lost_ms,
			 "late_ms", panel->late_ms, "checks", checks, "luminance", panel->luminance,
			 "timeline", timeline_json(&panel->timeline), "events", panel->events,
			 "events_dropped", panel->events_dropped);
}

static json_t *describe_run(const struct summary *summary, const char *folder)
{
	const json_t *header = summary->header;
	struct phrase meter = { "" };
	json_t *word;
	size_t i;

	json_array_foreach (summary->meter, i, word)
		phrase_add(&meter, "%s%s", i ? " " : "",
			   json_is_string(word) ? json_string_value(word) : "");
	return json_pack(
		"{s:s, s:o, s:s, s:s, s:s, s:s, s:s, s:s, s:f, s:o, s:b, s:b, s:I, s:I, s:O, s:I}",
		"id", field_text(header, "id"), "folder", report_string(folder), "host",
		field_text(header, "host"), "recipe", field_text(header, "recipe"), "description",
		field_text(header, "description"), "recipe_sha256",
		field_text(header, "recipe_sha256"), "note", field_text(header, "note"), "time",
		field_text(header, "time"), "speed", field_number(header, "speed"), "meter",
		report_string(meter.text), "running", summary->is_running, "finished",
		summary_is_finished(summary), "elapsed_ms", summary->t_ms, "records_missing",
		summary->tally.missing, "events", summary->events, "events_dropped",
		summary->events_dropped);
}

/* Until every panel has finished the run has no verdict, though its panels may. */
static int update_totals(json_t *report)
{
	json_int_t counts[VERDICT_FAIL + 1] = { 0 };
	enum verdict worst = VERDICT_PASS;
	bool is_finished = true;
	json_t *panel;
	int failed = 0;
	size_t i;

	json_array_foreach (json_object_get(report, "panels"), i, panel) {
		enum verdict verdict = verdict_parse(field_text(panel, "verdict"));

		counts[verdict]++;
		worst = MAX(worst, verdict);
		is_finished &= field_flag(panel, "finished");
	}
	for (enum verdict verdict = VERDICT_PASS; verdict <= VERDICT_FAIL; verdict++)
		failed |= json_object_set_new(json_object_get(report, "counts"),
					      verdict_word(verdict), json_integer(counts[verdict]));
	failed |= json_object_set_new(report, "finished", json_boolean(is_finished));
	return failed | json_object_set_new(report, "verdict",
					    json_string(verdict_word(
						    is_finished ? worst : VERDICT_INCOMPLETE)));
}

json_t *judgement_new(void)
{
	return json_pack("{s:i, s:s, s:o, s:s, s:b, s:{}, s:[], s:[]}", "version", REPORT_VERSION,
			 "software", PACKAGE_VERSION, "time", record_time(), "verdict",
			 verdict_word(VERDICT_INCOMPLETE), "finished", false, "counts", "runs",
			 "panels");
}

int judgement_add(json_t *report, const struct summary *summary, const char *folder,
		  struct error *error)
{
	json_t *runs = json_object_get(report, "runs"), *run;
	size_t index;
	int failed;

	json_array_foreach (runs, index, run) {
		if (field_is(run, "id", field_text(summary->header, "id")))
			return error_set(error, PNL_ERROR_INVALID,
					 "%s and %s hold the same run; leave one out",
					 field_text(run, "folder"), folder);
	}
	failed = json_array_append_new(runs, describe_run(summary, folder));
	for (size_t i = 0; i < summary->panel_count; i++)
		failed |= json_array_append_new(json_object_get(report, "panels"),
						judge_panel(summary, &summary->panels[i], index));
	return failed || update_totals(report) ? error_no_memory(error) : 0;
}
