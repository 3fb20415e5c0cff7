#include "frame/convert.h"

static uint32_t word_of(uint32_t red, uint32_t green, uint32_t blue)
{
	return red << 16 | green << 8 | blue;
}

static uint32_t word_of_rgb565(uint32_t high, uint32_t low)
{
	uint32_t red = high >> 3, green = (high & 0x07) << 3 | low >> 5, blue = low & 0x1F;

	return word_of(red << 3 | red >> 2, green << 2 | green >> 4, blue << 3 | blue >> 2);
}

static void unpack(uint32_t *words, const uint8_t *source, int count, enum pixel_format format)
{
	switch (format) {
	case PIXEL_RGB888:
		for (int i = 0; i < count; i++, source += 3)
			words[i] = word_of(source[0], source[1], source[2]);
		break;
	case PIXEL_XRGB8888:
		for (int i = 0; i < count; i++, source += 4)
			words[i] = (uint32_t)source[3] << 24 |
				   word_of(source[2], source[1], source[0]);
		break;
	case PIXEL_RGB565_LE:
		for (int i = 0; i < count; i++, source += 2)
			words[i] = word_of_rgb565(source[1], source[0]);
		break;
	case PIXEL_RGB565_BE:
		for (int i = 0; i < count; i++, source += 2)
			words[i] = word_of_rgb565(source[0], source[1]);
		break;
	case PIXEL_GREY8:
	case PIXEL_MONO:
		for (int i = 0; i < count; i++)
			words[i] = source[i] * UINT32_C(0x010101);
		break;
	}
}

static bool store_rgb888(uint8_t *glass, uint32_t word)
{
	uint32_t old = word_of(glass[0], glass[1], glass[2]);

	glass[0] = word >> 16;
	glass[1] = word >> 8;
	glass[2] = word;
	return old != (word & 0xFFFFFF);
}

static bool store_rgb565(uint8_t *glass, uint32_t word)
{
	uint32_t old = glass[0] << 8 | glass[1];
	uint32_t value = (word >> 8 & 0xF800) | (word >> 5 & 0x07E0) | (word >> 3 & 0x001F);

	glass[0] = value >> 8;
	glass[1] = value;
	return old != value;
}

static bool store_mono(uint8_t *glass, uint32_t word)
{
	/* BT.601 weights that add up to 256, so that a grey keeps its level. */
	uint32_t luma = 77 * (word >> 16 & 0xFF) + 150 * (word >> 8 & 0xFF) + 29 * (word & 0xFF);
	uint8_t old = *glass;

	*glass = luma >= 128 * 256 ? 0xFF : 0x00;
	return old != *glass;
}

static uint64_t store(uint8_t *glass, const uint32_t *words, int count, enum pixel_format format)
{
	uint64_t changed = 0;

	if (format == PIXEL_RGB888) {
		for (int i = count - 1; i >= 0; i--)
			changed = changed * 2 + store_rgb888(glass + 3 * i, words[i]);
	} else if (format == PIXEL_RGB565_BE) {
		for (int i = count - 1; i >= 0; i--)
			changed = changed * 2 + store_rgb565(glass + 2 * i, words[i]);
	} else {
		for (int i = count - 1; i >= 0; i--)
			changed = changed * 2 + store_mono(glass + i, words[i]);
	}
	return changed;
}

static void reverse(uint32_t *to, const uint32_t *from, int count)
{
	for (int i = 0; i < count; i++)
		to[i] = from[count - 1 - i];
}

static void transpose(struct tile *to, const struct tile *from, int width, int height)
{
	for (int x = 0; x < width; x++) {
		for (int y = 0; y < height; y++)
			to->rows[x][y] = from->rows[y][x];
	}
}

const struct converter converter_portable = { unpack, store, reverse, transpose };
