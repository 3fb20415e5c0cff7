/* Opening a channel's bridge, noticing that it has gone, and opening it again. */
#ifndef RACK_RECONNECT_H
#define RACK_RECONNECT_H

#include "panel/pins.h"

struct reconnect;

/* NULL if out of memory; release it with free(). */
struct reconnect *reconnect_new(struct channel *channel);

/*
 * Opens the bridge or checks that it is still there, if that is due, and returns when it next is.
 * While a panel waits for its power-down, `is_urgent` keeps the pauses short.
 */
uint64_t reconnect_check(struct reconnect *reconnect, bool is_urgent);
/* The same, whether it is due or not. */
void reconnect_now(struct reconnect *reconnect);
/* Pins that no panel has any more, and their off levels, for the next reconnect_admit(). */
void reconnect_release_pins(struct reconnect *reconnect, struct pin_levels pins);
/* Gives an open bridge to the panels that have none, and drives their pins. */
void reconnect_admit(struct reconnect *reconnect);
/* Closes a bridge that has failed, and tells its panels. */
void reconnect_drop(struct reconnect *reconnect);

#endif
