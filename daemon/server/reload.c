/*
 * Taking in changed files, for clients or for SIGHUP. No client says which files. All requests that
 * come during one reload share the next, which reads the files when it starts.
 */
#include <stdlib.h>

#include "base/log.h"
#include "server/client.h"

struct waiter {
	TAILQ_ENTRY(waiter) link;
	struct client *client;
	uint32_t id;
};

TAILQ_HEAD(waiters, waiter);

struct reloads {
	struct server *server;
	struct event *start_next;
	bool is_under_way, is_wanted;
	struct waiters of_this, of_next;
};

static void remove_waiter(struct waiters *waiters, struct waiter *waiter)
{
	waiter->client->load--;
	TAILQ_REMOVE(waiters, waiter, link);
	free(waiter);
}

static void answer(struct waiters *waiters, const json_t *summary, const struct error *error)
{
	struct waiter *waiter, *next;

	for (waiter = TAILQ_FIRST(waiters); waiter; waiter = next) {
		next = TAILQ_NEXT(waiter, link);
		if (waiter->id == 0 && error && error->code)
			client_expel(waiter->client, error);
		else
			client_reply(waiter->client, waiter->id, summary, error);
		remove_waiter(waiters, waiter);
	}
}

static size_t count_of(const json_t *summary, const char *key)
{
	return json_array_size(json_object_get(summary, key));
}

static void start_if_due(struct reloads *reloads);

static void on_reloaded(const json_t *summary, const struct error *error, void *context)
{
	struct reloads *reloads = context;

	/* The new files may be in force all the same. */
	if (error && error->code)
		log_error("the reload ended with an error: %s", error->message);
	else
		log_info("reloaded: %zu added, %zu changed, %zu removed, %zu unchanged",
			 count_of(summary, "added"), count_of(summary, "changed"),
			 count_of(summary, "removed"), count_of(summary, "unchanged"));
	answer(&reloads->of_this, summary, error);
	reloads->is_under_way = false;
	/* A stopping daemon has no further turn of the loop, and only refuses. */
	if (reloads->server->stopping)
		start_if_due(reloads);
	else
		event_active(reloads->start_next, EV_TIMEOUT, 0);
}

static int load_into_rack(struct reloads *reloads, struct error *error)
{
	struct server *server = reloads->server;
	struct site *site;
	int ret;

	if (server->stopping)
		return error_set(error, PNL_ERROR_CANCELLED, "paneld is shutting down");
	if (!server->options.load_site)
		return error_set(error, PNL_ERROR_UNSUPPORTED, "there is no file to reload");
	ret = server->options.load_site(server->options.context, &site, error);
	if (ret < 0)
		return ret;
	ret = rack_reload(server->rack, site, on_reloaded, reloads, error);
	site_unref(site);
	return ret;
}

static void start_if_due(struct reloads *reloads)
{
	struct error error;

	if (reloads->is_under_way || !reloads->is_wanted)
		return;
	reloads->is_wanted = false;
	TAILQ_CONCAT(&reloads->of_this, &reloads->of_next, link);
	reloads->is_under_way = load_into_rack(reloads, &error) == 0;
	if (reloads->is_under_way)
		return;
	log_error("not reloaded, nothing changed: %s", error.message);
	answer(&reloads->of_this, NULL, &error);
}

static void on_start_next(evutil_socket_t fd, short what, void *context)
{
	(void)fd;
	(void)what;
	start_if_due(context);
}

void server_reload(struct server *server)
{
	struct reloads *reloads = server->reloads;

	if (reloads->is_under_way && !reloads->is_wanted)
		log_info("a reload is under way; another will follow it");
	reloads->is_wanted = true;
	start_if_due(reloads);
}

int handle_reload(struct client *client, const struct proto_message *message, struct error *error)
{
	struct waiter *waiter = malloc(sizeof(*waiter));

	if (!waiter)
		return error_no_memory(error);
	*waiter = (struct waiter){ .client = client, .id = message->id };
	TAILQ_INSERT_TAIL(&client->server->reloads->of_next, waiter, link);
	client->load++;
	server_reload(client->server);
	return 0;
}

static void remove_waiters_of(struct waiters *waiters, const struct client *client)
{
	struct waiter *waiter, *next;

	for (waiter = TAILQ_FIRST(waiters); waiter; waiter = next) {
		next = TAILQ_NEXT(waiter, link);
		if (waiter->client == client)
			remove_waiter(waiters, waiter);
	}
}

void reloads_forget(struct client *client)
{
	remove_waiters_of(&client->server->reloads->of_this, client);
	remove_waiters_of(&client->server->reloads->of_next, client);
}

struct reloads *reloads_new(struct server *server)
{
	struct reloads *reloads = calloc(1, sizeof(*reloads));

	if (!reloads)
		return NULL;
	reloads->server = server;
	TAILQ_INIT(&reloads->of_this);
	TAILQ_INIT(&reloads->of_next);
	reloads->start_next = evtimer_new(server->base, on_start_next, reloads);
	if (reloads->start_next)
		return reloads;
	free(reloads);
	return NULL;
}

void reloads_free(struct reloads *reloads)
{
	if (reloads)
		event_free(reloads->start_next);
	free(reloads);
}
