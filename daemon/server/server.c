/* Admits clients. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include <event2/listener.h>

#include "base/log.h"
#include "libpanel/transport.h"
#include "server/client.h"

#define ACCEPT_PAUSE_US 100000

struct server *server_new(struct event_base *base, struct rack *rack,
			  const struct server_options *options)
{
	struct server *server = malloc(sizeof(*server));

	if (!server)
		return NULL;
	*server = (struct server){ .base = base, .rack = rack, .options = *options };
	if (options->max_clients == 0)
		server->options.max_clients = SERVER_MAX_CLIENTS;
	if (options->hello_timeout_ms == 0)
		server->options.hello_timeout_ms = SERVER_HELLO_TIMEOUT_MS;
	server->reloads = reloads_new(server);
	if (server->reloads && hangups_start(server))
		return server;
	server_free(server);
	return NULL;
}

void server_free(struct server *server)
{
	struct client *client, *next;

	if (!server)
		return;
	server->rack = NULL; /* it has been freed */
	for (client = LIST_FIRST(&server->clients); client; client = next) {
		next = LIST_NEXT(client, link);
		client_close(client);
	}
	if (server->listener)
		evconnlistener_free(server->listener);
	if (server->accept_again)
		event_free(server->accept_again);
	hangups_stop(server);
	reloads_free(server->reloads);
	free(server);
}

size_t server_client_count(const struct server *server)
{
	return server->client_count;
}

void server_stop(struct server *server)
{
	server->stopping = true;
}

/* 0 for a process in a namespace that the daemon cannot see into. */
static pid_t peer_pid(int socket_fd)
{
	struct ucred peer = { 0 };
	socklen_t length = sizeof(peer);

	return getsockopt(socket_fd, SOL_SOCKET, SO_PEERCRED, &peer, &length) == 0 ? peer.pid : 0;
}

static int check_room(const struct server *server, pid_t pid, struct error *error)
{
	/* One process that leaks connections must leave room for the others. */
	size_t share = MIN(SERVER_MAX_CLIENTS_PER_PROCESS,
			   DIVIDE_ROUND_UP(server->options.max_clients, 2));
	const struct client *client;
	size_t count = 0;

	if (server->client_count >= server->options.max_clients)
		return error_set(error, PNL_ERROR_LIMIT,
				 "the limit of %zu clients is reached; end some of them",
				 server->options.max_clients);
	LIST_FOREACH (client, &server->clients, link)
		count += client->pid == pid;
	if (count >= share)
		return error_set(error, PNL_ERROR_LIMIT,
				 "process %d has reached the limit of %zu connections; close some",
				 (int)pid, share);
	return 0;
}

/* A flood gets one line in the log, not one for each connection. */
static void log_refusal(struct server *server, const char *cause)
{
	if (!server->refusing)
		log_warning("refusing clients: %s", cause);
	server->refusing = true;
}

static void refuse(struct server *server, int socket_fd, const struct error *error)
{
	struct proto_queue output = { 0 };

	log_refusal(server, error->message);
	proto_begin(&output, PROTO_ERROR, 0);
	message_add_error(&output, error);
	if (proto_end(&output))
		proto_send(socket_fd, &output, NULL);
	proto_queue_free(&output);
	close(socket_fd);
}

void server_adopt(struct server *server, int socket_fd)
{
	pid_t pid = peer_pid(socket_fd);
	struct error error;
	int ret = check_room(server, pid, &error);

	if (ret == 0 && !client_new(server, socket_fd, pid))
		ret = error_no_memory(&error);
	if (ret < 0)
		refuse(server, socket_fd, &error);
	else
		server->refusing = false;
}

static void on_accept(struct evconnlistener *listener, evutil_socket_t socket_fd,
		      struct sockaddr *address, int address_bytes, void *context)
{
	(void)listener;
	(void)address;
	(void)address_bytes;
	server_adopt(context, socket_fd);
}

/* Out of descriptors, the socket stays readable, and the loop would spin. */
static void on_accept_failed(struct evconnlistener *listener, void *context)
{
	const struct timeval pause = { .tv_usec = ACCEPT_PAUSE_US };
	struct server *server = context;

	log_refusal(server, strerror(errno));
	if (event_add(server->accept_again, &pause) == 0)
		evconnlistener_disable(listener);
}

static void on_accept_again(evutil_socket_t fd, short what, void *context)
{
	struct server *server = context;

	(void)fd;
	(void)what;
	if (evconnlistener_enable(server->listener) < 0)
		on_accept_failed(server->listener, server);
}

int server_listen(struct server *server, int listen_fd, struct error *error)
{
	server->accept_again = evtimer_new(server->base, on_accept_again, server);
	server->listener =
		evconnlistener_new(server->base, on_accept, server,
				   LEV_OPT_CLOSE_ON_EXEC | LEV_OPT_DISABLED, 0, listen_fd);
	if (!server->accept_again || !server->listener ||
	    evconnlistener_enable(server->listener) < 0)
		return error_no_memory(error);
	evconnlistener_set_error_cb(server->listener, on_accept_failed);
	return 0;
}
