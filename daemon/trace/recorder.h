/* Keeps a panel's traces and the timing of its power-up, as it is driven. */
#ifndef TRACE_RECORDER_H
#define TRACE_RECORDER_H

#include "config/guard.h"

struct recorder;

struct recorded_step {
	const struct step *step; /* as it went on the wire */
	uint8_t page;            /* the register page before it */
	uint64_t sent_ns;
	const uint8_t *reply;
	size_t reply_bytes;
	bool failed;
	bool is_routine; /* part of a health check that no client asked for */
};

/* NULL if out of memory. */
struct recorder *recorder_new(const struct panel_config *config, struct clock *clock);
void recorder_free(struct recorder *recorder);

void recorder_power_up_begins(struct recorder *recorder, const struct guard *guard);
/* Does nothing outside a power-up. */
void recorder_power_up_ends(struct recorder *recorder, bool is_complete);
/* After the guard has taken note of the step. */
void recorder_time_step(struct recorder *recorder, const struct guard *guard,
			const struct step *step, uint64_t sent_ns, uint64_t confirmed_ns);

/*
 * Between these two, what the bridge is told belongs to this panel. `levels` are those of its
 * pins, and `result` is 0 or an error.
 */
void recorder_tap(struct recorder *recorder, struct bridge *bridge, uint32_t levels,
		  bool is_routine);
void recorder_untap(struct recorder *recorder, struct bridge *bridge, int result,
		    const uint8_t *reply, size_t reply_bytes);

void recorder_step(struct recorder *recorder, const struct recorded_step *recorded);
void recorder_raw(struct recorder *recorder, const char *text, const char *reply, uint64_t sent_ns,
		  bool failed);
/* Writes a window through the controller. It is only counted, unless a recording runs. */
void recorder_write_window(struct recorder *recorder, struct controller *controller,
			   const struct image *glass, struct rect window);
void recorder_note(struct recorder *recorder, const char *what, const char *reason);

/* The queries "trace" and "timing". */
int recorder_query_trace(struct recorder *recorder, uint32_t levels, json_t *arguments,
			 json_t **reply, struct error *error);
int recorder_query_timing(const struct recorder *recorder, json_t **reply, struct error *error);

#endif
