#include "controller/eve/video.h"

#include <inttypes.h>

#define MIN_DIVIDER 2
#define MAX_DIVIDER 255
#define MAX_TOTAL 4095
#define MAX_ACTIVE 2047
#define MIN_PWM_HZ 250
#define MAX_PWM_HZ 10000
#define GPIO_DISP (1 << 7)

/* Rounded up, so that the clock is never faster than asked. */
static uint32_t clock_divider(const struct video_settings *video)
{
	return DIVIDE_ROUND_UP((uint64_t)EVE_SYSTEM_CLOCK_HZ, MAX(video->clock_hz, 1));
}

static double clock_hz(const struct video_settings *video)
{
	return (double)EVE_SYSTEM_CLOCK_HZ / clock_divider(video);
}

static double line_ns(const struct video_settings *video)
{
	return video->horizontal.total * (double)NS_PER_S / clock_hz(video);
}

uint64_t eve_video_frame_ns(const struct video_settings *video)
{
	return line_ns(video) * video->vertical.total;
}

struct figure {
	const char *name;
	double value;
	struct video_range range;
};

static int check_figures(const struct figure *figures, size_t count, const char *group,
			 const char *owner, struct error *error)
{
	for (const struct figure *figure = figures; figure < figures + count; figure++) {
		bool low = figure->value < figure->range.min;

		if (!low && (!figure->range.max || figure->value <= figure->range.max))
			continue;
		return error_set(error, PNL_ERROR_INVALID,
				 "the video mode's %s%s comes to %.8g, but %s %s is %" PRId64
				 "; change the profile's video group",
				 group, figure->name, figure->value, owner,
				 low ? "minimum" : "maximum",
				 low ? figure->range.min : figure->range.max);
	}
	return 0;
}

static int check_axis(const struct video_axis *axis, int active,
		      const struct video_axis_limits *limits, const char *group, const char *owner,
		      struct error *error)
{
	const struct figure figures[] = {
		{ "active", active, limits->active },
		{ "total", axis->total, limits->total },
		{ "sync", axis->sync, limits->sync },
		{ "back_porch", axis->back_porch, limits->back_porch },
		{ "front_porch", (double)axis->total - axis->back_porch - active,
		  limits->front_porch },
	};

	return check_figures(figures, ARRAY_LENGTH(figures), group, owner, error);
}

static int check_mode(const struct controller_config *config, const struct video_limits *limits,
		      const char *owner, struct error *error)
{
	const struct video_settings *video = &config->video;
	const struct figure rates[] = {
		{ "clock_hz (60 MHz over a whole number)", clock_hz(video), limits->clock_hz },
		{ "line_ns", line_ns(video), limits->line_ns },
		{ "frame_hz", NS_PER_S / MAX(line_ns(video) * video->vertical.total, 1),
		  limits->frame_hz },
		{ "pwm_hz", video->pwm_hz, limits->pwm_hz },
	};
	int ret = check_axis(&video->horizontal, config->width, &limits->horizontal, "horizontal ",
			     owner, error);

	if (ret == 0)
		ret = check_axis(&video->vertical, config->height, &limits->vertical, "vertical ",
				 owner, error);
	return ret < 0 ? ret : check_figures(rates, ARRAY_LENGTH(rates), "", owner, error);
}

static struct video_axis_limits chip_axis_limits(const struct video_axis *axis)
{
	return (struct video_axis_limits){
		.active = { 1, MAX_ACTIVE },
		.total = { 1, MAX_TOTAL },
		.sync = { 1, axis->total - 1 },
		.back_porch = { 1, 0 },
		.front_porch = { 1, 0 },
	};
}

int eve_video_check(const struct controller_config *config, struct error *error)
{
	const struct video_settings *video = &config->video;
	const struct video_limits chip = {
		.clock_hz = { EVE_SYSTEM_CLOCK_HZ / MAX_DIVIDER,
			      EVE_SYSTEM_CLOCK_HZ / MIN_DIVIDER },
		.pwm_hz = { MIN_PWM_HZ, MAX_PWM_HZ },
		.horizontal = chip_axis_limits(&video->horizontal),
		.vertical = chip_axis_limits(&video->vertical),
	};
	int ret;

	if (!video->clock_hz)
		return error_set(error, PNL_ERROR_INVALID,
				 "an eve controller needs a video mode; add a video group with "
				 "clock_hz, horizontal and vertical");
	ret = check_mode(config, &video->limits, "the panel's", error);
	return ret < 0 ? ret : check_mode(config, &chip, "an EVE's", error);
}

int eve_video_confirm(struct eve_chip *chip, const struct video_settings *video,
		      struct error *error)
{
	const struct eve_poll divider = {
		.address = EVE_PCLK,
		.mask = 0xFF,
		.wanted = clock_divider(video),
		.failure = "the chip has lost its video mode, so it must have reset; check its "
			   "supply and the converter_reset wire",
	};

	return link_can_read(chip->link->config) ? eve_await(chip, &divider, error) : 0;
}

static void write_axis(struct eve_chip *chip, uint32_t address, const struct video_axis *axis,
		       int active)
{
	const uint32_t words[] = { axis->total, axis->back_porch, active, 0, axis->sync };

	eve_write_words(chip, address, words, ARRAY_LENGTH(words));
}

void eve_video_configure(struct eve_chip *chip, const struct controller_config *config)
{
	const struct video_settings *video = &config->video;

	write_axis(chip, EVE_HCYCLE, &video->horizontal, config->width);
	write_axis(chip, EVE_VCYCLE, &video->vertical, config->height);
	/* All eight bits of each colour, in order, changing on one clock edge. */
	eve_write(chip, EVE_OUTBITS, 0);
	eve_write(chip, EVE_DITHER, 0);
	eve_write(chip, EVE_SWIZZLE, 0);
	eve_write(chip, EVE_CSPREAD, 0);
	eve_write(chip, EVE_PCLK_POL, video->change_on_falling_edge);
	eve_write(chip, EVE_PWM_HZ, video->pwm_hz);
	eve_write(chip, EVE_GPIO, 0);
	eve_write(chip, EVE_GPIO_DIR, GPIO_DISP);
}

void eve_video_start(struct eve_chip *chip, const struct video_settings *video)
{
	eve_write(chip, EVE_GPIO, GPIO_DISP);
	eve_write(chip, EVE_PCLK, clock_divider(video));
}

void eve_video_stop(struct eve_chip *chip)
{
	eve_write(chip, EVE_PWM_DUTY, 0);
	eve_write(chip, EVE_GPIO, 0);
	eve_write(chip, EVE_PCLK, 0);
}
