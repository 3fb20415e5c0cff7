/* Moves queued bytes, and a descriptor with them, over a Unix socket. Nothing here waits. */
#ifndef LIBPANEL_TRANSPORT_H
#define LIBPANEL_TRANSPORT_H

#include <sys/un.h>

#include "libpanel/message.h"

/* False if the path is empty or does not fit. */
bool proto_address(struct sockaddr_un *address, const char *path);
/* $PANELD_SOCKET; NULL if it is unset or empty. */
const char *proto_chosen_socket(void);
/* The socket in the user's runtime folder; false if there is no such folder. */
bool proto_user_socket(char *path, size_t path_bytes);

/*
 * Sends as much as the socket takes; returns 0 or a negative errno. A descriptor in *passed_fd goes
 * with the first byte, and *passed_fd then becomes -1. The caller still owns it.
 */
int proto_send(int socket_fd, struct proto_queue *queue, int *passed_fd);
/*
 * Reads once; returns the number of bytes (0: none are waiting) or a negative errno, -EPIPE at the
 * end. A descriptor that comes with them replaces the one in *passed_fd, which is closed. The
 * kernel closes any further ones, and all if passed_fd is NULL.
 */
int proto_receive(int socket_fd, struct proto_queue *queue, int *passed_fd);

#endif
