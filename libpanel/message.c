#include "libpanel/message.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#define MIN_CAPACITY_BYTES 4096
#define NUMBER_BYTES 8

void proto_store(uint8_t *bytes, size_t count, uint64_t value)
{
	for (size_t i = 0; i < count; i++)
		bytes[i] = (uint8_t)(value >> (8 * i));
}

uint64_t proto_load(const uint8_t *bytes, size_t count)
{
	uint64_t value = 0;

	for (size_t i = 0; i < count; i++)
		value |= (uint64_t)bytes[i] << (8 * i);
	return value;
}

bool proto_queue_reserve(struct proto_queue *queue, size_t bytes)
{
	size_t length = proto_queue_length(queue);
	size_t capacity;
	uint8_t *grown;

	/* Only when no more is moved than was taken, so that moving costs linear time overall. */
	if (queue->start > 0 && queue->start >= length) {
		memmove(queue->bytes, queue->bytes + queue->start, length + queue->draft_bytes);
		queue->start = 0;
		queue->end = length;
	}
	if (bytes <= queue->capacity - queue->end)
		return true;
	capacity = MAX(queue->end + bytes, queue->capacity + queue->capacity / 2);
	capacity = MAX(capacity, MIN_CAPACITY_BYTES);
	grown = realloc(queue->bytes, capacity);
	if (!grown)
		return false;
	queue->bytes = grown;
	queue->capacity = capacity;
	return true;
}

void proto_queue_trim(struct proto_queue *queue, size_t keep_bytes)
{
	if (proto_queue_length(queue) == 0 && queue->capacity > keep_bytes)
		proto_queue_free(queue);
}

void proto_queue_free(struct proto_queue *queue)
{
	free(queue->bytes);
	*queue = (struct proto_queue){ 0 };
}

static void add_raw(struct proto_queue *queue, const void *bytes, size_t length)
{
	if (queue->draft_failed || length == 0)
		return;
	if (length > PROTO_MAX_REPLY_BYTES + PROTO_HEADER_BYTES - queue->draft_bytes ||
	    !proto_queue_reserve(queue, queue->draft_bytes + length)) {
		queue->draft_failed = true;
		return;
	}
	memcpy(queue->bytes + queue->end + queue->draft_bytes, bytes, length);
	queue->draft_bytes += length;
}

static void add_field_header(struct proto_queue *queue, enum proto_tag tag, size_t length)
{
	uint8_t header[PROTO_FIELD_HEADER_BYTES];

	proto_store(header, 2, tag);
	proto_store(header + 2, 4, length);
	add_raw(queue, header, sizeof(header));
}

void proto_begin(struct proto_queue *queue, uint32_t type, uint32_t id)
{
	uint8_t header[PROTO_HEADER_BYTES] = { 0 };

	proto_store(header + 4, 4, type);
	proto_store(header + 8, 4, id);
	queue->draft_bytes = 0;
	queue->draft_failed = false;
	add_raw(queue, header, sizeof(header));
}

void proto_add_bytes(struct proto_queue *queue, enum proto_tag tag, const void *bytes,
		     size_t length)
{
	add_field_header(queue, tag, length);
	add_raw(queue, bytes, length);
}

void proto_add_number(struct proto_queue *queue, enum proto_tag tag, int64_t number)
{
	uint8_t bytes[NUMBER_BYTES];

	proto_store(bytes, sizeof(bytes), (uint64_t)number);
	proto_add_bytes(queue, tag, bytes, sizeof(bytes));
}

void proto_add_text(struct proto_queue *queue, enum proto_tag tag, const char *text)
{
	proto_add_bytes(queue, tag, text, strlen(text) + 1);
}

size_t proto_begin_group(struct proto_queue *queue, enum proto_tag tag)
{
	add_field_header(queue, tag, 0);
	return queue->draft_bytes;
}

void proto_end_group(struct proto_queue *queue, size_t group)
{
	if (!queue->draft_failed)
		proto_store(queue->bytes + queue->end + group - 4, 4, queue->draft_bytes - group);
}

bool proto_end(struct proto_queue *queue)
{
	if (!queue->draft_failed) {
		proto_store(queue->bytes + queue->end, 4, queue->draft_bytes - PROTO_HEADER_BYTES);
		queue->end += queue->draft_bytes;
	}
	queue->draft_bytes = 0;
	return !queue->draft_failed;
}

bool proto_append(struct proto_queue *queue, const struct proto_message *message)
{
	proto_begin(queue, message->type, message->id);
	add_raw(queue, message->body.bytes, message->body.length);
	return proto_end(queue);
}

static bool take_field(struct proto_span *fields, unsigned int *tag, struct proto_span *value)
{
	size_t length;

	if (fields->length < PROTO_FIELD_HEADER_BYTES)
		return false;
	length = proto_load(fields->bytes + 2, 4);
	if (length > fields->length - PROTO_FIELD_HEADER_BYTES)
		return false;
	*tag = proto_load(fields->bytes, 2);
	*value = (struct proto_span){ fields->bytes + PROTO_FIELD_HEADER_BYTES, length };
	fields->bytes += PROTO_FIELD_HEADER_BYTES + length;
	fields->length -= PROTO_FIELD_HEADER_BYTES + length;
	return true;
}

static bool fields_fill(struct proto_span body)
{
	struct proto_span value;
	unsigned int tag;

	while (take_field(&body, &tag, &value))
		continue;
	return body.length == 0;
}

enum proto_take_result proto_take(struct proto_queue *queue, size_t max_body_bytes,
				  struct proto_message *message)
{
	size_t length = proto_queue_length(queue);
	const uint8_t *header;

	if (length < PROTO_HEADER_BYTES)
		return PROTO_INCOMPLETE;
	header = queue->bytes + queue->start;
	message->body = (struct proto_span){ header + PROTO_HEADER_BYTES, proto_load(header, 4) };
	message->type = proto_load(header + 4, 4);
	message->id = proto_load(header + 8, 4);
	if (message->body.length > max_body_bytes)
		return PROTO_TOO_LONG;
	if (message->body.length > length - PROTO_HEADER_BYTES)
		return PROTO_INCOMPLETE;
	if (!fields_fill(message->body))
		return PROTO_MALFORMED;
	queue->start += PROTO_HEADER_BYTES + message->body.length;
	return PROTO_TAKEN;
}

bool proto_next(struct proto_span *fields, enum proto_tag tag, struct proto_span *value)
{
	unsigned int found;

	while (take_field(fields, &found, value)) {
		if (found == tag)
			return true;
	}
	return false;
}

struct proto_span proto_bytes(struct proto_span fields, enum proto_tag tag)
{
	struct proto_span value;

	return proto_next(&fields, tag, &value) ? value : (struct proto_span){ 0 };
}

int64_t proto_number(struct proto_span fields, enum proto_tag tag, int64_t fallback)
{
	struct proto_span value = proto_bytes(fields, tag);

	return value.length == NUMBER_BYTES ? (int64_t)proto_load(value.bytes, NUMBER_BYTES)
					    : fallback;
}

const char *proto_text(struct proto_span fields, enum proto_tag tag)
{
	struct proto_span value = proto_bytes(fields, tag);
	const char *text = (const char *)value.bytes;

	return value.length > 0 && strnlen(text, value.length) == value.length - 1 ? text : "";
}
