/* Status is answered from the loop, so a busy or stuck panel never delays it. */
#include "base/json_text.h"
#include "server/client.h"

json_t *server_status_json(const struct server *server, const struct panel_status *status)
{
	const struct claim *claim = claim_find(server, status->config->name);
	json_t *holder = claim ? json_pack("{s:s, s:i}", "name", claim->holder, "pid",
					   (int)claim->client->pid)
			       : json_null();
	json_t *json = panel_status_json(status);

	json_object_add(&json, "holder", holder);
	return json;
}

static int bits_per_pixel(enum pixel_format format)
{
	return format == PIXEL_MONO ? 1 : (int)pixel_bytes(format) * 8;
}

static void add_status(struct proto_queue *reply, const struct server *server,
		       const struct panel_status *status)
{
	const struct panel_config *config = status->config;
	const struct claim *claim = claim_find(server, config->name);
	json_t *json = server_status_json(server, status);
	size_t group = proto_begin_group(reply, PROTO_TAG_STATUS);
	char holder[CLAIM_TEXT_BYTES];

	proto_add_text(reply, PROTO_TAG_PANEL, config->name);
	proto_add_text(reply, PROTO_TAG_PROFILE, config->profile_name);
	proto_add_text(reply, PROTO_TAG_STATE, status->state);
	proto_add_text(reply, PROTO_TAG_REASON, status->reason);
	proto_add_text(reply, PROTO_TAG_HOLDER, claim ? claim_describe(claim, holder) : "");
	proto_add_number(reply, PROTO_TAG_WIDTH, status->width);
	proto_add_number(reply, PROTO_TAG_HEIGHT, status->height);
	proto_add_number(reply, PROTO_TAG_BITS_PER_PIXEL,
			 bits_per_pixel(config->controller.format));
	proto_add_number(reply, PROTO_TAG_ROUND, config->round);
	proto_add_number(reply, PROTO_TAG_SIMULATED, config->bridge->simulate);
	proto_add_number(reply, PROTO_TAG_BRIGHTNESS, status->brightness);
	proto_add_number(reply, PROTO_TAG_BRIGHTNESS_MAX, config->brightness.max);
	proto_add_number(reply, PROTO_TAG_FRAMES_PRESENTED, (int64_t)status->frames_presented);
	proto_add_number(reply, PROTO_TAG_FRAMES_DROPPED, (int64_t)status->frames_dropped);
	message_add_json(reply, json);
	proto_end_group(reply, group);
	json_decref(json);
}

int handle_status(struct client *client, const struct proto_message *message, struct error *error)
{
	struct server *server = client->server;
	size_t first = 0, end = rack_panel_count(server->rack);
	struct proto_queue *reply;

	if (proto_bytes(message->body, PROTO_TAG_PANEL).length > 0) {
		int index = rack_panel_index(server->rack,
					     proto_text(message->body, PROTO_TAG_PANEL), error);

		if (index < 0)
			return index;
		first = index;
		end = first + 1;
	}
	if (message->id == 0)
		return 0;
	reply = client_begin(client, PROTO_REPLY, message->id);
	for (size_t i = first; i < end; i++) {
		struct panel_status status;

		rack_panel_status(server->rack, i, &status);
		add_status(reply, server, &status);
	}
	client_send(client);
	return 0;
}
