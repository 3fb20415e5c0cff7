/* A test suite for each panel, and a test case for each of its checks. */
#include "clients/panel-burnin/fields.h"
#include "clients/panel-burnin/render.h"
#include "clients/panel-burnin/verdict.h"

struct outcomes {
	json_int_t tests, failures, errors, skipped;
};

/* JUnit has no word for a pass with a reservation; "skipped" at least is not green. */
static const char *count_check(const json_t *check, struct outcomes *outcomes)
{
	enum verdict verdict = verdict_parse(field_text(check, "verdict"));

	outcomes->tests++;
	if (verdict == VERDICT_PASS)
		return NULL;
	if (verdict == VERDICT_FAIL) {
		outcomes->failures++;
		return "failure";
	}
	if (verdict == VERDICT_INCOMPLETE) {
		outcomes->errors++;
		return "error";
	}
	outcomes->skipped++;
	return "skipped";
}

static void count_panel(const json_t *panel, struct outcomes *outcomes)
{
	const json_t *check;
	size_t i;

	json_array_foreach (json_object_get(panel, "checks"), i, check)
		count_check(check, outcomes);
}

static void put_case(FILE *out, const char *suite, const json_t *check)
{
	const char *element = count_check(check, &(struct outcomes){ 0 });

	markup(out, "    <testcase classname=\"%t\" name=\"%t\">\n", suite,
	       field_text(check, "check"));
	if (element)
		markup(out, "      <%t message=\"%t: %t\"/>\n", element,
		       field_text(check, "verdict"), check_text(check).text);
	else
		markup(out, "      <system-out>%t</system-out>\n", check_text(check).text);
	markup(out, "    </testcase>\n");
}

static void put_properties(FILE *out, const json_t *run, const json_t *panel)
{
	struct phrase speed = phrase_of("%g", field_number(run, "speed"));
	const char *const properties[][2] = {
		{ "verdict", field_text(panel, "verdict") },
		{ "serial", field_text(panel, "serial") },
		{ "profile", field_text(panel, "profile") },
		{ "recipe", field_text(run, "recipe") },
		{ "note", field_text(run, "note") },
		{ "simulated", field_flag(panel, "simulated") ? "true" : "false" },
		{ "speed", speed.text },
	};

	markup(out, "    <properties>\n");
	for (size_t i = 0; i < ARRAY_LENGTH(properties); i++)
		markup(out, "      <property name=\"%t\" value=\"%t\"/>\n", properties[i][0],
		       properties[i][1]);
	markup(out, "    </properties>\n");
}

static void put_suite(FILE *out, const json_t *report, const json_t *panel)
{
	const json_t *run = panel_run(report, panel), *check;
	struct phrase label = panel_label(report, panel);
	struct outcomes outcomes = { 0 };
	size_t i;

	count_panel(panel, &outcomes);
	markup(out,
	       "  <testsuite name=\"%t\" hostname=\"%t\" timestamp=\"%t\" time=\"%t\" tests=\"%d\" "
	       "failures=\"%d\" errors=\"%d\" skipped=\"%d\">\n",
	       label.text, field_text(run, "host"),
	       phrase_of("%.19s", field_text(run, "time")).text,
	       phrase_of("%.3f", field_number(panel, "done_ms") / 1000).text, outcomes.tests,
	       outcomes.failures, outcomes.errors, outcomes.skipped);
	put_properties(out, run, panel);
	json_array_foreach (json_object_get(panel, "checks"), i, check)
		put_case(out, label.text, check);
	markup(out, "  </testsuite>\n");
}

void render_junit(const json_t *report, FILE *out)
{
	const json_t *panels = json_object_get(report, "panels"), *panel;
	struct outcomes outcomes = { 0 };
	size_t i;

	json_array_foreach (panels, i, panel)
		count_panel(panel, &outcomes);
	markup(out,
	       "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
	       "<testsuites name=\"panel-burnin\" tests=\"%d\" failures=\"%d\" errors=\"%d\">\n",
	       outcomes.tests, outcomes.failures, outcomes.errors);
	json_array_foreach (panels, i, panel)
		put_suite(out, report, panel);
	markup(out, "</testsuites>\n");
}
