/* Who may change a panel. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "server/client.h"

struct claim *claim_find(const struct server *server, const char *panel)
{
	struct claim *claim;

	LIST_FOREACH (claim, &server->claims, link) {
		if (strcasecmp(claim->panel, panel) == 0)
			return claim;
	}
	return NULL;
}

const char *claim_describe(const struct claim *claim, char text[CLAIM_TEXT_BYTES])
{
	snprintf(text, CLAIM_TEXT_BYTES, "%s (pid %d)", claim->holder, (int)claim->client->pid);
	return text;
}

static int check_not_held(const struct client *client, const char *panel, struct error *error)
{
	const struct claim *claim = claim_find(client->server, panel);
	char holder[CLAIM_TEXT_BYTES];

	if (!claim || claim->client == client)
		return 0;
	return error_set(error, PNL_ERROR_BUSY,
			 "panel \"%s\" is busy: claimed by %s; wait for that program, or end it",
			 panel, claim_describe(claim, holder));
}

int claim_allow_change(const struct client *client, const char *panel, struct error *error)
{
	if (client->server->stopping)
		return error_set(error, PNL_ERROR_CANCELLED, "paneld is shutting down");
	return check_not_held(client, panel, error);
}

/* The name reaches other people's terminals and JSON. */
static int check_holder(const char *holder, struct error *error)
{
	size_t length = strlen(holder);
	json_t *as_utf8;

	if (length == 0 || length > SERVER_MAX_HOLDER_BYTES)
		return error_set(error, PNL_ERROR_INVALID,
				 "a holder's name has 1 to %d bytes, not %zu",
				 SERVER_MAX_HOLDER_BYTES, length);
	for (const unsigned char *letter = (const unsigned char *)holder; *letter; letter++) {
		if (*letter < ' ' || *letter == 0x7F || (letter[0] == 0xC2 && letter[1] < 0xA0))
			return error_set(error, PNL_ERROR_INVALID,
					 "a holder's name cannot contain control characters");
	}
	as_utf8 = json_string(holder);
	if (!as_utf8)
		return error_set(error, PNL_ERROR_INVALID, "a holder's name must be UTF-8");
	json_decref(as_utf8);
	return 0;
}

int handle_claim(struct client *client, const struct proto_message *message, struct error *error)
{
	const char *holder = proto_text(message->body, PROTO_TAG_HOLDER);
	struct panel_status status;
	struct claim *claim;

	if (request_panel(client, message, &status, error) < 0 || check_holder(holder, error) < 0 ||
	    claim_allow_change(client, status.config->name, error) < 0)
		return error->code;
	claim = claim_find(client->server, status.config->name);
	if (!claim) {
		claim = malloc(sizeof(*claim));
		if (!claim)
			return error_no_memory(error);
		claim->client = client;
		snprintf(claim->panel, sizeof(claim->panel), "%s", status.config->name);
		LIST_INSERT_HEAD(&client->server->claims, claim, link);
		rack_set_claimed(client->server->rack, claim->panel, true);
	}
	snprintf(claim->holder, sizeof(claim->holder), "%s", holder);
	client_acknowledge(client, message->id);
	return 0;
}

static void release(struct claim *claim)
{
	struct rack *rack = claim->client->server->rack;

	if (rack)
		rack_set_claimed(rack, claim->panel, false);
	LIST_REMOVE(claim, link);
	free(claim);
}

int handle_release(struct client *client, const struct proto_message *message, struct error *error)
{
	const char *panel = proto_text(message->body, PROTO_TAG_PANEL);
	struct claim *claim = claim_find(client->server, panel);

	if (check_not_held(client, panel, error) < 0)
		return error->code;
	if (claim)
		release(claim);
	else if (rack_panel_index(client->server->rack, panel, error) < 0)
		return error->code;
	client_acknowledge(client, message->id);
	return 0;
}

void claim_release_all(struct client *client)
{
	struct claim *claim, *next;

	for (claim = LIST_FIRST(&client->server->claims); claim; claim = next) {
		next = LIST_NEXT(claim, link);
		if (claim->client == client)
			release(claim);
	}
}
