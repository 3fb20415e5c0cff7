/* Covers what changed with the windows that take the least bus time. */
#ifndef FRAME_PLAN_H
#define FRAME_PLAN_H

#include "frame/damage.h"

/* Changes that would need more windows are covered more coarsely, which bounds the time. */
#define PLAN_MAX_WINDOWS 4096

struct planner;

/* The alignments must be at least 1. NULL if out of memory. */
struct planner *planner_new(int width, int height, const struct window_rules *rules);
void planner_free(struct planner *planner);

/*
 * The damage's lines must be align_y high. The windows come top first, may overlap, and together
 * never cost more than the one around them all. They are valid until the next plan.
 */
size_t planner_plan(struct planner *planner, const struct damage *damage,
		    const struct rect **windows);

#endif
