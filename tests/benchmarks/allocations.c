/*
 * For LD_PRELOAD: counts a process's allocations in the file $ALLOCATION_COUNTS, as two 64-bit
 * numbers: all of them, and those that libusb makes.
 */
#include <dlfcn.h>
#include <fcntl.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

void *__libc_malloc(size_t bytes);
void *__libc_calloc(size_t count, size_t bytes);
void *__libc_realloc(void *memory, size_t bytes);

static struct {
	_Atomic uint64_t all, by_libusb;
} * counts;

__attribute__((constructor)) static void map_counts(void)
{
	const char *path = getenv("ALLOCATION_COUNTS");
	int fd = path ? open(path, O_RDWR) : -1;
	void *memory = mmap(NULL, sizeof(*counts), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);

	if (memory == MAP_FAILED)
		abort();
	close(fd);
	counts = memory;
}

static void note_allocation(const void *caller)
{
	Dl_info object;

	if (!counts)
		return;
	counts->all++;
	if (dladdr(caller, &object) && strstr(object.dli_fname, "/libusb-"))
		counts->by_libusb++;
}

void *malloc(size_t size)
{
	note_allocation(__builtin_return_address(0));
	return __libc_malloc(size);
}

void *calloc(size_t nmemb, size_t size)
{
	note_allocation(__builtin_return_address(0));
	return __libc_calloc(nmemb, size);
}

void *realloc(void *ptr, size_t size)
{
	note_allocation(__builtin_return_address(0));
	return __libc_realloc(ptr, size);
}
