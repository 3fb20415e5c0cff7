#include "base/arena.h"

#include <stdint.h>
#include <stdlib.h>

/* One allocation for each piece, so that a sanitizer sees every overrun. */
struct arena_block {
	struct arena_block *next;
	max_align_t data[];
};

void *arena_alloc(struct arena *arena, size_t count, size_t item_bytes)
{
	struct arena_block *block;

	if (item_bytes && count > (SIZE_MAX - sizeof(*block)) / item_bytes)
		return NULL;
	block = calloc(1, sizeof(*block) + count * item_bytes);
	if (!block)
		return NULL;
	block->next = arena->blocks;
	arena->blocks = block;
	return block->data;
}

void arena_free(struct arena *arena)
{
	while (arena->blocks) {
		struct arena_block *block = arena->blocks;

		arena->blocks = block->next;
		free(block);
	}
}
