/* Finding the daemon, and meeting one that is absent, strange or gone. */
#include <poll.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "libpanel/transport.h"
#include "server/socket_file.h"
#include "tests/server/fixture.h"

/* Accepts one client, says its piece after the hello, and hangs up. */
struct peer {
	char folder[32];
	struct socket_file socket;
	struct proto_queue speech;
	pthread_t thread;
};

static void *speak(void *context)
{
	struct peer *peer = context;
	struct pollfd watch = { .fd = peer->socket.listen_fd, .events = POLLIN };
	char hello[64];
	int fd;

	poll(&watch, 1, -1);
	fd = accept(watch.fd, NULL, NULL);
	if (read(fd, hello, sizeof(hello)) > 0)
		proto_send(fd, &peer->speech, NULL);
	close(fd);
	return NULL;
}

static void start_peer(struct peer *peer)
{
	struct error error;
	char path[64];

	snprintf(peer->folder, sizeof(peer->folder), "/tmp/paneld-XXXXXX");
	assert_non_null(mkdtemp(peer->folder));
	snprintf(path, sizeof(path), "%s/" PROTO_USER_SOCKET, peer->folder);
	assert_ok(socket_file_open(&peer->socket, path, &error), &error);
	assert_int_equal(pthread_create(&peer->thread, NULL, speak, peer), 0);
}

static void end_peer(struct peer *peer)
{
	char *path = peer->socket.address.sun_path;

	pthread_join(peer->thread, NULL);
	proto_queue_free(&peer->speech);
	socket_file_close(&peer->socket);
	*strrchr(path, '/') = '\0';
	rmdir(path);
	rmdir(peer->folder);
}

static int connect_to_peer(struct peer *peer, struct pnl_connection **connection)
{
	int ret;

	start_peer(peer);
	ret = pnl_connect(peer->socket.address.sun_path, connection);
	end_peer(peer);
	return ret;
}

static void say_hello(struct peer *peer, int version)
{
	proto_begin(&peer->speech, PROTO_REPLY, 1);
	proto_add_text(&peer->speech, 999, "a field from the future");
	proto_add_number(&peer->speech, PROTO_TAG_VERSION, version);
	proto_end(&peer->speech);
}

TEST(test_no_daemon_is_explained_with_the_path_and_the_remedy)
{
	const char *not_a_socket = test_write_file("file", "");
	struct pnl_connection *connection;
	char path[200];

	assert_pnl_error(pnl_connect(not_a_socket, &connection), PNL_ERROR_NO_DAEMON,
			 "start paneld");
	assert_null(connection);
	snprintf(path, sizeof(path), "%s-absent", not_a_socket);
	assert_pnl_error(pnl_connect(path, &connection), PNL_ERROR_NO_DAEMON, path);
	snprintf(path, sizeof(path), "%s%0110d", not_a_socket, 0);
	assert_pnl_error(pnl_connect(path, &connection), PNL_ERROR_INVALID, "107");
}

static void test_the_variable_comes_before_the_runtime_folder(void **state)
{
	struct pnl_connection *connection;
	struct peer peer = { 0 };

	say_hello(&peer, PROTO_VERSION);
	start_peer(&peer);
	setenv("XDG_RUNTIME_DIR", peer.folder, 1);
	setenv("PANELD_SOCKET", fixture_socket(*state), 1);
	assert_pnl_ok(pnl_connect(NULL, &connection));
	assert_string_equal(pnl_socket_path(connection), fixture_socket(*state));
	pnl_disconnect(connection);

	setenv("PANELD_SOCKET", "", 1);
	assert_pnl_ok(pnl_connect(NULL, &connection));
	assert_string_equal(pnl_socket_path(connection), peer.socket.address.sun_path);
	pnl_disconnect(connection);
	end_peer(&peer);
}

static void test_connecting_to_a_stopped_daemon_times_out(void **state)
{
	struct pnl_connection *connection;

	fixture_freeze(*state);
	assert_pnl_error(pnl_connect_timeout(fixture_socket(*state), 2, &connection),
			 PNL_ERROR_TIMEOUT, "2 ms");
	assert_null(connection);
}

TEST(test_another_kind_of_server_is_a_protocol_error)
{
	static const char answer[] = "HTTP/1.1 400 Bad Request\r\n\r\n";
	struct pnl_connection *connection;
	struct peer peer = { 0 };

	assert_true(proto_queue_reserve(&peer.speech, sizeof(answer)));
	memcpy(peer.speech.bytes, answer, sizeof(answer));
	peer.speech.end = sizeof(answer);
	assert_pnl_error(connect_to_peer(&peer, &connection), PNL_ERROR_PROTOCOL, "socket's path");
}

TEST(test_a_version_that_was_not_offered_is_refused)
{
	struct pnl_connection *connection;
	struct peer peer = { 0 };

	say_hello(&peer, PROTO_VERSION + 1);
	assert_pnl_error(connect_to_peer(&peer, &connection), PNL_ERROR_PROTOCOL, "protocol 2");
}

/* SIGPIPE would end this program. */
TEST(test_a_daemon_that_went_away_gives_its_last_events_and_then_an_error)
{
	struct pnl_connection *connection;
	const struct pnl_event *event;
	struct peer peer = { 0 };

	say_hello(&peer, PROTO_VERSION);
	proto_begin(&peer.speech, 999, 0);
	proto_end(&peer.speech);
	proto_begin(&peer.speech, PROTO_EVENT, 0);
	proto_add_number(&peer.speech, PROTO_TAG_EVENT, 99);
	proto_end(&peer.speech);
	assert_pnl_ok(connect_to_peer(&peer, &connection));

	for (int i = 0; i < 2; i++)
		assert_pnl_error(pnl_set_power(connection, MONO, true), PNL_ERROR_NO_DAEMON,
				 "closed");
	assert_pnl_ok(pnl_next_event(connection, 0, &event));
	assert_string_equal(pnl_event_type_name(pnl_event_get_type(event)), "unknown");
	assert_int_equal(poll(&(struct pollfd){ .fd = pnl_fd(connection), .events = POLLIN }, 1, 0),
			 1);
	assert_pnl_error(pnl_next_event(connection, PNL_FOREVER, &event), PNL_ERROR_NO_DAEMON, "");
	pnl_disconnect(connection);
}

TEST(test_errors_and_events_keep_their_names)
{
	/* Scripts match on these, so none may change. */
	static const char *const errors[] = { "ok",      "failed",      "invalid",      "no_memory",
					      "timeout", "no_daemon",   "protocol",     "not_found",
					      "busy",    "permission",  "disconnected", "state",
					      "rule",    "unsupported", "usb",          "no_answer",
					      "limit",   "cancelled" };
	static const char *const events[] = { "state",      "brightness", "fault",    "recovered",
					      "touch_down", "touch_move", "touch_up", "added",
					      "removed",    "presented",  "dropped",  "lost" };

	for (size_t i = 0; i < ARRAY_LENGTH(errors); i++)
		assert_string_equal(pnl_error_name(-(int)i), errors[i]);
	for (size_t i = 0; i < ARRAY_LENGTH(events); i++)
		assert_string_equal(pnl_event_type_name(PNL_EVENT_STATE + i), events[i]);
	assert_string_equal(pnl_error_name(INT32_MIN), "unknown");
	assert_string_equal(pnl_error_name(1), "unknown");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_no_daemon_is_explained_with_the_path_and_the_remedy),
		FIXTURE_TEST(test_the_variable_comes_before_the_runtime_folder),
		FIXTURE_TEST(test_connecting_to_a_stopped_daemon_times_out),
		cmocka_unit_test(test_another_kind_of_server_is_a_protocol_error),
		cmocka_unit_test(test_a_version_that_was_not_offered_is_refused),
		cmocka_unit_test(
			test_a_daemon_that_went_away_gives_its_last_events_and_then_an_error),
		cmocka_unit_test(test_errors_and_events_keep_their_names),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
