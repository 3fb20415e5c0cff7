/* The touch drivers against scripted replies, among them some that a sound chip never gives. */
#include <stdio.h>

#include "controller/touch.h"
#include "tests/support/test.h"
#include "tests/support/wire_log.h"

static struct wire_log wire;
static struct error error;

static struct touch_bus script(const struct touch_driver *driver, const char *replies)
{
	assert_non_null(driver);
	wire_log_init(&wire, "i2c");
	wire.replies = replies;
	return (struct touch_bus){ .bridge = &wire.bridge,
				   .clock = wire.bridge.clock,
				   .clock_hz = 400000,
				   .address = driver->addresses[0] };
}

static int probe(const char *chip, const char *replies)
{
	const struct touch_driver *driver = touch_driver_find(chip);
	struct touch_bus bus = script(driver, replies);

	return driver->probe(&bus, &error);
}

/* The fingers as "id:x,y ", or "no news". */
static const char *report(const char *chip, const char *replies)
{
	static char text[128];
	const struct touch_driver *driver = touch_driver_find(chip);
	struct touch_bus bus = script(driver, replies);
	struct touch_fingers fingers;
	int ret = driver->read(&bus, &fingers, &error);

	assert_true(ret >= 0);
	assert_string_equal(wire.replies, "");
	if (ret == 0)
		return "no news";
	text[0] = '\0';
	for (size_t i = 0; i < fingers.count; i++)
		snprintf(text + strlen(text), sizeof(text) - strlen(text), "%d:%d,%d ",
			 fingers.fingers[i].id, fingers.fingers[i].x, fingers.fingers[i].y);
	return text;
}

TEST(test_a_silent_chip_is_absent_to_a_probe_and_dozing_to_a_read)
{
	for (size_t i = 0; touch_drivers[i]; i++) {
		assert_int_equal(probe(touch_drivers[i]->name, "--"), 0);
		assert_string_equal(report(touch_drivers[i]->name, "--"), "no news");
	}
}

TEST(test_a_probe_knows_its_chip_by_the_id)
{
	assert_int_equal(probe("ft3168", "03"), 1);
	assert_int_equal(probe("ft3168", "18"), 0);
	assert_int_equal(probe("cst816", "B7"), 1);
	assert_string_equal(wire_log_take(&wire), "<15 A7 read1> <15 FE 01>");
	assert_int_equal(probe("cst816", "00"), 0);
	assert_int_equal(probe("cst92xx", "00 00 17 92"), 1);
	assert_string_equal(wire_log_take(&wire), "<5A D1 01> <5A D2 04 read4> <5A D1 09>");
	assert_int_equal(probe("cst92xx", "00 00 40 32"), 0);
}

TEST(test_the_tma525b_probe_drains_what_was_queued_at_start)
{
	assert_int_equal(probe("tma525b", "03 00  03 00  03 00 1F  02 00"), 1);
	assert_string_equal(wire.replies, "");
}

TEST(test_the_tma525b_skips_other_packets_and_lifted_fingers)
{
	assert_string_equal(report("tma525b", "04 00  04 00 03 01 "
					      "1B 00  1B 00 01 00 00 22 00 "
					      "00 61 05 00 06 00 00 00 00 00 "
					      "00 C2 C5 01 2C 01 10 00 00 00"),
			    "2:453,300 ");
	assert_string_equal(report("tma525b", "07 00  07 00 01 00 00 00 00"), "");
	assert_string_equal(report("tma525b", "02 00"), "no news");
	assert_string_equal(report("tma525b", "34 FF"), "no news");
}

TEST(test_the_tma525b_trusts_the_length_over_the_count)
{
	assert_string_equal(report("tma525b", "11 00  11 00 01 00 00 1F 00 "
					      "00 20 01 00 02 00 00 00 00 00"),
			    "0:1,2 ");
}

TEST(test_the_ft3168_reports_two_fingers_with_their_ids)
{
	assert_string_equal(report("ft3168", "02 81 99 11 F5 00 00 00 0A 00 14"),
			    "1:409,501 0:10,20 ");
	assert_string_equal(report("ft3168", "01 41 99 11 F5 00 00 FF FF FF FF"), "");
	assert_string_equal(report("ft3168", "FF FF FF FF FF FF FF FF FF FF FF"), "no news");
}

TEST(test_the_cst816_reports_one_finger_or_none)
{
	assert_string_equal(report("cst816", "01 81 99 01 F5"), "0:409,501 ");
	assert_string_equal(report("cst816", "00 41 99 01 F5"), "");
	assert_string_equal(report("cst816", "FF FF FF FF FF"), "");
}

TEST(test_the_cst92xx_takes_only_marked_reports_and_says_so)
{
	assert_string_equal(report("cst92xx", "06 19 1F 95 00 02 AB 16 00 01 A4 00 00 00 00"),
			    "0:409,501 1:10,20 ");
	assert_string_equal(wire_log_take(&wire), "<5A D0 00 read15> <5A D0 00 AB>");
	assert_string_equal(report("cst92xx", "00 19 1F 95 00 01 AB 00 00 00 00 00 00 00 00"), "");
	assert_string_equal(report("cst92xx", "06 19 1F 95 00 01 00 00 00 00 00 00 00 00 00"),
			    "no news");
	assert_string_equal(report("cst92xx", "AB 19 1F 95 00 01 AB 00 00 00 00 00 00 00 00"),
			    "no news");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_a_silent_chip_is_absent_to_a_probe_and_dozing_to_a_read),
		cmocka_unit_test(test_a_probe_knows_its_chip_by_the_id),
		cmocka_unit_test(test_the_tma525b_probe_drains_what_was_queued_at_start),
		cmocka_unit_test(test_the_tma525b_skips_other_packets_and_lifted_fingers),
		cmocka_unit_test(test_the_tma525b_trusts_the_length_over_the_count),
		cmocka_unit_test(test_the_ft3168_reports_two_fingers_with_their_ids),
		cmocka_unit_test(test_the_cst816_reports_one_finger_or_none),
		cmocka_unit_test(test_the_cst92xx_takes_only_marked_reports_and_says_so),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
