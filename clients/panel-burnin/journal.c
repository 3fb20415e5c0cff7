#include "clients/panel-burnin/journal.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "base/clock.h"
#include "clients/common/output_file.h"
#include "clients/panel-burnin/run_folder.h"

/* Beyond this the panels wait for the disk, rather than memory growing. */
#define MAX_WAITING_BYTES ((size_t)1 << 20)

struct journal {
	char path[PATH_MAX];
	int fd, failure_fd;
	bool is_new, has_writer;
	pthread_t writer;

	pthread_mutex_t lock;
	pthread_cond_t has_work, has_written;
	char *waiting;
	size_t waiting_bytes;
	json_int_t next_seq, synced_seq, elapsed_ms;
	uint64_t opened_ns;
	int failure; /* an errno value */
	bool is_closing;
};

static void note_failure(struct journal *journal, int number)
{
	if (!journal->failure)
		journal->failure = number;
	eventfd_write(journal->failure_fd, 1);
	pthread_cond_broadcast(&journal->has_written);
}

static int write_and_sync(int fd, const char *bytes, size_t length)
{
	while (length) {
		ssize_t written = write(fd, bytes, length);

		if (written < 0)
			return errno;
		bytes += written;
		length -= written;
	}
	return fdatasync(fd) < 0 ? errno : 0;
}

/* The torn line stays, as the file only ever grows; the next record must not join it. */
static int end_torn_line(int fd)
{
	off_t size = lseek(fd, 0, SEEK_END);
	char last = '\n';

	if (size > 0 && pread(fd, &last, 1, size - 1) < 0)
		return errno;
	return last == '\n' ? 0 : write_and_sync(fd, "\n", 1);
}

static void write_batch(struct journal *journal)
{
	char *batch = journal->waiting;
	size_t length = journal->waiting_bytes;
	json_int_t end_seq = journal->next_seq;
	int failure;

	journal->waiting = NULL;
	journal->waiting_bytes = 0;
	pthread_mutex_unlock(&journal->lock);
	failure = end_torn_line(journal->fd);
	if (!failure)
		failure = write_and_sync(journal->fd, batch, length);
	free(batch);
	pthread_mutex_lock(&journal->lock);
	if (failure)
		note_failure(journal, failure);
	else
		journal->synced_seq = end_seq;
	pthread_cond_broadcast(&journal->has_written);
}

static void *write_batches(void *argument)
{
	struct journal *journal = argument;

	pthread_mutex_lock(&journal->lock);
	while (!journal->failure && (journal->waiting || !journal->is_closing)) {
		if (journal->waiting)
			write_batch(journal);
		else
			pthread_cond_wait(&journal->has_work, &journal->lock);
	}
	pthread_mutex_unlock(&journal->lock);
	return NULL;
}

/* Signals are for the main thread. */
static int start_writer(struct journal *journal)
{
	sigset_t all, usual;
	int failure;

	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &usual);
	failure = pthread_create(&journal->writer, NULL, write_batches, journal);
	pthread_sigmask(SIG_SETMASK, &usual, NULL);
	journal->has_writer = !failure;
	return failure;
}

static int open_file(struct journal *journal, const char *folder, struct error *error)
{
	struct flock whole = { .l_type = F_WRLCK };
	int failure, ret = run_folder_path(journal->path, folder, JOURNAL_FILE, error);

	if (ret < 0)
		return ret;
	journal->fd = open(journal->path,
			   O_RDWR | O_APPEND | O_CLOEXEC | (journal->is_new ? O_CREAT : 0), 0666);
	if (journal->fd < 0) {
		error_from_errno(error, errno);
		return error_prefix(error, "%scannot open %s",
				    journal->is_new ? "" : "no run to resume: ", journal->path);
	}
	if (fcntl(journal->fd, F_OFD_SETLK, &whole) < 0 && (errno == EAGAIN || errno == EACCES))
		return error_set(error, PNL_ERROR_BUSY,
				 "another panel-burnin is running %s; see how far it is with "
				 "\"panel-burnin report\"",
				 folder);
	if (journal->is_new && lseek(journal->fd, 0, SEEK_END) > 0)
		return run_folder_refuse(folder, error);
	journal->failure_fd = eventfd(0, EFD_CLOEXEC);
	failure = journal->failure_fd < 0 ? errno : start_writer(journal);
	if (!failure)
		return 0;
	error_from_errno(error, failure);
	return error_prefix(error, "cannot write %s", journal->path);
}

int journal_open(const char *folder, bool is_new, struct journal **journal, struct error *error)
{
	int ret;

	*journal = malloc(sizeof(**journal));
	if (!*journal)
		return error_no_memory(error);
	**journal = (struct journal){
		.fd = -1,
		.failure_fd = -1,
		.is_new = is_new,
		.lock = PTHREAD_MUTEX_INITIALIZER,
		.has_work = PTHREAD_COND_INITIALIZER,
		.has_written = PTHREAD_COND_INITIALIZER,
		.opened_ns = clock_now_ns(clock_real()),
	};
	ret = open_file(*journal, folder, error);
	if (ret < 0) {
		journal_close(*journal);
		*journal = NULL;
	}
	return ret;
}

void journal_continue(struct journal *journal, json_int_t next_seq, json_int_t elapsed_ms)
{
	pthread_mutex_lock(&journal->lock);
	journal->next_seq = journal->synced_seq = next_seq;
	journal->elapsed_ms = elapsed_ms;
	journal->opened_ns = clock_now_ns(clock_real());
	pthread_mutex_unlock(&journal->lock);
}

void journal_close(struct journal *journal)
{
	if (!journal)
		return;
	if (journal->has_writer) {
		pthread_mutex_lock(&journal->lock);
		journal->is_closing = true;
		pthread_cond_signal(&journal->has_work);
		pthread_mutex_unlock(&journal->lock);
		pthread_join(journal->writer, NULL);
		/* A run whose first line did not fit never began, and must not block its folder. */
		if (journal->is_new && journal->failure && !journal->synced_seq)
			unlink(journal->path);
	}
	if (journal->fd >= 0)
		close(journal->fd);
	if (journal->failure_fd >= 0)
		close(journal->failure_fd);
	free(journal->waiting);
	free(journal);
}

static int enqueue(struct journal *journal, json_t *record)
{
	json_int_t t_ms =
		journal->elapsed_ms +
		(json_int_t)((clock_now_ns(clock_real()) - journal->opened_ns) / NS_PER_MS);
	char *line, *longer;
	size_t length;

	if (json_object_set_new(record, "seq", json_integer(journal->next_seq)) < 0 ||
	    json_object_set_new(record, "t_ms", json_integer(t_ms)) < 0)
		return ENOMEM;
	line = journal_line_format(record);
	if (!line)
		return ENOMEM;
	length = strlen(line);
	longer = length > JOURNAL_MAX_LINE_BYTES
			 ? NULL
			 : realloc(journal->waiting, journal->waiting_bytes + length);
	if (longer) {
		memcpy(longer + journal->waiting_bytes, line, length);
		journal->waiting = longer;
		journal->waiting_bytes += length;
		journal->next_seq++;
	}
	free(line);
	if (longer)
		return 0;
	return length > JOURNAL_MAX_LINE_BYTES ? EMSGSIZE : ENOMEM;
}

void journal_append(struct journal *journal, json_t *record)
{
	int failure;

	pthread_mutex_lock(&journal->lock);
	while (!journal->failure && journal->waiting_bytes > MAX_WAITING_BYTES)
		pthread_cond_wait(&journal->has_written, &journal->lock);
	failure = journal->failure ? 0 : enqueue(journal, record);
	if (failure)
		note_failure(journal, failure);
	pthread_cond_signal(&journal->has_work);
	pthread_mutex_unlock(&journal->lock);
	json_decref(record);
}

int journal_sync(struct journal *journal, struct error *error)
{
	json_int_t wanted_seq;
	int failure;

	pthread_mutex_lock(&journal->lock);
	wanted_seq = journal->next_seq;
	while (!journal->failure && journal->synced_seq < wanted_seq)
		pthread_cond_wait(&journal->has_written, &journal->lock);
	failure = journal->failure;
	pthread_mutex_unlock(&journal->lock);
	if (!failure)
		return 0;
	error_from_errno(error, failure);
	return error_prefix(error, "cannot write %s", journal->path);
}

int journal_failure_fd(const struct journal *journal)
{
	return journal->failure_fd;
}

bool journal_is_in_use(int fd)
{
	struct flock whole = { .l_type = F_RDLCK };

	return fcntl(fd, F_OFD_GETLK, &whole) == 0 && whole.l_type != F_UNLCK;
}
