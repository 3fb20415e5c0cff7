#include "tests/support/test.h"

#include <stdlib.h>

#include "clients/common/y4m.h"

static int read_header(const char *text, struct video_format *format, struct error *error)
{
	FILE *input = fmemopen((char *)text, strlen(text), "r");
	int ret;

	assert_non_null(input);
	*format = (struct video_format){ 0 };
	ret = y4m_read_header(input, format, error);
	fclose(input);
	return ret;
}

static uint32_t convert_one_pixel(const char *header, enum video_matrix matrix, const char *frame)
{
	uint8_t rgb[3];
	struct picture picture = { rgb, 1, 1 };
	struct video_format format;
	struct error error;

	assert_ok(read_header(header, &format, &error), &error);
	format.matrix = matrix;
	video_frame_to_rgb(&format, (const uint8_t *)frame, &picture);
	return picture_get(&picture, 0, 0);
}

TEST(chroma_planes_of_odd_sizes_round_up)
{
	static const struct {
		const char *field;
		size_t bytes;
	} cases[] = {
		{ "", 27 },      { "C420mpeg2", 27 }, { "C411", 27 },
		{ "C422", 33 },  { "C444", 45 },      { "C444alpha", 60 },
		{ "Cmono", 15 }, { "Cmono16", 30 },   { "C420p10", 54 },
	};
	struct video_format format;
	struct error error;
	char header[80];

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		snprintf(header, sizeof(header), "YUV4MPEG2 W5 H3 F30000:1001 Ip A1:1 Xnew %s\n",
			 cases[i].field);
		assert_ok(read_header(header, &format, &error), &error);
		assert_int_equal(video_frame_bytes(&format), cases[i].bytes);
		assert_int_equal(format.period_ns, 33366666);
	}
}

TEST(range_matrix_and_depth_decide_the_colour)
{
	const char *limited = "YUV4MPEG2 W1 H1\n", *full = "YUV4MPEG2 W1 H1 XCOLORRANGE=FULL\n";

	assert_int_equal(convert_one_pixel(limited, VIDEO_BT601, "\x10\x80\x80"), 0x000000);
	assert_int_equal(convert_one_pixel(limited, VIDEO_BT601, "\xEB\x80\x80"), 0xFFFFFF);
	assert_int_equal(convert_one_pixel(full, VIDEO_BT601, "\x10\x80\x80"), 0x101010);
	/* The standards' own red, to within their rounding. */
	assert_int_equal(convert_one_pixel(limited, VIDEO_BT601, "\x51\x5A\xF0"), 0xFE0000);
	assert_int_equal(convert_one_pixel(limited, VIDEO_BT709, "\x3F\x66\xF0"), 0xFF0100);
	assert_int_equal(convert_one_pixel("YUV4MPEG2 W1 H1 C444p10\n", VIDEO_BT601,
					   "\xAC\x03\x00\x02\x00\x02"),
			 0xFFFFFF);
}

TEST(bad_headers_are_refused_with_the_cause)
{
	static const char *const cases[][2] = {
		{ "RIFF....AVI ", "--raw" },
		{ "YUV4MPEG2 W2 H2", "header" },
		{ "YUV4MPEG2 W2\n", "no pixels" },
		{ "YUV4MPEG2 W-2 H2\n", "\"W-2\"" },
		{ "YUV4MPEG2 W2 H4294967298\n", "H4294967298" },
		{ "YUV4MPEG2 W30000 H30000\n", "too large" },
		{ "YUV4MPEG2 W2 H2 F25\n", "\"F25\"" },
		{ "YUV4MPEG2 W2 H2 F1:2000000000\n", "F1:2000000000" },
		{ "YUV4MPEG2 W2 H2 C420p99\n", "C420p99" },
	};
	struct video_format format;
	struct error error;

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		assert_true(read_header(cases[i][0], &format, &error) < 0);
		assert_contains(error.message, cases[i][1]);
	}
}

TEST(frame_lines_may_carry_fields_and_the_end_is_no_error)
{
	char text[] = "FRAME\nFRAME Ip\nFRAMES\n";
	FILE *input = fmemopen(text, strlen(text), "r");
	struct error error;

	assert_non_null(input);
	assert_int_equal(y4m_read_frame_header(input, &error), 1);
	assert_int_equal(y4m_read_frame_header(input, &error), 1);
	assert_int_equal(y4m_read_frame_header(input, &error), PNL_ERROR_INVALID);
	assert_int_equal(y4m_read_frame_header(input, &error), 0);
	fclose(input);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(chroma_planes_of_odd_sizes_round_up),
		cmocka_unit_test(range_matrix_and_depth_decide_the_colour),
		cmocka_unit_test(bad_headers_are_refused_with_the_cause),
		cmocka_unit_test(frame_lines_may_carry_fields_and_the_end_is_no_error),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
