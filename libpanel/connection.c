/* Finding the daemon, greeting it, and leaving. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/socket.h>
#include <sys/time.h>
#include <unistd.h>

#include "libpanel/private.h"

#define CONNECT_TIMEOUT_MS 30000

static int explain_connect(const char *path, int number)
{
	switch (number) {
	case ENOENT:
	case ECONNREFUSED:
		return pnl_fail(PNL_ERROR_NO_DAEMON,
				"no daemon listens on %s; start paneld, or name its socket "
				"in " PROTO_SOCKET_VARIABLE,
				path);
	case EACCES:
	case EPERM:
		return pnl_fail(PNL_ERROR_PERMISSION,
				"no permission to use %s; join the group that owns it, and log in "
				"again",
				path);
	case EAGAIN:
		return pnl_fail(PNL_ERROR_TIMEOUT,
				"paneld at %s accepts no connections; see that it is not stopped",
				path);
	default:
		return pnl_fail(PNL_ERROR_FAILED, "cannot connect to %s: %s", path,
				strerror(number));
	}
}

static int connect_to(struct pnl_connection *connection, const char *path)
{
	struct sockaddr_un *address = &connection->address;

	if (!proto_address(address, path))
		return pnl_fail(PNL_ERROR_INVALID,
				"a socket's path has 1 to %zu bytes, unlike \"%s\"",
				sizeof(address->sun_path) - 1, path);
	while (connect(connection->socket_fd, (struct sockaddr *)address, sizeof(*address)) < 0) {
		if (errno != EINTR)
			return explain_connect(path, errno);
	}
	return 0;
}

static int connect_to_default(struct pnl_connection *connection)
{
	char user_path[sizeof(connection->address.sun_path)];
	char both[sizeof(user_path) + sizeof(" or " PROTO_SYSTEM_SOCKET)];
	int ret;

	if (!proto_user_socket(user_path, sizeof(user_path)))
		return connect_to(connection, PROTO_SYSTEM_SOCKET);
	ret = connect_to(connection, user_path);
	if (ret == PNL_ERROR_NO_DAEMON)
		ret = connect_to(connection, PROTO_SYSTEM_SOCKET);
	if (ret != PNL_ERROR_NO_DAEMON)
		return ret;
	snprintf(both, sizeof(both), "%s or " PROTO_SYSTEM_SOCKET, user_path);
	return explain_connect(both, ENOENT);
}

static bool watch(int poll_fd, int fd)
{
	struct epoll_event event = { .events = EPOLLIN };

	return epoll_ctl(poll_fd, EPOLL_CTL_ADD, fd, &event) == 0;
}

static int open_descriptors(struct pnl_connection *connection)
{
	/* It bounds connect() on a full backlog, 0 meaning never. Later traffic is non-blocking. */
	int64_t limit_us =
		connection->timeout_ms < 0 ? 0 : connection->timeout_ms * INT64_C(1000) + 1;
	const struct timeval limit = { limit_us / 1000000, limit_us % 1000000 };

	connection->socket_fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
	connection->queued_fd = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
	connection->poll_fd = epoll_create1(EPOLL_CLOEXEC);
	if (connection->socket_fd < 0 || connection->queued_fd < 0 || connection->poll_fd < 0 ||
	    setsockopt(connection->socket_fd, SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof(limit)) < 0 ||
	    !watch(connection->poll_fd, connection->socket_fd) ||
	    !watch(connection->poll_fd, connection->queued_fd))
		return pnl_fail(PNL_ERROR_FAILED, "cannot open a socket: %s", strerror(errno));
	return 0;
}

static int greet(struct pnl_connection *connection)
{
	struct proto_span reply;
	int64_t version;
	int ret;

	pnl_request(connection, PROTO_HELLO, NULL);
	proto_add_number(&connection->output, PROTO_TAG_VERSION, PROTO_VERSION);
	ret = pnl_call(connection, &reply);
	if (ret < 0)
		return ret;
	version = proto_number(reply, PROTO_TAG_VERSION, 0);
	if (version != PROTO_VERSION)
		return pnl_fail(PNL_ERROR_PROTOCOL,
				"paneld at %s speaks protocol %lld and this library %d; upgrade it",
				connection->address.sun_path, (long long)version, PROTO_VERSION);
	snprintf(connection->daemon_version, sizeof(connection->daemon_version), "%s",
		 proto_text(reply, PROTO_TAG_SOFTWARE));
	return 0;
}

int pnl_connect_timeout(const char *socket_path, int timeout_ms, struct pnl_connection **connection)
{
	const char *path = socket_path ? socket_path : proto_chosen_socket();
	struct pnl_connection *made = calloc(1, sizeof(*made));
	int ret;

	*connection = NULL;
	if (!made)
		return pnl_fail_no_memory();
	made->passing_fd = -1;
	made->timeout_ms = timeout_ms;
	ret = open_descriptors(made);
	if (ret == 0)
		ret = path ? connect_to(made, path) : connect_to_default(made);
	if (ret == 0)
		ret = greet(made);
	if (ret < 0) {
		pnl_disconnect(made);
		return ret;
	}
	*connection = made;
	return 0;
}

int pnl_connect(const char *socket_path, struct pnl_connection **connection)
{
	int ret = pnl_connect_timeout(socket_path, CONNECT_TIMEOUT_MS, connection);

	if (ret == 0)
		pnl_set_timeout(*connection, PNL_DEFAULT_TIMEOUT_MS);
	return ret;
}

static void close_if_open(int fd)
{
	if (fd >= 0)
		close(fd);
}

void pnl_disconnect(struct pnl_connection *connection)
{
	if (!connection)
		return;
	/* Nothing more is sent: a forked child that disconnects must not disturb its parent. */
	connection->failure = PNL_ERROR_NO_DAEMON;
	while (connection->streams)
		pnl_stream_close(connection->streams);
	close_if_open(connection->poll_fd);
	close_if_open(connection->queued_fd);
	close_if_open(connection->socket_fd);
	proto_queue_free(&connection->input);
	proto_queue_free(&connection->output);
	proto_queue_free(&connection->events);
	free(connection);
}

void pnl_set_timeout(struct pnl_connection *connection, int timeout_ms)
{
	connection->timeout_ms = timeout_ms;
}

const char *pnl_socket_path(const struct pnl_connection *connection)
{
	return connection->address.sun_path;
}

const char *pnl_daemon_version(const struct pnl_connection *connection)
{
	return connection->daemon_version;
}
