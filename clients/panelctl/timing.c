#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "clients/common/output_file.h"
#include "clients/panelctl/commands.h"
#include "clients/panelctl/timing_svg.h"

#define ROW_FORMAT "%-*s  %-10s  %12s  %12s  %s%s\n"

static int save_diagram(const char *path, const json_t *timing, struct error *error)
{
	char *svg = NULL;
	size_t bytes = 0;
	FILE *out = open_memstream(&svg, &bytes);
	bool failed;
	int ret;

	if (!out)
		return error_no_memory(error);
	timing_svg_write(timing, out);
	failed = ferror(out);
	if (fclose(out) != 0 || failed || !svg)
		ret = error_no_memory(error);
	else
		ret = output_file_write(path, svg, bytes, error);
	free(svg);
	return ret;
}

static bool has_result(const json_t *rule, const char *result)
{
	return strcmp(text_in(rule, "result"), result) == 0;
}

static void print_others(const json_t *rules, const char *result, const char *heading, int width)
{
	json_t *rule;
	size_t i;

	json_array_foreach (rules, i, rule) {
		const char *reason = text_in(rule, "reason");

		if (!has_result(rule, result))
			continue;
		printf("%s%-*s  %s%s%s\n", heading, width, text_in(rule, "symbol"),
		       text_in(rule, "text"), *reason ? ": " : "", reason);
		heading = "";
	}
}

static void print_table(const json_t *timing)
{
	const json_t *rules = json_object_get(timing, "rules");
	int width = strlen("RULE");
	json_t *rule;
	size_t i;

	printf("The last power-up of %s %s %.1f ms.\n\n", text_in(timing, "panel"),
	       json_is_true(json_object_get(timing, "complete")) ? "took" : "was broken off after",
	       json_number_value(json_object_get(timing, "duration_ns")) / NS_PER_MS);
	if (!json_array_size(rules)) {
		puts("Its profile has no rules.");
		return;
	}
	json_array_foreach (rules, i, rule)
		width = MAX(width, (int)strlen(text_in(rule, "symbol")));
	printf(ROW_FORMAT, width, "RULE", "REQUIRED", "ACTUAL", "MARGIN", "", "WHAT");
	json_array_foreach (rules, i, rule) {
		struct rule_words words = timing_rule_words(rule);

		if (has_result(rule, "kept") || has_result(rule, "broken"))
			printf(ROW_FORMAT, width, text_in(rule, "symbol"), words.required,
			       words.actual, words.margin,
			       has_result(rule, "kept") ? "" : "BROKEN: ", text_in(rule, "text"));
	}
	print_others(rules, "not_applied", "\nNo part of this power-up:\n", width);
	print_others(rules, "not_enforced", "\nNot enforced:\n", width);
}

static int run_timing(struct cli *cli, struct error *error)
{
	const char *path = cli_value(cli, "svg");
	json_t *timing;
	int ret = remote_query(cli, cli->words[0], "timing", NULL, &timing, error);

	if (ret < 0)
		return ret;
	if (path)
		ret = save_diagram(path, timing, error);
	if (ret == 0 && (!path || strcmp(path, "-") != 0)) {
		if (cli->json)
			ret = report_json(json_incref(timing), error);
		else
			print_table(timing);
	}
	json_decref(timing);
	return ret;
}

const struct cli_command command_timing = {
	.name = "timing",
	.words = "NAME",
	.min_words = 1,
	.max_words = 1,
	.summary = "hold the last power-up against the datasheet's rules",
	.options = (const struct cli_option[]){ { "svg", "FILE", "also save a timing diagram" },
						{ 0 } },
	.run = run_timing,
};
