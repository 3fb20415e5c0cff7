/* Records of any size, one after another in memory of a fixed size. */
#ifndef TRACE_RECORD_BUFFER_H
#define TRACE_RECORD_BUFFER_H

#include <stddef.h>
#include <stdint.h>

struct record_buffer {
	uint8_t *memory; /* aligned for uint64_t */
	size_t capacity_bytes, used_bytes;
	size_t record_count;
};

/* Room for one more record, or NULL if the buffer is full. */
void *record_buffer_append(struct record_buffer *buffer, size_t bytes);
/* The record at *offset, which starts at 0 and moves on; NULL at the end. */
void *record_buffer_next(const struct record_buffer *buffer, size_t *offset);
void record_buffer_erase(struct record_buffer *buffer);

#endif
