/*
 * The real server and rack on a thread of their own, with simulated panels on a virtual clock. The
 * test's thread is the client, and can make the panels or the whole daemon stand still.
 */
#ifndef TESTS_SERVER_FIXTURE_H
#define TESTS_SERVER_FIXTURE_H

#include "server/server.h"
#include "tests/support/test.h"

#define MONO "mono"
#define MONO_WIDTH 128
#define MONO_HEIGHT 64
#define COLOUR "colour"
#define COLOUR_WIDTH 410
#define COLOUR_HEIGHT 502

#define assert_pnl_ok(call) test_assert_pnl(call, PNL_OK, "", __FILE__, __LINE__)
#define assert_pnl_error(call, code, part) test_assert_pnl(call, code, part, __FILE__, __LINE__)
void test_assert_pnl(int result, int code, const char *part, const char *file, int line);

/* A test with a fixture in *state. It ends by asserting that no model saw a violation. */
#define FIXTURE_TEST(name) cmocka_unit_test_setup_teardown(name, fixture_set_up, fixture_tear_down)
/* The same with other limits, given as a static struct server_options. */
#define FIXTURE_TEST_WITH(name, options) \
	cmocka_unit_test_prestate_setup_teardown(name, fixture_set_up, fixture_tear_down, options)

struct fixture;

int fixture_set_up(void **state);
int fixture_tear_down(void **state);

const char *fixture_socket(const struct fixture *fixture);
/* Closed at tear-down. With a name, that panel is switched on. */
struct pnl_connection *fixture_connect(struct fixture *fixture, const char *panel);
/* Held panels do no work, as if the wire were endlessly slow; the server goes on. */
void fixture_hold_panels(struct fixture *fixture, bool held);
/* Lets held panels do one piece of work, such as a slice of a frame. */
void fixture_turn_panels(struct fixture *fixture);
/* As SIGHUP does. */
void fixture_reload(struct fixture *fixture);
/* The server reads and answers nothing until it is thawed. */
void fixture_freeze(struct fixture *fixture);
void fixture_thaw(struct fixture *fixture);
/* As if the rack had reported it, `count` times in one go. */
void fixture_broadcast(struct fixture *fixture, const struct panel_event *event, size_t count);

#endif
