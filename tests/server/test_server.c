/* Admitting clients, and seeing them go. */
#include <sys/socket.h>
#include <unistd.h>

#include "libpanel/transport.h"
#include "server/client.h"
#include "tests/server/raw_client.h"

static void test_one_process_gets_only_its_share_of_the_connections(void **state)
{
	struct pnl_connection *first = fixture_connect(*state, NULL);
	struct pnl_connection *surplus;

	fixture_connect(*state, NULL);
	assert_pnl_error(pnl_connect(fixture_socket(*state), &surplus), PNL_ERROR_LIMIT,
			 "2 connections");
	assert_pnl_ok(pnl_set_power(first, MONO, false));
}

static void test_a_full_server_says_so(void **state)
{
	struct pnl_connection *surplus;

	fixture_connect(*state, NULL);
	assert_pnl_error(pnl_connect(fixture_socket(*state), &surplus), PNL_ERROR_LIMIT,
			 "limit of 1 clients");
}

static void test_a_client_that_never_says_hello_loses_its_place(void **state)
{
	int fd = socket(AF_UNIX, SOCK_STREAM, 0);
	struct sockaddr_un address;
	char said[256];
	ssize_t count;

	assert_true(proto_address(&address, fixture_socket(*state)));
	assert_int_equal(connect(fd, (struct sockaddr *)&address, sizeof(address)), 0);
	count = recv(fd, said, sizeof(said), MSG_WAITALL);
	assert_in_range(count, 1, sizeof(said) - 1);
	assert_non_null(memmem(said, count, "no hello", strlen("no hello")));
	close(fd);
}

static void await_release(struct pnl_connection *connection)
{
	int ret = PNL_ERROR_BUSY;

	for (int tries = 0; ret == PNL_ERROR_BUSY && tries < 100000; tries++)
		ret = pnl_claim(connection, MONO, "successor");
	assert_pnl_ok(ret);
}

/* It holds a claim, and its requests, numbered from 1, wait for panels that are held. */
static struct raw_client connect_busy(struct fixture *fixture, uint32_t request_count)
{
	struct raw_client client = raw_connect(fixture);

	fixture_hold_panels(fixture, true);
	raw_send(&client, PROTO_CLAIM, 1, "busy");
	raw_expect_reply(&client, 1);
	for (uint32_t id = 1; id <= request_count; id++)
		raw_send(&client, PROTO_RUN, id, "on");
	return client;
}

static void test_a_client_that_dies_while_it_is_not_read_is_closed(void **state)
{
	struct raw_client client = connect_busy(*state, 2 * CLIENT_MAX_LOAD);
	struct pnl_connection *successor = fixture_connect(*state, NULL);

	raw_close(&client);
	await_release(successor);
}

static void test_a_client_that_only_stops_sending_gets_every_answer(void **state)
{
	struct raw_client client = connect_busy(*state, 2 * CLIENT_MAX_LOAD + 1);
	char byte;

	shutdown(client.fd, SHUT_WR);
	fixture_connect(*state, NULL); /* by now the server could have closed it */
	fixture_hold_panels(*state, false);
	for (uint32_t id = 1; id <= 2 * CLIENT_MAX_LOAD + 1; id++)
		raw_expect_reply(&client, id);
	assert_int_equal(read(client.fd, &byte, 1), 0);
	raw_close(&client);
}

static void test_a_client_that_stops_sending_keeps_no_claim_while_it_waits(void **state)
{
	struct raw_client client = connect_busy(*state, 1);

	shutdown(client.fd, SHUT_WR);
	await_release(fixture_connect(*state, NULL));
	raw_close(&client);
}

int main(void)
{
	static struct server_options four = { .max_clients = 4 };
	static struct server_options one = { .max_clients = 1 };
	static struct server_options impatient = { .hello_timeout_ms = 1 };
	const struct CMUnitTest tests[] = {
		FIXTURE_TEST_WITH(test_one_process_gets_only_its_share_of_the_connections, &four),
		FIXTURE_TEST_WITH(test_a_full_server_says_so, &one),
		FIXTURE_TEST_WITH(test_a_client_that_never_says_hello_loses_its_place, &impatient),
		FIXTURE_TEST(test_a_client_that_dies_while_it_is_not_read_is_closed),
		FIXTURE_TEST(test_a_client_that_only_stops_sending_gets_every_answer),
		FIXTURE_TEST(test_a_client_that_stops_sending_keeps_no_claim_while_it_waits),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
