#include "rack/worker.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "panel/touch_reader.h"
#include "rack/reconnect.h"
#include "rack/schedule.h"
#include "rack/simulate.h"
#include "update/slices.h"

int channel_new(struct site *site, const struct site_bridge *config, struct clock *clock,
		struct mailbox *mailbox, struct channel **channel, struct error *error)
{
	struct channel *created = calloc(1, sizeof(*created));
	pthread_condattr_t attributes;

	if (!created)
		return error_no_memory(error);
	if (config->simulate && simulate_bridge(config, clock, &created->board, error) < 0) {
		free(created);
		return error->code;
	}
	created->site = site_ref(site);
	created->config = config;
	created->clock = clock;
	created->mailbox = mailbox;
	pthread_mutex_init(&created->lock, NULL);
	pthread_condattr_init(&attributes);
	pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
	pthread_cond_init(&created->changed, &attributes);
	pthread_condattr_destroy(&attributes);
	*channel = created;
	return 0;
}

void channel_free(struct channel *channel)
{
	if (channel->has_thread)
		pthread_join(channel->thread, NULL);
	if (channel->board)
		sim_board_free(channel->board);
	pthread_cond_destroy(&channel->changed);
	pthread_mutex_destroy(&channel->lock);
	site_unref(channel->site);
	free(channel);
}

void channel_add_panel(struct channel *channel, struct panel *panel)
{
	channel_lock(channel);
	panel->next = channel->arriving_panels;
	channel->arriving_panels = panel;
	channel_unlock_with_news(channel);
}

void channel_add_touch_reader(struct channel *channel, struct touch_reader *reader)
{
	channel_lock(channel);
	reader->next = channel->arriving_readers;
	channel->arriving_readers = reader;
	channel_unlock_with_news(channel);
}

void channel_stop(struct channel *channel)
{
	channel_lock(channel);
	channel->stopping = true;
	channel_unlock_with_news(channel);
}

bool channel_has_stopped(struct channel *channel)
{
	bool stopped;

	channel_lock(channel);
	stopped = channel->stopped;
	channel_unlock(channel);
	return stopped;
}

/* Returns whether anything has arrived. */
static bool take_arrivals(struct channel *channel)
{
	bool any = channel->arriving_panels || channel->arriving_readers;
	struct touch_reader *reader;
	struct panel *panel;

	while ((panel = channel->arriving_panels)) {
		channel->arriving_panels = panel->next;
		panel->next = channel->panels;
		channel->panels = panel;
	}
	while ((reader = channel->arriving_readers)) {
		channel->arriving_readers = reader->next;
		reader->next = channel->touch_readers;
		channel->touch_readers = reader;
	}
	return any;
}

static void announce(struct channel *channel, bool *milestone)
{
	channel_lock(channel);
	*milestone = true;
	channel_unlock_with_news(channel);
	mailbox_wake(channel->mailbox);
}

static void hand_back_retired(struct channel *channel, bool stopping)
{
	for (struct panel **link = &channel->panels; *link;) {
		struct panel *panel = *link;

		/* When all are leaving, a held panel stays to switch its last rails off. */
		if (!schedule_is_retired(panel) || (stopping && panel->is_held)) {
			link = &panel->next;
			continue;
		}
		slices_confirm_all(channel);
		*link = panel->next;
		announce(channel, &panel->retired);
	}
	for (struct touch_reader **link = &channel->touch_readers; *link;) {
		struct touch_reader *reader = *link;

		if (!touch_reader_is_retired(reader)) {
			link = &reader->next;
			continue;
		}
		*link = reader->next;
		announce(channel, &reader->retired);
	}
}

static bool has_failed(const struct channel *channel)
{
	return channel->bridge && channel->failure.code;
}

static uint64_t give_turns(struct channel *channel)
{
	uint64_t due_ns = channel->next_check_ns;

	for (struct touch_reader *reader = channel->touch_readers; reader && !has_failed(channel);
	     reader = reader->next) {
		uint64_t reader_due_ns = touch_reader_turn(reader);

		due_ns = MIN(due_ns, reader_due_ns);
	}
	for (struct panel *panel = channel->panels; panel && !has_failed(channel);
	     panel = panel->next) {
		uint64_t panel_due_ns = schedule_next(panel);

		due_ns = MIN(due_ns, panel_due_ns);
	}
	if (due_ns != DUE_NOW && channel->flight_count) {
		slices_confirm_one(channel);
		due_ns = DUE_NOW;
	}
	return due_ns;
}

uint64_t channel_turn(struct channel *channel)
{
	bool has_arrivals, has_tried_bridge, stopping, stopped;
	uint64_t due_ns;

	channel_lock(channel);
	channel->has_news = false;
	has_arrivals = take_arrivals(channel);
	has_tried_bridge = channel->has_tried_bridge;
	stopping = channel->stopping;
	stopped = channel->stopped;
	channel_unlock(channel);
	if (stopped)
		return CLOCK_NEVER;

	if (has_arrivals && has_tried_bridge)
		reconnect_admit(channel);
	/* A bridge that failed a moment ago may still be holding a panel lit. */
	if (stopping && !channel->bridge && !channel->made_last_try) {
		channel->made_last_try = true;
		channel->next_check_ns = DUE_NOW;
	}
	reconnect_check(channel);
	due_ns = give_turns(channel);
	if (has_failed(channel)) {
		reconnect_drop(channel);
		due_ns = DUE_NOW;
	} else {
		hand_back_retired(channel, stopping);
	}
	if (!has_tried_bridge)
		announce(channel, &channel->has_tried_bridge);

	if (stopping && !channel->panels && !channel->touch_readers) {
		bridge_close(channel->bridge);
		channel->bridge = NULL;
		announce(channel, &channel->stopped);
	}
	channel_lock(channel);
	if (channel->has_news)
		due_ns = DUE_NOW;
	channel_unlock(channel);
	return due_ns;
}

static void await_work(struct channel *channel, uint64_t due_ns)
{
	struct timespec deadline = { (time_t)(due_ns / NS_PER_S), (long)(due_ns % NS_PER_S) };

	channel_lock(channel);
	while (!channel->has_news && clock_now_ns(channel->clock) < due_ns)
		pthread_cond_timedwait(&channel->changed, &channel->lock, &deadline);
	channel_unlock(channel);
}

static void *work(void *argument)
{
	struct channel *channel = argument;

	for (;;) {
		uint64_t due_ns = channel_turn(channel);

		if (channel_has_stopped(channel))
			return NULL;
		await_work(channel, due_ns);
	}
}

int channel_start_worker(struct channel *channel, struct error *error)
{
	sigset_t all, before;
	int ret;

	/* Signals are the loop's. */
	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &before);
	ret = pthread_create(&channel->thread, NULL, work, channel);
	pthread_sigmask(SIG_SETMASK, &before, NULL);
	if (ret != 0)
		return error_set(error, PNL_ERROR_FAILED,
				 "bridge \"%s\": cannot start its thread: %s",
				 channel->config->name, strerror(ret));
	channel->has_thread = true;
	return 0;
}

void channel_await_first_try(struct channel *channel)
{
	channel_lock(channel);
	while (!channel->has_tried_bridge)
		pthread_cond_wait(&channel->changed, &channel->lock);
	channel_unlock(channel);
}
