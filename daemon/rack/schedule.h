/* What a panel does next. */
#ifndef RACK_SCHEDULE_H
#define RACK_SCHEDULE_H

#include "rack/reconnect.h"

/* How long a reload or a shutdown waits for a power-down that keeps failing. */
#define SCHEDULE_PATIENCE_NS (5 * NS_PER_S)

struct sim_board;

/* What the panel's worker lends it. */
struct turn {
	struct reconnect *reconnect;
	struct sim_board *board; /* NULL on real USB */
	bool is_waited_for;      /* by a reload or a shutdown, which no further try may hold up */
};

/* Each does one piece of work, and returns when the next is due. */
uint64_t schedule_panel(struct panel *panel, const struct turn *turn);
uint64_t schedule_touch(struct panel *panel);

/* For a panel that is out of service: it is off, with its extra pins, and has nothing to do. */
bool schedule_is_finished(const struct panel *panel);
/* The same; or it is held for another panel's sake; or the time for trying is over. */
bool schedule_is_settled(const struct panel *panel);

#endif
