/* What a panel does next. */
#ifndef RACK_SCHEDULE_H
#define RACK_SCHEDULE_H

#include "panel/state.h"

/* Does one piece of work, and returns when the next is due. */
uint64_t schedule_next(struct panel *panel);
/* Whether a retiring panel has nothing left to do, but perhaps hold a shared bus. */
bool schedule_is_retired(struct panel *panel);

#endif
