#include "rack/rack.h"

#include <poll.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/log.h"
#include "diagnose/query.h"
#include "panel/publish.h"
#include "panel/touch.h"
#include "rack/handover.h"
#include "rack/inbox.h"
#include "rack/reload.h"
#include "rack/schedule.h"
#include "rack/sim_query.h"

/* Far longer than any USB time-out. A shutdown then ends without that worker. */
#define HUNG_NS (30 * NS_PER_S)

static const struct layout nothing;

struct rack {
	struct rack_options options;
	struct mailbox *mailbox;
	struct layout layout;
	struct reload *reload; /* NULL while there is none */
	void (*on_reloaded)(const json_t *summary, const struct error *error, void *context);
	void *reload_context;
	bool stopping;
};

void rack_discard(struct rack *rack)
{
	if (rack->reload)
		reload_free(rack->reload);
	layout_free(&rack->layout, &nothing);
	mailbox_free(rack->mailbox);
	free(rack);
}

int rack_new(struct site *site, const struct rack_options *options, struct rack **rack,
	     struct error *error)
{
	struct rack *created = calloc(1, sizeof(*created));
	struct layout *layout;

	if (!created)
		return error_no_memory(error);
	created->options = *options;
	layout = &created->layout;
	if (mailbox_new(&created->mailbox, error) < 0 ||
	    layout_plan(&nothing, site, options, created->mailbox, layout, error) < 0 ||
	    handover_finish(&nothing, layout, error) < 0) {
		rack_discard(created);
		return error->code;
	}
	for (size_t i = 0; i < layout->worker_count; i++)
		worker_command(layout->workers[i], WORKER_START);
	/* So that the first status already tells which bridges are there. */
	for (size_t i = 0; i < layout->worker_count && !options->unthreaded; i++)
		worker_await_done(layout->workers[i]);
	*rack = created;
	return 0;
}

uint64_t rack_turn(struct rack *rack)
{
	uint64_t due_ns = CLOCK_NEVER;

	for (size_t i = 0; i < rack->layout.worker_count && rack->options.unthreaded; i++) {
		uint64_t own_due_ns = worker_turn(rack->layout.workers[i]);

		due_ns = MIN(due_ns, own_due_ns);
	}
	/* The next rack_dispatch() may give a worker its next command. */
	if (rack->options.unthreaded && rack->reload && layout_workers_are_done(&rack->layout))
		return DUE_NOW;
	return due_ns;
}

void rack_free(struct rack *rack)
{
	if (!rack)
		return;
	rack_stop(rack);
	while (!rack_is_stopped(rack)) {
		struct pollfd news = { .fd = rack_fd(rack), .events = POLLIN };
		uint64_t due_ns = rack_turn(rack);

		if (due_ns == CLOCK_NEVER)
			poll(&news, 1, 1000);
		else
			clock_sleep_until(rack->options.clock, due_ns);
		rack_dispatch(rack);
	}
	rack_dispatch(rack);
	/* A worker that hangs may still come back to all of it. */
	if (layout_workers_are_done(&rack->layout))
		rack_discard(rack);
}

int rack_fd(const struct rack *rack)
{
	return mailbox_fd(rack->mailbox);
}

static void pass_on_event(const struct panel_event *event, void *context)
{
	struct rack *rack = context;
	const struct slot *slot =
		event->kind == PANEL_EVENT_STATE ? layout_find(&rack->layout, event->panel) : NULL;

	/* The touch chip follows its panel's state. */
	if (slot && slot->touch_worker)
		worker_wake(slot->touch_worker);
	if (rack->options.on_event)
		rack->options.on_event(event, rack->options.context);
}

static void announce(struct rack *rack, const char *name, enum panel_event_kind kind)
{
	struct panel_event event = { .kind = kind,
				     .time_ns = clock_now_ns(rack->options.clock),
				     .state = "off" };
	const struct slot *slot = layout_find(&rack->layout, name);
	struct panel_status status;

	/* One that is not off yet is announced when it goes. */
	if (slot && slot->is_removed)
		return;
	if (slot) {
		publish_read_status(slot->panel, &status);
		event.state = status.state;
	}
	snprintf(event.panel, sizeof(event.panel), "%s", name);
	pass_on_event(&event, rack);
}

static void announce_all(struct rack *rack, const json_t *names, enum panel_event_kind kind)
{
	for (size_t i = 0; i < json_array_size(names); i++)
		announce(rack, json_string_value(json_array_get(names, i)), kind);
}

static void end_reload(struct rack *rack)
{
	struct reload *reload = rack->reload;
	const json_t *summary = reload_summary(reload);

	rack->reload = NULL;
	if (!rack->stopping) {
		announce_all(rack, json_object_get(summary, "removed"), PANEL_EVENT_REMOVED);
		announce_all(rack, json_object_get(summary, "added"), PANEL_EVENT_ADDED);
	}
	rack->on_reloaded(summary, reload_error(reload), rack->reload_context);
	reload_free(reload);
}

void rack_dispatch(struct rack *rack)
{
	char name[NAME_MAX_BYTES];

	mailbox_deliver(rack->mailbox, pass_on_event, rack);
	if (rack->reload && reload_advance(rack->reload))
		end_reload(rack);
	if (rack->reload)
		return;
	while (layout_drop_panel(&rack->layout, name))
		announce(rack, name, PANEL_EVENT_REMOVED);
	layout_drop_workers(&rack->layout);
}

int rack_reload(struct rack *rack, struct site *site,
		void (*done)(const json_t *summary, const struct error *error, void *context),
		void *context, struct error *error)
{
	if (rack->reload || rack->stopping)
		return error_set(error, PNL_ERROR_BUSY,
				 "a reload or shutdown is under way; try again when it has ended");
	if (reload_begin(&rack->layout, site, &rack->options, rack->mailbox, &rack->reload, error) <
	    0)
		return error->code;
	rack->on_reloaded = done;
	rack->reload_context = context;
	mailbox_wake(rack->mailbox);
	return 0;
}

void rack_stop(struct rack *rack)
{
	const struct layout *layout = &rack->layout;

	if (rack->stopping)
		return;
	rack->stopping = true;
	if (rack->reload)
		reload_cancel(rack->reload);
	/* Extra pins are the user's, and stay as they are; but not those of a removed panel. */
	for (size_t i = 0; i < layout->slot_count; i++)
		inbox_set_service(layout->slots[i].panel->inbox, SERVICE_SHUT_DOWN,
				  layout->slots[i].is_removed ? 0 : UINT32_MAX);
	for (size_t i = 0; i < layout->worker_count; i++)
		worker_command(layout->workers[i], WORKER_END);
	mailbox_wake(rack->mailbox);
}

bool rack_is_stopped(const struct rack *rack)
{
	if (!rack->stopping || rack->reload)
		return false;
	for (size_t i = 0; i < rack->layout.worker_count; i++) {
		struct worker *worker = rack->layout.workers[i];

		if (!worker_is_done(worker) && worker_busy_ns(worker) <= HUNG_NS)
			return false;
	}
	return true;
}

static void add_name(char names[ERROR_MESSAGE_BYTES / 2], const struct slot *slot)
{
	size_t used = strlen(names);

	snprintf(names + used, ERROR_MESSAGE_BYTES / 2 - used, "%s\"%s\"", used ? ", " : "",
		 slot->panel->config->name);
}

int rack_check_off(const struct rack *rack, struct error *error)
{
	char names[ERROR_MESSAGE_BYTES / 2] = "";

	for (size_t i = 0; i < rack->layout.slot_count; i++) {
		const struct slot *slot = &rack->layout.slots[i];
		struct panel_status status;
		bool has_ended = worker_has_ended(slot->worker);

		if (has_ended && schedule_is_finished(slot->panel))
			continue;
		publish_read_status(slot->panel, &status);
		log_error("panel \"%s\" is not off: %s", status.config->name,
			  has_ended ? status.reason : "the worker of its bridge hangs");
		add_name(names, slot);
	}
	if (!names[0])
		return 0;
	return error_set(error, PNL_ERROR_STATE,
			 "no power-down could be confirmed in %d s for %s; look at the glass, and "
			 "take the supply away by hand if it is lit",
			 (int)(SCHEDULE_PATIENCE_NS / NS_PER_S), names);
}

int rack_check_progress(const struct rack *rack, uint64_t limit_ns, struct error *error)
{
	const struct layout *layout = &rack->layout;
	char names[ERROR_MESSAGE_BYTES / 2] = "";

	for (size_t i = 0; i < layout->worker_count; i++) {
		const struct worker *worker = layout->workers[i];

		if (worker_busy_ns(worker) <= limit_ns)
			continue;
		for (size_t k = 0; k < layout->slot_count; k++) {
			if (layout->slots[k].worker == worker)
				add_name(names, &layout->slots[k]);
		}
		return error_set(
			error, PNL_ERROR_TIMEOUT,
			"bridge \"%s\": its worker hangs, so its panels may be left lit: %s",
			channel_config(worker_channel(worker))->name, names[0] ? names : "none");
	}
	return 0;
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

/* A panel that has no I2C bus of its own may have that of its touch chip. */
static bool is_for_touch(const struct slot *slot, const struct request *request)
{
	return slot->touch_worker && slot->touch_worker != slot->worker &&
	       request_is_query(request, "i2c") &&
	       slot->panel->config->link.driver->bus != BRIDGE_BUS_I2C;
}

int rack_submit(struct rack *rack, const char *panel, struct request *request)
{
	struct panel_listener *listener = mailbox_listener(rack->mailbox);
	int index = rack_panel_index(rack, panel, &request->error);
	const struct slot *slot;
	int ret;

	if (index < 0)
		return index;
	slot = &rack->layout.slots[index];
	/* Not through the worker: a fault must be able to strike while that is busy. */
	if (request_is_query(request, "sim")) {
		sim_query_run(slot, request->arguments, &request->reply, &request->error);
		listener->done(listener, request);
		return 0;
	}
	if (is_for_touch(slot, request)) {
		ret = inbox_submit_to_touch(slot->panel->inbox, request);
		worker_wake(slot->touch_worker);
	} else {
		ret = inbox_submit(slot->panel->inbox, request);
		worker_wake(slot->worker);
	}
	return ret;
}

void rack_abandon(struct rack *rack, const void *owner)
{
	for (size_t i = 0; i < rack->layout.slot_count; i++) {
		const struct slot *slot = &rack->layout.slots[i];

		if (inbox_abandon(slot->panel->inbox, owner))
			worker_wake(slot->worker);
	}
}

void rack_set_claimed(struct rack *rack, const char *panel, bool is_claimed)
{
	const struct slot *slot = layout_find(&rack->layout, panel);

	if (!slot)
		return;
	inbox_set_claimed(slot->panel->inbox, is_claimed);
	worker_wake(slot->worker);
}

bool rack_query_is_read_only(const char *name)
{
	return query_is_read_only(name);
}

void rack_panel_status(struct rack *rack, size_t index, struct panel_status *status)
{
	const struct panel *panel = rack->layout.slots[index].panel;

	publish_read_status(panel, status);
	status->touch = panel->touch ? touch_word(panel->touch) : "none";
}

struct sim_board *rack_sim_board(struct rack *rack, const char *panel)
{
	const struct slot *slot = layout_find(&rack->layout, panel);

	return slot ? worker_board(slot->worker) : NULL;
}
