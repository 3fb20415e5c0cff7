#include "trace/record_buffer.h"

#include "base/util.h"

struct record {
	uint64_t total_bytes;
	uint8_t content[];
};

void *record_buffer_append(struct record_buffer *buffer, size_t bytes)
{
	struct record *record = (struct record *)(buffer->memory + buffer->used_bytes);
	size_t total_bytes = (1 + DIVIDE_ROUND_UP(bytes, sizeof(*record))) * sizeof(*record);

	if (total_bytes > buffer->capacity_bytes - buffer->used_bytes)
		return NULL;
	record->total_bytes = total_bytes;
	buffer->used_bytes += total_bytes;
	buffer->record_count++;
	return record->content;
}

void *record_buffer_next(const struct record_buffer *buffer, size_t *offset)
{
	struct record *record = (struct record *)(buffer->memory + *offset);

	if (*offset >= buffer->used_bytes)
		return NULL;
	*offset += record->total_bytes;
	return record->content;
}

void record_buffer_erase(struct record_buffer *buffer)
{
	buffer->used_bytes = 0;
	buffer->record_count = 0;
}
