/* What a panel was doing when, in constant memory: the longer the run, the wider each slot. */
#ifndef BURNIN_TIMELINE_H
#define BURNIN_TIMELINE_H

#include <jansson.h>
#include <stdint.h>

#define TIMELINE_SLOTS 512

/* A slot shows the last of these that happened in it, so no gap is too short to see. */
enum timeline_state {
	TIMELINE_NONE,
	TIMELINE_OTHER,
	TIMELINE_LIT,
	TIMELINE_LOST,
	TIMELINE_FAIL
};

/* Empty when zeroed. */
struct timeline {
	unsigned int slot_shift; /* a slot is 1 ms, shifted by this */
	uint8_t slots[TIMELINE_SLOTS];
};

void timeline_mark(struct timeline *timeline, uint64_t from_ms, uint64_t to_ms,
		   enum timeline_state state);
/* Stretches of one state, with `state`, `from_ms` and `to_ms`; NULL if out of memory. */
json_t *timeline_json(const struct timeline *timeline);

#endif
