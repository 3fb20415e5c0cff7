/* A profile's `video` group. The controller holds the mode against the limits. */
#include "config/load.h"

#define MAX_AXIS_CLOCKS 65535

static struct video_range read_range(struct reader *reader, const struct setting *group,
				     const char *key)
{
	const struct setting *pair = setting_find(group, key);
	struct video_range range = {
		.min = read_int(reader, setting_item(pair, 0), 0, MAX_CLOCK_HZ, 0),
		.max = read_int(reader, setting_item(pair, 1), 0, MAX_CLOCK_HZ, 0),
	};

	if (pair && (setting_count(pair) != 2 || (range.max && range.min > range.max)))
		reader_fail(
			reader, pair,
			"write %s as [ least, most ], with 0 where the datasheet gives no limit",
			key);
	return range;
}

static void read_axis(struct reader *reader, const struct setting *group, struct video_axis *axis)
{
	reader_keys(reader, group, WORDS("total", "sync", "back_porch"));
	reader_require(reader, group, WORDS("total", "sync", "back_porch"));
	axis->total = read_int(reader, setting_find(group, "total"), 1, MAX_AXIS_CLOCKS, 0);
	axis->sync = read_int(reader, setting_find(group, "sync"), 0, MAX_AXIS_CLOCKS, 0);
	axis->back_porch =
		read_int(reader, setting_find(group, "back_porch"), 0, MAX_AXIS_CLOCKS, 0);
}

static void read_axis_limits(struct reader *reader, const struct setting *group,
			     struct video_axis_limits *limits)
{
	reader_keys(reader, group, WORDS("total", "sync", "back_porch", "front_porch", "active"));
	limits->total = read_range(reader, group, "total");
	limits->sync = read_range(reader, group, "sync");
	limits->back_porch = read_range(reader, group, "back_porch");
	limits->front_porch = read_range(reader, group, "front_porch");
	limits->active = read_range(reader, group, "active");
}

static void read_limits(struct reader *reader, const struct setting *group,
			struct video_settings *video)
{
	reader_keys(reader, group,
		    WORDS("clock_hz", "frame_hz", "line_ns", "pwm_hz", "horizontal", "vertical"));
	video->limits.clock_hz = read_range(reader, group, "clock_hz");
	video->limits.frame_hz = read_range(reader, group, "frame_hz");
	video->limits.line_ns = read_range(reader, group, "line_ns");
	video->limits.pwm_hz = read_range(reader, group, "pwm_hz");
	read_axis_limits(reader, setting_find(group, "horizontal"), &video->limits.horizontal);
	read_axis_limits(reader, setting_find(group, "vertical"), &video->limits.vertical);
}

void load_video(struct reader *reader, const struct setting *group, struct video_settings *video)
{
	if (!group ||
	    !reader_keys(reader, group,
			 WORDS("clock_hz", "horizontal", "vertical", "change_on_falling_edge",
			       "crystal", "pwm_hz", "limits")) ||
	    !reader_require(reader, group, WORDS("clock_hz", "horizontal", "vertical")))
		return;
	video->clock_hz = read_int(reader, setting_find(group, "clock_hz"), 1, MAX_CLOCK_HZ, 0);
	read_axis(reader, setting_find(group, "horizontal"), &video->horizontal);
	read_axis(reader, setting_find(group, "vertical"), &video->vertical);
	video->change_on_falling_edge =
		read_bool(reader, setting_find(group, "change_on_falling_edge"), false);
	video->crystal = read_bool(reader, setting_find(group, "crystal"), false);
	video->pwm_hz = read_int(reader, setting_find(group, "pwm_hz"), 0, MAX_CLOCK_HZ, 0);
	read_limits(reader, setting_find(group, "limits"), video);
}
