#include <stdio.h>
#include <stdlib.h>

#include "tests/support/rig.h"

#define OLED "cnko01540-21446a3"

static const char *text_of(const json_t *object, const char *key)
{
	const char *text = json_string_value(json_object_get(object, key));

	return text ? text : "";
}

static json_int_t number_of(const json_t *object, const char *key)
{
	assert_true(json_is_integer(json_object_get(object, key)));
	return json_integer_value(json_object_get(object, key));
}

/* The first item of the reply's list whose `key` starts with `value`, or NULL. */
static const json_t *find(const json_t *reply, const char *list, const char *key, const char *value)
{
	json_t *item;
	size_t i;

	json_array_foreach (json_object_get(reply, list), i, item)
		if (strncmp(text_of(item, key), value, strlen(value)) == 0)
			return item;
	return NULL;
}

static const json_t *entry(const json_t *trace, const char *text)
{
	return find(trace, "entries", "text", text);
}

TEST(test_latest_power_up_is_there_with_names_times_and_replies)
{
	struct rig *rig = rig_new_panel("ft232h", "dm-oled14r-678", "");
	json_t *trace;

	rig_ok(rig, rig_sequence(rig, "p", "on"));
	rig_ok(rig, rig_step(rig, "p", "read 0A"));
	rig_ok(rig, rig_step(rig, "p", "cmd FE 05"));
	rig_ok(rig, rig_step(rig, "p", "cmd 28 01"));
	trace = rig_query(rig, "p", "trace", "{}");
	assert_string_equal(text_of(entry(trace, "cmd 11"), "name"), "sleep out");
	assert_contains(text_of(entry(trace, "cmd 11"), "file"), "dm-oled14r-678.cfg");
	assert_true(number_of(entry(trace, "cmd 29"), "time_ns") -
			    number_of(entry(trace, "cmd 11"), "time_ns") >
		    120000000);
	assert_true(number_of(entry(trace, "pixels"), "time_ns") >=
		    number_of(entry(trace, "cmd 3A"), "time_ns"));
	assert_string_equal(text_of(entry(trace, "read 0A"), "reply"), "9C");
	assert_string_equal(text_of(entry(trace, "cmd FE 05"), "name"), "register page");
	assert_string_equal(text_of(entry(trace, "cmd 28 01"), "name"), "");
	assert_int_equal(number_of(entry(trace, "cmd 28 01"), "page"), 5);
	json_decref(trace);
	rig_finish(rig);
}

TEST(test_full_trace_keeps_its_start_and_its_end)
{
	struct rig *rig = rig_new_panel("ft232h", OLED, "");
	json_t *trace;

	rig_ok(rig, rig_sequence(rig, "p", "on"));
	for (int i = 0; i < 3000; i++)
		rig_ok(rig, rig_step(rig, "p", "cmd E3"));
	rig_ok(rig, rig_step(rig, "p", "cmd A7"));
	trace = rig_query(rig, "p", "trace", "{\"vcd\": true}");
	assert_non_null(entry(trace, "cmd AD 8A"));
	assert_non_null(entry(trace, "cmd A7"));
	assert_contains(text_of(find(trace, "entries", "kind", "gap"), "text"), "left out");
	assert_in_range(json_array_size(json_object_get(trace, "entries")), 1000, 2000);
	assert_true(json_is_true(json_object_get(json_object_get(trace, "waveform"), "truncated")));
	json_decref(trace);
	rig_finish(rig);
}

TEST(test_pictures_and_health_checks_are_only_counted_unless_recorded)
{
	struct rig *rig = rig_new_panel("ch347", OLED, "");
	struct rig_picture picture = rig_noise(rig, "p", 1);
	json_t *recording, *latest;

	json_decref(rig_query(rig, "p", "trace", "{\"action\": \"start\"}"));
	rig_ok(rig, rig_sequence(rig, "p", "on"));
	rig_ok(rig, rig_sequence(rig, "p", "off"));
	rig_ok(rig, rig_sequence(rig, "p", "on"));
	rig_ok(rig, rig_show(rig, "p", &picture));
	rig_run_for(rig, 60 * NS_PER_S);
	recording = rig_query(rig, "p", "trace", "{\"action\": \"stop\"}");
	latest = rig_query(rig, "p", "trace", "{}");
	assert_non_null(entry(recording, "set vcc off"));
	assert_non_null(entry(recording, "expect 00"));
	assert_non_null(find(recording, "entries", "kind", "window"));
	assert_null(entry(latest, "set vcc off"));
	assert_null(entry(latest, "expect 00"));
	assert_non_null(entry(latest, "pixels: 8192, health reads:"));
	json_decref(recording);
	json_decref(latest);
	assert_int_equal(rig_try_query(rig, "p", "trace", "{\"action\": \"stop\"}", &latest),
			 PNL_ERROR_STATE);
	free(picture.rgb);
	rig_finish(rig);
}

TEST(test_failed_power_up_shows_where_it_ended)
{
	struct rig *rig = rig_new_panel("ch341a", OLED, "");
	json_t *trace, *timing;

	assert_int_equal(rig_try_query(rig, "p", "timing", "{}", &timing), PNL_ERROR_STATE);
	rig_sim(rig, "p", "nack");
	assert_int_equal(rig_sequence(rig, "p", "on"), PNL_ERROR_NO_ANSWER);
	trace = rig_query(rig, "p", "trace", "{}");
	timing = rig_query(rig, "p", "timing", "{}");
	assert_true(json_is_true(json_object_get(entry(trace, "cmd AE"), "failed")));
	assert_contains(text_of(entry(trace, "fault"), "text"), "no acknowledge");
	assert_true(json_is_false(json_object_get(timing, "complete")));
	json_decref(trace);
	json_decref(timing);
	rig_finish(rig);
}

TEST(test_timing_gives_the_margins_of_the_power_up_and_not_of_what_follows)
{
	struct rig *rig = rig_new_panel("ft232h", "toq206xvt-01", "");
	const json_t *rule;
	json_t *timing;

	rig_ok(rig, rig_sequence(rig, "p", "on"));
	rig_ok(rig, rig_sequence(rig, "p", "sleep"));
	rig_ok(rig, rig_sequence(rig, "p", "wake"));
	timing = rig_query(rig, "p", "timing", "{}");
	rule = find(timing, "rules", "symbol", "T2");
	assert_string_equal(text_of(rule, "result"), "kept");
	assert_in_range(number_of(rule, "actual_ns"), 12000000, 14000000);
	assert_int_equal(number_of(rule, "margin_ns"), number_of(rule, "actual_ns") - 10000000);
	/* Clearing the memory lies between these two only in a power-up. */
	assert_true(number_of(find(timing, "rules", "symbol", "T4"), "actual_ns") > 200000000);
	assert_string_equal(text_of(find(timing, "rules", "symbol", "T5"), "result"),
			    "not_applied");
	assert_string_equal(text_of(find(timing, "rules", "symbol", "TSCR"), "result"),
			    "not_enforced");
	assert_null(find(timing, "steps", "text", "cmd 10"));
	json_decref(timing);
	rig_finish(rig);
}

TEST(test_margin_of_a_maximum_is_what_the_transfer_left_of_it)
{
	struct rig *rig = rig_new_panel("ft232h", "tx11d201vm0baa", "");
	json_t *timing;

	rig_ok(rig, rig_sequence(rig, "p", "on"));
	timing = rig_query(rig, "p", "timing", "{}");
	assert_in_range(number_of(find(timing, "rules", "symbol", "t5"), "margin_ns"), 9000000,
			9999999);
	json_decref(timing);
	rig_finish(rig);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_latest_power_up_is_there_with_names_times_and_replies),
		cmocka_unit_test(test_full_trace_keeps_its_start_and_its_end),
		cmocka_unit_test(test_pictures_and_health_checks_are_only_counted_unless_recorded),
		cmocka_unit_test(test_failed_power_up_shows_where_it_ended),
		cmocka_unit_test(
			test_timing_gives_the_margins_of_the_power_up_and_not_of_what_follows),
		cmocka_unit_test(test_margin_of_a_maximum_is_what_the_transfer_left_of_it),
	};

	rig_set_log_level();
	return cmocka_run_group_tests(tests, NULL, NULL);
}
