#include "clients/common/output_file.h"

#include <errno.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include <glib.h>

int error_from_errno(struct error *error, int number)
{
	if (number == ENOENT)
		return error_set(error, PNL_ERROR_NOT_FOUND, "%s", strerror(number));
	if (number == EACCES)
		return error_set(error, PNL_ERROR_PERMISSION, "%s", strerror(number));
	return error_set(error, PNL_ERROR_FAILED, "%s", strerror(number));
}

static int write_in_place(const char *path, const void *bytes, size_t size, struct error *error)
{
	FILE *stream = strcmp(path, "-") == 0 ? stdout : fopen(path, "wbe");
	bool written = stream && fwrite(bytes, 1, size, stream) == size && fflush(stream) == 0;
	int ret = written ? 0 : error_from_errno(error, errno);

	if (stream && stream != stdout)
		fclose(stream);
	return ret;
}

static int replace(const char *path, const void *bytes, size_t size, struct error *error)
{
	char *resolved = realpath(path, NULL);
	GError *cause = NULL;
	int ret = 0;

	if (!g_file_set_contents(resolved ? resolved : path, bytes, (gssize)size, &cause)) {
		/* GLib's message names its temporary file before it comes to the cause. */
		const char *colon = strrchr(cause->message, ':');

		ret = error_set(error, PNL_ERROR_FAILED, "%s", colon ? colon + 2 : cause->message);
		g_error_free(cause);
	}
	free(resolved);
	return ret;
}

int output_file_write(const char *path, const void *bytes, size_t size, struct error *error)
{
	struct stat status;
	bool in_place =
		strcmp(path, "-") == 0 || (stat(path, &status) == 0 && !S_ISREG(status.st_mode));
	int ret = (in_place ? write_in_place : replace)(path, bytes, size, error);

	return ret < 0 ? error_prefix(error, "cannot write %s", path) : 0;
}
