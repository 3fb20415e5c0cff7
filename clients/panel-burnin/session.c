#include "clients/panel-burnin/session.h"

#include <inttypes.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "clients/common/report.h"
#include "clients/panel-burnin/fields.h"
#include "clients/panel-burnin/measure.h"
#include "clients/panel-burnin/record.h"
#include "clients/panel-burnin/wording.h"

#define TERMINAL_PROGRESS_MS 1000
#define LEAST_LOG_PROGRESS_MS 5000
#define MOST_LOG_PROGRESS_MS 600000

struct session {
	struct run *run;
	struct worker *workers;
	size_t count;
	int signal_fd;
	bool is_terminal;
};

static double start_value(const struct panel_summary *panel, const char *name)
{
	const json_t *check = json_object_get(panel->checks, name);

	return json_object_get(check, "value") ? field_number(check, "value") : NAN;
}

static void init_worker(struct worker *worker, struct run *run, const struct panel_summary *panel)
{
	const char *name;
	json_t *check;

	worker->run = run;
	unit_from_facts(panel->facts, &worker->unit);
	worker->step = panel->step;
	worker->steps_done = panel->step;
	worker->step_ns = panel->step_ms * NS_PER_MS;
	worker->done_ns = panel->done_ms * NS_PER_MS;
	worker->lit_ns = panel->lit_ms * NS_PER_MS;
	worker->start_luminance_cd_m2 = start_value(panel, CHECK_START_LUMINANCE);
	worker->start_contrast = start_value(panel, CHECK_START_CONTRAST);
	worker->has_ended = panel->is_finished;
	json_object_foreach (panel->checks, name, check) {
		if (field_is(check, "verdict", verdict_word(VERDICT_FAIL)))
			worker->has_failed = true;
	}
}

/* By the slowest panel, as the run ends with that. */
static struct phrase progress_text(const struct session *session)
{
	const struct recipe_step *all = &session->run->recipe->root;
	uint64_t done_ns = all->total_ns, step = all->total_steps;
	size_t running = 0, waiting = 0, failed = 0;
	struct phrase text;

	for (size_t i = 0; i < session->count; i++) {
		const struct worker *worker = &session->workers[i];
		uint64_t own_ns = worker->done_ns, own_step = worker->steps_done + 1;

		if (!worker->has_ended) {
			done_ns = MIN(done_ns, own_ns);
			step = MIN(step, own_step);
		}
		running += !worker->has_ended && !worker->is_waiting;
		waiting += worker->is_waiting;
		failed += worker->has_failed;
	}
	text = phrase_of("%zu of %zu running", running, session->count);
	if (waiting)
		phrase_list(&text, "%zu waiting", waiting);
	if (failed)
		phrase_list(&text, "%zu failed", failed);
	phrase_add(&text, "; step %" PRIu64 " of %" PRIu64, step, all->total_steps);
	if (done_ns < all->total_ns)
		phrase_add(&text, ", %.0f%% done, %s left",
			   floor(100 * (double)done_ns / (double)all->total_ns),
			   span_text(run_real_ns(session->run, all->total_ns - done_ns) / NS_PER_MS)
				   .text);
	return text;
}

static void show_progress(const struct session *session)
{
	/* The operator's line is not to be written over. */
	if (pthread_mutex_trylock(&session->run->operator_lock) != 0)
		return;
	fprintf(stderr, session->is_terminal ? "\r\033[K%s" : "%s\n", progress_text(session).text);
	pthread_mutex_unlock(&session->run->operator_lock);
}

static void halt_for_signal(const struct session *session)
{
	struct signalfd_siginfo info;

	if (read(session->signal_fd, &info, sizeof(info)) != sizeof(info))
		return;
	if (!session->run->is_stopping)
		journal_append(session->run->journal,
			       json_pack("{s:s, s:o, s:o}", "type", "halt", "reason",
					 report_string(strsignal((int)info.ssi_signo)), "time",
					 record_time()));
	run_stop(session->run);
	record_announce("stopping: switching the panels off");
}

static void watch(const struct session *session)
{
	struct run *run = session->run;
	uint64_t hundredth_ms = run_real_ns(run, run->recipe->root.total_ns) / NS_PER_MS / 100;
	int every_ms = session->is_terminal ? TERMINAL_PROGRESS_MS
					    : (int)MIN(MAX(hundredth_ms, LEAST_LOG_PROGRESS_MS),
						       MOST_LOG_PROGRESS_MS);
	struct pollfd watched[] = {
		{ run->empty_fd, POLLIN, 0 },
		{ session->signal_fd, POLLIN, 0 },
		{ journal_failure_fd(run->journal), POLLIN, 0 },
	};

	while (!watched[0].revents) {
		if (!run->is_stopping)
			show_progress(session);
		if (poll(watched, ARRAY_LENGTH(watched), every_ms) <= 0)
			continue;
		if (watched[1].revents)
			halt_for_signal(session);
		/* Hours that cannot be recorded would have to be served again. */
		if (watched[2].revents) {
			run_stop(run);
			watched[2].fd = -1;
		}
	}
	if (session->is_terminal)
		fputs("\r\033[K", stderr);
}

/* They stay blocked to the end, so that a second Ctrl-C cannot leave a panel lit. */
static int catch_signals(void)
{
	struct sigaction hangup;
	sigset_t stoppers;

	signal(SIGPIPE, SIG_IGN);
	signal(SIGCHLD, SIG_DFL);
	sigemptyset(&stoppers);
	sigaddset(&stoppers, SIGINT);
	sigaddset(&stoppers, SIGTERM);
	sigaddset(&stoppers, SIGQUIT);
	/* Under nohup the run is meant to outlive its terminal. */
	if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN)
		sigaddset(&stoppers, SIGHUP);
	pthread_sigmask(SIG_BLOCK, &stoppers, NULL);
	return signalfd(-1, &stoppers, SFD_CLOEXEC);
}

static int run_workers(struct session *session, struct error *error)
{
	struct worker *end = session->workers + session->count;
	struct run *run = session->run;
	int ret = 0;

	for (struct worker *worker = session->workers; worker < end; worker++)
		run->present += !worker->has_ended;
	for (struct worker *worker = session->workers; worker < end; worker++) {
		int failure;

		if (worker->has_ended)
			continue;
		failure = pthread_create(&worker->thread, NULL, worker_run, worker);
		worker->has_thread = !failure;
		if (failure) {
			ret = error_set(error, PNL_ERROR_FAILED, "cannot start a thread: %s",
					strerror(failure));
			run_stop(run);
			run_leave(run);
		}
	}
	watch(session);
	for (struct worker *worker = session->workers; worker < end; worker++) {
		if (worker->has_thread)
			pthread_join(worker->thread, NULL);
	}
	return ret;
}

int session_run(struct run *run, const struct summary *summary, struct error *error)
{
	struct session session = {
		.run = run,
		.workers = calloc(summary->panel_count, sizeof(*session.workers)),
		.count = summary->panel_count,
		.signal_fd = catch_signals(),
		.is_terminal = isatty(STDERR_FILENO),
	};
	int ret = run_init(run, error);

	if (ret == 0 && !session.workers)
		ret = error_no_memory(error);
	if (ret == 0 && session.signal_fd < 0)
		ret = error_set(error, PNL_ERROR_FAILED, "cannot watch for signals");
	if (ret == 0) {
		run->next_rack_step = summary->next_rack_step;
		for (size_t i = 0; i < session.count; i++)
			init_worker(&session.workers[i], run, &summary->panels[i]);
		ret = run_workers(&session, error);
	}
	if (session.signal_fd >= 0)
		close(session.signal_fd);
	run_release(run);
	free(session.workers);
	return ret;
}
