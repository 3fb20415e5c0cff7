/* The steps and messages of an import. */
#include <stdarg.h>
#include <string.h>

#include "base/hex.h"
#include "clients/panel-import/import.h"
#include "config/step_text.h"

void *import_alloc(struct import *import, size_t bytes)
{
	void *memory = arena_alloc(&import->arena, 1, bytes);

	import->out_of_memory |= !memory;
	return memory;
}

void import_free(struct import *import)
{
	arena_free(&import->arena);
	*import = (struct import){ 0 };
}

void import_report(struct import *import, unsigned int line, bool is_error, const char *format, ...)
{
	size_t *count = is_error ? &import->error_count : &import->note_count;
	struct import_message *message, **link = &import->messages;
	char text[ERROR_MESSAGE_BYTES];
	va_list arguments;

	if (*count >= IMPORT_MAX_MESSAGES) {
		++*count;
		return;
	}
	va_start(arguments, format);
	vsnprintf(text, sizeof(text), format, arguments);
	va_end(arguments);
	for (; *link && (*link)->line <= line; link = &(*link)->next)
		if ((*link)->line == line && strcmp((*link)->text, text) == 0)
			return;
	++*count;
	message = import_alloc(import, sizeof(*message) + strlen(text) + 1);
	if (!message)
		return;
	*message = (struct import_message){ .next = *link, .line = line, .is_error = is_error };
	memcpy(message->text, text, strlen(text) + 1);
	*link = message;
}

static struct import_step *add_step(struct import *import, unsigned int line, size_t extra_bytes)
{
	struct import_step *step = import_alloc(import, sizeof(*step) + extra_bytes);

	if (!step)
		return NULL;
	step->line = line;
	import->step_count++;
	*(import->last_step ? &import->last_step->next : &import->steps) = step;
	import->last_step = step;
	return step;
}

void import_add_command(struct import *import, unsigned int line, const uint8_t *bytes,
			size_t count)
{
	struct import_step *step = add_step(import, line, count);

	if (!step)
		return;
	step->bytes = memcpy(step + 1, bytes, count);
	step->count = count;
}

void import_add_wait(struct import *import, unsigned int line, uint64_t wait_us)
{
	struct import_step *step;

	if (wait_us > STEP_MAX_WAIT_NS / NS_PER_US) {
		import_error(import, line, "a wait lasts at most %d s; check its value and unit",
			     (int)(STEP_MAX_WAIT_NS / NS_PER_S));
		return;
	}
	step = wait_us ? add_step(import, line, 0) : NULL;
	if (!step)
		return;
	step->wait_ms = (unsigned int)DIVIDE_ROUND_UP(wait_us, 1000);
	if (wait_us % 1000)
		import_note(import, line, "%u us is rounded up to %u ms", (unsigned int)wait_us,
			    step->wait_ms);
}

bool import_sends(const struct import *import, uint8_t command)
{
	for (const struct import_step *step = import->steps; step; step = step->next)
		if (step->count && step->bytes[0] == command)
			return true;
	return false;
}

void import_print_step(const struct import_step *step, FILE *out)
{
	char text[HEX_TEXT_BYTES];

	if (!step->count) {
		fprintf(out, "wait %ums", step->wait_ms);
		return;
	}
	fputs("cmd ", out);
	fputs(hex_format(step->bytes, step->count, text), out);
}
