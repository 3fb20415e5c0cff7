/*
 * A thread does the writing. O_NONBLOCK on standard error is no alternative: the shell that started
 * the daemon shares that flag.
 */
#include "base/log_queue.h"

#include <errno.h>
#include <limits.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/util.h"

/* The least that every platform accepts. */
#define STACK_BYTES ((size_t)128 << 10)
/* So that the error with which the daemon exits finds room behind a backlog. */
#define ROOM_FOR_ERRORS_BYTES ((size_t)16 << 10)
#define RETRY_NS (2 * NS_PER_MS)

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_cond_t line_added = PTHREAD_COND_INITIALIZER;
static bool is_started, has_thread;
static bool has_failed; /* the last write did, and not for lack of room */
/* Its pages cost no memory until a backlog reaches them. */
static char ring[LOG_QUEUE_BYTES];
static size_t start, used_bytes;
static size_t dropped_count;

static void append(const char *text)
{
	for (; *text; text++)
		ring[(start + used_bytes++) % sizeof(ring)] = *text;
}

/* Queues the line, after word of any gap before it, if `spare_bytes` then remain. */
static bool enqueue(const char *line, size_t spare_bytes)
{
	char notice[160] = "";

	if (dropped_count > 0)
		snprintf(notice, sizeof(notice),
			 "%.32s: warning: log lines dropped here: %zu; standard error was not "
			 "read in time\n",
			 program_invocation_short_name, dropped_count);
	if (strlen(notice) + strlen(line) + spare_bytes > sizeof(ring) - used_bytes)
		return false;
	append(notice);
	append(line);
	dropped_count = 0;
	return true;
}

/* Whole lines, and no more than a pipe takes in one piece among other writers. */
static size_t copy_lines(char chunk[PIPE_BUF])
{
	size_t length = MIN(used_bytes, PIPE_BUF);
	const char *last_end;

	for (size_t i = 0; i < length; i++)
		chunk[i] = ring[(start + i) % sizeof(ring)];
	last_end = memrchr(chunk, '\n', length);
	return last_end ? (size_t)(last_end - chunk) + 1 : length;
}

static void consume(size_t length)
{
	used_bytes -= length;
	start = used_bytes > 0 ? (start + length) % sizeof(ring) : 0;
	if (used_bytes == 0)
		enqueue("", 0);
}

static bool wait_for_room(int timeout_ms)
{
	return poll(&(struct pollfd){ .fd = STDERR_FILENO, .events = POLLOUT }, 1, timeout_ms) > 0;
}

/* Lines that cannot be written stay queued: a pipe may get a new reader, and a disk new room. */
static void *write_for_ever(void *unused)
{
	char chunk[PIPE_BUF];

	(void)unused;
	pthread_mutex_lock(&lock);
	for (;;) {
		size_t length;
		ssize_t written;

		while (used_bytes == 0)
			pthread_cond_wait(&line_added, &lock);
		length = copy_lines(chunk);
		pthread_mutex_unlock(&lock);
		do
			written = write(STDERR_FILENO, chunk, length);
		while (written < 0 && (errno == EAGAIN || errno == EINTR) && wait_for_room(-1));
		pthread_mutex_lock(&lock);
		has_failed = written <= 0;
		if (has_failed)
			pthread_cond_wait(&line_added, &lock);
		else
			consume((size_t)written);
	}
	return NULL;
}

/* Without the thread, whoever logs writes as much as standard error has room for. */
static void write_what_fits(void)
{
	char chunk[PIPE_BUF];

	while (used_bytes > 0 && wait_for_room(0)) {
		ssize_t written = write(STDERR_FILENO, chunk, copy_lines(chunk));

		has_failed = written <= 0 && errno != EAGAIN && errno != EINTR;
		if (written <= 0)
			return;
		consume((size_t)written);
	}
}

static void set_writing_in_motion(void)
{
	if (has_thread)
		pthread_cond_signal(&line_added);
	else
		write_what_fits();
}

bool log_queue_add(const char *line, bool is_error)
{
	if (!is_started)
		return false;
	pthread_mutex_lock(&lock);
	if (!enqueue(line, is_error ? 0 : ROOM_FOR_ERRORS_BYTES))
		dropped_count++;
	set_writing_in_motion();
	pthread_mutex_unlock(&lock);
	return true;
}

static bool is_worth_waiting(void)
{
	bool is_worth;

	pthread_mutex_lock(&lock);
	set_writing_in_motion();
	is_worth = used_bytes > 0 && !has_failed;
	pthread_mutex_unlock(&lock);
	return is_worth;
}

static void flush(void)
{
	struct clock *clock = clock_real();
	uint64_t deadline_ns = clock_now_ns(clock) + LOG_QUEUE_EXIT_WAIT_S * NS_PER_S;

	pthread_mutex_lock(&lock);
	has_failed = false; /* one more try */
	pthread_mutex_unlock(&lock);
	while (is_worth_waiting() && clock_now_ns(clock) < deadline_ns)
		clock_sleep_ns(clock, RETRY_NS);
}

void log_queue_start(void)
{
	pthread_attr_t attributes;
	sigset_t all, before;
	pthread_t thread;

	pthread_attr_init(&attributes);
	pthread_attr_setstacksize(&attributes, STACK_BYTES);
	pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &before);
	has_thread = pthread_create(&thread, &attributes, write_for_ever, NULL) == 0;
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	pthread_attr_destroy(&attributes);
	is_started = true;
	atexit(flush);
}
