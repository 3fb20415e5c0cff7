#include "clients/common/feed.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/clock.h"
#include "clients/common/interrupt.h"
#include "clients/common/report.h"

#define LIVE_PERIOD_NS NS_PER_S
#define ERASE_LINE "\r\033[K"

int feed_open(struct feed *feed, struct cli *cli, const char *panel, bool lossless,
	      struct error *error)
{
	int ret;

	*feed = (struct feed){ .cli = cli, .lossless = lossless, .live = isatty(STDERR_FILENO) };
	ret = remote_glass(cli, panel, &feed->glass, error);
	if (ret == 0)
		ret = picture_init(&feed->picture, feed->glass.width, feed->glass.height, error);
	if (ret == 0 && cli_flag(cli, "claim"))
		ret = remote_check(pnl_claim(cli->connection, panel, NULL), error);
	if (ret < 0)
		return ret;
	interrupt_catch();
	return remote_check(pnl_stream_open_rect(cli->connection, panel, PNL_FORMAT_RGB888,
						 lossless ? PNL_STREAM_LOSSLESS : 0, 0, 0,
						 feed->glass.width, feed->glass.height,
						 &feed->stream),
			    error);
}

static uint64_t dropped(const struct feed *feed)
{
	return pnl_stream_dropped(feed->stream) + feed->skipped;
}

static void show_live_line(struct feed *feed)
{
	uint64_t now_ns = clock_now_ns(clock_real());
	uint64_t presented = pnl_stream_presented(feed->stream);

	if (!feed->live || now_ns - feed->live_ns < LIVE_PERIOD_NS)
		return;
	fprintf(stderr, ERASE_LINE "%s: %.1f fps, %" PRIu64 " shown, %" PRIu64 " dropped",
		feed->glass.name,
		(double)(presented - feed->live_presented) * NS_PER_S /
			(double)(now_ns - feed->live_ns),
		presented, dropped(feed));
	feed->live_ns = now_ns;
	feed->live_presented = presented;
}

/* A power-down may be part of a recovery, but one that cannot be confirmed has no end. */
static bool is_stopping_too_long(struct feed *feed, const char *state)
{
	uint64_t now_ns = clock_now_ns(clock_real());

	if (strcmp(state, "stopping") != 0)
		feed->stopping_since_ns = 0;
	else if (!feed->stopping_since_ns)
		feed->stopping_since_ns = now_ns;
	return feed->stopping_since_ns && feed->cli->timeout_ms != PNL_FOREVER &&
	       now_ns - feed->stopping_since_ns > feed->cli->timeout_ms * NS_PER_MS;
}

/* Whether the panel may take frames again without anyone switching it on. */
static bool may_come_back(struct feed *feed, int code)
{
	struct pnl_status *status;
	const char *state;
	bool may;

	if (code != PNL_ERROR_DISCONNECTED && code != PNL_ERROR_USB && code != PNL_ERROR_STATE &&
	    code != PNL_ERROR_NO_ANSWER && code != PNL_ERROR_CANCELLED)
		return false;
	if (pnl_get_status(feed->cli->connection, feed->glass.name, &status) < 0)
		return false;
	state = pnl_status_state(status);
	may = strcmp(state, "off") != 0 && strcmp(state, "failed") != 0 &&
	      strcmp(state, "manual") != 0 && !is_stopping_too_long(feed, state);
	pnl_status_free(status);
	return may;
}

static int ride_out(struct feed *feed, int result, struct error *error)
{
	if (!feed->stale)
		feed->stopping_since_ns = 0;
	if (result == 0 || feed->lossless || !may_come_back(feed, result))
		return result;
	if (!feed->stale)
		fprintf(stderr, "%s%s: %s; dropping frames until it is back\n",
			feed->live ? ERASE_LINE : "", feed->cli->program->name, error->message);
	feed->stale = true;
	return 0;
}

static int send_picture(struct feed *feed, struct error *error)
{
	const struct picture *picture = &feed->picture;
	void *pixels;
	int ret = remote_check(pnl_stream_acquire(feed->stream, &pixels), error);

	if (ret < 0)
		return ret;
	for (int y = 0; y < picture->height; y++)
		memcpy((uint8_t *)pixels + y * pnl_stream_stride(feed->stream),
		       picture_at(picture, 0, y), picture_stride_bytes(picture));
	return remote_check(pnl_stream_submit(feed->stream, NULL), error);
}

int feed_submit(struct feed *feed, struct error *error)
{
	uint64_t presented = pnl_stream_presented(feed->stream);
	int ret;

	if (feed->submitted++ == 0) {
		feed->started_ns = feed->live_ns = clock_now_ns(clock_real());
		/* A panel that is off or busy is reported now, and not with the next frame. */
		ret = send_picture(feed, error);
		return ret < 0 ? ret : remote_check(pnl_stream_drain(feed->stream), error);
	}
	ret = send_picture(feed, error);
	if (ret == 0 && pnl_stream_presented(feed->stream) > presented)
		feed->stale = false;
	show_live_line(feed);
	return ride_out(feed, ret, error);
}

static int deliver_last_picture(struct feed *feed, struct error *error)
{
	int ret = remote_check(pnl_stream_drain(feed->stream), error);

	if (feed->lossless || ret == PNL_ERROR_TIMEOUT || (ret == 0 && !feed->stale))
		return ret;
	ret = remote_show(feed->cli->connection, feed->glass.name, &feed->picture, error);
	if (ret == 0)
		feed->stale = false;
	return ret;
}

int feed_settle(struct feed *feed, struct error *error)
{
	int ret = ride_out(feed, deliver_last_picture(feed, error), error);

	show_live_line(feed);
	return ret;
}

static int summarise(const struct feed *feed, struct error *error)
{
	uint64_t presented = pnl_stream_presented(feed->stream);
	uint64_t frames = feed->submitted + feed->skipped;
	uint64_t elapsed_ns = feed->submitted ? clock_now_ns(clock_real()) - feed->started_ns : 0;
	double fps = elapsed_ns ? (double)presented * NS_PER_S / (double)elapsed_ns : 0;

	if (feed->live)
		fprintf(stderr, "%s: %" PRIu64 " shown, %" PRIu64 " dropped in %.1f s (%.1f fps)\n",
			feed->glass.name, presented, dropped(feed), (double)elapsed_ns / NS_PER_S,
			fps);
	if (!feed->cli->json)
		return 0;
	return report_json(json_pack("{s:s,s:I,s:I,s:I,s:I,s:f}", "panel", feed->glass.name,
				     "frames", (json_int_t)frames, "frames_presented",
				     (json_int_t)presented, "frames_dropped",
				     (json_int_t)dropped(feed), "elapsed_ms",
				     (json_int_t)(elapsed_ns / NS_PER_MS), "frames_per_s",
				     round(fps * 100) / 100),
			   error);
}

int feed_close(struct feed *feed, int result, struct error *error)
{
	struct error ignored;

	if (feed->submitted > 0 && result == 0)
		result = deliver_last_picture(feed, error);
	else if (feed->submitted > 0 && result != PNL_ERROR_TIMEOUT)
		deliver_last_picture(feed, &ignored);
	if (feed->live)
		fputs(ERASE_LINE, stderr);
	if (result == 0)
		result = summarise(feed, error);
	pnl_stream_close(feed->stream);
	picture_release(&feed->picture);
	return result;
}
