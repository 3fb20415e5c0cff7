/* `off` gets through whatever waits before it, and a worker that stands still is noticed. */
#include "tests/support/rig.h"

static struct rig *lit(void)
{
	struct rig *rig = rig_new_panel("ft232h", "ili9341", "");

	rig_ok(rig, rig_sequence(rig, "p", "on"));
	return rig;
}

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
	struct rig *rig = lit();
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

TEST(test_requests_of_departed_clients_do_not_pile_up)
{
	static struct rig_request waits[200];
	struct rig *rig = lit();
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
	struct rig *rig = lit();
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
	struct rig *rig = lit();
	struct rig_request wait = step_of(rig, "wait 60s");

	rig_submit(rig, "p", &wait);
	rig_run_for(rig, 50 * NS_PER_S);
	rig_ok(rig, rack_check_progress(rig->rack, NS_PER_S, &rig->error));
	rig_finish(rig);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_off_overtakes_a_long_typed_wait_and_those_behind_it),
		cmocka_unit_test(test_requests_of_departed_clients_do_not_pile_up),
		cmocka_unit_test(test_off_of_a_departed_client_is_carried_out),
		cmocka_unit_test(test_long_wait_counts_as_progress),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
