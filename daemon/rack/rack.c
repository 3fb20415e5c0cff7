#include "rack/rack.h"

#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "diagnose/query.h"
#include "rack/inbox.h"
#include "rack/reload.h"
#include "rack/sim_query.h"
#include "rack/worker.h"

static const struct layout nothing;

struct reload {
	struct layout next;
	json_t *summary; /* NULL while there is no reload */
	void (*done)(const json_t *summary, const struct error *error, void *context);
	void *context;
};

struct rack {
	struct rack_options options;
	struct mailbox *mailbox;
	struct layout layout;
	struct reload reload;
	bool stopping;
};

int rack_new(struct site *site, const struct rack_options *options, struct rack **rack,
	     struct error *error)
{
	struct rack *created = calloc(1, sizeof(*created));
	int ret;

	if (!created)
		return error_no_memory(error);
	created->options = *options;
	ret = mailbox_new(&created->mailbox, error);
	if (ret == 0)
		ret = layout_plan(&nothing, site, options, created->mailbox, &created->layout,
				  error);
	if (ret == 0)
		ret = layout_start(&nothing, &created->layout, options->unthreaded, error);
	if (ret < 0) {
		created->options.on_event = NULL;
		rack_free(created);
		return ret;
	}

	/* So that the first status already tells which bridges are there. */
	for (size_t i = 0; i < created->layout.channel_count && !options->unthreaded; i++)
		channel_await_first_try(created->layout.channels[i]);
	*rack = created;
	return 0;
}

uint64_t rack_turn(struct rack *rack)
{
	uint64_t due_ns = CLOCK_NEVER;

	for (size_t i = 0; i < rack->layout.channel_count; i++) {
		struct channel *channel = rack->layout.channels[i];
		uint64_t channel_due_ns = channel->has_thread ? CLOCK_NEVER : channel_turn(channel);

		due_ns = MIN(due_ns, channel_due_ns);
	}
	return due_ns;
}

void rack_free(struct rack *rack)
{
	if (!rack)
		return;
	if (rack->mailbox) {
		struct pollfd news = { .fd = rack_fd(rack), .events = POLLIN };

		rack_stop(rack);
		while (!rack_is_stopped(rack)) {
			/* This also winds down a channel whose thread could not be started. */
			uint64_t due_ns = rack_turn(rack);

			if (due_ns == CLOCK_NEVER)
				poll(&news, 1, -1);
			else
				clock_sleep_until(rack->options.clock, due_ns);
			rack_dispatch(rack);
		}
		rack_dispatch(rack);
	}
	layout_free(&rack->layout, &nothing);
	mailbox_free(rack->mailbox);
	free(rack);
}

int rack_fd(const struct rack *rack)
{
	return mailbox_fd(rack->mailbox);
}

static void pass_on_event(const struct panel_event *event, void *context)
{
	struct rack *rack = context;
	const struct slot *slot = layout_find(&rack->layout, event->panel);

	if (event->kind == PANEL_EVENT_STATE && slot && slot->touch)
		touch_reader_enable(slot->touch, strcmp(event->state, "starting") == 0 ||
							 strcmp(event->state, "on") == 0 ||
							 strcmp(event->state, "asleep") == 0);
	if (rack->options.on_event)
		rack->options.on_event(event, rack->options.context);
}

static void announce_names(struct rack *rack, const json_t *names, enum panel_event_kind kind)
{
	struct panel_event event = { .kind = kind,
				     .time_ns = clock_now_ns(rack->options.clock),
				     .state = "off" };

	for (size_t i = 0; i < json_array_size(names); i++) {
		snprintf(event.panel, sizeof(event.panel), "%s",
			 json_string_value(json_array_get(names, i)));
		pass_on_event(&event, rack);
	}
}

static void end_reload(struct rack *rack, const struct error *error)
{
	struct reload ended = rack->reload;

	rack->reload = (struct reload){ 0 };
	ended.done(ended.summary, error, ended.context);
	json_decref(ended.summary);
}

static void switch_layout(struct rack *rack)
{
	struct reload *reload = &rack->reload;
	struct error error = { 0 };

	layout_start(&rack->layout, &reload->next, rack->options.unthreaded, &error);
	layout_free(&rack->layout, &reload->next);
	rack->layout = reload->next;
	announce_names(rack, json_object_get(reload->summary, "removed"), PANEL_EVENT_REMOVED);
	announce_names(rack, json_object_get(reload->summary, "added"), PANEL_EVENT_ADDED);
	end_reload(rack, &error);
}

void rack_dispatch(struct rack *rack)
{
	struct reload *reload = &rack->reload;
	struct error error;

	mailbox_deliver(rack->mailbox, pass_on_event, rack);
	if (!reload->summary)
		return;
	if (rack->stopping) {
		layout_free(&reload->next, &rack->layout);
		error_format(&error, PNL_ERROR_CANCELLED, "the daemon is shutting down");
		end_reload(rack, &error);
	} else if (layout_has_retired(&rack->layout, &reload->next)) {
		switch_layout(rack);
	}
}

int rack_reload(struct rack *rack, struct site *site,
		void (*done)(const json_t *summary, const struct error *error, void *context),
		void *context, struct error *error)
{
	struct reload reload = { .done = done, .context = context };

	if (rack->reload.summary || rack->stopping)
		return error_set(error, PNL_ERROR_BUSY,
				 "a reload or shutdown is under way; try again when it has ended");
	if (layout_plan(&rack->layout, site, &rack->options, rack->mailbox, &reload.next, error) <
	    0)
		return error->code;
	reload.summary = layout_compare(&rack->layout, &reload.next);
	if (!reload.summary) {
		layout_free(&reload.next, &rack->layout);
		return error_no_memory(error);
	}
	rack->reload = reload;
	layout_retire(&rack->layout, &reload.next);
	mailbox_wake(rack->mailbox);
	return 0;
}

void rack_stop(struct rack *rack)
{
	rack->stopping = true;
	layout_retire(&rack->layout, &nothing);
	mailbox_wake(rack->mailbox);
}

bool rack_is_stopped(const struct rack *rack)
{
	return rack->stopping && layout_has_retired(&rack->layout, &nothing);
}

size_t rack_panel_count(const struct rack *rack)
{
	return rack->layout.slot_count;
}

int rack_panel_index(const struct rack *rack, const char *name, struct error *error)
{
	const struct slot *slot = layout_find(&rack->layout, name);
	char known[200] = "none";
	size_t used = 0;

	if (slot)
		return (int)(slot - rack->layout.slots);
	for (size_t i = 0; i < rack->layout.slot_count && used < sizeof(known); i++)
		used += (size_t)snprintf(known + used, sizeof(known) - used, "%s%s", i ? ", " : "",
					 rack->layout.slots[i].panel->config->name);
	return error_set(error, PNL_ERROR_NOT_FOUND,
			 "there is no panel \"%.64s\"; \"panelctl list\" shows them: %s%s", name,
			 known, used < sizeof(known) ? "" : "...");
}

int rack_submit(struct rack *rack, const char *panel, struct request *request)
{
	int index = rack_panel_index(rack, panel, &request->error);
	const struct slot *slot;

	if (index < 0)
		return index;
	slot = &rack->layout.slots[index];
	if (slot->touch && touch_reader_submit(slot->touch, request))
		return 0;
	if (request->kind != REQUEST_QUERY || strcmp(request->text, "sim") != 0)
		return inbox_submit(slot->panel, request);

	/* Not through the worker: a fault must be able to strike while that is busy. */
	sim_query_run(slot->panel, slot->touch, request->arguments, &request->reply,
		      &request->error);
	mailbox_post_done(rack->mailbox, request);
	return 0;
}

void rack_cancel_frames(struct rack *rack, const void *owner)
{
	for (size_t i = 0; i < rack->layout.slot_count; i++)
		inbox_cancel_frames(rack->layout.slots[i].panel, owner);
}

void rack_set_claimed(struct rack *rack, const char *panel, bool is_claimed)
{
	const struct slot *slot = layout_find(&rack->layout, panel);

	if (!slot)
		return;
	channel_lock(slot->panel->channel);
	slot->panel->is_claimed = is_claimed;
	channel_unlock_with_news(slot->panel->channel);
}

bool rack_query_is_read_only(const char *name)
{
	return query_is_read_only(name);
}

void rack_panel_status(struct rack *rack, size_t index, struct panel_status *status)
{
	const struct slot *slot = &rack->layout.slots[index];
	struct panel *panel = slot->panel;

	channel_lock(panel->channel);
	*status = panel->status;
	if (panel->lit_since_ns)
		status->lit_ns += panel_now_ns(panel) - panel->lit_since_ns;
	channel_unlock(panel->channel);

	status->touch = "none";
	if (slot->touch) {
		channel_lock(slot->touch->channel);
		status->touch = slot->touch->status;
		channel_unlock(slot->touch->channel);
	}
}

struct sim_board *rack_sim_board(struct rack *rack, const char *panel)
{
	const struct slot *slot = layout_find(&rack->layout, panel);

	return slot ? slot->panel->channel->board : NULL;
}
