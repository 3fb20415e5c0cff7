/* Memory for a stream's buffers. Release it with munmap(). */
#ifndef SERVER_FRAME_MEMORY_H
#define SERVER_FRAME_MEMORY_H

#include <stdint.h>

#include "base/error.h"

/* Maps a client's memory for reading, if nothing the client does can make a read fault. */
int frame_memory_map(int fd, size_t bytes, uint8_t **memory, struct error *error);
/* The daemon's own, for frames that come through the socket. Untouched pages cost nothing. */
int frame_memory_allocate(size_t bytes, uint8_t **memory, struct error *error);

#endif
