#include <stdlib.h>

#include "tests/support/rig.h"

#define TE_ON(pin)                                                                \
	"pins = { cs = \"AD3\"; dc = \"AD4\"; reset = \"AD6\"; vddio = \"AC0\"; " \
	"vci = \"AC1\"; vbat = \"AC2\"; te = \"" pin "\"; };"

static struct rig *lit(const char *profile, const char *settings)
{
	struct rig *rig = rig_new_panel("ft232h", profile, settings);

	rig_ok(rig, rig_sequence(rig, "p", "on"));
	rig_run_for(rig, 10 * NS_PER_MS);
	return rig;
}

static struct rig_request stream_frame(const struct rig_picture *picture)
{
	struct rig_request frame =
		rig_frame(picture, (struct rect){ 0, 0, picture->width, picture->height });

	frame.request.owner = "stream";
	frame.request.frame.droppable = true;
	return frame;
}

static struct rig_request hinted_change(struct rig_picture *picture, int x, int y)
{
	struct rig_request frame = stream_frame(picture);

	rig_change_pixel(picture, x, y);
	frame.request.frame.hints[0] = (struct rect){ x, y, 1, 1 };
	frame.request.frame.hint_count = 1;
	return frame;
}

static void present(struct rig *rig, struct rig_request frame)
{
	rig_submit(rig, "p", &frame);
	rig_ok(rig, rig_await(rig, &frame));
}

TEST(test_unchanged_frame_sends_nothing)
{
	struct rig *rig = lit("toq206xvt-01", "");
	struct sim_board *board = rack_sim_board(rig->rack, "p");
	struct rig_picture picture = rig_noise(rig, "p", 1);

	rig_ok(rig, rig_show(rig, "p", &picture));
	sim_board_take_counters(board);
	rig_ok(rig, rig_show(rig, "p", &picture));
	assert_int_equal(sim_board_take_counters(board).usb_writes, 0);
	assert_int_equal(rig_status(rig, "p").frames_presented, 2);
	free(picture.rgb);
	rig_finish(rig);
}

TEST(test_frame_that_does_not_fit_is_refused)
{
	struct rig *rig = lit("toq206xvt-01", "");
	struct rig_picture picture = rig_noise(rig, "p", 1);
	struct rig_request frame = stream_frame(&picture);

	frame.request.frame.x = 1;
	rig_submit(rig, "p", &frame);
	assert_int_equal(rig_await(rig, &frame), PNL_ERROR_INVALID);
	assert_contains(rig->error.message, "410x502 picture");
	free(picture.rgb);
	rig_finish(rig);
}

TEST(test_newest_frame_wins_and_inherits_the_hints)
{
	struct rig *rig = lit("toq206xvt-01", "");
	struct rig_picture picture = rig_noise(rig, "p", 1);
	struct rig_request older, newer;

	present(rig, stream_frame(&picture));
	older = hinted_change(&picture, 3, 3);
	rig_submit(rig, "p", &older);
	newer = hinted_change(&picture, 300, 400);
	rig_submit(rig, "p", &newer);
	rig_ok(rig, rig_await(rig, &newer));

	assert_true(older.is_done && older.is_released && older.request.frame.dropped);
	assert_false(newer.request.frame.dropped);
	assert_int_equal(rig_status(rig, "p").frames_dropped, 1);
	rig_assert_glass(rig, "p", &picture);
	free(picture.rgb);
	rig_finish(rig);
}

TEST(test_hints_are_ignored_after_another_client_has_drawn)
{
	struct rig *rig = lit("toq206xvt-01", "");
	struct rig_picture mine = rig_noise(rig, "p", 1), theirs = rig_noise(rig, "p", 2);

	present(rig, stream_frame(&mine));
	rig_ok(rig, rig_show(rig, "p", &theirs));
	present(rig, hinted_change(&mine, 3, 3));
	rig_assert_glass(rig, "p", &mine);
	free(mine.rgb);
	free(theirs.rgb);
	rig_finish(rig);
}

TEST(test_next_frame_is_converted_while_this_one_is_on_the_wire)
{
	struct rig *rig = lit("toq206xvt-01", "");
	struct rig_picture pictures[] = { rig_noise(rig, "p", 1), rig_noise(rig, "p", 2) };
	struct rig_request first = stream_frame(&pictures[0]), second = stream_frame(&pictures[1]);

	first.request.frame.droppable = false;
	rig_submit(rig, "p", &first);
	rig_submit(rig, "p", &second);
	while (!second.is_released)
		rig_turn(rig);
	assert_false(first.is_done);
	rig_ok(rig, rig_await(rig, &second));
	assert_true(first.is_done && !first.request.frame.dropped);
	rig_assert_glass(rig, "p", &pictures[1]);
	free(pictures[0].rgb);
	free(pictures[1].rgb);
	rig_finish(rig);
}

TEST(test_controls_get_through_in_the_middle_of_a_long_frame)
{
	struct rig *rig = lit("kd065fpoin003", "");
	struct rig_picture picture = rig_noise(rig, "p", 1);
	struct rig_request frame = stream_frame(&picture);

	rig_submit(rig, "p", &frame);
	rig_run_for(rig, 300 * NS_PER_MS);
	rig_ok(rig, rig_brightness(rig, "p", 1000));
	assert_false(frame.is_done);
	rig_ok(rig, rig_sequence(rig, "p", "sleep"));
	assert_int_equal(rig_await(rig, &frame), PNL_ERROR_CANCELLED);

	rig_ok(rig, rig_sequence(rig, "p", "wake"));
	rig_assert_glass(rig, "p", &picture);
	free(picture.rgb);
	rig_finish(rig);
}

/* The time from a pixel's change to its presentation, started at a given phase of the scan. */
static uint64_t finish_phase_ns(struct rig *rig, struct rig_picture *picture, uint64_t delay_ns)
{
	struct rig_request frame = hinted_change(picture, 0, 0);

	rig_run_for(rig, delay_ns);
	rig_submit(rig, "p", &frame);
	rig_ok(rig, rig_await(rig, &frame));
	return frame.request.frame.finished_ns % (NS_PER_S / 60);
}

TEST(test_updates_start_on_te_whenever_they_are_submitted)
{
	struct rig *rig = lit("toq206xvt-01", TE_ON("AD5"));
	struct rig_picture picture = rig_noise(rig, "p", 1);
	uint64_t period_ns = NS_PER_S / 60, first_ns;

	present(rig, stream_frame(&picture));
	first_ns = finish_phase_ns(rig, &picture, NS_PER_MS);
	for (uint64_t delay_ms = 3; delay_ms < 15; delay_ms += 4) {
		uint64_t phase_ns = finish_phase_ns(rig, &picture, delay_ms * NS_PER_MS);

		assert_true((phase_ns + period_ns + NS_PER_MS - first_ns) % period_ns <
			    2 * NS_PER_MS);
	}
	assert_string_equal(rig_status(rig, "p").te, "ok");
	rig_assert_glass(rig, "p", &picture);
	free(picture.rgb);
	rig_finish(rig);
}

static uint64_t finish_phase_with(const char *pins)
{
	struct rig *rig = lit("toq206xvt-01", pins);
	struct rig_picture picture = rig_noise(rig, "p", 1);
	uint64_t phase_ns;

	present(rig, stream_frame(&picture));
	phase_ns = finish_phase_ns(rig, &picture, NS_PER_MS);
	assert_string_equal(rig_status(rig, "p").te, "ok");
	free(picture.rgb);
	rig_finish(rig);
	return phase_ns;
}

TEST(test_inverter_on_te_does_not_move_the_start_of_updates)
{
	assert_int_equal(finish_phase_with(TE_ON("!AD5")), finish_phase_with(TE_ON("AD5")));
	assert_int_equal(finish_phase_with(TE_ON("!AC4")), finish_phase_with(TE_ON("AC4")));
}

TEST(test_dead_te_line_is_reported_and_no_longer_waited_for)
{
	struct rig *rig = lit("toq206xvt-01", TE_ON("AD5"));
	struct rig_picture picture = rig_noise(rig, "p", 1);
	uint64_t before_ns;

	rig_sim(rig, "p", "te-dead");
	present(rig, stream_frame(&picture));
	present(rig, hinted_change(&picture, 1, 1));
	assert_string_equal(rig_status(rig, "p").te, "dead");
	before_ns = clock_now_ns(rig->clock);
	present(rig, hinted_change(&picture, 2, 2));
	assert_true(clock_now_ns(rig->clock) - before_ns < 2 * NS_PER_MS);
	rig_assert_glass(rig, "p", &picture);
	free(picture.rgb);
	rig_finish(rig);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_unchanged_frame_sends_nothing),
		cmocka_unit_test(test_frame_that_does_not_fit_is_refused),
		cmocka_unit_test(test_newest_frame_wins_and_inherits_the_hints),
		cmocka_unit_test(test_hints_are_ignored_after_another_client_has_drawn),
		cmocka_unit_test(test_next_frame_is_converted_while_this_one_is_on_the_wire),
		cmocka_unit_test(test_controls_get_through_in_the_middle_of_a_long_frame),
		cmocka_unit_test(test_updates_start_on_te_whenever_they_are_submitted),
		cmocka_unit_test(test_inverter_on_te_does_not_move_the_start_of_updates),
		cmocka_unit_test(test_dead_te_line_is_reported_and_no_longer_waited_for),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
