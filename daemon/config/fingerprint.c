/* Hashes of what the files mean, so that a reload can tell what changed. 64-bit FNV-1a. */
#include <string.h>

#include "config/load.h"

#define HASH_START UINT64_C(0xCBF29CE484222325)
#define HASH_PRIME UINT64_C(0x100000001B3)

#define mix_numbers(hash, ...)                             \
	mix_array(hash, (const uint64_t[]){ __VA_ARGS__ }, \
		  ARRAY_LENGTH(((const uint64_t[]){ __VA_ARGS__ })))

static void mix_array(uint64_t *hash, const uint64_t *numbers, size_t count)
{
	for (size_t i = 0; i < count; i++)
		for (int shift = 0; shift < 64; shift += 8)
			*hash = (*hash ^ (uint8_t)(numbers[i] >> shift)) * HASH_PRIME;
}

static void mix_bytes(uint64_t *hash, const void *bytes, size_t count)
{
	for (size_t i = 0; i < count; i++)
		*hash = (*hash ^ ((const uint8_t *)bytes)[i]) * HASH_PRIME;
}

static void mix_text(uint64_t *hash, const char *text)
{
	mix_bytes(hash, text ? text : "", text ? strlen(text) + 1 : 1);
}

/* The order of a group's keys does not matter. */
static uint64_t hash_setting(const struct setting *setting)
{
	uint64_t hash = HASH_START, members = 0;

	if (!setting)
		return 0;
	mix_text(&hash, setting->key);
	mix_text(&hash, setting->text);
	mix_bytes(&hash, &setting->number, sizeof(setting->number));
	for (size_t i = 0; i < setting->count; i++) {
		members += hash_setting(setting->items[i]);
		if (setting->kind == SETTING_LIST)
			members *= HASH_PRIME;
	}
	mix_numbers(&hash, setting->kind, members);
	return hash;
}

uint64_t bridge_fingerprint(const struct site_bridge *bridge)
{
	uint64_t hash = HASH_START;

	mix_text(&hash, bridge->name);
	mix_text(&hash, bridge->bridge.driver->name);
	mix_text(&hash, bridge->bridge.serial);
	mix_text(&hash, bridge->bridge.port);
	mix_numbers(&hash, bridge->bridge.channel, bridge->simulate);
	return hash;
}

static void mix_link(uint64_t *hash, const struct link_config *link)
{
	mix_text(hash, link->driver->name);
	mix_numbers(hash, link->clock_hz, link->read_clock_hz, link->spi_mode, link->address,
		    link->ignore_nack, link->quad_pixels, link->inverted_pins);
	mix_bytes(hash, link->pins, sizeof(link->pins));
	mix_bytes(hash, &link->dsi, sizeof(link->dsi));
}

static void mix_controller(uint64_t *hash, const struct controller_config *chip)
{
	mix_text(hash, chip->driver->name);
	mix_numbers(hash, chip->width, chip->height, chip->memory_width, chip->memory_height,
		    chip->column_offset, chip->row_offset, chip->align_x, chip->align_y,
		    chip->full_rows, chip->format);
}

static void mix_touch(uint64_t *hash, const struct touch_config *touch)
{
	for (size_t i = 0; touch->drivers[i]; i++)
		mix_text(hash, touch->drivers[i]->name);
	mix_numbers(hash, touch->bridge ? touch->bridge->fingerprint : 0, touch->address,
		    touch->clock_hz, touch->reset_pin, touch->interrupt_pin, touch->reset_inverted,
		    touch->interrupt_inverted, touch->swap_xy, touch->mirror_x, touch->mirror_y);
}

static void mix_signal(uint64_t *hash, const struct signal *signal)
{
	mix_text(hash, signal->name);
	mix_numbers(hash, signal->kind, signal->pin, signal->active_low, signal->inverted,
		    signal->feeds_logic, signal->feeds_core, signal->millivolts);
}

static void mix_sequence(uint64_t *hash, const struct sequence *sequence)
{
	mix_text(hash, sequence->name);
	mix_numbers(hash, sequence->from_states, sequence->to_state, sequence->step_count);
	for (size_t i = 0; i < sequence->step_count; i++) {
		const struct step *step = &sequence->steps[i];

		mix_numbers(hash, step->kind, step->byte_count, step->read_bytes, step->mask,
			    step->wait_ns, step->signal, step->on, step->level);
		mix_bytes(hash, step->bytes, step->byte_count);
		mix_text(hash, step->action);
	}
}

static void mix_event(uint64_t *hash, const struct rule_event *event)
{
	mix_numbers(hash, event->text != NULL, event->kind, event->signals, event->on, event->code,
		    event->parameter);
	mix_text(hash, event->action);
}

static void mix_rule(uint64_t *hash, const struct rule *rule)
{
	mix_text(hash, rule->symbol);
	mix_text(hash, rule->unenforced);
	mix_event(hash, &rule->from);
	mix_event(hash, &rule->to);
	mix_event(hash, &rule->until);
	mix_numbers(hash, rule->min_ns, rule->max_ns, rule->order, rule->never, rule->is_waived);
}

uint64_t panel_fingerprint(const struct panel_config *panel)
{
	const struct brightness_config *brightness = &panel->brightness;
	uint64_t hash = panel->bridge->fingerprint;

	mix_text(&hash, panel->name);
	mix_text(&hash, panel->profile_name);
	mix_text(&hash, panel->model);
	mix_link(&hash, &panel->link);
	mix_controller(&hash, &panel->controller);
	mix_touch(&hash, &panel->touch);
	mix_numbers(&hash, panel->orientation.rotate_degrees, panel->orientation.mirror_x,
		    panel->orientation.mirror_y, panel->round, panel->autostart, panel->isolated,
		    panel->frame_hz, panel->blank_after_ns, panel->health_every_ns,
		    panel->page_command, brightness->max, brightness->initial, brightness->command,
		    brightness->signal, hash_setting(setting_find(panel->profile, "video")),
		    hash_setting(setting_find(panel->profile, "optical")));
	for (size_t i = 0; i < panel->signal_count; i++)
		mix_signal(&hash, &panel->signals[i]);
	for (size_t i = 0; i < panel->sequence_count; i++)
		mix_sequence(&hash, &panel->sequences[i]);
	for (size_t i = 0; i < panel->rule_count; i++)
		mix_rule(&hash, &panel->rules[i]);
	return hash;
}
