#include "server/http/gallery.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

/* doc/wall.md states these figures. */
#define TOTAL_PIXELS 2000000.0
#define MAX_SIDE 512
#define PAUSE_PER_PIXEL_NS 100
#define MIN_AGE_NS (400 * NS_PER_MS)
/* A simulated glass also changes without a frame: by a typed command, or by a fault. */
#define SIMULATED_MAX_AGE_NS (5 * NS_PER_S)
#define WATCH_NS (5 * NS_PER_S)
#define IDLE_PAUSE_NS (100 * NS_PER_MS)

/* What tells that a picture may have changed. */
struct stamp {
	uint64_t frames, power_up_ns, recoveries, brightness;
};

struct exhibit {
	LIST_ENTRY(exhibit) link;
	char panel[NAME_MAX_BYTES];
	struct gallery_picture picture;
	struct stamp stamp;
	uint64_t taken_ns; /* 0: take it again */
	struct request request;
	bool is_awaited;
};

struct gallery {
	struct rack *rack;
	struct event *turn;
	LIST_HEAD(, exhibit) exhibits;
	size_t next_panel;
	uint64_t watched_until_ns;
};

static bool is_on(const struct panel_status *status)
{
	return strcmp(status->state, "on") == 0;
}

static struct exhibit *find_exhibit(const struct gallery *gallery, const char *panel)
{
	struct exhibit *exhibit;

	LIST_FOREACH (exhibit, &gallery->exhibits, link) {
		if (strcmp(exhibit->panel, panel) == 0)
			break;
	}
	return exhibit;
}

static struct exhibit *add_exhibit(struct gallery *gallery, const char *panel)
{
	struct exhibit *exhibit = calloc(1, sizeof(*exhibit));

	if (exhibit) {
		snprintf(exhibit->panel, sizeof(exhibit->panel), "%s", panel);
		LIST_INSERT_HEAD(&gallery->exhibits, exhibit, link);
	}
	return exhibit;
}

static void remove_exhibit(struct exhibit *exhibit)
{
	if (!exhibit || exhibit->is_awaited)
		return;
	LIST_REMOVE(exhibit, link);
	free(exhibit->picture.rgb);
	free(exhibit);
}

/* Removes all, or those of panels that a reload has taken away. */
static void remove_exhibits(struct gallery *gallery, bool all)
{
	struct exhibit *exhibit, *next;
	struct error error;

	for (exhibit = LIST_FIRST(&gallery->exhibits); exhibit; exhibit = next) {
		next = LIST_NEXT(exhibit, link);
		if (all || rack_panel_index(gallery->rack, exhibit->panel, &error) < 0)
			remove_exhibit(exhibit);
	}
}

/* FNV-1a. Unlike a counter, it means the same after a restart of the daemon. */
static uint64_t hash_pixels(const struct request *request)
{
	uint64_t hash = UINT64_C(0xCBF29CE484222325) + (uint64_t)request->width;

	for (size_t i = 0; i < (size_t)request->width * request->height * 3; i++)
		hash = (hash ^ request->rgb[i]) * UINT64_C(0x100000001B3);
	return hash;
}

static void on_taken(struct request *request)
{
	struct exhibit *exhibit = CONTAINER_OF(request, struct exhibit, request);

	exhibit->is_awaited = false;
	if (request->error.code) {
		exhibit->taken_ns = 0;
		return;
	}
	free(exhibit->picture.rgb);
	exhibit->picture = (struct gallery_picture){ request->rgb, request->width, request->height,
						     hash_pixels(request) };
}

static bool is_due(const struct exhibit *exhibit, const struct panel_status *status,
		   const struct stamp *stamp, uint64_t now_ns)
{
	uint64_t age_ns = now_ns - exhibit->taken_ns;

	if (exhibit->is_awaited || !exhibit->taken_ns)
		return !exhibit->is_awaited;
	if (memcmp(stamp, &exhibit->stamp, sizeof(*stamp)) != 0)
		return age_ns >= MIN_AGE_NS;
	return status->config->bridge->simulate && age_ns >= SIMULATED_MAX_AGE_NS;
}

/* Returns true if it has asked the panel's worker for a picture. */
static bool refresh(struct gallery *gallery, const struct panel_status *status, uint64_t now_ns)
{
	const struct stamp stamp = { status->frames_presented, status->power_up_ns,
				     status->recoveries, status->brightness };
	const char *panel = status->config->name;
	struct exhibit *exhibit = find_exhibit(gallery, panel);
	double side = sqrt(TOTAL_PIXELS / (double)rack_panel_count(gallery->rack));

	if (!is_on(status)) {
		remove_exhibit(exhibit);
		return false;
	}
	if (!exhibit)
		exhibit = add_exhibit(gallery, panel);
	if (!exhibit || !is_due(exhibit, status, &stamp, now_ns))
		return false;
	exhibit->request = (struct request){
		.kind = REQUEST_SNAPSHOT,
		.owner = gallery,
		.max_side = (int)MIN(side, MAX_SIDE),
		.done = on_taken,
	};
	if (rack_submit(gallery->rack, panel, &exhibit->request) < 0)
		return false;
	exhibit->is_awaited = true;
	exhibit->stamp = stamp;
	exhibit->taken_ns = now_ns;
	return true;
}

/* Asks for the next picture that is due, and returns a pause in proportion to the work. */
static uint64_t refresh_next(struct gallery *gallery, uint64_t now_ns)
{
	size_t count = rack_panel_count(gallery->rack);

	for (size_t i = 0; i < count; i++) {
		struct panel_status status;

		if (gallery->next_panel >= count) {
			gallery->next_panel = 0;
			remove_exhibits(gallery, false);
		}
		rack_panel_status(gallery->rack, gallery->next_panel++, &status);
		if (refresh(gallery, &status, now_ns))
			return (uint64_t)status.width * status.height * PAUSE_PER_PIXEL_NS;
	}
	return IDLE_PAUSE_NS;
}

static void on_turn(evutil_socket_t fd, short what, void *context)
{
	struct gallery *gallery = context;
	uint64_t now_ns = clock_now_ns(clock_real());
	uint64_t pause_ns;

	(void)fd;
	(void)what;
	/* The next viewer must not be shown what was there hours ago. */
	if (now_ns >= gallery->watched_until_ns) {
		remove_exhibits(gallery, true);
		return;
	}
	pause_ns = refresh_next(gallery, now_ns);
	event_add(gallery->turn,
		  &(struct timeval){ (time_t)(pause_ns / NS_PER_S),
				     (suseconds_t)(pause_ns % NS_PER_S / NS_PER_US) });
}

struct gallery *gallery_new(struct event_base *base, struct rack *rack)
{
	struct gallery *gallery = calloc(1, sizeof(*gallery));

	if (!gallery)
		return NULL;
	gallery->rack = rack;
	gallery->turn = evtimer_new(base, on_turn, gallery);
	if (gallery->turn)
		return gallery;
	free(gallery);
	return NULL;
}

void gallery_free(struct gallery *gallery)
{
	if (!gallery)
		return;
	remove_exhibits(gallery, true);
	event_free(gallery->turn);
	free(gallery);
}

void gallery_watch(struct gallery *gallery)
{
	gallery->watched_until_ns = clock_now_ns(clock_real()) + WATCH_NS;
	if (!evtimer_pending(gallery->turn, NULL))
		event_active(gallery->turn, EV_TIMEOUT, 0);
}

const struct gallery_picture *gallery_find(struct gallery *gallery,
					   const struct panel_status *status)
{
	const struct exhibit *exhibit = find_exhibit(gallery, status->config->name);

	return exhibit && exhibit->picture.rgb && is_on(status) ? &exhibit->picture : NULL;
}
