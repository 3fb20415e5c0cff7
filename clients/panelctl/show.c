/* show and snapshot: image files to and from a panel. */
#include <string.h>

#include "base/clock.h"
#include "clients/common/feed.h"
#include "clients/common/image_file.h"
#include "clients/common/interrupt.h"
#include "clients/common/picture_options.h"
#include "clients/panelctl/commands.h"

static int show_still(struct cli *cli, struct image_file *file, const struct fit *fit,
		      struct error *error)
{
	struct picture picture = { 0 };
	struct glass glass;
	unsigned int duration_ms;
	int ret = remote_glass(cli, cli->words[0], &glass, error);

	if (ret == 0)
		ret = picture_init(&picture, glass.width, glass.height, error);
	if (ret == 0)
		ret = image_file_draw_next(file, fit, &glass, &picture, &duration_ms, error);
	if (ret == 0)
		ret = remote_show(cli->connection, glass.name, &picture, error);
	picture_release(&picture);
	return ret < 0 ? ret : report_change(cli, glass.name, error);
}

static int play(struct feed *feed, struct image_file *file, const struct fit *fit, bool loop,
		struct error *error)
{
	uint64_t due_ns = 0;

	for (size_t frame = 0; loop || frame < image_file_frame_count(file); frame++) {
		unsigned int duration_ms;
		int ret = image_file_draw_next(file, fit, &feed->glass, &feed->picture,
					       &duration_ms, error);

		if (ret < 0)
			return ret;
		due_ns = MAX(due_ns, clock_now_ns(clock_real()));
		interrupt_wait(-1, due_ns);
		ret = feed_submit(feed, error);
		if (ret < 0 || interrupt_requested())
			return ret;
		due_ns = MAX(due_ns, feed->started_ns) + duration_ms * NS_PER_MS;
	}
	return 0;
}

static int show_animation(struct cli *cli, struct image_file *file, struct fit *fit,
			  struct error *error)
{
	struct feed feed;
	int ret = feed_open(&feed, cli, cli->words[0], cli_flag(cli, "lossless"), error);

	if (!cli_flag(cli, "dither"))
		fit->dither = DITHER_ORDERED;
	if (ret == 0)
		ret = play(&feed, file, fit, cli_flag(cli, "loop"), error);
	return feed_close(&feed, ret, error);
}

static int run_show(struct cli *cli, struct error *error)
{
	struct image_file *file = NULL;
	struct fit fit = { 0 };
	int ret = fit_from_options(cli, &fit, error);

	if (ret == 0)
		ret = image_file_open(cli->words[1], &file, error);
	if (ret < 0)
		return ret;
	if (image_file_frame_count(file) > 1)
		ret = show_animation(cli, file, &fit, error);
	else
		ret = show_still(cli, file, &fit, error);
	image_file_close(file);
	return ret;
}

static int run_snapshot(struct cli *cli, struct error *error)
{
	const char *panel = cli->words[0], *path = cli->words[1];
	struct picture picture = { 0 };
	int ret;

	if (cli->json && strcmp(path, "-") == 0)
		return cli_usage_error(error, "the PNG and --json cannot share standard output");
	ret = remote_connect(cli, error);
	if (ret == 0)
		ret = remote_check(pnl_snapshot(cli->connection, panel, &picture.rgb,
						&picture.width, &picture.height),
				   error);
	if (ret == 0)
		ret = image_file_save_png(path, &picture, error);
	pnl_free(picture.rgb);
	if (ret < 0 || !cli->json)
		return ret;
	return report_json(json_pack("{s:s,s:o,s:i,s:i}", "panel", panel, "path",
				     report_string(path), "width", picture.width, "height",
				     picture.height),
			   error);
}

static const struct cli_option show_options[] = {
	FIT_OPTIONS,
	{ "loop", NULL, "repeat an animation until Ctrl-C" },
	{ "lossless", NULL, "slow an animation down rather than drop frames" },
	{ 0 },
};

const struct cli_command command_show = {
	.name = "show",
	.words = "NAME IMAGE",
	.min_words = 2,
	.max_words = 2,
	.summary = "show a PNG, JPEG, GIF, BMP or PNM file",
	.details =
		"IMAGE may be - for standard input. An image of the panel's size is shown pixel\n"
		"for pixel. An animated GIF plays once. Returns when the pixels are on the wire.\n",
	.options = show_options,
	.run = run_show,
};

const struct cli_command command_snapshot = {
	.name = "snapshot",
	.words = "NAME OUT.png",
	.min_words = 2,
	.max_words = 2,
	.summary = "save what a panel shows",
	.details = "Simulated: the model's glass. Real: the last frame sent. OUT.png is replaced\n"
		   "whole or not at all, and may be - for standard output.\n",
	.run = run_snapshot,
};
