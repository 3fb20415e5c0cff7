/* Requests that a panel's worker carries out, other than frames. */
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "server/client.h"

struct job {
	struct request request;
	struct client *client;
	uint32_t id;
	unsigned int weight;
	char text[];
};

static void free_job(struct job *job)
{
	json_decref(job->request.arguments);
	json_decref(job->request.reply);
	free(job->request.rgb);
	free(job);
}

static void send_results(struct client *client, uint32_t id, const struct request *request)
{
	struct proto_queue *reply = client_begin(client, PROTO_REPLY, id);

	if (request->kind == REQUEST_STEP) {
		proto_add_bytes(reply, PROTO_TAG_DATA, request->bytes, request->byte_count);
	} else if (request->kind == REQUEST_SNAPSHOT) {
		proto_add_number(reply, PROTO_TAG_WIDTH, request->width);
		proto_add_number(reply, PROTO_TAG_HEIGHT, request->height);
		proto_add_bytes(reply, PROTO_TAG_DATA, request->rgb,
				(size_t)request->width * request->height * 3);
	} else if (request->kind == REQUEST_QUERY) {
		message_add_json(reply, request->reply ? request->reply : json_null());
	}
	client_send(client);
}

static void on_done(struct request *request)
{
	struct job *job = CONTAINER_OF(request, struct job, request);
	struct client *client = job->client;

	client->load -= job->weight;
	if (request->error.code || job->id == 0)
		client_reply(client, job->id, NULL, &request->error);
	else
		send_results(client, job->id, request);
	free_job(job);
	client_unref(client);
}

static bool changes_panel(const struct request *request)
{
	if (request->kind == REQUEST_QUERY)
		return !rack_query_is_read_only(request->text);
	return request->kind != REQUEST_SNAPSHOT;
}

static int submit(struct client *client, const struct proto_message *message,
		  struct request *request, struct error *error)
{
	struct panel_status status;

	if (request_panel(client, message, &status, error) < 0 ||
	    (changes_panel(request) && claim_allow_change(client, status.config->name, error) < 0))
		return error->code;
	if (rack_submit(client->server->rack, status.config->name, request) == 0)
		return 0;
	*error = request->error;
	return error->code;
}

/* Submits a copy of `request` with the message's text. It takes over request->arguments. */
static int start_job(struct client *client, const struct proto_message *message,
		     const struct request *request, struct error *error)
{
	const char *text = proto_text(message->body, PROTO_TAG_TEXT);
	struct job *job = malloc(sizeof(*job) + strlen(text) + 1);
	int ret;

	if (!job) {
		json_decref(request->arguments);
		return error_no_memory(error);
	}
	job->request = *request;
	job->request.owner = job->client = client;
	job->request.text = memcpy(job->text, text, strlen(text) + 1);
	job->request.done = on_done;
	job->id = message->id;
	/* Megabytes each: a client that reads none of them gets to ask for one. */
	job->weight = request->kind == REQUEST_SNAPSHOT ? CLIENT_MAX_LOAD : 1;

	ret = submit(client, message, &job->request, error);
	if (ret < 0) {
		free_job(job);
		return ret;
	}
	client_ref(client)->load += job->weight;
	return 0;
}

int handle_run(struct client *client, const struct proto_message *message, struct error *error)
{
	const struct request request = { .kind = REQUEST_SEQUENCE };

	return start_job(client, message, &request, error);
}

int handle_brightness(struct client *client, const struct proto_message *message,
		      struct error *error)
{
	struct request request = { .kind = REQUEST_BRIGHTNESS };
	int64_t level;

	if (request_number(message, PROTO_TAG_BRIGHTNESS, "brightness", 0, UINT_MAX, &level, error))
		return error->code;
	request.level = (unsigned int)level;
	return start_job(client, message, &request, error);
}

int handle_step(struct client *client, const struct proto_message *message, struct error *error)
{
	const struct request request = {
		.kind = REQUEST_STEP,
		.force = proto_number(message->body, PROTO_TAG_FORCE, 0) != 0,
	};

	return start_job(client, message, &request, error);
}

int handle_snapshot(struct client *client, const struct proto_message *message, struct error *error)
{
	const struct request request = { .kind = REQUEST_SNAPSHOT };

	return start_job(client, message, &request, error);
}

static int parse_arguments(const char *text, json_t **arguments, struct error *error)
{
	json_error_t problem;

	*arguments = json_loads(text, JSON_DECODE_ANY, &problem);
	if (!*arguments)
		return error_set(error, PNL_ERROR_INVALID,
				 "the query's arguments are not JSON: at byte %d: %s",
				 problem.position, problem.text);
	if (json_is_object(*arguments))
		return 0;
	json_decref(*arguments);
	return error_set(error, PNL_ERROR_INVALID, "the query's arguments must be a JSON object");
}

int handle_query(struct client *client, const struct proto_message *message, struct error *error)
{
	const char *json = proto_text(message->body, PROTO_TAG_JSON);
	struct request request = { .kind = REQUEST_QUERY };

	if (*json && parse_arguments(json, &request.arguments, error) < 0)
		return error->code;
	return start_job(client, message, &request, error);
}
