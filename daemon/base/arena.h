/* Memory that is handed out piece by piece and freed all at once. */
#ifndef BASE_ARENA_H
#define BASE_ARENA_H

#include <stddef.h>

/* Empty when zeroed. */
struct arena {
	struct arena_block *blocks;
};

/* Zeroed memory for `count` items; NULL if out of memory. */
void *arena_alloc(struct arena *arena, size_t count, size_t item_bytes);
void arena_free(struct arena *arena);

#endif
