/* One connection: its traffic, its back-pressure and its end. */
#include "server/client.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/json_text.h"
#include "base/log.h"
#include "libpanel/transport.h"

#define MAX_BACKLOG_BYTES ((size_t)256 << 10)
#define KEPT_QUEUE_BYTES ((size_t)128 << 10)

struct client *client_ref(struct client *client)
{
	client->references++;
	return client;
}

void client_unref(struct client *client)
{
	if (--client->references > 0)
		return;
	proto_queue_free(&client->output);
	free(client);
}

static void free_events(struct client *client)
{
	struct event *events[] = { client->readable, client->writable, client->hello_overdue };

	for (size_t i = 0; i < ARRAY_LENGTH(events); i++) {
		if (events[i])
			event_free(events[i]);
	}
}

static void drop_passed_fd(struct client *client)
{
	if (client->passed_fd >= 0)
		close(client->passed_fd);
	client->passed_fd = -1;
}

static void give_up_panels(struct client *client)
{
	stream_close_all(client);
	claim_release_all(client);
	events_unsubscribe(client);
}

void client_close(struct client *client)
{
	log_debug("client with pid %d left", (int)client->pid);
	proto_send(client->socket_fd, &client->output, NULL); /* last words, if they fit */
	free_events(client);
	hangup_watch(client, false);
	close(client->socket_fd);
	client->socket_fd = -1;
	drop_passed_fd(client);
	proto_queue_free(&client->input);
	proto_queue_free(&client->output);
	give_up_panels(client);
	if (client->server->rack)
		rack_abandon(client->server->rack, client);
	reloads_forget(client);
	LIST_REMOVE(client, link);
	client->server->client_count--;
	client_unref(client);
}

bool client_is_behind(const struct client *client)
{
	return proto_queue_length(&client->output) > MAX_BACKLOG_BYTES;
}

static bool is_paused(const struct client *client)
{
	return client->doomed || client_is_behind(client) || client->load >= CLIENT_MAX_LOAD;
}

static bool is_read(const struct client *client)
{
	return !is_paused(client) && !client->has_sent_all;
}

/* Sending and closing happen in the loop, so no caller finds its client gone beneath it. */
static void schedule_turn(struct client *client)
{
	if (client->socket_fd >= 0)
		event_active(client->writable, EV_WRITE, 0);
}

struct proto_queue *client_begin(struct client *client, enum proto_type type, uint32_t id)
{
	proto_begin(&client->output, type, id);
	return &client->output;
}

void client_send(struct client *client)
{
	/* A client that missed a message might wait for ever. */
	if (!proto_end(&client->output) && !client->doomed) {
		log_warning("out of memory: closing the client with pid %d", (int)client->pid);
		client->doomed = true;
	}
	schedule_turn(client);
}

void message_add_error(struct proto_queue *queue, const struct error *error)
{
	proto_add_number(queue, PROTO_TAG_CODE, error->code);
	proto_add_text(queue, PROTO_TAG_REASON, error->message);
}

void message_add_json(struct proto_queue *queue, const json_t *json)
{
	char *text =
		json_dump_text(json, JSON_COMPACT | JSON_ENCODE_ANY | JSON_REAL_PRECISION(15), 0);

	if (text)
		proto_add_text(queue, PROTO_TAG_JSON, text);
	else
		queue->draft_failed = true;
	free(text);
}

void client_reply(struct client *client, uint32_t id, const json_t *json, const struct error *error)
{
	bool failed = error && error->code;
	struct proto_queue *reply;

	if (id == 0) {
		schedule_turn(client); /* its load may have fallen */
		return;
	}
	reply = client_begin(client, failed ? PROTO_ERROR : PROTO_REPLY, id);
	if (failed)
		message_add_error(reply, error);
	else if (json)
		message_add_json(reply, json);
	client_send(client);
}

void client_acknowledge(struct client *client, uint32_t id)
{
	client_reply(client, id, NULL, NULL);
}

void client_expel(struct client *client, const struct error *error)
{
	log_warning("closing the client with pid %d: %s", (int)client->pid, error->message);
	message_add_error(client_begin(client, PROTO_ERROR, 0), error);
	client_send(client);
	client->doomed = true;
}

static void expel_for_framing(struct client *client, enum proto_take_result result,
			      const struct proto_message *message, size_t limit_bytes)
{
	struct error error;

	if (result == PROTO_TOO_LONG)
		error_format(&error, PNL_ERROR_LIMIT,
			     "a message of %zu bytes is beyond the limit of %zu",
			     message->body.length, limit_bytes);
	else
		error_format(&error, PNL_ERROR_PROTOCOL,
			     "the fields of a message do not add up to its length");
	client_expel(client, &error);
}

static void serve_input(struct client *client)
{
	while (!is_paused(client)) {
		size_t limit_bytes = PROTO_MAX_REQUEST_BYTES + client->inline_bytes;
		struct proto_message message;
		enum proto_take_result result = proto_take(&client->input, limit_bytes, &message);

		if (result == PROTO_INCOMPLETE)
			break;
		if (result == PROTO_TAKEN)
			dispatch_request(client, &message);
		else
			expel_for_framing(client, result, &message, limit_bytes);
	}
	if (proto_queue_length(&client->input) == 0)
		drop_passed_fd(client);
	if (client->inline_bytes == 0)
		proto_queue_trim(&client->input, KEPT_QUEUE_BYTES);
}

static bool watch(struct event *event, bool wanted)
{
	return (wanted ? event_add(event, NULL) : event_del(event)) == 0;
}

static void on_readable(evutil_socket_t fd, short what, void *context)
{
	struct client *client = context;
	int ret = is_paused(client) ? 0 : proto_receive(fd, &client->input, &client->passed_fd);

	(void)what;
	if (ret == -EPIPE) {
		client->has_sent_all = true;
	} else if (ret < 0) {
		client_close(client);
		return;
	}
	serve_input(client);
	if (!is_read(client))
		schedule_turn(client);
}

/* A client that has closed only its sending side stays until its requests are answered. */
static bool is_finished(const struct client *client)
{
	return client->has_sent_all && !is_paused(client) && client->load == 0 &&
	       proto_queue_length(&client->output) == 0;
}

/* Runs when the socket has room again, and after schedule_turn(). */
static void on_writable(evutil_socket_t fd, short what, void *context)
{
	struct client *client = context;

	(void)what;
	if (client->doomed || proto_send(fd, &client->output, NULL) < 0) {
		client_close(client);
		return;
	}
	proto_queue_trim(&client->output, KEPT_QUEUE_BYTES);
	if (!watch(client->writable, proto_queue_length(&client->output) > 0)) {
		client_close(client);
		return;
	}
	events_report_loss(client);
	serve_input(client);
	if (client->has_sent_all && !is_paused(client))
		give_up_panels(client);
	if (is_finished(client) || !watch(client->readable, is_read(client)) ||
	    !hangup_watch(client, !is_read(client)))
		client_close(client);
}

static void on_hello_overdue(evutil_socket_t fd, short what, void *context)
{
	struct error error;

	(void)fd;
	(void)what;
	error_format(&error, PNL_ERROR_TIMEOUT, "no hello came after connecting");
	client_expel(context, &error);
}

struct client *client_new(struct server *server, int socket_fd, pid_t pid)
{
	unsigned int limit_ms = server->options.hello_timeout_ms;
	const struct timeval limit = { limit_ms / 1000, (suseconds_t)(limit_ms % 1000) * 1000 };
	struct event_base *base = server->base;
	struct client *client = malloc(sizeof(*client));

	if (!client)
		return NULL;
	*client = (struct client){
		.server = server,
		.references = 1,
		.pid = pid,
		.socket_fd = socket_fd,
		.passed_fd = -1,
		.readable = event_new(base, socket_fd, EV_READ | EV_PERSIST, on_readable, client),
		.writable = event_new(base, socket_fd, EV_WRITE | EV_PERSIST, on_writable, client),
		.hello_overdue = evtimer_new(base, on_hello_overdue, client),
	};
	if (!client->readable || !client->writable || !client->hello_overdue ||
	    event_add(client->readable, NULL) < 0 || event_add(client->hello_overdue, &limit) < 0) {
		free_events(client);
		free(client);
		return NULL;
	}
	LIST_INSERT_HEAD(&server->clients, client, link);
	server->client_count++;
	log_debug("client with pid %d connected", (int)pid);
	return client;
}
