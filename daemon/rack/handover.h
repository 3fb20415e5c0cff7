/* Who takes charge of what, when one layout follows another. */
#ifndef RACK_HANDOVER_H
#define RACK_HANDOVER_H

#include "rack/layout.h"

/* Has the workers power down the panels that `next` does not keep. */
void handover_begin(const struct layout *current, const struct layout *next);
/*
 * With those workers paused: gives them the panels of `next`. An old panel that is not off, and
 * that no new one takes over, joins `next` with its worker. What fails is reported, and the rest is
 * still done.
 */
int handover_finish(const struct layout *current, struct layout *next, struct error *error);

#endif
