/* Limits and failures. The test's thread is viewer, loop and worker in turn; linked with --wrap. */
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "server/http/http.h"
#include "tests/support/rig.h"

#define HEADERS " HTTP/1.1\r\nHost: localhost\r\n"
#define PATIENT_MS 600000

void *__real_malloc(size_t bytes);
void *__real_calloc(size_t count, size_t bytes);
void *__wrap_malloc(size_t bytes);
void *__wrap_calloc(size_t count, size_t bytes);

static long allocations, doomed_allocation;

void *__wrap_malloc(size_t bytes)
{
	return ++allocations != doomed_allocation ? __real_malloc(bytes) : NULL;
}

void *__wrap_calloc(size_t count, size_t bytes)
{
	return ++allocations != doomed_allocation ? __real_calloc(count, bytes) : NULL;
}

struct bench {
	struct rig *rig;
	struct event_base *base;
	struct server *server;
	struct http_address address;
	struct http_options options;
	struct http *http;
	char reply[65536];
};

static struct bench *bench_new(size_t connections, unsigned int timeout_ms)
{
	struct bench *bench = calloc(1, sizeof(*bench));
	struct error error;

	assert_non_null(bench);
	bench->rig = rig_new_panel("ft232h", "cnko01540-21446a3", "");
	bench->base = event_base_new();
	bench->server = server_new(bench->base, bench->rig->rack, &(struct server_options){ 0 });
	assert_ok(http_address_parse(&bench->address, "0", &error), &error);
	bench->options = (struct http_options){ &bench->address,
						http_address_listen(&bench->address, &error),
						{ connections, timeout_ms } };
	bench->http = http_new(bench->base, bench->rig->rack, bench->server, &bench->options);
	assert_non_null(bench->http);
	return bench;
}

static void bench_free(struct bench *bench)
{
	rig_finish(bench->rig);
	http_free(bench->http);
	server_free(bench->server);
	event_base_free(bench->base);
	close(bench->options.listen_fd);
	free(bench);
}

static void turn(struct bench *bench)
{
	event_base_loop(bench->base, EVLOOP_ONCE);
	rack_turn(bench->rig->rack);
	rack_dispatch(bench->rig->rack);
}

static int open_viewer(const struct bench *bench, const char *request)
{
	int fd = socket(AF_INET, SOCK_STREAM, 0);

	assert_int_equal(connect(fd, &bench->address.any, sizeof(bench->address.v4)), 0);
	assert_int_equal(send(fd, request, strlen(request), 0), strlen(request));
	return fd;
}

/* All that the viewer hears until the daemon closes the connection. */
static const char *hear_out(struct bench *bench, int fd)
{
	size_t used = 0;

	for (;;) {
		ssize_t count = recv(fd, bench->reply + used, sizeof(bench->reply) - 1 - used,
				     MSG_DONTWAIT);

		if (count > 0)
			used += count;
		else if (count < 0 && errno == EAGAIN)
			turn(bench);
		else
			break;
	}
	close(fd);
	bench->reply[used] = '\0';
	return bench->reply;
}

static const char *get(struct bench *bench, const char *path)
{
	char request[128];

	snprintf(request, sizeof(request), "GET %s" HEADERS "Connection: close\r\n\r\n", path);
	return hear_out(bench, open_viewer(bench, request));
}

TEST(test_a_viewer_beyond_the_limit_waits_for_a_place)
{
	struct bench *bench = bench_new(2, PATIENT_MS);
	int silent[] = { open_viewer(bench, ""), open_viewer(bench, "") };
	int surplus = open_viewer(bench, "GET /" HEADERS "\r\n");
	char byte;

	for (int i = 0; i < 20; i++)
		event_base_loop(bench->base, EVLOOP_NONBLOCK);
	assert_int_equal(recv(surplus, &byte, 1, MSG_DONTWAIT), -1);
	close(silent[0]);
	/* It has not asked to be closed, but there is a crowd. */
	assert_contains(hear_out(bench, surplus), "200 OK");
	bench_free(bench);
	close(silent[1]);
}

TEST(test_a_request_that_never_ends_loses_its_place)
{
	struct bench *bench = bench_new(1, 20);
	int fd = open_viewer(bench, "GET /");

	/* Each byte would restart a time-out that counts only silence. */
	while (send(fd, "a", 1, 0) == 1) {
		turn(bench);
		clock_sleep_ns(clock_real(), 5 * NS_PER_MS);
	}
	assert_string_equal(hear_out(bench, fd), "");
	bench_free(bench);
}

TEST(test_a_viewer_that_asks_without_reading_is_dropped)
{
	static const char request[] = "GET /wall.js" HEADERS "\r\n";
	struct bench *bench = bench_new(4, PATIENT_MS);
	int fd = open_viewer(bench, "");
	size_t count = 0;

	while (send(fd, request, strlen(request), MSG_DONTWAIT) > 0) {
		assert_true(++count < 100000);
		event_base_loop(bench->base, EVLOOP_NONBLOCK);
	}
	assert_int_not_equal(errno, EAGAIN);
	close(fd);
	assert_contains(get(bench, "/"), "200 OK");
	bench_free(bench);
}

/* Returns how many answers were refusals. */
static int look_at_everything(struct bench *bench)
{
	static const char *const paths[] = { "/wall.json", "/status.json", "/metrics" };
	int refusals = 0;

	for (size_t i = 0; i < ARRAY_LENGTH(paths); i++) {
		if (strstr(get(bench, paths[i]), "HTTP/1.1 503"))
			refusals++;
		else
			assert_contains(bench->reply, "cnko01540-21446a3");
	}
	while (!strstr(get(bench, "/pictures/p"), "200 OK"))
		get(bench, "/wall.json");
	return refusals;
}

TEST(test_a_failed_allocation_costs_one_answer)
{
	struct bench *bench = bench_new(4, PATIENT_MS);
	bool has_struck = true;
	int refusals = 0;

	rig_ok(bench->rig, rig_sequence(bench->rig, "p", "on"));
	for (long nth = 1; has_struck; nth++) {
		http_free(bench->http);
		doomed_allocation = allocations + nth;
		bench->http =
			http_new(bench->base, bench->rig->rack, bench->server, &bench->options);
		if (bench->http)
			refusals += look_at_everything(bench);
		has_struck = allocations >= doomed_allocation;
		doomed_allocation = 0;
	}
	assert_true(refusals > 100);
	bench_free(bench);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_a_viewer_beyond_the_limit_waits_for_a_place),
		cmocka_unit_test(test_a_request_that_never_ends_loses_its_place),
		cmocka_unit_test(test_a_viewer_that_asks_without_reading_is_dropped),
		cmocka_unit_test(test_a_failed_allocation_costs_one_answer),
	};

	signal(SIGPIPE, SIG_IGN);
	rig_set_log_level();
	json_set_alloc_funcs(__wrap_malloc, free);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
