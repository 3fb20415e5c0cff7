/* Where paneld listens and keeps its state when the command line does not say. */
#ifndef PLACES_H
#define PLACES_H

#include <limits.h>
#include <stdbool.h>

#include "base/error.h"

/* The first place where libpanel looks. The result may lie in `room`. */
const char *places_default_socket(char room[PATH_MAX]);
/* NULL if the user has no home. The result may lie in `room`. */
const char *places_default_state_dir(char room[PATH_MAX]);
/* Makes the folder and its parents, and sees that it can be written to. */
int places_prepare_state_dir(const char *path, struct error *error);

#endif
