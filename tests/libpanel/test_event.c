#include <poll.h>

#include "tests/server/fixture.h"

static const struct panel_event touch = { .kind = PANEL_EVENT_TOUCH_MOVE,
					  .panel = MONO,
					  .time_ns = 1234,
					  .finger = 1,
					  .x = 20,
					  .y = 30 };

static bool is_readable(const struct pnl_connection *connection, int timeout_ms)
{
	struct pollfd watch = { .fd = pnl_fd(connection), .events = POLLIN };

	return poll(&watch, 1, timeout_ms) == 1;
}

static const struct pnl_event *next_event(struct pnl_connection *connection)
{
	const struct pnl_event *event;

	assert_pnl_ok(pnl_next_event(connection, PNL_DEFAULT_TIMEOUT_MS, &event));
	return event;
}

/* Its reply follows whatever the server has sent so far. */
static void make_a_call(struct pnl_connection *connection)
{
	assert_pnl_ok(pnl_release(connection, MONO));
}

static void test_a_subscriber_hears_of_another_clients_changes(void **state)
{
	struct pnl_connection *listener = fixture_connect(*state, NULL);
	struct pnl_connection *actor;
	const struct pnl_event *event;

	assert_pnl_ok(pnl_subscribe(listener, NULL));
	actor = fixture_connect(*state, MONO);
	assert_string_equal(pnl_event_state(next_event(listener)), "starting");
	event = next_event(listener);
	assert_string_equal(pnl_event_type_name(pnl_event_get_type(event)), "state");
	assert_string_equal(pnl_event_panel(event), MONO);
	assert_string_equal(pnl_event_state(event), "on");
	assert_pnl_ok(pnl_set_brightness(actor, MONO, 9));
	event = next_event(listener);
	assert_int_equal(pnl_event_get_type(event), PNL_EVENT_BRIGHTNESS);
	assert_int_equal(pnl_event_brightness(event), 9);
	assert_pnl_error(pnl_next_event(actor, 0, &event), PNL_ERROR_TIMEOUT, "");
	assert_null(event);
}

static void test_a_touch_reaches_only_that_panels_subscribers(void **state)
{
	struct pnl_connection *listener = fixture_connect(*state, NULL);
	struct pnl_connection *other = fixture_connect(*state, NULL);
	const struct pnl_event *event;

	assert_pnl_ok(pnl_subscribe(listener, MONO));
	assert_pnl_ok(pnl_subscribe(other, COLOUR));
	assert_pnl_error(pnl_subscribe(other, "left"), PNL_ERROR_NOT_FOUND, "left");
	fixture_broadcast(*state, &touch, 1);
	assert_true(is_readable(listener, PNL_DEFAULT_TIMEOUT_MS));
	event = next_event(listener);
	assert_int_equal(pnl_event_get_type(event), PNL_EVENT_TOUCH_MOVE);
	assert_int_equal(pnl_event_time_ns(event), 1234);
	assert_int_equal(pnl_event_finger(event), 1);
	assert_int_equal(pnl_event_x(event), 20);
	assert_int_equal(pnl_event_y(event), 30);
	make_a_call(other);
	assert_false(is_readable(other, 0));
}

static void test_the_descriptor_shows_events_that_came_during_a_call(void **state)
{
	struct pnl_connection *connection = fixture_connect(*state, NULL);

	assert_pnl_ok(pnl_subscribe(connection, MONO));
	fixture_broadcast(*state, &touch, 2);
	make_a_call(connection);
	for (int i = 0; i < 2; i++) {
		assert_true(is_readable(connection, 0));
		next_event(connection);
	}
	assert_false(is_readable(connection, 0));
}

static void test_a_client_that_reads_nothing_is_told_that_it_missed_events(void **state)
{
	struct pnl_connection *connection = fixture_connect(*state, NULL);
	size_t heard = 0;

	assert_pnl_ok(pnl_subscribe(connection, MONO));
	fixture_broadcast(*state, &touch, 100000);
	while (pnl_event_get_type(next_event(connection)) != PNL_EVENT_LOST)
		heard++;
	assert_in_range(heard, 1000, 10000);
	fixture_broadcast(*state, &touch, 1);
	assert_int_equal(pnl_event_get_type(next_event(connection)), PNL_EVENT_TOUCH_MOVE);
}

static void test_events_that_a_program_never_takes_do_not_pile_up(void **state)
{
	struct pnl_connection *connection = fixture_connect(*state, NULL);
	const struct pnl_event *event;
	size_t kept = 0;

	assert_pnl_ok(pnl_subscribe(connection, MONO));
	for (int i = 0; i < 30; i++) {
		fixture_broadcast(*state, &touch, 1000);
		make_a_call(connection);
	}
	assert_int_equal(pnl_event_get_type(next_event(connection)), PNL_EVENT_LOST);
	while (pnl_next_event(connection, 0, &event) == 0)
		kept++;
	assert_in_range(kept, 1, 12000);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		FIXTURE_TEST(test_a_subscriber_hears_of_another_clients_changes),
		FIXTURE_TEST(test_a_touch_reaches_only_that_panels_subscribers),
		FIXTURE_TEST(test_the_descriptor_shows_events_that_came_during_a_call),
		FIXTURE_TEST(test_a_client_that_reads_nothing_is_told_that_it_missed_events),
		FIXTURE_TEST(test_events_that_a_program_never_takes_do_not_pile_up),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
