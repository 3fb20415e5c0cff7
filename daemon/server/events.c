/* The panels' events, to the clients that asked for them. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "server/client.h"

static bool is_subscribed(const struct client *client, const char *panel)
{
	const struct subscription *subscription;

	LIST_FOREACH (subscription, &client->subscriptions, link) {
		if (!subscription->panel[0] || strcasecmp(subscription->panel, panel) == 0)
			return true;
	}
	return false;
}

int handle_subscribe(struct client *client, const struct proto_message *message,
		     struct error *error)
{
	struct subscription *subscription;
	struct panel_status status;
	const char *panel = "";

	if (proto_bytes(message->body, PROTO_TAG_PANEL).length > 0) {
		if (request_panel(client, message, &status, error) < 0)
			return error->code;
		panel = status.config->name;
	}
	if (!is_subscribed(client, panel)) {
		subscription = malloc(sizeof(*subscription));
		if (!subscription)
			return error_no_memory(error);
		snprintf(subscription->panel, sizeof(subscription->panel), "%s", panel);
		LIST_INSERT_HEAD(&client->subscriptions, subscription, link);
	}
	client_acknowledge(client, message->id);
	return 0;
}

void events_unsubscribe(struct client *client)
{
	struct subscription *subscription, *next;

	for (subscription = LIST_FIRST(&client->subscriptions); subscription; subscription = next) {
		next = LIST_NEXT(subscription, link);
		free(subscription);
	}
	LIST_INIT(&client->subscriptions);
}

void events_report_loss(struct client *client)
{
	if (!client->events_lost || client_is_behind(client))
		return;
	client->events_lost = false;
	proto_add_number(client_begin(client, PROTO_EVENT, 0), PROTO_TAG_EVENT, PNL_EVENT_LOST);
	client_send(client);
}

static void send_event(struct client *client, const struct panel_event *event)
{
	static const enum pnl_event_type types[] = {
		[PANEL_EVENT_STATE] = PNL_EVENT_STATE,
		[PANEL_EVENT_BRIGHTNESS] = PNL_EVENT_BRIGHTNESS,
		[PANEL_EVENT_FAULT] = PNL_EVENT_FAULT,
		[PANEL_EVENT_RECOVERED] = PNL_EVENT_RECOVERED,
		[PANEL_EVENT_TOUCH_DOWN] = PNL_EVENT_TOUCH_DOWN,
		[PANEL_EVENT_TOUCH_MOVE] = PNL_EVENT_TOUCH_MOVE,
		[PANEL_EVENT_TOUCH_UP] = PNL_EVENT_TOUCH_UP,
		[PANEL_EVENT_ADDED] = PNL_EVENT_ADDED,
		[PANEL_EVENT_REMOVED] = PNL_EVENT_REMOVED,
	};
	enum pnl_event_type type = types[event->kind];
	struct proto_queue *output = client_begin(client, PROTO_EVENT, 0);

	proto_add_number(output, PROTO_TAG_EVENT, type);
	proto_add_text(output, PROTO_TAG_PANEL, event->panel);
	proto_add_number(output, PROTO_TAG_TIME_NS, (int64_t)event->time_ns);
	if (type >= PNL_EVENT_TOUCH_DOWN && type <= PNL_EVENT_TOUCH_UP) {
		proto_add_number(output, PROTO_TAG_FINGER, event->finger);
		proto_add_number(output, PROTO_TAG_X, event->x);
		proto_add_number(output, PROTO_TAG_Y, event->y);
	} else if (type == PNL_EVENT_BRIGHTNESS) {
		proto_add_number(output, PROTO_TAG_BRIGHTNESS, event->brightness);
	} else {
		proto_add_text(output, PROTO_TAG_STATE, event->state ? event->state : "");
		proto_add_text(output, PROTO_TAG_REASON, event->reason);
	}
	client_send(client);
}

void server_broadcast(struct server *server, const struct panel_event *event)
{
	struct client *client;

	/* A claim outlasts the removal of its panel. */
	if (event->kind == PANEL_EVENT_ADDED && claim_find(server, event->panel))
		rack_set_claimed(server->rack, event->panel, true);
	LIST_FOREACH (client, &server->clients, link) {
		if (!is_subscribed(client, event->panel))
			continue;
		if (client_is_behind(client))
			client->events_lost = true;
		else
			send_event(client, event);
	}
}
