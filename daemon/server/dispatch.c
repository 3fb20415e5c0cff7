/* From a whole message to its handler. */
#include "config.h"

#include <inttypes.h>

#include "server/client.h"

int request_number(const struct proto_message *message, enum proto_tag tag, const char *what,
		   int64_t min, int64_t max, int64_t *number, struct error *error)
{
	*number = proto_number(message->body, tag, INT64_MIN);
	if (*number == INT64_MIN)
		return error_set(error, PNL_ERROR_INVALID, "the request lacks its %s", what);
	if (*number < min || *number > max)
		return error_set(error, PNL_ERROR_INVALID,
				 "the %s must be from %" PRId64 " to %" PRId64 ", not %" PRId64,
				 what, min, max, *number);
	return 0;
}

int request_panel(const struct client *client, const struct proto_message *message,
		  struct panel_status *status, struct error *error)
{
	struct rack *rack = client->server->rack;
	int index = rack_panel_index(rack, proto_text(message->body, PROTO_TAG_PANEL), error);

	if (index < 0)
		return index;
	rack_panel_status(rack, index, status);
	return 0;
}

/* Both ends then speak the lower of their versions. */
static int handle_hello(struct client *client, const struct proto_message *message,
			struct error *error)
{
	struct proto_queue *reply;

	if (message->type != PROTO_HELLO || message->id == 0 ||
	    proto_number(message->body, PROTO_TAG_VERSION, 0) < 1)
		return error_set(error, PNL_ERROR_PROTOCOL,
				 "the first message must be a hello, with an id and a version");
	client->greeted = true;
	event_del(client->hello_overdue);
	reply = client_begin(client, PROTO_REPLY, message->id);
	proto_add_number(reply, PROTO_TAG_VERSION, PROTO_VERSION);
	proto_add_text(reply, PROTO_TAG_SOFTWARE, PACKAGE_VERSION);
	client_send(client);
	return 0;
}

static int handle_unknown(struct client *client, const struct proto_message *message,
			  struct error *error)
{
	(void)client;
	return error_set(error, PNL_ERROR_UNSUPPORTED,
			 "paneld " PACKAGE_VERSION " knows no request %" PRIu32
			 "; a newer release may",
			 message->type);
}

static request_handler *handler_for(uint32_t type)
{
	static request_handler *const handlers[] = {
		[PROTO_HELLO] = handle_hello,
		[PROTO_GET_STATUS] = handle_status,
		[PROTO_RUN] = handle_run,
		[PROTO_SET_BRIGHTNESS] = handle_brightness,
		[PROTO_STEP] = handle_step,
		[PROTO_QUERY] = handle_query,
		[PROTO_SNAPSHOT] = handle_snapshot,
		[PROTO_RELOAD] = handle_reload,
		[PROTO_CLAIM] = handle_claim,
		[PROTO_RELEASE] = handle_release,
		[PROTO_SUBSCRIBE] = handle_subscribe,
		[PROTO_STREAM_OPEN] = handle_stream_open,
		[PROTO_STREAM_FRAME] = handle_stream_frame,
		[PROTO_STREAM_CLOSE] = handle_stream_close,
	};

	return type < ARRAY_LENGTH(handlers) && handlers[type] ? handlers[type] : handle_unknown;
}

void dispatch_request(struct client *client, const struct proto_message *message)
{
	request_handler *handler = client->greeted ? handler_for(message->type) : handle_hello;
	struct error error;
	int ret;

	/* The room that a stream makes for its frames is for them alone. */
	if (message->type != PROTO_STREAM_FRAME && message->body.length > PROTO_MAX_REQUEST_BYTES)
		ret = error_set(&error, PNL_ERROR_LIMIT, "the request is longer than %zu bytes",
				PROTO_MAX_REQUEST_BYTES);
	else
		ret = handler(client, message, &error);
	if (ret == 0)
		return;
	/* With no id there is no other way to tell the client. */
	if (!client->greeted || message->id == 0)
		client_expel(client, &error);
	else
		client_reply(client, message->id, NULL, &error);
}
