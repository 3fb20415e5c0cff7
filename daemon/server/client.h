/* What the server's files share: the server, a client, and the handler of each request. */
#ifndef SERVER_CLIENT_H
#define SERVER_CLIENT_H

#include <sys/queue.h>
#include <sys/types.h>

#include "libpanel/message.h"
#include "server/server.h"

/* A client's requests are not read while those under way weigh this much. */
#define CLIENT_MAX_LOAD 16

/* By name, in any letter case, so that claims and subscriptions outlast a reload. */
struct claim {
	LIST_ENTRY(claim) link;
	struct client *client;
	char panel[NAME_MAX_BYTES];
	char holder[SERVER_MAX_HOLDER_BYTES + 1];
};

struct subscription {
	LIST_ENTRY(subscription) link;
	char panel[NAME_MAX_BYTES]; /* empty: all */
};

struct server {
	struct event_base *base;
	struct rack *rack;
	struct server_options options;
	struct evconnlistener *listener;
	struct event *accept_again, *hangups;
	struct reloads *reloads;
	bool refusing; /* and has logged it */
	bool stopping;
	LIST_HEAD(, client) clients;
	size_t client_count;
	LIST_HEAD(, claim) claims;
	size_t buffer_bytes;
};

struct client {
	LIST_ENTRY(client) link;
	struct server *server;
	/* One for the connection, and one for each stream and request that points here. */
	unsigned int references;
	pid_t pid;
	int socket_fd; /* -1 once closed */
	int passed_fd; /* waits for the request it came with; or -1 */
	struct event *readable, *writable, *hello_overdue;
	struct proto_queue input, output;
	bool greeted;
	bool has_sent_all; /* it may still be reading */
	bool is_watched_for_hangup;
	bool doomed; /* to be closed from the loop */
	bool events_lost;
	unsigned int load;
	LIST_HEAD(, subscription) subscriptions;
	LIST_HEAD(, stream) streams;
	size_t buffer_bytes;
	size_t inline_bytes; /* the largest frame that a message may carry */
};

/* client.c */

struct client *client_new(struct server *server, int socket_fd, pid_t pid);
/* Not from a handler or a callback of the rack. */
void client_close(struct client *client);
struct client *client_ref(struct client *client);
void client_unref(struct client *client);
/* Too much output waits: its requests are not read, and it misses the panels' events. */
bool client_is_behind(const struct client *client);

/* Begins a message; add fields to the queue it returns, then call client_send(). */
struct proto_queue *client_begin(struct client *client, enum proto_type type, uint32_t id);
void client_send(struct client *client);
/* A reply, with JSON if that is given, or the error if its code is set. */
void client_reply(struct client *client, uint32_t id, const json_t *json,
		  const struct error *error);
void client_acknowledge(struct client *client, uint32_t id);
/* Says why, and closes the connection from the loop. */
void client_expel(struct client *client, const struct error *error);
void message_add_error(struct proto_queue *queue, const struct error *error);
/* Takes no reference. With NULL, as from a failed allocation, the message fails. */
void message_add_json(struct proto_queue *queue, const json_t *json);

/* A handler that returns 0 has replied, or will; its error is sent for it. */
typedef int request_handler(struct client *client, const struct proto_message *message,
			    struct error *error);

/* dispatch.c */

void dispatch_request(struct client *client, const struct proto_message *message);
/* A required number. */
int request_number(const struct proto_message *message, enum proto_tag tag, const char *what,
		   int64_t min, int64_t max, int64_t *number, struct error *error);
/* The status of the panel that the request names. */
int request_panel(const struct client *client, const struct proto_message *message,
		  struct panel_status *status, struct error *error);

/* control.c, status.c */

request_handler handle_run, handle_brightness, handle_step, handle_query, handle_snapshot;
request_handler handle_status;

/* hangup.c */

bool hangups_start(struct server *server);
/* Also after a start that failed. */
void hangups_stop(struct server *server);
/* While it is watched, a client that goes is closed, and what it sent is not read. */
bool hangup_watch(struct client *client, bool wanted);

/* reload.c */

request_handler handle_reload;
struct reloads *reloads_new(struct server *server);
/* NULL is harmless. */
void reloads_free(struct reloads *reloads);
/* The client gets no answer, but the reloads that it asked for still happen. */
void reloads_forget(struct client *client);

/* claim.c */

request_handler handle_claim, handle_release;
struct claim *claim_find(const struct server *server, const char *panel);
#define CLAIM_TEXT_BYTES (SERVER_MAX_HOLDER_BYTES + 32)
/* "name (pid 123)". Returns `text`. */
const char *claim_describe(const struct claim *claim, char text[CLAIM_TEXT_BYTES]);
/* Fails if another client holds the panel, or the daemon is stopping. */
int claim_allow_change(const struct client *client, const char *panel, struct error *error);
void claim_release_all(struct client *client);

/* events.c */

request_handler handle_subscribe;
void events_report_loss(struct client *client);
void events_unsubscribe(struct client *client);

/* stream.c */

request_handler handle_stream_open, handle_stream_frame, handle_stream_close;
void stream_close_all(struct client *client);

#endif
