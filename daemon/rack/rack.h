/*
 * All panels of a site, with a worker for each bridge channel. This is where the event loop and
 * the workers meet. Every call is for the loop's thread, and none waits for USB unless it says so.
 */
#ifndef RACK_RACK_H
#define RACK_RACK_H

#include "panel/request.h"
#include "panel/status.h"

struct rack_options {
	struct clock *clock;
	const char *state_dir; /* NULL: keep nothing */
	/* No threads: the caller runs the workers with rack_turn(). For tests and benchmarks. */
	bool unthreaded;
	/* For bridges that are not simulated. NULL: the machine's USB. */
	struct usb_host *usb_host;
	void (*on_event)(const struct panel_event *event, void *context);
	void *context;
};

struct rack;

/* Takes its own reference on the site. A bridge that is absent is no error. */
int rack_new(struct site *site, const struct rack_options *options, struct rack **rack,
	     struct error *error);
/* Stops it, and waits until it has stopped and every request has had its done(). */
void rack_free(struct rack *rack);
/* Frees an unthreaded rack as `kill -9` would: no pin moves, and no request is answered. */
void rack_discard(struct rack *rack);

/* Readable when rack_dispatch() has callbacks to run. */
int rack_fd(const struct rack *rack);
void rack_dispatch(struct rack *rack);

/* On success done() follows exactly once. On failure (request->error) it does not. */
int rack_submit(struct rack *rack, const char *panel, struct request *request);
/*
 * The owner has gone. Its frames that have not been started fail, and so do its other requests if
 * too many such are waiting; never its `off`. Their done() still follows.
 */
void rack_abandon(struct rack *rack, const void *owner);
/* A claimed panel is not blanked. The successor in a reload inherits this. */
void rack_set_claimed(struct rack *rack, const char *panel, bool is_claimed);
/* True for queries that change nothing, and so need no claim. */
bool rack_query_is_read_only(const char *name);

size_t rack_panel_count(const struct rack *rack);
int rack_panel_index(const struct rack *rack, const char *name, struct error *error);
void rack_panel_status(struct rack *rack, size_t index, struct panel_status *status);

/*
 * Powers down the panels that differ in `site`, replaces them and powers up again those that were
 * on; the rest are not disturbed. done() runs in rack_dispatch() with lists of names: "added",
 * "changed", "removed" and "unchanged". It gets an error too if the new site is in force, but a
 * panel could not be switched off. PNL_ERROR_BUSY while another reload is under way.
 */
int rack_reload(struct rack *rack, struct site *site,
		void (*done)(const json_t *summary, const struct error *error, void *context),
		void *context, struct error *error);

/* Starts powering everything down; rack_is_stopped() turns true after a later rack_dispatch(). */
void rack_stop(struct rack *rack);
bool rack_is_stopped(const struct rack *rack);
/* Once it has stopped: fails, naming the panels, unless every power-down was confirmed. */
int rack_check_off(const struct rack *rack, struct error *error);
/* Fails, naming the bridge and its panels, if a worker has been in one piece of work that long. */
int rack_check_progress(const struct rack *rack, uint64_t limit_ns, struct error *error);

/* Unthreaded racks: does one piece of work, and returns when the next is due (or CLOCK_NEVER). */
uint64_t rack_turn(struct rack *rack);
/* The board that a panel is simulated on, or NULL. */
struct sim_board *rack_sim_board(struct rack *rack, const char *panel);

#endif
