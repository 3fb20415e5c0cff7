/* The wire format that libpanel and paneld share; doc/protocol.md describes it. No number may
 * change. */
#ifndef LIBPANEL_PROTOCOL_H
#define LIBPANEL_PROTOCOL_H

#include <stddef.h>
#include <stdint.h>

#include <libpanel/panel.h>

#define PROTO_VERSION 1

#define PROTO_HEADER_BYTES 12      /* u32 body length, u32 type, u32 request id */
#define PROTO_FIELD_HEADER_BYTES 6 /* u16 tag, u32 length */
#define PROTO_RECT_BYTES 16        /* u32 x, y, width, height */

#define PROTO_MAX_REQUEST_BYTES ((size_t)64 << 10) /* of a body, not counting its pixels */
#define PROTO_MAX_REPLY_BYTES ((size_t)256 << 20)
#define PROTO_MAX_SIDE 8192
#define PROTO_MAX_BUFFERS 4
#define PROTO_MAX_FRAMES 8 /* of one stream, submitted and not yet presented or dropped */
#define PROTO_MAX_HINTS 16

#define PROTO_SOCKET_VARIABLE "PANELD_SOCKET"
#define PROTO_USER_SOCKET "paneld/socket" /* under $XDG_RUNTIME_DIR */
#define PROTO_SYSTEM_SOCKET "/run/paneld/socket"

enum proto_type {
	/* From the client. One with an id other than 0 gets one PROTO_REPLY or PROTO_ERROR. */
	PROTO_HELLO = 1,
	PROTO_GET_STATUS = 2,
	PROTO_RUN = 3,
	PROTO_SET_BRIGHTNESS = 4,
	PROTO_STEP = 5,
	PROTO_QUERY = 6,
	PROTO_SNAPSHOT = 7,
	PROTO_RELOAD = 8,
	PROTO_CLAIM = 9,
	PROTO_RELEASE = 10,
	PROTO_SUBSCRIBE = 11,
	PROTO_STREAM_OPEN = 12,
	PROTO_STREAM_FRAME = 13,
	PROTO_STREAM_CLOSE = 14,

	/* From the daemon. */
	PROTO_REPLY = 128,
	PROTO_ERROR = 129, /* with id 0, the connection ends */
	PROTO_EVENT = 130,
	PROTO_BUFFER_FREE = 131,
	PROTO_FRAME_RECEIVED = 132,
};

enum proto_tag {
	PROTO_TAG_VERSION = 1,
	PROTO_TAG_SOFTWARE = 2,
	PROTO_TAG_CODE = 3,
	PROTO_TAG_REASON = 4,
	PROTO_TAG_PANEL = 5,
	PROTO_TAG_TEXT = 6,
	PROTO_TAG_JSON = 7,
	PROTO_TAG_DATA = 8,
	PROTO_TAG_FORCE = 9,
	PROTO_TAG_BRIGHTNESS = 10,
	PROTO_TAG_HOLDER = 11,
	PROTO_TAG_X = 12,
	PROTO_TAG_Y = 13,
	PROTO_TAG_WIDTH = 14,
	PROTO_TAG_HEIGHT = 15,
	PROTO_TAG_STREAM = 16,
	PROTO_TAG_FORMAT = 17,
	PROTO_TAG_STRIDE = 18,
	PROTO_TAG_BUFFER_COUNT = 19,
	PROTO_TAG_SHARED = 20,
	PROTO_TAG_LOSSLESS = 21,
	PROTO_TAG_BUFFER = 22,
	PROTO_TAG_FRAME = 23,
	PROTO_TAG_DAMAGE = 24,
	PROTO_TAG_EVENT = 25,
	PROTO_TAG_TIME_NS = 26,
	PROTO_TAG_STATE = 27,
	PROTO_TAG_FINGER = 28,
	PROTO_TAG_STATUS = 29,
	PROTO_TAG_PROFILE = 30,
	PROTO_TAG_BITS_PER_PIXEL = 31,
	PROTO_TAG_ROUND = 32,
	PROTO_TAG_SIMULATED = 33,
	PROTO_TAG_BRIGHTNESS_MAX = 34,
	PROTO_TAG_FRAMES_PRESENTED = 35,
	PROTO_TAG_FRAMES_DROPPED = 36,
};

/* 0 for an unknown format. */
static inline size_t proto_pixel_bytes(int64_t format)
{
	switch (format) {
	case PNL_FORMAT_RGB888:
		return 3;
	case PNL_FORMAT_XRGB8888:
		return 4;
	case PNL_FORMAT_RGB565:
		return 2;
	case PNL_FORMAT_GREY8:
		return 1;
	default:
		return 0;
	}
}

#endif
