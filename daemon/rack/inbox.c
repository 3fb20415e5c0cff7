#include "rack/inbox.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#include "panel/publish.h"
#include "rack/request_queue.h"

/* A client may send its requests and leave, but one that keeps doing so must not fill memory. */
#define MAX_ABANDONED 32

struct inbox {
	struct panel *panel;
	pthread_mutex_t lock;
	struct request_queue controls, frames, for_touch;
	struct notice notice;
	const void *latest_owner;
	bool latest_is_abandoned;
	bool is_closed;
};

struct inbox *inbox_new(struct panel *panel)
{
	struct inbox *inbox = calloc(1, sizeof(*inbox));

	if (!inbox)
		return NULL;
	inbox->panel = panel;
	pthread_mutex_init(&inbox->lock, NULL);
	return inbox;
}

void inbox_free(struct inbox *inbox)
{
	if (inbox)
		pthread_mutex_destroy(&inbox->lock);
	free(inbox);
}

static bool replaces(const struct request *newer, const struct request *older)
{
	const struct frame_request *a = &newer->frame, *b = &older->frame;

	return a->droppable && b->droppable && newer->owner == older->owner && a->x == b->x &&
	       a->y == b->y && a->image.width == b->image.width &&
	       a->image.height == b->image.height;
}

/* What the dropped frame changed has to be looked at in the one that replaces it. */
static void inherit_hints(struct frame_request *newer, const struct frame_request *older)
{
	if (!newer->hint_count || !older->hint_count ||
	    newer->hint_count + older->hint_count > REQUEST_MAX_HINTS) {
		newer->hint_count = 0;
		return;
	}
	memcpy(newer->hints + newer->hint_count, older->hints,
	       older->hint_count * sizeof(older->hints[0]));
	newer->hint_count += older->hint_count;
}

static void give_back(struct inbox *inbox, struct request *request)
{
	struct panel_listener *listener = channel_listener(inbox->panel->channel);

	request->frame.finished_ns = panel_now_ns(inbox->panel);
	if (request->kind == REQUEST_FRAME)
		listener->released(listener, request);
	listener->done(listener, request);
}

static void push_frame(struct inbox *inbox, struct request *request)
{
	struct request_queue waiting = request_queue_take(&inbox->frames);
	struct request *older;

	while ((older = request_queue_pop(&waiting))) {
		if (!replaces(request, older)) {
			request_queue_push(&inbox->frames, older);
			continue;
		}
		inherit_hints(&request->frame, &older->frame);
		older->frame.dropped = true;
		publish_count_dropped_frame(inbox->panel);
		give_back(inbox, older);
	}
	request_queue_push(&inbox->frames, request);
}

static int check_frame(const struct panel *panel, struct request *request)
{
	const struct frame_request *frame = &request->frame;
	struct panel_status status;

	publish_read_status(panel, &status);
	if (frame->image.width > 0 && frame->image.height > 0 && frame->x >= 0 && frame->y >= 0 &&
	    frame->image.width <= status.width - frame->x &&
	    frame->image.height <= status.height - frame->y)
		return 0;
	return error_set(
		&request->error, PNL_ERROR_INVALID,
		"panel \"%s\": %dx%d pixels at %d,%d do not fit its %dx%d picture; scale or "
		"crop them",
		panel->config->name, frame->image.width, frame->image.height, frame->x, frame->y,
		status.width, status.height);
}

static int submit(struct inbox *inbox, struct request_queue *queue, struct request *request)
{
	enum service service;
	bool is_taken;

	pthread_mutex_lock(&inbox->lock);
	service = inbox->notice.service;
	/* An `off` during a reload must count, or the reload would light the panel again. */
	is_taken = service == SERVICE_ACTIVE ||
		   (service != SERVICE_SHUT_DOWN && request_is_sequence(request, "off"));
	if (is_taken && request->kind == REQUEST_FRAME)
		push_frame(inbox, request);
	else if (is_taken)
		request_queue_push(queue, request);
	pthread_mutex_unlock(&inbox->lock);
	if (is_taken)
		return 0;
	return error_set(&request->error, PNL_ERROR_CANCELLED, "panel \"%s\" %s",
			 inbox->panel->config->name,
			 service == SERVICE_REMOVED
				 ? "has been removed from the site file, and only waits to be off"
				 : "is being powered down for a reload or shutdown");
}

int inbox_submit(struct inbox *inbox, struct request *request)
{
	if (request->kind == REQUEST_FRAME && check_frame(inbox->panel, request) < 0)
		return request->error.code;
	return submit(inbox, &inbox->controls, request);
}

int inbox_submit_to_touch(struct inbox *inbox, struct request *request)
{
	return submit(inbox, &inbox->for_touch, request);
}

static void cancel_if(struct inbox *inbox, struct request_queue *queue,
		      bool (*matches)(const struct request *request, const void *context),
		      const void *context)
{
	struct request_queue waiting = request_queue_take(queue);
	struct request *request;

	while ((request = request_queue_pop(&waiting))) {
		if (!matches(request, context)) {
			request_queue_push(queue, request);
			continue;
		}
		error_format(&request->error, PNL_ERROR_CANCELLED, "the %s was cancelled",
			     request->kind == REQUEST_FRAME ? "frame" : "request");
		give_back(inbox, request);
	}
}

static bool is_from(const struct request *request, const void *owner)
{
	return request->owner == owner;
}

static bool is_from_and_not_off(const struct request *request, const void *owner)
{
	return request->owner == owner && !request_is_sequence(request, "off");
}

static bool is_earlier_off(const struct request *request, const void *latest_off)
{
	return request->is_abandoned && request_is_sequence(request, "off") &&
	       request != latest_off;
}

bool inbox_abandon(struct inbox *inbox, const void *owner)
{
	const struct request *latest_off = NULL;
	size_t abandoned_count = 0;
	bool is_latest;

	pthread_mutex_lock(&inbox->lock);
	cancel_if(inbox, &inbox->frames, is_from, owner);
	cancel_if(inbox, &inbox->for_touch, is_from, owner);
	is_latest = inbox->latest_owner == owner;
	inbox->latest_is_abandoned |= is_latest;
	for (struct request *request = inbox->controls.first; request; request = request->next) {
		request->is_abandoned |= request->owner == owner;
		abandoned_count += request->is_abandoned;
		if (request->is_abandoned && request_is_sequence(request, "off"))
			latest_off = request;
	}
	/* All of this owner's go, since half a script is worse than none; but the last `off` stays.
	 */
	if (abandoned_count > MAX_ABANDONED) {
		cancel_if(inbox, &inbox->controls, is_from_and_not_off, owner);
		cancel_if(inbox, &inbox->controls, is_earlier_off, latest_off);
	}
	pthread_mutex_unlock(&inbox->lock);
	return is_latest;
}

void inbox_set_claimed(struct inbox *inbox, bool is_claimed)
{
	pthread_mutex_lock(&inbox->lock);
	inbox->notice.is_claimed = is_claimed;
	pthread_mutex_unlock(&inbox->lock);
}

void inbox_set_service(struct inbox *inbox, enum service service, uint32_t kept_extras)
{
	pthread_mutex_lock(&inbox->lock);
	if (service != SERVICE_REMOVED)
		inbox->notice.since_ns = panel_now_ns(inbox->panel);
	inbox->notice.service = service;
	inbox->notice.kept_extras = kept_extras;
	pthread_mutex_unlock(&inbox->lock);
}

static struct request *take(struct inbox *inbox, struct request_queue *queue)
{
	struct request *request;

	pthread_mutex_lock(&inbox->lock);
	request = request_queue_pop(queue);
	if (request && queue == &inbox->controls) {
		inbox->latest_owner = request->owner;
		inbox->latest_is_abandoned = request->is_abandoned;
	}
	pthread_mutex_unlock(&inbox->lock);
	return request;
}

void inbox_pass_on(struct inbox *inbox, struct inbox *successor)
{
	struct request *request;

	if (successor)
		inbox_set_claimed(successor, inbox_notice(inbox).is_claimed);
	while ((request = inbox_take_control(inbox))) {
		if (successor) {
			submit(successor, &successor->controls, request);
			continue;
		}
		if (!panel_is_off(inbox->panel))
			error_format(&request->error, PNL_ERROR_CANCELLED,
				     "panel \"%s\" has been replaced by a reload",
				     inbox->panel->config->name);
		give_back(inbox, request);
	}
}

bool inbox_is_closed(struct inbox *inbox)
{
	bool is_closed;

	pthread_mutex_lock(&inbox->lock);
	is_closed = inbox->is_closed;
	pthread_mutex_unlock(&inbox->lock);
	return is_closed;
}

struct notice inbox_notice(struct inbox *inbox)
{
	struct notice notice;

	pthread_mutex_lock(&inbox->lock);
	notice = inbox->notice;
	pthread_mutex_unlock(&inbox->lock);
	return notice;
}

struct request *inbox_take_control(struct inbox *inbox)
{
	return take(inbox, &inbox->controls);
}

struct request *inbox_take_frame(struct inbox *inbox)
{
	return take(inbox, &inbox->frames);
}

struct request *inbox_take_for_touch(struct inbox *inbox)
{
	return take(inbox, &inbox->for_touch);
}

bool inbox_has_off(struct inbox *inbox)
{
	const struct request *request;

	pthread_mutex_lock(&inbox->lock);
	request = inbox->controls.first;
	while (request && !request_is_sequence(request, "off"))
		request = request->next;
	pthread_mutex_unlock(&inbox->lock);
	return request != NULL;
}

bool inbox_owner_has_gone(struct inbox *inbox)
{
	bool has_gone;

	pthread_mutex_lock(&inbox->lock);
	has_gone = inbox->latest_is_abandoned;
	for (const struct request *request = inbox->controls.first; request && has_gone;
	     request = request->next)
		has_gone = request->owner != inbox->latest_owner;
	pthread_mutex_unlock(&inbox->lock);
	return has_gone;
}

void inbox_close(struct inbox *inbox)
{
	pthread_mutex_lock(&inbox->lock);
	inbox->is_closed = true;
	pthread_mutex_unlock(&inbox->lock);
}
