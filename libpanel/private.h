/* What the library's files share. The version script keeps it out of the shared library's exports.
 */
#ifndef LIBPANEL_PRIVATE_H
#define LIBPANEL_PRIVATE_H

#include "libpanel/transport.h"

#define PNL_MESSAGE_BYTES 1024
#define PNL_NAME_BYTES 128

struct pnl_event {
	enum pnl_event_type type;
	char panel[PNL_NAME_BYTES], state[PNL_NAME_BYTES], reason[PNL_MESSAGE_BYTES];
	uint64_t time_ns, frame;
	unsigned int brightness;
	int finger, x, y;
	struct pnl_stream *stream;
};

struct pnl_connection {
	struct sockaddr_un address;
	char daemon_version[PNL_NAME_BYTES];
	int socket_fd;
	int timeout_ms;
	struct proto_queue input, output;
	int passing_fd; /* borrowed; goes out with the next byte of `output` */

	uint32_t last_id;
	uint32_t awaited_id;        /* 0 once the reply is in */
	struct proto_message reply; /* points into `input` */

	int failure; /* once set, the connection is over */
	char failure_message[PNL_MESSAGE_BYTES];

	struct pnl_stream *streams;

	struct proto_queue events;
	bool events_lost;
	int queued_fd; /* an eventfd, raised while events are queued */
	bool queued_fd_raised;
	int poll_fd; /* an epoll descriptor over socket_fd and queued_fd */
	struct pnl_event event;
};

/* error.c */

void pnl_set_message(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* Sets the thread's message and yields `code`. */
#define pnl_fail(code, ...) (pnl_set_message(__VA_ARGS__), (int)(code))
#define pnl_fail_no_memory() pnl_fail(PNL_ERROR_NO_MEMORY, "out of memory")
/* The code in a message from the daemon, as a value that is sure to be an error. */
int pnl_code_of(struct proto_span fields);

/* exchange.c */

/* Begins a request in connection->output, naming a panel unless that is NULL. */
void pnl_request(struct pnl_connection *connection, enum proto_type type, const char *panel);
/* Ends and sends it, and waits. *reply, if wanted, is valid until the next wait. */
int pnl_call(struct pnl_connection *connection, struct proto_span *reply);
/* Ends a message begun with id 0, and sends what the socket takes at once. */
int pnl_post(struct pnl_connection *connection);
/* Sends and receives until ready() says so. PNL_ERROR_TIMEOUT leaves the connection usable. */
int pnl_wait(struct pnl_connection *connection, int timeout_ms, bool (*ready)(const void *subject),
	     const void *subject);
/* Waits until all output is sent. */
int pnl_flush(struct pnl_connection *connection);
/* Takes in what has arrived, without waiting. */
int pnl_catch_up(struct pnl_connection *connection);

/* event.c */

void pnl_queue_event(struct pnl_connection *connection, const struct proto_message *message);

/* stream.c */

/* NULL if the fields name no open stream. */
struct pnl_stream *pnl_stream_named(const struct pnl_connection *connection,
				    struct proto_span fields);
/* Takes in the daemon's news of a stream. Returns whether the program wants it as an event. */
bool pnl_stream_notify(struct pnl_stream *stream, const struct proto_message *message);
/* Beside the public flags: the stream is for one picture, and needs one buffer. */
#define PNL_STREAM_SINGLE (1U << 31)
int pnl_stream_create(struct pnl_connection *connection, const char *panel, enum pnl_format format,
		      unsigned int flags, int x, int y, int width, int height,
		      struct pnl_stream **stream);

#endif
