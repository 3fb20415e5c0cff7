#include "rack/inbox.h"

#include <string.h>
#include <strings.h>

#include "panel/publish.h"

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

static void give_back(struct panel *panel, struct request *request)
{
	request->frame.finished_ns = panel_now_ns(panel);
	mailbox_post_released(panel->channel->mailbox, request);
	mailbox_post_done(panel->channel->mailbox, request);
}

static void push_frame(struct panel *panel, struct request *request)
{
	struct request_queue waiting = request_queue_take(&panel->frames);
	struct request *older;

	while ((older = request_queue_pop(&waiting))) {
		if (!replaces(request, older)) {
			request_queue_push(&panel->frames, older);
			continue;
		}
		inherit_hints(&request->frame, &older->frame);
		older->frame.dropped = true;
		panel->status.frames_dropped++;
		give_back(panel, older);
	}
	request_queue_push(&panel->frames, request);
}

static int check_frame(const struct panel *panel, struct request *request)
{
	const struct frame_request *frame = &request->frame;
	int width = panel->status.width, height = panel->status.height;

	if (frame->image.width > 0 && frame->image.height > 0 && frame->x >= 0 && frame->y >= 0 &&
	    frame->image.width <= width - frame->x && frame->image.height <= height - frame->y)
		return 0;
	return error_set(
		&request->error, PNL_ERROR_INVALID,
		"panel \"%s\": %dx%d pixels at %d,%d do not fit its %dx%d picture; scale or "
		"crop them",
		panel->config->name, frame->image.width, frame->image.height, frame->x, frame->y,
		width, height);
}

int inbox_submit(struct panel *panel, struct request *request)
{
	if (request->kind == REQUEST_FRAME && check_frame(panel, request) < 0)
		return request->error.code;

	channel_lock(panel->channel);
	if (panel->retiring) {
		channel_unlock(panel->channel);
		return error_set(&request->error, PNL_ERROR_CANCELLED,
				 "panel \"%s\" is being powered down for a reload or shutdown",
				 panel->config->name);
	}
	if (request->kind == REQUEST_FRAME)
		push_frame(panel, request);
	else
		request_queue_push(&panel->controls, request);
	channel_unlock_with_news(panel->channel);
	return 0;
}

void inbox_cancel_frames(struct panel *panel, const void *owner)
{
	struct request_queue waiting;
	struct request *request;

	channel_lock(panel->channel);
	waiting = request_queue_take(&panel->frames);
	while ((request = request_queue_pop(&waiting))) {
		if (request->owner != owner) {
			request_queue_push(&panel->frames, request);
			continue;
		}
		error_format(&request->error, PNL_ERROR_CANCELLED, "the frame was cancelled");
		give_back(panel, request);
	}
	channel_unlock(panel->channel);
}

static struct request *take(struct panel *panel, struct request_queue *queue)
{
	struct request *request;

	channel_lock(panel->channel);
	request = request_queue_pop(queue);
	channel_unlock(panel->channel);
	return request;
}

struct request *inbox_take_control(struct panel *panel)
{
	return take(panel, &panel->controls);
}

struct request *inbox_take_frame(struct panel *panel)
{
	return take(panel, &panel->frames);
}

bool inbox_has_sequence(struct panel *panel, const char *name)
{
	const struct request *request;

	channel_lock(panel->channel);
	request = panel->controls.first;
	while (request &&
	       (request->kind != REQUEST_SEQUENCE || strcasecmp(request->text, name) != 0))
		request = request->next;
	channel_unlock(panel->channel);
	return request != NULL;
}

bool inbox_is_retiring(struct panel *panel)
{
	bool retiring;

	channel_lock(panel->channel);
	retiring = panel->retiring;
	channel_unlock(panel->channel);
	return retiring;
}

void inbox_refuse_frame(struct panel *panel, struct request *request, const struct error *error)
{
	panel->last_drawer = NULL;
	mailbox_post_released(panel->channel->mailbox, request);
	publish_answer(panel, request, error);
}
