#include <stdlib.h>

#include "tests/support/rig.h"

static uint8_t mean(const struct rig_picture *picture, int x, int y, int colour)
{
	const uint8_t *corner = picture->rgb + ((size_t)y * picture->width + x) * 3 + colour;
	size_t below = (size_t)picture->width * 3;

	return (corner[0] + corner[3] + corner[below] + corner[below + 3]) / 4;
}

static struct rig_request take(struct rig *rig, int max_side)
{
	struct rig_request taken = { .request = { .kind = REQUEST_SNAPSHOT,
						  .max_side = max_side } };

	rig_submit(rig, "p", &taken);
	rig_ok(rig, rig_await(rig, &taken));
	return taken;
}

static void assert_halved(const char *settings)
{
	struct rig *rig = rig_new_panel("ft232h", "toq206xvt-01", settings);
	struct rig_picture picture = rig_noise(rig, "p", 1);
	struct request half;

	rig_ok(rig, rig_sequence(rig, "p", "on"));
	rig_ok(rig, rig_show(rig, "p", &picture));
	half = take(rig, 256).request;
	assert_int_equal(half.width, picture.width / 2);
	assert_int_equal(half.height, picture.height / 2);
	for (int i = 0; i < half.width * half.height * 3; i++)
		assert_int_equal(half.rgb[i], mean(&picture, i / 3 % half.width * 2,
						   i / 3 / half.width * 2, i % 3));
	free(half.rgb);
	free(picture.rgb);
	rig_finish(rig);
}

TEST(test_a_thumbnail_is_the_picture_averaged_however_the_panel_is_mounted)
{
	assert_halved("");
	assert_halved("rotate = 90; mirror_x = true;");
}

TEST(test_the_edge_of_a_size_that_does_not_divide_is_as_bright_as_the_rest)
{
	struct rig *rig = rig_new_panel("ft232h", "cnko01540-21446a3", "");
	struct rig_picture picture = rig_noise(rig, "p", 1);
	struct request third;

	memset(picture.rgb, 0xFF, (size_t)picture.width * picture.height * 3);
	rig_ok(rig, rig_sequence(rig, "p", "on"));
	rig_ok(rig, rig_show(rig, "p", &picture));
	third = take(rig, 50).request;
	assert_int_equal(third.width, 43);
	assert_int_equal(third.height, 22);
	assert_memory_equal(third.rgb, picture.rgb, 43 * 22 * 3);
	free(third.rgb);
	free(picture.rgb);
	rig_finish(rig);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(
			test_a_thumbnail_is_the_picture_averaged_however_the_panel_is_mounted),
		cmocka_unit_test(
			test_the_edge_of_a_size_that_does_not_divide_is_as_bright_as_the_rest),
	};

	rig_set_log_level();
	return cmocka_run_group_tests(tests, NULL, NULL);
}
