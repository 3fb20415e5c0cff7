/* Single pictures, to the panel and back. */
#include <stdlib.h>
#include <string.h>

#include "libpanel/private.h"

static int show_through(struct pnl_stream *stream, const uint8_t *pixels, size_t row_bytes,
			size_t stride_bytes)
{
	void *buffer;
	int ret = pnl_stream_acquire(stream, &buffer);

	if (ret < 0)
		return ret;
	for (int y = 0; y < pnl_stream_height(stream); y++)
		memcpy((uint8_t *)buffer + y * pnl_stream_stride(stream), pixels + y * stride_bytes,
		       row_bytes);
	ret = pnl_stream_submit(stream, NULL);
	return ret < 0 ? ret : pnl_stream_drain(stream);
}

int pnl_show_rect(struct pnl_connection *connection, const char *panel, enum pnl_format format,
		  const void *pixels, int x, int y, int width, int height, size_t stride_bytes)
{
	size_t row_bytes = width > 0 ? width * proto_pixel_bytes(format) : 0;
	struct pnl_stream *stream;
	int ret;

	if (!pixels)
		return pnl_fail(PNL_ERROR_INVALID, "the picture's pixels are NULL");
	if (stride_bytes != 0 && stride_bytes < row_bytes)
		return pnl_fail(PNL_ERROR_INVALID,
				"a stride of %zu bytes is less than a row of %d pixels, %zu bytes",
				stride_bytes, width, row_bytes);
	ret = pnl_stream_create(connection, panel, format, PNL_STREAM_LOSSLESS | PNL_STREAM_SINGLE,
				x, y, width, height, &stream);
	if (ret < 0)
		return ret;
	ret = show_through(stream, pixels, row_bytes, stride_bytes ? stride_bytes : row_bytes);
	pnl_stream_close(stream);
	return ret;
}

int pnl_show(struct pnl_connection *connection, const char *panel, enum pnl_format format,
	     const void *pixels, int width, int height, size_t stride_bytes)
{
	return pnl_show_rect(connection, panel, format, pixels, 0, 0, width, height, stride_bytes);
}

int pnl_snapshot(struct pnl_connection *connection, const char *panel, uint8_t **rgb, int *width,
		 int *height)
{
	struct proto_span reply, data;
	int64_t columns, rows;
	int ret;

	*rgb = NULL;
	*width = *height = 0;
	pnl_request(connection, PROTO_SNAPSHOT, panel);
	ret = pnl_call(connection, &reply);
	if (ret < 0)
		return ret;
	columns = proto_number(reply, PROTO_TAG_WIDTH, 0);
	rows = proto_number(reply, PROTO_TAG_HEIGHT, 0);
	data = proto_bytes(reply, PROTO_TAG_DATA);
	if (columns < 1 || columns > PROTO_MAX_SIDE || rows < 1 || rows > PROTO_MAX_SIDE ||
	    data.length != (size_t)(columns * rows * 3))
		return pnl_fail(PNL_ERROR_PROTOCOL, "the snapshot's size and pixels disagree");
	*rgb = malloc(data.length);
	if (!*rgb)
		return pnl_fail_no_memory();
	memcpy(*rgb, data.bytes, data.length);
	*width = (int)columns;
	*height = (int)rows;
	return 0;
}
