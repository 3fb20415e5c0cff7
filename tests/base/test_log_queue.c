/* Each test logs from a child process, since the queue lasts until exit. */
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/log.h"
#include "base/log_queue.h"
#include "tests/support/test.h"

/* Far more than a pipe and the queue hold together. */
#define FLOOD_LINES (LOG_QUEUE_BYTES / 4)
/* More than a pipe holds, and less than the queue does. */
#define BURST_LINES (LOG_QUEUE_BYTES / 64)

struct child {
	pid_t pid;
	FILE *log;
	int resume_fd;
};

static bool threads_fail;

typedef int thread_starter(pthread_t *, const pthread_attr_t *, void *(*)(void *), void *);
thread_starter __real_pthread_create, __wrap_pthread_create;

int __wrap_pthread_create(pthread_t *thread, const pthread_attr_t *attributes,
			  void *(*function)(void *), void *argument)
{
	return threads_fail ? EAGAIN
			    : __real_pthread_create(thread, attributes, function, argument);
}

/* Returns once the child has logged it all, unread. It exits when resume_fd is closed. */
static struct child log_unread(int line_count, int pipe_flags)
{
	int log[2], logged[2], resume[2];
	char byte;
	pid_t pid;

	assert_int_equal(pipe(log) | pipe(logged) | pipe(resume), 0);
	assert_int_equal(fcntl(log[1], F_SETFL, pipe_flags), 0);
	fflush(NULL);
	pid = fork();
	if (pid == 0) {
		alarm(120);
		dup2(log[1], STDERR_FILENO);
		close(resume[1]);
		log_queue_start();
		for (int i = 0; i < line_count; i++)
			log_info("line %d", i);
		log_error("last words");
		close(logged[1]);
		exit(read(resume[0], &byte, 1) != 0 ||
		     (fcntl(STDERR_FILENO, F_GETFL) & O_NONBLOCK) != pipe_flags);
	}
	close(log[1]);
	close(logged[1]);
	close(resume[0]);
	assert_int_equal(read(logged[0], &byte, 1), 0);
	close(logged[0]);
	return (struct child){ pid, fdopen(log[0], "r"), resume[1] };
}

static void assert_exits(struct child *child)
{
	int status;

	assert_int_equal(waitpid(child->pid, &status, 0), child->pid);
	assert_int_equal(status, 0);
	fclose(child->log);
}

/* Each line must come in its turn, or be counted in its place. Returns how many were dropped. */
static long read_log(int line_count, int pipe_flags)
{
	struct child child = log_unread(line_count, pipe_flags);
	long next = 0, dropped = 0;
	char line[200];

	close(child.resume_fd);
	while (fgets(line, sizeof(line), child.log) && !strstr(line, "last words")) {
		const char *gap = strstr(line, "dropped here: ");
		long count = gap ? strtol(gap + strlen("dropped here: "), NULL, 10) : 1;
		char expected[32];

		snprintf(expected, sizeof(expected), ": line %ld\n", next);
		if (gap)
			dropped += count;
		else
			assert_contains(line, expected);
		next += count;
	}
	assert_contains(line, "error: last words\n");
	assert_int_equal(next, line_count);
	assert_exits(&child);
	return dropped;
}

TEST(a_late_reader_misses_nothing)
{
	assert_int_equal(read_log(BURST_LINES, 0), 0);
	assert_int_equal(read_log(BURST_LINES, O_NONBLOCK), 0);
}

TEST(what_does_not_fit_is_counted_and_the_last_error_gets_out)
{
	assert_true(read_log(FLOOD_LINES, 0) > 0);
}

TEST(exit_does_not_wait_for_ever_for_a_reader)
{
	struct child child = log_unread(FLOOD_LINES, 0);

	close(child.resume_fd);
	assert_exits(&child);
}

static int refuse_threads(void **state)
{
	(void)state;
	threads_fail = true;
	return 0;
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_late_reader_misses_nothing),
		cmocka_unit_test(what_does_not_fit_is_counted_and_the_last_error_gets_out),
		cmocka_unit_test(exit_does_not_wait_for_ever_for_a_reader),
	};
	int failures = cmocka_run_group_tests(tests, NULL, NULL);

	return failures + cmocka_run_group_tests(tests, refuse_threads, NULL);
}
