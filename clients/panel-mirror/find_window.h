#ifndef CLIENTS_PANEL_MIRROR_FIND_WINDOW_H
#define CLIENTS_PANEL_MIRROR_FIND_WINDOW_H

#include <X11/Xlib.h>

#include "base/error.h"

/* By its id, else its whole title, else a part of its title that no other window on show has. */
int find_window(Display *display, const char *text, Window *window, struct error *error);

#endif
