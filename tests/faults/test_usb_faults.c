/*
 * Each kind of USB fault, at each transfer of on, show and off in turn, on each of the five panels.
 * PANELD_FAULTS_PER_KIND says about how many of the transfers a run tries, evenly spread.
 */
#include <stdio.h>
#include <stdlib.h>

#include "tests/support/rig.h"

#define DEFAULT_PER_KIND 4
/* The end of a power-down is where a takeover knows least, so stalls there are always tried. */
#define LAST_TRANSFERS 12
#define SETTLE_NS (8 * NS_PER_S)

static const char *const kinds[] = { "unplug", "stall", "timeout", "short", "nack once" };

enum stage {
	STAGE_ON,
	STAGE_SHOW,
	STAGE_OFF,
	STAGE_DONE,
};

/* Returns the stage that failed. */
static enum stage do_the_main_job(struct rig *rig, const struct rig_picture *picture)
{
	if (rig_sequence(rig, "p", "on") < 0)
		return STAGE_ON;
	if (rig_show(rig, "p", picture) < 0)
		return STAGE_SHOW;
	return rig_sequence(rig, "p", "off") < 0 ? STAGE_OFF : STAGE_DONE;
}

static void strike(const char *profile, const char *kind, uint64_t transfer,
		   const struct rig_picture *picture)
{
	struct rig *rig = rig_new_panel("ft232h", profile, "");
	enum stage failed;
	char words[64];

	snprintf(words, sizeof(words), "%s after %llu", kind, (unsigned long long)transfer);
	rig->label = words;
	rig_sim(rig, "p", words);
	failed = do_the_main_job(rig, picture);
	if (failed != STAGE_DONE)
		assert_contains(rig->error.message, "panel \"p\"");

	rig_sim(rig, "p", "clear-faults");
	if (strcmp(rig_report(rig, "p", "plugged"), "false") == 0)
		rig_sim(rig, "p", "plug");
	rig_run_for(rig, SETTLE_NS);

	/* A panel that was on comes back by itself; any other ends up safely off. */
	if (failed == STAGE_SHOW) {
		assert_int_equal(rig_status(rig, "p").recoveries, 1);
	} else {
		assert_string_equal(rig_status(rig, "p").state, "off");
		assert_string_equal(rig_report(rig, "p", "powered"), "false");
		rig_ok(rig, rig_sequence(rig, "p", "on"));
	}
	rig_ok(rig, rig_show(rig, "p", picture));
	rig_assert_glass(rig, "p", picture);
	rig_finish(rig);
}

static void test_panel(void **state)
{
	const char *profile = *state, *setting = getenv("PANELD_FAULTS_PER_KIND");
	struct rig *rig = rig_new_panel("ft232h", profile, "");
	struct rig_picture picture = rig_noise(rig, "p", 3);
	bool is_i2c = rig_status(rig, "p").config->link.driver->bus == BRIDGE_BUS_I2C;
	uint64_t transfers, stride, runs = 0;

	sim_board_take_counters(rack_sim_board(rig->rack, "p"));
	assert_int_equal(do_the_main_job(rig, &picture), STAGE_DONE);
	transfers = sim_board_take_counters(rack_sim_board(rig->rack, "p")).usb_transfers;
	rig_finish(rig);

	stride = MAX(transfers / MAX(setting ? strtoull(setting, NULL, 10) : DEFAULT_PER_KIND, 1),
		     1);
	for (size_t kind = 0; kind < ARRAY_LENGTH(kinds) - !is_i2c; kind++) {
		/* Each kind is offset, so that a stride still meets both directions. */
		for (uint64_t transfer = 1; transfer <= transfers; transfer++) {
			if ((transfer + 3 * kind) % stride &&
			    (kind != 1 || transfers - transfer > LAST_TRANSFERS || transfer % 2))
				continue;
			strike(profile, kinds[kind], transfer, &picture);
			runs++;
		}
	}
	print_message("%s: %llu transfers, %llu faults\n", profile, (unsigned long long)transfers,
		      (unsigned long long)runs);
	free(picture.rgb);
}

#define panel_test(profile)                              \
	{                                                \
		profile, test_panel, NULL, NULL, profile \
	}

int main(void)
{
	const struct CMUnitTest tests[] = {
		panel_test("toq206xvt-01"),      panel_test("dm-oled14r-678"),
		panel_test("cnko01540-21446a3"), panel_test("tx11d201vm0baa"),
		panel_test("kd065fpoin003"),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
