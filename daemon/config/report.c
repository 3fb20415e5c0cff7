#include "config/report.h"

#include <string.h>

#include "base/duration.h"
#include "config/load.h"
#include "config/proof.h"

struct tally {
	size_t proven, unenforced, warnings;
};

static void print_heading(const struct panel_config *panel, FILE *out)
{
	const struct link_config *link = &panel->link;
	uint32_t rate_hz = link->bridge_driver->rate_hz(link->driver->bus, link->clock_hz);

	fprintf(out, "%s: %s, %dx%d %s, %s at %g MHz", panel->name, panel->profile_name,
		panel->controller.width, panel->controller.height,
		panel_format_word(panel->controller.format), link->driver->name, rate_hz / 1e6);
	if (rate_hz != link->clock_hz)
		fprintf(out, " (%g MHz asked)", link->clock_hz / 1e6);
	fprintf(out, " on bridge %s (%s%s)\n  Sequences:", panel->bridge->name,
		panel->bridge->simulate ? "simulated " : "", link->bridge_driver->name);
	for (size_t i = 0; i < panel->sequence_count; i++)
		fprintf(out, "%s %s", i ? "," : "", panel->sequences[i].name);
	fputc('\n', out);
}

static void print_proven(const struct rule *rule, const struct rule_margin *margin, FILE *out)
{
	if (rule->max_ns)
		fprintf(out, "at most %s; sent in one USB transfer",
			duration_format(rule->max_ns).text);
	else if (rule->min_ns)
		fprintf(out, "at least %s; gets %s in \"%s\", margin %s",
			duration_format(rule->min_ns).text, duration_format(margin->least_ns).text,
			margin->sequence->name,
			duration_format(margin->least_ns - rule->min_ns).text);
	else
		fputs(rule->never ? "kept" : "in order", out);
}

enum verdict {
	PROVEN,
	NEVER_APPLIES,
	UNENFORCED,
	WAIVED,
};

static enum verdict verdict_on(const struct rule *rule, const struct rule_margin *margin)
{
	if (rule->unenforced)
		return UNENFORCED;
	if (rule->is_waived)
		return WAIVED;
	return margin->sequence ? PROVEN : NEVER_APPLIES;
}

/* Returns how many rules have that verdict. */
static size_t print_rules(const struct panel_config *panel, const struct proof *proof,
			  enum verdict verdict, FILE *out)
{
	static const char *const headings[] = {
		[PROVEN] = "Proven for every sequence and succession",
		[NEVER_APPLIES] = "Touched by no sequence, but guarded for steps typed by hand",
		[UNENFORCED] = "Cannot be enforced",
		[WAIVED] = "Not proven, and refused only for steps typed by hand",
	};
	size_t count = 0, symbol_width = 0;

	for (size_t i = 0; i < panel->rule_count; i++)
		symbol_width = MAX(symbol_width, strlen(panel->rules[i].symbol));
	for (size_t i = 0; i < panel->rule_count; i++) {
		const struct rule *rule = &panel->rules[i];

		if (verdict_on(rule, &proof->rules[i]) != verdict)
			continue;
		if (count++ == 0)
			fprintf(out, "  %s:\n", headings[verdict]);
		fprintf(out, "    %-*s  %s%s", (int)symbol_width, rule->symbol, rule->text,
			verdict == PROVEN || verdict == UNENFORCED ? ": " : "");
		if (verdict == PROVEN)
			print_proven(rule, &proof->rules[i], out);
		fprintf(out, "%s\n", verdict == UNENFORCED ? rule->unenforced : "");
	}
	return count;
}

static const char *plural(size_t count)
{
	return count == 1 ? "" : "s";
}

int site_report(const struct site *site, FILE *out, struct error *error)
{
	struct tally tally = { 0 };

	for (size_t i = 0; i < site->panel_count; i++) {
		const struct panel_config *panel = &site->panels[i];
		struct proof proof;

		/* Its limit is among the warnings, and leaves no rule proven. */
		if (proof_run(panel, GUARD_PROOF, &proof, error) < 0 &&
		    error->code != PNL_ERROR_LIMIT)
			return error->code;
		print_heading(panel, out);
		tally.proven += print_rules(panel, &proof, PROVEN, out);
		print_rules(panel, &proof, NEVER_APPLIES, out);
		tally.unenforced += print_rules(panel, &proof, UNENFORCED, out);
		print_rules(panel, &proof, WAIVED, out);
		for (size_t j = 0; j < panel->warning_count; j++)
			fprintf(out, "  Warning: %s\n", panel->warnings[j]);
		tally.warnings += panel->warning_count;
		if (!panel->rule_count)
			fputs("  The profile states no rules, so no timing is proven.\n", out);
		fputc('\n', out);
	}
	if (tally.warnings)
		fprintf(out, "Usable, but with %zu warning%s that a panel may be harmed: ",
			tally.warnings, plural(tally.warnings));
	else
		fputs("Sound: ", out);
	fprintf(out, "%zu panel%s on %zu bridge%s; %zu rule%s proven, %zu left to the board.\n",
		site->panel_count, plural(site->panel_count), site->bridge_count,
		plural(site->bridge_count), tally.proven, plural(tally.proven), tally.unenforced);
	return 0;
}
