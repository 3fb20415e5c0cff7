/* A panel's touch chip: reset, probe, poll, events. For the worker of the channel that it is on. */
#ifndef PANEL_TOUCH_H
#define PANEL_TOUCH_H

#include "panel/pins.h"

/* NULL if out of memory; release it with free(). */
struct touch *touch_new(const struct panel_config *config, struct channel *channel);
/* "searching", or the chip's name. Safe from any thread. */
const char *touch_word(const struct touch *reader);
/* False once the chip is no longer wanted, and is back in reset. */
bool touch_uses_bus(const struct touch *reader);

/* What its pins must be driven to when the bridge is opened, or the panel is added. */
struct pin_levels touch_adopt(const struct touch *reader);
void touch_lose_bridge(struct touch *reader);
/* Does one piece of work, and returns when the next is due. */
uint64_t touch_turn(struct touch *reader, bool is_wanted);

#endif
