#include "rack/reload.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "panel/panel.h"
#include "rack/simulate.h"
#include "rack/worker.h"

static struct channel *find_channel(const struct layout *layout, const char *name)
{
	for (size_t i = 0; i < layout->channel_count; i++) {
		if (strcmp(layout->channels[i]->config->name, name) == 0)
			return layout->channels[i];
	}
	return NULL;
}

const struct slot *layout_find(const struct layout *layout, const char *name)
{
	for (size_t i = 0; i < layout->slot_count; i++) {
		if (strcasecmp(layout->slots[i].panel->config->name, name) == 0)
			return &layout->slots[i];
	}
	return NULL;
}

static bool has_channel(const struct layout *layout, const struct channel *channel)
{
	return find_channel(layout, channel->config->name) == channel;
}

static bool has_slot(const struct layout *layout, const struct slot *slot)
{
	const struct slot *namesake = layout_find(layout, slot->panel->config->name);

	return namesake && namesake->panel == slot->panel;
}

static int plan_channels(const struct layout *current, struct site *site, struct clock *clock,
			 struct mailbox *mailbox, struct layout *next, struct error *error)
{
	for (size_t i = 0; i < site->bridge_count; i++) {
		const struct site_bridge *config = &site->bridges[i];
		struct channel *channel = find_channel(current, config->name);

		if ((!channel || channel->config->fingerprint != config->fingerprint) &&
		    channel_new(site, config, clock, mailbox, &channel, error) < 0)
			return error->code;
		next->channels[next->channel_count++] = channel;
	}
	return 0;
}

static int plan_slot(const struct layout *current, struct site *site,
		     const struct panel_config *config, const char *state_dir, struct layout *next,
		     struct error *error)
{
	const struct slot *old = layout_find(current, config->name);
	struct channel *channel = find_channel(next, config->bridge->name);
	struct slot slot = { 0 };

	if (old && !old->lacks_model && old->panel->config->fingerprint == config->fingerprint &&
	    old->panel->channel == channel &&
	    (!old->touch || has_channel(next, old->touch->channel))) {
		next->slots[next->slot_count++] = *old;
		return 0;
	}
	if (panel_new(site, config, channel, state_dir, &slot.panel, error) < 0)
		return error->code;
	if (config->touch.bridge &&
	    touch_reader_new(site, config, find_channel(next, config->touch.bridge->name),
			     &slot.touch, error) < 0) {
		panel_free(slot.panel);
		return error->code;
	}
	next->slots[next->slot_count++] = slot;
	return 0;
}

int layout_plan(const struct layout *current, struct site *site, const struct rack_options *options,
		struct mailbox *mailbox, struct layout *next, struct error *error)
{
	int ret;

	*next = (struct layout){
		.channels = calloc(site->bridge_count + 1, sizeof(struct channel *)),
		.slots = calloc(site->panel_count + 1, sizeof(struct slot)),
	};
	ret = next->channels && next->slots
		      ? plan_channels(current, site, options->clock, mailbox, next, error)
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
		bool is_new = !layout_find(current, slot->panel->config->name);

		failed |= list_under(summary,
				     is_new                    ? "added"
				     : has_slot(current, slot) ? "unchanged"
							       : "changed",
				     slot);
	}
	for (size_t i = 0; i < current->slot_count; i++) {
		if (!layout_find(next, current->slots[i].panel->config->name))
			failed |= list_under(summary, "removed", &current->slots[i]);
	}
	if (!failed)
		return summary;
	json_decref(summary);
	return NULL;
}

static void raise_flag(struct channel *channel, bool *flag)
{
	channel_lock(channel);
	*flag = true;
	channel_unlock_with_news(channel);
}

static bool read_flag(struct channel *channel, const bool *flag)
{
	bool value;

	channel_lock(channel);
	value = *flag;
	channel_unlock(channel);
	return value;
}

void layout_retire(const struct layout *current, const struct layout *next)
{
	for (size_t i = 0; i < current->channel_count; i++) {
		if (!has_channel(next, current->channels[i]))
			channel_stop(current->channels[i]);
	}
	for (size_t i = 0; i < current->slot_count; i++) {
		const struct slot *slot = &current->slots[i];

		if (has_slot(next, slot))
			continue;
		raise_flag(slot->panel->channel, &slot->panel->retiring);
		if (slot->touch)
			raise_flag(slot->touch->channel, &slot->touch->retiring);
	}
}

bool layout_has_retired(const struct layout *current, const struct layout *next)
{
	for (size_t i = 0; i < current->slot_count; i++) {
		const struct slot *slot = &current->slots[i];

		if (!has_slot(next, slot) &&
		    (!read_flag(slot->panel->channel, &slot->panel->retired) ||
		     (slot->touch && !read_flag(slot->touch->channel, &slot->touch->retired))))
			return false;
	}
	for (size_t i = 0; i < current->channel_count; i++) {
		if (!has_channel(next, current->channels[i]) &&
		    !channel_has_stopped(current->channels[i]))
			return false;
	}
	return true;
}

static int start_slot(const struct layout *current, struct slot *slot, struct error *error)
{
	struct panel *panel = slot->panel;
	const struct slot *old = layout_find(current, panel->config->name);
	int ret = 0;

	if (old)
		panel_inherit(panel, old->panel);
	if (panel->channel->board)
		ret = simulate_panel(panel->channel->board, panel->config, error);
	if (ret == 0 && slot->touch && slot->touch->channel->board)
		ret = simulate_touch(slot->touch->channel->board, panel->config, error);
	slot->lacks_model = ret < 0;
	if (ret < 0)
		error_prefix(error, "panel \"%s\"", panel->config->name);

	if (slot->touch) {
		touch_reader_enable(slot->touch, panel->wants_on);
		channel_add_touch_reader(slot->touch->channel, slot->touch);
	}
	channel_add_panel(panel->channel, panel);
	return ret;
}

static void unwire_from_simulator(const struct slot *slot)
{
	if (slot->panel->channel->board)
		sim_board_detach(slot->panel->channel->board, slot->panel->config->name);
	if (slot->touch && slot->touch->channel->board)
		simulate_remove_touch(slot->touch->channel->board, slot->panel->config);
}

int layout_start(const struct layout *current, const struct layout *next, bool unthreaded,
		 struct error *error)
{
	int ret = 0;

	for (size_t i = 0; i < current->slot_count; i++) {
		if (!has_slot(next, &current->slots[i]))
			unwire_from_simulator(&current->slots[i]);
	}
	for (size_t i = 0; i < next->slot_count; i++) {
		if (!has_slot(current, &next->slots[i]) &&
		    start_slot(current, &next->slots[i], error) < 0)
			ret = error->code;
	}
	/* Last, so that a new worker's first pin write covers all of its panels. */
	for (size_t i = 0; i < next->channel_count && !unthreaded; i++) {
		if (!next->channels[i]->has_thread &&
		    channel_start_worker(next->channels[i], error) < 0)
			ret = error->code;
	}
	return ret;
}

void layout_free(struct layout *layout, const struct layout *kept)
{
	for (size_t i = 0; i < layout->slot_count; i++) {
		if (has_slot(kept, &layout->slots[i]))
			continue;
		touch_reader_free(layout->slots[i].touch);
		panel_free(layout->slots[i].panel);
	}
	for (size_t i = 0; i < layout->channel_count; i++) {
		if (!has_channel(kept, layout->channels[i]))
			channel_free(layout->channels[i]);
	}
	free(layout->slots);
	free(layout->channels);
	*layout = (struct layout){ 0 };
}
