/*
 * What was sent to a panel, and when. Only trace_new() allocates. When a trace is full it keeps its
 * start and its latest entries, and counts those that fall out in between.
 */
#ifndef TRACE_TRACE_H
#define TRACE_TRACE_H

#include "trace/waveform.h"

enum trace_kind {
	TRACE_STEP,
	TRACE_RAW,     /* a transfer past the panel's drivers */
	TRACE_WINDOW,  /* of pixels */
	TRACE_NOTE,    /* a change of state, or a fault */
	TRACE_ROUTINE, /* windows and periodic health checks, only counted */
};

struct trace_entry {
	uint64_t time_ns;
	const char *name;   /* of the command, or NULL; it must outlive the trace */
	struct place place; /* likewise */
	enum trace_kind kind;
	uint8_t page;
	bool failed;
};

struct trace;

/* About half of `bytes` go to the waveform. NULL if out of memory; release it with free(). */
struct trace *trace_new(size_t bytes);
void trace_erase(struct trace *trace);
struct waveform *trace_waveform(struct trace *trace);

/* `reply` is what was read, in hex; it may be empty. */
void trace_add(struct trace *trace, struct trace_entry entry, const char *text, const char *reply);
void trace_count(struct trace *trace, uint64_t time_ns, uint64_t pixels, uint64_t health_reads);

/*
 * The entries up to `until_ns`: [{ time_ns, kind, text, name, page, reply, failed, file, line }],
 * where time runs from the first. NULL if out of memory.
 */
json_t *trace_json(const struct trace *trace, uint64_t until_ns);

#endif
