/* `off` gets through whatever waits before it, and a worker that stands still is noticed. */
#include <pthread.h>

#include "tests/support/rig.h"

static struct rig_request step_of(const void *owner, const char *text)
{
	return (struct rig_request){ .request = {
					     .kind = REQUEST_STEP, .owner = owner, .text = text } };
}

static void assert_off_is_prompt(struct rig *rig)
{
	uint64_t begun_ns = clock_now_ns(rig->clock);

	rig_ok(rig, rig_sequence(rig, "p", "off"));
	assert_true(clock_now_ns(rig->clock) - begun_ns < NS_PER_S);
	rig_assert_dark(rig, "p");
}

TEST(test_off_overtakes_a_long_typed_wait_and_those_behind_it)
{
	struct rig *rig = rig_new_lit("ili9341", "");
	struct rig_request waits[3];

	for (size_t i = 0; i < ARRAY_LENGTH(waits); i++) {
		waits[i] = step_of(waits, "wait 60s");
		rig_submit(rig, "p", &waits[i]);
	}
	rig_run_for(rig, NS_PER_S);
	assert_off_is_prompt(rig);
	for (size_t i = 0; i < ARRAY_LENGTH(waits); i++)
		assert_int_equal(rig_await(rig, &waits[i]), PNL_ERROR_CANCELLED);
	rig_finish(rig);
}

TEST(test_panel_whose_step_was_overtaken_by_off_is_never_called_starting)
{
	struct rig *rig = rig_new_lit("ili9341", "");
	struct rig_request wait = step_of(rig, "wait 60s");

	rig_submit(rig, "p", &wait);
	rig_run_for(rig, NS_PER_S);
	rig->event_count = 0;
	assert_off_is_prompt(rig);
	assert_int_equal(rig->event_count, 2);
	assert_string_equal(rig->events[0].state, "stopping");
	assert_string_equal(rig->events[1].state, "off");
	rig_finish(rig);
}

TEST(test_requests_of_departed_clients_do_not_pile_up)
{
	static struct rig_request waits[200];
	struct rig *rig = rig_new_lit("ili9341", "");
	struct rig_request first = step_of(rig, "wait 60s");
	size_t kept = 0;

	rig_submit(rig, "p", &first);
	rig_run_for(rig, NS_PER_S);
	for (size_t i = 0; i < ARRAY_LENGTH(waits); i++) {
		waits[i] = step_of(&waits[i], "wait 60s");
		rig_submit(rig, "p", &waits[i]);
		rack_abandon(rig->rack, &waits[i]);
	}
	rig_run_for(rig, NS_PER_S);
	for (size_t i = 0; i < ARRAY_LENGTH(waits); i++)
		kept += !waits[i].is_done;
	assert_in_range(kept, 1, 32);
	assert_off_is_prompt(rig);
	rig_finish(rig);
}

TEST(test_off_of_a_departed_client_is_carried_out)
{
	static struct rig_request steps[100];
	struct rig *rig = rig_new_lit("ili9341", "");
	struct rig_request off = {
		.request = { .kind = REQUEST_SEQUENCE, .owner = steps, .text = "off" }
	};

	for (size_t i = 0; i < ARRAY_LENGTH(steps); i++) {
		steps[i] = step_of(steps, "wait 60s");
		rig_submit(rig, "p", &steps[i]);
	}
	rig_submit(rig, "p", &off);
	rack_abandon(rig->rack, steps);
	rig_run_for(rig, NS_PER_S);
	assert_string_equal(rig_status(rig, "p").state, "off");
	rig_finish(rig);
}

TEST(test_long_wait_counts_as_progress)
{
	struct rig *rig = rig_new_lit("ili9341", "");
	struct rig_request wait = step_of(rig, "wait 60s");

	rig_submit(rig, "p", &wait);
	rig_run_for(rig, 50 * NS_PER_S);
	rig_ok(rig, rack_check_progress(rig->rack, NS_PER_S, &rig->error));
	rig_finish(rig);
}

static struct watched {
	struct rig *rig;
	void (*sleep_until)(struct clock *clock, uint64_t deadline_ns);
	struct error complaint;
} watched;

/* Looks at the worker while it waits for its bridge, as the event loop would. */
static void sleep_and_watch(struct clock *clock, uint64_t deadline_ns)
{
	watched.sleep_until(clock, deadline_ns);
	rack_check_progress(watched.rig->rack, 100 * NS_PER_MS, &watched.complaint);
}

TEST(test_worker_that_is_stuck_in_a_transfer_is_named)
{
	struct rig *rig = rig_new_lit("ili9341", "");

	watched = (struct watched){ .rig = rig, .sleep_until = rig->clock->sleep_until };
	rig->clock->sleep_until = sleep_and_watch;
	rig_ok(rig, rig_step(rig, "p", "cmd 13"));
	assert_int_equal(watched.complaint.code, 0);
	rig_sim(rig, "p", "timeout");
	assert_int_not_equal(rig_step(rig, "p", "cmd 13"), 0);
	assert_contains(watched.complaint.message, "\"b\"");
	assert_contains(watched.complaint.message, "\"p\"");
	rig->clock->sleep_until = watched.sleep_until;
	rig_finish(rig);
}

#define BRIDGE(name) "{ name = \"" name "\"; driver = \"ft232h\"; simulate = true; }"
#define PANEL(name) "{ name = \"" name "\"; bridge = \"" name "\"; profile = \"ili9341\"; }"

TEST(test_thread_that_cannot_start_fails_the_reload_and_changes_nothing)
{
	struct site *one = rig_load_site(
		"version = 1; bridges = (" BRIDGE("a") "); panels = (" PANEL("a") ");");
	struct site *two = rig_load_site("version = 1; bridges = (" BRIDGE("a") "," BRIDGE(
		"b") "); "
		     "panels = (" PANEL("a") "," PANEL("b") ");");
	const struct rack_options options = { .clock = clock_real() };
	pthread_attr_t usual, impossible;
	struct rack *rack;
	struct error error;
	int ret;

	assert_ok(rack_new(one, &options, &rack, &error), &error);
	pthread_getattr_default_np(&usual);
	pthread_attr_init(&impossible);
	pthread_attr_setstacksize(&impossible, SIZE_MAX / 4 * 3);
	assert_int_equal(pthread_setattr_default_np(&impossible), 0);
	ret = rack_reload(rack, two, NULL, NULL, &error);
	pthread_setattr_default_np(&usual);
	pthread_attr_destroy(&usual);
	pthread_attr_destroy(&impossible);

	assert_int_equal(ret, PNL_ERROR_FAILED);
	assert_contains(error.message, "bridge \"b\": cannot start its thread");
	assert_int_equal(rack_panel_count(rack), 1);
	rack_free(rack);
	site_unref(one);
	site_unref(two);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_off_overtakes_a_long_typed_wait_and_those_behind_it),
		cmocka_unit_test(
			test_panel_whose_step_was_overtaken_by_off_is_never_called_starting),
		cmocka_unit_test(test_requests_of_departed_clients_do_not_pile_up),
		cmocka_unit_test(test_off_of_a_departed_client_is_carried_out),
		cmocka_unit_test(test_long_wait_counts_as_progress),
		cmocka_unit_test(test_worker_that_is_stuck_in_a_transfer_is_named),
		cmocka_unit_test(
			test_thread_that_cannot_start_fails_the_reload_and_changes_nothing),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
