#include "trace/trace.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/json_text.h"

struct record {
	struct trace_entry entry;
	uint64_t pixels, health_reads; /* TRACE_ROUTINE */
	char texts[];                  /* the text, then the reply */
};

struct trace {
	struct record_buffer start, older, newer;
	size_t dropped_count;
	struct record *routine; /* the latest record, if it is one */
	struct waveform waveform;
	uint64_t memory[];
};

static struct record_buffer take_buffer(uint8_t **memory, size_t bytes)
{
	*memory += bytes;
	return (struct record_buffer){ .memory = *memory - bytes, .capacity_bytes = bytes };
}

struct trace *trace_new(size_t bytes)
{
	size_t share_bytes = bytes / 16 / sizeof(uint64_t) * sizeof(uint64_t);
	/* Not cleared, so that what is never used takes no real memory. */
	struct trace *trace = malloc(sizeof(*trace) + bytes);
	uint8_t *memory;

	if (!trace)
		return NULL;
	memset(trace, 0, sizeof(*trace));
	memory = (uint8_t *)trace->memory;
	trace->start = take_buffer(&memory, 6 * share_bytes);
	trace->older = take_buffer(&memory, share_bytes);
	trace->newer = take_buffer(&memory, share_bytes);
	trace->waveform.operations = take_buffer(&memory, 8 * share_bytes);
	return trace;
}

void trace_erase(struct trace *trace)
{
	record_buffer_erase(&trace->start);
	record_buffer_erase(&trace->older);
	record_buffer_erase(&trace->newer);
	trace->dropped_count = 0;
	trace->routine = NULL;
	waveform_erase(&trace->waveform);
}

struct waveform *trace_waveform(struct trace *trace)
{
	return &trace->waveform;
}

static struct record *make_room(struct trace *trace, size_t bytes)
{
	struct record *record =
		trace->newer.record_count ? NULL : record_buffer_append(&trace->start, bytes);
	struct record_buffer spare = trace->older;

	if (!record)
		record = record_buffer_append(&trace->newer, bytes);
	if (record)
		return record;
	trace->dropped_count += spare.record_count;
	record_buffer_erase(&spare);
	trace->older = trace->newer;
	trace->newer = spare;
	return record_buffer_append(&trace->newer, bytes);
}

static struct record *add(struct trace *trace, struct trace_entry entry, const char *text,
			  const char *reply)
{
	size_t text_bytes = strlen(text) + 1, reply_bytes = strlen(reply) + 1;
	struct record *record = make_room(trace, sizeof(*record) + text_bytes + reply_bytes);

	if (!record) {
		trace->dropped_count++;
		return NULL;
	}
	*record = (struct record){ .entry = entry };
	memcpy(record->texts, text, text_bytes);
	memcpy(record->texts + text_bytes, reply, reply_bytes);
	return record;
}

void trace_add(struct trace *trace, struct trace_entry entry, const char *text, const char *reply)
{
	trace->routine = NULL;
	add(trace, entry, text, reply);
}

void trace_count(struct trace *trace, uint64_t time_ns, uint64_t pixels, uint64_t health_reads)
{
	if (!trace->routine)
		trace->routine = add(
			trace, (struct trace_entry){ .time_ns = time_ns, .kind = TRACE_ROUTINE },
			"", "");
	if (!trace->routine)
		return;
	trace->routine->pixels += pixels;
	trace->routine->health_reads += health_reads;
}

static json_t *text_of(const struct record *record)
{
	char pixels[48] = "", reads[48] = "";

	if (record->entry.kind != TRACE_ROUTINE)
		return json_text(record->texts);
	if (record->pixels)
		snprintf(pixels, sizeof(pixels), "pixels: %" PRIu64, record->pixels);
	if (record->health_reads)
		snprintf(reads, sizeof(reads), "health reads: %" PRIu64, record->health_reads);
	return json_sprintf("%s%s%s", pixels, *pixels && *reads ? ", " : "", reads);
}

static json_t *record_json(const struct record *record, uint64_t origin_ns)
{
	static const char *const kinds[] = {
		[TRACE_STEP] = "step", [TRACE_RAW] = "raw",         [TRACE_WINDOW] = "window",
		[TRACE_NOTE] = "note", [TRACE_ROUTINE] = "routine",
	};
	const struct trace_entry *entry = &record->entry;
	const char *reply = record->texts + strlen(record->texts) + 1;

	return json_pack("{s:I, s:s, s:o, s:s?, s:i, s:s?, s:b, s:o, s:i}", "time_ns",
			 (json_int_t)(MAX(entry->time_ns, origin_ns) - origin_ns), "kind",
			 kinds[entry->kind], "text", text_of(record), "name", entry->name, "page",
			 entry->page, "reply", *reply ? reply : NULL, "failed", entry->failed,
			 "file", entry->place.file ? json_text(entry->place.file) : json_null(),
			 "line", entry->place.line);
}

json_t *trace_json(const struct trace *trace, uint64_t until_ns)
{
	const struct record_buffer *buffers[] = { &trace->start, &trace->older, &trace->newer };
	const struct record *first = record_buffer_next(&trace->start, &(size_t){ 0 }), *record;
	size_t dropped_count = trace->dropped_count;
	json_t *entries = json_array();

	for (size_t i = 0; first && i < ARRAY_LENGTH(buffers); i++) {
		for (size_t offset = 0; (record = record_buffer_next(buffers[i], &offset));) {
			if (record->entry.time_ns > until_ns)
				return entries;
			if (i > 0 && dropped_count) {
				json_list_add(&entries,
					      json_pack("{s:I, s:s, s:o}", "time_ns",
							(json_int_t)(record->entry.time_ns -
								     first->entry.time_ns),
							"kind", "gap", "text",
							json_sprintf("%zu entries left out",
								     dropped_count)));
				dropped_count = 0;
			}
			json_list_add(&entries, record_json(record, first->entry.time_ns));
		}
	}
	return entries;
}
