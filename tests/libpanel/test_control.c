/* Status, control calls and claims, through the real server. */
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "tests/server/fixture.h"

static void assert_state(struct pnl_connection *connection, const char *panel, const char *wanted)
{
	struct pnl_status *status;

	assert_pnl_ok(pnl_get_status(connection, panel, &status));
	assert_string_equal(pnl_status_state(status), wanted);
	pnl_status_free(status);
}

static void test_the_list_describes_every_panel_in_order(void **state)
{
	struct pnl_connection *connection = fixture_connect(*state, NULL);
	const struct pnl_status *mono, *colour;
	struct pnl_list *list;
	json_t *json;

	assert_string_equal(pnl_daemon_version(connection), pnl_version());
	assert_pnl_ok(pnl_get_list(connection, &list));
	assert_int_equal(pnl_list_count(list), 2);
	assert_null(pnl_list_status(list, 2));
	mono = pnl_list_status(list, 0);
	colour = pnl_list_status(list, 1);
	assert_string_equal(pnl_status_name(mono), MONO);
	assert_int_equal(pnl_status_bits_per_pixel(mono), 1);
	assert_string_equal(pnl_status_profile(colour), "toq206xvt-01");
	assert_int_equal(pnl_status_width(colour), COLOUR_WIDTH);
	assert_int_equal(pnl_status_height(colour), COLOUR_HEIGHT);
	assert_int_equal(pnl_status_bits_per_pixel(colour), 24);
	assert_int_equal(pnl_status_brightness_max(colour), 255);
	assert_true(pnl_status_is_simulated(colour));
	json = json_loads(pnl_status_json(colour), 0, NULL);
	assert_string_equal(json_string_value(json_object_get(json, "name")), COLOUR);
	assert_true(json_is_null(json_object_get(json, "holder")));
	json_decref(json);
	pnl_list_free(list);
}

static void test_control_calls_return_once_they_have_taken_effect(void **state)
{
	struct pnl_connection *connection = fixture_connect(*state, MONO);
	struct pnl_status *status;

	assert_pnl_ok(pnl_set_brightness(connection, MONO, 77));
	assert_pnl_ok(pnl_get_status(connection, MONO, &status));
	assert_int_equal(pnl_status_brightness(status), 77);
	assert_string_equal(pnl_status_state(status), "on");
	pnl_status_free(status);
	assert_pnl_ok(pnl_sleep(connection, MONO));
	assert_state(connection, MONO, "asleep");
	assert_pnl_ok(pnl_wake(connection, MONO));
	assert_state(connection, MONO, "on");
	assert_pnl_ok(pnl_set_power(connection, MONO, false));
	assert_state(connection, MONO, "off");
}

static void test_a_raw_command_can_be_read_back(void **state)
{
	struct pnl_connection *connection = fixture_connect(*state, COLOUR);
	uint8_t bytes[2] = { 0 };
	size_t count;

	assert_pnl_ok(pnl_command(connection, COLOUR, (const uint8_t[]){ 0x51, 0x5A }, 2));
	assert_pnl_ok(pnl_read(connection, COLOUR, 0x52, bytes, 1));
	assert_int_equal(bytes[0], 0x5A);
	assert_pnl_ok(pnl_step(connection, COLOUR, "read 04 3", 0, bytes, sizeof(bytes), &count));
	assert_int_equal(count, sizeof(bytes));
}

static void test_a_step_against_the_rules_is_refused(void **state)
{
	struct pnl_connection *connection = fixture_connect(*state, NULL);

	assert_pnl_error(pnl_step(connection, COLOUR, "set vci on", 0, NULL, 0, NULL),
			 PNL_ERROR_RULE, "Ton1");
}

static void test_wrong_arguments_are_explained_and_cost_nothing(void **state)
{
	struct pnl_connection *connection = fixture_connect(*state, NULL);
	static char long_text[100000];
	struct pnl_status *status;
	char *reply;

	assert_pnl_error(pnl_get_status(connection, "left", &status), PNL_ERROR_NOT_FOUND, "left");
	assert_null(status);
	assert_pnl_error(pnl_get_status(connection, NULL, &status), PNL_ERROR_NOT_FOUND, MONO);
	assert_pnl_error(pnl_run(connection, MONO, "dance"), PNL_ERROR_NOT_FOUND, "dance");
	assert_pnl_error(pnl_command(connection, MONO, NULL, 0), PNL_ERROR_INVALID, "1 to 256");
	assert_pnl_error(pnl_step(connection, MONO, "cmd 00", 64, NULL, 0, NULL),
			 PNL_ERROR_UNSUPPORTED, "flags");
	assert_pnl_error(pnl_query(connection, MONO, "sim", "{", &reply), PNL_ERROR_INVALID,
			 "JSON");
	assert_null(reply);
	assert_pnl_error(pnl_query(connection, MONO, "sim", "[]", NULL), PNL_ERROR_INVALID,
			 "object");
	memset(long_text, 'x', sizeof(long_text) - 1);
	assert_pnl_error(pnl_run(connection, MONO, long_text), PNL_ERROR_LIMIT, "65536");

	assert_pnl_ok(pnl_query(connection, MONO, "sim", "{\"words\": [\"report\"]}", &reply));
	assert_contains(reply, "\"violations\":[]");
	pnl_free(reply);
}

static void test_a_reply_after_the_timeout_is_not_taken_for_the_next(void **state)
{
	struct pnl_connection *connection = fixture_connect(*state, NULL);
	struct pnl_status *status;

	fixture_freeze(*state);
	pnl_set_timeout(connection, 1);
	assert_pnl_error(pnl_get_status(connection, MONO, &status), PNL_ERROR_TIMEOUT, "1 ms");
	assert_pnl_error(pnl_run(connection, "left", "on"), PNL_ERROR_TIMEOUT, "1 ms");
	fixture_thaw(*state);
	pnl_set_timeout(connection, PNL_FOREVER);
	assert_pnl_ok(pnl_get_status(connection, COLOUR, &status));
	assert_string_equal(pnl_status_name(status), COLOUR);
	pnl_status_free(status);
}

static void test_a_claim_lets_others_look_but_not_change(void **state)
{
	struct pnl_connection *holder = fixture_connect(*state, MONO);
	struct pnl_connection *other = fixture_connect(*state, NULL);
	const uint8_t pixel = 0xFF;
	struct pnl_status *status;
	int width, height;
	char name[64];
	uint8_t *rgb;

	snprintf(name, sizeof(name), "soak test (pid %d)", (int)getpid());
	assert_pnl_ok(pnl_claim(holder, MONO, "soak test"));
	assert_pnl_error(pnl_set_power(other, MONO, false), PNL_ERROR_BUSY, name);
	assert_pnl_error(pnl_set_brightness(other, MONO, 1), PNL_ERROR_BUSY, name);
	assert_pnl_error(pnl_command(other, MONO, &pixel, 1), PNL_ERROR_BUSY, name);
	assert_pnl_error(pnl_show(other, MONO, PNL_FORMAT_GREY8, &pixel, 1, 1, 0), PNL_ERROR_BUSY,
			 name);
	assert_pnl_error(pnl_query(other, MONO, "i2c", NULL, NULL), PNL_ERROR_BUSY, name);
	assert_pnl_error(pnl_claim(other, MONO, NULL), PNL_ERROR_BUSY, name);
	assert_pnl_error(pnl_release(other, MONO), PNL_ERROR_BUSY, name);

	assert_pnl_ok(pnl_query(other, MONO, "profile", NULL, NULL));
	assert_pnl_ok(pnl_snapshot(other, MONO, &rgb, &width, &height));
	pnl_free(rgb);
	assert_pnl_ok(pnl_get_status(other, MONO, &status));
	assert_string_equal(pnl_status_holder(status), name);
	assert_contains(pnl_status_json(status), "\"holder\":{\"name\":\"soak test\",\"pid\":");
	pnl_status_free(status);
	assert_pnl_ok(pnl_set_power(other, COLOUR, false));

	assert_pnl_ok(pnl_set_brightness(holder, MONO, 1));
	assert_pnl_ok(pnl_release(holder, MONO));
	assert_pnl_ok(pnl_set_power(other, MONO, false));
}

static void test_a_claim_ends_with_its_connection(void **state)
{
	struct pnl_connection *holder;

	assert_pnl_ok(pnl_connect(fixture_socket(*state), &holder));
	assert_pnl_ok(pnl_claim(holder, MONO, NULL));
	assert_pnl_error(pnl_claim(fixture_connect(*state, NULL), MONO, NULL), PNL_ERROR_BUSY,
			 "test_control");
	pnl_disconnect(holder);
	assert_pnl_ok(pnl_claim(fixture_connect(*state, NULL), MONO, NULL));
}

static void test_a_holders_name_must_be_plain_text(void **state)
{
	struct pnl_connection *connection = fixture_connect(*state, NULL);

	assert_pnl_error(pnl_claim(connection, MONO, ""), PNL_ERROR_INVALID, "1 to 256");
	assert_pnl_error(pnl_claim(connection, MONO, "a\033[2J"), PNL_ERROR_INVALID, "control");
	assert_pnl_error(pnl_claim(connection, MONO, "caf\xE9"), PNL_ERROR_INVALID, "UTF-8");
	assert_pnl_ok(pnl_claim(connection, MONO, "caf\xC3\xA9 \"<b>\""));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		FIXTURE_TEST(test_the_list_describes_every_panel_in_order),
		FIXTURE_TEST(test_control_calls_return_once_they_have_taken_effect),
		FIXTURE_TEST(test_a_raw_command_can_be_read_back),
		FIXTURE_TEST(test_a_step_against_the_rules_is_refused),
		FIXTURE_TEST(test_wrong_arguments_are_explained_and_cost_nothing),
		FIXTURE_TEST(test_a_reply_after_the_timeout_is_not_taken_for_the_next),
		FIXTURE_TEST(test_a_claim_lets_others_look_but_not_change),
		FIXTURE_TEST(test_a_claim_ends_with_its_connection),
		FIXTURE_TEST(test_a_holders_name_must_be_plain_text),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
