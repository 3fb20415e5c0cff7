/* One page with no script and nothing to fetch, so it can be mailed, archived and printed. */
#include "clients/panel-burnin/fields.h"
#include "clients/panel-burnin/render.h"
#include "clients/panel-burnin/verdict.h"

/* With more panels, those that passed start folded. */
#define MOST_UNFOLDED 8

static const char head[] =
	"<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
	"<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
	"<meta http-equiv=\"Content-Security-Policy\" "
	"content=\"default-src 'none'; style-src 'unsafe-inline'\">\n<style>\n"
	"body{font:14px/1.45 system-ui,sans-serif;color:#1c2128;background:#fff;max-width:1180px;"
	"margin:0 auto;padding:16px 24px;print-color-adjust:exact}\n"
	"h1{font-size:24px;margin:8px 0}h2{font-size:17px;margin:28px 0 8px}a{color:inherit}\n"
	"table{border-collapse:collapse;width:100%}.scroll{overflow-x:auto}\n"
	"th,td{text-align:left;vertical-align:top;padding:4px 14px 4px 0;"
	"border-bottom:1px solid #e3e6ea}\n"
	"th,.quiet{color:#59636e}th,.short{white-space:nowrap}.long{overflow-wrap:anywhere}\n"
	".number{text-align:right;white-space:nowrap;font-variant-numeric:tabular-nums}\n"
	".pass,.lit{--c:#1a7f37}.pass-with-gaps{--c:#9a6700}.unverified{--c:#8250df}\n"
	".incomplete{--c:#0969da}.fail{--c:#cf222e}.noted{--c:#6e7781}\n"
	".lit{--c:#6cc080}.other{--c:#b6bec8}.lost{--c:#d48806}\n"
	".badge{background:var(--c);color:#fff;border-radius:4px;padding:1px 7px;font-weight:600;"
	"white-space:nowrap}\n"
	".caveat{background:#fff8c5;border:1px solid #d4a72c;border-radius:4px;padding:8px 12px}\n"
	".timeline{width:280px;height:14px;margin-top:3px;display:block;background:#f3f4f6}\n"
	".timeline rect{fill:var(--c)}\n"
	".key{display:inline-block;width:10px;height:10px;background:var(--c);margin:0 4px 0 "
	"10px}\n"
	"details{border-top:1px solid #d0d7de;padding:6px 0}summary{cursor:pointer}\n"
	"details table{margin:6px 0 10px}.checks td:first-child{width:260px}\n"
	"figure{display:inline-block;width:360px;max-width:100%;margin:10px 24px 0 0}\n"
	"figcaption{font-weight:600}text{font-size:11px;fill:#59636e}.grid{stroke:#e3e6ea}\n"
	".curve{fill:var(--c)}polyline{fill:none;stroke:var(--c);stroke-width:1.5}\n"
	".curve:hover polyline{stroke-width:4}.ideal{stroke:#1c2128;stroke-dasharray:4 4}\n"
	"</style>\n";

static void put_badge(FILE *out, const json_t *judged)
{
	markup(out, "<span class=\"badge %t\">%t</span>", field_text(judged, "verdict"),
	       field_text(judged, "verdict"));
}

static void put_timeline(FILE *out, const json_t *run, const json_t *panel)
{
	json_int_t elapsed_ms = field_count(run, "elapsed_ms"), length_ms = MAX(elapsed_ms, 1);
	const json_t *stretch;
	size_t i;

	markup(out, "<svg class=\"timeline\" viewBox=\"0 0 1000 1\" preserveAspectRatio=\"none\">");
	/* Trouble is drawn last, and wide enough to see. */
	for (int layer = 0; layer < 2; layer++) {
		json_array_foreach (json_object_get(panel, "timeline"), i, stretch) {
			json_int_t from_ms = field_count(stretch, "from_ms");
			json_int_t to_ms = MIN(field_count(stretch, "to_ms"), length_ms);
			json_int_t width = MAX((to_ms - from_ms) * 1000 / length_ms + 1, layer * 8);

			if (layer != (field_is(stretch, "state", "lost") ||
				      field_is(stretch, "state", "fail")))
				continue;
			markup(out,
			       "<rect class=\"%t\" x=\"%d\" width=\"%d\" height=\"1\">"
			       "<title>%t: %t to %t</title></rect>",
			       field_text(stretch, "state"),
			       MIN(from_ms * 1000 / length_ms, 1000 - width), width,
			       field_text(stretch, "state"), span_text(from_ms).text,
			       span_text(to_ms).text);
		}
	}
	markup(out, "</svg>");
}

static void put_row(FILE *out, const json_t *report, const json_t *panel, size_t index)
{
	markup(out,
	       "<tr><td class=\"short\"><a href=\"#panel-%d\">%t</a></td><td "
	       "class=\"short\">%t</td><td>",
	       (json_int_t)index, panel_label(report, panel).text, field_text(panel, "serial"));
	put_badge(out, panel);
	markup(out, "</td><td class=\"number\">%t</td><td>",
	       span_text(field_count(panel, "lit_ms")).text);
	put_timeline(out, panel_run(report, panel), panel);
	markup(out, "</td><td class=\"long\">%t</td></tr>\n", field_text(panel, "reason"));
}

static void put_verdicts(FILE *out, const json_t *report)
{
	const json_t *panel;
	size_t i;

	markup(out,
	       "<h2>Verdicts, worst first</h2>\n<div class=\"scroll\"><table>\n<tr><th>Panel</th>"
	       "<th>Serial</th><th>Verdict</th><th class=\"number\">Lit</th><th>Timeline</th>"
	       "<th style=\"width:100%;min-width:200px\">Reason</th></tr>\n");
	for (enum verdict verdict = VERDICT_FAIL; verdict >= VERDICT_PASS; verdict--) {
		json_array_foreach (json_object_get(report, "panels"), i, panel) {
			if (field_is(panel, "verdict", verdict_word(verdict)))
				put_row(out, report, panel, i);
		}
	}
	markup(out,
	       "</table></div>\n<p class=\"quiet\">A timeline spans the time for which its run "
	       "has been going:<span class=\"key lit\"></span>lit<span class=\"key other\">"
	       "</span>resting or being checked<span class=\"key lost\"></span>gap"
	       "<span class=\"key fail\"></span>failure</p>\n");
}

static void put_events(FILE *out, const json_t *owner)
{
	const json_t *events = json_object_get(owner, "events"), *event;
	size_t i;

	if (!json_array_size(events))
		return;
	markup(out, "<table><tr><th class=\"number\">Into the run</th><th>Time</th>"
		    "<th style=\"width:100%\">Event</th></tr>\n");
	json_array_foreach (events, i, event)
		markup(out,
		       "<tr><td class=\"number\">%t</td><td class=\"short\">%t</td>"
		       "<td class=\"long\">%t</td></tr>\n",
		       span_text(field_count(event, "t_ms")).text, field_text(event, "time"),
		       field_text(event, "text"));
	markup(out, "</table>\n");
	if (field_count(owner, "events_dropped"))
		markup(out, "<p class=\"quiet\">%d more events are in the journal.</p>\n",
		       field_count(owner, "events_dropped"));
}

static void put_check(FILE *out, const json_t *check)
{
	bool has_value = json_object_get(check, "value");
	struct phrase limit = limit_text(check);

	markup(out, "<tr><td class=\"long\">%t</td><td>", field_text(check, "check"));
	put_badge(out, check);
	markup(out,
	       "</td><td class=\"number\">%t</td><td class=\"short\">%t</td><td class=\"long\">%t",
	       has_value ? phrase_of("%.6g", field_number(check, "value")).text : "",
	       has_value && !limit.text[0] ? "none" : limit.text, field_text(check, "detail"));
	if (field_count(check, "count") > 1)
		markup(out, " <span class=\"quiet\">(done %d times)</span>",
		       field_count(check, "count"));
	markup(out, "</td></tr>\n");
}

static void put_panel(FILE *out, const json_t *report, size_t index)
{
	const json_t *panels = json_object_get(report, "panels"), *check;
	const json_t *panel = json_array_get(panels, index);
	bool is_open =
		json_array_size(panels) <= MOST_UNFOLDED || field_is(panel, "verdict", "fail");
	size_t i;

	markup(out, "<details%t><summary><b>%t</b> ", is_open ? " open" : "",
	       panel_label(report, panel).text);
	put_badge(out, panel);
	markup(out,
	       " <span class=\"quiet\">%t %t%t</span></summary>\n<table class=\"checks\" "
	       "id=\"panel-%d\"><tr><th>Check</th><th>Result</th><th class=\"number\">Value</th>"
	       "<th>Limit</th><th style=\"width:45%\">Detail</th></tr>\n",
	       field_text(panel, "serial"), field_text(panel, "profile"),
	       field_flag(panel, "simulated") ? ", simulated" : "", (json_int_t)index);
	json_array_foreach (json_object_get(panel, "checks"), i, check)
		put_check(out, check);
	markup(out, "</table>\n");
	render_plots(report, index, 1, out);
	put_events(out, panel);
	markup(out, "</details>\n");
}

static void put_run(FILE *out, const json_t *run)
{
	markup(out, "<details><summary><b>%t</b> on %t, %t", field_text(run, "recipe"),
	       field_text(run, "host"), field_text(run, "time"));
	if (field_flag(run, "running"))
		markup(out, ", running");
	if (field_number(run, "speed") != 1)
		markup(out, ", at speed %t", phrase_of("%g", field_number(run, "speed")).text);
	if (field_text(run, "note")[0])
		markup(out, ". %t", field_text(run, "note"));
	markup(out,
	       "</summary>\n<p>%t</p>\n<p class=\"quiet long\">Folder: %t<br>Meter: %t<br>"
	       "Run: %t<br>SHA-256 of the recipe: %t</p>\n",
	       field_text(run, "description"), field_text(run, "folder"),
	       field_text(run, "meter")[0] ? field_text(run, "meter") : "none",
	       field_text(run, "id"), field_text(run, "recipe_sha256"));
	put_events(out, run);
	markup(out, "</details>\n");
}

void render_html(const json_t *report, FILE *out)
{
	size_t count = json_array_size(json_object_get(report, "panels")), i;
	const json_t *run;

	fputs(head, out);
	markup(out, "<title>Burn-in report: %t</title>\n</head>\n<body>\n<h1>Burn-in report ",
	       field_text(report, "verdict"));
	put_badge(out, report);
	markup(out,
	       "</h1>\n<p>%t. <span class=\"quiet\">Written %t by panel-burnin %t.</span></p>\n",
	       counts_text(report).text, field_text(report, "time"),
	       field_text(report, "software"));
	if (caveat_text(report).text[0])
		markup(out, "<p class=\"caveat\">%t</p>\n", caveat_text(report).text);
	json_array_foreach (json_object_get(report, "runs"), i, run)
		put_run(out, run);
	if (count > 1)
		render_plots(report, 0, count, out);
	put_verdicts(out, report);
	markup(out, "<h2>Checks of each panel</h2>\n");
	for (i = 0; i < count; i++)
		put_panel(out, report, i);
	markup(out, "</body>\n</html>\n");
}
