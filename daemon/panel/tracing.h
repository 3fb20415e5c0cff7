/* Keeps a panel's traces and the timing of its power-up, as it is driven. */
#ifndef PANEL_TRACING_H
#define PANEL_TRACING_H

#include "panel/state.h"

/* Returns false if out of memory. */
bool tracing_init(struct panel *panel);
void tracing_release(struct panel *panel);

void tracing_power_up_begins(struct panel *panel);

/* Between these two, what the bridge is told belongs to this panel. `result` is 0 or an error. */
void tracing_tap(struct panel *panel);
void tracing_untap(struct panel *panel, int result, const uint8_t *reply, size_t reply_bytes);

/* Before the guard takes note of the step. What it has read is in the job's `reply`. */
void tracing_step(struct panel *panel, const struct step *step, uint64_t sent_ns, bool failed);
void tracing_raw(struct panel *panel, const char *text, const char *reply, uint64_t sent_ns,
		 bool failed);
/* Writes a window through the controller. It is only counted, unless a recording runs. */
void tracing_write_window(struct panel *panel, struct rect window);
void tracing_note(struct panel *panel, const char *what, const char *reason);

/* The queries "trace" and "timing". */
int tracing_query_trace(struct panel *panel, json_t *arguments, json_t **reply,
			struct error *error);
int tracing_query_timing(struct panel *panel, json_t *arguments, json_t **reply,
			 struct error *error);

#endif
