#include "bench/tape.h"

#include "base/util.h"

struct record {
	uint64_t total_bytes;
	uint8_t content[];
};

void *tape_append(struct tape *tape, size_t bytes)
{
	struct record *record = (struct record *)(tape->memory + tape->used_bytes);
	size_t total_bytes = (1 + DIVIDE_ROUND_UP(bytes, sizeof(*record))) * sizeof(*record);

	if (total_bytes > tape->capacity_bytes - tape->used_bytes)
		return NULL;
	record->total_bytes = total_bytes;
	tape->used_bytes += total_bytes;
	tape->record_count++;
	return record->content;
}

void *tape_next(const struct tape *tape, size_t *offset)
{
	struct record *record = (struct record *)(tape->memory + *offset);

	if (*offset >= tape->used_bytes)
		return NULL;
	*offset += record->total_bytes;
	return record->content;
}

void tape_erase(struct tape *tape)
{
	tape->used_bytes = 0;
	tape->record_count = 0;
}
