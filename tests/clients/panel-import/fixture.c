#include "tests/clients/panel-import/fixture.h"

static void write_messages(const struct import *import, bool errors, char *text, size_t size)
{
	FILE *out = fmemopen(text, size - 1, "w");

	assert_non_null(out);
	for (const struct import_message *message = import->messages; message;
	     message = message->next)
		if (message->is_error == errors)
			fprintf(out, "%u: %s\n", message->line, message->text);
	fclose(out);
}

struct outcome import_bytes(const void *bytes, size_t length, struct import_options options)
{
	struct outcome outcome = { 0 };
	struct import import;
	struct error error;
	FILE *out;

	assert_ok(import_parse(bytes, length, &options, &import, &error), &error);
	out = fmemopen(outcome.steps, sizeof(outcome.steps) - 1, "w");
	assert_non_null(out);
	for (const struct import_step *step = import.steps; step; step = step->next) {
		import_print_step(step, out);
		fputs(step->next ? "; " : "", out);
	}
	fclose(out);
	write_messages(&import, true, outcome.errors, sizeof(outcome.errors));
	write_messages(&import, false, outcome.notes, sizeof(outcome.notes));
	outcome.dialects = import.dialects;
	import_free(&import);
	return outcome;
}
