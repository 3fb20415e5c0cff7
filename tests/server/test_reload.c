/* Reloads that are asked for while one is under way. */
#include <stdatomic.h>
#include <stdio.h>

#include "tests/server/raw_client.h"

static const char *site_path;
static atomic_int load_count;

static int load_site(void *context, struct site **site, struct error *error)
{
	(void)context;
	load_count++;
	return site_load(site_path, site, error);
}

static void write_site(const char *panel)
{
	char text[512];

	snprintf(text, sizeof(text),
		 "version = 1; bridges = ({ name = \"a\"; driver = \"ft232h\"; simulate = true; },"
		 "{ name = \"b\"; driver = \"ft232h\"; simulate = true; },"
		 "{ name = \"c\"; driver = \"ft232h\"; simulate = true; });"
		 "panels = ({ name = \"" MONO "\"; profile = \"sh1106\"; bridge = \"a\"; },"
		 "{ name = \"" COLOUR "\"; profile = \"sh1106\"; bridge = \"b\"; },"
		 "{ name = \"%s\"; profile = \"sh1106\"; bridge = \"c\"; });",
		 panel);
	test_write_file("reloaded.cfg", text);
}

/* It replaces a lit panel, and so lasts for as long as the panels are held. */
static void start_a_slow_reload(struct fixture *fixture)
{
	load_count = 0;
	fixture_connect(fixture, MONO);
	fixture_hold_panels(fixture, true);
	write_site("first");
	fixture_reload(fixture);
}

static void test_waiting_clients_share_one_reload_of_the_newest_files(void **state)
{
	struct raw_client clients[] = { raw_connect(*state), raw_connect(*state) };

	start_a_slow_reload(*state);
	write_site("second");
	for (size_t i = 0; i < ARRAY_LENGTH(clients); i++) {
		raw_send(&clients[i], PROTO_RELOAD, 1, "");
		raw_sync(&clients[i]);
	}
	write_site("third");
	fixture_hold_panels(*state, false);
	for (size_t i = 0; i < ARRAY_LENGTH(clients); i++) {
		assert_contains(raw_expect_reply(&clients[i], 1), "\"added\":[\"third\"]");
		raw_close(&clients[i]);
	}
	assert_int_equal(load_count, 2);
}

static void assert_second_is_added(struct fixture *fixture)
{
	struct pnl_connection *watcher = fixture_connect(fixture, NULL);
	const struct pnl_event *event;

	assert_pnl_ok(pnl_subscribe(watcher, NULL));
	write_site("second");
	fixture_hold_panels(fixture, false);
	do
		assert_pnl_ok(pnl_next_event(watcher, PNL_DEFAULT_TIMEOUT_MS, &event));
	while (strcmp(pnl_event_panel(event), "second") != 0);
	assert_int_equal(load_count, 2);
}

static void test_a_sighup_during_a_reload_follows_it(void **state)
{
	start_a_slow_reload(*state);
	fixture_reload(*state);
	assert_second_is_added(*state);
}

static void test_the_reload_of_a_client_that_has_left_still_happens(void **state)
{
	struct raw_client client = raw_connect(*state);

	start_a_slow_reload(*state);
	raw_send(&client, PROTO_RELOAD, 1, "");
	raw_sync(&client);
	raw_close(&client);
	assert_second_is_added(*state);
}

int main(void)
{
	static struct server_options options = { .load_site = load_site };
	const struct CMUnitTest tests[] = {
		FIXTURE_TEST_WITH(test_waiting_clients_share_one_reload_of_the_newest_files,
				  &options),
		FIXTURE_TEST_WITH(test_a_sighup_during_a_reload_follows_it, &options),
		FIXTURE_TEST_WITH(test_the_reload_of_a_client_that_has_left_still_happens,
				  &options),
	};

	site_path = test_write_file("reloaded.cfg", "");
	return cmocka_run_group_tests(tests, NULL, NULL);
}
