/*
 * What outlives the daemon: whether a panel was left powered. Pins cannot tell that when the
 * panel has a supply of its own, or the bridge has been replugged since.
 */
#ifndef PANEL_STATE_FILE_H
#define PANEL_STATE_FILE_H

#include <stdbool.h>

/* False without a file. True if there is one that cannot be understood: the safer guess. */
bool state_file_read(const char *path);
/* Replaces the file at once or not at all. A failure is only logged: the panel matters more. */
void state_file_write(const char *path, bool powered);

#endif
