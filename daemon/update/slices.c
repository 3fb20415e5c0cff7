#include "update/slices.h"

#include <stdlib.h>

/* One slice on the wire and one behind it keep the wire busy; more would only add latency. */
#define MAX_SLICES 2

struct slices {
	struct slice ring[MAX_SLICES];
	size_t first, count;
};

struct slices *slices_new(void)
{
	return calloc(1, sizeof(struct slices));
}

bool slices_are_pending(const struct slices *slices)
{
	return slices->count > 0;
}

/* A bridge does not say whose acknowledge was missing, so I2C panels take turns. */
static bool must_wait_for_other_panel(const struct slices *slices, const struct slice *slice)
{
	for (size_t i = 0; i < slices->count; i++) {
		const struct slice *other = &slices->ring[(slices->first + i) % MAX_SLICES];

		if (other->update != slice->update &&
		    (slice->bus == BRIDGE_BUS_I2C || other->bus == BRIDGE_BUS_I2C))
			return true;
	}
	return false;
}

struct slice *slices_reserve(struct slices *slices, const struct slice *slice)
{
	struct slice *reserved;

	while (slices->count == MAX_SLICES || must_wait_for_other_panel(slices, slice))
		slices_confirm_one(slices);
	reserved = &slices->ring[(slices->first + slices->count) % MAX_SLICES];
	*reserved = *slice;
	return reserved;
}

void slices_send(struct slices *slices, struct slice *slice)
{
	slice->fence = bridge_fence(slice->bridge);
	slices->count++;
}

void slices_confirm_one(struct slices *slices)
{
	const struct slice *slice = &slices->ring[slices->first];
	struct error error;
	int ret = bridge_wait(slice->bridge, slice->fence, &error);

	slices->first = (slices->first + 1) % MAX_SLICES;
	slices->count--;
	slice->on_confirmed(slice, ret < 0 ? &error : NULL);
}

void slices_confirm_all(struct slices *slices)
{
	while (slices->count)
		slices_confirm_one(slices);
}
