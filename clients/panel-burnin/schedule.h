/*
 * A recipe with its repeats unrolled. Steps are numbered from 0, and the number alone says where a
 * panel is and what it must look like there, which is what makes a run resumable.
 */
#ifndef BURNIN_SCHEDULE_H
#define BURNIN_SCHEDULE_H

#include <stdio.h>

#include "clients/panel-burnin/recipe.h"

struct position {
	const struct recipe_step *step; /* NULL past the last */
	uint64_t start_ns;              /* the length of all steps before it */
	struct look look;               /* after the step's own changes */
};

void schedule_find(const struct recipe *recipe, uint64_t number, struct position *position);

/* The plan, a step a line, with repeats indented. */
void schedule_print(const struct recipe *recipe, FILE *out);
/* The same as a tree; NULL if out of memory. */
json_t *schedule_json(const struct recipe *recipe);

#endif
