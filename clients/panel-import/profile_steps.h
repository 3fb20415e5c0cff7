/* Profiles, read with the daemon's own loader. */
#ifndef PANEL_IMPORT_PROFILE_STEPS_H
#define PANEL_IMPORT_PROFILE_STEPS_H

#include "clients/panel-import/import.h"

struct profile_request {
	const char *profile, *sequence;
	const char *link, *format; /* NULL for the profile's first */
	bool commands_only;        /* leave out other steps with a note, not an error */
};

/* The commands and waits of a sequence, for a panel with the default wiring. */
int profile_steps(const struct profile_request *request, struct import *import,
		  struct error *error);
/* Whether `paneld --check` would accept a profile of this text. */
int profile_check(const char *text, size_t length, struct error *error);

#endif
