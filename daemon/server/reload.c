/* Taking in changed files, for a client or for SIGHUP. No client says which files. */
#include <stdlib.h>

#include "base/log.h"
#include "server/client.h"

struct reload {
	struct client *client; /* or NULL */
	uint32_t id;
};

static size_t count_of(const json_t *summary, const char *key)
{
	return json_array_size(json_object_get(summary, key));
}

static void on_reloaded(const json_t *summary, const struct error *error, void *context)
{
	struct reload *reload = context;

	if (error && error->code)
		log_error("reload failed: %s", error->message);
	else
		log_info("reloaded: %zu added, %zu changed, %zu removed, %zu unchanged",
			 count_of(summary, "added"), count_of(summary, "changed"),
			 count_of(summary, "removed"), count_of(summary, "unchanged"));
	if (reload->client) {
		client_reply(reload->client, reload->id, summary, error);
		client_unref(reload->client);
	}
	free(reload);
}

static int load_into_rack(struct server *server, struct reload *reload, struct error *error)
{
	struct site *site;
	int ret;

	if (server->stopping)
		return error_set(error, PNL_ERROR_CANCELLED, "paneld is shutting down");
	if (!server->options.load_site)
		return error_set(error, PNL_ERROR_UNSUPPORTED, "there is no file to reload");
	ret = server->options.load_site(server->options.context, &site, error);
	if (ret < 0)
		return ret;
	ret = rack_reload(server->rack, site, on_reloaded, reload, error);
	site_unref(site);
	return ret;
}

static int start_reload(struct server *server, struct client *client, uint32_t id,
			struct error *error)
{
	struct reload *reload = malloc(sizeof(*reload));
	int ret;

	if (reload) {
		*reload = (struct reload){ client ? client_ref(client) : NULL, id };
		ret = load_into_rack(server, reload, error);
		if (ret == 0)
			return 0;
		if (client)
			client_unref(client);
		free(reload);
	} else {
		ret = error_no_memory(error);
	}
	log_error("not reloaded, nothing changed: %s", error->message);
	return ret;
}

int handle_reload(struct client *client, const struct proto_message *message, struct error *error)
{
	return start_reload(client->server, client, message->id, error);
}

void server_reload(struct server *server)
{
	struct error error;

	start_reload(server, NULL, 0, &error);
}
