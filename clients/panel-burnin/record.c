#include "clients/panel-burnin/record.h"

#include <stdarg.h>
#include <time.h>
#include <unistd.h>

#include "base/json_text.h"
#include "clients/common/report.h"
#include "clients/panel-burnin/fields.h"
#include "clients/panel-burnin/wording.h"

json_t *record_time(void)
{
	time_t now = time(NULL);
	char text[32] = "";
	struct tm parts;

	if (gmtime_r(&now, &parts))
		strftime(text, sizeof(text), "%Y-%m-%dT%H:%M:%SZ", &parts);
	return json_string(text);
}

void record_announce(const char *format, ...)
{
	struct phrase line;
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(line.text, sizeof(line.text), format, arguments);
	va_end(arguments);
	/* On a terminal it takes the place of the progress line. */
	fprintf(stderr, "%s%s\n", isatty(STDERR_FILENO) ? "\r\033[K" : "",
		printable(line.text).text);
}

static void append(struct worker *worker, const char *type, json_t *fields)
{
	json_t *record = json_pack("{s:s, s:s, s:I}", "type", type, "panel", worker->unit.name,
				   "step", (json_int_t)worker->step);

	if (json_object_update(record, fields) < 0) {
		json_decref(record);
		record = NULL;
	}
	json_decref(fields);
	journal_append(worker->run->journal, record);
}

void record_event(struct worker *worker, const char *type, json_t *fields)
{
	append(worker, type, result_with(fields, "time", record_time()));
}

void record_reason(struct worker *worker, const char *type, const char *headline,
		   const char *reason)
{
	record_event(worker, type, json_pack("{s:o}", "reason", report_string(reason)));
	record_announce("%s: %s: %s", worker->unit.name, headline, reason);
}

void record_result(struct worker *worker, json_t *result)
{
	enum verdict verdict = verdict_parse(field_text(result, "verdict"));
	struct phrase line = phrase_of("%s", field_text(result, "check"));

	if (json_object_get(result, "value"))
		phrase_add(&line, " is %.5g", field_number(result, "value"));
	if (field_text(result, "detail")[0])
		phrase_add(&line, ": %s", field_text(result, "detail"));
	if (result && verdict > VERDICT_PASS)
		record_announce("%s: %s: %s", worker->unit.name, verdict_word(verdict), line.text);
	if (verdict == VERDICT_FAIL)
		worker->has_failed = true;
	record_event(worker, "result", result);
}

void record_progress(struct worker *worker)
{
	static const char *const health_words[] = {
		[HEALTH_OK] = "ok",
		[HEALTH_UNVERIFIED] = "unverified",
		[HEALTH_FAILED] = "failed",
	};
	json_t *fields = json_pack("{s:I, s:I, s:I, s:I, s:s*}", "step_ms",
				   (json_int_t)(worker->step_ns / NS_PER_MS), "done_ms",
				   (json_int_t)(worker->done_ns / NS_PER_MS), "lit_ms",
				   (json_int_t)(worker->lit_ns / NS_PER_MS), "late_ms",
				   (json_int_t)DIVIDE_ROUND_UP(worker->late_ns, NS_PER_MS),
				   "health", health_words[worker->health.health]);

	if (worker->health.reason[0])
		fields = result_with(fields, "reason", report_string(worker->health.reason));
	append(worker, "progress", fields);
	worker->recorded_ns = now_ns();
}

json_t *result_new(const char *check, enum verdict verdict, const char *detail)
{
	return json_pack("{s:o, s:s, s:o}", "check", report_string(check), "verdict",
			 verdict_word(verdict), "detail", report_string(detail));
}

json_t *result_with(json_t *result, const char *key, json_t *value)
{
	json_object_add(&result, key, value);
	return result;
}
