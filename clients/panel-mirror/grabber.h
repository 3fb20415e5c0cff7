/* Reads a window's pixels: through shared memory, or over the wire from a remote display. */
#ifndef CLIENTS_PANEL_MIRROR_GRABBER_H
#define CLIENTS_PANEL_MIRROR_GRABBER_H

#include <X11/Xlib.h>
#include <X11/extensions/XShm.h>

#include "clients/common/picture.h"

/* Starts zeroed but for the display. */
struct grabber {
	Display *display;
	XImage *shared;
	XShmSegmentInfo segment;
	bool cannot_share;
};

/* Copies `part` of the window to x, y. False if the server refuses, as when the window is gone. */
bool grabber_read(struct grabber *grabber, Window window, const XWindowAttributes *attributes,
		  struct rect part, struct picture *picture, int x, int y);
void grabber_release(struct grabber *grabber);

#endif
