#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/json_text.h"
#include "clients/common/font.h"
#include "clients/common/interrupt.h"
#include "clients/panelctl/commands.h"

#define TARGET_COUNT 5
#define DEFAULT_PATIENCE_MS 30000
/* Enough for the daemon to reset and probe the chip twice. */
#define PROBE_PATIENCE_NS (5 * NS_PER_S)
#define PROBE_POLL_NS (20 * NS_PER_MS)

struct spot {
	int x, y;
};

struct test {
	struct cli *cli;
	struct glass glass;
	struct picture picture;
	long tolerance_pixels;
	uint64_t patience_ns;
	struct spot touches[TARGET_COUNT];
	size_t touch_count;
};

/* The corners lie within a round glass too. The middle comes last, since it shows no mirroring. */
static struct spot target(const struct test *test, size_t index)
{
	static const struct spot percents[TARGET_COUNT] = {
		{ 22, 22 }, { 78, 22 }, { 78, 78 }, { 22, 78 }, { 50, 50 },
	};

	return (struct spot){ test->glass.width * percents[index].x / 100,
			      test->glass.height * percents[index].y / 100 };
}

static double miss_pixels(const struct test *test, size_t index, struct spot touch)
{
	return hypot(touch.x - target(test, index).x, touch.y - target(test, index).y);
}

static bool is_hit(const struct test *test, size_t index)
{
	return index < test->touch_count &&
	       miss_pixels(test, index, test->touches[index]) <= (double)test->tolerance_pixels;
}

static bool has_passed(const struct test *test)
{
	for (size_t i = 0; i < TARGET_COUNT; i++)
		if (!is_hit(test, i))
			return false;
	return true;
}

static void draw_cross(struct picture *picture, struct spot spot, int arm, uint32_t colour)
{
	picture_fill_rect(picture, (struct rect){ spot.x - arm, spot.y - 1, 2 * arm + 1, 3 },
			  colour);
	picture_fill_rect(picture, (struct rect){ spot.x - 1, spot.y - arm, 3, 2 * arm + 1 },
			  colour);
}

static void draw_ring(struct test *test, size_t index, uint32_t colour)
{
	struct spot centre = target(test, index);

	for (int radius = (int)test->tolerance_pixels, i = 0; i < 2 && radius > 0; i++, radius--)
		picture_outline_ellipse(&test->picture,
					(struct rect){ centre.x - radius, centre.y - radius,
						       2 * radius + 1, 2 * radius + 1 },
					colour);
}

/* What has been touched so far, and either the next target or the verdict. */
static int show_progress(struct test *test, const char *verdict, struct error *error)
{
	struct picture *picture = &test->picture;
	int arm = MAX(MIN(picture->width, picture->height) / 20, 2);

	picture_fill(picture, COLOUR_BLACK);
	for (size_t i = 0; i < test->touch_count; i++) {
		uint32_t colour = is_hit(test, i) ? COLOUR_GREEN : COLOUR_RED;

		draw_ring(test, i, test->glass.mono ? COLOUR_WHITE : colour);
		draw_cross(picture, test->touches[i], arm / 2,
			   test->glass.mono ? COLOUR_WHITE : colour);
	}
	if (verdict) {
		font_draw_centred(
			picture, picture->width / 2, picture->height / 4, verdict,
			MAX(font_scale_to_fit(verdict, picture->width / 3, picture->height / 5), 1),
			COLOUR_WHITE);
	} else {
		draw_ring(test, test->touch_count, COLOUR_WHITE);
		draw_cross(picture, target(test, test->touch_count), arm, COLOUR_WHITE);
	}
	return remote_show(test->cli->connection, test->glass.name, picture, error);
}

/* Returns 1 with a touch, or 0 if none came in time. */
static int await_touch(struct test *test, struct spot *touch, struct error *error)
{
	struct pnl_connection *connection = test->cli->connection;
	uint64_t now_ns = clock_now_ns(clock_real());
	uint64_t deadline_ns = now_ns + MIN(test->patience_ns, CLOCK_NEVER - now_ns);

	while (!interrupt_requested()) {
		const struct pnl_event *event;
		int ret = pnl_next_event(connection, 0, &event);

		if (ret == 0 && pnl_event_get_type(event) == PNL_EVENT_TOUCH_DOWN) {
			*touch = (struct spot){ pnl_event_x(event), pnl_event_y(event) };
			return 1;
		}
		if (ret == 0)
			continue;
		if (ret != PNL_ERROR_TIMEOUT)
			return remote_check(ret, error);
		if (clock_now_ns(clock_real()) >= deadline_ns)
			return 0;
		interrupt_wait(pnl_fd(connection), deadline_ns);
	}
	return error_set(error, PNL_ERROR_CANCELLED, "interrupted");
}

static int collect_touches(struct test *test, struct error *error)
{
	for (; test->touch_count < TARGET_COUNT; test->touch_count++) {
		struct spot next = target(test, test->touch_count);
		const struct pnl_event *stale;
		int ret;

		/* A finger that bounced has not answered a target that is yet to be shown. */
		while (pnl_next_event(test->cli->connection, 0, &stale) == 0)
			continue;
		ret = show_progress(test, NULL, error);
		if (ret < 0)
			return ret;
		fprintf(stderr, "panelctl: touch target %zu of %d, at %d %d\n",
			test->touch_count + 1, TARGET_COUNT, next.x, next.y);
		ret = await_touch(test, &test->touches[test->touch_count], error);
		if (ret <= 0)
			return ret;
	}
	return 0;
}

/* Whether the corners were touched in this order, going by the quarter that each touch is in. */
static bool went_round(const struct test *test, const char *corners)
{
	for (size_t i = 0; corners[i]; i++) {
		struct spot corner = target(test, corners[i] - '0'), touch = test->touches[i];
		struct spot middle = target(test, TARGET_COUNT - 1);

		if ((touch.x > middle.x) != (corner.x > middle.x) ||
		    (touch.y > middle.y) != (corner.y > middle.y))
			return false;
	}
	return true;
}

/* The site file's keys are in the axes of the glass, which a quarter turn exchanges. */
static const char *explain_failure(const struct test *test, bool is_turned)
{
	static const char *const mirrors[] = {
		"the touches are mirrored; change mirror_x in the panel's touch group",
		"the touches are mirrored; change mirror_y in the panel's touch group",
	};

	if (test->touch_count < TARGET_COUNT)
		return test->touch_count
			       ? "a touch did not come in time"
			       : "no touch came; check the int wire, or leave it out of pins";
	if (went_round(test, "1032"))
		return mirrors[is_turned];
	if (went_round(test, "3210"))
		return mirrors[!is_turned];
	if (went_round(test, "2301"))
		return "the touches are upside down; change both mirror_x and mirror_y in the "
		       "panel's "
		       "touch group";
	if (went_round(test, "0321") || went_round(test, "2103") || went_round(test, "1230") ||
	    went_round(test, "3012"))
		return "the axes are exchanged; change swap_xy in the panel's touch group, and "
		       "test again";
	return "a touch was too far from its target";
}

static json_t *targets_json(const struct test *test)
{
	json_t *targets = json_array();

	for (size_t i = 0; i < TARGET_COUNT; i++) {
		struct spot touch = test->touches[i];
		json_t *item = json_pack("{s:i, s:i, s:b}", "x", target(test, i).x, "y",
					 target(test, i).y, "hit", is_hit(test, i));

		json_object_add(&item, "touch",
				i < test->touch_count
					? json_pack("{s:i, s:i, s:i}", "x", touch.x, "y", touch.y,
						    "miss_pixels",
						    (int)ceil(miss_pixels(test, i, touch)))
					: json_null());
		json_list_add(&targets, item);
	}
	return targets;
}

static int report(const struct test *test, const char *reason, struct error *error)
{
	if (test->cli->json)
		return report_json(json_pack("{s:s, s:b, s:s?, s:i, s:o}", "panel",
					     test->glass.name, "passed", !reason, "reason", reason,
					     "tolerance_pixels", (int)test->tolerance_pixels,
					     "targets", targets_json(test)),
				   error);
	for (size_t i = 0; i < test->touch_count; i++)
		printf("target %d,%d: touched at %d,%d, %.0f pixels off: %s\n", target(test, i).x,
		       target(test, i).y, test->touches[i].x, test->touches[i].y,
		       ceil(miss_pixels(test, i, test->touches[i])),
		       is_hit(test, i) ? "hit" : "miss");
	printf("%s%s\n", reason ? "FAIL: " : "PASS", reason ? reason : "");
	return 0;
}

/* The daemon looks for the chip for a moment after each power-up. */
static int await_chip(struct cli *cli, bool *is_turned, struct error *error)
{
	uint64_t deadline_ns = clock_now_ns(clock_real()) + PROBE_PATIENCE_NS;
	const char *panel = cli->words[0];

	for (;; clock_sleep_ns(clock_real(), PROBE_POLL_NS)) {
		bool is_absent, is_searching, is_on;
		json_t *status;
		int ret = remote_status_json(cli, panel, &status, error);

		if (ret < 0)
			return ret;
		is_absent = strcmp(text_in(status, "touch"), "none") == 0;
		is_searching = strcmp(text_in(status, "touch"), "searching") == 0;
		is_on = strcmp(text_in(status, "state"), "on") == 0;
		*is_turned = json_integer_value(json_object_get(status, "rotate")) % 180 != 0;
		json_decref(status);
		if (is_absent)
			return error_set(
				error, PNL_ERROR_UNSUPPORTED,
				"panel \"%s\" has no touch; give it a touch group in the site file",
				panel);
		/* If it is not on, drawing the first target says what to do. */
		if (!is_searching || !is_on)
			return 0;
		if (clock_now_ns(clock_real()) >= deadline_ns)
			return error_set(
				error, PNL_ERROR_NO_ANSWER,
				"panel \"%s\": no touch chip answers; hold its supply, scl, sda "
				"and reset against \"panelctl wiring %s\"",
				panel, panel);
	}
}

static int prepare(struct test *test, bool *is_turned, struct error *error)
{
	struct cli *cli = test->cli;
	int patience_ms = cli_flag(cli, "timeout") ? cli->timeout_ms : DEFAULT_PATIENCE_MS;
	int ret = cli_integer(cli, "tolerance", 1, 1000, &test->tolerance_pixels, error);

	test->patience_ns = patience_ms == PNL_FOREVER ? CLOCK_NEVER : patience_ms * NS_PER_MS;
	if (ret == 0)
		ret = await_chip(cli, is_turned, error);
	if (ret == 0)
		ret = remote_glass(cli, cli->words[0], &test->glass, error);
	if (ret == 0)
		ret = remote_check(pnl_subscribe(cli->connection, cli->words[0]), error);
	if (ret < 0)
		return ret;
	if (!test->tolerance_pixels)
		test->tolerance_pixels = MAX(MIN(test->glass.width, test->glass.height) / 10, 1);
	return picture_init(&test->picture, test->glass.width, test->glass.height, error);
}

static int run_touch_test(struct cli *cli, struct error *error)
{
	struct test test = { .cli = cli };
	bool is_turned = false;
	int ret = prepare(&test, &is_turned, error);

	interrupt_catch();
	if (ret == 0)
		ret = collect_touches(&test, error);
	if (ret == 0)
		ret = show_progress(&test, has_passed(&test) ? "PASS" : "FAIL", error);
	if (ret == 0)
		ret = report(&test, has_passed(&test) ? NULL : explain_failure(&test, is_turned),
			     error);
	picture_release(&test.picture);
	return ret == 0 && !has_passed(&test) ? EXIT_FAILURE : ret;
}

const struct cli_command command_touch_test = {
	.name = "touch-test",
	.words = "NAME",
	.min_words = 1,
	.max_words = 1,
	.summary = "draw targets, and check where they are touched",
	.details = "Five targets, each of which waits 30 s, or as long as --timeout says.\n"
		   "The exit status is 0 for a pass. The result stays on the panel.\n",
	.options = (const struct cli_option[]){ { "tolerance", "PIXELS",
						  "a tenth of the shorter side unless given" },
						{ 0 } },
	.run = run_touch_test,
};
