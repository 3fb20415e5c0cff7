/* Bounds the number, memory and time of HTTP connections, which libevent 2.1 does not. */
#ifndef SERVER_HTTP_GATE_H
#define SERVER_HTTP_GATE_H

#include <event2/event.h>
#include <event2/http.h>
#include <stdbool.h>

/* doc/wall.md states these limits. */
#define GATE_MAX_CONNECTIONS 64
#define GATE_MAX_REQUEST_BYTES 16384
#define GATE_TIMEOUT_MS 15000

struct gate_limits {
	size_t connections;      /* at most GATE_MAX_CONNECTIONS; the others wait to be accepted */
	unsigned int timeout_ms; /* from one complete request to the next */
};

struct gate;

/* Serves a listening socket, which stays the caller's. NULL if out of memory. */
struct gate *gate_new(struct event_base *base, int listen_fd, const struct gate_limits *limits,
		      void (*serve)(struct evhttp_request *request, void *context), void *context);
void gate_free(struct gate *gate);

#endif
