#include "clients/panel-burnin/summary.h"

#include <errno.h>
#include <stdlib.h>

#include "base/hint.h"
#include "clients/common/output_file.h"
#include "clients/common/report.h"
#include "clients/panel-burnin/fields.h"
#include "clients/panel-burnin/journal.h"
#include "clients/panel-burnin/record.h"
#include "clients/panel-burnin/wording.h"
#include "config/document.h"

#define MAX_CHECKS 256
#define MAX_EVENTS 100
#define MAX_LUMINANCE_POINTS 256

static void check_memory(struct summary *summary, int result)
{
	summary->is_out_of_memory |= result < 0;
}

static void replace(json_t **kept, json_t *value)
{
	json_decref(*kept);
	*kept = json_incref(value);
}

/* The first and the latest are kept, as they tell how it began and how it stands. */
static void add_event(struct summary *summary, struct panel_summary *panel, const json_t *record,
		      const char *text)
{
	json_t *events = panel ? panel->events : summary->events;

	if (json_array_size(events) == MAX_EVENTS) {
		json_array_remove(events, MAX_EVENTS / 2);
		++*(panel ? &panel->events_dropped : &summary->events_dropped);
	}
	check_memory(summary,
		     json_array_append_new(events,
					   json_pack("{s:I, s:s, s:s, s:o}", "t_ms", summary->t_ms,
						     "time", field_text(record, "time"), "type",
						     field_text(record, "type"), "text",
						     report_string(text))));
}

static json_t *copy_result(const char *name, enum verdict verdict, const json_t *result)
{
	json_t *check = result_new(name, verdict, field_text(result, "detail"));

	for (const char *const *key =
		     WORDS("value", "min", "max", "defect_class", "curve", "optical");
	     *key; key++) {
		if (json_object_get(result, *key))
			check = result_with(check, *key,
					    json_incref(json_object_get(result, *key)));
	}
	return check;
}

/* Of defects, the gravest is the one to show. */
static int gravity(const json_t *result)
{
	return 4 * (int)verdict_parse(field_text(result, "verdict")) +
	       2 * field_is(result, "defect_class", "critical") +
	       field_is(result, "defect_class", "major");
}

static void add_result(struct summary *summary, struct panel_summary *panel, const json_t *record,
		       const json_t *result)
{
	enum verdict verdict = verdict_parse(field_text(result, "verdict"));
	const char *name = field_text(result, "check");
	json_t *check = json_object_get(panel->checks, name);
	json_int_t count;

	if (verdict > VERDICT_PASS)
		add_event(summary, panel, record,
			  phrase_of("%s: %s%s%s", verdict_word(verdict), name,
				    field_text(result, "detail")[0] ? ": " : "",
				    field_text(result, "detail"))
				  .text);
	if (verdict == VERDICT_FAIL)
		timeline_mark(&panel->timeline, summary->t_ms, summary->t_ms, TIMELINE_FAIL);
	if (!check && json_object_size(panel->checks) >= MAX_CHECKS) {
		name = "other checks";
		check = json_object_get(panel->checks, name);
	}
	count = field_count(check, "count") + 1;
	check = !check || gravity(result) >= gravity(check) ? copy_result(name, verdict, result)
							    : json_incref(check);
	check_memory(summary,
		     json_object_set_new(panel->checks, name,
					 result_with(check, "count", json_integer(count))));
}

static void add_own_result(struct summary *summary, struct panel_summary *panel,
			   const json_t *record, json_t *result)
{
	check_memory(summary, result ? 0 : -1);
	add_result(summary, panel, record, result);
	json_decref(result);
}

static void add_luminance(struct summary *summary, struct panel_summary *panel, double cd_m2)
{
	json_t *points = panel->luminance;

	/* The latest is always there, until the next shows that it was not on the stride. */
	if (panel->luminance_count && (panel->luminance_count - 1) % panel->luminance_stride)
		json_array_remove(points, json_array_size(points) - 1);
	if (json_array_size(points) == MAX_LUMINANCE_POINTS) {
		for (size_t i = 1; i < json_array_size(points); i++)
			json_array_remove(points, i);
		panel->luminance_stride *= 2;
	}
	panel->luminance_count++;
	check_memory(summary,
		     json_array_append_new(points, json_pack("[I, f]", panel->lit_ms, cd_m2)));
}

static void fold_health(struct summary *summary, struct panel_summary *panel, const json_t *record)
{
	const json_t *known = json_object_get(panel->checks, "health");
	enum verdict verdict = field_is(record, "health", "ok")       ? VERDICT_PASS
			       : field_is(record, "health", "failed") ? VERDICT_FAIL
								      : VERDICT_UNVERIFIED;

	if (json_object_get(record, "health") &&
	    (!known || verdict > verdict_parse(field_text(known, "verdict"))))
		add_own_result(summary, panel, record,
			       result_new("health", verdict, field_text(record, "reason")));
}

static void fold_progress(struct summary *summary, struct panel_summary *panel,
			  const json_t *record)
{
	json_int_t lit_ms = field_count(record, "lit_ms"), done_ms = field_count(record, "done_ms");
	bool was_lit =
		lit_ms > panel->lit_ms && 2 * (lit_ms - panel->lit_ms) >= done_ms - panel->done_ms;

	timeline_mark(&panel->timeline, panel->last_t_ms, summary->t_ms,
		      was_lit ? TIMELINE_LIT : TIMELINE_OTHER);
	panel->step = field_count(record, "step");
	panel->step_ms = field_count(record, "step_ms");
	panel->done_ms = done_ms;
	panel->lit_ms = lit_ms;
	panel->late_ms = MAX(panel->late_ms, field_count(record, "late_ms"));
	panel->last_t_ms = summary->t_ms;
	panel->has_begun = true;
	panel->is_in_gap = false;
	replace(&panel->reason, NULL);
	fold_health(summary, panel, record);
}

/* Waiting to begin loses nothing, and one gap may have several causes. */
static void begin_gap(struct summary *summary, struct panel_summary *panel, const char *reason)
{
	if (panel->has_begun && !panel->is_in_gap && panel->gaps++ == 0) {
		panel->gap_reason = json_string(reason);
		check_memory(summary, panel->gap_reason ? 0 : -1);
	}
	panel->is_in_gap = true;
}

static void mark_lost(struct summary *summary, struct panel_summary *panel)
{
	timeline_mark(&panel->timeline, panel->last_t_ms, summary->t_ms, TIMELINE_LOST);
	panel->last_t_ms = summary->t_ms;
}

static void fold_trouble(struct summary *summary, struct panel_summary *panel, json_t *record)
{
	replace(&panel->reason, json_object_get(record, "reason"));
	add_event(summary, panel, record, field_text(record, "reason"));
	if (field_is(record, "type", "lost"))
		begin_gap(summary, panel, field_text(record, "reason"));
	if (panel->is_in_gap)
		mark_lost(summary, panel);
}

static void fold_return(struct summary *summary, struct panel_summary *panel, const json_t *record)
{
	json_int_t lost_ms = field_count(record, "lost_ms");

	mark_lost(summary, panel);
	if (panel->has_begun)
		panel->lost_ms = MIN(panel->lost_ms + lost_ms, FIELD_MAX_COUNT);
	panel->is_in_gap = false;
	replace(&panel->reason, NULL);
	add_event(summary, panel, record,
		  phrase_of("going on after %s", span_text(lost_ms).text).text);
}

static void fold_for_panel(struct summary *summary, struct panel_summary *panel, json_t *record)
{
	const char *type = field_text(record, "type");

	if (strcmp(type, "progress") == 0) {
		fold_progress(summary, panel, record);
	} else if (strcmp(type, "result") == 0) {
		add_result(summary, panel, record, record);
		if (field_is(record, "check", "luminance_cd_m2"))
			add_luminance(summary, panel, field_number(record, "value"));
	} else if (strcmp(type, "back") == 0) {
		fold_return(summary, panel, record);
	} else if (strcmp(type, "note") == 0) {
		add_event(summary, panel, record,
			  phrase_of("not switched off: %s", field_text(record, "reason")).text);
	} else if (word_index(type, WORDS("lost", "left", "finish")) >= 0) {
		panel->is_finished |= strcmp(type, "finish") == 0;
		if (json_object_get(record, "reason"))
			fold_trouble(summary, panel, record);
	}
}

static void fold_start(struct summary *summary, json_t *record)
{
	bool is_first = !json_array_size(summary->events);

	add_event(summary, NULL, record, is_first ? "started" : "resumed");
	if (json_array_size(json_object_get(record, "meter")))
		replace(&summary->meter, json_object_get(record, "meter"));
	for (struct panel_summary *panel = summary->panels;
	     panel < summary->panels + summary->panel_count; panel++) {
		if (panel->is_finished)
			continue;
		panel->last_t_ms = summary->t_ms;
		replace(&panel->reason, NULL);
		if (panel->has_begun && panel->step < field_count(summary->header, "steps")) {
			begin_gap(summary, panel, "the run was stopped and resumed");
			mark_lost(summary, panel);
		}
	}
}

static void fold_rack(struct summary *summary, json_t *record)
{
	json_int_t step = field_count(record, "step");
	const json_t *result = json_object_get(record, "result");

	summary->next_rack_step = step + 1;
	for (struct panel_summary *panel = summary->panels;
	     panel < summary->panels + summary->panel_count; panel++) {
		if (panel->is_finished)
			continue;
		if (panel->has_begun && panel->step >= step)
			add_result(summary, panel, record, result);
		else
			add_own_result(summary, panel, record,
				       result_new(field_text(result, "check"), VERDICT_UNVERIFIED,
						  "the rack went on without this panel"));
	}
}

static int fold_header(struct summary *summary, json_t *record, struct error *error)
{
	const json_t *roster = json_object_get(record, "panels");
	size_t count = json_array_size(roster);

	if (!count || count > RUN_MAX_PANELS || !field_count(record, "steps"))
		return error_set(error, PNL_ERROR_INVALID, "its first line describes no run");
	summary->header = json_incref(record);
	summary->events = json_array();
	summary->panels = calloc(count, sizeof(*summary->panels));
	if (!summary->events || !summary->panels)
		return error_no_memory(error);
	replace(&summary->meter, json_object_get(record, "meter"));
	while (summary->panel_count < count) {
		struct panel_summary *panel = &summary->panels[summary->panel_count];

		*panel = (struct panel_summary){ .facts = json_array_get(roster,
									 summary->panel_count++),
						 .checks = json_object(),
						 .events = json_array(),
						 .luminance = json_array(),
						 .luminance_stride = 1 };
		if (!panel->checks || !panel->events || !panel->luminance)
			return error_no_memory(error);
	}
	return 0;
}

static int fold(void *context, json_t *record, struct error *error)
{
	struct summary *summary = context;
	struct panel_summary *panel;

	if (!summary->header)
		return fold_header(summary, record, error);
	summary->t_ms = MAX(summary->t_ms, field_count(record, "t_ms"));
	panel = summary_find(summary, field_text(record, "panel"));
	if (panel)
		fold_for_panel(summary, panel, record);
	else if (field_is(record, "type", "start"))
		fold_start(summary, record);
	else if (field_is(record, "type", "rack"))
		fold_rack(summary, record);
	else if (field_is(record, "type", "halt"))
		add_event(summary, NULL, record,
			  phrase_of("stopped: %s", field_text(record, "reason")).text);
	else if (field_is(record, "type", "end"))
		add_event(summary, NULL, record, "ended");
	return summary->is_out_of_memory ? error_no_memory(error) : 0;
}

int summary_read(FILE *stream, struct summary *summary, struct error *error)
{
	*summary = (struct summary){ 0 };
	return journal_read(stream, fold, summary, &summary->tally, error);
}

int summary_load(const char *folder, struct summary *summary, struct error *error)
{
	char path[PATH_MAX];
	bool is_running;
	FILE *stream;
	int ret = run_folder_path(path, folder, JOURNAL_FILE, error);

	*summary = (struct summary){ 0 };
	if (ret < 0)
		return ret;
	stream = fopen(path, "rbe");
	if (!stream) {
		error_from_errno(error, errno);
		return error_prefix(error, "%s is no run's folder: cannot read %s", folder, path);
	}
	is_running = journal_is_in_use(fileno(stream));
	ret = summary_read(stream, summary, error);
	summary->is_running = is_running;
	fclose(stream);
	return ret < 0 ? error_prefix(error, "%s", path) : 0;
}

void summary_release(struct summary *summary)
{
	for (size_t i = 0; i < summary->panel_count; i++) {
		json_decref(summary->panels[i].reason);
		json_decref(summary->panels[i].gap_reason);
		json_decref(summary->panels[i].checks);
		json_decref(summary->panels[i].events);
		json_decref(summary->panels[i].luminance);
	}
	free(summary->panels);
	json_decref(summary->header);
	json_decref(summary->events);
	json_decref(summary->meter);
	*summary = (struct summary){ 0 };
}

struct panel_summary *summary_find(const struct summary *summary, const char *name)
{
	for (size_t i = 0; name[0] && i < summary->panel_count; i++) {
		if (field_is(summary->panels[i].facts, "name", name))
			return &summary->panels[i];
	}
	return NULL;
}

bool summary_is_finished(const struct summary *summary)
{
	for (size_t i = 0; i < summary->panel_count; i++) {
		if (!summary->panels[i].is_finished)
			return false;
	}
	return true;
}
