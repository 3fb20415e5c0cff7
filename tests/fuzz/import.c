/* Vendor init code. A last byte from 0x80 on is no part of it, but stands for --dialect. */
#include <stdlib.h>

#include "clients/panel-import/export.h"
#include "clients/panel-import/starter.h"
#include "config/step_text.h"
#include "tests/fuzz/fuzz.h"

static void write_steps(struct import *import, FILE *out)
{
	for (const struct import_step *step = import->steps; step; step = step->next) {
		import_print_step(step, out);
		fputc('\n', out);
	}
}

/* Passes the waits, and returns their sum: a format may split or join them. */
static uint64_t skip_waits(const struct import_step **step)
{
	uint64_t wait_ms = 0;

	for (; *step && !(*step)->count; *step = (*step)->next)
		wait_ms += (*step)->wait_ms;
	return wait_ms;
}

static bool have_same_steps(const struct import_step *a, const struct import_step *b)
{
	for (; skip_waits(&a) == skip_waits(&b); a = a->next, b = b->next) {
		if (!a || !b)
			return a == b;
		if (a->count != b->count || memcmp(a->bytes, b->bytes, a->count) != 0)
			return false;
	}
	return false;
}

static void check_reads_back(struct import *import, void (*write)(struct import *, FILE *))
{
	struct import again;
	struct error error;
	char *bytes;
	size_t length;
	FILE *out = open_memstream(&bytes, &length);

	require(out);
	write(import, out);
	require(fclose(out) == 0);
	if (!import->error_count && length <= IMPORT_MAX_BYTES) {
		require_ok(
			import_parse(bytes, length, &(struct import_options){ 0 }, &again, &error),
			&error);
		require_that(have_same_steps(import->steps, again.steps),
			     "these read back as other steps:\n%s", bytes);
		import_free(&again);
	}
	free(bytes);
}

static void check_steps(const struct import *import)
{
	for (const struct import_step *step = import->steps; step; step = step->next)
		require(step->count <= STEP_MAX_BYTES &&
			step->wait_ms * NS_PER_MS <= STEP_MAX_WAIT_NS);
}

static void check_messages(const struct import *import)
{
	size_t error_count = 0;

	for (const struct import_message *message = import->messages; message;
	     message = message->next) {
		require_that(message->text[0] && fuzz_is_printable(message->text, ""),
			     "not fit for a terminal: %s", message->text);
		error_count += message->is_error;
	}
	require(error_count == MIN(import->error_count, IMPORT_MAX_MESSAGES));
	/* Nothing found is never a silent success. */
	require(import->steps || import->error_count);
}

static void write_products(struct import *import)
{
	struct starter starter = {
		.source = "init.c",
		.description = "Imported panel",
		.width = STARTER_UNKNOWN,
		.height = STARTER_UNKNOWN,
		.column_offset = STARTER_UNKNOWN,
		.row_offset = STARTER_UNKNOWN,
	};

	check_steps(import);
	check_reads_back(import, write_steps);
	check_reads_back(import, export_mipi_dbi);
	export_c(import, "init", starter.source, fuzz_sink());
	starter_infer(&starter, import);
	starter_write(&starter, import, fuzz_sink());
}

void fuzz_import(const uint8_t *bytes, size_t size)
{
	struct import_options options = { .defines = WORDS("PRESENT=2"),
					  .undefines = WORDS("ABSENT") };
	struct import import;
	struct error error;
	int ret;

	if (size > 0 && bytes[size - 1] >= 0x80 && bytes[size - 1] < 0x80 + DIALECT_COUNT)
		options.dialects = DIALECT_BIT(bytes[--size] - 0x80);
	ret = import_parse(bytes, size, &options, &import, &error);
	if (ret < 0)
		require_refusal(ret, &error);
	else
		check_messages(&import);
	if (ret == 0 && !import.error_count)
		write_products(&import);
	import_free(&import);
}
