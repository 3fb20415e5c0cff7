/* How the bytes of an uncompressed video frame are laid out, and turning them into RGB. */
#ifndef CLIENTS_COMMON_VIDEO_FORMAT_H
#define CLIENTS_COMMON_VIDEO_FORMAT_H

#include "clients/common/picture.h"

struct video_layout;

enum video_matrix {
	VIDEO_BT601,
	VIDEO_BT709,
};

struct video_format {
	const struct video_layout *layout;
	int width, height;
	int sample_bits; /* of planar layouts: 8, or up to 16 in two bytes, low byte first */
	bool full_range; /* YUV: 0 to 255 rather than 16 to 235 */
	enum video_matrix matrix;
	uint32_t background; /* behind alpha */
	uint64_t period_ns;  /* 0 if the source states no rate */
};

/* Sets layout, sample_bits and full_range from one of ffmpeg's names, such as "rgb24". */
int video_format_set_layout(struct video_format *format, const char *name, struct error *error);
size_t video_frame_bytes(const struct video_format *format);
/* `picture` has the format's size. */
void video_frame_to_rgb(const struct video_format *format, const uint8_t *frame,
			struct picture *picture);

#endif
