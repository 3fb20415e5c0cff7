#include "tests/fuzz/fuzz.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/data.h"
#include "base/text.h"
#include "tests/support/rig.h"

#define MAX_PROFILE_BYTES ((size_t)1 << 20)
/* Descriptors are handed out lowest first, so a leaked one is among these. */
#define WATCHED_DESCRIPTORS 32

const struct fuzz_target fuzz_targets[] = {
	{ "server", fuzz_server },
	{ "library", fuzz_library },
	{ "profile", fuzz_profile },
	{ "video", fuzz_video },
	{ "import", fuzz_import },
	{ "journal", fuzz_journal },
	{ NULL, NULL },
};

static char scratch_folder[PATH_MAX / 2];
static FILE *sink;

int __real_text_read_file(const char *path, size_t max_bytes, char **bytes, size_t *length,
			  struct error *error);
int __wrap_text_read_file(const char *path, size_t max_bytes, char **bytes, size_t *length,
			  struct error *error);

/* An input can name any path as a profile. The linker routes every loader here (--wrap). */
int __wrap_text_read_file(const char *path, size_t max_bytes, char **bytes, size_t *length,
			  struct error *error)
{
	size_t folder_bytes = strlen(scratch_folder);

	if (strncmp(path, scratch_folder, folder_bytes) != 0 || path[folder_bytes] != '/' ||
	    strstr(path + folder_bytes, ".."))
		return error_set(error, PNL_ERROR_NOT_FOUND, "%s: outside the scratch folder",
				 path);
	return __real_text_read_file(path, max_bytes, bytes, length, error);
}

void fuzz_fail(const char *file, int line, const char *format, ...)
{
	va_list arguments;

	fprintf(stderr, "%s:%d: property broken: ", file, line);
	va_start(arguments, format);
	vfprintf(stderr, format, arguments);
	va_end(arguments);
	fputc('\n', stderr);
	abort();
}

void require_refusal(int result, const struct error *error)
{
	require_that(result < 0 && result == error->code && result != PNL_ERROR_NO_MEMORY &&
			     error->message[0],
		     "%d came with error %d, \"%s\"", result, error->code, error->message);
}

const char *fuzz_scratch_path(const char *name)
{
	static char path[PATH_MAX];

	require(snprintf(path, sizeof(path), "%s/%s", scratch_folder, name) < PATH_MAX);
	return path;
}

const char *fuzz_write_file(const char *name, const void *bytes, size_t size)
{
	const char *path = fuzz_scratch_path(name);
	/* Not O_TRUNC, which makes some file systems flush at every close. */
	int fd = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);

	require(fd >= 0 && write(fd, bytes, size) == (ssize_t)size);
	require(ftruncate(fd, (off_t)size) == 0 && close(fd) == 0);
	return path;
}

char *fuzz_text(const uint8_t *bytes, size_t size)
{
	char *text = calloc(1, size + 1);

	require(text);
	return memcpy(text, bytes, size);
}

FILE *fuzz_open_bytes(const void *bytes, size_t size)
{
	FILE *stream = fmemopen((void *)bytes, size, "r");

	require(stream);
	return stream;
}

bool fuzz_is_printable(const char *text, const char *allowed)
{
	for (const char *at = text; *at; at++) {
		if (iscntrl((unsigned char)*at) && !strchr(allowed, *at))
			return false;
	}
	return text_is_utf8(text, strlen(text));
}

FILE *fuzz_sink(void)
{
	return sink;
}

static void copy_profile(const char *name)
{
	char path[PATH_MAX], *bytes;
	struct error error;
	size_t length;

	require_ok(data_find("profiles", name, NULL, path, &error), &error);
	require_ok(__real_text_read_file(path, MAX_PROFILE_BYTES, &bytes, &length, &error), &error);
	snprintf(path, sizeof(path), "profiles/%s.cfg", name);
	fuzz_write_file(path, bytes, length);
	free(bytes);
}

void fuzz_set_up(void)
{
	const char *first_file = test_write_file("site.cfg", "");
	char **names = data_list("profiles");

	rig_set_log_level();
	json_object_seed(1);
	sink = fopen("/dev/null", "we");
	snprintf(scratch_folder, sizeof(scratch_folder), "%.*s",
		 (int)(strrchr(first_file, '/') - first_file), first_file);
	require(sink && names && mkdir(fuzz_scratch_path("profiles"), 0700) == 0);
	for (size_t i = 0; names[i]; i++)
		copy_profile(names[i]);
	data_list_free(names);
	require(setenv("PANELD_DATA_DIR", scratch_folder, 1) == 0);
}

static int count_descriptors(void)
{
	struct pollfd all[WATCHED_DESCRIPTORS];
	int count = 0;

	for (int fd = 0; fd < WATCHED_DESCRIPTORS; fd++)
		all[fd] = (struct pollfd){ .fd = fd };
	while (poll(all, WATCHED_DESCRIPTORS, 0) < 0)
		require(errno == EINTR);
	for (int fd = 0; fd < WATCHED_DESCRIPTORS; fd++)
		count += !(all[fd].revents & POLLNVAL);
	return count;
}

void fuzz_run(const struct fuzz_target *target, const uint8_t *bytes, size_t size)
{
	int descriptors = count_descriptors();

	target->run(bytes, size);
	require(count_descriptors() == descriptors);
}
