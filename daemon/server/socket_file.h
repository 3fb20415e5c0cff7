/* The listening socket, and the lock beside it that keeps a second daemon away. */
#ifndef SERVER_SOCKET_FILE_H
#define SERVER_SOCKET_FILE_H

#include <sys/un.h>

#include "base/error.h"

#define SOCKET_FILE_LOCK_SUFFIX ".lock"

struct socket_file {
	struct sockaddr_un address;
	char lock_path[sizeof(struct sockaddr_un) + sizeof(SOCKET_FILE_LOCK_SUFFIX)];
	int lock_fd, listen_fd;
};

/*
 * Listens, for owner and group only. It replaces a stale socket, and nothing else. Call it before
 * any thread starts, because it changes the umask for a moment.
 */
int socket_file_open(struct socket_file *file, const char *path, struct error *error);
/* Removes socket and lock. */
void socket_file_close(struct socket_file *file);

#endif
