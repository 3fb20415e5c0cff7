#include "server/socket_file.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include "libpanel/transport.h"

#define SOCKET_UMASK 0117

static int explain_errno(const struct socket_file *file, struct error *error)
{
	return error_set(error, errno == EACCES ? PNL_ERROR_PERMISSION : PNL_ERROR_FAILED,
			 "cannot listen on %s: %s; choose another place with --socket",
			 file->address.sun_path, strerror(errno));
}

static int explain_taken(const struct socket_file *file, const char *who, struct error *error)
{
	return error_set(error, PNL_ERROR_BUSY,
			 "%s is already running on %s; stop it, or choose another --socket", who,
			 file->address.sun_path);
}

/* A failure shows when the lock is opened. */
static void make_folder_for(struct sockaddr_un address)
{
	char *slash = strrchr(address.sun_path, '/');

	if (slash) {
		*slash = '\0';
		mkdir(address.sun_path, 0750);
	}
}

static bool lock_is_in_place(const struct socket_file *file)
{
	struct stat held, named;

	return fstat(file->lock_fd, &held) == 0 && lstat(file->lock_path, &named) == 0 &&
	       held.st_dev == named.st_dev && held.st_ino == named.st_ino;
}

static int take_lock(struct socket_file *file, struct error *error)
{
	for (;;) {
		int ret = 0;

		file->lock_fd =
			open(file->lock_path, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, 0660);
		if (file->lock_fd < 0)
			return explain_errno(file, error);
		if (flock(file->lock_fd, LOCK_EX | LOCK_NB) < 0)
			ret = errno == EWOULDBLOCK ? explain_taken(file, "another paneld", error)
						   : explain_errno(file, error);
		else if (lock_is_in_place(file))
			return 0;
		close(file->lock_fd);
		if (ret < 0)
			return ret;
		/* A daemon that was just leaving has removed the file we locked. */
	}
}

static int new_socket(void)
{
	return socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
}

static int remove_stale_socket(const struct socket_file *file, struct error *error)
{
	const char *path = file->address.sun_path;
	struct stat found;
	int probe_fd, ret;

	if (lstat(path, &found) < 0)
		return errno == ENOENT ? 0 : explain_errno(file, error);
	if (!S_ISSOCK(found.st_mode))
		return error_set(error, PNL_ERROR_INVALID,
				 "%s exists and is no socket; move it, or choose another --socket",
				 path);
	probe_fd = new_socket();
	if (probe_fd < 0)
		return explain_errno(file, error);
	if (connect(probe_fd, (const struct sockaddr *)&file->address, sizeof(file->address)) ==
		    0 ||
	    errno == EAGAIN || errno == EPROTOTYPE)
		ret = explain_taken(file, "another program", error);
	else
		ret = errno == ECONNREFUSED && unlink(path) == 0 ? 0 : explain_errno(file, error);
	close(probe_fd);
	return ret;
}

static int start_listening(struct socket_file *file, struct error *error)
{
	mode_t old_umask;
	int ret;

	file->listen_fd = new_socket();
	if (file->listen_fd < 0)
		return explain_errno(file, error);
	old_umask = umask(SOCKET_UMASK);
	ret = bind(file->listen_fd, (struct sockaddr *)&file->address, sizeof(file->address));
	umask(old_umask);
	if (ret == 0 && listen(file->listen_fd, SOMAXCONN) == 0)
		return 0;
	ret = explain_errno(file, error);
	close(file->listen_fd);
	return ret;
}

static void drop_lock(struct socket_file *file)
{
	struct stat held;

	/* Ours is always empty; one with contents is somebody's file of the same name. */
	if (lock_is_in_place(file) && fstat(file->lock_fd, &held) == 0 && held.st_size == 0)
		unlink(file->lock_path);
	close(file->lock_fd);
}

int socket_file_open(struct socket_file *file, const char *path, struct error *error)
{
	if (!proto_address(&file->address, path))
		return error_set(
			error, PNL_ERROR_INVALID,
			"a socket's path has 1 to %zu bytes, unlike \"%s\"; choose another "
			"--socket",
			sizeof(file->address.sun_path) - 1, path);
	snprintf(file->lock_path, sizeof(file->lock_path), "%s" SOCKET_FILE_LOCK_SUFFIX, path);
	make_folder_for(file->address);
	if (take_lock(file, error) < 0)
		return error->code;
	if (remove_stale_socket(file, error) < 0 || start_listening(file, error) < 0) {
		drop_lock(file);
		return error->code;
	}
	return 0;
}

void socket_file_close(struct socket_file *file)
{
	close(file->listen_fd);
	/* With the lock gone from its place, the socket there may be a later daemon's. */
	if (lock_is_in_place(file))
		unlink(file->address.sun_path);
	drop_lock(file);
}
