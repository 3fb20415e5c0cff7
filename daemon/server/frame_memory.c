#include "server/frame_memory.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/magic.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/vfs.h>

static int map(int fd, size_t bytes, int protection, int flags, uint8_t **memory,
	       struct error *error)
{
	void *mapped = mmap(NULL, bytes, protection, flags, fd, 0);

	if (mapped == MAP_FAILED)
		return error_set(error, errno == ENOMEM ? PNL_ERROR_NO_MEMORY : PNL_ERROR_INVALID,
				 "cannot map %zu bytes for the stream: %s", bytes, strerror(errno));
	*memory = mapped;
	return 0;
}

int frame_memory_map(int fd, size_t bytes, uint8_t **memory, struct error *error)
{
	int seals = fcntl(fd, F_GET_SEALS);
	struct statfs system;
	struct stat file;

	/* Reading past a shrunk end, or from a hole in huge pages, would raise SIGBUS. */
	if (seals < 0 || !(seals & F_SEAL_SHRINK) || fstatfs(fd, &system) < 0 ||
	    system.f_type != TMPFS_MAGIC)
		return error_set(error, PNL_ERROR_INVALID,
				 "shared memory must be a plain memfd, sealed with F_SEAL_SHRINK");
	if (fstat(fd, &file) < 0 || (uint64_t)file.st_size < bytes)
		return error_set(error, PNL_ERROR_INVALID,
				 "the shared memory is smaller than its buffers, %zu bytes", bytes);
	return map(fd, bytes, PROT_READ, MAP_SHARED, memory, error);
}

int frame_memory_allocate(size_t bytes, uint8_t **memory, struct error *error)
{
	return map(-1, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, memory, error);
}
