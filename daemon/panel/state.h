/*
 * What the files of daemon/panel share: a bridge channel and the panels on it.
 * Fields belong to the channel's worker unless they stand under "shared".
 */
#ifndef PANEL_STATE_H
#define PANEL_STATE_H

#include <pthread.h>

#include "config/guard.h"
#include "panel/status.h"
#include "rack/mailbox.h"
#include "rack/request_queue.h"
#include "trace/sent_state.h"
#include "trace/timing.h"
#include "trace/trace.h"

/* As a due time: there is more to do at once. */
#define DUE_NOW UINT64_C(0)
/* How soon to look again whether the other panels on a bus have their logic supply. */
#define BUS_RETRY_NS NS_PER_MS

/* One slice on the wire and one behind it keep the wire busy; more would only add latency. */
#define CHANNEL_FLIGHTS 2

/* A slice of an update that has gone to the bridge and is not confirmed yet. */
struct flight {
	struct panel *panel;
	uint64_t fence;
	bool ends_update;
	struct request *request; /* answered when the slice that ends its update has landed */
	bool awaited_te, saw_te;
};

struct channel {
	struct site *site;
	const struct site_bridge *config;
	struct clock *clock;
	struct mailbox *mailbox;
	struct sim_board *board; /* NULL on real USB */

	struct bridge *bridge; /* NULL while disconnected */
	/*
	 * Why it is disconnected; with a bridge, a failure that closes it at the end of the turn.
	 */
	struct error failure;
	uint64_t next_check_ns, retry_delay_ns;
	bool made_last_try;
	struct panel *panels;
	struct touch_reader *touch_readers;
	struct flight flights[CHANNEL_FLIGHTS];
	size_t first_flight, flight_count;

	/* Shared, under `lock`. */
	pthread_mutex_t lock;
	pthread_cond_t changed;
	bool has_news;
	struct panel *arriving_panels;
	struct touch_reader *arriving_readers;
	bool has_tried_bridge, stopping, stopped;

	/* The loop's. */
	pthread_t thread;
	bool has_thread;
};

enum job_kind {
	JOB_NONE,
	JOB_SEQUENCE,
	JOB_POWER_DOWN, /* `off` from any point: skips what does not apply, and never gives up */
	JOB_STEP,
	JOB_HEALTH,
	JOB_HOLD, /* the first steps of `on`, for the sake of a shared bus */
};

/* Steps under way. A job yields while it waits, so other panels on the channel go on. */
struct job {
	enum job_kind kind;
	const struct sequence *sequence; /* NULL for JOB_STEP */
	const struct step *steps;
	size_t step_count, next_step;
	struct step own_step;
	struct request *request; /* NULL if the daemon started it */
	uint64_t started_ns, resume_ns;
	bool acted_since_wait;
	bool is_clearing; /* the update is this job's */
	uint8_t reply[STEP_MAX_BYTES];
	size_t reply_bytes;
};

/* Windows of the canvas on their way to the panel. */
struct update {
	bool active, begun;
	const struct rect *windows;
	size_t window_count, next_window;
	int rows_done;
	struct rect whole_glass;
	struct request *request;
};

struct panel {
	struct site *site;
	const struct panel_config *config;
	struct channel *channel;
	struct panel *next;
	char *state_path; /* NULL: nothing is kept */

	struct link *link; /* with the controller, NULL while disconnected */
	struct controller *controller;
	struct guard guard; /* also the record of each signal's level */
	struct job job;

	enum power_state power;
	bool link_is_raised;
	bool is_listening;   /* has taken a command since its last reset or deep standby */
	bool page_is_unsure; /* another process may have left a maker's page selected */
	bool needs_power_down;
	bool is_held;        /* off, but for the rails that a shared bus needs */
	bool is_hand_driven; /* typed steps have left its state unknown */
	bool left_powered;   /* as last written to the state file */
	unsigned int brightness;
	bool brightness_is_stale;

	struct canvas *canvas;
	struct window_rules window_rules;
	struct update update;
	bool has_picture, memory_matches_canvas, is_blanked;
	const void *last_drawer; /* whose damage hints can be trusted */
	uint64_t picture_changed_ns;
	unsigned int te_misses;
	uint64_t te_retry_ns;

	bool wants_on, is_recovering, has_given_up;
	bool is_leaving; /* has seen `retiring`; `wants_on` stays for its successor */
	const struct sequence *resting_sequence; /* what put it to sleep, to repeat on recovery */
	unsigned int failures_in_a_row;
	uint64_t retry_ns, powered_up_ns;
	char reason[ERROR_MESSAGE_BYTES];

	const char *health;
	bool was_ever_verified;
	uint64_t next_health_ns;

	struct trace *trace;     /* the latest power-up, and what has come since */
	struct trace *recording; /* NULL unless a client has started one */
	uint32_t levels_at_tap;
	struct timing timing;
	struct sent_state sent;

	/* Shared, under the channel's lock. */
	struct request_queue controls, frames;
	struct panel_status status;
	uint64_t lit_since_ns;
	bool is_claimed;
	bool retiring, retired;
};

static inline uint64_t panel_now_ns(const struct panel *panel)
{
	return clock_now_ns(panel->channel->clock);
}

static inline void channel_lock(struct channel *channel)
{
	pthread_mutex_lock(&channel->lock);
}

static inline void channel_unlock(struct channel *channel)
{
	pthread_mutex_unlock(&channel->lock);
}

/* Unlocks, and has the worker take another turn. */
static inline void channel_unlock_with_news(struct channel *channel)
{
	channel->has_news = true;
	pthread_cond_broadcast(&channel->changed);
	pthread_mutex_unlock(&channel->lock);
}

#endif
