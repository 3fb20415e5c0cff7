#include "clients/panel-burnin/outside.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include <glib.h>

#include "base/clock.h"
#include "clients/panel-burnin/run_folder.h"
#include "clients/panel-burnin/wording.h"

/* Between SIGTERM and SIGKILL, for a command to park its instrument. */
#define GRACE_NS (2 * NS_PER_S)
/* An exit wakes no poll() while the command's own children keep its pipes open. */
#define MOST_NAP_MS 50

struct child {
	pid_t pid;
	struct pollfd watched[3]; /* its output, its errors, the stop */
	struct outside_output *output;
};

int outside_find(const char *program, const char *home, char path[PATH_MAX], struct error *error)
{
	char *found, *absolute;
	int ret = strchr(program, '/') ? run_folder_path(path, home, program, error) : 0;

	if (ret < 0)
		return ret;
	found = g_find_program_in_path(strchr(program, '/') ? path : program);
	if (!found)
		return error_set(error, PNL_ERROR_NOT_FOUND,
				 "there is no program \"%s\" %s%s; check its name, and that it is "
				 "executable",
				 program, strchr(program, '/') ? "from " : "in $PATH",
				 strchr(program, '/') ? home : "");
	absolute = g_canonicalize_filename(found, NULL);
	snprintf(path, PATH_MAX, "%s", absolute);
	g_free(absolute);
	g_free(found);
	return 0;
}

static char **make_environment(json_t *additions)
{
	char **environment = g_get_environ();
	const char *name;
	json_t *value;

	json_object_foreach (additions, name, value)
		environment = g_environ_setenv(environment, name, json_string_value(value), true);
	return environment;
}

/* In a process group of its own, so that a time-out also ends what the command started. */
static int spawn(const struct outside_command *command, const char *path, const int out[2],
		 const int err[2], pid_t *pid)
{
	char **environment = make_environment(command->environment);
	posix_spawn_file_actions_t actions;
	posix_spawnattr_t attributes;
	sigset_t none, all;
	int failure = ENOMEM;

	sigemptyset(&none);
	sigfillset(&all);
	posix_spawnattr_init(&attributes);
	posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK |
						      POSIX_SPAWN_SETSIGDEF);
	posix_spawnattr_setsigmask(&attributes, &none);
	posix_spawnattr_setsigdefault(&attributes, &all);
	posix_spawn_file_actions_init(&actions);
	if (!posix_spawn_file_actions_adddup2(&actions, out[1], STDOUT_FILENO) &&
	    !posix_spawn_file_actions_adddup2(&actions, err[1], STDERR_FILENO) &&
	    !posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0) &&
	    !posix_spawn_file_actions_addchdir_np(&actions, command->folder))
		failure = posix_spawn(pid, path, &actions, &attributes, (char **)command->words,
				      environment);
	posix_spawn_file_actions_destroy(&actions);
	posix_spawnattr_destroy(&attributes);
	g_strfreev(environment);
	return failure;
}

static void close_once(int *fd)
{
	if (*fd >= 0)
		close(*fd);
	*fd = -1;
}

static void keep_end(struct pollfd *pipe, char kept[OUTSIDE_OUTPUT_BYTES])
{
	size_t used = strlen(kept), keeping;
	char bytes[OUTSIDE_OUTPUT_BYTES + 16384];
	ssize_t count;

	memcpy(bytes, kept, used + 1);
	count = read(pipe->fd, bytes + used, sizeof(bytes) - used);
	if (count <= 0) {
		close_once(&pipe->fd);
		return;
	}
	used += count;
	keeping = MIN(used, OUTSIDE_OUTPUT_BYTES - 1);
	for (size_t i = 0; i < keeping; i++)
		kept[i] = bytes[used - keeping + i] ? bytes[used - keeping + i] : '?';
	kept[keeping] = '\0';
}

/* True if there was output. */
static bool collect(struct child *child, int timeout_ms)
{
	if (poll(child->watched, ARRAY_LENGTH(child->watched), timeout_ms) <= 0)
		return false;
	if (child->watched[0].revents)
		keep_end(&child->watched[0], child->output->out);
	if (child->watched[1].revents)
		keep_end(&child->watched[1], child->output->err);
	return child->watched[0].revents || child->watched[1].revents;
}

/* The child is left unreaped, so that its number cannot go to another process meanwhile. */
static int await_exit(struct child *child, uint64_t timeout_ns)
{
	uint64_t deadline_ns = clock_now_ns(clock_real()) + timeout_ns;
	int nap_ms = 1;

	for (;;) {
		siginfo_t info = { 0 };

		if (waitid(P_PID, child->pid, &info, WEXITED | WNOHANG | WNOWAIT) < 0 ||
		    info.si_pid)
			return 0;
		if (clock_now_ns(clock_real()) >= deadline_ns)
			return PNL_ERROR_TIMEOUT;
		nap_ms = collect(child, nap_ms) ? 1 : MIN(2 * nap_ms, MOST_NAP_MS);
		if (child->watched[2].revents)
			return PNL_ERROR_CANCELLED;
	}
}

static int supervise(struct child *child, uint64_t timeout_ns, struct error *error)
{
	int ret = await_exit(child, timeout_ns), status = 0;

	child->watched[2].fd = -1;
	if (ret < 0) {
		kill(-child->pid, SIGTERM);
		await_exit(child, GRACE_NS);
		kill(-child->pid, SIGKILL);
	}
	if (waitpid(child->pid, &status, 0) < 0)
		return error_set(error, PNL_ERROR_FAILED, "its exit status was lost");
	/* A pipe's worth; what its children go on printing is not waited for. */
	for (int reads = 0; reads < 64 && collect(child, 0);)
		reads++;
	if (ret == PNL_ERROR_CANCELLED)
		return error_set(error, ret, "the run was stopped");
	if (ret == PNL_ERROR_TIMEOUT)
		return error_set(error, ret, "it was ended after its time-out of %s",
				 span_text(timeout_ns / NS_PER_MS).text);
	if (WIFSIGNALED(status))
		return error_set(error, PNL_ERROR_FAILED, "it was killed by signal %d",
				 WTERMSIG(status));
	if (WEXITSTATUS(status))
		return error_set(error, PNL_ERROR_FAILED, "it exited with %d", WEXITSTATUS(status));
	return 0;
}

static int run_program(const struct outside_command *command, const char *path,
		       struct outside_output *output, struct error *error)
{
	struct child child = { .output = output };
	int out[2] = { -1, -1 }, err[2] = { -1, -1 }, ret;
	int failure = pipe2(out, O_CLOEXEC) < 0 || pipe2(err, O_CLOEXEC) < 0
			      ? errno
			      : spawn(command, path, out, err, &child.pid);

	close_once(&out[1]);
	close_once(&err[1]);
	child.watched[0] = (struct pollfd){ .fd = out[0], .events = POLLIN };
	child.watched[1] = (struct pollfd){ .fd = err[0], .events = POLLIN };
	child.watched[2] = (struct pollfd){ .fd = command->stop_fd, .events = POLLIN };
	ret = failure ? error_set(error, PNL_ERROR_FAILED, "cannot start it: %s", strerror(failure))
		      : supervise(&child, command->timeout_ns, error);
	close_once(&child.watched[0].fd);
	close_once(&child.watched[1].fd);
	return ret;
}

int outside_run(const struct outside_command *command, struct outside_output *output,
		struct error *error)
{
	char path[PATH_MAX];
	const char *said;
	int ret;

	output->out[0] = output->err[0] = '\0';
	ret = outside_find(command->words[0], command->home, path, error);
	if (ret < 0)
		return ret;
	ret = run_program(command, path, output, error);
	g_strchomp(output->out);
	g_strchomp(output->err);
	said = output->err[0] ? output->err : output->out;
	if (ret < 0)
		error_format(error, ret, "%s%s%s", phrase_of("%s", error->message).text,
			     said[0] ? ": " : "", said);
	return ret;
}
