/* What the drivers of converter chips share. */
#ifndef LINK_CONVERTER_H
#define LINK_CONVERTER_H

#include "link/link.h"

bool converter_has_reset(const struct link *link);
/* Only queues. */
void converter_set_reset(struct link *link, bool asserted);
/* The time counts from when the bridge has confirmed what is queued. */
int converter_pause(struct link *link, uint64_t duration_ns, struct error *error);
int converter_pulse_reset(struct link *link, uint64_t low_ns, uint64_t recovery_ns,
			  struct error *error);

#endif
