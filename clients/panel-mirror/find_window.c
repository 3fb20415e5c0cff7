#include "clients/panel-mirror/find_window.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <X11/Xutil.h>

struct matches {
	Window window;
	int count;
	char list[ERROR_MESSAGE_BYTES / 2];
};

struct search {
	Display *display;
	const char *text;
	Atom utf8_title;
	struct matches whole, partial;
};

static void note_match(struct matches *matches, Window window, const char *title)
{
	size_t used = strlen(matches->list);

	snprintf(matches->list + used, sizeof(matches->list) - used, "%s0x%lx \"%s\"",
		 used ? ", " : "", window, title);
	matches->window = window;
	matches->count++;
}

static void match_title(struct search *search, Window window)
{
	XTextProperty property = { 0 };
	const char *title;

	if (!XGetTextProperty(search->display, window, &property, search->utf8_title) &&
	    !XGetWMName(search->display, window, &property))
		return;
	title = property.value ? (const char *)property.value : "";
	if (strcmp(title, search->text) == 0)
		note_match(&search->whole, window, title);
	else if (strcasestr(title, search->text))
		note_match(&search->partial, window, title);
	XFree(property.value);
}

static void search_children(struct search *search, Window window)
{
	Window root, parent, *children;
	unsigned int count;

	if (!XQueryTree(search->display, window, &root, &parent, &children, &count))
		return;
	for (unsigned int i = 0; i < count; i++) {
		XWindowAttributes attributes;

		if (!XGetWindowAttributes(search->display, children[i], &attributes) ||
		    attributes.map_state != IsViewable)
			continue;
		match_title(search, children[i]);
		search_children(search, children[i]);
	}
	XFree(children);
}

int find_window(Display *display, const char *text, Window *window, struct error *error)
{
	struct search search = { .display = display, .text = text };
	const struct matches *matches;
	XWindowAttributes attributes;
	char *end;

	*window = strtoul(text, &end, 0);
	if (!*end && XGetWindowAttributes(display, *window, &attributes))
		return 0;
	search.utf8_title = XInternAtom(display, "_NET_WM_NAME", False);
	search_children(&search, DefaultRootWindow(display));
	matches = search.whole.count > 0 ? &search.whole : &search.partial;
	if (matches->count == 0)
		return error_set(
			error, PNL_ERROR_NOT_FOUND,
			"no window on show has the id or title \"%s\"; xwininfo tells both", text);
	if (matches->count > 1)
		return error_set(error, PNL_ERROR_INVALID,
				 "%d windows match \"%s\"; give the id of one: %s", matches->count,
				 text, matches->list);
	*window = matches->window;
	return 0;
}
