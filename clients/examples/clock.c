/*
 * clock PANEL [FRAMES]: streams a clock with a sweeping second hand, drawn by cairo straight into
 * shared memory, until interrupted or for that many frames.
 *
 *     cc clock.c $(pkg-config --cflags --libs libpanel-1 cairo) -lm
 */
#include <cairo.h>
#include <libpanel/panel.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#define FRAME_INTERVAL_NS 33000000

/* A stroke along a radius. Lengths are parts of the dial's radius; a turn of 1 is 12 o'clock. */
static void draw_ray(cairo_t *cairo, double turn, double from, double to, double width)
{
	cairo_save(cairo);
	cairo_rotate(cairo, 2 * M_PI * turn);
	cairo_set_line_width(cairo, width);
	cairo_move_to(cairo, 0, -from);
	cairo_line_to(cairo, 0, -to);
	cairo_stroke(cairo);
	cairo_restore(cairo);
}

static double seconds_since_midnight(void)
{
	struct timespec now;
	struct tm local;

	clock_gettime(CLOCK_REALTIME, &now);
	localtime_r(&now.tv_sec, &local);
	return local.tm_hour * 3600 + local.tm_min * 60 + local.tm_sec + now.tv_nsec / 1e9;
}

static void draw_clock(cairo_t *cairo, int width, int height)
{
	double seconds = seconds_since_midnight();
	double radius = fmin(width, height) / 2;

	cairo_set_source_rgb(cairo, 0, 0, 0);
	cairo_paint(cairo);
	cairo_translate(cairo, width / 2.0, height / 2.0);
	cairo_scale(cairo, radius, radius);
	cairo_set_line_cap(cairo, CAIRO_LINE_CAP_ROUND);

	cairo_set_source_rgb(cairo, 1, 1, 1);
	for (int hour = 0; hour < 12; hour++)
		draw_ray(cairo, hour / 12.0, 0.84, 0.94, 0.04);
	draw_ray(cairo, seconds / 43200, 0, 0.5, 0.08);
	draw_ray(cairo, seconds / 3600, 0, 0.75, 0.05);
	cairo_set_source_rgb(cairo, 1, 0.5, 0);
	draw_ray(cairo, seconds / 60, -0.15, 0.8, 0.025);
}

/* The whole face is drawn every time: the daemon sends the panel only what changed. */
static int show_frame(struct pnl_stream *stream)
{
	int width = pnl_stream_width(stream), height = pnl_stream_height(stream);
	cairo_surface_t *surface;
	cairo_t *cairo;
	void *pixels;
	int ret = pnl_stream_acquire(stream, &pixels);

	if (ret < 0)
		return ret;
	surface = cairo_image_surface_create_for_data(pixels, CAIRO_FORMAT_RGB24, width, height,
						      (int)pnl_stream_stride(stream));
	cairo = cairo_create(surface);
	draw_clock(cairo, width, height);
	cairo_destroy(cairo);
	cairo_surface_destroy(surface);
	return pnl_stream_submit(stream, NULL);
}

static int run_clock(struct pnl_connection *paneld, const char *panel, long frames)
{
	struct pnl_stream *stream = NULL;
	int ret = pnl_claim(paneld, panel, "clock");

	if (ret == 0)
		ret = pnl_set_power(paneld, panel, true);
	if (ret == 0)
		ret = pnl_stream_open(paneld, panel, PNL_FORMAT_XRGB8888, 0, &stream);
	for (long shown = 0; ret == 0 && (frames == 0 || shown < frames); shown++) {
		ret = show_frame(stream);
		nanosleep(&(struct timespec){ .tv_nsec = FRAME_INTERVAL_NS }, NULL);
	}
	return ret == 0 ? pnl_stream_drain(stream) : ret;
}

int main(int argc, char **argv)
{
	struct pnl_connection *paneld;
	int ret;

	if (argc < 2 || argc > 3) {
		fputs("Usage: clock PANEL [FRAMES]\n", stderr);
		return 2;
	}
	ret = pnl_connect(NULL, &paneld);
	if (ret == 0)
		ret = run_clock(paneld, argv[1], argc == 3 ? strtol(argv[2], NULL, 10) : 0);
	if (ret < 0)
		fprintf(stderr, "clock: %s\n", pnl_error_message());
	pnl_disconnect(paneld);
	return ret < 0;
}
