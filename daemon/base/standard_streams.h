#ifndef BASE_STANDARD_STREAMS_H
#define BASE_STANDARD_STREAMS_H

#include "base/error.h"

/*
 * Keeps descriptors 0, 1 and 2 from being given to a socket, a device or a file, where messages
 * would then go. Using one that was closed still fails. Call it before anything is opened.
 */
int standard_streams_reserve(struct error *error);

#endif
