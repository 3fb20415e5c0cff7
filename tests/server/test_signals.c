/* A real fault must still end the process, or reach the sanitizer that waits for it. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "server/signals.h"
#include "tests/support/test.h"

#define EXIT_REPORTED 42

static char *forbidden;

static void touch_forbidden_memory(void)
{
	*(volatile char *)forbidden = 1;
}

static void report_like_a_sanitizer(int number, siginfo_t *info, void *context)
{
	_exit(number == SIGSEGV && info->si_addr == forbidden && context ? EXIT_REPORTED : 1);
}

/* The wait status of a child that has taken the signals, and then commits the fault. */
static int status_after(void (*fault)(void), int number, struct sigaction earlier)
{
	struct error error;
	int status;
	pid_t pid;

	forbidden = mmap(NULL, 1, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	fflush(NULL);
	pid = fork();
	if (pid == 0) {
		setrlimit(RLIMIT_CORE, &(struct rlimit){ 0, 0 });
		setrlimit(RLIMIT_CPU, &(struct rlimit){ 20, 20 }); /* ends a fault that repeats */
		sigaction(number, &earlier, NULL);
		if (signals_take(&error) >= 0)
			fault();
		_exit(0);
	}
	assert_int_equal(waitpid(pid, &status, 0), pid);
	return status;
}

TEST(a_real_fault_ends_the_process_at_once)
{
	const struct sigaction by_default = { .sa_handler = SIG_DFL };

	assert_int_equal(WTERMSIG(status_after(touch_forbidden_memory, SIGSEGV, by_default)),
			 SIGSEGV);
	assert_int_equal(WTERMSIG(status_after(abort, SIGABRT, by_default)), SIGABRT);
}

TEST(a_real_fault_reaches_the_handler_that_was_there_before)
{
	const struct sigaction sanitizer = { .sa_sigaction = report_like_a_sanitizer,
					     .sa_flags = SA_SIGINFO };

	assert_int_equal(WEXITSTATUS(status_after(touch_forbidden_memory, SIGSEGV, sanitizer)),
			 EXIT_REPORTED);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_real_fault_ends_the_process_at_once),
		cmocka_unit_test(a_real_fault_reaches_the_handler_that_was_there_before),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
