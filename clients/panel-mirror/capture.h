/* Pictures of an X11 window or of part of the screen, and word of when they change. */
#ifndef CLIENTS_PANEL_MIRROR_CAPTURE_H
#define CLIENTS_PANEL_MIRROR_CAPTURE_H

#include "clients/common/picture.h"

struct capture_config {
	const char *display; /* NULL: $DISPLAY */
	const char *window;  /* an id or part of a title; NULL: the screen */
	struct rect region;  /* within the window or screen; width 0: all of it */
};

struct capture;

/* One at a time, because Xlib's error handlers belong to the process. */
int capture_open(const struct capture_config *config, struct capture **capture,
		 struct error *error);
void capture_close(struct capture *capture);

/* Readable when capture_poll() may have news. */
int capture_fd(const struct capture *capture);

enum capture_news {
	CAPTURE_UNCHANGED,
	CAPTURE_CHANGED, /* until the next grab */
	CAPTURE_CLOSED,
};

/* Returns enum capture_news, or an error. Does not wait. */
int capture_poll(struct capture *capture, struct error *error);
/*
 * *picture is the capture's, until the next grab. What lies off the screen is black, and it is
 * NULL while the window is not on show.
 */
int capture_grab(struct capture *capture, const struct picture **picture, struct error *error);

#endif
