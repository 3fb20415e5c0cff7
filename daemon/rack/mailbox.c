#include "rack/mailbox.h"

#include <errno.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "rack/request_queue.h"

#define MAILBOX_EVENTS 512

struct mailbox {
	struct panel_listener listener;
	pthread_mutex_t lock;
	int fd;
	struct request_queue done;
	struct request *released, **released_end;
	size_t first_event, event_count;
	struct panel_event events[MAILBOX_EVENTS];
};

void mailbox_wake(struct mailbox *mailbox)
{
	eventfd_write(mailbox->fd, 1);
}

static void post_released(struct panel_listener *listener, struct request *request)
{
	struct mailbox *mailbox = CONTAINER_OF(listener, struct mailbox, listener);

	if (!request->released)
		return;
	pthread_mutex_lock(&mailbox->lock);
	request->next_released = NULL;
	*mailbox->released_end = request;
	mailbox->released_end = &request->next_released;
	pthread_mutex_unlock(&mailbox->lock);
	mailbox_wake(mailbox);
}

static void post_done(struct panel_listener *listener, struct request *request)
{
	struct mailbox *mailbox = CONTAINER_OF(listener, struct mailbox, listener);

	pthread_mutex_lock(&mailbox->lock);
	request_queue_push(&mailbox->done, request);
	pthread_mutex_unlock(&mailbox->lock);
	mailbox_wake(mailbox);
}

static void drop_first_event(struct mailbox *mailbox)
{
	mailbox->event_count--;
	/* Starting over when empty keeps the rest of the ring out of resident memory. */
	mailbox->first_event =
		mailbox->event_count ? (mailbox->first_event + 1) % MAILBOX_EVENTS : 0;
}

static void post_event(struct panel_listener *listener, const struct panel_event *event)
{
	struct mailbox *mailbox = CONTAINER_OF(listener, struct mailbox, listener);

	pthread_mutex_lock(&mailbox->lock);
	if (mailbox->event_count == MAILBOX_EVENTS)
		drop_first_event(mailbox);
	mailbox->events[(mailbox->first_event + mailbox->event_count++) % MAILBOX_EVENTS] = *event;
	pthread_mutex_unlock(&mailbox->lock);
	mailbox_wake(mailbox);
}

int mailbox_new(struct mailbox **mailbox, struct error *error)
{
	struct mailbox *created = calloc(1, sizeof(*created));

	if (!created)
		return error_no_memory(error);
	created->fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	if (created->fd < 0) {
		error_format(error, PNL_ERROR_FAILED, "cannot create an eventfd: %s",
			     strerror(errno));
		free(created);
		return PNL_ERROR_FAILED;
	}
	pthread_mutex_init(&created->lock, NULL);
	created->listener = (struct panel_listener){ post_event, post_released, post_done };
	created->released_end = &created->released;
	*mailbox = created;
	return 0;
}

void mailbox_free(struct mailbox *mailbox)
{
	if (!mailbox)
		return;
	close(mailbox->fd);
	pthread_mutex_destroy(&mailbox->lock);
	free(mailbox);
}

int mailbox_fd(const struct mailbox *mailbox)
{
	return mailbox->fd;
}

struct panel_listener *mailbox_listener(struct mailbox *mailbox)
{
	return &mailbox->listener;
}

static bool take_event(struct mailbox *mailbox, struct panel_event *event)
{
	bool found;

	pthread_mutex_lock(&mailbox->lock);
	found = mailbox->event_count > 0;
	if (found) {
		*event = mailbox->events[mailbox->first_event];
		drop_first_event(mailbox);
	}
	pthread_mutex_unlock(&mailbox->lock);
	return found;
}

void mailbox_deliver(struct mailbox *mailbox,
		     void (*on_event)(const struct panel_event *event, void *context),
		     void *context)
{
	struct request_queue done;
	struct request *request, *released;
	struct panel_event event;
	eventfd_t wake_ups;

	eventfd_read(mailbox->fd, &wake_ups);

	/* Both lists at once, so that no request is done before its release. */
	pthread_mutex_lock(&mailbox->lock);
	done = request_queue_take(&mailbox->done);
	released = mailbox->released;
	mailbox->released = NULL;
	mailbox->released_end = &mailbox->released;
	pthread_mutex_unlock(&mailbox->lock);

	while (take_event(mailbox, &event)) {
		if (on_event)
			on_event(&event, context);
	}
	while ((request = released)) {
		released = request->next_released;
		request->released(request);
	}
	while ((request = request_queue_pop(&done)))
		request->done(request);
}
