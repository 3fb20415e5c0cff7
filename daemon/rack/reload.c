#include "rack/reload.h"

#include <stdlib.h>

#include "rack/handover.h"

/* Each lasts until the workers have done what they were told at its start. */
enum phase {
	DRAINING, /* the old panels are powered down, while the others go on */
	PAUSING,
	RESUMING, /* the new layout is in force; an old bridge is closed before a new one opens */
	STARTING,
	ENDED,
};

struct reload {
	enum phase phase;
	struct layout *layout, next;
	json_t *summary;
	struct error error;
};

int reload_begin(struct layout *layout, struct site *site, const struct rack_options *options,
		 struct mailbox *mailbox, struct reload **reload, struct error *error)
{
	struct reload *created = calloc(1, sizeof(*created));

	if (!created)
		return error_no_memory(error);
	created->layout = layout;
	if (layout_plan(layout, site, options, mailbox, &created->next, error) < 0) {
		reload_free(created);
		return error->code;
	}
	created->summary = layout_compare(layout, &created->next);
	if (!created->summary) {
		reload_free(created);
		return error_no_memory(error);
	}
	handover_begin(layout, &created->next);
	*reload = created;
	return 0;
}

static void replace_command(const struct layout *layout, enum worker_command from,
			    enum worker_command to)
{
	for (size_t i = 0; i < layout->worker_count; i++) {
		if (worker_latest_command(layout->workers[i]) == from)
			worker_command(layout->workers[i], to);
	}
}

static void switch_layout(struct reload *reload)
{
	struct layout old = *reload->layout, *next = &reload->next;

	handover_finish(&old, next, &reload->error);
	for (size_t i = 0; i < next->worker_count; i++) {
		struct worker *worker = next->workers[i];

		if (layout_has_worker(&old, worker) &&
		    worker_latest_command(worker) == WORKER_PAUSE)
			worker_command(worker,
				       i < next->site_worker_count ? WORKER_RUN : WORKER_CLOSE);
	}
	layout_free(&old, next);
	*reload->layout = *next;
	*next = (struct layout){ 0 };
}

bool reload_advance(struct reload *reload)
{
	for (; reload->phase != ENDED && layout_workers_are_done(reload->layout); reload->phase++) {
		if (reload->phase == DRAINING)
			replace_command(reload->layout, WORKER_DRAIN, WORKER_PAUSE);
		else if (reload->phase == PAUSING)
			switch_layout(reload);
		else if (reload->phase == RESUMING)
			replace_command(reload->layout, WORKER_PAUSE, WORKER_RUN);
	}
	return reload->phase == ENDED;
}

void reload_cancel(struct reload *reload)
{
	reload->phase = ENDED;
	error_format(&reload->error, PNL_ERROR_CANCELLED, "the daemon is shutting down");
}

const json_t *reload_summary(const struct reload *reload)
{
	return reload->summary;
}

const struct error *reload_error(const struct reload *reload)
{
	return &reload->error;
}

void reload_free(struct reload *reload)
{
	layout_free(&reload->next, reload->layout);
	json_decref(reload->summary);
	free(reload);
}
