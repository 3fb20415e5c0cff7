#include "rack/handover.h"

#include "panel/health.h"
#include "panel/power.h"
#include "panel/publish.h"
#include "panel/shadow.h"
#include "rack/inbox.h"
#include "rack/schedule.h"
#include "rack/simulate.h"

/* The pins that only this panel can have: all but the bus and the lines that go with it. */
static uint32_t own_pins(const struct panel_config *config)
{
	uint32_t pins = PIN_BIT(config->link.pins[LINK_PIN_CS]) |
			PIN_BIT(config->link.pins[LINK_PIN_CONVERTER_RESET]);

	for (size_t i = 0; i < config->signal_count; i++)
		pins |= PIN_BIT(config->signals[i].pin);
	return pins;
}

/* Whether the two could not be driven side by side. */
static bool overlap(const struct slot *old, const struct slot *slot)
{
	const struct panel_config *a = old->panel->config, *b = slot->panel->config;
	uint32_t taken = 0;

	if (slot->touch_worker == old->worker)
		taken = PIN_BIT(b->touch.reset_pin) | PIN_BIT(b->touch.interrupt_pin);
	if (slot->worker != old->worker)
		return own_pins(a) & taken;
	if (a->link.driver->bus != b->link.driver->bus &&
	    !(a->link.bridge_driver->abilities & BRIDGE_SPI_BESIDE_I2C))
		return true;
	if (a->link.driver->bus == BRIDGE_BUS_I2C && a->link.address == b->link.address)
		return true;
	return (own_pins(a) & (taken | own_pins(b) | link_output_pins(&b->link))) ||
	       (own_pins(b) & link_output_pins(&a->link));
}

/* The same signal of `other`, on the same pin; or -1. */
static int find_twin(const struct signal *signal, const struct panel_config *other)
{
	int index = panel_config_signal(other, signal->name);
	const struct signal *twin = index < 0 ? NULL : &other->signals[index];

	if (twin && twin->pin == signal->pin && twin->kind == signal->kind &&
	    twin->active_low == signal->active_low && twin->inverted == signal->inverted &&
	    twin->is_extra == signal->is_extra)
		return index;
	return -1;
}

/* Whether the new panel's power-down reaches all that the old one's does. */
static bool has_same_wiring(const struct slot *old, const struct slot *slot)
{
	const struct panel_config *a = old->panel->config, *b = slot->panel->config;

	if (old->worker != slot->worker || a->link.driver != b->link.driver ||
	    a->controller.driver != b->controller.driver || a->link.address != b->link.address ||
	    link_output_pins(&a->link) != link_output_pins(&b->link))
		return false;
	for (size_t i = 0; i < a->signal_count; i++) {
		const struct signal *signal = &a->signals[i];

		if (signal->kind != SIGNAL_INPUT && !signal->is_extra && find_twin(signal, b) < 0)
			return false;
	}
	return true;
}

/* The new panel of the same name, or else one on the same pins or address; or NULL. */
static struct slot *find_successor(const struct slot *old, const struct layout *next)
{
	struct slot *namesake = layout_find(next, old->panel->config->name);

	for (size_t i = 0; !namesake && i < next->slot_count; i++) {
		if (!next->slots[i].is_removed && overlap(old, &next->slots[i]))
			return &next->slots[i];
	}
	return namesake;
}

static uint32_t find_kept_extras(const struct slot *old, const struct layout *next)
{
	const struct panel_config *config = old->panel->config;
	const struct slot *slot = layout_find(next, config->name);
	uint32_t kept = 0;

	for (size_t i = 0; slot && slot->worker == old->worker && i < config->signal_count; i++) {
		if (config->signals[i].is_extra &&
		    find_twin(&config->signals[i], slot->panel->config) >= 0)
			kept |= SIGNAL_BIT(i);
	}
	return kept;
}

static void drain(const struct layout *current, struct worker *worker)
{
	if (worker && layout_has_worker(current, worker))
		worker_command(worker, WORKER_DRAIN);
}

/* Drains the workers of the panels that `layout` has, and `other` has not. */
static void drain_differences(const struct layout *current, const struct layout *layout,
			      const struct layout *other)
{
	for (size_t i = 0; i < layout->slot_count; i++) {
		if (!layout_has_slot(other, &layout->slots[i])) {
			drain(current, layout->slots[i].worker);
			drain(current, layout->slots[i].touch_worker);
		}
	}
}

void handover_begin(const struct layout *current, const struct layout *next)
{
	for (size_t i = 0; i < current->slot_count; i++) {
		const struct slot *old = &current->slots[i];

		if (!old->is_removed && !layout_has_slot(next, old))
			inbox_set_service(old->panel->inbox, SERVICE_RELOADING,
					  find_kept_extras(old, next));
	}
	drain_differences(current, current, next);
	drain_differences(current, next, current);
	for (size_t i = 0; i < current->worker_count; i++) {
		if (!layout_has_worker(next, current->workers[i]))
			drain(current, current->workers[i]);
	}
}

static void inherit(const struct slot *slot, const struct slot *old)
{
	const struct panel_config *config = old->panel->config;

	if (!old->is_removed)
		panel_inherit(slot->panel, old->panel);
	if (has_same_wiring(old, slot))
		health_inherit(slot->panel, old->panel);
	for (uint32_t on = shadow_extras_on(old->panel); on; on &= on - 1) {
		int twin = find_twin(&config->signals[__builtin_ctz(on)], slot->panel->config);

		if (twin >= 0)
			shadow_note_extra(slot->panel, (size_t)twin, true);
	}
	inbox_pass_on(old->panel->inbox, slot->panel->inbox);
}

static int add_panel(struct slot *slot, const struct layout *current, const struct layout *next,
		     struct error *error)
{
	const struct slot *namesake = layout_find(current, slot->panel->config->name);
	const struct panel_config *config = slot->panel->config;
	uint32_t driven = 0;
	int ret = 0;

	if (namesake) {
		inherit(slot, namesake);
		power_take_over(slot->panel, namesake->panel, has_same_wiring(namesake, slot));
		driven = pins_driven(namesake->panel).mask;
	}
	for (size_t i = 0; i < current->slot_count; i++) {
		const struct slot *old = &current->slots[i];

		if (layout_has_slot(next, old) || old == namesake || !overlap(old, slot))
			continue;
		if (power_may_be_on(old->panel))
			power_take_over(slot->panel, old->panel, false);
		driven |= pins_driven(old->panel).mask;
	}
	if (driven || channel_bridge(slot->panel->channel))
		pins_note_driven(slot->panel, driven);

	channel_add_panel(slot->panel->channel, slot->panel);
	if (worker_board(slot->worker))
		ret = simulate_panel(worker_board(slot->worker), config, error);
	if (slot->touch_worker)
		channel_add_touch(slot->panel->touch_channel, slot->panel);
	if (ret == 0 && slot->touch_worker && worker_board(slot->touch_worker))
		ret = simulate_touch(worker_board(slot->touch_worker), config, error);
	slot->lacks_model = ret < 0;
	return ret < 0 ? error_prefix(error, "panel \"%s\"", config->name) : 0;
}

static void remove_touch(const struct slot *old)
{
	if (!old->touch_worker)
		return;
	channel_remove_touch(old->panel->touch_channel, old->panel);
	if (worker_board(old->touch_worker))
		simulate_remove_touch(worker_board(old->touch_worker), old->panel->config);
}

static void remove_panel(const struct slot *old, const struct layout *next)
{
	struct panel *panel = old->panel;

	if (!layout_find(next, panel->config->name))
		inbox_pass_on(panel->inbox, NULL);
	if (inbox_is_closed(panel->inbox))
		return;
	/* The pins that a new panel has get their level from that. */
	worker_release_pins(old->worker, pins_off(panel, shadow_outputs_on(panel)));
	channel_remove_panel(panel->channel, panel);
	if (worker_board(old->worker))
		sim_board_detach(worker_board(old->worker), panel->config->name);
}

static void keep_until_off(const struct slot *old, struct layout *next)
{
	inbox_set_service(old->panel->inbox, SERVICE_REMOVED, 0);
	settings_note_service(old->panel, SERVICE_REMOVED);
	next->slots[next->slot_count++] =
		(struct slot){ .panel = old->panel, .worker = old->worker, .is_removed = true };
}

static int report_not_off(const struct slot *old, const char *outlook, struct error *error)
{
	struct panel_status status;

	publish_read_status(old->panel, &status);
	return error_set(error, PNL_ERROR_STATE,
			 "the new files are in force, but panel \"%s\" is not off; %s: %s",
			 old->panel->config->name, outlook, status.reason);
}

static int retire(const struct slot *old, struct layout *next, struct error *error)
{
	const struct slot *successor = find_successor(old, next);

	remove_touch(old);
	if (!schedule_is_finished(old->panel) && !successor) {
		int ret = old->is_removed
				  ? 0
				  : report_not_off(old, "it stays in the list until it is", error);

		keep_until_off(old, next);
		return ret;
	}
	remove_panel(old, next);
	if (!successor || panel_is_off(old->panel) || power_state(old->panel) == POWER_HELD)
		return 0;
	if (!has_same_wiring(old, successor))
		return report_not_off(old, "its wiring has changed, so look at it", error);
	/* Under its own name, its status tells the rest. */
	if (old->is_removed || layout_find(next, old->panel->config->name))
		return 0;
	return report_not_off(old, "the panel that has its wiring now keeps trying", error);
}

int handover_finish(const struct layout *current, struct layout *next, struct error *error)
{
	size_t site_slot_count = next->slot_count;
	int ret = 0;

	for (size_t i = 0; i < current->slot_count; i++) {
		if (!layout_has_slot(next, &current->slots[i]) &&
		    retire(&current->slots[i], next, error) < 0)
			ret = error->code;
	}
	for (size_t i = 0; i < site_slot_count; i++) {
		if (!layout_has_slot(current, &next->slots[i]) &&
		    add_panel(&next->slots[i], current, next, error) < 0)
			ret = error->code;
	}
	for (size_t i = 0; i < current->worker_count; i++) {
		if (!layout_has_worker(next, current->workers[i]))
			next->workers[next->worker_count++] = current->workers[i];
	}
	return ret;
}
