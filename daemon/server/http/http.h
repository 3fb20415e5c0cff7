/* The wall, the status and the metrics over HTTP. Nothing here changes a panel or waits for one. */
#ifndef SERVER_HTTP_HTTP_H
#define SERVER_HTTP_HTTP_H

#include "server/http/address.h"
#include "server/http/gate.h"
#include "server/server.h"

struct http_options {
	const struct http_address *address;
	int listen_fd; /* stays the caller's */
	struct gate_limits limits;
};

struct http;

/* Viewers are served at the lowest priority of `base`. NULL if out of memory. */
struct http *http_new(struct event_base *base, struct rack *rack, const struct server *server,
		      const struct http_options *options);
/* Call it after rack_free(). NULL is harmless. */
void http_free(struct http *http);

#endif
