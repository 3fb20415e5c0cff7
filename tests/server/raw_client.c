#include "tests/server/raw_client.h"

#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include "libpanel/transport.h"

/* Only a hung server reaches it. */
#define TIMEOUT_MS 120000

struct raw_client raw_connect(const struct fixture *fixture)
{
	struct raw_client client = { .fd = socket(AF_UNIX, SOCK_STREAM, 0) };
	struct sockaddr_un address;

	assert_true(proto_address(&address, fixture_socket(fixture)));
	assert_int_equal(connect(client.fd, (struct sockaddr *)&address, sizeof(address)), 0);
	raw_sync(&client);
	return client;
}

void raw_close(struct raw_client *client)
{
	close(client->fd);
	proto_queue_free(&client->input);
}

void raw_send(struct raw_client *client, enum proto_type type, uint32_t id, const char *text)
{
	struct proto_queue output = { 0 };

	proto_begin(&output, type, id);
	proto_add_number(&output, PROTO_TAG_VERSION, PROTO_VERSION);
	proto_add_text(&output, PROTO_TAG_PANEL, MONO);
	proto_add_text(&output, PROTO_TAG_TEXT, text);
	proto_add_text(&output, PROTO_TAG_HOLDER, text);
	assert_true(proto_end(&output));
	assert_int_equal(proto_send(client->fd, &output, NULL), 0);
	assert_int_equal(proto_queue_length(&output), 0);
	proto_queue_free(&output);
}

const char *raw_expect_reply(struct raw_client *client, uint32_t id)
{
	struct pollfd readable = { .fd = client->fd, .events = POLLIN };
	struct proto_message message;

	while (proto_take(&client->input, PROTO_MAX_REPLY_BYTES, &message) != PROTO_TAKEN) {
		assert_int_equal(poll(&readable, 1, TIMEOUT_MS), 1);
		assert_true(proto_receive(client->fd, &client->input, NULL) > 0);
	}
	assert_string_equal(proto_text(message.body, PROTO_TAG_REASON), "");
	assert_int_equal(message.type, PROTO_REPLY);
	assert_int_equal(message.id, id);
	return proto_text(message.body, PROTO_TAG_JSON);
}

void raw_sync(struct raw_client *client)
{
	raw_send(client, PROTO_HELLO, UINT32_MAX, "");
	raw_expect_reply(client, UINT32_MAX);
}
