/* What the event loop asks of a panel, and what it hears back. */
#ifndef PANEL_REQUEST_H
#define PANEL_REQUEST_H

#include <jansson.h>
#include <string.h>
#include <strings.h>

#include "base/error.h"
#include "base/image.h"
#include "config/site.h"

#define REQUEST_MAX_HINTS 16

enum request_kind {
	REQUEST_SEQUENCE,   /* text: "on", "off", "restart", or any other of the profile's */
	REQUEST_STEP,       /* text: one step; what it reads comes back in `bytes` */
	REQUEST_BRIGHTNESS, /* level */
	REQUEST_FRAME,
	REQUEST_SNAPSHOT,
	REQUEST_QUERY, /* text names it; `arguments` in, `reply` out */
};

struct frame_request {
	struct image image;
	int x, y;
	struct rect hints[REQUEST_MAX_HINTS];
	size_t hint_count; /* 0: anything may have changed */
	/* A later droppable frame of the same owner, size and place replaces it while it waits. */
	bool droppable;

	bool dropped;         /* result; it is no error */
	uint64_t finished_ns; /* result: CLOCK_MONOTONIC when presented or dropped */
};

/* The caller's memory, zeroed and filled in; the rack's from rack_submit() until done(). */
struct request {
	enum request_kind kind;
	const void *owner; /* the client */
	const char *text;
	bool force; /* STEP: against the rules */
	unsigned int level;
	int max_side; /* SNAPSHOT: if not 0, shrunk to fit and turned as the picture is */
	struct frame_request frame;
	json_t *arguments; /* an object, or NULL; shared with nothing else */

	/*
	 * Both run in rack_dispatch(). released() is optional: the frame's pixels are free again.
	 */
	void (*released)(struct request *request);
	void (*done)(struct request *request);

	struct error error; /* code 0 on success */
	uint8_t bytes[STEP_MAX_BYTES];
	size_t byte_count;
	uint8_t *rgb; /* SNAPSHOT: packed, as the glass stands; the caller frees it */
	int width, height;
	json_t *reply; /* the caller frees it */

	/* The rack's own. */
	struct request *next, *next_released;
	bool is_abandoned; /* its owner has gone */
};

static inline bool request_is_sequence(const struct request *request, const char *name)
{
	return request->kind == REQUEST_SEQUENCE && strcasecmp(request->text, name) == 0;
}

static inline bool request_is_query(const struct request *request, const char *name)
{
	return request->kind == REQUEST_QUERY && strcmp(request->text, name) == 0;
}

enum panel_event_kind {
	PANEL_EVENT_STATE,
	PANEL_EVENT_BRIGHTNESS,
	PANEL_EVENT_FAULT,
	PANEL_EVENT_RECOVERED,
	PANEL_EVENT_TOUCH_DOWN,
	PANEL_EVENT_TOUCH_MOVE,
	PANEL_EVENT_TOUCH_UP,
	PANEL_EVENT_ADDED,
	PANEL_EVENT_REMOVED,
};

struct panel_event {
	enum panel_event_kind kind;
	char panel[NAME_MAX_BYTES];
	uint64_t time_ns;
	const char *state; /* as in struct panel_status */
	char reason[ERROR_MESSAGE_BYTES];
	unsigned int brightness;
	int finger, x, y; /* in the picture */
};

/* Where a worker hands these over. No call allocates or waits. */
struct panel_listener {
	void (*event)(struct panel_listener *listener, const struct panel_event *event);
	void (*released)(struct panel_listener *listener, struct request *request);
	/* With the outcome already in request->error. */
	void (*done)(struct panel_listener *listener, struct request *request);
};

#endif
