#include "server/signals.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

enum treatment {
	TREAT_NOTE,
	TREAT_NOTE_UNLESS_FAULT,
	TREAT_IGNORE,
	TREAT_LEAVE_ALONE,
};

static int news_fd = -1;
static atomic_bool wants_reload;
static atomic_int ending;
/* A sanitizer's handlers, or the default. Faults have the classic numbers. */
static struct sigaction fault_actions[32];

static enum treatment treatment_of(int number)
{
	switch (number) {
	case SIGABRT:
	case SIGBUS:
	case SIGFPE:
	case SIGILL:
	case SIGSEGV:
	case SIGSYS:
	case SIGTRAP:
		return TREAT_NOTE_UNLESS_FAULT;
	/* A read or write then fails or goes through, and does not end or stop the daemon. */
	case SIGPIPE:
	case SIGXFSZ:
	case SIGTTIN:
	case SIGTTOU:
		return TREAT_IGNORE;
	/* These end no process, or cannot be caught. */
	case SIGCHLD:
	case SIGCONT:
	case SIGTSTP:
	case SIGURG:
	case SIGWINCH:
	case SIGKILL:
	case SIGSTOP:
		return TREAT_LEAVE_ALONE;
	default:
		return TREAT_NOTE;
	}
}

/* From the kernel, or from abort(). Such a process cannot be trusted to go on. */
static bool is_own_fault(const siginfo_t *info)
{
	return info->si_code > 0 || info->si_pid == getpid();
}

static void pass_on_fault(int number, siginfo_t *info, void *context)
{
	const struct sigaction *action = &fault_actions[number];

	if (action->sa_flags & SA_SIGINFO && action->sa_handler != SIG_DFL &&
	    action->sa_handler != SIG_IGN)
		action->sa_sigaction(number, info, context);
	/* It strikes when this handler returns, so a core dump shows the place of the fault. */
	signal(number, SIG_DFL);
	raise(number);
}

static void on_signal(int number, siginfo_t *info, void *context)
{
	int saved_errno = errno, none = 0;

	if (treatment_of(number) == TREAT_NOTE_UNLESS_FAULT && is_own_fault(info)) {
		pass_on_fault(number, info, context);
		return;
	}
	if (number == SIGHUP)
		wants_reload = true;
	else
		atomic_compare_exchange_strong(&ending, &none, number);
	eventfd_write(news_fd, 1);
	errno = saved_errno;
}

int signals_take(struct error *error)
{
	/* SA_ONSTACK: a sanitizer reports a stack overflow from a stack of its own. */
	const struct sigaction note = { .sa_sigaction = on_signal,
					.sa_flags = SA_SIGINFO | SA_RESTART | SA_ONSTACK };
	sigset_t none;

	news_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	if (news_fd < 0)
		return error_set(error, PNL_ERROR_FAILED, "cannot take signals: %s",
				 strerror(errno));
	/* This fails only for the numbers that the C library keeps for itself. */
	for (int number = 1; number <= SIGRTMAX; number++) {
		enum treatment treatment = treatment_of(number);

		if (treatment == TREAT_IGNORE)
			signal(number, SIG_IGN);
		else if (treatment != TREAT_LEAVE_ALONE)
			sigaction(number, &note,
				  treatment == TREAT_NOTE ? NULL : &fault_actions[number]);
	}
	/* The parent may have left some blocked. */
	sigemptyset(&none);
	pthread_sigmask(SIG_SETMASK, &none, NULL);
	return news_fd;
}

struct signal_news signals_read(void)
{
	eventfd_t count;

	eventfd_read(news_fd, &count);
	return (struct signal_news){ atomic_exchange(&wants_reload, false),
				     atomic_exchange(&ending, 0) };
}

int signals_judge_ending(int number, struct error *error)
{
	if (number == 0 || number == SIGTERM || number == SIGINT)
		return 0;
	return error_set(error, PNL_ERROR_FAILED,
			 "ended by signal %d (%s); for an ordinary stop, send SIGTERM", number,
			 strsignal(number));
}
