#include "base/clock.h"

#include <errno.h>
#include <time.h>

#include "base/util.h"

static uint64_t real_now_ns(struct clock *clock)
{
	struct timespec now;

	(void)clock;
	clock_gettime(CLOCK_MONOTONIC, &now);
	return (uint64_t)now.tv_sec * NS_PER_S + (uint64_t)now.tv_nsec;
}

static void real_sleep_until(struct clock *clock, uint64_t deadline_ns)
{
	struct timespec deadline = { (time_t)(deadline_ns / NS_PER_S),
				     (long)(deadline_ns % NS_PER_S) };

	(void)clock;
	while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &deadline, NULL) == EINTR)
		continue;
}

struct clock *clock_real(void)
{
	static struct clock real = { real_now_ns, real_sleep_until };

	return &real;
}

static uint64_t virtual_now_ns(struct clock *clock)
{
	return CONTAINER_OF(clock, struct virtual_clock, clock)->now_ns;
}

static void virtual_sleep_until(struct clock *clock, uint64_t deadline_ns)
{
	struct virtual_clock *virtual_clock = CONTAINER_OF(clock, struct virtual_clock, clock);

	virtual_clock->now_ns = MAX(virtual_clock->now_ns, deadline_ns);
}

struct clock *virtual_clock_init(struct virtual_clock *virtual_clock)
{
	/* Not 0, which callers use for "has not happened". */
	*virtual_clock =
		(struct virtual_clock){ { virtual_now_ns, virtual_sleep_until }, NS_PER_S };
	return &virtual_clock->clock;
}
