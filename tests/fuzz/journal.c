/*
 * A burn-in journal, and the reports made from it. A line that is a JSON object gets its check sum,
 * and its number if it has none, or no mutation would get past them. Others go in as they are.
 */
#include <stdlib.h>

#include <glib.h>

#include "clients/panel-burnin/fields.h"
#include "clients/panel-burnin/judgement.h"
#include "clients/panel-burnin/render.h"
#include "tests/fuzz/fuzz.h"

static void seal_line(const char *line, json_int_t *seq, FILE *out)
{
	json_t *record = json_loads(line, 0, NULL);
	char *sealed;

	if (!json_is_object(record)) {
		fprintf(out, "%s\n", line);
		json_decref(record);
		return;
	}
	json_object_del(record, "sum");
	if (!json_object_get(record, "seq"))
		json_object_set_new(record, "seq", json_integer((*seq)++));
	sealed = journal_line_format(record);
	require(sealed);
	fputs(sealed, out);
	free(sealed);
	json_decref(record);
}

static char *seal(const uint8_t *bytes, size_t size, size_t *length)
{
	char *text = fuzz_text(bytes, size), *rest = text, *journal;
	FILE *out = open_memstream(&journal, length);
	json_int_t seq = 0;

	require(out);
	while (rest)
		seal_line(strsep(&rest, "\n"), &seq, out);
	require(fclose(out) == 0);
	free(text);
	return journal;
}

static void check_xml(const char *text)
{
	static const GMarkupParser no_callbacks;
	GMarkupParseContext *parser = g_markup_parse_context_new(&no_callbacks, 0, NULL, NULL);
	GError *problem = NULL;

	require_that(g_markup_parse_context_parse(parser, text, -1, &problem) &&
			     g_markup_parse_context_end_parse(parser, &problem),
		     "the XML is not well-formed: %s", problem->message);
	g_markup_parse_context_free(parser);
}

/* The seeds have "<xss>" in every text. */
static void check_html(const char *text)
{
	require(!strstr(text, "<xss"));
}

static void check_csv(const char *text)
{
	size_t commas = 0, heading_commas = 0;
	bool is_quoted = false;

	for (const char *at = text; *at; at++) {
		if (*at == '"' && !is_quoted && at[-1] != '"')
			require_that(!strchr("=+-@", at[1]), "a cell is a formula: %.40s", at);
		is_quoted ^= *at == '"';
		commas += *at == ',' && !is_quoted;
		if (*at == '\n' && !is_quoted) {
			heading_commas = heading_commas ? heading_commas : commas;
			require(commas == heading_commas);
			commas = 0;
		}
	}
	require(!is_quoted && commas == 0);
}

static void check_terminal_text(const char *text)
{
	require_that(fuzz_is_printable(text, "\n"), "not fit for a terminal: %s", text);
}

static void check_rendering(const json_t *report, void (*render)(const json_t *, FILE *),
			    void (*check)(const char *text))
{
	char *text;
	size_t length;
	FILE *out = open_memstream(&text, &length);

	require(out);
	render(report, out);
	require(fclose(out) == 0 && g_utf8_validate(text, (gssize)length, NULL));
	check(text);
	free(text);
}

static void check_reports(const struct summary *summary)
{
	json_t *report = judgement_new();
	struct error error;

	require(report);
	require_ok(judgement_add(report, summary, "run", &error), &error);
	require(json_array_size(json_object_get(report, "panels")) == summary->panel_count);
	if (field_is(report, "verdict", "pass"))
		require(summary_is_finished(summary) && summary->tally.missing == 0);
	check_rendering(report, render_html, check_html);
	check_rendering(report, render_junit, check_xml);
	check_rendering(report, render_csv, check_csv);
	check_rendering(report, render_text, check_terminal_text);
	json_decref(report);
}

void fuzz_journal(const uint8_t *bytes, size_t size)
{
	size_t length;
	char *journal = seal(bytes, size, &length);
	FILE *stream = fuzz_open_bytes(journal, length);
	struct summary summary;
	struct error error;
	int ret = summary_read(stream, &summary, &error);

	if (ret < 0)
		require_refusal(ret, &error);
	else
		check_reports(&summary);
	summary_release(&summary);
	fclose(stream);
	free(journal);
}
