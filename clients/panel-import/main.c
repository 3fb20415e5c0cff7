/* panel-import: vendor init code into steps or a starter profile, and steps into C or firmware. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/json_text.h"
#include "clients/common/output_file.h"
#include "clients/common/report.h"
#include "clients/panel-import/export.h"
#include "clients/panel-import/options.h"

/* Up to one byte more than is allowed. A pipe may take its time: a person may be pasting into it.
 */
static int import_file(const struct options *options, struct import *import, struct error *error)
{
	bool is_stdin = strcmp(options->input, "-") == 0;
	FILE *file = is_stdin ? stdin : fopen(options->input, "rbe");
	char *bytes;
	size_t length;
	int ret;

	if (!file)
		return error_from_errno(error, errno);
	bytes = malloc(IMPORT_MAX_BYTES + 1);
	length = bytes ? fread(bytes, 1, IMPORT_MAX_BYTES + 1, file) : 0;
	if (!bytes)
		ret = error_no_memory(error);
	else if (ferror(file))
		ret = error_from_errno(error, errno);
	else
		ret = import_parse(bytes, length, &options->import, import, error);
	free(bytes);
	if (!is_stdin)
		fclose(file);
	return ret;
}

static const char *input_name(const struct options *options)
{
	return strcmp(options->input, "-") == 0 ? "<stdin>" : options->input;
}

static void print_messages(const char *name, const struct import *import)
{
	for (const struct import_message *message = import->messages; message;
	     message = message->next) {
		const char *severity = message->is_error ? "error" : "note";

		if (message->line)
			fprintf(stderr, "%s:%u: %s: %s\n", name, message->line, severity,
				message->text);
		else
			fprintf(stderr, "%s: %s: %s\n", name, severity, message->text);
	}
	if (import->note_count > IMPORT_MAX_MESSAGES)
		fprintf(stderr, "%s: note: %zu more notes\n", name,
			import->note_count - IMPORT_MAX_MESSAGES);
	if (import->error_count > IMPORT_MAX_MESSAGES)
		fprintf(stderr, "%s: error: %zu more errors\n", name,
			import->error_count - IMPORT_MAX_MESSAGES);
}

static void write_steps(const struct import *import, FILE *out)
{
	for (const struct import_step *step = import->steps; step; step = step->next) {
		import_print_step(step, out);
		fputc('\n', out);
	}
}

/* A step's text needs no escaping, so the steps, of which there may be many, are streamed. */
static bool write_json(const struct import *import, FILE *out)
{
	const char *separator = "";
	bool written = true;

	fputs("{\"version\": 1, \"dialects\": [", out);
	for (int i = 0; i < DIALECT_COUNT; i++) {
		if (import->dialects & DIALECT_BIT(i)) {
			fprintf(out, "%s\"%s\"", separator, dialects[i].name);
			separator = ", ";
		}
	}
	fputs("],\n \"steps\": [", out);
	for (const struct import_step *step = import->steps; step; step = step->next) {
		fprintf(out, "\n  {\"line\": %u, \"step\": \"", step->line);
		import_print_step(step, out);
		fputs(step->next ? "\"}," : "\"}", out);
	}
	fputs("],\n \"messages\": [", out);
	for (const struct import_message *message = import->messages; message;
	     message = message->next) {
		json_t *json = json_pack("{s:i,s:s,s:o}", "line", (int)message->line, "severity",
					 message->is_error ? "error" : "note", "text",
					 report_string(message->text));

		fputs("\n  ", out);
		written &= json_dumpf(json, out, 0) == 0;
		fputs(message->next ? "," : "", out);
		json_decref(json);
	}
	fprintf(out, "],\n \"error_count\": %zu}\n", import->error_count);
	return written;
}

static void write_product(const struct cli *cli, struct options *options, struct import *import,
			  FILE *out)
{
	if (cli->json) {
		import->out_of_memory |= !write_json(import, out);
	} else if (options->product == PRODUCT_STEPS) {
		write_steps(import, out);
	} else if (options->product == PRODUCT_C) {
		export_c(import, options->table_name, options->starter.source, out);
	} else if (options->product == PRODUCT_MIPI_DBI) {
		export_mipi_dbi(import, out);
	} else {
		starter_infer(&options->starter, import);
		starter_write(&options->starter, import, out);
	}
}

static int produce(const struct cli *cli, struct options *options, struct import *import,
		   struct error *error)
{
	bool despite_errors = cli->json || cli_flag(cli, "keep-going");
	char *bytes = NULL;
	size_t length = 0;
	FILE *out;
	int ret = 0;

	if (options->product == PRODUCT_PROFILE && import->step_count > STARTER_MAX_STEPS)
		import_error(import, 0,
			     "%zu steps are more than a profile holds (%d); choose the init code "
			     "with --lines",
			     import->step_count, STARTER_MAX_STEPS);
	if (import->error_count && !despite_errors)
		return 0;
	out = open_memstream(&bytes, &length);
	if (!out)
		return error_no_memory(error);
	write_product(cli, options, import, out);
	import->out_of_memory |= ferror(out) != 0;
	if (fclose(out) != 0 || !bytes || import->out_of_memory)
		ret = error_no_memory(error);
	else if (options->product == PRODUCT_PROFILE && profile_check(bytes, length, error) < 0)
		ret = error_prefix(error, "no sound profile can be made of this");
	else if (!import->error_count || despite_errors)
		ret = output_file_write(options->output, bytes, length, error);
	free(bytes);
	return ret;
}

static int list_dialects(const struct cli *cli, struct error *error)
{
	json_t *list;

	if (!cli->json) {
		for (int i = 0; i < DIALECT_COUNT; i++)
			printf("%-15s %s\n", dialects[i].name, dialects[i].example);
		return 0;
	}
	list = json_array();
	for (int i = 0; i < DIALECT_COUNT; i++)
		json_list_add(&list, json_pack("{s:s,s:s}", "name", dialects[i].name, "example",
					       dialects[i].example));
	return report_json(list, error);
}

static int run(struct cli *cli, struct error *error)
{
	const char *dialect = cli_value(cli, "dialect");
	struct import import = { 0 };
	struct options options;
	int ret;

	if (dialect && strcmp(dialect, "list") == 0)
		return list_dialects(cli, error);
	ret = options_read(cli, &options, error);
	if (ret == 0 && options.input_is_profile)
		ret = profile_steps(&options.profile, &import, error);
	else if (ret == 0 && import_file(&options, &import, error) < 0)
		ret = error_prefix(error, "%s", input_name(&options));
	if (ret == 0) {
		ret = produce(cli, &options, &import, error);
		print_messages(input_name(&options), &import);
	}
	if (ret == 0 && import.error_count)
		ret = EXIT_FAILURE;
	import_free(&import);
	arena_free(&options.arena);
	return ret;
}

int main(int argc, char **argv)
{
	static const struct cli_command command = {
		.words = "FILE",
		.min_words = 0,
		.max_words = 1,
		.details = "FILE is init code, a whole datasheet as text, or - for standard input. "
			   "Its notation\n"
			   "is recognised; what is not understood is reported as FILE:LINE, with "
			   "exit status 1.\n"
			   "--export also takes a profile: an installed name, or a path that ends "
			   "in .cfg.\n"
			   "\n"
			   "  panel-import --steps init.c\n"
			   "  panel-import init.c --size 240x280 --output mine.cfg\n"
			   "  panel-import --export mipi-dbi mine.cfg --commands-only --output "
			   "panel.bin\n",
		.options = option_table,
		.is_offline = true,
		.run = run,
	};
	static const struct cli_command *const commands[] = { &command, NULL };
	static const struct cli_program program = {
		.name = "panel-import",
		.summary = "Turn a vendor's init code into a starter profile or steps, and export "
			   "steps.",
		.commands = commands,
	};

	return cli_main(&program, argc, argv);
}
