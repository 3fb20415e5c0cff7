/* Serves a rack to libpanel clients, on a libevent loop. Every call is for the loop's thread. */
#ifndef SERVER_SERVER_H
#define SERVER_SERVER_H

#include <event2/event.h>

#include "rack/rack.h"

/* doc/protocol.md states these limits. */
#define SERVER_MAX_CLIENTS 1024
#define SERVER_MAX_CLIENTS_PER_PROCESS 256
#define SERVER_MAX_STREAMS_PER_CLIENT 256
#define SERVER_MAX_BUFFER_BYTES ((size_t)2 << 30)
#define SERVER_MAX_BUFFER_BYTES_PER_PROCESS ((size_t)512 << 20)
#define SERVER_MAX_HOLDER_BYTES 256
#define SERVER_HELLO_TIMEOUT_MS 30000

struct server_options {
	/* Reads the daemon's files again. NULL if there is nothing to reload. */
	int (*load_site)(void *context, struct site **site, struct error *error);
	void *context;
	size_t max_clients;            /* 0: SERVER_MAX_CLIENTS */
	unsigned int hello_timeout_ms; /* 0: SERVER_HELLO_TIMEOUT_MS */
};

struct server;

/* The caller runs rack_dispatch(), and passes the rack's events to server_broadcast(). */
struct server *server_new(struct event_base *base, struct rack *rack,
			  const struct server_options *options);
/* Call it after rack_free(), which finishes the clients' requests. NULL is harmless. */
void server_free(struct server *server);

/* Accepts clients on a listening socket, which stays the caller's. */
int server_listen(struct server *server, int listen_fd, struct error *error);
/* Serves a connected socket, or tells it why not. Either way the descriptor is the server's. */
void server_adopt(struct server *server, int socket_fd);
size_t server_client_count(const struct server *server);

void server_broadcast(struct server *server, const struct panel_event *event);
/* Reloads now, or after the reload that is under way. The outcome is logged. */
void server_reload(struct server *server);
/* From now on, only requests that change nothing are taken. */
void server_stop(struct server *server);

/* panel_status_json() with "holder": null, or its "name" and "pid". NULL if out of memory. */
json_t *server_status_json(const struct server *server, const struct panel_status *status);

#endif
