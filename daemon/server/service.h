/* The running daemon: socket, rack, server, wall and signals on one event loop. */
#ifndef SERVER_SERVICE_H
#define SERVER_SERVICE_H

#include "config/site.h"
#include "server/http/address.h"

struct service_options {
	const char *socket_path;
	const char *state_dir;    /* NULL: keep nothing */
	struct http_address http; /* AF_UNSPEC: no wall */
	/* Called at the start and for each reload. */
	int (*load_site)(void *context, struct site **site, struct error *error);
	void *context;
};

/* Returns after a signal and the power-down. Any signal but SIGTERM and SIGINT is a failure. */
int service_run(const struct service_options *options, struct error *error);

#endif
