/* The traffic of a connection: every wait in the library is pnl_wait(). */
#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <sys/param.h>
#include <sys/socket.h>
#include <time.h>

#include "libpanel/private.h"

static int64_t now_us(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (int64_t)now.tv_sec * 1000000 + now.tv_nsec / 1000;
}

/* Keeps the first cause. Shutting down ends the claims, and leaves pnl_fd() readable. */
static void end_connection(struct pnl_connection *connection, int code, const char *cause)
{
	if (connection->failure)
		return;
	connection->failure = code;
	snprintf(connection->failure_message, sizeof(connection->failure_message),
		 "paneld at %s: %s", connection->address.sun_path, cause);
	shutdown(connection->socket_fd, SHUT_RDWR);
}

static void end_on_errno(struct pnl_connection *connection, int number)
{
	if (number == ENOMEM)
		end_connection(connection, PNL_ERROR_NO_MEMORY, "out of memory; connect again");
	else if (number == EPIPE || number == ECONNRESET)
		end_connection(connection, PNL_ERROR_NO_DAEMON,
			       "the connection was closed; see that it runs, and connect again");
	else
		end_connection(connection, PNL_ERROR_FAILED, strerror(number));
}

static int report_failure(const struct pnl_connection *connection)
{
	if (!connection->failure)
		return 0;
	return pnl_fail(connection->failure, "%s", connection->failure_message);
}

static bool all_sent(const void *subject)
{
	const struct pnl_connection *connection = subject;

	return proto_queue_length(&connection->output) == 0;
}

static void handle_message(struct pnl_connection *connection, const struct proto_message *message)
{
	struct pnl_stream *stream;

	if (message->type == PROTO_ERROR && message->id == 0) {
		end_connection(connection, pnl_code_of(message->body),
			       proto_text(message->body, PROTO_TAG_REASON));
	} else if (message->type == PROTO_REPLY || message->type == PROTO_ERROR) {
		/* Any other belongs to a call that has timed out. */
		if (message->id == connection->awaited_id && all_sent(connection)) {
			connection->reply = *message;
			connection->awaited_id = 0;
		}
	} else if (proto_number(message->body, PROTO_TAG_STREAM, 0) != 0) {
		stream = pnl_stream_named(connection, message->body);
		if (stream && pnl_stream_notify(stream, message))
			pnl_queue_event(connection, message);
	} else if (message->type == PROTO_EVENT) {
		pnl_queue_event(connection, message);
	}
}

/* Handles every whole message, so that none lies where poll() cannot see it. */
static int receive(struct pnl_connection *connection)
{
	int received = proto_receive(connection->socket_fd, &connection->input, NULL);
	enum proto_take_result result;
	struct proto_message message;

	if (received < 0) {
		end_on_errno(connection, -received);
		return received;
	}
	while ((result = proto_take(&connection->input, PROTO_MAX_REPLY_BYTES, &message)) ==
	       PROTO_TAKEN)
		handle_message(connection, &message);
	if (result != PROTO_INCOMPLETE)
		end_connection(connection, PNL_ERROR_PROTOCOL,
			       "the answer is not in paneld's protocol; check the socket's path");
	return received;
}

static void send_output(struct pnl_connection *connection)
{
	int ret = proto_send(connection->socket_fd, &connection->output, &connection->passing_fd);

	if (ret == -ETOOMANYREFS) {
		/* The kernel takes no more descriptors; the stream does without. */
		connection->passing_fd = -1;
	} else if (ret < 0) {
		/* The daemon may have said why it hung up. */
		while (!connection->failure && receive(connection) > 0)
			continue;
		end_on_errno(connection, -ret);
	}
}

/* Reads also while it writes, since the daemon stops reading from a client that does not. */
static void exchange_once(struct pnl_connection *connection, int timeout_ms)
{
	struct pollfd watch = { .fd = connection->socket_fd, .events = POLLIN };

	if (proto_queue_length(&connection->output) > 0)
		watch.events |= POLLOUT;
	if (poll(&watch, 1, timeout_ms) < 0 && errno != EINTR)
		end_on_errno(connection, errno);
	if (watch.revents & POLLOUT)
		send_output(connection);
	if (watch.revents & ~POLLOUT)
		receive(connection);
}

int pnl_wait(struct pnl_connection *connection, int timeout_ms, bool (*ready)(const void *subject),
	     const void *subject)
{
	int64_t deadline_us = now_us() + (int64_t)timeout_ms * 1000;
	int left_ms = timeout_ms;
	bool expired = false;

	while (!ready(subject)) {
		if (connection->failure)
			return report_failure(connection);
		if (expired)
			return pnl_fail(PNL_ERROR_TIMEOUT,
					"nothing came from paneld at %s in %d ms",
					connection->address.sun_path, timeout_ms);
		exchange_once(connection, left_ms);
		if (timeout_ms >= 0) {
			left_ms = (int)MAX((deadline_us - now_us() + 999) / 1000, 0);
			expired = left_ms == 0;
		}
	}
	return 0;
}

int pnl_flush(struct pnl_connection *connection)
{
	return pnl_wait(connection, connection->timeout_ms, all_sent, connection);
}

int pnl_catch_up(struct pnl_connection *connection)
{
	if (!connection->failure)
		receive(connection);
	return report_failure(connection);
}

int pnl_post(struct pnl_connection *connection)
{
	if (connection->failure)
		return report_failure(connection);
	if (!proto_end(&connection->output))
		return pnl_fail_no_memory();
	send_output(connection);
	return report_failure(connection);
}

void pnl_request(struct pnl_connection *connection, enum proto_type type, const char *panel)
{
	if (++connection->last_id == 0)
		connection->last_id = 1;
	proto_begin(&connection->output, type, connection->last_id);
	if (panel)
		proto_add_text(&connection->output, PROTO_TAG_PANEL, panel);
}

static bool answered(const void *subject)
{
	const struct pnl_connection *connection = subject;

	return connection->awaited_id == 0;
}

int pnl_call(struct pnl_connection *connection, struct proto_span *reply)
{
	int ret;

	/* Sent, it would cost the connection. */
	if (connection->output.draft_bytes > PROTO_HEADER_BYTES + PROTO_MAX_REQUEST_BYTES)
		return pnl_fail(PNL_ERROR_LIMIT, "the request is longer than %zu bytes",
				PROTO_MAX_REQUEST_BYTES);
	connection->awaited_id = connection->last_id;
	ret = pnl_post(connection);
	if (ret == 0)
		ret = pnl_wait(connection, connection->timeout_ms, answered, connection);
	if (ret < 0)
		return ret;
	if (connection->reply.type == PROTO_ERROR)
		return pnl_fail(pnl_code_of(connection->reply.body), "%s",
				proto_text(connection->reply.body, PROTO_TAG_REASON));
	if (reply)
		*reply = connection->reply.body;
	return 0;
}
