/* Which channels, panels and touch readers a site makes, and the way from one site to the next. */
#ifndef RACK_RELOAD_H
#define RACK_RELOAD_H

#include "panel/touch_reader.h"
#include "rack/rack.h"

struct slot {
	struct panel *panel;
	struct touch_reader *touch; /* NULL without touch */
	bool lacks_model; /* the simulator could not fit it, so the next reload tries again */
};

/* Two layouts share what did not change between them. A zeroed one is empty. */
struct layout {
	struct channel **channels;
	size_t channel_count;
	struct slot *slots;
	size_t slot_count;
};

/* Creates what `current` lacks, and starts nothing. */
int layout_plan(const struct layout *current, struct site *site, const struct rack_options *options,
		struct mailbox *mailbox, struct layout *next, struct error *error);
/* The names that are "added", "changed", "removed" and "unchanged". NULL if out of memory. */
json_t *layout_compare(const struct layout *current, const struct layout *next);
const struct slot *layout_find(const struct layout *layout, const char *name);

/* Has the workers power down and hand back what `next` does not keep. */
void layout_retire(const struct layout *current, const struct layout *next);
bool layout_has_retired(const struct layout *current, const struct layout *next);
/* Hands what is new in `next` to the workers. What fails is reported and the rest still starts. */
int layout_start(const struct layout *current, const struct layout *next, bool unthreaded,
		 struct error *error);
/* Frees all that `kept` does not share, which no worker may have, and empties the layout. */
void layout_free(struct layout *layout, const struct layout *kept);

#endif
