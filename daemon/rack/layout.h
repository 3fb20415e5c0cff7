/* Which workers and panels a site makes. Two layouts share what did not change between them. */
#ifndef RACK_LAYOUT_H
#define RACK_LAYOUT_H

#include "rack/worker.h"

struct slot {
	struct panel *panel;
	struct worker *worker;
	struct worker *touch_worker; /* NULL without touch */
	bool lacks_model; /* the simulator could not fit it, so the next reload tries again */
	bool is_removed;  /* the site no longer has it, and it stays until it is off */
};

/* A zeroed one is empty. */
struct layout {
	struct worker **workers; /* the site's, then those that only removed panels need */
	size_t worker_count, site_worker_count;
	struct slot *slots;
	size_t slot_count;
};

/* Creates what `current` lacks, with room for all that it has. New workers are paused. */
int layout_plan(const struct layout *current, struct site *site, const struct rack_options *options,
		struct mailbox *mailbox, struct layout *next, struct error *error);
/* The names that are "added", "changed", "removed" and "unchanged". NULL if out of memory. */
json_t *layout_compare(const struct layout *current, const struct layout *next);

struct slot *layout_find(const struct layout *layout, const char *name);
bool layout_has_slot(const struct layout *layout, const struct slot *slot);
bool layout_has_worker(const struct layout *layout, const struct worker *worker);
bool layout_workers_are_done(const struct layout *layout);

/* Frees a removed panel that its worker has let go, and copies its name. False if there is none. */
bool layout_drop_panel(struct layout *layout, char name[NAME_MAX_BYTES]);
/* Frees the workers that have ended, and that no panel needs. */
void layout_drop_workers(struct layout *layout);
/* Frees all that `kept` does not share, which no worker may be using, and empties the layout. */
void layout_free(struct layout *layout, const struct layout *kept);

#endif
