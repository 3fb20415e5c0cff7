#include "server/http/picture_cache.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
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

struct entry {
	LIST_ENTRY(entry) link;
	char panel[NAME_MAX_BYTES];
	struct cached_picture picture;
	struct stamp stamp;
	uint64_t taken_ns; /* 0: take it again */
	struct request request;
	bool is_awaited;
};

struct picture_cache {
	struct rack *rack;
	struct event *turn;
	LIST_HEAD(, entry) entries;
	size_t next_panel;
	uint64_t watched_until_ns;
};

static bool is_on(const struct panel_status *status)
{
	return strcmp(status->state, "on") == 0;
}

static struct entry *find_entry(const struct picture_cache *cache, const char *panel)
{
	struct entry *entry;

	LIST_FOREACH (entry, &cache->entries, link) {
		if (strcasecmp(entry->panel, panel) == 0)
			break;
	}
	return entry;
}

static struct entry *add_entry(struct picture_cache *cache, const char *panel)
{
	struct entry *entry = calloc(1, sizeof(*entry));

	if (entry) {
		snprintf(entry->panel, sizeof(entry->panel), "%s", panel);
		LIST_INSERT_HEAD(&cache->entries, entry, link);
	}
	return entry;
}

static void remove_entry(struct entry *entry)
{
	if (!entry || entry->is_awaited)
		return;
	LIST_REMOVE(entry, link);
	free(entry->picture.rgb);
	free(entry);
}

/* Removes all, or those of panels that a reload has taken away. */
static void remove_entries(struct picture_cache *cache, bool all)
{
	struct entry *entry, *next;
	struct error error;

	for (entry = LIST_FIRST(&cache->entries); entry; entry = next) {
		next = LIST_NEXT(entry, link);
		if (all || rack_panel_index(cache->rack, entry->panel, &error) < 0)
			remove_entry(entry);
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
	struct entry *entry = CONTAINER_OF(request, struct entry, request);

	entry->is_awaited = false;
	if (request->error.code) {
		entry->taken_ns = 0;
		return;
	}
	free(entry->picture.rgb);
	entry->picture = (struct cached_picture){ request->rgb, request->width, request->height,
						  hash_pixels(request) };
}

static bool is_due(const struct entry *entry, const struct panel_status *status,
		   const struct stamp *stamp, uint64_t now_ns)
{
	uint64_t age_ns = now_ns - entry->taken_ns;

	if (entry->is_awaited || !entry->taken_ns)
		return !entry->is_awaited;
	if (memcmp(stamp, &entry->stamp, sizeof(*stamp)) != 0)
		return age_ns >= MIN_AGE_NS;
	return status->config->bridge->simulate && age_ns >= SIMULATED_MAX_AGE_NS;
}

/* Returns true if it has asked the panel's worker for a picture. */
static bool refresh(struct picture_cache *cache, const struct panel_status *status, uint64_t now_ns)
{
	const struct stamp stamp = { status->frames_presented, status->power_up_ns,
				     status->recoveries, status->brightness };
	const char *panel = status->config->name;
	struct entry *entry = find_entry(cache, panel);
	double side = sqrt(TOTAL_PIXELS / (double)rack_panel_count(cache->rack));

	if (!is_on(status)) {
		remove_entry(entry);
		return false;
	}
	if (!entry)
		entry = add_entry(cache, panel);
	if (!entry || !is_due(entry, status, &stamp, now_ns))
		return false;
	entry->request = (struct request){
		.kind = REQUEST_SNAPSHOT,
		.owner = cache,
		.max_side = (int)MIN(side, MAX_SIDE),
		.done = on_taken,
	};
	if (rack_submit(cache->rack, panel, &entry->request) < 0)
		return false;
	entry->is_awaited = true;
	entry->stamp = stamp;
	entry->taken_ns = now_ns;
	return true;
}

/* Asks for the next picture that is due, and returns a pause in proportion to the work. */
static uint64_t refresh_next(struct picture_cache *cache, uint64_t now_ns)
{
	size_t count = rack_panel_count(cache->rack);

	for (size_t i = 0; i < count; i++) {
		struct panel_status status;

		if (cache->next_panel >= count) {
			cache->next_panel = 0;
			remove_entries(cache, false);
		}
		rack_panel_status(cache->rack, cache->next_panel++, &status);
		if (refresh(cache, &status, now_ns))
			return (uint64_t)status.width * status.height * PAUSE_PER_PIXEL_NS;
	}
	return IDLE_PAUSE_NS;
}

static void on_turn(evutil_socket_t fd, short what, void *context)
{
	struct picture_cache *cache = context;
	uint64_t now_ns = clock_now_ns(clock_real());
	uint64_t pause_ns;

	(void)fd;
	(void)what;
	/* The next viewer must not be shown what was there hours ago. */
	if (now_ns >= cache->watched_until_ns) {
		remove_entries(cache, true);
		return;
	}
	pause_ns = refresh_next(cache, now_ns);
	event_add(cache->turn, &(struct timeval){ (time_t)(pause_ns / NS_PER_S),
						  (suseconds_t)(pause_ns % NS_PER_S / NS_PER_US) });
}

struct picture_cache *picture_cache_new(struct event_base *base, struct rack *rack)
{
	struct picture_cache *cache = calloc(1, sizeof(*cache));

	if (!cache)
		return NULL;
	cache->rack = rack;
	cache->turn = evtimer_new(base, on_turn, cache);
	if (cache->turn)
		return cache;
	free(cache);
	return NULL;
}

void picture_cache_free(struct picture_cache *cache)
{
	if (!cache)
		return;
	remove_entries(cache, true);
	event_free(cache->turn);
	free(cache);
}

void picture_cache_watch(struct picture_cache *cache)
{
	cache->watched_until_ns = clock_now_ns(clock_real()) + WATCH_NS;
	if (!evtimer_pending(cache->turn, NULL))
		event_active(cache->turn, EV_TIMEOUT, 0);
}

const struct cached_picture *picture_cache_find(struct picture_cache *cache,
						const struct panel_status *status)
{
	const struct entry *entry = find_entry(cache, status->config->name);

	return entry && entry->picture.rgb && is_on(status) ? &entry->picture : NULL;
}
