/* Pictures and streams, through the real server. */
#include <stdlib.h>

#include "tests/server/fixture.h"

static const unsigned int transports[] = { 0, PNL_STREAM_INLINE };

static uint8_t *glass_of(struct pnl_connection *connection, const char *panel)
{
	int width, height;
	uint8_t *rgb;

	assert_pnl_ok(pnl_snapshot(connection, panel, &rgb, &width, &height));
	return rgb;
}

/* The mono panel shows a dot in each of these columns of the top row, and nothing else. */
static void assert_dots(struct pnl_connection *connection, int first, int last)
{
	uint8_t *rgb = glass_of(connection, MONO);

	for (int i = 0; i < MONO_WIDTH * MONO_HEIGHT; i++)
		assert_int_equal(rgb[(size_t)i * 3] != 0, i >= first && i <= last);
	pnl_free(rgb);
}

static struct pnl_stream *open_mono(struct pnl_connection *connection, unsigned int flags)
{
	struct pnl_stream *stream;

	assert_pnl_ok(pnl_stream_open(connection, MONO, PNL_FORMAT_GREY8, flags, &stream));
	assert_int_equal(pnl_stream_is_shared(stream), !(flags & PNL_STREAM_INLINE));
	return stream;
}

static uint8_t *acquire(struct pnl_stream *stream)
{
	void *pixels;

	assert_pnl_ok(pnl_stream_acquire(stream, &pixels));
	return pixels;
}

static int submit_dot(struct pnl_stream *stream, int column)
{
	uint8_t *pixels = acquire(stream);

	memset(pixels, 0, pnl_stream_stride(stream) * pnl_stream_height(stream));
	pixels[column] = 0xFF;
	return pnl_stream_submit(stream, NULL);
}

static void test_every_format_and_stride_reaches_the_glass(void **state)
{
	static const struct {
		enum pnl_format format;
		size_t stride_bytes;
		uint8_t pixels[16]; /* one column, two rows */
		uint8_t top[3], bottom[3];
	} cases[] = {
		{ PNL_FORMAT_RGB888, 0, { 1, 2, 3, 4, 5, 6 }, { 1, 2, 3 }, { 4, 5, 6 } },
		{ PNL_FORMAT_RGB888, 5, { 1, 2, 3, 9, 9, 4, 5, 6 }, { 1, 2, 3 }, { 4, 5, 6 } },
		{ PNL_FORMAT_XRGB8888, 4, { 1, 2, 3, 9, 4, 5, 6, 9 }, { 3, 2, 1 }, { 6, 5, 4 } },
		{ PNL_FORMAT_RGB565, 3, { 0, 0xF8, 9, 0x1F, 0 }, { 255, 0, 0 }, { 0, 0, 255 } },
		{ PNL_FORMAT_GREY8, 2, { 7, 9, 8 }, { 7, 7, 7 }, { 8, 8, 8 } },
	};
	struct pnl_connection *connection = fixture_connect(*state, COLOUR);
	const int y = COLOUR_HEIGHT - 2;
	uint8_t *rgb;

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++)
		assert_pnl_ok(pnl_show_rect(connection, COLOUR, cases[i].format, cases[i].pixels,
					    101 + (int)i, y, 1, 2, cases[i].stride_bytes));
	rgb = glass_of(connection, COLOUR);
	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		assert_memory_equal(rgb + (y * COLOUR_WIDTH + 101 + i) * 3, cases[i].top, 3);
		assert_memory_equal(rgb + ((y + 1) * COLOUR_WIDTH + 101 + i) * 3, cases[i].bottom,
				    3);
	}
	pnl_free(rgb);
}

static void test_a_picture_that_cannot_be_shown_is_refused_with_the_reason(void **state)
{
	struct pnl_connection *connection = fixture_connect(*state, NULL);
	static const uint8_t pixels[256];
	struct pnl_stream *stream;

	assert_pnl_error(pnl_show(connection, MONO, PNL_FORMAT_GREY8, pixels, 129, 1, 0),
			 PNL_ERROR_INVALID, "128x64");
	assert_pnl_error(pnl_show_rect(connection, MONO, PNL_FORMAT_GREY8, pixels, -1, 0, 2, 1, 0),
			 PNL_ERROR_INVALID, "does not fit");
	assert_pnl_error(pnl_show(connection, MONO, PNL_FORMAT_RGB888, pixels, 2, 1, 5),
			 PNL_ERROR_INVALID, "stride");
	assert_pnl_error(pnl_show(connection, MONO, PNL_FORMAT_GREY8, pixels, 0, 1, 0),
			 PNL_ERROR_INVALID, "no pixels");
	assert_pnl_error(pnl_show(connection, MONO, PNL_FORMAT_GREY8, pixels, 1, INT32_MAX, 0),
			 PNL_ERROR_LIMIT, "8192");
	assert_pnl_error(pnl_show(connection, MONO, 0, pixels, 1, 1, 0), PNL_ERROR_INVALID,
			 "format");
	assert_pnl_error(pnl_show(connection, MONO, PNL_FORMAT_GREY8, pixels, 1, 1, 0),
			 PNL_ERROR_STATE, "off");
	assert_pnl_error(pnl_stream_open(connection, MONO, PNL_FORMAT_GREY8, 1U << 31, &stream),
			 PNL_ERROR_UNSUPPORTED, "flags");
	assert_pnl_error(pnl_stream_submit(open_mono(connection, 0), NULL), PNL_ERROR_STATE,
			 "pnl_stream_acquire");
}

static void test_the_newest_frame_wins_and_a_stuck_panel_blocks_nothing(void **state)
{
	struct pnl_connection *connection = fixture_connect(*state, MONO);

	for (size_t i = 0; i < ARRAY_LENGTH(transports); i++) {
		struct pnl_stream *stream =
			open_mono(connection, transports[i] | PNL_STREAM_EVENTS);
		const int last = 100 + (int)i;

		fixture_hold_panels(*state, true);
		for (int frame = 1; frame <= last; frame++)
			assert_pnl_ok(submit_dot(stream, frame));
		assert_pnl_ok(pnl_release(connection, MONO)); /* the last one has arrived */
		fixture_hold_panels(*state, false);
		assert_pnl_ok(pnl_stream_drain(stream));
		assert_int_equal(pnl_stream_presented(stream), 1);
		assert_int_equal(pnl_stream_dropped(stream), last - 1);
		assert_dots(connection, last, last);

		for (int frame = 1; frame <= last; frame++) {
			const struct pnl_event *event;

			assert_pnl_ok(pnl_next_event(connection, 0, &event));
			assert_ptr_equal(pnl_event_stream(event), stream);
			assert_int_equal(pnl_event_frame(event), frame);
			assert_int_not_equal(pnl_event_time_ns(event), 0);
			assert_int_equal(pnl_event_get_type(event),
					 frame == last ? PNL_EVENT_PRESENTED : PNL_EVENT_DROPPED);
		}
	}
}

static void test_a_lossless_stream_waits_for_the_panel_and_drops_nothing(void **state)
{
	struct pnl_connection *connection = fixture_connect(*state, MONO);

	for (size_t i = 0; i < ARRAY_LENGTH(transports); i++) {
		struct pnl_stream *stream =
			open_mono(connection, transports[i] | PNL_STREAM_LOSSLESS);
		void *pixels;

		fixture_hold_panels(*state, true);
		for (int frame = 1; frame <= 3; frame++)
			assert_pnl_ok(submit_dot(stream, frame));
		pnl_set_timeout(connection, 5);
		assert_pnl_error(pnl_stream_acquire(stream, &pixels), PNL_ERROR_TIMEOUT, "");
		pnl_set_timeout(connection, PNL_DEFAULT_TIMEOUT_MS);
		fixture_hold_panels(*state, false);
		for (int frame = 4; frame <= 30; frame++)
			assert_pnl_ok(submit_dot(stream, frame));
		assert_pnl_ok(pnl_stream_drain(stream));
		assert_int_equal(pnl_stream_presented(stream), 30);
		assert_dots(connection, 30, 30);
	}
}

static void test_only_one_inline_frame_is_ever_on_its_way(void **state)
{
	struct pnl_connection *connection = fixture_connect(*state, MONO);
	struct pnl_stream *stream = open_mono(connection, PNL_STREAM_INLINE);

	fixture_freeze(*state);
	assert_pnl_ok(submit_dot(stream, 1));
	pnl_set_timeout(connection, 5);
	assert_pnl_error(submit_dot(stream, 2), PNL_ERROR_TIMEOUT, "");
	pnl_set_timeout(connection, PNL_DEFAULT_TIMEOUT_MS);
	fixture_thaw(*state);
	assert_pnl_ok(submit_dot(stream, 3));
	assert_pnl_ok(pnl_stream_drain(stream));
	assert_int_equal(pnl_stream_presented(stream) + pnl_stream_dropped(stream), 2);
	assert_dots(connection, 3, 3);
}

static void test_a_frame_cut_short_by_a_timeout_is_completed_later(void **state)
{
	struct pnl_connection *connection = fixture_connect(*state, COLOUR);
	const size_t pixel_count = (size_t)COLOUR_WIDTH * COLOUR_HEIGHT;
	struct pnl_stream *stream;
	uint8_t *rgb;

	assert_pnl_ok(pnl_stream_open(connection, COLOUR, PNL_FORMAT_XRGB8888, PNL_STREAM_INLINE,
				      &stream));
	acquire(stream)[pixel_count * 4 - 4] = 0x42;
	fixture_freeze(*state);
	pnl_set_timeout(connection, 5);
	pnl_stream_submit(stream, NULL); /* times out, unless the socket holds all 800 kB */
	pnl_set_timeout(connection, PNL_DEFAULT_TIMEOUT_MS);
	fixture_thaw(*state);
	assert_pnl_ok(pnl_stream_drain(stream));
	rgb = glass_of(connection, COLOUR);
	assert_int_equal(rgb[pixel_count * 3 - 1], 0x42);
	pnl_free(rgb);
}

static void test_damage_in_dropped_frames_still_reaches_the_glass(void **state)
{
	struct pnl_connection *connection = fixture_connect(*state, MONO);

	for (size_t i = 0; i < ARRAY_LENGTH(transports); i++) {
		struct pnl_stream *stream =
			open_mono(connection, transports[i] | PNL_STREAM_PRESERVE);

		assert_pnl_ok(submit_dot(stream, 0));
		assert_pnl_ok(pnl_stream_drain(stream));
		fixture_hold_panels(*state, true);
		for (int column = 1; column <= 5; column++) {
			acquire(stream)[column] = 0xFF;
			pnl_stream_damage(stream, column, -3, 1, 4);
			assert_pnl_ok(pnl_stream_submit(stream, NULL));
		}
		fixture_hold_panels(*state, false);
		assert_pnl_ok(pnl_stream_drain(stream));
		assert_dots(connection, 0, 5);

		/* More rectangles than a frame carries; the last dot is outside them all. */
		for (int column = 6; column <= 60; column++) {
			acquire(stream)[column] = 0xFF;
			pnl_stream_damage(stream, column, 0, 1, 1);
		}
		acquire(stream)[MONO_WIDTH * MONO_HEIGHT - 1] = 0xFF;
		assert_pnl_ok(pnl_stream_submit(stream, NULL));
		assert_pnl_ok(pnl_stream_drain(stream));
		assert_dots(connection, 0, 60);
	}
}

static void test_a_failed_frame_is_reported_once_and_the_stream_goes_on(void **state)
{
	struct pnl_connection *connection = fixture_connect(*state, MONO);
	struct pnl_connection *other = fixture_connect(*state, NULL);
	struct pnl_stream *stream = open_mono(connection, PNL_STREAM_PRESERVE);

	assert_pnl_ok(submit_dot(stream, 9));
	assert_pnl_ok(pnl_stream_drain(stream));
	assert_pnl_ok(pnl_claim(other, MONO, "other"));
	assert_pnl_ok(submit_dot(stream, 1));
	assert_pnl_error(pnl_stream_drain(stream), PNL_ERROR_BUSY, "other");
	assert_pnl_ok(pnl_stream_drain(stream));
	assert_dots(connection, 9, 9);
	assert_pnl_ok(pnl_release(other, MONO));

	/* The hint is true of the failed frame, which the panel never got. */
	acquire(stream)[2] = 0xFF;
	pnl_stream_damage(stream, 2, 0, 1, 1);
	assert_pnl_ok(pnl_stream_submit(stream, NULL));
	assert_pnl_ok(pnl_stream_drain(stream));
	assert_dots(connection, 1, 2);
}

static void test_off_gets_through_in_the_middle_of_a_frame(void **state)
{
	struct pnl_connection *connection = fixture_connect(*state, COLOUR);
	struct pnl_stream *stream;
	uint8_t *pixels;

	assert_pnl_ok(pnl_stream_open(connection, COLOUR, PNL_FORMAT_GREY8, 0, &stream));
	pixels = acquire(stream);
	memset(pixels, 0x80, pnl_stream_stride(stream) * COLOUR_HEIGHT);
	fixture_hold_panels(*state, true);
	assert_pnl_ok(pnl_stream_submit(stream, NULL));
	assert_pnl_ok(pnl_release(connection, COLOUR));
	for (int turn = 0; turn < 5; turn++)
		fixture_turn_panels(*state);
	assert_pnl_ok(pnl_release(connection, COLOUR));
	assert_ptr_equal(acquire(stream), pixels); /* given back, so the frame has begun */

	pnl_set_timeout(connection, 1);
	assert_pnl_error(pnl_set_power(connection, COLOUR, false), PNL_ERROR_TIMEOUT, "");
	pnl_set_timeout(connection, PNL_DEFAULT_TIMEOUT_MS);
	assert_pnl_ok(pnl_release(connection, COLOUR));
	fixture_hold_panels(*state, false);
	assert_int_not_equal(pnl_stream_drain(stream), 0);
	assert_int_equal(pnl_stream_presented(stream), 0);
	assert_int_equal(pnl_stream_dropped(stream), 1);
}

static void test_closing_a_stream_drops_its_waiting_frames(void **state)
{
	struct pnl_connection *connection = fixture_connect(*state, MONO);
	struct pnl_stream *stream = open_mono(connection, PNL_STREAM_LOSSLESS);
	const uint8_t white = 0xFF;

	fixture_hold_panels(*state, true);
	assert_pnl_ok(submit_dot(stream, 50));
	pnl_stream_close(stream);
	assert_pnl_ok(pnl_release(connection, MONO));
	fixture_hold_panels(*state, false);
	assert_pnl_ok(pnl_show(connection, MONO, PNL_FORMAT_GREY8, &white, 1, 1, 0));
	assert_dots(connection, 0, 0);
}

static void test_streams_are_limited_in_number_and_memory(void **state)
{
	struct pnl_connection *many = fixture_connect(*state, NULL);
	struct pnl_connection *greedy = fixture_connect(*state, NULL);
	struct pnl_stream *stream, *last = NULL;
	int ret;

	for (int i = 0; i < SERVER_MAX_STREAMS_PER_CLIENT; i++)
		open_mono(many, 0);
	assert_pnl_error(pnl_stream_open(many, MONO, PNL_FORMAT_GREY8, 0, &stream), PNL_ERROR_LIMIT,
			 "256 streams");
	while ((ret = pnl_stream_open(greedy, COLOUR, PNL_FORMAT_XRGB8888, 0, &stream)) == 0)
		last = stream;
	assert_pnl_error(ret, PNL_ERROR_LIMIT, "512 MiB");
	assert_pnl_error(pnl_stream_open(fixture_connect(*state, NULL), COLOUR, PNL_FORMAT_XRGB8888,
					 0, &stream),
			 PNL_ERROR_LIMIT, "for a process");
	pnl_stream_close(last);
	assert_pnl_ok(pnl_stream_open(greedy, COLOUR, PNL_FORMAT_XRGB8888, 0, &stream));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		FIXTURE_TEST(test_every_format_and_stride_reaches_the_glass),
		FIXTURE_TEST(test_a_picture_that_cannot_be_shown_is_refused_with_the_reason),
		FIXTURE_TEST(test_the_newest_frame_wins_and_a_stuck_panel_blocks_nothing),
		FIXTURE_TEST(test_a_lossless_stream_waits_for_the_panel_and_drops_nothing),
		FIXTURE_TEST(test_only_one_inline_frame_is_ever_on_its_way),
		FIXTURE_TEST(test_a_frame_cut_short_by_a_timeout_is_completed_later),
		FIXTURE_TEST(test_damage_in_dropped_frames_still_reaches_the_glass),
		FIXTURE_TEST(test_a_failed_frame_is_reported_once_and_the_stream_goes_on),
		FIXTURE_TEST(test_off_gets_through_in_the_middle_of_a_frame),
		FIXTURE_TEST(test_closing_a_stream_drops_its_waiting_frames),
		FIXTURE_TEST(test_streams_are_limited_in_number_and_memory),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
