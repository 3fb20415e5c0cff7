#include "diagnose/findings.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/error.h"
#include "base/json_text.h"

#define REPORT_VERSION 1

void findings_init(struct findings *findings)
{
	*findings = (struct findings){ .checks = json_array() };
}

void findings_add(struct findings *findings, enum finding finding, const char *format, ...)
{
	static const char *const words[] = {
		[FINDING_SKIPPED] = "skipped", [FINDING_OK] = "ok",
		[FINDING_WARNING] = "warning", [FINDING_DARK] = "dark",
		[FINDING_DOUBT] = "fault",     [FINDING_FAULT] = "fault",
	};
	char detail[ERROR_MESSAGE_BYTES];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(detail, sizeof(detail), format, arguments);
	va_end(arguments);
	if (finding > findings->worst) {
		findings->worst = finding;
		findings->worst_index = json_array_size(findings->checks);
	}
	json_list_add(&findings->checks,
		      json_pack("{s:s, s:s, s:o, s:n}", "check", findings->check, "result",
				words[finding], "detail", json_text(detail), "advice"));
}

void findings_advise(struct findings *findings, const char *format, ...)
{
	json_t *latest = json_array_get(findings->checks, json_array_size(findings->checks) - 1);
	char advice[ERROR_MESSAGE_BYTES];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(advice, sizeof(advice), format, arguments);
	va_end(arguments);
	if (json_object_set_new(latest, "advice", json_text(advice)) == 0)
		return;
	json_decref(findings->checks);
	findings->checks = NULL;
}

json_t *findings_finish(struct findings *findings, const char *panel, const char *advice)
{
	json_t *worst = findings->worst >= FINDING_DARK
				? json_array_get(findings->checks, findings->worst_index)
				: NULL;

	return json_pack("{s:i, s:s, s:b, s:O?, s:O?, s:o, s:o}", "version", REPORT_VERSION,
			 "panel", panel, "fault", findings->worst >= FINDING_DOUBT, "likeliest",
			 json_object_get(worst, "check"), "cause", json_object_get(worst, "detail"),
			 "advice",
			 worst ? json_incref(json_object_get(worst, "advice")) : json_text(advice),
			 "checks", findings->checks);
}
