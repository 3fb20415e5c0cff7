/* A client that, unlike libpanel, has many requests under way and hears every answer. */
#ifndef TESTS_SERVER_RAW_CLIENT_H
#define TESTS_SERVER_RAW_CLIENT_H

#include "libpanel/message.h"
#include "tests/server/fixture.h"

struct raw_client {
	int fd;
	struct proto_queue input;
};

/* Connects, and exchanges hellos. */
struct raw_client raw_connect(const struct fixture *fixture);
void raw_close(struct raw_client *client);
/* A request about MONO, with `text` as its text and as its holder. */
void raw_send(struct raw_client *client, enum proto_type type, uint32_t id, const char *text);
/* The next message must be the reply to `id`. Its JSON lives until the next call. */
const char *raw_expect_reply(struct raw_client *client, uint32_t id);
/* Returns when the server has read all that was sent before. */
void raw_sync(struct raw_client *client);

#endif
