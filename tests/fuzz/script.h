/*
 * Socket traffic written as text, a message a line, so that a mutation seldom breaks the lengths
 * and a finding can be read. A line is a type, then fields, parted by "|":
 *
 *     5=text   14#number   24:hex bytes   8*count of filler bytes   29{ fields |}   @request id
 *
 * A line that starts with "!" is bytes in hex, sent as they are.
 */
#ifndef TESTS_FUZZ_SCRIPT_H
#define TESTS_FUZZ_SCRIPT_H

#include "libpanel/transport.h"

/* Adds the line's bytes to the queue, and returns the id used: `id` unless it names another. */
uint32_t script_encode(char *line, uint32_t id, struct proto_queue *queue);

#endif
