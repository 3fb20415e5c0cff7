#include "libpanel/transport.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/socket.h>
#include <unistd.h>

#define MIN_READ_BYTES 2048
/* Keeps one busy peer from holding up an event loop. */
#define MAX_READ_BYTES ((size_t)256 << 10)

union one_descriptor {
	struct cmsghdr header;
	char bytes[CMSG_SPACE(sizeof(int))];
};

bool proto_address(struct sockaddr_un *address, const char *path)
{
	size_t length = strlen(path);

	*address = (struct sockaddr_un){ .sun_family = AF_UNIX };
	if (length == 0 || length >= sizeof(address->sun_path))
		return false;
	memcpy(address->sun_path, path, length + 1);
	return true;
}

const char *proto_chosen_socket(void)
{
	const char *path = secure_getenv(PROTO_SOCKET_VARIABLE);

	return path && *path ? path : NULL;
}

bool proto_user_socket(char *path, size_t path_bytes)
{
	const char *folder = secure_getenv("XDG_RUNTIME_DIR");

	return folder && *folder &&
	       (size_t)snprintf(path, path_bytes, "%s/" PROTO_USER_SOCKET, folder) < path_bytes;
}

static ssize_t send_once(int socket_fd, const struct proto_queue *queue, int passed_fd)
{
	struct iovec data = { queue->bytes + queue->start, proto_queue_length(queue) };
	struct msghdr message = { .msg_iov = &data, .msg_iovlen = 1 };
	union one_descriptor control = { .bytes = { 0 } };

	if (passed_fd >= 0) {
		control.header.cmsg_level = SOL_SOCKET;
		control.header.cmsg_type = SCM_RIGHTS;
		control.header.cmsg_len = CMSG_LEN(sizeof(int));
		memcpy(control.bytes + CMSG_LEN(0), &passed_fd, sizeof(int));
		message.msg_control = &control;
		message.msg_controllen = sizeof(control);
	}
	return sendmsg(socket_fd, &message, MSG_NOSIGNAL | MSG_DONTWAIT);
}

int proto_send(int socket_fd, struct proto_queue *queue, int *passed_fd)
{
	while (proto_queue_length(queue) > 0) {
		ssize_t sent = send_once(socket_fd, queue, passed_fd ? *passed_fd : -1);

		if (sent < 0)
			return errno == EAGAIN || errno == EINTR ? 0 : -errno;
		queue->start += sent;
		if (passed_fd)
			*passed_fd = -1;
	}
	return 0;
}

int proto_receive(int socket_fd, struct proto_queue *queue, int *passed_fd)
{
	union one_descriptor control = { .bytes = { 0 } };
	struct iovec data;
	struct msghdr message = { .msg_iov = &data, .msg_iovlen = 1 };
	ssize_t received;

	if (!proto_queue_reserve(queue, MIN_READ_BYTES))
		return -ENOMEM;
	data.iov_base = queue->bytes + queue->end;
	data.iov_len = MIN(queue->capacity - queue->end, MAX_READ_BYTES);
	if (passed_fd) {
		message.msg_control = &control;
		/* CMSG_SPACE would round up to room for two. */
		message.msg_controllen = CMSG_LEN(sizeof(int));
	}
	received = recvmsg(socket_fd, &message, MSG_CMSG_CLOEXEC | MSG_DONTWAIT);
	if (received < 0)
		return errno == EAGAIN || errno == EINTR ? 0 : -errno;
	if (passed_fd && control.header.cmsg_type == SCM_RIGHTS &&
	    control.header.cmsg_len == CMSG_LEN(sizeof(int))) {
		if (*passed_fd >= 0)
			close(*passed_fd);
		memcpy(passed_fd, control.bytes + CMSG_LEN(0), sizeof(int));
	}
	queue->end += received;
	return received > 0 ? (int)received : -EPIPE;
}
