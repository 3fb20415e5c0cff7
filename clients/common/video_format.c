#include "clients/common/video_format.h"

#include <math.h>
#include <string.h>
#include <strings.h>

#include "base/hint.h"

enum family {
	RGB_BYTES,      /* order: a letter for each byte of a pixel */
	RGB565,         /* order: "lh" or "hl", for the low and high byte */
	BITS,           /* order: "w" if a set bit is white */
	YUV_PLANES,     /* order: a letter for each plane */
	YUV_TWO_PLANES, /* order: of the bytes in the second plane */
	YUV_PACKED,     /* order: a letter for each byte of two pixels */
};

struct video_layout {
	const char *name;
	enum family family;
	const char *order;
	int chroma_shift_x, chroma_shift_y;
	bool full_range;
};

#define RGB(layout_name, kind, letters)                                     \
	{                                                                   \
		.name = (layout_name), .family = (kind), .order = (letters) \
	}

static const struct video_layout layouts[] = {
	RGB("rgb24", RGB_BYTES, "rgb"),
	RGB("bgr24", RGB_BYTES, "bgr"),
	RGB("rgb0", RGB_BYTES, "rgb0"),
	RGB("bgr0", RGB_BYTES, "bgr0"),
	RGB("0rgb", RGB_BYTES, "0rgb"),
	RGB("0bgr", RGB_BYTES, "0bgr"),
	RGB("rgba", RGB_BYTES, "rgba"),
	RGB("bgra", RGB_BYTES, "bgra"),
	RGB("argb", RGB_BYTES, "argb"),
	RGB("abgr", RGB_BYTES, "abgr"),
	RGB("rgb565le", RGB565, "lh"),
	RGB("rgb565be", RGB565, "hl"),
	RGB("rgb565", RGB565, "lh"),
	RGB("monob", BITS, "w"),
	RGB("monow", BITS, "b"),
	{ "gray", YUV_PLANES, "y", 0, 0, true },
	{ "gray8", YUV_PLANES, "y", 0, 0, true },
	{ "yuv411p", YUV_PLANES, "yuv", 2, 0, false },
	{ "yuv420p", YUV_PLANES, "yuv", 1, 1, false },
	{ "yuv422p", YUV_PLANES, "yuv", 1, 0, false },
	{ "yuv444p", YUV_PLANES, "yuv", 0, 0, false },
	{ "yuva444p", YUV_PLANES, "yuva", 0, 0, false },
	{ "yuvj420p", YUV_PLANES, "yuv", 1, 1, true },
	{ "yuvj422p", YUV_PLANES, "yuv", 1, 0, true },
	{ "yuvj444p", YUV_PLANES, "yuv", 0, 0, true },
	{ "nv12", YUV_TWO_PLANES, "uv", 1, 1, false },
	{ "nv21", YUV_TWO_PLANES, "vu", 1, 1, false },
	{ "yuyv422", YUV_PACKED, "yuyv", 1, 0, false },
	{ "uyvy422", YUV_PACKED, "uyvy", 1, 0, false },
};

int video_format_set_layout(struct video_format *format, const char *name, struct error *error)
{
	struct hint hint;

	hint_init(&hint, name);
	for (size_t i = 0; i < ARRAY_LENGTH(layouts); i++) {
		if (strcasecmp(name, layouts[i].name) == 0) {
			format->layout = &layouts[i];
			format->sample_bits = 8;
			format->full_range = layouts[i].full_range;
			return 0;
		}
		hint_add(&hint, layouts[i].name);
	}
	return error_set(error, PNL_ERROR_UNSUPPORTED, "unknown pixel format \"%s\"; %s", name,
			 hint_text(&hint));
}

/* Where the samples of one component lie. A step of 0 means that there is no such component. */
struct plane {
	size_t offset, step, stride;
};

struct planes {
	struct plane y, u, v, alpha;
	size_t frame_bytes;
};

static size_t position_of(const struct video_layout *layout, char letter)
{
	return strchrnul(layout->order, letter) - layout->order;
}

static struct plane append_plane(struct planes *planes, size_t step, size_t width, size_t height)
{
	struct plane plane = { planes->frame_bytes, step, step * width };

	planes->frame_bytes += plane.stride * height;
	return plane;
}

static struct planes find_planes(const struct video_format *format)
{
	const struct video_layout *layout = format->layout;
	size_t width = format->width, height = format->height;
	size_t chroma_width = DIVIDE_ROUND_UP(width, 1u << layout->chroma_shift_x);
	size_t chroma_height = DIVIDE_ROUND_UP(height, 1u << layout->chroma_shift_y);
	size_t step = DIVIDE_ROUND_UP(format->sample_bits, 8);
	struct planes planes = { 0 };

	if (layout->family == YUV_PLANES) {
		planes.y = append_plane(&planes, step, width, height);
		if (strchr(layout->order, 'u')) {
			planes.u = append_plane(&planes, step, chroma_width, chroma_height);
			planes.v = append_plane(&planes, step, chroma_width, chroma_height);
		}
		if (strchr(layout->order, 'a'))
			planes.alpha = append_plane(&planes, step, width, height);
		return planes;
	}
	if (layout->family == YUV_TWO_PLANES) {
		planes.y = append_plane(&planes, 1, width, height);
		planes.u = planes.v = append_plane(&planes, 2, chroma_width, chroma_height);
	} else {
		planes.u = planes.v = append_plane(&planes, 4, chroma_width, height);
		planes.y = (struct plane){ position_of(layout, 'y'), 2, planes.u.stride };
	}
	planes.u.offset += position_of(layout, 'u');
	planes.v.offset += position_of(layout, 'v');
	return planes;
}

size_t video_frame_bytes(const struct video_format *format)
{
	switch (format->layout->family) {
	case RGB_BYTES:
	case RGB565:
		return strlen(format->layout->order) * format->width * format->height;
	case BITS:
		return DIVIDE_ROUND_UP((size_t)format->width, 8) * format->height;
	default:
		return find_planes(format).frame_bytes;
	}
}

static void convert_rgb_bytes(const struct video_format *format, const uint8_t *from, uint8_t *to)
{
	const struct video_layout *layout = format->layout;
	size_t red = position_of(layout, 'r'), green = position_of(layout, 'g');
	size_t blue = position_of(layout, 'b'), alpha = position_of(layout, 'a');
	size_t step = strlen(layout->order);

	for (int left = format->width * format->height; left > 0; left--, from += step, to += 3) {
		to[0] = from[red];
		to[1] = from[green];
		to[2] = from[blue];
		if (alpha < step)
			pixel_blend(to, from[alpha], format->background);
	}
}

static void convert_rgb565(const struct video_format *format, const uint8_t *from, uint8_t *to)
{
	size_t high = position_of(format->layout, 'h');

	for (int left = format->width * format->height; left > 0; left--, from += 2, to += 3) {
		unsigned int word = from[high] << 8 | from[1 - high];
		unsigned int red = word >> 11, green = word >> 5 & 63, blue = word & 31;

		to[0] = red << 3 | red >> 2;
		to[1] = green << 2 | green >> 4;
		to[2] = blue << 3 | blue >> 2;
	}
}

static void convert_bits(const struct video_format *format, const uint8_t *from, uint8_t *to)
{
	int white = format->layout->order[0] == 'w';

	for (int y = 0; y < format->height; y++, from += DIVIDE_ROUND_UP(format->width, 8))
		for (int x = 0; x < format->width; x++, to += 3)
			memset(to, (from[x / 8] >> (7 - x % 8) & 1) == white ? 255 : 0, 3);
}

/* In 65536ths. */
struct yuv_factors {
	int black, luma, red_v, green_u, green_v, blue_u;
};

static struct yuv_factors find_factors(const struct video_format *format)
{
	double red = format->matrix == VIDEO_BT709 ? 0.2126 : 0.299;
	double blue = format->matrix == VIDEO_BT709 ? 0.0722 : 0.114, green = 1 - red - blue;
	double chroma = 2 * 65536 * (format->full_range ? 1 : 255.0 / 224);

	return (struct yuv_factors){
		.black = format->full_range ? 0 : 16,
		.luma = (int)lround(65536 * (format->full_range ? 1 : 255.0 / 219)),
		.red_v = (int)lround(chroma * (1 - red)),
		.green_u = (int)lround(chroma * (1 - blue) * blue / green),
		.green_v = (int)lround(chroma * (1 - red) * red / green),
		.blue_u = (int)lround(chroma * (1 - blue)),
	};
}

/* The top 8 bits. */
static inline int sample(const uint8_t *frame, const struct plane *plane, int x, int y, int bits)
{
	const uint8_t *at = frame + plane->offset + y * plane->stride + x * plane->step;

	return bits == 8 ? at[0] : MIN((at[0] | at[1] << 8) >> (bits - 8), 255);
}

static inline uint8_t to_level(int value_65536ths)
{
	return MIN(MAX(value_65536ths, 0) >> 16, 255);
}

static void convert_yuv(const struct video_format *format, const uint8_t *frame,
			uint8_t *restrict to)
{
	const struct planes planes = find_planes(format);
	const struct yuv_factors factors = find_factors(format);
	int shift_x = format->layout->chroma_shift_x, shift_y = format->layout->chroma_shift_y;
	int bits = format->sample_bits;

	for (int y = 0; y < format->height; y++) {
		for (int x = 0; x < format->width; x++, to += 3) {
			int level = sample(frame, &planes.y, x, y, bits) - factors.black;
			int luma = level * factors.luma + 32768, u = 0, v = 0;

			if (planes.u.step) {
				u = sample(frame, &planes.u, x >> shift_x, y >> shift_y, bits) -
				    128;
				v = sample(frame, &planes.v, x >> shift_x, y >> shift_y, bits) -
				    128;
			}
			to[0] = to_level(luma + factors.red_v * v);
			to[1] = to_level(luma - factors.green_u * u - factors.green_v * v);
			to[2] = to_level(luma + factors.blue_u * u);
			if (planes.alpha.step)
				pixel_blend(to, sample(frame, &planes.alpha, x, y, bits),
					    format->background);
		}
	}
}

void video_frame_to_rgb(const struct video_format *format, const uint8_t *frame,
			struct picture *picture)
{
	switch (format->layout->family) {
	case RGB_BYTES:
		convert_rgb_bytes(format, frame, picture->rgb);
		break;
	case RGB565:
		convert_rgb565(format, frame, picture->rgb);
		break;
	case BITS:
		convert_bits(format, frame, picture->rgb);
		break;
	default:
		convert_yuv(format, frame, picture->rgb);
	}
}
