/* Keeps a panel's traces and the timing of its power-up, as it is driven. */
#ifndef TRACE_RECORDER_H
#define TRACE_RECORDER_H

#include "panel/state.h"

/* Returns false if out of memory. */
bool recorder_init(struct panel *panel);
void recorder_release(struct panel *panel);

void recorder_power_up_begins(struct panel *panel);

/* Between these two, what the bridge is told belongs to this panel. `result` is 0 or an error. */
void recorder_tap(struct panel *panel);
void recorder_untap(struct panel *panel, int result, const uint8_t *reply, size_t reply_bytes);

/* Before the guard takes note of the step. What it has read is in the job's `reply`. */
void recorder_step(struct panel *panel, const struct step *step, uint64_t sent_ns, bool failed);
void recorder_raw(struct panel *panel, const char *text, const char *reply, uint64_t sent_ns,
		  bool failed);
/* Writes a window through the controller. It is only counted, unless a recording runs. */
void recorder_write_window(struct panel *panel, struct rect window);
void recorder_note(struct panel *panel, const char *what, const char *reason);

/* The queries "trace" and "timing". */
int recorder_query_trace(struct panel *panel, json_t *arguments, json_t **reply,
			 struct error *error);
int recorder_query_timing(struct panel *panel, json_t *arguments, json_t **reply,
			  struct error *error);

#endif
