#include "server/http/gate.h"

#include <stdlib.h>

#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/listener.h>

#include "base/clock.h"
#include "base/util.h"

#define TEND_PERIOD_US 250000

struct place {
	struct gate *gate;
	struct bufferevent *socket;           /* NULL while the place is free */
	struct evhttp_connection *connection; /* NULL until tend() has adopted it */
	uint64_t deadline_ns;
};

struct gate {
	struct event_base *base;
	struct gate_limits limits;
	void (*serve)(struct evhttp_request *request, void *context);
	void *context;
	struct evhttp *http;
	struct evconnlistener *listener;
	struct event *tend;
	struct place places[GATE_MAX_CONNECTIONS];
	size_t taken;
};

static uint64_t next_deadline_ns(const struct gate *gate)
{
	return clock_now_ns(clock_real()) + gate->limits.timeout_ms * NS_PER_MS;
}

/* With NULL, a free one. */
static struct place *find_place(struct gate *gate, const struct bufferevent *socket)
{
	for (size_t i = 0; i < gate->limits.connections; i++) {
		if (gate->places[i].socket == socket)
			return &gate->places[i];
	}
	return NULL;
}

static void vacate(struct place *place)
{
	struct gate *gate = place->gate;

	*place = (struct place){ 0 };
	if (gate->taken-- == gate->limits.connections)
		event_active(gate->tend, EV_TIMEOUT, 0);
}

/* While it answers one request, evhttp reads on without limit. */
static void on_input(struct evbuffer *input, const struct evbuffer_cb_info *change, void *context)
{
	struct place *place = context;

	(void)change;
	if (evbuffer_get_length(input) <= 2 * GATE_MAX_REQUEST_BYTES)
		return;
	place->deadline_ns = 0;
	event_active(place->gate->tend, EV_TIMEOUT, 0);
}

static void on_close(struct evhttp_connection *connection, void *context)
{
	struct place *place = context;

	(void)connection;
	evbuffer_remove_cb(bufferevent_get_input(place->socket), on_input, place);
	vacate(place);
}

/* Before its first request, evhttp shows a connection only as the context of its callbacks. */
static void adopt(struct place *place)
{
	struct bufferevent *socket = place->socket;
	void *connection;

	bufferevent_getcb(socket, NULL, NULL, NULL, &connection);
	if (connection) {
		place->connection = connection;
		evhttp_connection_set_closecb(connection, on_close, place);
		bufferevent_priority_set(socket, event_base_get_npriorities(place->gate->base) - 1);
		if (!evbuffer_add_cb(bufferevent_get_input(socket), on_input, place))
			place->deadline_ns = 0;
	} else {
		vacate(place);
	}
	bufferevent_decref(socket);
}

static void tend(evutil_socket_t fd, short what, void *context)
{
	struct gate *gate = context;
	uint64_t now_ns = clock_now_ns(clock_real());

	(void)fd;
	(void)what;
	for (struct place *place = gate->places; place < gate->places + GATE_MAX_CONNECTIONS;
	     place++) {
		if (place->socket && !place->connection)
			adopt(place);
		if (place->connection && place->deadline_ns <= now_ns)
			evhttp_connection_free(place->connection);
	}
	if (gate->taken < gate->limits.connections)
		evconnlistener_enable(gate->listener);
}

static struct bufferevent *on_accept(struct event_base *base, void *context)
{
	struct gate *gate = context;
	struct place *place = find_place(gate, NULL);
	struct bufferevent *socket = place ? bufferevent_socket_new(base, -1, 0) : NULL;

	if (socket) {
		bufferevent_incref(socket); /* evhttp may give it up before it is adopted */
		*place = (struct place){ gate, socket, .deadline_ns = next_deadline_ns(gate) };
		gate->taken++;
		event_active(gate->tend, EV_TIMEOUT, 0);
	}
	if (gate->taken == gate->limits.connections)
		evconnlistener_disable(gate->listener);
	return socket;
}

/* Out of descriptors, the socket stays readable, and the loop would spin. tend() tries again. */
static void on_accept_failed(struct evconnlistener *listener, void *context)
{
	(void)context;
	evconnlistener_disable(listener);
}

static void on_request(struct evhttp_request *request, void *context)
{
	struct gate *gate = context;
	struct place *place = find_place(
		gate, evhttp_connection_get_bufferevent(evhttp_request_get_connection(request)));

	if (place && place->deadline_ns)
		place->deadline_ns = next_deadline_ns(gate);
	/* In a crowd nobody keeps a place, so that everyone gets a turn. */
	if (!place || gate->taken > gate->limits.connections / 2)
		evhttp_add_header(evhttp_request_get_output_headers(request), "Connection",
				  "close");
	gate->serve(request, gate->context);
}

static bool start(struct gate *gate, int listen_fd)
{
	gate->http = evhttp_new(gate->base);
	gate->tend = event_new(gate->base, -1, EV_PERSIST, tend, gate);
	if (!gate->http || !gate->tend ||
	    event_add(gate->tend, &(struct timeval){ .tv_usec = TEND_PERIOD_US }) < 0)
		return false;
	gate->listener =
		evconnlistener_new(gate->base, NULL, NULL, LEV_OPT_CLOSE_ON_EXEC, 0, listen_fd);
	if (!gate->listener)
		return false;
	if (!evhttp_bind_listener(gate->http, gate->listener)) {
		evconnlistener_free(gate->listener);
		return false;
	}
	evconnlistener_set_error_cb(gate->listener, on_accept_failed);
	evhttp_set_max_headers_size(gate->http, GATE_MAX_REQUEST_BYTES);
	evhttp_set_max_body_size(gate->http, GATE_MAX_REQUEST_BYTES);
	/* All of them, so that a refusal can say which are allowed. */
	evhttp_set_allowed_methods(gate->http, UINT16_MAX);
	evhttp_set_bevcb(gate->http, on_accept, gate);
	evhttp_set_gencb(gate->http, on_request, gate);
	return true;
}

struct gate *gate_new(struct event_base *base, int listen_fd, const struct gate_limits *limits,
		      void (*serve)(struct evhttp_request *request, void *context), void *context)
{
	struct gate *gate = malloc(sizeof(*gate));

	if (!gate)
		return NULL;
	*gate = (struct gate){
		.base = base, .limits = *limits, .serve = serve, .context = context
	};
	if (start(gate, listen_fd))
		return gate;
	gate_free(gate);
	return NULL;
}

void gate_free(struct gate *gate)
{
	if (!gate)
		return;
	if (gate->taken)
		tend(-1, 0, gate);
	if (gate->http)
		evhttp_free(gate->http);
	if (gate->tend)
		event_free(gate->tend);
	free(gate);
}
