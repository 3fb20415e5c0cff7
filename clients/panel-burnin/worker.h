/* Takes one panel through the recipe, on a thread of its own, and journals what happens to it. */
#ifndef BURNIN_WORKER_H
#define BURNIN_WORKER_H

#include "clients/panel-burnin/schedule.h"
#include "clients/panel-burnin/stage.h"
#include "clients/panel-burnin/verdict.h"

struct worker {
	struct run *run;
	struct unit unit;
	struct stage stage;
	pthread_t thread;
	bool has_thread;

	/* In the recipe's time, which is real time at a speed of 1. */
	uint64_t step, step_ns, lit_ns;
	double start_luminance_cd_m2, start_contrast; /* NAN until measured */
	struct position position;

	uint64_t recorded_ns; /* when progress was last journalled */
	struct health_answer health;
	uint64_t late_ns;             /* the most by which a dwell has overrun */
	uint64_t verified_ns;         /* the last moment up to which all was well */
	uint64_t troubled_ns;         /* since when the panel has made no progress, or 0 */
	unsigned int faults_in_a_row; /* with no progress between */
	bool is_in_gap, must_leave;

	/* For the progress line. */
	_Atomic uint64_t done_ns, steps_done;
	atomic_bool is_waiting, has_failed, has_ended;
};

/* A thread's function, with the worker as its argument. It leaves the panel off. */
void *worker_run(void *argument);

#endif
