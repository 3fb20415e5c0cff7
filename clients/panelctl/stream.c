/* Video from standard input, at its own pace. */
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "clients/common/feed.h"
#include "clients/common/interrupt.h"
#include "clients/common/picture_options.h"
#include "clients/common/y4m.h"
#include "clients/panelctl/commands.h"

struct player {
	struct feed feed;
	struct fit fit;
	struct video_format format;
	bool raw;
	size_t frame_bytes;
	/* Two, so that the last whole frame survives a read that is cut short. */
	uint8_t *frame, *incoming;
	struct picture decoded;
	uint64_t frames_read, due_ns;
	bool frame_skipped;
};

/* Applied both before the daemon is asked, to find mistakes, and over what a header says. */
static int apply_overrides(const struct cli *cli, struct video_format *format, struct error *error)
{
	static const char *const ranges[] = { "limited", "full", NULL };
	static const char *const matrices[] = {
		[VIDEO_BT601] = "bt601", [VIDEO_BT709] = "bt709", NULL
	};
	int full_range = format->full_range, matrix = format->matrix;

	if (cli_choice(cli, "range", ranges, &full_range, error) < 0 ||
	    cli_choice(cli, "matrix", matrices, &matrix, error) < 0)
		return CLI_ERROR_USAGE;
	format->full_range = full_range;
	format->matrix = matrix;
	return period_from_options(cli, &format->period_ns, error);
}

static int take_options(struct player *player, const struct cli *cli, struct error *error)
{
	struct video_format *format = &player->format;
	const char *raw = cli_value(cli, "raw");

	player->raw = raw != NULL;
	player->fit.dither = DITHER_ORDERED;
	if (raw && video_format_set_layout(format, raw, error) < 0)
		return cli_usage_error(error, "--raw: %s", error->message);
	if (!raw && cli_flag(cli, "size"))
		return cli_usage_error(error,
				       "--size goes with --raw; YUV4MPEG2 states its own size");
	if (fit_from_options(cli, &player->fit, error) < 0 ||
	    size_from_options(cli, &format->width, &format->height, error) < 0 ||
	    apply_overrides(cli, format, error) < 0)
		return CLI_ERROR_USAGE;
	if (isatty(STDIN_FILENO))
		return cli_usage_error(error,
				       "standard input is a terminal; pipe video into it, as in: "
				       "ffmpeg -i FILE -f yuv4mpegpipe - | panelctl stream %s",
				       cli->words[0]);
	format->background = player->fit.background;
	return 0;
}

static int prepare(struct player *player, const struct cli *cli, struct error *error)
{
	struct video_format *format = &player->format;
	int ret = player->raw ? 0 : y4m_read_header(stdin, format, error);

	if (ret == 0)
		ret = apply_overrides(cli, format, error);
	if (ret < 0)
		return ret;
	if (format->width == 0) {
		format->width = player->feed.glass.width;
		format->height = player->feed.glass.height;
	}
	player->frame_bytes = video_frame_bytes(format);
	player->frame = malloc(player->frame_bytes);
	player->incoming = malloc(player->frame_bytes);
	if (!player->frame || !player->incoming)
		return error_no_memory(error);
	return picture_init(&player->decoded, format->width, format->height, error);
}

/* Returns 1 with a frame, and 0 at the end. */
static int read_frame(struct player *player, struct error *error)
{
	uint8_t *filled = player->incoming;
	int ret = player->raw ? 1 : y4m_read_frame_header(stdin, error);
	size_t count = ret > 0 ? fread(filled, 1, player->frame_bytes, stdin) : 0;

	if (interrupt_requested())
		return 0;
	if (ferror(stdin))
		return error_set(error, PNL_ERROR_FAILED, "cannot read standard input: %s",
				 strerror(errno));
	if (ret < 0)
		return error_prefix(error, "frame %" PRIu64, player->frames_read + 1);
	if (ret == 0 || (player->raw && count == 0))
		return 0;
	if (count < player->frame_bytes)
		return error_set(error, PNL_ERROR_INVALID,
				 "the input ends in frame %" PRIu64 ", after %zu of %zu bytes%s",
				 player->frames_read + 1, count, player->frame_bytes,
				 player->raw ? "; check --raw and --size" : "");
	player->incoming = player->frame;
	player->frame = filled;
	player->frames_read++;
	return 1;
}

static int show_frame(struct player *player, struct error *error)
{
	struct feed *feed = &player->feed;
	int ret;

	video_frame_to_rgb(&player->format, player->frame, &player->decoded);
	ret = fit_picture(&player->decoded, &player->fit, &feed->glass, &feed->picture, error);
	if (ret < 0)
		return ret;
	interrupt_wait(-1, player->due_ns);
	return feed_submit(feed, error);
}

/*
 * Time lost waiting for the source moves the schedule, so that no rush follows a pause. Time lost
 * here is made up by leaving frames out, as long as another is waiting.
 */
static bool keep_schedule(struct player *player, uint64_t read_started_ns)
{
	uint64_t now_ns = clock_now_ns(clock_real()), period_ns = player->format.period_ns;

	if (player->frames_read == 1 || period_ns == 0)
		return false;
	player->due_ns = MAX(player->due_ns, player->feed.started_ns) + period_ns;
	if (now_ns <= player->due_ns)
		return false;
	player->due_ns += MIN(now_ns - player->due_ns, now_ns - read_started_ns);
	return !player->feed.lossless && now_ns > player->due_ns + period_ns &&
	       interrupt_wait(STDIN_FILENO, 0);
}

static int play(struct player *player, struct error *error)
{
	struct error ignored;
	int ret;

	for (;;) {
		uint64_t read_started_ns = clock_now_ns(clock_real());

		ret = interrupt_requested() ? 0 : read_frame(player, error);
		if (ret <= 0)
			break;
		player->frame_skipped = keep_schedule(player, read_started_ns);
		player->feed.skipped += player->frame_skipped;
		ret = player->frame_skipped ? 0 : show_frame(player, error);
		if (ret < 0)
			return ret;
	}
	if (player->frame_skipped) {
		int shown = show_frame(player, ret < 0 ? &ignored : error);

		player->feed.skipped--;
		return ret < 0 ? ret : shown;
	}
	if (ret == 0 && player->frames_read == 0 && !interrupt_requested())
		return error_set(error, PNL_ERROR_INVALID,
				 "the input holds no frame; did the program that feeds it fail?");
	return ret;
}

static int run_stream(struct cli *cli, struct error *error)
{
	struct player player = { 0 };
	int ret = take_options(&player, cli, error);

	if (ret < 0)
		return ret;
	ret = feed_open(&player.feed, cli, cli->words[0], cli_flag(cli, "lossless"), error);
	if (ret == 0)
		ret = prepare(&player, cli, error);
	if (ret == 0)
		ret = play(&player, error);
	else if (player.feed.stream && interrupt_requested())
		ret = 0;
	picture_release(&player.decoded);
	free(player.incoming);
	free(player.frame);
	return feed_close(&player.feed, ret, error);
}

static const struct cli_option stream_options[] = {
	{ "raw", "FORMAT", "raw frames: rgb24, bgr0, gray, yuv420p, ..." },
	{ "size", "WxH", "of raw frames (default: the panel's)" },
	{ "fps", "RATE", "frames a second; 0: as fast as they come" },
	{ "lossless", NULL, "slow the source down rather than drop frames" },
	FIT_OPTIONS,
	{ "range", "RANGE", "of YUV input: limited or full" },
	{ "matrix", "MATRIX", "of YUV input: bt601 (the default) or bt709" },
	FEED_CLAIM_OPTION,
	{ 0 },
};

const struct cli_command command_stream = {
	.name = "stream",
	.words = "NAME",
	.min_words = 1,
	.max_words = 1,
	.summary = "play video from standard input",
	.details = "Takes YUV4MPEG2 at its own rate, or raw frames by ffmpeg's format names:\n"
		   "  ffmpeg -v error -i FILE -f yuv4mpegpipe - | panelctl stream NAME\n"
		   "The last frame is on the glass when it exits.\n",
	.options = stream_options,
	.run = run_stream,
};
