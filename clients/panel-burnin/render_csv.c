/* A row for each check of each panel, with the panel's facts on every row for filtering. */
#include "clients/panel-burnin/fields.h"
#include "clients/panel-burnin/render.h"

/* A spreadsheet would take the rest for a formula; after an apostrophe it is text. */
static bool looks_like_formula(const char *text)
{
	char first = text[strspn(text, " ")];

	return first && strchr("=+-@\t\r\n", first);
}

static void put_text(FILE *out, const char *text)
{
	fputs(looks_like_formula(text) ? "\"'" : "\"", out);
	for (; *text; text++) {
		if (*text == '"')
			fputc('"', out);
		fputc(*text, out);
	}
	fputc('"', out);
}

static void put_value(FILE *out, const json_t *value)
{
	if (json_is_string(value))
		put_text(out, json_string_value(value));
	else if (json_is_number(value))
		fprintf(out, "%.15g", json_number_value(value));
	else if (json_is_boolean(value))
		fputs(json_is_true(value) ? "true" : "false", out);
}

enum source {
	FROM_RUN,
	FROM_PANEL,
	FROM_CHECK
};

/* New columns go at the end. */
static const struct {
	const char *heading;
	enum source source;
	const char *key;
} columns[] = {
	{ "host", FROM_RUN, "host" },
	{ "panel", FROM_PANEL, "name" },
	{ "serial", FROM_PANEL, "serial" },
	{ "profile", FROM_PANEL, "profile" },
	{ "verdict", FROM_PANEL, "verdict" },
	{ "check", FROM_CHECK, "check" },
	{ "check_verdict", FROM_CHECK, "verdict" },
	{ "value", FROM_CHECK, "value" },
	{ "min", FROM_CHECK, "min" },
	{ "max", FROM_CHECK, "max" },
	{ "defect_class", FROM_CHECK, "defect_class" },
	{ "detail", FROM_CHECK, "detail" },
	{ "lit_ms", FROM_PANEL, "lit_ms" },
	{ "lost_ms", FROM_PANEL, "lost_ms" },
	{ "recipe", FROM_RUN, "recipe" },
	{ "started", FROM_RUN, "time" },
	{ "simulated", FROM_PANEL, "simulated" },
	{ "speed", FROM_RUN, "speed" },
	{ "note", FROM_RUN, "note" },
	{ "run_id", FROM_RUN, "id" },
};

static void put_row(FILE *out, const json_t *const sources[3])
{
	for (size_t i = 0; i < ARRAY_LENGTH(columns); i++) {
		if (sources)
			put_value(out, json_object_get(sources[columns[i].source], columns[i].key));
		else
			fputs(columns[i].heading, out);
		fputs(i + 1 < ARRAY_LENGTH(columns) ? "," : "\r\n", out);
	}
}

void render_csv(const json_t *report, FILE *out)
{
	const json_t *panel, *check;
	size_t i, j;

	put_row(out, NULL);
	json_array_foreach (json_object_get(report, "panels"), i, panel) {
		json_array_foreach (json_object_get(panel, "checks"), j, check)
			put_row(out, (const json_t *[]){ panel_run(report, panel), panel, check });
	}
}
