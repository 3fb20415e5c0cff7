/* What a panel does next. */
#ifndef PANEL_TURN_H
#define PANEL_TURN_H

#include "panel/state.h"

/* Does one piece of work, and returns when the next is due. */
uint64_t turn_take(struct panel *panel);
/* Whether a retiring panel has nothing left to do, but perhaps hold a shared bus. */
bool turn_is_retired(struct panel *panel);

#endif
