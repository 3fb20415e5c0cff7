#include "clients/common/interrupt.h"

#include <poll.h>
#include <signal.h>
#include <stddef.h>

#include "base/clock.h"

static volatile sig_atomic_t requested;

static void note_signal(int number)
{
	(void)number;
	requested = 1;
}

void interrupt_catch(void)
{
	struct sigaction action = { .sa_handler = note_signal, .sa_flags = SA_RESETHAND };

	sigaction(SIGINT, &action, NULL);
	sigaction(SIGTERM, &action, NULL);
}

bool interrupt_requested(void)
{
	return requested;
}

void interrupt_forget(void)
{
	signal(SIGINT, SIG_DFL);
	signal(SIGTERM, SIG_DFL);
	requested = 0;
}

bool interrupt_wait(int fd, uint64_t deadline_ns)
{
	uint64_t now_ns = clock_now_ns(clock_real());
	uint64_t left_ns = deadline_ns > now_ns ? deadline_ns - now_ns : 0;
	struct timespec left = { (time_t)(left_ns / NS_PER_S), (long)(left_ns % NS_PER_S) };
	struct pollfd wanted = { .fd = fd, .events = POLLIN };
	sigset_t stoppers, usual;
	bool readable;

	/* Blocked until ppoll() waits, or one that came just after the check would be missed. */
	sigemptyset(&stoppers);
	sigaddset(&stoppers, SIGINT);
	sigaddset(&stoppers, SIGTERM);
	pthread_sigmask(SIG_BLOCK, &stoppers, &usual);
	readable = !requested &&
		   ppoll(&wanted, 1, deadline_ns == CLOCK_NEVER ? NULL : &left, &usual) > 0;
	pthread_sigmask(SIG_SETMASK, &usual, NULL);
	return readable;
}
