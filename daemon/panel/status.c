#include "panel/status.h"

#include <stdio.h>

#include "base/json_text.h"

static json_t *sequence_names(const struct panel_config *config)
{
	json_t *names = json_array();

	for (size_t i = 0; i < config->sequence_count; i++)
		if (config->sequences[i].from_states)
			json_list_add(&names, json_string(config->sequences[i].name));
	return names;
}

json_t *signal_names_json(const struct panel_config *config, uint32_t signals)
{
	json_t *names = json_array();

	for (; signals; signals &= signals - 1)
		json_list_add(&names, json_string(config->signals[__builtin_ctz(signals)].name));
	return names;
}

struct signal_list signal_list(const struct panel_config *config, uint32_t signals)
{
	struct signal_list list = { "" };

	for (size_t used = 0; signals && used < sizeof(list.text); signals &= signals - 1)
		used += (size_t)snprintf(list.text + used, sizeof(list.text) - used, "%s%s",
					 used ? ", " : "",
					 config->signals[__builtin_ctz(signals)].name);
	return list;
}

json_t *panel_status_json(const struct panel_status *status)
{
	const struct panel_config *config = status->config;
	const struct {
		const char *key;
		json_t *value;
	} fields[] = {
		{ "name", json_string(config->name) },
		{ "state", json_string(status->state) },
		{ "reason", json_text(status->reason) },
		{ "still_on", signal_names_json(config, status->still_on) },
		{ "off_failed", json_boolean(status->off_failed) },
		{ "profile", json_text(config->profile_name) },
		{ "description", json_text(config->description ? config->description : "") },
		{ "width", json_integer(status->width) },
		{ "height", json_integer(status->height) },
		{ "format", json_string(panel_format_word(config->controller.format)) },
		{ "round", json_boolean(config->round) },
		{ "rotate", json_integer(config->orientation.rotate_degrees) },
		{ "mirror_x", json_boolean(config->orientation.mirror_x) },
		{ "mirror_y", json_boolean(config->orientation.mirror_y) },
		{ "bridge", json_string(config->bridge->name) },
		{ "driver", json_string(config->bridge->bridge.driver->name) },
		{ "simulated", json_boolean(config->bridge->simulate) },
		{ "link", json_string(config->link.driver->name) },
		{ "clock_hz", json_integer(status->clock_hz) },
		{ "readable", json_boolean(link_can_read(&config->link)) },
		{ "brightness", json_integer(status->brightness) },
		{ "brightness_max", json_integer(config->brightness.max) },
		{ "health", json_string(status->health) },
		{ "te", json_string(status->te) },
		{ "touch", json_string(status->touch) },
		{ "sequences", sequence_names(config) },
		{ "frames_presented", json_integer((json_int_t)status->frames_presented) },
		{ "frames_dropped", json_integer((json_int_t)status->frames_dropped) },
		{ "faults", json_integer((json_int_t)status->faults) },
		{ "recoveries", json_integer((json_int_t)status->recoveries) },
		{ "lit_ms", json_integer((json_int_t)(status->lit_ns / NS_PER_MS)) },
		{ "power_up_ms", json_integer((json_int_t)(status->power_up_ns / NS_PER_MS)) },
	};
	json_t *object = json_object();

	for (size_t i = 0; i < ARRAY_LENGTH(fields); i++)
		json_object_add(&object, fields[i].key, fields[i].value);
	return object;
}
