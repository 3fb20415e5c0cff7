/* States of the MCP2221A's I2C engine that its model does not enter by itself. */
#include "base/log.h"
#include "tests/bridge/wiretap.h"

#define REPORT_BYTES 64

static const struct jig_wiring wiring = { .chip = "mcp2221a", .link = "i2c" };

static size_t find_report(const struct wiretap *tap, uint8_t code, int byte_2)
{
	for (size_t at = 0; at < tap->sent_bytes; at += REPORT_BYTES) {
		if (tap->sent[at] == code && tap->sent[at + 2] == byte_2)
			return at;
	}
	return SIZE_MAX;
}

static size_t find_cancel(const struct wiretap *tap)
{
	return find_report(tap, 0x10, 0x10);
}

static void report_foreign_sda_activity(const struct wiretap *tap, uint8_t *reply)
{
	if (reply[0] != 0x10 || find_cancel(tap) != SIZE_MAX)
		return;
	reply[18] = 0x08;
	reply[21] = 0x01;
}

static void report_read_timeout(const struct wiretap *tap, uint8_t *reply)
{
	(void)tap;
	if (reply[0] == 0x40)
		reply[2] = 0x52;
}

TEST(test_an_engine_upset_by_a_switched_rail_is_cleared_before_the_next_transfer)
{
	static struct wiretap tap;
	const struct i2c_transfer transfer = {
		.address = JIG_ADDRESS, .clock_hz = 400000, .write = jig_noise(), .write_bytes = 2
	};
	struct jig jig;

	jig_build(&jig, &wiring);
	assert_ok(wiretap_open(&tap, &jig), &jig.error);
	bridge_i2c_transfer(jig.bridge, &transfer);
	bridge_set_pins(jig.bridge, jig_bit(&jig, "GP1"), 0);
	jig_sync(&jig);
	assert_true(find_cancel(&tap) == SIZE_MAX);

	tap.sent_bytes = 0;
	tap.alter_reply = report_foreign_sda_activity;
	bridge_i2c_transfer(jig.bridge, &transfer);
	jig_sync(&jig);
	assert_true(find_cancel(&tap) < find_report(&tap, 0x90, 0));
	assert_string_equal(jig.probe->conditions, "WPWP");
	jig_finish(&jig);
}

TEST(test_a_read_that_times_out_costs_the_transfer_and_not_the_bridge)
{
	static struct wiretap tap = { .alter_reply = report_read_timeout };
	uint8_t byte;
	const struct i2c_transfer transfer = {
		.address = JIG_ADDRESS, .clock_hz = 400000, .read = &byte, .read_bytes = 1
	};
	struct jig jig;

	jig_build(&jig, &wiring);
	assert_ok(wiretap_open(&tap, &jig), &jig.error);
	bridge_i2c_transfer(jig.bridge, &transfer);
	assert_int_equal(bridge_sync(jig.bridge, &jig.error), PNL_ERROR_NO_ANSWER);
	tap.alter_reply = NULL;
	bridge_i2c_transfer(jig.bridge, &transfer);
	jig_sync(&jig);
	jig_finish(&jig);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(
			test_an_engine_upset_by_a_switched_rail_is_cleared_before_the_next_transfer),
		cmocka_unit_test(test_a_read_that_times_out_costs_the_transfer_and_not_the_bridge),
	};

	log_set_level(LOG_LEVEL_SILENT);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
