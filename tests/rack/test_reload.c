#include <stdio.h>
#include <stdlib.h>

#include "tests/support/rig.h"

#define OLED(name, settings) \
	"{ name = \"" name "\"; profile = \"cnko01540-21446a3\"; pins = {}; " settings " }"
#define KEPT OLED("kept", "bridge = \"one\"; address = 0x3C;")
#define BRIDGE(name) "{ name = \"" name "\"; driver = \"ft232h\"; simulate = true; }"
#define SITE(bridges, panels) "version = 1; bridges = (" bridges "); panels = (" panels ");"

struct outcome {
	bool is_done;
	int code;
	char summary[256];
};

static void note_outcome(const json_t *summary, const struct error *error, void *context)
{
	struct outcome *outcome = context;

	outcome->is_done = true;
	outcome->code = error->code;
	json_dumpb(summary, outcome->summary, sizeof(outcome->summary) - 1, JSON_COMPACT);
}

static int start_reload(struct rig *rig, const char *text, struct outcome *outcome)
{
	struct site *site = rig_load_site(text);
	int ret = rack_reload(rig->rack, site, note_outcome, outcome, &rig->error);

	site_unref(site);
	rig->due_ns = 0;
	return ret;
}

static struct outcome reload(struct rig *rig, const char *text)
{
	struct outcome outcome = { 0 };

	rig_ok(rig, start_reload(rig, text, &outcome));
	while (!outcome.is_done)
		rig_turn(rig);
	assert_int_equal(outcome.code, 0);
	rig->due_ns = 0;
	return outcome;
}

static struct rig_picture light(struct rig *rig, const char *panel, uint32_t seed)
{
	struct rig_picture picture = rig_noise(rig, panel, seed);

	rig_ok(rig, rig_sequence(rig, panel, "on"));
	rig_ok(rig, rig_show(rig, panel, &picture));
	return picture;
}

TEST(test_reload_restarts_a_changed_panel_and_leaves_its_neighbour_alone)
{
	struct rig *rig = rig_new(
		SITE(BRIDGE("one"), KEPT "," OLED("edited", "bridge = \"one\"; address = 0x3D;")));
	struct rig_picture kept = light(rig, "kept", 1), edited = light(rig, "edited", 2);
	struct outcome outcome;

	rig->event_count = 0;
	outcome = reload(
		rig, SITE(BRIDGE("one"), KEPT
			  "," OLED("edited", "bridge = \"one\"; address = 0x3D; brightness = 9;")));
	assert_string_equal(outcome.summary,
			    "{\"added\":[],\"changed\":[\"edited\"],\"removed\":[],"
			    "\"unchanged\":[\"kept\"]}");
	rig_run_for(rig, 2 * NS_PER_S);
	for (size_t i = 0; i < rig->event_count; i++)
		assert_string_equal(rig->events[i].panel, "edited");
	rig_assert_glass(rig, "kept", &kept);
	rig_assert_glass(rig, "edited", &edited);
	assert_string_equal(rig_report(rig, "edited", "brightness"), "9");
	free(kept.rgb);
	free(edited.rgb);
	rig_finish(rig);
}

TEST(test_reload_adds_and_removes_panels_and_bridges)
{
	struct rig *rig = rig_new(
		SITE(BRIDGE("one") "," BRIDGE("two"), KEPT "," OLED("old", "bridge = \"two\";")));
	struct rig_picture picture = light(rig, "old", 1);

	free(picture.rgb);
	reload(rig, SITE(BRIDGE("one") "," BRIDGE("three"),
			 KEPT "," OLED("new", "bridge = \"three\";")));
	assert_int_equal(rig_count_events(rig, PANEL_EVENT_ADDED), 1);
	assert_int_equal(rig_count_events(rig, PANEL_EVENT_REMOVED), 1);
	assert_int_equal(rig_sequence(rig, "old", "on"), PNL_ERROR_NOT_FOUND);
	picture = light(rig, "new", 2);
	rig_assert_glass(rig, "new", &picture);
	free(picture.rgb);
	rig_finish(rig);
}

TEST(test_second_reload_is_refused_and_shutdown_ends_the_first)
{
	struct rig *rig = rig_new(SITE(BRIDGE("one"), KEPT));
	struct rig_picture picture = light(rig, "kept", 1);
	const char *other = SITE(BRIDGE("two"), OLED("new", "bridge = \"two\";"));
	struct outcome outcome = { 0 };

	rig_ok(rig, start_reload(rig, other, &outcome));
	assert_int_equal(start_reload(rig, other, &outcome), PNL_ERROR_BUSY);
	free(picture.rgb);
	rig_finish(rig);
	assert_int_equal(outcome.code, PNL_ERROR_CANCELLED);
}

TEST(test_changed_panel_that_was_asleep_goes_back_to_sleep)
{
	struct rig *rig = rig_new(SITE(BRIDGE("one"), KEPT));
	struct rig_picture picture = light(rig, "kept", 1);

	rig_ok(rig, rig_sequence(rig, "kept", "sleep"));
	reload(rig, SITE(BRIDGE("one"), OLED("kept", "bridge = \"one\"; address = 0x3D;")));
	rig_run_for(rig, 2 * NS_PER_S);
	assert_string_equal(rig_status(rig, "kept").state, "asleep");
	rig_ok(rig, rig_sequence(rig, "kept", "wake"));
	rig_assert_glass(rig, "kept", &picture);
	free(picture.rgb);
	rig_finish(rig);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(
			test_reload_restarts_a_changed_panel_and_leaves_its_neighbour_alone),
		cmocka_unit_test(test_reload_adds_and_removes_panels_and_bridges),
		cmocka_unit_test(test_second_reload_is_refused_and_shutdown_ends_the_first),
		cmocka_unit_test(test_changed_panel_that_was_asleep_goes_back_to_sleep),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
