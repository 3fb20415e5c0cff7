/*
 * What outlives the daemon: whether a panel was left powered, and which extra pins were on. Pins
 * cannot tell: a panel may have a supply of its own, and a pin that floats reads as one driven
 * high.
 */
#ifndef PANEL_STATE_FILE_H
#define PANEL_STATE_FILE_H

#include "config/site.h"

/* For the caller to free. NULL if out of memory. */
char *state_file_path(const char *state_dir, const char *panel);
/* False without a file. True if there is one that cannot be understood: the safer guess. */
bool state_file_read(const char *path);
/* The extra pins that were on: one bit for each of the panel's signals. */
uint32_t state_file_read_extras(const char *path, const struct panel_config *config);
/* Replaces the file at once or not at all. A failure is only logged: the panel matters more. */
void state_file_write(const char *path, bool powered, const struct panel_config *config,
		      uint32_t extras_on);

#endif
