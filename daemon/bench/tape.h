/* Records of any size, one after another in memory of a fixed size. */
#ifndef BENCH_TAPE_H
#define BENCH_TAPE_H

#include <stddef.h>
#include <stdint.h>

struct tape {
	uint8_t *memory; /* aligned for uint64_t */
	size_t capacity_bytes, used_bytes;
	size_t record_count;
};

/* Room for one more record, or NULL if the tape is full. */
void *tape_append(struct tape *tape, size_t bytes);
/* The record at *offset, which starts at 0 and moves on; NULL at the end. */
void *tape_next(const struct tape *tape, size_t *offset);
void tape_erase(struct tape *tape);

#endif
