/*
 * virtual SITE-TEXT: powers the simulated panel "p" up and streams full frames to it, on a virtual
 * clock. Prints the times as JSON.
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

#include "tests/support/rig.h"

/* Enough to average over the phases of a panel's scan. */
#define MIN_STREAM_NS (2 * NS_PER_S)

static uint64_t sequence_waits_ns(const struct sequence *sequence)
{
	uint64_t total_ns = 0;

	for (size_t i = 0; i < sequence->step_count; i++) {
		if (sequence->steps[i].kind == STEP_WAIT)
			total_ns += sequence->steps[i].wait_ns;
	}
	return total_ns;
}

static void measure_power_up(struct rig *rig)
{
	const struct panel_config *config = rig_status(rig, "p").config;
	uint64_t start_ns;

	/* A panel may have been on just before the daemon started, and be owed time off. */
	rig_run_for(rig, 2 * NS_PER_S);
	start_ns = clock_now_ns(rig->clock);
	rig_ok(rig, rig_sequence(rig, "p", "on"));
	printf("\"power_up_ns\": %" PRIu64 ", \"waits_ns\": %" PRIu64,
	       clock_now_ns(rig->clock) - start_ns,
	       sequence_waits_ns(panel_config_sequence(config, "on")));
}

static struct rig_picture inverted_noise(struct rig *rig)
{
	struct rig_picture picture = rig_noise(rig, "p", 1);

	for (int y = 0; y < picture.height; y++) {
		for (int x = 0; x < picture.width; x++)
			rig_change_pixel(&picture, x, y);
	}
	return picture;
}

/* The next frame is always waiting, as it is in a stream. Returns how many were sent. */
static uint64_t stream(struct rig *rig, const struct rig_picture pictures[2])
{
	struct rect whole = { 0, 0, pictures[0].width, pictures[0].height };
	uint64_t end_ns = clock_now_ns(rig->clock) + MIN_STREAM_NS, count = 0;
	struct rig_request frames[2];

	do {
		frames[count % 2] = rig_frame(&pictures[count % 2], whole);
		rig_submit(rig, "p", &frames[count % 2]);
		if (count++ > 0)
			rig_ok(rig, rig_await(rig, &frames[count % 2]));
	} while (clock_now_ns(rig->clock) < end_ns);
	rig_ok(rig, rig_await(rig, &frames[(count - 1) % 2]));
	rig_assert_glass(rig, "p", &pictures[(count - 1) % 2]);
	return count;
}

static void measure_frames(struct rig *rig)
{
	struct rig_picture pictures[2] = { rig_noise(rig, "p", 1), inverted_noise(rig) };
	struct sim_board *board = rack_sim_board(rig->rack, "p");
	uint64_t start_ns, count;

	rig_ok(rig, rig_show(rig, "p", &pictures[1]));
	sim_board_take_counters(board);
	start_ns = clock_now_ns(rig->clock);
	count = stream(rig, pictures);
	printf(", \"frame_ns\": %" PRIu64 ", \"bus_time_ns\": %" PRIu64,
	       (clock_now_ns(rig->clock) - start_ns) / count,
	       sim_board_take_counters(board).bus_time_ns / count);
	free(pictures[0].rgb);
	free(pictures[1].rgb);
}

int main(int argc, char **argv)
{
	struct rig *rig;

	if (argc != 2) {
		fputs("usage: virtual SITE-TEXT\n", stderr);
		return 2;
	}
	/* Outside a test, cmocka prints a failed assertion only on its way to abort. */
	setenv("CMOCKA_TEST_ABORT", "1", 1);
	rig = rig_new(argv[1]);
	putchar('{');
	measure_power_up(rig);
	measure_frames(rig);
	puts("}");
	rig_finish(rig);
	return 0;
}
