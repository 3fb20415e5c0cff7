/* Each input is read both as a YUV4MPEG2 stream and as an image file's structure. */
#include <stdlib.h>

#include "clients/common/image_probe.h"
#include "clients/common/y4m.h"
#include "tests/fuzz/fuzz.h"

static struct picture convert(const struct video_format *format, const uint8_t *frame,
			      uint32_t old_colour)
{
	struct picture picture;
	struct error error;

	require_ok(picture_init(&picture, format->width, format->height, &error), &error);
	picture_fill(&picture, old_colour);
	video_frame_to_rgb(format, frame, &picture);
	return picture;
}

static void check_every_pixel_is_set(const struct video_format *format, const uint8_t *frame)
{
	struct picture first = convert(format, frame, COLOUR_BLACK);
	struct picture second = convert(format, frame, COLOUR_WHITE);

	require(memcmp(first.rgb, second.rgb, picture_stride_bytes(&first) * first.height) == 0);
	picture_release(&first);
	picture_release(&second);
}

static void read_frames(FILE *input, const struct video_format *format)
{
	/* Of the exact size, so that the sanitizer sees a read past it. */
	uint8_t *frame = malloc(video_frame_bytes(format));
	struct error error;
	int ret;

	require(frame);
	while ((ret = y4m_read_frame_header(input, &error)) == 1 &&
	       fread(frame, video_frame_bytes(format), 1, input) == 1)
		check_every_pixel_is_set(format, frame);
	if (ret < 0)
		require_refusal(ret, &error);
	else
		require(feof(input));
	free(frame);
}

static void try_stream(const uint8_t *bytes, size_t size)
{
	struct video_format format = { .matrix = size % 2 ? VIDEO_BT709 : VIDEO_BT601 };
	FILE *input = fuzz_open_bytes(bytes, size);
	struct error error;
	int ret = y4m_read_header(input, &format, &error);

	if (ret < 0) {
		require_refusal(ret, &error);
	} else {
		require_ok(picture_check_size(format.width, format.height, &error), &error);
		require(video_frame_bytes(&format) >= (size_t)format.width * format.height);
		if (video_frame_bytes(&format) <= size)
			read_frames(input, &format);
	}
	fclose(input);
}

static void try_image(const uint8_t *bytes, size_t size)
{
	struct image_facts facts;
	struct error error;
	int ret = image_probe(bytes, size, &facts, &error);

	if (ret < 0) {
		require_refusal(ret, &error);
		return;
	}
	require_ok(image_check_signature(bytes, MIN(size, IMAGE_SIGNATURE_BYTES), &error), &error);
	require_ok(picture_check_size(facts.width, facts.height, &error), &error);
	require(facts.frame_count > 0);
	/* The loader rewrites these samples in place, trusting the facts. */
	require(facts.wide_samples.offset + 2 * facts.wide_samples.count <= size);
}

void fuzz_video(const uint8_t *bytes, size_t size)
{
	try_stream(bytes, size);
	try_image(bytes, size);
}
