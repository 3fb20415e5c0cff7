#include "tests/support/test.h"

#include <math.h>

#include "frame/plan.h"

/* RGB888 over 4-wire SPI at 30 MHz. */
static const struct window_rules amoled = { 2, 2, .window_ns = 6000, .pixel_ns = 800 };

struct scene {
	int width, height;
	struct window_rules rules;
	struct damage damage;
	struct planner *planner;
	const struct rect *windows;
	size_t count;
};

static struct scene new_scene(int width, int height, struct window_rules rules, bool round)
{
	struct scene scene = { width, height, .rules = rules };

	scene.planner = planner_new(width, height, &rules);
	assert_non_null(scene.planner);
	assert_true(damage_init(&scene.damage, width, height, rules.align_y, round));
	return scene;
}

static void free_scene(struct scene *scene)
{
	damage_release(&scene->damage);
	planner_free(scene->planner);
}

static void change(struct scene *scene, int x, int y, int width, int height)
{
	for (int i = 0; i < width * height; i++)
		damage_mark(damage_line(&scene->damage, (y + i / width) / scene->rules.align_y),
			    x + i % width, 1);
}

/* Plans, and returns the bus time in microseconds. */
static uint64_t plan_us(struct scene *scene)
{
	const struct window_rules *rules = &scene->rules;
	uint64_t total_ns = 0;

	scene->count = planner_plan(scene->planner, &scene->damage, &scene->windows);
	for (size_t i = 0; i < scene->count; i++) {
		struct rect window = scene->windows[i];

		total_ns +=
			rules->window_ns + (uint64_t)rules->pixel_ns * window.width * window.height;
		if (window.width < scene->width)
			total_ns += (uint64_t)rules->row_ns * window.height / rules->align_y;
	}
	return total_ns / 1000;
}

static void assert_window(const struct scene *scene, size_t index, struct rect expected)
{
	assert_true(index < scene->count);
	assert_memory_equal(&scene->windows[index], &expected, sizeof(expected));
}

TEST(test_an_all_changed_frame_is_one_window)
{
	struct scene scene = new_scene(410, 502, amoled, false);

	change(&scene, 0, 0, 410, 502);
	plan_us(&scene);
	assert_int_equal(scene.count, 1);
	assert_window(&scene, 0, (struct rect){ 0, 0, 410, 502 });
	free_scene(&scene);
}

TEST(test_near_pixels_share_a_window_and_far_ones_do_not)
{
	struct scene scene = new_scene(410, 502, amoled, false);

	change(&scene, 11, 21, 1, 1);
	change(&scene, 14, 21, 1, 1);
	change(&scene, 409, 501, 1, 1);
	plan_us(&scene);
	assert_int_equal(scene.count, 2);
	assert_window(&scene, 0, (struct rect){ 10, 20, 6, 2 });
	assert_window(&scene, 1, (struct rect){ 408, 500, 2, 2 });
	free_scene(&scene);
}

/* 130 pixels long and 3 wide. */
static void change_second_hand(struct scene *scene, int second)
{
	double across = sin(second * M_PI / 30), down = -cos(second * M_PI / 30);

	for (int y = -132; y <= 132; y++) {
		for (int x = -132; x <= 132; x++) {
			double along = x * across + y * down, aside = x * down - y * across;

			if (along >= 0 && along < 130 && fabs(aside) < 1.5)
				change(scene, 205 + x, 251 + y, 1, 1);
		}
	}
}

TEST(test_a_watch_face_takes_under_1950_us_a_second)
{
	uint64_t total_us = 0;

	for (int second = 0; second < 15; second++) {
		struct scene scene = new_scene(410, 502, amoled, false);

		change_second_hand(&scene, second);
		change_second_hand(&scene, second + 1);
		/* Three strokes of a digit bring it to about 1,000 pixels. */
		change(&scene, 181, 361, 21, 4);
		change(&scene, 199, 365, 4, 19);
		change(&scene, 177, 389, 4, 20);
		total_us += plan_us(&scene);
		free_scene(&scene);
	}
	assert_in_range(total_us / 15, 750, 1950);
}

TEST(test_four_moving_sprites_take_under_2150_us)
{
	struct scene scene = new_scene(410, 502, amoled, false);

	/* A square of 21 that moves by 3 each way changes two L shapes. */
	for (int sprite = 0; sprite < 4; sprite++) {
		int x = 31 + 91 * sprite, y = 41 + 37 * sprite;

		change(&scene, x, y, 21, 3);
		change(&scene, x, y, 3, 21);
		change(&scene, x + 3, y + 21, 21, 3);
		change(&scene, x + 21, y + 3, 3, 21);
	}
	assert_in_range(plan_us(&scene), 750, 2150);
	free_scene(&scene);
}

TEST(test_a_diagonal_is_cut_near_its_best_step_when_windows_are_dear)
{
	struct window_rules rules = { 1, 1, .window_ns = 400000, .pixel_ns = 1000 };
	struct scene scene = new_scene(400, 400, rules, false);

	for (int i = 0; i < 400; i++)
		change(&scene, i, i, 1, 1);
	/* The best is 20 squares of 20: 16 ms. */
	assert_in_range(plan_us(&scene), 16000, 17600);
	free_scene(&scene);
}

TEST(test_round_glass_skips_its_corners)
{
	struct scene scene = new_scene(454, 454, amoled, true);

	change(&scene, 0, 0, 60, 60);
	assert_int_equal(plan_us(&scene), 0);
	damage_mark_all(&scene.damage);
	/* The circle alone takes 129.5 ms, and the square 164.9. */
	assert_in_range(plan_us(&scene), 129500, 133000);
	free_scene(&scene);
}

TEST(test_full_rows_make_bands)
{
	struct window_rules rules = { 2, 2, true, .window_ns = 50000, .pixel_ns = 800 };
	struct scene scene = new_scene(1080, 2400, rules, false);

	change(&scene, 500, 101, 3, 10);
	change(&scene, 7, 2399, 1, 1);
	plan_us(&scene);
	assert_int_equal(scene.count, 2);
	assert_window(&scene, 0, (struct rect){ 0, 100, 1080, 12 });
	assert_window(&scene, 1, (struct rect){ 0, 2398, 1080, 2 });
	free_scene(&scene);
}

TEST(test_a_window_is_widened_when_its_rows_cost_more_than_the_margins)
{
	struct window_rules rules = { 1, 1, .window_ns = 100, .row_ns = 5000, .pixel_ns = 800 };
	struct scene scene = new_scene(480, 272, rules, false);

	change(&scene, 2, 10, 476, 20);
	change(&scene, 20, 100, 440, 20);
	plan_us(&scene);
	assert_window(&scene, 0, (struct rect){ 0, 10, 480, 20 });
	assert_window(&scene, 1, (struct rect){ 20, 100, 440, 20 });
	free_scene(&scene);
}

TEST(test_a_page_that_costs_the_same_at_any_width_is_not_widened)
{
	struct window_rules rules = { 1, 8, .row_ns = 160000, .pixel_ns = 2800,
				      .full_row_ns = 160000 };
	struct scene scene = new_scene(128, 64, rules, false);

	change(&scene, 2, 9, 124, 1);
	plan_us(&scene);
	assert_window(&scene, 0, (struct rect){ 2, 8, 124, 8 });
	free_scene(&scene);
}

TEST(test_noise_is_covered_by_a_bounded_plan_no_dearer_than_a_full_frame)
{
	uint32_t seed = 1;

	for (int pixels = 1000; pixels <= 256000; pixels *= 4) {
		struct scene scene = new_scene(410, 502, amoled, false);

		for (int i = 0; i < pixels; i++) {
			int x = test_random(&seed) % 410;

			change(&scene, x, test_random(&seed) % 502, 1, 1);
		}
		assert_in_range(plan_us(&scene), 1, 164662);
		assert_in_range(scene.count, 1, PLAN_MAX_WINDOWS);
		free_scene(&scene);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_an_all_changed_frame_is_one_window),
		cmocka_unit_test(test_near_pixels_share_a_window_and_far_ones_do_not),
		cmocka_unit_test(test_a_watch_face_takes_under_1950_us_a_second),
		cmocka_unit_test(test_four_moving_sprites_take_under_2150_us),
		cmocka_unit_test(test_a_diagonal_is_cut_near_its_best_step_when_windows_are_dear),
		cmocka_unit_test(test_round_glass_skips_its_corners),
		cmocka_unit_test(test_full_rows_make_bands),
		cmocka_unit_test(test_a_window_is_widened_when_its_rows_cost_more_than_the_margins),
		cmocka_unit_test(test_a_page_that_costs_the_same_at_any_width_is_not_widened),
		cmocka_unit_test(
			test_noise_is_covered_by_a_bounded_plan_no_dearer_than_a_full_frame),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
