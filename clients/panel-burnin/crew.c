#include "clients/panel-burnin/crew.h"

#include <errno.h>
#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "clients/common/output_file.h"

int crew_init(struct crew *crew, struct error *error)
{
	pthread_mutex_init(&crew->meter_lock, NULL);
	pthread_mutex_init(&crew->operator_lock, NULL);
	pthread_mutex_init(&crew->lock, NULL);
	pthread_cond_init(&crew->changed, NULL);
	crew->stop_fd = eventfd(0, EFD_CLOEXEC);
	crew->empty_fd = eventfd(0, EFD_CLOEXEC);
	return crew->stop_fd < 0 || crew->empty_fd < 0 ? error_from_errno(error, errno) : 0;
}

void crew_release(struct crew *crew)
{
	if (crew->stop_fd >= 0)
		close(crew->stop_fd);
	if (crew->empty_fd >= 0)
		close(crew->empty_fd);
}

void crew_stop(struct crew *crew)
{
	pthread_mutex_lock(&crew->lock);
	crew->is_stopping = true;
	eventfd_write(crew->stop_fd, 1);
	pthread_cond_broadcast(&crew->changed);
	pthread_mutex_unlock(&crew->lock);
}

int crew_check_stop(const struct crew *crew, struct error *error)
{
	return crew->is_stopping ? error_set(error, PNL_ERROR_CANCELLED, "the run was stopped") : 0;
}

bool crew_wait(const struct crew *crew, int fd, uint64_t deadline_ns)
{
	struct pollfd watched[] = { { fd, POLLIN, 0 }, { crew->stop_fd, POLLIN, 0 } };
	int ready;

	do {
		uint64_t start_ns = now_ns();
		uint64_t left_ns = deadline_ns > start_ns ? deadline_ns - start_ns : 0;
		struct timespec left = { (time_t)(left_ns / NS_PER_S), (long)(left_ns % NS_PER_S) };

		ready = ppoll(watched, 2, deadline_ns == CLOCK_NEVER ? NULL : &left, NULL);
	} while (ready < 0 && errno == EINTR);
	return ready > 0 && !watched[1].revents;
}

void crew_stagger(struct crew *crew)
{
	uint64_t turn_ns = now_ns();

	pthread_mutex_lock(&crew->lock);
	turn_ns = MAX(turn_ns, crew->next_power_up_ns);
	crew->next_power_up_ns = turn_ns + crew_real_ns(crew, crew->recipe->stagger_ns);
	pthread_mutex_unlock(&crew->lock);
	crew_wait(crew, -1, turn_ns);
}

bool crew_meet(struct crew *crew, uint64_t step)
{
	bool is_chosen = false;

	pthread_mutex_lock(&crew->lock);
	crew->meeting += step >= crew->next_rack_step;
	while (!is_chosen && !crew->is_stopping && step >= crew->next_rack_step) {
		if (crew->meeting == crew->present && !crew->is_rack_busy)
			is_chosen = crew->is_rack_busy = true;
		else
			pthread_cond_wait(&crew->changed, &crew->lock);
	}
	pthread_mutex_unlock(&crew->lock);
	return is_chosen;
}

void crew_part(struct crew *crew, uint64_t step)
{
	pthread_mutex_lock(&crew->lock);
	crew->next_rack_step = step + 1;
	crew->meeting = 0;
	crew->is_rack_busy = false;
	pthread_cond_broadcast(&crew->changed);
	pthread_mutex_unlock(&crew->lock);
}

void crew_set_troubled(struct crew *crew, bool is_troubled)
{
	pthread_mutex_lock(&crew->lock);
	crew->troubled = is_troubled ? crew->troubled + 1 : crew->troubled - 1;
	pthread_mutex_unlock(&crew->lock);
}

bool crew_is_held_up(struct crew *crew)
{
	bool is_held_up;

	pthread_mutex_lock(&crew->lock);
	is_held_up = crew->troubled + crew->meeting >= crew->present;
	pthread_mutex_unlock(&crew->lock);
	return is_held_up;
}

void crew_leave(struct crew *crew)
{
	pthread_mutex_lock(&crew->lock);
	if (--crew->present == 0)
		eventfd_write(crew->empty_fd, 1);
	pthread_cond_broadcast(&crew->changed);
	pthread_mutex_unlock(&crew->lock);
}
