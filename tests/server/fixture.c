#include "tests/server/fixture.h"

#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "base/log.h"
#include "server/socket_file.h"
#include "sim/sim.h"

#define MAX_CONNECTIONS 8
/* Work that is due later than this is a routine check, and not worth spinning for. */
#define SOON_NS (200 * NS_PER_MS)
#define NAP_US 5000

static const char site_text[] =
	"version = 1;\n"
	"bridges = ({ name = \"a\"; driver = \"ft232h\"; simulate = true; },\n"
	"           { name = \"b\"; driver = \"ft232h\"; simulate = true; });\n"
	"panels = ({ name = \"" MONO "\"; profile = \"cnko01540-21446a3\"; bridge = \"a\"; },\n"
	"          { name = \"" COLOUR "\"; profile = \"toq206xvt-01\"; bridge = \"b\";\n"
	"            format = \"rgb888\"; });\n";

enum order {
	ORDER_HOLD,
	ORDER_RESUME,
	ORDER_TURN,
	ORDER_FREEZE,
	ORDER_BROADCAST,
	ORDER_RELOAD,
	ORDER_QUIT,
};

struct fixture {
	char folder[32];
	struct socket_file socket;
	struct virtual_clock clock;
	struct event_base *base;
	struct event *ordered, *nap;
	struct rack *rack;
	struct server *server;
	pthread_t thread;
	bool held, quitting;

	int order_fd;
	sem_t given, obeyed, thawed;
	enum order order;
	const struct panel_event *event;
	size_t event_count;

	struct pnl_connection *connections[MAX_CONNECTIONS];
	size_t connection_count;
};

void test_assert_pnl(int result, int code, const char *part, const char *file, int line)
{
	if (result == code && strstr(pnl_error_message(), part))
		return;
	print_error("wanted %s \"%s\", got %s \"%s\"\n", pnl_error_name(code), part,
		    pnl_error_name(result), result ? pnl_error_message() : "");
	_fail(file, line);
}

static void on_order(evutil_socket_t fd, short what, void *context)
{
	struct fixture *fixture = context;
	enum order order;
	eventfd_t count;

	(void)what;
	eventfd_read(fd, &count);
	sem_wait(&fixture->given);
	order = fixture->order;
	if (order == ORDER_HOLD || order == ORDER_RESUME)
		fixture->held = order == ORDER_HOLD;
	if (order == ORDER_TURN) {
		rack_turn(fixture->rack);
		rack_dispatch(fixture->rack);
	}
	for (size_t i = 0; order == ORDER_BROADCAST && i < fixture->event_count; i++)
		server_broadcast(fixture->server, fixture->event);
	fixture->quitting = order == ORDER_QUIT;
	if (order == ORDER_RELOAD)
		server_reload(fixture->server);
	sem_post(&fixture->obeyed);
	if (order == ORDER_FREEZE)
		sem_wait(&fixture->thawed);
}

static void give_order(struct fixture *fixture, enum order order)
{
	fixture->order = order;
	sem_post(&fixture->given);
	eventfd_write(fixture->order_fd, 1);
	sem_wait(&fixture->obeyed);
}

static void on_nap_over(evutil_socket_t fd, short what, void *context)
{
	(void)fd;
	(void)what;
	(void)context;
}

static void on_panel_event(const struct panel_event *event, void *context)
{
	struct fixture *fixture = context;

	server_broadcast(fixture->server, event);
}

static void *run_loop(void *context)
{
	struct fixture *fixture = context;
	struct clock *clock = &fixture->clock.clock;

	while (!fixture->quitting) {
		uint64_t due_ns = fixture->held ? CLOCK_NEVER : rack_turn(fixture->rack);
		bool is_soon = due_ns <= clock_now_ns(clock) + SOON_NS;

		rack_dispatch(fixture->rack);
		event_add(fixture->nap, &(struct timeval){ .tv_usec = NAP_US });
		event_base_loop(fixture->base, is_soon ? EVLOOP_NONBLOCK : EVLOOP_ONCE);
		if (due_ns != CLOCK_NEVER && (is_soon || !evtimer_pending(fixture->nap, NULL)))
			clock_sleep_until(clock, due_ns);
	}
	return NULL;
}

static void start_rack(struct fixture *fixture)
{
	const struct rack_options options = {
		.clock = virtual_clock_init(&fixture->clock),
		.unthreaded = true,
		.on_event = on_panel_event,
		.context = fixture,
	};
	struct site *site;
	struct error error;

	assert_ok(site_load(test_write_file("server.cfg", site_text), &site, &error), &error);
	assert_ok(rack_new(site, &options, &fixture->rack, &error), &error);
	site_unref(site);
	rack_turn(fixture->rack);
}

int fixture_set_up(void **state)
{
	const struct server_options *options = *state ? *state : &(struct server_options){ 0 };
	struct fixture *fixture = calloc(1, sizeof(*fixture));
	struct error error;
	char path[64];

	assert_non_null(fixture);
	log_set_level(LOG_LEVEL_SILENT);
	snprintf(fixture->folder, sizeof(fixture->folder), "/tmp/paneld-XXXXXX");
	assert_non_null(mkdtemp(fixture->folder));
	snprintf(path, sizeof(path), "%s/socket", fixture->folder);
	assert_ok(socket_file_open(&fixture->socket, path, &error), &error);
	start_rack(fixture);
	fixture->base = event_base_new();
	fixture->server = server_new(fixture->base, fixture->rack, options);
	assert_ok(server_listen(fixture->server, fixture->socket.listen_fd, &error), &error);

	sem_init(&fixture->given, 0, 0);
	sem_init(&fixture->obeyed, 0, 0);
	sem_init(&fixture->thawed, 0, 0);
	fixture->order_fd = eventfd(0, EFD_CLOEXEC);
	fixture->nap = evtimer_new(fixture->base, on_nap_over, NULL);
	fixture->ordered = event_new(fixture->base, fixture->order_fd, EV_READ | EV_PERSIST,
				     on_order, fixture);
	event_add(fixture->ordered, NULL);
	assert_int_equal(pthread_create(&fixture->thread, NULL, run_loop, fixture), 0);
	*state = fixture;
	return 0;
}

static void assert_no_violation(struct rack *rack, const char *panel)
{
	json_t *report;
	struct error error;

	assert_ok(sim_board_command(rack_sim_board(rack, panel), panel,
				    (const char *[]){ "report" }, 1, &report, &error),
		  &error);
	assert_true(json_is_array(json_object_get(report, "violations")));
	assert_int_equal(json_array_size(json_object_get(report, "violations")), 0);
	json_decref(report);
}

int fixture_tear_down(void **state)
{
	struct fixture *fixture = *state;

	fixture_thaw(fixture); /* in case a frozen test failed */
	for (size_t i = 0; i < fixture->connection_count; i++)
		pnl_disconnect(fixture->connections[i]);
	give_order(fixture, ORDER_QUIT);
	pthread_join(fixture->thread, NULL);
	assert_no_violation(fixture->rack, MONO);
	assert_no_violation(fixture->rack, COLOUR);
	rack_free(fixture->rack);
	server_free(fixture->server);
	event_free(fixture->ordered);
	event_free(fixture->nap);
	event_base_free(fixture->base);
	close(fixture->order_fd);
	socket_file_close(&fixture->socket);
	assert_int_equal(rmdir(fixture->folder), 0);
	free(fixture);
	return 0;
}

const char *fixture_socket(const struct fixture *fixture)
{
	return fixture->socket.address.sun_path;
}

struct pnl_connection *fixture_connect(struct fixture *fixture, const char *panel)
{
	struct pnl_connection *connection;

	assert_true(fixture->connection_count < MAX_CONNECTIONS);
	assert_pnl_ok(pnl_connect(fixture_socket(fixture), &connection));
	fixture->connections[fixture->connection_count++] = connection;
	if (panel)
		assert_pnl_ok(pnl_set_power(connection, panel, true));
	return connection;
}

void fixture_hold_panels(struct fixture *fixture, bool held)
{
	give_order(fixture, held ? ORDER_HOLD : ORDER_RESUME);
}

void fixture_turn_panels(struct fixture *fixture)
{
	give_order(fixture, ORDER_TURN);
}

void fixture_reload(struct fixture *fixture)
{
	give_order(fixture, ORDER_RELOAD);
}

void fixture_freeze(struct fixture *fixture)
{
	give_order(fixture, ORDER_FREEZE);
}

void fixture_thaw(struct fixture *fixture)
{
	sem_post(&fixture->thawed);
}

void fixture_broadcast(struct fixture *fixture, const struct panel_event *event, size_t count)
{
	fixture->event = event;
	fixture->event_count = count;
	give_order(fixture, ORDER_BROADCAST);
}
