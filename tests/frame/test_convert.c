#include "tests/support/test.h"

#include <stdlib.h>

#include "frame/convert.h"

static uint32_t unpack_one(const uint8_t *pixel, enum pixel_format format)
{
	uint32_t word;

	converter_portable.unpack(&word, pixel, 1, format);
	return word & 0xFFFFFF;
}

static uint8_t mono_of(uint32_t word)
{
	uint8_t glass = 0x55;

	converter_portable.store(&glass, &word, 1, PIXEL_MONO);
	return glass;
}

/* Exactly as long as asked, so that the sanitizer sees a loop that runs over. */
static void *random_bytes(size_t count, uint32_t *seed)
{
	uint8_t *bytes = malloc(count);

	assert_non_null(bytes);
	for (size_t i = 0; i < count; i++)
		bytes[i] = test_random(seed);
	return bytes;
}

TEST(test_each_format_has_its_documented_byte_order)
{
	assert_int_equal(unpack_one((uint8_t[]){ 1, 2, 3 }, PIXEL_RGB888), 0x010203);
	assert_int_equal(unpack_one((uint8_t[]){ 1, 2, 3, 4 }, PIXEL_XRGB8888), 0x030201);
	assert_int_equal(unpack_one((uint8_t[]){ 0x00, 0xF8 }, PIXEL_RGB565_LE), 0xFF0000);
	assert_int_equal(unpack_one((uint8_t[]){ 0x84, 0x10 }, PIXEL_RGB565_BE), 0x848284);
	assert_int_equal(unpack_one((uint8_t[]){ 0x7F }, PIXEL_GREY8), 0x7F7F7F);
}

TEST(test_rgb565_is_made_by_truncation)
{
	uint8_t glass[4] = { 0 };
	const uint32_t words[] = { 0x070307, 0xFF0F0B17 };

	assert_int_equal(converter_portable.store(glass, words, 2, PIXEL_RGB565_BE), 0x2);
	assert_memory_equal(glass, "\x00\x00\x08\x42", 4);
}

TEST(test_every_rgb565_value_reaches_an_rgb565_panel_unchanged)
{
	const struct converter *converter = converter_fastest();

	for (unsigned int first = 0; first <= 0xFFFF; first += CONVERT_RUN) {
		uint8_t source[CONVERT_RUN][2], glass[CONVERT_RUN][2] = { 0 };
		uint32_t words[CONVERT_RUN];

		for (int i = 0; i < CONVERT_RUN; i++) {
			source[i][0] = first + i;
			source[i][1] = first >> 8;
		}
		converter->unpack(words, (uint8_t *)source, CONVERT_RUN, PIXEL_RGB565_LE);
		converter->store((uint8_t *)glass, words, CONVERT_RUN, PIXEL_RGB565_BE);
		for (int i = 0; i < CONVERT_RUN; i++)
			assert_int_equal(glass[i][0] << 8 | glass[i][1], first + i);
	}
}

TEST(test_mono_is_lit_from_half_luma)
{
	assert_int_equal(mono_of(0x7F7F7F), 0x00);
	assert_int_equal(mono_of(0x808080), 0xFF);
	assert_int_equal(mono_of(0x00FF00), 0xFF);
	assert_int_equal(mono_of(0xFF00FF), 0x00);
}

TEST(test_fastest_and_portable_unpack_alike)
{
	uint32_t seed = 1, fast[CONVERT_RUN], portable[CONVERT_RUN];

	for (enum pixel_format format = PIXEL_RGB888; format <= PIXEL_MONO; format++) {
		for (int count = 1; count <= CONVERT_RUN; count++) {
			uint8_t *source = random_bytes(1 + count * pixel_bytes(format), &seed);

			converter_fastest()->unpack(fast, source + 1, count, format);
			converter_portable.unpack(portable, source + 1, count, format);
			for (int i = 0; i < count; i++)
				assert_int_equal(fast[i] & 0xFFFFFF, portable[i] & 0xFFFFFF);
			free(source);
		}
	}
}

static void assert_store_finds_spoilt_bytes(const struct converter *converter,
					    enum pixel_format format, int count, uint32_t *seed)
{
	size_t bytes = count * pixel_bytes(format);
	uint32_t *words = random_bytes(count * sizeof(*words), seed);
	uint8_t *glass = random_bytes(bytes, seed), *expected = random_bytes(bytes, seed);
	uint64_t spoilt = 0;

	converter_portable.store(expected, words, count, format);
	memcpy(glass, expected, bytes);
	for (size_t i = 0; i < bytes; i++) {
		if (test_random(seed) % 5)
			continue;
		glass[i] ^= 1 << test_random(seed) % 8;
		spoilt |= UINT64_C(1) << i / pixel_bytes(format);
	}
	assert_int_equal(converter->store(glass, words, count, format), spoilt);
	assert_memory_equal(glass, expected, bytes);
	free(words);
	free(glass);
	free(expected);
}

TEST(test_a_store_reports_exactly_the_pixels_that_changed)
{
	const enum pixel_format formats[] = { PIXEL_RGB888, PIXEL_RGB565_BE, PIXEL_MONO };
	uint32_t seed = 2;

	for (size_t i = 0; i < ARRAY_LENGTH(formats); i++) {
		for (int count = 1; count <= CONVERT_RUN; count++) {
			assert_store_finds_spoilt_bytes(converter_fastest(), formats[i], count,
							&seed);
			assert_store_finds_spoilt_bytes(&converter_portable, formats[i], count,
							&seed);
		}
	}
}

static void assert_turns(const struct converter *converter, int width, int height, uint32_t *seed)
{
	struct tile *from = random_bytes(sizeof(*from), seed), to;

	converter->transpose(&to, from, width, height);
	for (int i = 0; i < width * height; i++)
		assert_int_equal(to.rows[i % width][i / width], from->rows[i / width][i % width]);
	converter->reverse(to.rows[0], from->rows[0], width);
	for (int i = 0; i < width; i++)
		assert_int_equal(to.rows[0][i], from->rows[0][width - 1 - i]);
	free(from);
}

TEST(test_words_are_transposed_and_reversed_at_any_size)
{
	uint32_t seed = 3;

	for (int width = 1; width <= CONVERT_RUN; width++) {
		assert_turns(converter_fastest(), width, CONVERT_RUN + 1 - width, &seed);
		assert_turns(&converter_portable, width, CONVERT_RUN + 1 - width, &seed);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_each_format_has_its_documented_byte_order),
		cmocka_unit_test(test_rgb565_is_made_by_truncation),
		cmocka_unit_test(test_every_rgb565_value_reaches_an_rgb565_panel_unchanged),
		cmocka_unit_test(test_mono_is_lit_from_half_luma),
		cmocka_unit_test(test_fastest_and_portable_unpack_alike),
		cmocka_unit_test(test_a_store_reports_exactly_the_pixels_that_changed),
		cmocka_unit_test(test_words_are_transposed_and_reversed_at_any_size),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
