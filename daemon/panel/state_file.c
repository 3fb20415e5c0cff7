#include "panel/state_file.h"

#include <errno.h>
#include <jansson.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/json_text.h"
#include "base/log.h"
#include "panel/status.h"

#define STATE_FILE_VERSION 1

char *state_file_path(const char *state_dir, const char *panel)
{
	size_t bytes = strlen(state_dir) + strlen(panel) + sizeof("/.json");
	char *path = malloc(bytes);

	if (path)
		snprintf(path, bytes, "%s/%s.json", state_dir, panel);
	return path;
}

bool state_file_read(const char *path)
{
	int version = 0, powered = true;
	json_t *state;

	if (access(path, F_OK) < 0)
		return false;
	state = json_load_file(path, 0, NULL);
	if (json_unpack(state, "{s:i, s:b}", "version", &version, "powered", &powered) < 0 ||
	    version != STATE_FILE_VERSION) {
		log_warning("%s: not a state file of version %d; taking the panel to be powered",
			    path, STATE_FILE_VERSION);
		powered = true;
	}
	json_decref(state);
	return powered;
}

uint32_t state_file_read_extras(const char *path, const struct panel_config *config)
{
	json_t *state = json_load_file(path, 0, NULL);
	const json_t *names = json_object_get(state, "extra_pins_on");
	uint32_t extras_on = 0;

	for (size_t i = 0; i < json_array_size(names); i++) {
		const char *name = json_string_value(json_array_get(names, i));
		int signal = name ? panel_config_signal(config, name) : -1;

		if (signal >= 0 && config->signals[signal].is_extra)
			extras_on |= UINT32_C(1) << signal;
	}
	json_decref(state);
	return extras_on;
}

void state_file_write(const char *path, bool powered, const struct panel_config *config,
		      uint32_t extras_on)
{
	json_t *state = json_pack("{s:i, s:b}", "version", STATE_FILE_VERSION, "powered", powered);
	char draft[PATH_MAX];

	if (extras_on)
		json_object_add(&state, "extra_pins_on", signal_names_json(config, extras_on));
	snprintf(draft, sizeof(draft), "%s.new", path);
	if (!state || json_dump_file(state, draft, 0) < 0 || rename(draft, path) < 0) {
		log_warning("%s: cannot write: %s; check --state-dir", path, strerror(errno));
		unlink(draft);
	}
	json_decref(state);
}
