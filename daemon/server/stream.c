/* A client's frames on their way to the rack. Opening a stream allocates all that they need. */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "server/client.h"
#include "server/frame_memory.h"

#define NO_BUFFER (-1)
/* So that tiny streams cannot use up the 65530 mappings that Linux gives a process. */
#define MIN_CHARGED_BYTES ((size_t)128 << 10)
#define MAX_STRIDE_BYTES ((int64_t)4 * PROTO_MAX_SIDE)

_Static_assert(PROTO_MAX_HINTS <= REQUEST_MAX_HINTS, "a request holds all hints of a frame");

struct slot {
	struct request request;
	struct stream *stream; /* NULL while the slot is free */
	int64_t number;
	int buffer; /* NO_BUFFER once given back */
};

struct stream {
	LIST_ENTRY(stream) link;
	struct client *client;
	int64_t id;
	char panel[NAME_MAX_BYTES];
	struct frame_request shape; /* what all its frames have in common */
	bool shared;
	bool closed;       /* and freed once the rack is done with its frames */
	bool hints_usable; /* the frame they refer to has not failed */

	uint8_t *memory;
	size_t frame_bytes;
	int buffer_count;
	bool busy[PROTO_MAX_BUFFERS];

	struct slot slots[PROTO_MAX_FRAMES];
	unsigned int unfinished;
};

static size_t memory_bytes(const struct stream *stream)
{
	return stream->frame_bytes * stream->buffer_count;
}

static size_t charged_bytes(const struct stream *stream)
{
	size_t input_queue_bytes = stream->shared ? 0 : stream->frame_bytes;

	return MAX(memory_bytes(stream) + input_queue_bytes, MIN_CHARGED_BYTES);
}

static struct stream *find_stream(const struct client *client, const struct proto_message *message)
{
	int64_t id = proto_number(message->body, PROTO_TAG_STREAM, 0);
	struct stream *stream;

	LIST_FOREACH (stream, &client->streams, link) {
		if (stream->id == id)
			return stream;
	}
	return NULL;
}

static void update_inline_limit(struct client *client)
{
	const struct stream *stream;

	client->inline_bytes = 0;
	LIST_FOREACH (stream, &client->streams, link) {
		if (!stream->shared)
			client->inline_bytes = MAX(client->inline_bytes, stream->frame_bytes);
	}
}

static void free_if_finished(struct stream *stream)
{
	struct client *client = stream->client;

	if (!stream->closed || stream->unfinished > 0)
		return;
	client->buffer_bytes -= charged_bytes(stream);
	client->server->buffer_bytes -= charged_bytes(stream);
	munmap(stream->memory, memory_bytes(stream));
	free(stream);
	client_unref(client);
}

static void close_stream(struct stream *stream)
{
	LIST_REMOVE(stream, link);
	update_inline_limit(stream->client);
	if (stream->unfinished > 0)
		rack_abandon(stream->client->server->rack, stream);
	stream->closed = true;
	free_if_finished(stream);
}

void stream_close_all(struct client *client)
{
	struct stream *stream, *next;

	for (stream = LIST_FIRST(&client->streams); stream; stream = next) {
		next = LIST_NEXT(stream, link);
		close_stream(stream);
	}
}

/* An unknown stream is no error: a client closes one whose opening failed or timed out. */
int handle_stream_close(struct client *client, const struct proto_message *message,
			struct error *error)
{
	struct stream *stream = find_stream(client, message);

	(void)error;
	if (stream)
		close_stream(stream);
	client_acknowledge(client, message->id);
	return 0;
}

static int read_format(const struct proto_message *message, enum pixel_format *format,
		       struct error *error)
{
	static const enum pixel_format formats[] = {
		[PNL_FORMAT_RGB888] = PIXEL_RGB888,
		[PNL_FORMAT_XRGB8888] = PIXEL_XRGB8888,
		[PNL_FORMAT_RGB565] = PIXEL_RGB565_LE,
		[PNL_FORMAT_GREY8] = PIXEL_GREY8,
	};
	int64_t number = proto_number(message->body, PROTO_TAG_FORMAT, 0);

	if (proto_pixel_bytes(number) == 0)
		return error_set(error, PNL_ERROR_UNSUPPORTED, "unknown pixel format %" PRId64,
				 number);
	*format = formats[number];
	return 0;
}

static int read_shape(const struct proto_message *message, const struct panel_status *status,
		      struct frame_request *shape, struct error *error)
{
	int64_t x = proto_number(message->body, PROTO_TAG_X, 0);
	int64_t y = proto_number(message->body, PROTO_TAG_Y, 0);
	int64_t width, height, stride;

	if (read_format(message, &shape->image.format, error) < 0 ||
	    request_number(message, PROTO_TAG_WIDTH, "width", 1, PROTO_MAX_SIDE, &width, error) ||
	    request_number(message, PROTO_TAG_HEIGHT, "height", 1, PROTO_MAX_SIDE, &height,
			   error) ||
	    request_number(message, PROTO_TAG_STRIDE, "stride",
			   width * (int64_t)pixel_bytes(shape->image.format), MAX_STRIDE_BYTES,
			   &stride, error))
		return error->code;
	if (x < 0 || y < 0 || x > status->width - width || y > status->height - height)
		return error_set(error, PNL_ERROR_INVALID,
				 "a picture of %" PRId64 "x%" PRId64 " at %" PRId64 ",%" PRId64
				 " does not fit on panel \"%s\", which is %dx%d",
				 width, height, x, y, status->config->name, status->width,
				 status->height);
	shape->x = (int)x;
	shape->y = (int)y;
	shape->image.width = (int)width;
	shape->image.height = (int)height;
	shape->image.stride_bytes = stride;
	shape->droppable = proto_number(message->body, PROTO_TAG_LOSSLESS, 0) == 0;
	return 0;
}

static int check_limits(const struct client *client, size_t bytes, struct error *error)
{
	const struct stream *stream;
	const struct client *other;
	size_t count = 0, process_bytes = bytes;

	LIST_FOREACH (stream, &client->streams, link)
		count++;
	if (count >= SERVER_MAX_STREAMS_PER_CLIENT)
		return error_set(error, PNL_ERROR_LIMIT,
				 "the limit of %d streams on a connection is reached; close some",
				 SERVER_MAX_STREAMS_PER_CLIENT);
	LIST_FOREACH (other, &client->server->clients, link)
		process_bytes += other->pid == client->pid ? other->buffer_bytes : 0;
	if (process_bytes > SERVER_MAX_BUFFER_BYTES_PER_PROCESS ||
	    client->server->buffer_bytes + bytes > SERVER_MAX_BUFFER_BYTES)
		return error_set(error, PNL_ERROR_LIMIT,
				 "stream buffers are limited to %zu MiB for a process and %zu MiB "
				 "in all; close some streams",
				 SERVER_MAX_BUFFER_BYTES_PER_PROCESS >> 20,
				 SERVER_MAX_BUFFER_BYTES >> 20);
	return 0;
}

/* memory_fd is -1 if none came, as through a forwarded socket: frames then come inline. */
static int set_up_stream(struct stream *stream, const struct proto_message *message, int memory_fd,
			 struct error *error)
{
	struct client *client = stream->client;
	struct panel_status status;
	int64_t buffer_count;

	if (request_panel(client, message, &status, error) < 0 ||
	    claim_allow_change(client, status.config->name, error) < 0 ||
	    read_shape(message, &status, &stream->shape, error) < 0 ||
	    request_number(message, PROTO_TAG_STREAM, "stream", 1, INT64_MAX, &stream->id, error) ||
	    request_number(message, PROTO_TAG_BUFFER_COUNT, "buffer count", 1, PROTO_MAX_BUFFERS,
			   &buffer_count, error))
		return error->code;
	if (message->id == 0 || find_stream(client, message))
		return error_set(
			error, PNL_ERROR_INVALID,
			"opening a stream takes a request id, and a stream number not in use");
	snprintf(stream->panel, sizeof(stream->panel), "%s", status.config->name);
	stream->frame_bytes = stream->shape.image.stride_bytes * stream->shape.image.height;
	stream->buffer_count = (int)buffer_count;
	stream->shared = memory_fd >= 0;
	if (check_limits(client, charged_bytes(stream), error) < 0)
		return error->code;
	if (stream->shared)
		return frame_memory_map(memory_fd, memory_bytes(stream), &stream->memory, error);
	return frame_memory_allocate(memory_bytes(stream), &stream->memory, error);
}

int handle_stream_open(struct client *client, const struct proto_message *message,
		       struct error *error)
{
	struct stream *stream = calloc(1, sizeof(*stream));
	int memory_fd = -1;
	int ret;

	if (!stream)
		return error_no_memory(error);
	if (proto_number(message->body, PROTO_TAG_SHARED, 0) != 0) {
		memory_fd = client->passed_fd;
		client->passed_fd = -1;
	}
	stream->client = client;
	ret = set_up_stream(stream, message, memory_fd, error);
	if (memory_fd >= 0)
		close(memory_fd);
	if (ret < 0) {
		free(stream);
		return ret;
	}
	client_ref(client)->buffer_bytes += charged_bytes(stream);
	client->server->buffer_bytes += charged_bytes(stream);
	LIST_INSERT_HEAD(&client->streams, stream, link);
	update_inline_limit(client);
	proto_add_number(client_begin(client, PROTO_REPLY, message->id), PROTO_TAG_SHARED,
			 stream->shared);
	client_send(client);
	return 0;
}

static struct proto_queue *begin_news(const struct stream *stream, enum proto_type type)
{
	struct proto_queue *output = client_begin(stream->client, type, 0);

	proto_add_number(output, PROTO_TAG_STREAM, stream->id);
	return output;
}

static void on_released(struct request *request)
{
	struct slot *slot = CONTAINER_OF(request, struct slot, request);
	struct stream *stream = slot->stream;

	if (slot->buffer == NO_BUFFER)
		return;
	stream->busy[slot->buffer] = false;
	if (!stream->closed) {
		proto_add_number(begin_news(stream, PROTO_BUFFER_FREE), PROTO_TAG_BUFFER,
				 slot->buffer);
		client_send(stream->client);
	}
	slot->buffer = NO_BUFFER;
}

static void send_outcome(const struct slot *slot)
{
	const struct request *request = &slot->request;
	struct proto_queue *output = begin_news(slot->stream, PROTO_EVENT);
	uint64_t time_ns = request->frame.finished_ns;
	bool presented = !request->error.code && !request->frame.dropped;

	proto_add_number(output, PROTO_TAG_EVENT,
			 presented ? PNL_EVENT_PRESENTED : PNL_EVENT_DROPPED);
	proto_add_text(output, PROTO_TAG_PANEL, slot->stream->panel);
	proto_add_number(output, PROTO_TAG_FRAME, slot->number);
	proto_add_number(output, PROTO_TAG_TIME_NS,
			 (int64_t)(time_ns ? time_ns : clock_now_ns(clock_real())));
	if (request->error.code)
		message_add_error(output, &request->error);
	client_send(slot->stream->client);
}

static void on_done(struct request *request)
{
	struct slot *slot = CONTAINER_OF(request, struct slot, request);
	struct stream *stream = slot->stream;

	on_released(request);
	if (!stream->closed)
		send_outcome(slot);
	if (request->error.code)
		stream->hints_usable = false;
	slot->stream = NULL;
	stream->unfinished--;
	free_if_finished(stream);
}

/* Hints only save time, so with any that are out of bounds, or too many, all are left out. */
static size_t read_hints(struct proto_span fields, struct frame_request *frame)
{
	struct proto_span value;
	size_t count = 0;

	while (proto_next(&fields, PROTO_TAG_DAMAGE, &value)) {
		uint64_t x, y, width, height;

		if (count == PROTO_MAX_HINTS || value.length != PROTO_RECT_BYTES)
			return 0;
		x = proto_load(value.bytes, 4);
		y = proto_load(value.bytes + 4, 4);
		width = proto_load(value.bytes + 8, 4);
		height = proto_load(value.bytes + 12, 4);
		if (width == 0 || height == 0 || x + width > (uint64_t)frame->image.width ||
		    y + height > (uint64_t)frame->image.height)
			return 0;
		frame->hints[count++] = (struct rect){ (int)x, (int)y, (int)width, (int)height };
	}
	return count;
}

static void submit_frame(struct stream *stream, int buffer, struct proto_span fields)
{
	struct slot *slot = stream->slots;
	struct request *request;

	while (slot->stream)
		slot++;
	request = &slot->request;
	*slot = (struct slot){
		.request = { .kind = REQUEST_FRAME,
			     .owner = stream,
			     .frame = stream->shape,
			     .released = on_released,
			     .done = on_done },
		.stream = stream,
		.number = proto_number(fields, PROTO_TAG_FRAME, 0),
		.buffer = buffer,
	};
	request->frame.image.pixels = stream->memory + buffer * stream->frame_bytes;
	if (stream->hints_usable)
		request->frame.hint_count = read_hints(fields, &request->frame);
	stream->hints_usable = true;
	stream->busy[buffer] = true;
	stream->unfinished++;
	if (claim_allow_change(stream->client, stream->panel, &request->error) < 0 ||
	    rack_submit(stream->client->server->rack, stream->panel, request) < 0)
		on_done(request);
}

int handle_stream_frame(struct client *client, const struct proto_message *message,
			struct error *error)
{
	struct proto_span pixels = proto_bytes(message->body, PROTO_TAG_DATA);
	struct stream *stream = find_stream(client, message);
	int64_t buffer;

	if (!stream)
		return error_set(error, PNL_ERROR_PROTOCOL, "a frame came for no open stream");
	if (request_number(message, PROTO_TAG_BUFFER, "buffer", 0, stream->buffer_count - 1,
			   &buffer, error) < 0)
		return error->code;
	if (stream->busy[buffer] || stream->unfinished == PROTO_MAX_FRAMES)
		return error_set(error, PNL_ERROR_PROTOCOL,
				 "a frame came for a buffer in use, or with %d others unfinished",
				 PROTO_MAX_FRAMES);
	if (!stream->shared) {
		if (pixels.length != stream->frame_bytes)
			return error_set(error, PNL_ERROR_PROTOCOL,
					 "a frame came with %zu bytes instead of %zu",
					 pixels.length, stream->frame_bytes);
		memcpy(stream->memory + buffer * stream->frame_bytes, pixels.bytes, pixels.length);
		begin_news(stream, PROTO_FRAME_RECEIVED);
		client_send(client);
	}
	submit_frame(stream, (int)buffer, message->body);
	if (message->id != 0)
		client_acknowledge(client, message->id);
	return 0;
}
