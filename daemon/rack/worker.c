#include "rack/worker.h"

#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <time.h>

#include "panel/jobs.h"
#include "panel/power.h"
#include "panel/power_down.h"
#include "panel/touch.h"
#include "rack/inbox.h"
#include "rack/schedule.h"
#include "rack/simulate.h"

/* So that the first status tells the truth, without holding up the daemon's start for long. */
#define LONGEST_START_NS (2 * NS_PER_S)

struct order {
	enum worker_command command;
	unsigned int number;
};

struct worker {
	struct site *site;
	struct mailbox *mailbox;
	struct sim_board *board;
	struct channel *channel;
	struct reconnect *reconnect;
	pthread_t thread;
	bool has_thread;

	/* The thread's. */
	unsigned int begun_order;
	uint64_t begun_ns;
	_Atomic uint64_t busy_since_ns; /* 0 between turns */

	/* Shared, under `lock`. */
	pthread_mutex_t lock;
	pthread_cond_t changed;
	struct order order;
	unsigned int done_order;
	bool has_news, has_ended;
};

static uint64_t now_ns(const struct worker *worker)
{
	return clock_now_ns(channel_clock(worker->channel));
}

static void unlock_with_news(struct worker *worker)
{
	worker->has_news = true;
	pthread_cond_broadcast(&worker->changed);
	pthread_mutex_unlock(&worker->lock);
}

static bool has_failed(const struct worker *worker)
{
	return channel_bridge(worker->channel) && channel_failure(worker->channel)->code;
}

static bool is_draining(enum worker_command command)
{
	return command == WORKER_DRAIN || command == WORKER_PAUSE || command == WORKER_END;
}

static bool is_leaving(const struct panel *panel)
{
	return inbox_notice(panel->inbox).service != SERVICE_ACTIVE;
}

/* *is_drained turns false if a panel or touch chip that is out of service has more to do. */
static uint64_t give_turns(struct worker *worker, enum worker_command command, bool *is_drained)
{
	const struct turn turn = { worker->reconnect, worker->board, is_draining(command) };
	struct slices *slices = channel_slices(worker->channel);
	uint64_t due_ns = CLOCK_NEVER, own_due_ns;
	struct panel *panel;

	for (panel = channel_touch_panels(worker->channel); panel && !has_failed(worker);
	     panel = panel->next_touch) {
		own_due_ns = schedule_touch(panel);
		due_ns = MIN(due_ns, own_due_ns);
		if (turn.is_waited_for && is_leaving(panel))
			*is_drained &= own_due_ns != DUE_NOW && !touch_uses_bus(panel->touch);
	}
	for (panel = channel_panels(worker->channel); panel && !has_failed(worker);
	     panel = panel->next) {
		worker->busy_since_ns = now_ns(worker);
		own_due_ns = schedule_panel(panel, &turn);
		due_ns = MIN(due_ns, own_due_ns);
		if (turn.is_waited_for && is_leaving(panel))
			*is_drained &= own_due_ns != DUE_NOW && schedule_is_settled(panel);
	}
	if (due_ns != DUE_NOW && slices_are_pending(slices)) {
		slices_confirm_one(slices);
		due_ns = DUE_NOW;
	}
	return due_ns;
}

static void drop_removed_panels(struct worker *worker)
{
	for (struct panel *panel = channel_panels(worker->channel), *next; panel; panel = next) {
		next = panel->next;
		if (settings_service(panel) != SERVICE_REMOVED || !schedule_is_finished(panel))
			continue;
		if (worker->board)
			sim_board_detach(worker->board, panel->config->name);
		channel_remove_panel(worker->channel, panel);
		inbox_close(panel->inbox);
		mailbox_wake(worker->mailbox);
	}
}

static bool is_still_starting(const struct worker *worker)
{
	for (struct panel *panel = channel_panels(worker->channel); panel; panel = panel->next) {
		if (jobs_is_running(panel) && power_state(panel) != POWER_STARTING &&
		    !power_down_doubt(panel))
			return now_ns(worker) < worker->begun_ns + LONGEST_START_NS;
	}
	return false;
}

static bool is_empty(const struct worker *worker)
{
	return !channel_panels(worker->channel) && !channel_touch_panels(worker->channel);
}

static void finish_order(struct worker *worker, struct order order, bool is_drained)
{
	bool ends =
		order.command == WORKER_END || (order.command == WORKER_CLOSE && is_empty(worker));
	bool is_news;

	if (!is_drained || (order.command == WORKER_START && is_still_starting(worker)))
		return;
	if (ends)
		channel_close(worker->channel);
	pthread_mutex_lock(&worker->lock);
	is_news = ends || worker->done_order != order.number;
	worker->done_order = order.number;
	worker->has_ended = ends;
	pthread_cond_broadcast(&worker->changed);
	pthread_mutex_unlock(&worker->lock);
	if (is_news)
		mailbox_wake(worker->mailbox);
}

static uint64_t work(struct worker *worker, struct order order)
{
	uint64_t check_ns, due_ns;
	bool is_drained = true;

	if (worker->begun_order != order.number) {
		worker->begun_order = order.number;
		worker->begun_ns = now_ns(worker);
		if (order.command != WORKER_DRAIN && order.command != WORKER_PAUSE)
			reconnect_admit(worker->reconnect);
	}
	check_ns = reconnect_check(worker->reconnect, is_draining(order.command));
	due_ns = give_turns(worker, order.command, &is_drained);
	if (order.command == WORKER_PAUSE)
		slices_confirm_all(channel_slices(worker->channel));
	if (has_failed(worker)) {
		reconnect_drop(worker->reconnect);
		due_ns = DUE_NOW;
		is_drained = !is_draining(order.command);
	}
	drop_removed_panels(worker);
	finish_order(worker, order, is_drained);
	return MIN(due_ns, check_ns);
}

uint64_t worker_turn(struct worker *worker)
{
	struct order order;
	uint64_t due_ns;
	bool stands_still;

	pthread_mutex_lock(&worker->lock);
	worker->has_news = false;
	order = worker->order;
	stands_still = worker->has_ended ||
		       (order.command == WORKER_PAUSE && worker->done_order == order.number);
	pthread_mutex_unlock(&worker->lock);
	if (stands_still)
		return CLOCK_NEVER;
	worker->busy_since_ns = now_ns(worker);
	due_ns = work(worker, order);
	worker->busy_since_ns = 0;
	return due_ns;
}

/* Returns false once the worker has ended. */
static bool await_work(struct worker *worker, uint64_t due_ns)
{
	struct timespec deadline = { (time_t)(due_ns / NS_PER_S), (long)(due_ns % NS_PER_S) };
	bool goes_on;

	pthread_mutex_lock(&worker->lock);
	while (!worker->has_news && !worker->has_ended && now_ns(worker) < due_ns) {
		if (due_ns == CLOCK_NEVER)
			pthread_cond_wait(&worker->changed, &worker->lock);
		else
			pthread_cond_timedwait(&worker->changed, &worker->lock, &deadline);
	}
	goes_on = !worker->has_ended;
	pthread_mutex_unlock(&worker->lock);
	return goes_on;
}

static void *run_thread(void *argument)
{
	while (await_work(argument, worker_turn(argument)))
		continue;
	return NULL;
}

static int start_thread(struct worker *worker, struct error *error)
{
	static const int faults[] = { SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGSYS };
	sigset_t all, before;
	int ret;

	/* Signals are the loop's, except those that this thread's own faults raise. */
	sigfillset(&all);
	for (size_t i = 0; i < ARRAY_LENGTH(faults); i++)
		sigdelset(&all, faults[i]);
	pthread_sigmask(SIG_SETMASK, &all, &before);
	ret = pthread_create(&worker->thread, NULL, run_thread, worker);
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	worker->has_thread = ret == 0;
	if (ret == 0)
		return 0;
	return error_set(error, PNL_ERROR_FAILED,
			 "bridge \"%s\": cannot start its thread: %s; raise the daemon's limits on "
			 "tasks and memory",
			 channel_config(worker->channel)->name, strerror(ret));
}

static int add_channel(struct worker *worker, const struct site_bridge *config,
		       const struct rack_options *options, struct error *error)
{
	struct channel_options channel = { .config = config,
					   .clock = options->clock,
					   .listener = mailbox_listener(worker->mailbox) };

	if (config->simulate && simulate_bridge(config, options->clock, &worker->board, error) < 0)
		return error->code;
	channel.host = worker->board       ? sim_board_host(worker->board)
		       : options->usb_host ? options->usb_host
					   : usb_system_host();
	worker->channel = channel_new(&channel);
	if (worker->channel)
		worker->reconnect = reconnect_new(worker->channel);
	return worker->reconnect ? 0 : error_no_memory(error);
}

int worker_new(struct site *site, const struct site_bridge *config,
	       const struct rack_options *options, struct mailbox *mailbox, struct worker **worker,
	       struct error *error)
{
	struct worker *created = calloc(1, sizeof(*created));
	pthread_condattr_t attributes;

	if (!created)
		return error_no_memory(error);
	created->site = site_ref(site);
	created->mailbox = mailbox;
	pthread_mutex_init(&created->lock, NULL);
	pthread_condattr_init(&attributes);
	pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
	pthread_cond_init(&created->changed, &attributes);
	pthread_condattr_destroy(&attributes);
	if (add_channel(created, config, options, error) < 0 ||
	    (!options->unthreaded && start_thread(created, error) < 0)) {
		worker_free(created);
		return error->code;
	}
	*worker = created;
	return 0;
}

void worker_free(struct worker *worker)
{
	pthread_mutex_lock(&worker->lock);
	worker->has_ended = true;
	unlock_with_news(worker);
	if (worker->has_thread)
		pthread_join(worker->thread, NULL);
	free(worker->reconnect);
	channel_free(worker->channel);
	sim_board_free(worker->board);
	pthread_cond_destroy(&worker->changed);
	pthread_mutex_destroy(&worker->lock);
	site_unref(worker->site);
	free(worker);
}

struct channel *worker_channel(const struct worker *worker)
{
	return worker->channel;
}

struct sim_board *worker_board(const struct worker *worker)
{
	return worker->board;
}

void worker_command(struct worker *worker, enum worker_command command)
{
	pthread_mutex_lock(&worker->lock);
	worker->order = (struct order){ command, worker->order.number + 1 };
	unlock_with_news(worker);
}

enum worker_command worker_latest_command(struct worker *worker)
{
	/* Only the loop writes it. */
	return worker->order.command;
}

static bool is_done(const struct worker *worker)
{
	return worker->has_ended || worker->done_order == worker->order.number;
}

bool worker_is_done(struct worker *worker)
{
	bool done;

	pthread_mutex_lock(&worker->lock);
	done = is_done(worker);
	pthread_mutex_unlock(&worker->lock);
	return done;
}

void worker_await_done(struct worker *worker)
{
	pthread_mutex_lock(&worker->lock);
	while (!is_done(worker))
		pthread_cond_wait(&worker->changed, &worker->lock);
	pthread_mutex_unlock(&worker->lock);
}

bool worker_has_ended(struct worker *worker)
{
	bool has_ended;

	pthread_mutex_lock(&worker->lock);
	has_ended = worker->has_ended;
	pthread_mutex_unlock(&worker->lock);
	return has_ended;
}

void worker_wake(struct worker *worker)
{
	pthread_mutex_lock(&worker->lock);
	unlock_with_news(worker);
}

uint64_t worker_busy_ns(const struct worker *worker)
{
	uint64_t since_ns = worker->busy_since_ns;

	return since_ns ? now_ns(worker) - since_ns : 0;
}

void worker_release_pins(struct worker *worker, struct pin_levels pins)
{
	reconnect_release_pins(worker->reconnect, pins);
}
