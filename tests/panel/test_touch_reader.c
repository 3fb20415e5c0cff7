#include <stdio.h>
#include <stdlib.h>

#include "tests/support/rig.h"

#define TOUCH_PINS "pins = { reset = \"AD6\"; int = \"AD7\"; };"

static struct rig *lit(const char *profile, const char *settings, const char *touch)
{
	struct rig *rig;
	char text[1024];

	snprintf(text, sizeof(text),
		 "version = 1;\n"
		 "bridges = ({ name = \"a\"; driver = \"ft2232h\"; serial = \"S\"; simulate = "
		 "true; },\n"
		 "  { name = \"b\"; driver = \"ft2232h\"; serial = \"S\"; channel = \"B\"; "
		 "simulate = true; });\n"
		 "panels = ({ name = \"p\"; profile = \"%s\"; bridge = \"a\"; %s\n"
		 "            touch = { bridge = \"b\"; %s }; });\n",
		 profile, settings, touch);
	rig = rig_new(text);
	rig_ok(rig, rig_sequence(rig, "p", "on"));
	rig->event_count = 0;
	return rig;
}

static void inject(struct rig *rig, const char *words)
{
	rig_sim(rig, "p", words);
	rig_run_for(rig, 50 * NS_PER_MS);
}

static void assert_event(const struct panel_event *event, enum panel_event_kind kind, int x, int y)
{
	assert_int_equal(event->kind, kind);
	assert_int_equal(event->x, x);
	assert_int_equal(event->y, y);
}

static void assert_drag_is_reported(struct rig *rig)
{
	inject(rig, "touch-down 100 200");
	inject(rig, "touch-move 301 211");
	inject(rig, "touch-up");
	assert_int_equal(rig->event_count, 3);
	assert_event(&rig->events[0], PANEL_EVENT_TOUCH_DOWN, 100, 200);
	assert_event(&rig->events[1], PANEL_EVENT_TOUCH_MOVE, 301, 211);
	assert_event(&rig->events[2], PANEL_EVENT_TOUCH_UP, 301, 211);
	assert_string_equal(rig_report(rig, "p", "violation_count"), "0");
}

TEST(test_every_chip_reports_down_move_and_up_with_or_without_its_pins)
{
	for (const struct touch_driver *const *driver = touch_drivers; *driver; driver++) {
		bool is_round = strcmp((*driver)->name, "tma525b") == 0;

		for (int with_pins = 0; with_pins < 2; with_pins++) {
			struct rig *rig;
			char touch[128];

			snprintf(touch, sizeof(touch), "chip = \"%s\"; %s", (*driver)->name,
				 with_pins ? TOUCH_PINS : "");
			rig = lit(is_round ? "dm-oled14r-678" : "toq206xvt-01", "", touch);
			assert_string_equal(rig_status(rig, "p").touch, (*driver)->name);
			assert_drag_is_reported(rig);
			rig_finish(rig);
		}
	}
}

TEST(test_touches_are_in_picture_coordinates_at_every_rotation)
{
	static const struct {
		const char *settings;
		int x, y; /* of the glass point 10,20 */
	} cases[] = {
		{ "", 10, 20 },
		{ "rotate = 90;", 20, 399 },
		{ "rotate = 180;", 399, 481 },
		{ "rotate = 270;", 481, 10 },
		{ "rotate = 90; mirror_x = true;", 481, 399 },
	};

	for (size_t i = 0; i < ARRAY_LENGTH(cases); i++) {
		struct rig *rig = lit("toq206xvt-01", cases[i].settings, TOUCH_PINS);

		inject(rig, "touch-chip touch 10 20");
		inject(rig, "touch 33 44");
		assert_int_equal(rig->event_count, 4);
		assert_event(&rig->events[0], PANEL_EVENT_TOUCH_DOWN, cases[i].x, cases[i].y);
		assert_event(&rig->events[3], PANEL_EVENT_TOUCH_UP, 33, 44);
		rig_finish(rig);
	}
}

TEST(test_dozing_chip_is_no_fault)
{
	struct rig *rig = lit("toq206xvt-01", "", "chip = \"cst816\"; " TOUCH_PINS);

	rig_sim(rig, "p", "doze");
	rig_run_for(rig, 10 * NS_PER_S);
	assert_string_equal(rig_status(rig, "p").touch, "cst816");
	assert_drag_is_reported(rig);
	rig_finish(rig);
}

TEST(test_finger_is_lifted_when_the_touch_bridge_goes_and_touch_returns_with_it)
{
	struct rig *rig = lit("toq206xvt-01", "", TOUCH_PINS);

	inject(rig, "touch-down 5 6");
	inject(rig, "touch-chip unplug");
	assert_int_equal(rig->event_count, 2);
	assert_event(&rig->events[1], PANEL_EVENT_TOUCH_UP, 5, 6);
	assert_string_equal(rig_status(rig, "p").state, "on");

	inject(rig, "touch-up");
	inject(rig, "touch-chip plug");
	rig_run_for(rig, NS_PER_S);
	rig->event_count = 0;
	assert_drag_is_reported(rig);
	rig_finish(rig);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(test_every_chip_reports_down_move_and_up_with_or_without_its_pins),
		cmocka_unit_test(test_touches_are_in_picture_coordinates_at_every_rotation),
		cmocka_unit_test(test_dozing_chip_is_no_fault),
		cmocka_unit_test(
			test_finger_is_lifted_when_the_touch_bridge_goes_and_touch_returns_with_it),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
