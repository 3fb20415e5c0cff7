/* Slices of updates that have gone to one bridge, which has not confirmed them yet. */
#ifndef UPDATE_SLICES_H
#define UPDATE_SLICES_H

#include "bridge/bridge.h"

struct slice {
	struct update *update;
	/* Runs when the bridge has confirmed the slice, or with the error if it has not. */
	void (*on_confirmed)(const struct slice *slice, const struct error *error);
	struct bridge *bridge;
	enum bridge_bus bus;
	struct request *request; /* on the slice that ends its update */
	bool awaited_te, saw_te;
	uint64_t fence;
};

struct slices;

/* NULL if out of memory; release it with free(). */
struct slices *slices_new(void);
bool slices_are_pending(const struct slices *slices);

/* Waits for room, and returns the record for the slice that is queued next: a copy of `slice`. */
struct slice *slices_reserve(struct slices *slices, const struct slice *slice);
/* Sends that slice. */
void slices_send(struct slices *slices, struct slice *slice);

/* Waits for the oldest slice. */
void slices_confirm_one(struct slices *slices);
/* Call it before any other use of the bridge, so that an error is blamed on the right panel. */
void slices_confirm_all(struct slices *slices);

#endif
