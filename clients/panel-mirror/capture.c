#include "clients/panel-mirror/capture.h"

#include <stdlib.h>

#include <X11/extensions/Xdamage.h>

#include "clients/panel-mirror/find_window.h"
#include "clients/panel-mirror/grabber.h"

struct capture {
	Display *display;
	Window window;
	struct rect region;
	Damage damage;
	int damage_event;
	bool changed, closed, display_lost;
	struct grabber grabber;
	struct picture picture;
};

/* A window can vanish between any two requests, so failures are taken from return values. */
static int ignore_request_error(Display *display, XErrorEvent *event)
{
	(void)display, (void)event;
	return 0;
}

static int ignore_io_error(Display *display)
{
	(void)display;
	return 0;
}

/* In place of Xlib's exit(). */
static void note_display_lost(Display *display, void *context)
{
	struct capture *capture = context;

	(void)display;
	capture->display_lost = true;
}

static struct rect intersect(struct rect a, struct rect b)
{
	int left = MAX(a.x, b.x), right = MIN(a.x + a.width, b.x + b.width);
	int top = MAX(a.y, b.y), bottom = MIN(a.y + a.height, b.y + b.height);

	if (left >= right || top >= bottom)
		return (struct rect){ 0 };
	return (struct rect){ left, top, right - left, bottom - top };
}

static int open_display(struct capture *capture, const char *name, struct error *error)
{
	int first_error;

	capture->display = capture->grabber.display = XOpenDisplay(name);
	if (!capture->display)
		return error_set(
			error, PNL_ERROR_NOT_FOUND,
			"cannot open the X display \"%s\"; set DISPLAY or --display, or on "
			"Wayland pipe a screen recorder into panelctl stream",
			XDisplayName(name));
	XSetErrorHandler(ignore_request_error);
	XSetIOErrorHandler(ignore_io_error);
	XSetIOErrorExitHandler(capture->display, note_display_lost, capture);
	if (!XDamageQueryExtension(capture->display, &capture->damage_event, &first_error))
		return error_set(error, PNL_ERROR_UNSUPPORTED,
				 "the X server lacks the DAMAGE extension; pipe ffmpeg -f x11grab "
				 "into panelctl stream instead");
	capture->window = DefaultRootWindow(capture->display);
	return 0;
}

static int watch_window(struct capture *capture, struct error *error)
{
	struct rect region = capture->region;
	XWindowAttributes window;

	XSelectInput(capture->display, capture->window, StructureNotifyMask);
	if (!XGetWindowAttributes(capture->display, capture->window, &window))
		return error_set(error, PNL_ERROR_NOT_FOUND, "the window has closed");
	if (window.class != InputOutput || !window.visual->red_mask)
		return error_set(error, PNL_ERROR_UNSUPPORTED,
				 "only true-colour windows and screens can be mirrored");
	if (region.width &&
	    !intersect(region, (struct rect){ 0, 0, window.width, window.height }).width)
		return error_set(
			error, PNL_ERROR_INVALID,
			"the region %dx%d+%d+%d lies outside the %dx%d pixels that there are",
			region.width, region.height, region.x, region.y, window.width,
			window.height);
	capture->damage =
		XDamageCreate(capture->display, capture->window, XDamageReportDeltaRectangles);
	return 0;
}

int capture_open(const struct capture_config *config, struct capture **capture, struct error *error)
{
	struct capture *opened = calloc(1, sizeof(*opened));
	int ret;

	if (!opened)
		return error_no_memory(error);
	opened->region = config->region;
	opened->changed = true;
	ret = open_display(opened, config->display, error);
	if (ret == 0 && config->window)
		ret = find_window(opened->display, config->window, &opened->window, error);
	if (ret == 0)
		ret = watch_window(opened, error);
	if (ret < 0) {
		capture_close(opened);
		return ret;
	}
	*capture = opened;
	return 0;
}

void capture_close(struct capture *capture)
{
	if (!capture)
		return;
	grabber_release(&capture->grabber);
	if (capture->display)
		XCloseDisplay(capture->display);
	picture_release(&capture->picture);
	free(capture);
}

int capture_fd(const struct capture *capture)
{
	return ConnectionNumber(capture->display);
}

static bool touches_region(const struct capture *capture, const XRectangle *area)
{
	struct rect damaged = { area->x, area->y, area->width, area->height };

	return !capture->region.width || intersect(capture->region, damaged).width;
}

int capture_poll(struct capture *capture, struct error *error)
{
	while (!capture->display_lost && XPending(capture->display) > 0) {
		XEvent event;

		XNextEvent(capture->display, &event);
		if (event.type == capture->damage_event + XDamageNotify)
			capture->changed |=
				touches_region(capture, &((XDamageNotifyEvent *)&event)->area);
		else if (event.type == DestroyNotify)
			capture->closed = true;
		else if (event.type == ConfigureNotify || event.type == MapNotify)
			capture->changed = true;
	}
	if (capture->display_lost)
		return error_set(error, PNL_ERROR_FAILED, "the X server has gone away");
	if (capture->closed)
		return CAPTURE_CLOSED;
	return capture->changed ? CAPTURE_CHANGED : CAPTURE_UNCHANGED;
}

/* X refuses to read what lies off the screen. In the window's coordinates. */
static struct rect readable_part(const struct capture *capture, const XWindowAttributes *window)
{
	XWindowAttributes root;
	Window child;
	int x, y;

	if (!XGetWindowAttributes(capture->display, window->root, &root) ||
	    !XTranslateCoordinates(capture->display, window->root, capture->window, 0, 0, &x, &y,
				   &child))
		return (struct rect){ 0 };
	return intersect((struct rect){ x, y, root.width, root.height },
			 (struct rect){ 0, 0, window->width, window->height });
}

int capture_grab(struct capture *capture, const struct picture **picture, struct error *error)
{
	struct rect wanted = capture->region, part;
	XWindowAttributes window;

	*picture = NULL;
	capture->changed = false;
	/* Before reading, so that what is drawn meanwhile is reported again. */
	XDamageSubtract(capture->display, capture->damage, None, None);
	if (!XGetWindowAttributes(capture->display, capture->window, &window) ||
	    window.map_state != IsViewable)
		return 0;
	if (!wanted.width)
		wanted = (struct rect){ 0, 0, window.width, window.height };
	if (wanted.width != capture->picture.width || wanted.height != capture->picture.height) {
		int ret;

		picture_release(&capture->picture);
		ret = picture_init(&capture->picture, wanted.width, wanted.height, error);
		if (ret < 0)
			return ret;
	}
	part = intersect(wanted, readable_part(capture, &window));
	if (part.width < wanted.width || part.height < wanted.height)
		picture_fill(&capture->picture, COLOUR_BLACK);
	if (!part.width || grabber_read(&capture->grabber, capture->window, &window, part,
					&capture->picture, part.x - wanted.x, part.y - wanted.y))
		*picture = &capture->picture;
	return 0;
}
