#include "clients/panel-burnin/run.h"

#include <errno.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "clients/common/output_file.h"

int run_init(struct run *run, struct error *error)
{
	pthread_mutex_init(&run->meter_lock, NULL);
	pthread_mutex_init(&run->operator_lock, NULL);
	pthread_mutex_init(&run->lock, NULL);
	pthread_cond_init(&run->changed, NULL);
	run->stop_fd = eventfd(0, EFD_CLOEXEC);
	run->empty_fd = eventfd(0, EFD_CLOEXEC);
	return run->stop_fd < 0 || run->empty_fd < 0 ? error_from_errno(error, errno) : 0;
}

void run_release(struct run *run)
{
	if (run->stop_fd >= 0)
		close(run->stop_fd);
	if (run->empty_fd >= 0)
		close(run->empty_fd);
}

void run_stop(struct run *run)
{
	pthread_mutex_lock(&run->lock);
	run->is_stopping = true;
	eventfd_write(run->stop_fd, 1);
	pthread_cond_broadcast(&run->changed);
	pthread_mutex_unlock(&run->lock);
}

int run_check_stop(const struct run *run, struct error *error)
{
	return run->is_stopping ? error_set(error, PNL_ERROR_CANCELLED, "the run was stopped") : 0;
}

bool run_wait(const struct run *run, int fd, uint64_t deadline_ns)
{
	struct pollfd watched[] = { { fd, POLLIN, 0 }, { run->stop_fd, POLLIN, 0 } };
	int ready;

	do {
		uint64_t start_ns = now_ns();
		uint64_t left_ns = deadline_ns > start_ns ? deadline_ns - start_ns : 0;
		struct timespec left = { (time_t)(left_ns / NS_PER_S), (long)(left_ns % NS_PER_S) };

		ready = ppoll(watched, 2, deadline_ns == CLOCK_NEVER ? NULL : &left, NULL);
	} while (ready < 0 && errno == EINTR);
	return ready > 0 && !watched[1].revents;
}

void run_stagger(struct run *run)
{
	uint64_t turn_ns = now_ns();

	pthread_mutex_lock(&run->lock);
	turn_ns = MAX(turn_ns, run->next_power_up_ns);
	run->next_power_up_ns = turn_ns + run_real_ns(run, run->recipe->stagger_ns);
	pthread_mutex_unlock(&run->lock);
	run_wait(run, -1, turn_ns);
}

bool run_meet(struct run *run, uint64_t step)
{
	bool is_chosen = false;

	pthread_mutex_lock(&run->lock);
	run->meeting += step >= run->next_rack_step;
	while (!is_chosen && !run->is_stopping && step >= run->next_rack_step) {
		if (run->meeting == run->present && !run->is_rack_busy)
			is_chosen = run->is_rack_busy = true;
		else
			pthread_cond_wait(&run->changed, &run->lock);
	}
	pthread_mutex_unlock(&run->lock);
	return is_chosen;
}

void run_part(struct run *run, uint64_t step)
{
	pthread_mutex_lock(&run->lock);
	run->next_rack_step = step + 1;
	run->meeting = 0;
	run->is_rack_busy = false;
	pthread_cond_broadcast(&run->changed);
	pthread_mutex_unlock(&run->lock);
}

void run_set_troubled(struct run *run, bool is_troubled)
{
	pthread_mutex_lock(&run->lock);
	run->troubled = is_troubled ? run->troubled + 1 : run->troubled - 1;
	pthread_mutex_unlock(&run->lock);
}

bool run_is_held_up(struct run *run)
{
	bool is_held_up;

	pthread_mutex_lock(&run->lock);
	is_held_up = run->troubled + run->meeting >= run->present;
	pthread_mutex_unlock(&run->lock);
	return is_held_up;
}

void run_leave(struct run *run)
{
	pthread_mutex_lock(&run->lock);
	if (--run->present == 0)
		eventfd_write(run->empty_fd, 1);
	pthread_cond_broadcast(&run->changed);
	pthread_mutex_unlock(&run->lock);
}
