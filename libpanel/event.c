/* Events wait as the messages they came in, and are decoded one at a time. */
#include <stdio.h>
#include <sys/eventfd.h>

#include "libpanel/private.h"

/* About ten thousand events. */
#define MAX_QUEUED_BYTES ((size_t)1 << 20)

static bool has_event(const void *subject)
{
	const struct pnl_connection *connection = subject;

	return connection->events_lost || proto_queue_length(&connection->events) > 0;
}

static void update_queued_fd(struct pnl_connection *connection)
{
	bool raised = has_event(connection);
	eventfd_t count;

	if (raised == connection->queued_fd_raised)
		return;
	connection->queued_fd_raised = raised;
	if (raised)
		eventfd_write(connection->queued_fd, 1);
	else
		eventfd_read(connection->queued_fd, &count);
}

void pnl_queue_event(struct pnl_connection *connection, const struct proto_message *message)
{
	struct proto_queue *events = &connection->events;

	if (proto_queue_length(events) > MAX_QUEUED_BYTES || !proto_append(events, message)) {
		/* All of them, so that no stale event follows the news of the loss. */
		events->start = events->end;
		connection->events_lost = true;
	}
	update_queued_fd(connection);
}

static void decode(struct pnl_connection *connection, struct proto_span fields)
{
	struct pnl_event *event = &connection->event;

	event->type = (enum pnl_event_type)proto_number(fields, PROTO_TAG_EVENT, PNL_EVENT_LOST);
	snprintf(event->panel, sizeof(event->panel), "%s", proto_text(fields, PROTO_TAG_PANEL));
	snprintf(event->state, sizeof(event->state), "%s", proto_text(fields, PROTO_TAG_STATE));
	snprintf(event->reason, sizeof(event->reason), "%s", proto_text(fields, PROTO_TAG_REASON));
	event->time_ns = (uint64_t)proto_number(fields, PROTO_TAG_TIME_NS, 0);
	event->frame = (uint64_t)proto_number(fields, PROTO_TAG_FRAME, 0);
	event->brightness = (unsigned int)proto_number(fields, PROTO_TAG_BRIGHTNESS, 0);
	event->finger = (int)proto_number(fields, PROTO_TAG_FINGER, 0);
	event->x = (int)proto_number(fields, PROTO_TAG_X, 0);
	event->y = (int)proto_number(fields, PROTO_TAG_Y, 0);
	event->stream = pnl_stream_named(connection, fields);
}

int pnl_next_event(struct pnl_connection *connection, int timeout_ms,
		   const struct pnl_event **event)
{
	struct proto_message message = { 0 };
	int ret = pnl_wait(connection, timeout_ms, has_event, connection);

	*event = NULL;
	if (ret < 0)
		return ret;
	/* An empty message decodes as PNL_EVENT_LOST. */
	if (!connection->events_lost)
		proto_take(&connection->events, PROTO_MAX_REPLY_BYTES, &message);
	connection->events_lost = false;
	decode(connection, message.body);
	update_queued_fd(connection);
	*event = &connection->event;
	return 0;
}

int pnl_subscribe(struct pnl_connection *connection, const char *panel)
{
	pnl_request(connection, PROTO_SUBSCRIBE, panel);
	return pnl_call(connection, NULL);
}

int pnl_fd(const struct pnl_connection *connection)
{
	return connection->poll_fd;
}

const char *pnl_event_type_name(enum pnl_event_type type)
{
	static const char *const names[] = {
		[PNL_EVENT_STATE] = "state",           [PNL_EVENT_BRIGHTNESS] = "brightness",
		[PNL_EVENT_FAULT] = "fault",           [PNL_EVENT_RECOVERED] = "recovered",
		[PNL_EVENT_TOUCH_DOWN] = "touch_down", [PNL_EVENT_TOUCH_MOVE] = "touch_move",
		[PNL_EVENT_TOUCH_UP] = "touch_up",     [PNL_EVENT_ADDED] = "added",
		[PNL_EVENT_REMOVED] = "removed",       [PNL_EVENT_PRESENTED] = "presented",
		[PNL_EVENT_DROPPED] = "dropped",       [PNL_EVENT_LOST] = "lost",
	};

	return type >= PNL_EVENT_STATE && type <= PNL_EVENT_LOST ? names[type] : "unknown";
}

enum pnl_event_type pnl_event_get_type(const struct pnl_event *event)
{
	return event->type;
}

const char *pnl_event_panel(const struct pnl_event *event)
{
	return event->panel;
}

uint64_t pnl_event_time_ns(const struct pnl_event *event)
{
	return event->time_ns;
}

const char *pnl_event_state(const struct pnl_event *event)
{
	return event->state;
}

const char *pnl_event_reason(const struct pnl_event *event)
{
	return event->reason;
}

unsigned int pnl_event_brightness(const struct pnl_event *event)
{
	return event->brightness;
}

int pnl_event_finger(const struct pnl_event *event)
{
	return event->finger;
}

int pnl_event_x(const struct pnl_event *event)
{
	return event->x;
}

int pnl_event_y(const struct pnl_event *event)
{
	return event->y;
}

struct pnl_stream *pnl_event_stream(const struct pnl_event *event)
{
	return event->stream;
}

uint64_t pnl_event_frame(const struct pnl_event *event)
{
	return event->frame;
}
