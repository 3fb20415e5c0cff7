#include "clients/common/picture.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

int picture_check_size(int64_t width, int64_t height, struct error *error)
{
	if (width < 1 || height < 1)
		return error_set(error, PNL_ERROR_INVALID,
				 "a picture of %" PRId64 "x%" PRId64 " has no pixels", width,
				 height);
	if (width > PICTURE_MAX_SIDE || height > PICTURE_MAX_SIDE ||
	    width * height > PICTURE_MAX_PIXELS)
		return error_set(error, PNL_ERROR_LIMIT,
				 "%" PRId64 "x%" PRId64 " is too large: the limit is %d megapixels "
				 "and %d pixels a side; scale it down first",
				 width, height, PICTURE_MAX_PIXELS / 1000000, PICTURE_MAX_SIDE);
	return 0;
}

int picture_init(struct picture *picture, int width, int height, struct error *error)
{
	int ret = picture_check_size(width, height, error);

	*picture = (struct picture){ .width = width, .height = height };
	if (ret < 0)
		return ret;
	picture->rgb = calloc(height, picture_stride_bytes(picture));
	return picture->rgb ? 0 : error_no_memory(error);
}

void picture_release(struct picture *picture)
{
	free(picture->rgb);
	picture->rgb = NULL;
}

uint32_t picture_get(const struct picture *picture, int x, int y)
{
	const uint8_t *pixel = picture_at(picture, x, y);

	return (uint32_t)pixel[0] << 16 | (uint32_t)pixel[1] << 8 | pixel[2];
}

void picture_set(struct picture *picture, int x, int y, uint32_t colour)
{
	picture_fill_rect(picture, (struct rect){ x, y, 1, 1 }, colour);
}

void picture_fill(struct picture *picture, uint32_t colour)
{
	picture_fill_rect(picture, (struct rect){ 0, 0, picture->width, picture->height }, colour);
}

void picture_fill_rect(struct picture *picture, struct rect rect, uint32_t colour)
{
	const uint8_t pixel[3] = { colour >> 16, colour >> 8, colour };
	int left = MAX(rect.x, 0), right = MIN(rect.x + rect.width, picture->width);
	int top = MAX(rect.y, 0), bottom = MIN(rect.y + rect.height, picture->height);

	if (left >= right || top >= bottom)
		return;
	for (int x = left; x < right; x++)
		memcpy(picture_at(picture, x, top), pixel, sizeof(pixel));
	for (int y = top + 1; y < bottom; y++)
		memcpy(picture_at(picture, left, y), picture_at(picture, left, top),
		       (size_t)(right - left) * sizeof(pixel));
}

void picture_outline_rect(struct picture *picture, struct rect rect, uint32_t colour)
{
	int right = rect.x + rect.width - 1, bottom = rect.y + rect.height - 1;

	picture_fill_rect(picture, (struct rect){ rect.x, rect.y, rect.width, 1 }, colour);
	picture_fill_rect(picture, (struct rect){ rect.x, bottom, rect.width, 1 }, colour);
	picture_fill_rect(picture, (struct rect){ rect.x, rect.y, 1, rect.height }, colour);
	picture_fill_rect(picture, (struct rect){ right, rect.y, 1, rect.height }, colour);
}

bool ellipse_contains(int width, int height, int x, int y)
{
	int64_t across = (int64_t)(2 * x + 1 - width) * height;
	int64_t down = (int64_t)(2 * y + 1 - height) * width;
	int64_t radius = (int64_t)width * height;

	return across * across + down * down <= radius * radius;
}

static bool on_ellipse_edge(int width, int height, int x, int y)
{
	return ellipse_contains(width, height, x, y) &&
	       !(ellipse_contains(width, height, x - 1, y) &&
		 ellipse_contains(width, height, x + 1, y) &&
		 ellipse_contains(width, height, x, y - 1) &&
		 ellipse_contains(width, height, x, y + 1));
}

void picture_outline_ellipse(struct picture *picture, struct rect rect, uint32_t colour)
{
	for (int y = 0; y < rect.height; y++)
		for (int x = 0; x < rect.width; x++)
			if (on_ellipse_edge(rect.width, rect.height, x, y))
				picture_set(picture, rect.x + x, rect.y + y, colour);
}

bool colour_parse(const char *text, uint32_t *colour)
{
	static const struct {
		const char *name;
		uint32_t colour;
	} names[] = {
		{ "black", COLOUR_BLACK }, { "white", COLOUR_WHITE }, { "red", COLOUR_RED },
		{ "green", COLOUR_GREEN }, { "blue", COLOUR_BLUE },   { "cyan", 0x00FFFF },
		{ "magenta", 0xFF00FF },   { "yellow", 0xFFFF00 },    { "grey", 0x808080 },
		{ "gray", 0x808080 },
	};
	const char *digits = text + (text[0] == '#');
	size_t length = strlen(digits);
	uint32_t value;

	for (size_t i = 0; i < ARRAY_LENGTH(names); i++) {
		if (strcasecmp(text, names[i].name) == 0) {
			*colour = names[i].colour;
			return true;
		}
	}
	if ((length != 3 && length != 6) || strspn(digits, "0123456789abcdefABCDEF") != length)
		return false;
	value = strtoul(digits, NULL, 16);
	if (length == 3)
		value = ((value & 0xF00) << 8 | (value & 0x0F0) << 4 | (value & 0x00F)) * 0x11;
	*colour = value;
	return true;
}
