#include "server/http/bmp.h"

#include <endian.h>
#include <string.h>

#include "base/util.h"

struct __attribute__((packed)) bmp_header {
	char magic[2];
	uint32_t file_bytes, reserved, pixels_offset;
	uint32_t info_bytes, width, height;
	uint16_t planes, bits_per_pixel;
	uint32_t compression, pixels_bytes, pixels_per_metre[2], palette_colours[2];
};

bool bmp_write(struct evbuffer *out, const uint8_t *rgb, int width, int height)
{
	size_t row_bytes = DIVIDE_ROUND_UP((size_t)width * 3, 4) * 4;
	size_t file_bytes = sizeof(struct bmp_header) + row_bytes * height;
	const struct bmp_header header = {
		.magic = { 'B', 'M' },
		.file_bytes = htole32(file_bytes),
		.pixels_offset = htole32(sizeof(header)),
		.info_bytes = htole32(sizeof(header) - offsetof(struct bmp_header, info_bytes)),
		.width = htole32(width),
		.height = htole32(height),
		.planes = htole16(1),
		.bits_per_pixel = htole16(24),
	};
	struct evbuffer_iovec room;
	uint8_t *file;

	if (evbuffer_reserve_space(out, (ev_ssize_t)file_bytes, &room, 1) != 1)
		return false;
	file = memset(room.iov_base, 0, file_bytes);
	memcpy(file, &header, sizeof(header));
	/* The last row comes first, and blue before red. */
	for (int y = height - 1; y >= 0; y--) {
		uint8_t *bgr = file + sizeof(header) + y * row_bytes;

		for (int x = 0; x < width; x++, bgr += 3, rgb += 3) {
			bgr[0] = rgb[2];
			bgr[1] = rgb[1];
			bgr[2] = rgb[0];
		}
	}
	room.iov_len = file_bytes;
	return evbuffer_commit_space(out, &room, 1) == 0;
}
