#include "rack/layout.h"

#include <stdio.h>
#include <stdlib.h>

#include "rack/inbox.h"

static struct worker *find_worker(const struct layout *layout, const char *name)
{
	for (size_t i = 0; i < layout->site_worker_count; i++) {
		if (strcmp(channel_config(worker_channel(layout->workers[i]))->name, name) == 0)
			return layout->workers[i];
	}
	return NULL;
}

struct slot *layout_find(const struct layout *layout, const char *name)
{
	for (size_t i = 0; i < layout->slot_count; i++) {
		if (strcasecmp(layout->slots[i].panel->config->name, name) == 0)
			return &layout->slots[i];
	}
	return NULL;
}

bool layout_has_worker(const struct layout *layout, const struct worker *worker)
{
	for (size_t i = 0; i < layout->worker_count; i++) {
		if (layout->workers[i] == worker)
			return true;
	}
	return false;
}

bool layout_has_slot(const struct layout *layout, const struct slot *slot)
{
	for (size_t i = 0; i < layout->slot_count; i++) {
		if (layout->slots[i].panel == slot->panel)
			return true;
	}
	return false;
}

bool layout_workers_are_done(const struct layout *layout)
{
	for (size_t i = 0; i < layout->worker_count; i++) {
		if (!worker_is_done(layout->workers[i]))
			return false;
	}
	return true;
}

static int plan_workers(const struct layout *current, struct site *site,
			const struct rack_options *options, struct mailbox *mailbox,
			struct layout *next, struct error *error)
{
	for (size_t i = 0; i < site->bridge_count; i++) {
		const struct site_bridge *config = &site->bridges[i];
		struct worker *worker = find_worker(current, config->name);

		if ((!worker ||
		     channel_config(worker_channel(worker))->fingerprint != config->fingerprint) &&
		    worker_new(site, config, options, mailbox, &worker, error) < 0)
			return error->code;
		next->workers[next->worker_count++] = worker;
		next->site_worker_count++;
	}
	return 0;
}

static void free_slot(struct slot *slot)
{
	inbox_free(slot->panel->inbox);
	panel_free(slot->panel);
}

static int plan_slot(const struct layout *current, struct site *site,
		     const struct panel_config *config, const char *state_dir, struct layout *next,
		     struct error *error)
{
	const struct slot *old = layout_find(current, config->name);
	struct slot slot = { .worker = find_worker(next, config->bridge->name) };

	if (config->touch.bridge)
		slot.touch_worker = find_worker(next, config->touch.bridge->name);
	if (old && !old->lacks_model && !old->is_removed &&
	    old->panel->config->fingerprint == config->fingerprint && old->worker == slot.worker &&
	    old->touch_worker == slot.touch_worker) {
		next->slots[next->slot_count++] = *old;
		return 0;
	}
	if (panel_new(site, config, worker_channel(slot.worker),
		      slot.touch_worker ? worker_channel(slot.touch_worker) : NULL, state_dir,
		      &slot.panel, error) < 0)
		return error->code;
	slot.panel->inbox = inbox_new(slot.panel);
	if (!slot.panel->inbox) {
		free_slot(&slot);
		return error_no_memory(error);
	}
	next->slots[next->slot_count++] = slot;
	return 0;
}

int layout_plan(const struct layout *current, struct site *site, const struct rack_options *options,
		struct mailbox *mailbox, struct layout *next, struct error *error)
{
	int ret;

	*next = (struct layout){
		.workers = calloc(site->bridge_count + current->worker_count + 1,
				  sizeof(struct worker *)),
		.slots = calloc(site->panel_count + current->slot_count + 1, sizeof(struct slot)),
	};
	ret = next->workers && next->slots
		      ? plan_workers(current, site, options, mailbox, next, error)
		      : error_no_memory(error);
	for (size_t i = 0; ret == 0 && i < site->panel_count; i++)
		ret = plan_slot(current, site, &site->panels[i], options->state_dir, next, error);
	if (ret < 0)
		layout_free(next, current);
	return ret;
}

static int list_under(json_t *summary, const char *key, const struct slot *slot)
{
	return json_array_append_new(json_object_get(summary, key),
				     json_string(slot->panel->config->name));
}

json_t *layout_compare(const struct layout *current, const struct layout *next)
{
	json_t *summary =
		json_pack("{s:[], s:[], s:[], s:[]}", "added", "changed", "removed", "unchanged");
	int failed = 0;

	for (size_t i = 0; i < next->slot_count; i++) {
		const struct slot *slot = &next->slots[i];
		const struct slot *old = layout_find(current, slot->panel->config->name);

		failed |= list_under(summary,
				     !old || old->is_removed     ? "added"
				     : old->panel == slot->panel ? "unchanged"
								 : "changed",
				     slot);
	}
	for (size_t i = 0; i < current->slot_count; i++) {
		const struct slot *old = &current->slots[i];

		if (!old->is_removed && !layout_find(next, old->panel->config->name))
			failed |= list_under(summary, "removed", old);
	}
	if (!failed)
		return summary;
	json_decref(summary);
	return NULL;
}

bool layout_drop_panel(struct layout *layout, char name[NAME_MAX_BYTES])
{
	for (size_t i = 0; i < layout->slot_count; i++) {
		struct slot *slot = &layout->slots[i];

		if (!slot->is_removed || !inbox_is_closed(slot->panel->inbox))
			continue;
		snprintf(name, NAME_MAX_BYTES, "%s", slot->panel->config->name);
		inbox_pass_on(slot->panel->inbox, NULL);
		free_slot(slot);
		memmove(slot, slot + 1, (--layout->slot_count - i) * sizeof(*slot));
		return true;
	}
	return false;
}

static bool is_needed(const struct layout *layout, const struct worker *worker)
{
	for (size_t i = 0; i < layout->slot_count; i++) {
		if (layout->slots[i].worker == worker)
			return true;
	}
	return false;
}

void layout_drop_workers(struct layout *layout)
{
	for (size_t i = layout->worker_count; i-- > layout->site_worker_count;) {
		if (!worker_has_ended(layout->workers[i]) || is_needed(layout, layout->workers[i]))
			continue;
		worker_free(layout->workers[i]);
		layout->workers[i] = layout->workers[--layout->worker_count];
	}
}

void layout_free(struct layout *layout, const struct layout *kept)
{
	for (size_t i = 0; i < layout->worker_count; i++) {
		if (!layout_has_worker(kept, layout->workers[i]))
			worker_free(layout->workers[i]);
	}
	for (size_t i = 0; i < layout->slot_count; i++) {
		if (!layout_has_slot(kept, &layout->slots[i]))
			free_slot(&layout->slots[i]);
	}
	free(layout->slots);
	free(layout->workers);
	*layout = (struct layout){ 0 };
}
