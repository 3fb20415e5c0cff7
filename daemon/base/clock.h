/* Time for workers, drivers and the simulator, so that tests run long waits at once. */
#ifndef BASE_CLOCK_H
#define BASE_CLOCK_H

#include <stdint.h>

#define NS_PER_US UINT64_C(1000)
#define NS_PER_MS UINT64_C(1000000)
#define NS_PER_S UINT64_C(1000000000)
#define CLOCK_NEVER UINT64_MAX

struct clock {
	uint64_t (*now_ns)(struct clock *clock);
	void (*sleep_until)(struct clock *clock, uint64_t deadline_ns);
};

/* Stands still until someone sleeps on it. For one thread. */
struct virtual_clock {
	struct clock clock;
	uint64_t now_ns;
};

/* CLOCK_MONOTONIC. */
struct clock *clock_real(void);
struct clock *virtual_clock_init(struct virtual_clock *virtual_clock);

static inline uint64_t clock_now_ns(struct clock *clock)
{
	return clock->now_ns(clock);
}

static inline void clock_sleep_until(struct clock *clock, uint64_t deadline_ns)
{
	clock->sleep_until(clock, deadline_ns);
}

static inline void clock_sleep_ns(struct clock *clock, uint64_t duration_ns)
{
	clock_sleep_until(clock, clock_now_ns(clock) + duration_ns);
}

#endif
