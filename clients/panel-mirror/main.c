#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "clients/common/feed.h"
#include "clients/common/interrupt.h"
#include "clients/common/picture_options.h"
#include "clients/panel-mirror/capture.h"

#define DEFAULT_FPS 30
/* After this long without a change, make sure that the last picture did arrive. */
#define SETTLE_NS NS_PER_S

struct mirror {
	struct feed feed;
	struct capture *capture;
	struct fit fit;
	uint64_t period_ns;
	bool once;
};

/* WxH or WxH+X+Y, as X11 writes a geometry. */
static int parse_region(const char *text, struct rect *region, struct error *error)
{
	static const char separators[] = "x++";
	long numbers[4] = { 0 };
	const char *at = text;
	size_t count = 0;

	while (isdigit((unsigned char)*at)) {
		char *end;

		numbers[count] = strtol(at, &end, 10);
		if (numbers[count] > PICTURE_MAX_SIDE)
			break;
		at = end;
		if (++count == ARRAY_LENGTH(numbers) || *at != separators[count - 1] || !at[1])
			break;
		at++;
	}
	if (*at || (count != 2 && count != 4) || numbers[0] == 0 || numbers[1] == 0)
		return cli_usage_error(
			error, "--region needs WxH+X+Y, such as 410x502+0+0, not \"%s\"", text);
	*region =
		(struct rect){ (int)numbers[2], (int)numbers[3], (int)numbers[0], (int)numbers[1] };
	return 0;
}

static int mirror_once(struct mirror *mirror, struct error *error)
{
	struct feed *feed = &mirror->feed;
	const struct picture *source;
	int ret = capture_grab(mirror->capture, &source, error);

	if (ret < 0)
		return ret;
	if (!source && mirror->once)
		return error_set(error, PNL_ERROR_STATE, "the window is not on show");
	if (!source)
		return 0;
	ret = fit_picture(source, &mirror->fit, &feed->glass, &feed->picture, error);
	if (ret == 0)
		ret = feed_submit(feed, error);
	if (ret == 0 && feed->submitted == 1 && !mirror->once)
		fprintf(stderr, "panel-mirror: mirroring %dx%d to %s\n", source->width,
			source->height, feed->glass.name);
	return ret;
}

static int keep_mirroring(struct mirror *mirror, struct error *error)
{
	uint64_t settle_ns = CLOCK_NEVER;
	int ret = 0;

	while (ret == 0 && !interrupt_requested()) {
		uint64_t now_ns = clock_now_ns(clock_real());
		int news = capture_poll(mirror->capture, error);

		if (news < 0 || news == CAPTURE_CLOSED)
			return MIN(news, 0);
		if (news == CAPTURE_CHANGED) {
			ret = mirror_once(mirror, error);
			settle_ns = mirror->feed.submitted ? now_ns + SETTLE_NS : CLOCK_NEVER;
			interrupt_wait(-1, now_ns + mirror->period_ns);
		} else if (now_ns >= settle_ns) {
			ret = feed_settle(&mirror->feed, error);
			settle_ns = mirror->feed.stale ? now_ns + SETTLE_NS : CLOCK_NEVER;
		} else {
			interrupt_wait(capture_fd(mirror->capture), settle_ns);
		}
	}
	return ret;
}

static int run(struct cli *cli, struct error *error)
{
	struct capture_config config = { .display = cli_value(cli, "display"),
					 .window = cli_value(cli, "window") };
	struct mirror mirror = { .fit.dither = DITHER_ORDERED,
				 .period_ns = NS_PER_S / DEFAULT_FPS,
				 .once = cli_flag(cli, "once") };
	const char *region = cli_value(cli, "region");
	int ret;

	if (fit_from_options(cli, &mirror.fit, error) < 0 ||
	    period_from_options(cli, &mirror.period_ns, error) < 0 ||
	    (region && parse_region(region, &config.region, error) < 0))
		return CLI_ERROR_USAGE;
	ret = feed_open(&mirror.feed, cli, cli->words[0], false, error);
	if (ret == 0)
		ret = capture_open(&config, &mirror.capture, error);
	if (ret == 0)
		ret = mirror.once ? mirror_once(&mirror, error) : keep_mirroring(&mirror, error);
	capture_close(mirror.capture);
	return feed_close(&mirror.feed, ret, error);
}

static const struct cli_option options[] = {
	{ "window", "ID|TITLE", "a window, by its id or part of its title" },
	{ "region", "WxH+X+Y", "only this part of the screen or window" },
	{ "display", "DISPLAY", "the X display (default: $DISPLAY)" },
	{ "fps", "RATE", "at most this many frames a second (30)" },
	{ "once", NULL, "send one picture and exit" },
	FIT_OPTIONS,
	FEED_CLAIM_OPTION,
	{ 0 },
};

static const struct cli_command command = {
	.words = "NAME",
	.min_words = 1,
	.max_words = 1,
	.details =
		"It sends a frame whenever something is drawn, until Ctrl-C or the window closes.\n"
		"The last picture stays on the panel.\n",
	.options = options,
	.run = run,
};

int main(int argc, char **argv)
{
	static const struct cli_command *const commands[] = { &command, NULL };
	static const struct cli_program program = {
		.name = "panel-mirror",
		.summary = "Mirror the X11 screen, a region of it or a window onto a panel.",
		.commands = commands,
	};

	return cli_main(&program, argc, argv);
}
