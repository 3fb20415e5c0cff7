/* What the panels' threads share: the run's settings, the stop, and the places where they meet. */
#ifndef BURNIN_RUN_H
#define BURNIN_RUN_H

#include <pthread.h>
#include <stdatomic.h>

#include "base/clock.h"
#include "clients/panel-burnin/journal.h"
#include "clients/panel-burnin/recipe.h"

struct run {
	const struct recipe *recipe;
	struct journal *journal;
	const char *folder, *recipe_folder, *socket_path;
	const char *panel_names;  /* with spaces between */
	const char *const *meter; /* or NULL */
	double speed;
	int timeout_ms;
	uint64_t check_every_ns; /* real time */

	int stop_fd;  /* readable from the stop on */
	int empty_fd; /* readable once every thread has left */
	atomic_bool is_stopping;
	/* Each is held for as long as the one meter, or the operator, is busy with a panel. */
	pthread_mutex_t meter_lock, operator_lock;

	pthread_mutex_t lock;
	pthread_cond_t changed;
	size_t present, meeting, troubled;
	bool is_rack_busy;
	uint64_t next_rack_step; /* rack commands before it have been run */
	uint64_t next_power_up_ns;
};

static inline uint64_t now_ns(void)
{
	return clock_now_ns(clock_real());
}

/* A time of the recipe as real time. */
static inline uint64_t run_real_ns(const struct run *run, uint64_t recipe_ns)
{
	return (uint64_t)((double)recipe_ns / run->speed);
}

/* Adds the shared parts to the settings, which are filled in. Release it also after a failure. */
int run_init(struct run *run, struct error *error);
void run_release(struct run *run);

void run_stop(struct run *run);
/* Fails with PNL_ERROR_CANCELLED from the stop on. */
int run_check_stop(const struct run *run, struct error *error);
/* Waits until `fd`, which may be -1, is readable (true), or for the deadline or the stop. */
bool run_wait(const struct run *run, int fd, uint64_t deadline_ns);
/* Waits for the next turn to power a panel up. */
void run_stagger(struct run *run);

/*
 * Waits until all have come to this step's rack command. One of them gets true, runs it, and lets
 * the others go on with run_part().
 */
bool run_meet(struct run *run, uint64_t step);
void run_part(struct run *run, uint64_t step);

void run_set_troubled(struct run *run, bool is_troubled);
/* Whether nothing is left but panels in trouble, and those that wait for them. */
bool run_is_held_up(struct run *run);
void run_leave(struct run *run);

#endif
