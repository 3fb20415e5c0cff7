/* Writing and reading messages: the one framing implementation, for both ends of the socket. */
#ifndef LIBPANEL_MESSAGE_H
#define LIBPANEL_MESSAGE_H

#include <stdbool.h>

#include "libpanel/protocol.h"

/* Bytes that wait to be sent or read. Zeroed, it is empty. It keeps its memory for reuse. */
struct proto_queue {
	uint8_t *bytes;
	size_t start, end, capacity;
	size_t draft_bytes; /* of the message being written, which lies past `end` */
	bool draft_failed;
};

/* A body, or the value of one field. */
struct proto_span {
	const uint8_t *bytes;
	size_t length;
};

struct proto_message {
	uint32_t type, id;
	struct proto_span body;
};

enum proto_take_result {
	PROTO_TAKEN,
	PROTO_INCOMPLETE,
	PROTO_TOO_LONG,
	PROTO_MALFORMED,
};

static inline size_t proto_queue_length(const struct proto_queue *queue)
{
	return queue->end - queue->start;
}

/* Makes room for `bytes` more past `end`. It may move what the queue holds. */
bool proto_queue_reserve(struct proto_queue *queue, size_t bytes);
/* Gives back the memory of an empty queue that has grown past `keep_bytes`. */
void proto_queue_trim(struct proto_queue *queue, size_t keep_bytes);
void proto_queue_free(struct proto_queue *queue);

/* Adding returns nothing: a failed allocation sticks, and proto_end() then drops the message. */
void proto_begin(struct proto_queue *queue, uint32_t type, uint32_t id);
void proto_add_bytes(struct proto_queue *queue, enum proto_tag tag, const void *bytes,
		     size_t length);
void proto_add_number(struct proto_queue *queue, enum proto_tag tag, int64_t number);
void proto_add_text(struct proto_queue *queue, enum proto_tag tag, const char *text);
/* Fields added between these two become the value of one field. */
size_t proto_begin_group(struct proto_queue *queue, enum proto_tag tag);
void proto_end_group(struct proto_queue *queue, size_t group);
bool proto_end(struct proto_queue *queue);
/* Appends a copy of a message from another queue. */
bool proto_append(struct proto_queue *queue, const struct proto_message *message);

/* Takes the first message. It stays valid until something is next put into the queue. */
enum proto_take_result proto_take(struct proto_queue *queue, size_t max_body_bytes,
				  struct proto_message *message);

/* Finds the first field with that tag, and leaves in *fields those that follow it. */
bool proto_next(struct proto_span *fields, enum proto_tag tag, struct proto_span *value);
/* A field that is absent, or of the wrong shape, reads as empty, `fallback` or "". */
struct proto_span proto_bytes(struct proto_span fields, enum proto_tag tag);
int64_t proto_number(struct proto_span fields, enum proto_tag tag, int64_t fallback);
const char *proto_text(struct proto_span fields, enum proto_tag tag);

void proto_store(uint8_t *bytes, size_t count, uint64_t value);
uint64_t proto_load(const uint8_t *bytes, size_t count);

#endif
