#include "panel/state_file.h"

#include <errno.h>
#include <jansson.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/log.h"

#define STATE_FILE_VERSION 1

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

void state_file_write(const char *path, bool powered)
{
	json_t *state = json_pack("{s:i, s:b}", "version", STATE_FILE_VERSION, "powered", powered);
	char draft[PATH_MAX];

	snprintf(draft, sizeof(draft), "%s.new", path);
	if (!state || json_dump_file(state, draft, 0) < 0 || rename(draft, path) < 0) {
		log_warning("%s: cannot write: %s; check --state-dir", path, strerror(errno));
		unlink(draft);
	}
	json_decref(state);
}
