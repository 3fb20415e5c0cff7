/*
 * libpanel against a daemon that says anything. The first line names the calls to make, a letter
 * each. Whenever the library waits, it is sent the next line (script.h), and after the last the
 * daemon hangs up. The linker routes poll() here (--wrap), so no second thread is needed.
 */
#include <poll.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/script.h"

#define MAX_CALLS 32
#define MAX_WAITS_AFTER_HANG_UP 1000
#define MAX_DRAWN_BYTES 4096

struct daemon {
	int listen_fd, fd;
	char *lines;
	struct proto_queue input, output;
	uint32_t last_id;
	size_t waits_after_hang_up;
};

static struct daemon *acting_daemon;

static void read_requests(struct daemon *daemon)
{
	enum proto_take_result result;
	struct proto_message message;

	while (proto_receive(daemon->fd, &daemon->input, NULL) > 0)
		continue;
	while ((result = proto_take(&daemon->input, SIZE_MAX, &message)) == PROTO_TAKEN) {
		require(message.type >= PROTO_HELLO && message.type <= PROTO_STREAM_CLOSE);
		daemon->last_id = message.id ? message.id : daemon->last_id;
	}
	require(result == PROTO_INCOMPLETE);
}

static void act(struct daemon *daemon)
{
	char *line = strsep(&daemon->lines, "\n");

	if (daemon->fd < 0)
		daemon->fd = accept(daemon->listen_fd, NULL, NULL);
	require(daemon->fd >= 0);
	read_requests(daemon);
	if (!line) {
		require(daemon->waits_after_hang_up++ < MAX_WAITS_AFTER_HANG_UP);
		shutdown(daemon->fd, SHUT_RDWR);
	} else if (*line && *line != '#') {
		script_encode(line, daemon->last_id, &daemon->output);
	}
	proto_send(daemon->fd, &daemon->output, NULL);
}

int __real_poll(struct pollfd *fds, nfds_t count, int timeout_ms);
int __wrap_poll(struct pollfd *fds, nfds_t count, int timeout_ms);

int __wrap_poll(struct pollfd *fds, nfds_t count, int timeout_ms)
{
	if (acting_daemon)
		act(acting_daemon);
	return __real_poll(fds, count, acting_daemon ? 0 : timeout_ms);
}

static bool succeeded(int ret)
{
	require(ret <= 0 && pnl_error_name(ret));
	return ret == 0;
}

/* A result is there if, and only if, the call succeeded. */
#define yielded(call, result) \
	(succeeded(call) ? (require(result), true) : (require(!(result)), false))

static void read_status(const struct pnl_status *status)
{
	fprintf(fuzz_sink(), "%s%s%s%s%s%s%d%d", pnl_status_name(status),
		pnl_status_profile(status), pnl_status_state(status), pnl_status_reason(status),
		pnl_status_holder(status), pnl_status_json(status), pnl_status_width(status),
		pnl_status_is_round(status));
}

static void get_list(struct pnl_connection *connection)
{
	struct pnl_list *list;

	if (!yielded(pnl_get_list(connection, &list), list))
		return;
	for (size_t i = 0; i < pnl_list_count(list); i++)
		read_status(pnl_list_status(list, i));
	require(!pnl_list_status(list, pnl_list_count(list)));
	pnl_list_free(list);
}

static void get_status(struct pnl_connection *connection)
{
	struct pnl_status *status;

	if (yielded(pnl_get_status(connection, "a", &status), status))
		read_status(status);
	pnl_status_free(status);
}

static void read_registers(struct pnl_connection *connection)
{
	uint8_t bytes[2];
	size_t count;

	if (succeeded(pnl_step(connection, "a", "read 04 2", 0, bytes, sizeof(bytes), &count)))
		require(count <= sizeof(bytes));
	succeeded(pnl_read(connection, "a", 0x04, bytes, sizeof(bytes)));
}

static void query(struct pnl_connection *connection)
{
	char *json;

	if (yielded(pnl_query(connection, "a", "profile", "{}", &json), json))
		fputs(json, fuzz_sink());
	pnl_free(json);
}

static void take_snapshot(struct pnl_connection *connection)
{
	int width, height;
	uint8_t *rgb;

	if (yielded(pnl_snapshot(connection, "a", &rgb, &width, &height), rgb))
		memset(rgb, 0, (size_t)width * height * 3);
	pnl_free(rgb);
}

static void take_event(struct pnl_connection *connection, const struct pnl_stream *stream)
{
	const struct pnl_event *event;

	if (!yielded(pnl_next_event(connection, PNL_FOREVER, &event), event))
		return;
	fprintf(fuzz_sink(), "%s%s%s%s", pnl_event_type_name(pnl_event_get_type(event)),
		pnl_event_panel(event), pnl_event_state(event), pnl_event_reason(event));
	require(!pnl_event_stream(event) || pnl_event_stream(event) == stream);
}

static void open_stream(struct pnl_connection *connection, unsigned int flags,
			struct pnl_stream **stream)
{
	pnl_stream_close(*stream);
	if (!yielded(pnl_stream_open(connection, "a", PNL_FORMAT_GREY8, flags, stream), *stream))
		return;
	if (pnl_stream_stride(*stream) * pnl_stream_height(*stream) > MAX_DRAWN_BYTES) {
		pnl_stream_close(*stream);
		*stream = NULL;
	}
}

static void draw_frame(struct pnl_stream *stream)
{
	void *pixels;

	if (!yielded(pnl_stream_acquire(stream, &pixels), pixels))
		return;
	memset(pixels, 1, pnl_stream_stride(stream) * pnl_stream_height(stream));
	pnl_stream_damage(stream, 1, 1, 2, 2);
	succeeded(pnl_stream_submit(stream, NULL));
}

static void call(struct pnl_connection *connection, char letter, struct pnl_stream **stream)
{
	if (letter == 'l')
		get_list(connection);
	else if (letter == 's')
		get_status(connection);
	else if (letter == 'r')
		read_registers(connection);
	else if (letter == 'q')
		query(connection);
	else if (letter == 'p')
		take_snapshot(connection);
	else if (letter == 'e')
		take_event(connection, *stream);
	else if (letter == 'w')
		succeeded(pnl_show(connection, "a", PNL_FORMAT_GREY8, "abcd", 2, 2, 0));
	else if (letter == 'o')
		open_stream(connection, PNL_STREAM_EVENTS | PNL_STREAM_PRESERVE, stream);
	else if (letter == 'i')
		open_stream(connection, PNL_STREAM_INLINE | PNL_STREAM_LOSSLESS, stream);
	else if (letter == 'f' && *stream)
		draw_frame(*stream);
	else if (letter == 'd' && *stream)
		succeeded(pnl_stream_drain(*stream));
}

static int listen_in_scratch(struct sockaddr_un *address)
{
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);

	require(fd >= 0 && proto_address(address, fuzz_scratch_path("socket")));
	require(bind(fd, (struct sockaddr *)address, sizeof(*address)) == 0 && listen(fd, 1) == 0);
	return fd;
}

void fuzz_library(const uint8_t *bytes, size_t size)
{
	struct sockaddr_un address;
	struct daemon daemon = { .listen_fd = listen_in_scratch(&address),
				 .fd = -1,
				 .lines = fuzz_text(bytes, size) };
	char *calls = strsep(&daemon.lines, "\n");
	struct pnl_connection *connection;
	struct pnl_stream *stream = NULL;

	acting_daemon = &daemon;
	if (yielded(pnl_connect_timeout(address.sun_path, PNL_FOREVER, &connection), connection)) {
		for (size_t i = 0; calls[i] && i < MAX_CALLS; i++)
			call(connection, calls[i], &stream);
		daemon.lines = NULL;
		act(&daemon);
		require(pnl_set_power(connection, "a", true) < 0 && *pnl_error_message());
	}
	pnl_disconnect(connection);
	acting_daemon = NULL;

	close(daemon.fd);
	close(daemon.listen_fd);
	unlink(address.sun_path);
	proto_queue_free(&daemon.input);
	proto_queue_free(&daemon.output);
	free(calls);
}
