/* The inner loops in SSSE3, 16 pixels at a time. What is left over goes the portable way. */
#include "frame/convert.h"

#if defined(__x86_64__) || defined(__i386__)

#include <string.h>
#include <tmmintrin.h>

#define VECTOR __attribute__((target("ssse3")))
#define VECTOR_INLINE VECTOR __attribute__((always_inline)) inline
#define BLOCK 16
#define ZERO (-1) /* as an index of a byte shuffle */

static VECTOR_INLINE __m128i load(const void *from)
{
	return _mm_loadu_si128(from);
}

static VECTOR_INLINE void save(void *to, __m128i value)
{
	_mm_storeu_si128(to, value);
}

static VECTOR_INLINE void unpack_rgb888(uint32_t *words, const uint8_t *source)
{
	__m128i order = _mm_setr_epi8(2, 1, 0, ZERO, 5, 4, 3, ZERO, 8, 7, 6, ZERO, 11, 10, 9, ZERO);
	__m128i first = load(source), second = load(source + 16), third = load(source + 32);

	save(words, _mm_shuffle_epi8(first, order));
	save(words + 4, _mm_shuffle_epi8(_mm_alignr_epi8(second, first, 12), order));
	save(words + 8, _mm_shuffle_epi8(_mm_alignr_epi8(third, second, 8), order));
	save(words + 12, _mm_shuffle_epi8(_mm_srli_si128(third, 4), order));
}

/* Multiplying a field by 33/4 or 65/16 repeats its top bits below it. */
static VECTOR_INLINE void unpack_8_rgb565(uint32_t *words, __m128i pixels)
{
	__m128i widen_5 = _mm_set1_epi16(33 << 3), widen_6 = _mm_set1_epi16(65 << 7);
	__m128i red = _mm_mulhi_epu16(pixels & _mm_set1_epi16((short)0xF800), widen_5);
	__m128i green = _mm_mulhi_epu16(pixels & _mm_set1_epi16(0x07E0), widen_6);
	__m128i blue = _mm_mulhi_epu16(_mm_slli_epi16(pixels, 11), widen_5);
	__m128i green_blue = _mm_slli_epi16(green, 8) | blue;

	save(words, _mm_unpacklo_epi16(green_blue, red));
	save(words + 4, _mm_unpackhi_epi16(green_blue, red));
}

static VECTOR_INLINE void unpack_grey(uint32_t *words, __m128i pixels)
{
	__m128i low = _mm_unpacklo_epi8(pixels, pixels), high = _mm_unpackhi_epi8(pixels, pixels);

	save(words, _mm_unpacklo_epi16(low, low));
	save(words + 4, _mm_unpackhi_epi16(low, low));
	save(words + 8, _mm_unpacklo_epi16(high, high));
	save(words + 12, _mm_unpackhi_epi16(high, high));
}

static VECTOR void unpack(uint32_t *words, const uint8_t *source, int count,
			  enum pixel_format format)
{
	int done = 0;

	if (format == PIXEL_XRGB8888) {
		memcpy(words, source, (size_t)count * sizeof(*words));
		return;
	}
	if (format == PIXEL_RGB888) {
		for (; done + BLOCK <= count; done += BLOCK)
			unpack_rgb888(words + done, source + 3 * done);
	} else if (format == PIXEL_RGB565_LE) {
		for (; done + 8 <= count; done += 8)
			unpack_8_rgb565(words + done, load(source + 2 * done));
	} else if (format == PIXEL_GREY8) {
		for (; done + BLOCK <= count; done += BLOCK)
			unpack_grey(words + done, load(source + done));
	}
	if (done < count)
		converter_portable.unpack(words + done, source + done * pixel_bytes(format),
					  count - done, format);
}

/* Returns one bit for each of the 16 pixels that differs from the glass. */
static VECTOR_INLINE unsigned int store_rgb888(uint8_t *glass, const uint32_t *words)
{
	__m128i order =
		_mm_setr_epi8(2, 1, 0, 6, 5, 4, 10, 9, 8, 14, 13, 12, ZERO, ZERO, ZERO, ZERO);
	__m128i a = _mm_shuffle_epi8(load(words), order);
	__m128i b = _mm_shuffle_epi8(load(words + 4), order);
	__m128i c = _mm_shuffle_epi8(load(words + 8), order);
	__m128i d = _mm_shuffle_epi8(load(words + 12), order);
	__m128i first = a | _mm_slli_si128(b, 12);
	__m128i second = _mm_srli_si128(b, 4) | _mm_slli_si128(c, 8);
	__m128i third = _mm_srli_si128(c, 8) | _mm_slli_si128(d, 4);
	uint64_t same = (uint64_t)_mm_movemask_epi8(_mm_cmpeq_epi8(first, load(glass))) |
			(uint64_t)_mm_movemask_epi8(_mm_cmpeq_epi8(second, load(glass + 16)))
				<< 16 |
			(uint64_t)_mm_movemask_epi8(_mm_cmpeq_epi8(third, load(glass + 32))) << 32;

	save(glass, first);
	save(glass + 16, second);
	save(glass + 32, third);

	/* From a bit for each byte to every third bit, and those are then pushed together. */
	same &= same >> 1 & same >> 2 & UINT64_C(0x249249249249);
	same = (same | same >> 2) & UINT64_C(0x0C30C30C30C3);
	same = (same | same >> 4) & UINT64_C(0x00F00F00F00F);
	same = (same | same >> 8) & UINT64_C(0x0000FF0000FF);
	return ~(same | same >> 16) & 0xFFFF;
}

/* Four pixels, high byte first, in the low half. */
static VECTOR_INLINE __m128i pack_4_rgb565(__m128i words)
{
	__m128i order = _mm_setr_epi8(1, 0, 5, 4, 9, 8, 13, 12, 0, 0, 0, 0, 0, 0, 0, 0);
	__m128i red = _mm_srli_epi32(words, 8) & _mm_set1_epi32(0xF800);
	__m128i green = _mm_srli_epi32(words, 5) & _mm_set1_epi32(0x07E0);
	__m128i blue = _mm_srli_epi32(words, 3) & _mm_set1_epi32(0x001F);

	return _mm_shuffle_epi8(red | green | blue, order);
}

/* Returns all ones in the lanes of the pixels that the glass had already. */
static VECTOR_INLINE __m128i store_8_rgb565(uint8_t *glass, const uint32_t *words)
{
	__m128i pixels =
		_mm_unpacklo_epi64(pack_4_rgb565(load(words)), pack_4_rgb565(load(words + 4)));
	__m128i same = _mm_cmpeq_epi16(pixels, load(glass));

	save(glass, pixels);
	return same;
}

static VECTOR_INLINE unsigned int store_rgb565(uint8_t *glass, const uint32_t *words)
{
	__m128i low = store_8_rgb565(glass, words), high = store_8_rgb565(glass + 16, words + 8);

	return ~_mm_movemask_epi8(_mm_packs_epi16(low, high)) & 0xFFFF;
}

static VECTOR uint64_t store(uint8_t *glass, const uint32_t *words, int count,
			     enum pixel_format format)
{
	uint64_t changed = 0;
	int done = 0;

	if (format == PIXEL_RGB888) {
		for (; done + BLOCK <= count; done += BLOCK)
			changed |= (uint64_t)store_rgb888(glass + 3 * done, words + done) << done;
	} else if (format == PIXEL_RGB565_BE) {
		for (; done + BLOCK <= count; done += BLOCK)
			changed |= (uint64_t)store_rgb565(glass + 2 * done, words + done) << done;
	}
	if (done < count) {
		glass += done * pixel_bytes(format);
		changed |= converter_portable.store(glass, words + done, count - done, format)
			   << done;
	}
	return changed;
}

static VECTOR void reverse(uint32_t *to, const uint32_t *from, int count)
{
	for (; count >= 4; count -= 4, to += 4)
		save(to, _mm_shuffle_epi32(load(from + count - 4), _MM_SHUFFLE(0, 1, 2, 3)));
	converter_portable.reverse(to, from, count);
}

static VECTOR_INLINE void transpose_4_by_4(struct tile *to, const struct tile *from, int x, int y)
{
	__m128i a = load(&from->rows[y][x]), b = load(&from->rows[y + 1][x]);
	__m128i c = load(&from->rows[y + 2][x]), d = load(&from->rows[y + 3][x]);
	__m128i top_left = _mm_unpacklo_epi32(a, b), top_right = _mm_unpackhi_epi32(a, b);
	__m128i bottom_left = _mm_unpacklo_epi32(c, d), bottom_right = _mm_unpackhi_epi32(c, d);

	save(&to->rows[x][y], _mm_unpacklo_epi64(top_left, bottom_left));
	save(&to->rows[x + 1][y], _mm_unpackhi_epi64(top_left, bottom_left));
	save(&to->rows[x + 2][y], _mm_unpacklo_epi64(top_right, bottom_right));
	save(&to->rows[x + 3][y], _mm_unpackhi_epi64(top_right, bottom_right));
}

static VECTOR void transpose(struct tile *to, const struct tile *from, int width, int height)
{
	for (int x = 0; x < width; x += 4) {
		for (int y = 0; y < height; y += 4)
			transpose_4_by_4(to, from, x, y);
	}
}

const struct converter *converter_fastest(void)
{
	static const struct converter ssse3 = { unpack, store, reverse, transpose };

	return __builtin_cpu_supports("ssse3") ? &ssse3 : &converter_portable;
}

#else

const struct converter *converter_fastest(void)
{
	return &converter_portable;
}

#endif
