/*
 * A panel's picture, and its way to the panel's memory. What changed is sent one slice at a time,
 * so that anything else can get in between.
 */
#ifndef UPDATE_UPDATE_H
#define UPDATE_UPDATE_H

#include "trace/recorder.h"
#include "update/slices.h"

struct update_options {
	const struct panel_config *config;
	struct slices *slices;
	struct recorder *recorder;
	/*
	 * A slice is confirmed, or has failed. `request` is NULL unless that ends its update. The
	 * first failure ends an update, and the slices behind it fail too.
	 */
	void (*on_slice)(void *context, struct request *request, const struct error *error);
	void *context;
};

/* NULL if out of memory. */
struct update *update_new(const struct update_options *options);
void update_free(struct update *update);
/* Takes the other's picture, if it fits. */
void update_inherit(struct update *update, struct update *other);

const struct canvas *update_canvas(const struct update *update);
bool update_has_picture(const struct update *update);
/* It has a picture, and the panel's memory may not hold it. */
bool update_is_stale(const struct update *update);
/* Slices are left to send. */
bool update_is_active(const struct update *update);
/* When the last slice of the latest update was sent. */
uint64_t update_ended_ns(const struct update *update);
const char *update_te_word(const struct update *update);

/* Hints count from the same owner's last frame, and are ignored if the canvas holds another. */
void update_draw(struct update *update, const struct image *image, int x, int y,
		 const struct rect *hints, size_t hint_count, const void *owner);
/* A frame was not drawn, so the hints of the next one mean nothing. */
void update_skip_frame(struct update *update);
/* Makes the canvas black. */
void update_forget_picture(struct update *update);
/* The panel's memory is black now; or it may hold anything. */
void update_note_memory_cleared(struct update *update);
void update_note_memory_lost(struct update *update);

/* Plans what has changed. Returns false if nothing has. */
bool update_start_changes(struct update *update, struct request *request);
/* Plans the whole canvas. A panel that is not lit yet may give no TE. */
void update_start_whole(struct update *update, struct request *request, bool awaits_te);
/* Queues about `slice_ns` of bus time. */
void update_send_slice(struct update *update, struct controller *controller, uint64_t slice_ns);
/* Gives up the update under way, if any, and returns its request for the caller to answer. */
struct request *update_abandon(struct update *update);

#endif
