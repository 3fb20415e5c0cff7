/* Admitting clients. */
#include <sys/socket.h>
#include <unistd.h>

#include "libpanel/transport.h"
#include "tests/server/fixture.h"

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

int main(void)
{
	static struct server_options four = { .max_clients = 4 };
	static struct server_options one = { .max_clients = 1 };
	static struct server_options impatient = { .hello_timeout_ms = 1 };
	const struct CMUnitTest tests[] = {
		FIXTURE_TEST_WITH(test_one_process_gets_only_its_share_of_the_connections, &four),
		FIXTURE_TEST_WITH(test_a_full_server_says_so, &one),
		FIXTURE_TEST_WITH(test_a_client_that_never_says_hello_loses_its_place, &impatient),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
