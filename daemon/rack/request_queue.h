/* Requests in order of arrival. A zeroed queue is empty. */
#ifndef RACK_REQUEST_QUEUE_H
#define RACK_REQUEST_QUEUE_H

#include "panel/request.h"

struct request_queue {
	struct request *first, *last;
};

static inline void request_queue_push(struct request_queue *queue, struct request *request)
{
	request->next = NULL;
	if (queue->last)
		queue->last->next = request;
	else
		queue->first = request;
	queue->last = request;
}

static inline struct request *request_queue_pop(struct request_queue *queue)
{
	struct request *request = queue->first;

	if (request) {
		queue->first = request->next;
		if (!queue->first)
			queue->last = NULL;
	}
	return request;
}

/* Empties the queue and returns what it held. */
static inline struct request_queue request_queue_take(struct request_queue *queue)
{
	struct request_queue taken = *queue;

	*queue = (struct request_queue){ 0 };
	return taken;
}

#endif
