/*
 * A stream is a few buffers, each either the program's or the daemon's. Where memory cannot be
 * shared the daemon keeps those buffers, and the program draws in one of its own.
 */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <unistd.h>

#include "libpanel/private.h"

/* One that the daemon reads, one that waits, and one to draw in. */
#define BUFFER_COUNT 3
#define NO_BUFFER (-1)
#define PUBLIC_FLAGS \
	(PNL_STREAM_LOSSLESS | PNL_STREAM_EVENTS | PNL_STREAM_PRESERVE | PNL_STREAM_INLINE)

struct box {
	int64_t left, top, right, bottom;
};

struct pnl_stream {
	struct pnl_connection *connection;
	struct pnl_stream *next;
	uint32_t id;
	unsigned int flags;
	int width, height;
	size_t stride_bytes, frame_bytes;

	uint8_t *memory;
	size_t memory_bytes;
	bool shared;
	int buffer_count;
	bool lent[BUFFER_COUNT];
	int acquired, previous;
	bool in_transit; /* an inline frame has not reached the daemon yet */

	struct box damage[PROTO_MAX_HINTS];
	size_t damage_count;

	uint64_t submitted, presented, dropped;
	int failure; /* of a frame, not yet reported */
	char failure_message[PNL_MESSAGE_BYTES];
};

static bool map_memory(struct pnl_stream *stream, int fd)
{
	size_t bytes = stream->frame_bytes * stream->buffer_count;
	void *memory = mmap(NULL, bytes, PROT_READ | PROT_WRITE,
			    fd >= 0 ? MAP_SHARED : MAP_PRIVATE | MAP_ANONYMOUS, fd, 0);

	if (memory == MAP_FAILED)
		return false;
	stream->memory = memory;
	stream->memory_bytes = bytes;
	return true;
}

/* Returns the sealed descriptor, or -1 where the system offers none. */
static int map_shared_memory(struct pnl_stream *stream)
{
	int fd = memfd_create("libpanel", MFD_CLOEXEC | MFD_ALLOW_SEALING);

	if (fd < 0)
		return -1;
	if (ftruncate(fd, (off_t)(stream->frame_bytes * stream->buffer_count)) == 0 &&
	    fcntl(fd, F_ADD_SEALS, F_SEAL_SHRINK | F_SEAL_GROW | F_SEAL_SEAL) == 0 &&
	    map_memory(stream, fd))
		return fd;
	close(fd);
	return -1;
}

static int announce(struct pnl_stream *stream, const char *panel, enum pnl_format format, int x,
		    int y, int memory_fd)
{
	struct pnl_connection *connection = stream->connection;
	struct proto_queue *output = &connection->output;
	struct proto_span reply;
	int ret = pnl_flush(connection); /* the descriptor must go with this very message */

	if (ret < 0)
		return ret;
	pnl_request(connection, PROTO_STREAM_OPEN, panel);
	proto_add_number(output, PROTO_TAG_STREAM, stream->id);
	proto_add_number(output, PROTO_TAG_FORMAT, format);
	proto_add_number(output, PROTO_TAG_X, x);
	proto_add_number(output, PROTO_TAG_Y, y);
	proto_add_number(output, PROTO_TAG_WIDTH, stream->width);
	proto_add_number(output, PROTO_TAG_HEIGHT, stream->height);
	proto_add_number(output, PROTO_TAG_STRIDE, (int64_t)stream->stride_bytes);
	proto_add_number(output, PROTO_TAG_BUFFER_COUNT, stream->buffer_count);
	proto_add_number(output, PROTO_TAG_LOSSLESS, (stream->flags & PNL_STREAM_LOSSLESS) != 0);
	proto_add_number(output, PROTO_TAG_SHARED, memory_fd >= 0);
	connection->passing_fd = memory_fd;
	ret = pnl_call(connection, &reply);
	connection->passing_fd = -1;
	if (ret < 0)
		return ret;
	stream->shared = proto_number(reply, PROTO_TAG_SHARED, 0) != 0;
	return 0;
}

static int check_shape(enum pnl_format format, int width, int height)
{
	if (proto_pixel_bytes(format) == 0)
		return pnl_fail(PNL_ERROR_INVALID, "%d is no enum pnl_format", (int)format);
	if (width < 1 || height < 1)
		return pnl_fail(PNL_ERROR_INVALID, "a picture of %dx%d has no pixels", width,
				height);
	if (width > PROTO_MAX_SIDE || height > PROTO_MAX_SIDE)
		return pnl_fail(PNL_ERROR_LIMIT, "a picture of %dx%d is beyond the limit of %dx%d",
				width, height, PROTO_MAX_SIDE, PROTO_MAX_SIDE);
	return 0;
}

int pnl_stream_create(struct pnl_connection *connection, const char *panel, enum pnl_format format,
		      unsigned int flags, int x, int y, int width, int height,
		      struct pnl_stream **stream)
{
	struct pnl_stream *made;
	int ret = check_shape(format, width, height);
	int memory_fd;

	*stream = NULL;
	if (ret < 0)
		return ret;
	made = malloc(sizeof(*made));
	if (!made)
		return pnl_fail_no_memory();
	*made = (struct pnl_stream){
		.connection = connection,
		.next = connection->streams,
		.id = connection->last_id % INT32_MAX + 1, /* as unique as a request's */
		.flags = flags,
		.width = width,
		.height = height,
		.stride_bytes = roundup(width * proto_pixel_bytes(format), 4),
		.buffer_count = flags & PNL_STREAM_SINGLE ? 1 : BUFFER_COUNT,
		.acquired = NO_BUFFER,
	};
	made->frame_bytes = made->stride_bytes * height;
	connection->streams = made;

	memory_fd = flags & PNL_STREAM_INLINE ? -1 : map_shared_memory(made);
	if (memory_fd < 0 && !map_memory(made, -1))
		ret = pnl_fail_no_memory();
	else
		ret = announce(made, panel, format, x, y, memory_fd);
	if (memory_fd >= 0)
		close(memory_fd);
	if (ret < 0)
		pnl_stream_close(made); /* after a time-out, the daemon may yet open it */
	else
		*stream = made;
	return ret;
}

int pnl_stream_open_rect(struct pnl_connection *connection, const char *panel,
			 enum pnl_format format, unsigned int flags, int x, int y, int width,
			 int height, struct pnl_stream **stream)
{
	*stream = NULL;
	if (flags & ~(unsigned int)PUBLIC_FLAGS)
		return pnl_fail(PNL_ERROR_UNSUPPORTED, "unknown stream flags in 0x%x", flags);
	return pnl_stream_create(connection, panel, format, flags, x, y, width, height, stream);
}

int pnl_stream_open(struct pnl_connection *connection, const char *panel, enum pnl_format format,
		    unsigned int flags, struct pnl_stream **stream)
{
	struct pnl_status *status;
	int ret = pnl_get_status(connection, panel, &status);

	*stream = NULL;
	if (ret < 0)
		return ret;
	ret = pnl_stream_open_rect(connection, panel, format, flags, 0, 0, pnl_status_width(status),
				   pnl_status_height(status), stream);
	pnl_status_free(status);
	return ret;
}

void pnl_stream_close(struct pnl_stream *stream)
{
	struct pnl_connection *connection;
	struct pnl_stream **link;

	if (!stream)
		return;
	connection = stream->connection;
	for (link = &connection->streams; *link != stream; link = &(*link)->next)
		continue;
	*link = stream->next;
	if (connection->event.stream == stream)
		connection->event.stream = NULL;

	/* Not pnl_post(): cleaning up must leave pnl_error_message() alone. */
	proto_begin(&connection->output, PROTO_STREAM_CLOSE, 0);
	proto_add_number(&connection->output, PROTO_TAG_STREAM, stream->id);
	if (!connection->failure && proto_end(&connection->output))
		proto_send(connection->socket_fd, &connection->output, NULL);
	if (stream->memory)
		munmap(stream->memory, stream->memory_bytes);
	free(stream);
}

struct pnl_stream *pnl_stream_named(const struct pnl_connection *connection,
				    struct proto_span fields)
{
	int64_t id = proto_number(fields, PROTO_TAG_STREAM, 0);
	struct pnl_stream *stream = connection->streams;

	while (stream && stream->id != id)
		stream = stream->next;
	return stream;
}

static void count_frame(struct pnl_stream *stream, struct proto_span fields)
{
	int64_t type = proto_number(fields, PROTO_TAG_EVENT, 0);

	stream->presented += type == PNL_EVENT_PRESENTED;
	stream->dropped += type == PNL_EVENT_DROPPED;
	if (proto_number(fields, PROTO_TAG_CODE, 0) != 0 && !stream->failure) {
		stream->failure = pnl_code_of(fields);
		snprintf(stream->failure_message, sizeof(stream->failure_message), "%s",
			 proto_text(fields, PROTO_TAG_REASON));
	}
}

bool pnl_stream_notify(struct pnl_stream *stream, const struct proto_message *message)
{
	int64_t buffer = proto_number(message->body, PROTO_TAG_BUFFER, NO_BUFFER);

	if (message->type == PROTO_BUFFER_FREE && buffer >= 0 && buffer < stream->buffer_count)
		stream->lent[buffer] = false;
	else if (message->type == PROTO_FRAME_RECEIVED)
		stream->in_transit = false;
	else if (message->type == PROTO_EVENT)
		count_frame(stream, message->body);
	return message->type == PROTO_EVENT && (stream->flags & PNL_STREAM_EVENTS);
}

static uint64_t unfinished_frames(const struct pnl_stream *stream)
{
	return stream->submitted - stream->presented - stream->dropped;
}

/* The previous one comes first: it needs no copy, and is warm in the cache. */
static int free_buffer(const struct pnl_stream *stream)
{
	if (!stream->lent[stream->previous])
		return stream->previous;
	for (int i = 0; i < stream->buffer_count; i++) {
		if (!stream->lent[i])
			return i;
	}
	return NO_BUFFER;
}

static bool can_acquire(const void *subject)
{
	return free_buffer(subject) != NO_BUFFER && unfinished_frames(subject) < PROTO_MAX_FRAMES;
}

static uint8_t *buffer_pixels(const struct pnl_stream *stream, int buffer)
{
	return stream->memory + (stream->shared ? buffer * stream->frame_bytes : 0);
}

int pnl_stream_acquire(struct pnl_stream *stream, void **pixels)
{
	struct pnl_connection *connection = stream->connection;
	int ret;

	*pixels = NULL;
	if (stream->acquired == NO_BUFFER) {
		ret = pnl_catch_up(connection);
		if (ret == 0)
			ret = pnl_wait(connection, connection->timeout_ms, can_acquire, stream);
		if (ret < 0)
			return ret;
		stream->acquired = free_buffer(stream);
		if ((stream->flags & PNL_STREAM_PRESERVE) && stream->shared &&
		    stream->acquired != stream->previous)
			memcpy(buffer_pixels(stream, stream->acquired),
			       buffer_pixels(stream, stream->previous), stream->frame_bytes);
	}
	*pixels = buffer_pixels(stream, stream->acquired);
	return 0;
}

void pnl_stream_damage(struct pnl_stream *stream, int x, int y, int width, int height)
{
	struct box box = { MAX(x, 0), MAX(y, 0), MIN((int64_t)x + width, stream->width),
			   MIN((int64_t)y + height, stream->height) };
	struct box *last = &stream->damage[PROTO_MAX_HINTS - 1];

	if (box.left >= box.right || box.top >= box.bottom)
		return;
	if (stream->damage_count < PROTO_MAX_HINTS)
		stream->damage[stream->damage_count++] = box;
	else
		*last = (struct box){ MIN(last->left, box.left), MIN(last->top, box.top),
				      MAX(last->right, box.right), MAX(last->bottom, box.bottom) };
}

static void write_frame(const struct pnl_stream *stream, struct proto_queue *output)
{
	proto_begin(output, PROTO_STREAM_FRAME, 0);
	proto_add_number(output, PROTO_TAG_STREAM, stream->id);
	proto_add_number(output, PROTO_TAG_FRAME, (int64_t)stream->submitted + 1);
	proto_add_number(output, PROTO_TAG_BUFFER, stream->acquired);
	for (size_t i = 0; i < stream->damage_count; i++) {
		const struct box *box = &stream->damage[i];
		uint8_t rect[PROTO_RECT_BYTES];

		proto_store(rect, 4, box->left);
		proto_store(rect + 4, 4, box->top);
		proto_store(rect + 8, 4, box->right - box->left);
		proto_store(rect + 12, 4, box->bottom - box->top);
		proto_add_bytes(output, PROTO_TAG_DAMAGE, rect, sizeof(rect));
	}
	if (!stream->shared)
		proto_add_bytes(output, PROTO_TAG_DATA, stream->memory, stream->frame_bytes);
}

static bool line_is_clear(const void *subject)
{
	const struct pnl_stream *stream = subject;

	return !stream->in_transit;
}

static int report_failed_frame(struct pnl_stream *stream)
{
	int code = stream->failure;

	stream->failure = 0;
	return code ? pnl_fail(code, "%s", stream->failure_message) : 0;
}

int pnl_stream_submit(struct pnl_stream *stream, uint64_t *frame)
{
	struct pnl_connection *connection = stream->connection;
	int ret;

	if (frame)
		*frame = 0;
	if (stream->acquired == NO_BUFFER)
		return pnl_fail(PNL_ERROR_STATE,
				"nothing to submit: call pnl_stream_acquire() first");
	/* One inline frame at a time, or stale ones would pile up in the buffers of a slow link. */
	ret = pnl_wait(connection, connection->timeout_ms, line_is_clear, stream);
	if (ret < 0)
		return ret;
	write_frame(stream, &connection->output);
	ret = pnl_post(connection);
	if (ret < 0)
		return ret;

	stream->lent[stream->acquired] = true;
	stream->previous = stream->acquired;
	stream->acquired = NO_BUFFER;
	stream->in_transit = !stream->shared;
	stream->damage_count = 0;
	stream->submitted++;
	if (frame)
		*frame = stream->submitted;
	ret = pnl_flush(connection);
	return ret < 0 ? ret : report_failed_frame(stream);
}

static bool is_drained(const void *subject)
{
	return unfinished_frames(subject) == 0;
}

int pnl_stream_drain(struct pnl_stream *stream)
{
	int ret = pnl_wait(stream->connection, stream->connection->timeout_ms, is_drained, stream);

	return ret < 0 ? ret : report_failed_frame(stream);
}

int pnl_stream_width(const struct pnl_stream *stream)
{
	return stream->width;
}

int pnl_stream_height(const struct pnl_stream *stream)
{
	return stream->height;
}

size_t pnl_stream_stride(const struct pnl_stream *stream)
{
	return stream->stride_bytes;
}

bool pnl_stream_is_shared(const struct pnl_stream *stream)
{
	return stream->shared;
}

uint64_t pnl_stream_presented(const struct pnl_stream *stream)
{
	return stream->presented;
}

uint64_t pnl_stream_dropped(const struct pnl_stream *stream)
{
	return stream->dropped;
}
